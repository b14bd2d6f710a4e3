"""Native vector environments: all shops step in one compiled call."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ..agent import Observation
from ..errors import InputError, check_whole_number
from ..simulator.luck import key_from_seed
from ..simulator.state import NOBODY
from ..suites import ScenarioSource
from .actions import checked_picks, checked_values
from .features import feature_space
from .observation import new_arrays, observation_space, shapes_of
from .schedule import asks_at_failures
from .source import Padding, Source, next_key, score, start_episode
from .steps import Flags, observe_start, step_dispatches, step_schedules

Rows = NDArray[np.int64]
Step = tuple[Observation, NDArray[np.float64], Flags, Flags, dict[str, Any]]


class ShopVectorEnv(VectorEnv[Observation, Any, Any]):
    """The base of both. Shop i, reset with seed s, plays a single environment's seed s + i.

    A shop whose episode is over resets on the next step, whose action it ignores.
    """

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(
        self,
        num_envs: int = 1,
        scenario: ScenarioSource | None = None,
        *,
        aircraft: int | Sequence[int] | None = None,
        reward: str = "coverage",
        ignore_capacity: bool = False,
        pad_to: Padding = None,
        render_mode: None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError('To render, give make_vec the argument vectorization_mode="sync".')
        self.num_envs = check_whole_number("num_envs", num_envs, 1)
        self._source = Source(scenario, aircraft, reward, ignore_capacity, pad_to)
        self._blocks = np.zeros((num_envs, self._source.block_size), np.uint8)
        self._over = np.zeros(num_envs, np.bool_)
        self._all = ~self._over
        self._has_begun = False

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode in every shop. `seed` may also be a list with one for each."""
        if options and "reset_mask" in options:
            raise InputError('To reset some shops only, give make_vec vectorization_mode="sync".')
        index = self._source.choice(options)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
            seed = range(seed, seed + self.num_envs)
        seeds: Sequence[int | None] = [None] * self.num_envs if seed is None else list(seed)
        if len(seeds) != self.num_envs:
            raise InputError(f"Give one seed, or {self.num_envs}; not {len(seeds)}.")
        if not self._has_begun:
            seeds = [int(self.np_random.integers(2**63)) if own is None else own for own in seeds]
        for row, own in enumerate(seeds):
            self._start(row, own, index)
        self._has_begun = True
        self._over[:] = False
        observation, *_, info = self._observe_starts()
        return observation, info

    def step(self, actions: ArrayLike) -> Step:
        """Step every shop."""
        if not self._has_begun:
            raise ResetNeeded("The episodes have not begun. Call reset() before step().")
        checked = self._checked(actions)
        for row in self._over.nonzero()[0].tolist():
            self._start(row)
        observation, rewards, over, truncated, info = self._advance(checked, self._over)
        self._over = over.copy()
        if rows := over.nonzero()[0].tolist():
            info["score"], info["_score"] = np.zeros(self.num_envs), over.copy()
            for row in rows:
                info["score"][row] = score(self._blocks[row])
        return observation, rewards, over, truncated, info

    def restart_finished(self, observation: Observation) -> None:
        """Reset the finished shops now, and overwrite their rows of the last observation."""
        rows = self._over.nonzero()[0]
        for row in rows.tolist():
            self._start(row)
        self._over[:] = False
        self._overwrite(observation, rows)

    def _start(self, row: int, seed: int | None = None, index: int = int(NOBODY)) -> None:
        block = self._blocks[row]
        key = np.uint64(next_key(block)) if seed is None else key_from_seed(seed)
        start_episode(block, self._source.stock, key, index, 0)

    def _set_spaces(self, observations: spaces.Dict, actions: spaces.Space[Any]) -> None:
        self.single_observation_space, self.single_action_space = observations, actions
        self.observation_space = batch_space(observations, self.num_envs)
        self.action_space = batch_space(actions, self.num_envs)

    def _observe_starts(self) -> Step:
        unused = np.zeros(self.action_space.shape or (), self.action_space.dtype)
        return self._advance(unused, self._all)

    def _checked(self, actions: ArrayLike) -> NDArray[Any]:
        raise NotImplementedError

    def _advance(self, actions: NDArray[Any], started: Flags) -> Step:
        """Step the shops, except for those that have just started, and observe all."""
        raise NotImplementedError

    def _overwrite(self, observation: Observation, rows: Rows) -> None:
        """Put the first observations of shops that have just started into a batch."""
        raise NotImplementedError


class RepairShopVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShop-v0``."""

    def __init__(self, num_envs: int = 1, *, epochs: str = "checks", **settings: Any) -> None:
        super().__init__(num_envs, **settings)
        sizes = self._source.sizes
        self._until_failure = asks_at_failures(epochs)
        self._shape = num_envs, sizes.aircraft, sizes.trades
        space = observation_space(sizes)
        self._set_spaces(space, spaces.Box(-1, 1, self._shape[1:], np.float32))
        self._keys, self._arrays = list(space), new_arrays(space, num_envs)

    def _start(self, row: int, seed: int | None = None, index: int = int(NOBODY)) -> None:
        super()._start(row, seed, index)
        for array in self._arrays:
            array[row] = 0
        observe_start(self._blocks[row], self._arrays, row)

    def _checked(self, actions: ArrayLike) -> NDArray[Any]:
        return checked_values(actions, self._shape)

    def _advance(self, actions: NDArray[Any], started: Flags) -> Step:
        rewards, over = np.zeros(self.num_envs), np.zeros(self.num_envs, np.bool_)
        step_schedules(
            self._blocks, actions, self._until_failure, started, self._arrays, rewards, over
        )
        observation = {key: getattr(self._arrays, key).copy() for key in self._keys}
        return observation, rewards, over, ~self._all, {}

    def _overwrite(self, observation: Observation, rows: Rows) -> None:
        for key, array in observation.items():
            array[rows] = getattr(self._arrays, key)[rows]


class RepairShopDispatchVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShopDispatch-v0``."""

    def __init__(self, num_envs: int = 1, **settings: Any) -> None:
        super().__init__(num_envs, **settings)
        self._wait = self._source.sizes.aircraft
        space = feature_space(self._source.sizes)
        self._set_spaces(space, spaces.Discrete(self._wait + 1))
        self._shapes = {key: (num_envs, *shape) for key, shape in shapes_of(space).items()}
        self._rows = np.arange(num_envs)
        self._masks = np.tile(np.arange(self._wait + 1) == self._wait, (num_envs, 1))

    def action_masks(self) -> Flags:
        """Return which actions are legal, with a row for each shop."""
        return self._masks.copy()

    def _checked(self, actions: ArrayLike) -> NDArray[Any]:
        return checked_picks(actions, (self.num_envs,), self._wait)

    def _advance(self, actions: NDArray[Any], started: Flags) -> Step:
        actions[started] = NOBODY
        observation = {key: np.empty(shape, np.float32) for key, shape in self._shapes.items()}
        rewards, over, illegal = self._step_rows(observation, actions, self._rows)
        info = {
            "action_mask": self._masks.copy(),
            "_action_mask": self._all.copy(),
            "illegal_action": illegal,
            "_illegal_action": self._all.copy(),
        }
        return observation, rewards, over, ~self._all, info

    def _overwrite(self, observation: Observation, rows: Rows) -> None:
        self._step_rows(observation, np.full(self.num_envs, NOBODY), rows)

    def _step_rows(
        self, observation: Observation, actions: Rows, rows: Rows
    ) -> tuple[NDArray[np.float64], Flags, Flags]:
        count = self.num_envs
        results = np.empty(count), np.empty(count, np.bool_), np.empty(count, np.bool_)
        features = observation["aircraft"], observation["shop"], observation["trade"]
        step_dispatches(self._blocks, actions, rows, *features, self._masks, *results)
        return results
