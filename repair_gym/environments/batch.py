"""What the native vector environments share: seeds, scenarios, autoreset and infos."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ..agent import Observation
from ..arrays import Flags, Integers
from ..errors import InputError, check_whole_number
from ..model.limits import MAX_WAVES
from ..simulator.random_numbers import RngKey, key_from_seed
from ..simulator.state.layout import Block, new_blocks
from .info import row_of, uniform_outcomes
from .observations.padding import Padding
from .options import check_argument_names, checked_flag, scenario_option
from .source import Choice, EpisodeSource, Scenarios, next_key, reseed_shop, score
from .specs import PlainSpec
from .threads import share_among_threads
from .views import Columns, Steps, View

EpisodeStart = tuple[int, RngKey, Choice]  # A row, and the episode that begins in it.
StepResult = tuple[Observation, NDArray[np.float64], Flags, Flags, dict[str, Any]]


class ShopVectorEnv(VectorEnv[Observation, Any, Any]):
    """The base of the native vector environments.

    After ``reset(seed=s)``, shop i plays the episodes of a single environment with the seed s + i.

    Parameters
    ----------
    num_envs
        The number of shops.
    autoreset_mode
        With ``"NextStep"``, a shop whose episode is over resets on the next step, whose action it
        ignores. With ``"SameStep"`` it resets at once, and the info holds ``final_obs`` and
        ``final_info``. Gymnasium's `AutoresetMode` values are taken too.
    threads
        The threads that share each step. The episodes do not depend on it. It can pay only with
        idle cores and thousands of shops.
    scenario, aircraft, reward, ignore_capacity, pad_to, uniform_info
        As for `RepairShopEnv`.
    """

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012
    spec: Any = PlainSpec()
    _view_class: ClassVar[type[View]]

    def __init__(
        self,
        num_envs: int = 1,
        scenario: Scenarios | None = None,
        *,
        aircraft: int | Sequence[int] | None = None,
        reward: str = "coverage",
        ignore_capacity: bool = False,
        pad_to: Padding = None,
        uniform_info: bool = False,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        threads: int = 1,
        render_mode: None = None,
        **options: Any,
    ) -> None:
        if render_mode is not None:
            raise InputError('To render, give make_vec the argument vectorization_mode="sync".')
        self.num_envs = check_whole_number("num_envs", num_envs, 1)
        self.threads = check_whole_number("threads", threads, 1, 1024)
        self.autoreset_mode = _checked_mode(autoreset_mode)
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        self._uniform_info = checked_flag("uniform_info", uniform_info)
        view_class = self._view_class
        check_argument_names(
            view_class.env_id, options, view_class.option_names, ShopVectorEnv.__init__
        )
        layout = view_class.required_layout(options)
        self._source = EpisodeSource(scenario, aircraft, reward, ignore_capacity, pad_to, layout)
        self._view = view_class(self._source.sizes, num_envs, **options)
        self.single_observation_space = self._view.observation_space
        self.single_action_space = self._view.action_space
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self.action_space = batch_space(self.single_action_space, num_envs)
        self._limits = np.full(num_envs, MAX_WAVES)  # Every shop plays all its waves.
        self._blocks = new_blocks(self._source.sizes, num_envs)
        self._over = np.zeros(num_envs, np.bool_)
        self._all_true = np.ones(num_envs, np.bool_)
        self._all_rows = np.arange(num_envs)
        self._has_begun = False

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode in every shop.

        `seed` and the option ``scenario`` may each be a list with an entry for every shop.
        """
        if options and "reset_mask" in options:
            raise InputError('To reset some shops only, give make_vec vectorization_mode="sync".')
        wanted = self._for_each_shop("scenario", scenario_option(options))
        requested = [self._source.requested(own) for own in wanted]
        keys = self._keys_for(seed)
        choices = list(map(self._source.choose, keys, requested))
        self._has_begun = True
        self._over[:] = False
        out = self._view.new_steps()
        self._begin(list(zip(range(self.num_envs), keys, choices, strict=True)), out)
        return self._view.show(self._blocks, out), self._info(self._view.columns(out))

    def step(self, actions: ArrayLike) -> StepResult:
        """Step every shop."""
        self._check_begun("step")
        view = self._view
        out = self._advance(view.checked(actions, (self.num_envs,)))
        rewards, over = out.rewards, out.over
        self._over = over.copy()
        info = self._info(view.columns(out))
        ended = over.nonzero()[0]
        if len(ended) > 0 and not self._uniform_info:
            info["score"] = np.zeros(self.num_envs)
            info["score"][ended] = [score(self._blocks[row]) for row in ended]
            info["_score"] = over.copy()
        if len(ended) > 0 and self.autoreset_mode is AutoresetMode.SAME_STEP:
            final = _final_entries(view.show(self._blocks, out), info, over)
            # The new episodes overwrite their rows of `out`, but this step's results must stay.
            out = out._replace(rewards=rewards.copy(), over=over.copy())
            self._begin(self._next_episodes(ended), out)
            self._over[:] = False
            info = self._info(view.columns(out)) | final
        truncated = np.zeros(self.num_envs, np.bool_)
        return view.show(self._blocks, out), rewards, over, truncated, info

    def state(self) -> Observation:
        """Return the whole public state: the observation of ``RepairShop-v0``, a row a shop."""
        self._check_begun("state")
        return self._view.state(self._blocks)

    def reseed(self, seed: int) -> None:
        """Give shop i the future that a single environment gets from ``reseed(seed + i)``."""
        self._check_begun("reseed")
        first_seed = check_whole_number("seed", seed, 0)
        for row, block in enumerate(self._blocks):
            reseed_shop(block, first_seed + row)

    def _blocks_and_view(self) -> tuple[Block, View]:
        """Return the shops and their view, for `Simulator` to copy."""
        self._check_begun("Simulator")
        return self._blocks, self._view

    def _check_begun(self, method: str) -> None:
        if not self._has_begun:
            raise ResetNeeded(f"The episodes have not begun. Call reset() before {method}().")

    def _for_each_shop(self, name: str, given: Any) -> list[Any]:
        """Return an argument that is one value for all shops, or one for each, as a list."""
        if not isinstance(given, list | tuple | range | np.ndarray):
            return [given] * self.num_envs
        if len(given) != self.num_envs:
            raise InputError(f"Give one {name}, or {self.num_envs}; not {len(given)}.")
        return list(given)

    def _keys_for(self, seed: int | Sequence[int | None] | None) -> list[RngKey]:
        """Return each shop's key. Without a seed, it follows from the shop's last episode."""
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds = self._for_each_shop("seed", None if seed is None else list(seed))
        if not self._has_begun:
            seeds = [int(self.np_random.integers(2**63)) if own is None else own for own in seeds]
        return [
            np.uint64(next_key(block)) if own is None else key_from_seed(own)
            for block, own in zip(self._blocks, seeds, strict=True)
        ]

    def _next_episodes(self, rows: Integers) -> list[EpisodeStart]:
        """Choose these rows' next episodes. No shop changes yet, since a curriculum may fail."""
        starts = []
        for row in rows.tolist():
            key = np.uint64(next_key(self._blocks[row]))
            starts.append((row, key, self._source.choose(key)))
        return starts

    def _advance(self, actions: NDArray[Any]) -> Steps:
        """Begin new episodes where one is over, while any other threads step the other shops."""
        starts = self._next_episodes(self._over.nonzero()[0])
        running = (~self._over).nonzero()[0] if starts else self._all_rows
        out = self._view.new_steps()

        def step(rows: Integers) -> None:
            self._view.step(self._blocks, actions, rows, self._limits, out)

        if self.threads == 1:
            self._begin(starts, out)
            step(running)
        else:
            share_among_threads(step, running, self.threads, lambda: self._begin(starts, out))
        return out

    def _begin(self, starts: list[EpisodeStart], out: Steps) -> None:
        """Begin these episodes, and write their first observations."""
        for row, key, choice in starts:
            self._source.start(self._blocks[row], key, choice)
        if starts:
            rows = np.array([row for row, *_ in starts], np.int64)
            self._view.observe(self._blocks, rows, self._limits, out)

    def _info(self, columns: Columns) -> dict[str, Any]:
        """Return an info in Gymnasium's form, where ``_key`` tells which shops have ``key``."""
        info = dict(columns)
        if self._uniform_info:
            info |= uniform_outcomes(self._blocks, self._source.sizes.waves)
        for key in list(info):
            info[f"_{key}"] = self._all_true.copy()
        return info


def _checked_mode(mode: object) -> AutoresetMode:
    for known in (AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP):
        if mode in (known, known.value):
            return known
    raise InputError(
        f"autoreset_mode must be 'NextStep' or 'SameStep', not {mode!r}. To reset the shops "
        'yourself, give make_vec vectorization_mode="sync" and '
        'vector_kwargs={"autoreset_mode": "Disabled"}.'
    )


def _final_entries(observation: Observation, info: dict[str, Any], over: Flags) -> dict[str, Any]:
    """Return what Gymnasium's same-step autoreset adds to the info."""
    final_obs = np.full(len(over), None, object)
    for row in over.nonzero()[0].tolist():
        final_obs[row] = row_of(observation, row)
    final_info = {key: rows.copy() for key, rows in info.items()}
    for rows in final_info.values():
        rows[~over] = 0
    return {
        "final_obs": final_obs,
        "_final_obs": over.copy(),
        "final_info": final_info,
        "_final_info": over.copy(),
    }
