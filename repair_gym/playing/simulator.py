"""`Simulator`: copies of a shop's public state, with futures of their own."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from ..agent import Agent, Observation, asks_for_unlimited_crew
from ..arrays import Flags, Integers
from ..environments.observations.padding import padded
from ..environments.source import set_rng_keys
from ..environments.views import VIEWS, PickView, View
from ..errors import InputError, check_choice, check_signature, check_whole_number, suggest
from ..model.facts import Layout, Sizes
from ..model.limits import MAX_WAVES
from ..registry import checked_agent, make_agent
from ..seeds import derive_agent_seed
from ..simulator.copies import heads, own_sizes, stacked, with_order_table_for
from ..simulator.state.layout import Block, open_shop
from .loop import Policy, is_fast_agent, play_all, play_through
from .policy_env import VectorPolicyEnv
from .shops import Shops
from .sources import snapshot_of

Seeds = int | Sequence[int] | NDArray[Any] | None
Chosen = int | slice | Sequence[int] | NDArray[Any] | None


@dataclass(frozen=True, eq=False)
class Saved:
    """What `Simulator.save` returns. Indexing it gives the states of some of its copies."""

    _blocks: Block
    _waves: Integers  # The number of waves in each shop.
    _form: tuple[Any, ...]  # What must be equal in a simulator that is to restore it.

    def __len__(self) -> int:
        return len(self._blocks)

    def __getitem__(self, copies: Chosen) -> "Saved":
        rows = _rows(copies, len(self))
        return Saved(self._blocks[rows], self._waves[rows], self._form)

    def __iter__(self) -> Any:
        return (self[row] for row in range(len(self)))


class Simulator:
    """Copies of a shop at one moment, each with a future of its own, for looking ahead.

    It holds only the public state, and never the random numbers of the episode that it comes from.

    Parameters
    ----------
    source
        An observation of ``RepairShop-v0``, or any of our environments at any moment, with or
        without wrappers. That includes the one inside `from_policy`, and another simulator. It is
        left unchanged, and its wrappers are not copied.
    copies
        The number of copies. A vector environment gives so many of its first shop, then of its
        second, and so on.
    seed
        A number, of which copy i gets ``seed + i``, or a seed for each copy. Copies with one seed
        have common random numbers, so their choices can be compared with little noise.
    env_id
        The environment whose observations and actions it has. By default, the source's.
    **options
        That environment's ``reward``, ``pad_to``, ``epochs``, ``actions``, ``mask_in_observation``
        or ``state_in_observation``. By default, the source's.

    Attributes
    ----------
    num_envs : int
        The number of all copies.
    single_observation_space, single_action_space, observation_space, action_space
        As in a vector environment.

    Raises
    ------
    InputError
        If the source or an argument cannot be used.
    gymnasium.error.ResetNeeded
        If the source is an environment in which no episode has begun.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> observation, info = gymnasium.make("RepairShop-v0", aircraft=10).reset(seed=0)
    >>> simulator = repair_gym.Simulator(observation, copies=100, seed=0)
    >>> start = simulator.save()
    >>> earned = simulator.play("fifo", waves=3)
    >>> simulator.restore(start)
    >>> bool((simulator.play("fifo", waves=3) == earned).all()), earned.shape
    (True, (100,))
    """

    def __init__(
        self,
        source: Any,
        copies: int = 1,
        seed: Seeds = None,
        env_id: str | None = None,
        **options: Any,
    ) -> None:
        copies = check_whole_number("copies", copies, 1)
        blocks, view_class, sizes, inherited = snapshot_of(source)
        if env_id is not None:
            check_choice("env_id", env_id, VIEWS)
            view_class = VIEWS[env_id]
        known = ("reward", "pad_to", *view_class.option_names)
        for name in options:
            if name not in known:
                raise InputError(
                    f"A simulator of {view_class.env_id} takes no option {name!r}. "
                    f"{suggest(name, known)}"
                )
        options = {name: inherited[name] for name in known if name in inherited} | options
        self._reward = options.pop("reward", "coverage")
        check_choice("reward", self._reward, ("coverage", "expected"))
        layout = view_class.required_layout(options)
        sizes = _space_sizes(blocks, sizes, layout, options.pop("pad_to", None))
        blocks = [with_order_table_for(block, sizes.layout) for block in blocks]
        waves = np.repeat([open_shop(block).sizes.waves for block in blocks], copies)
        rows = np.repeat(stacked(blocks), copies, axis=0)
        heads(rows)["pay_expected"] = self._reward == "expected"
        self.num_envs = len(rows)
        self._shops = Shops(rows, view_class(sizes, self.num_envs, **options), waves)
        self._form = rows.dtype, rows.shape[1], sizes, self._reward
        self._is_at_decision = False  # Whether every copy has run to a decision, and been observed.
        self.reseed(seed)

    @property
    def single_observation_space(self) -> spaces.Dict:
        """The space of one copy's observation."""
        return self._shops.view.observation_space

    @property
    def single_action_space(self) -> spaces.Space[Any]:
        """The space of one copy's action."""
        return self._shops.view.action_space

    @cached_property
    def observation_space(self) -> spaces.Space[Any]:
        """The space of all copies' observations."""
        return batch_space(self.single_observation_space, self.num_envs)

    @cached_property
    def action_space(self) -> spaces.Space[Any]:
        """The space of all copies' actions."""
        return batch_space(self.single_action_space, self.num_envs)

    def observe(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Return the observations and the info of the next decisions, as ``reset`` would.

        A copy in which there is nothing to pick runs on until there is, and its next `step` or
        `play` pays what it earns on the way.
        """
        shops = self._shops
        out = shops.observe()
        self._is_at_decision = True
        return shops.view.show(shops.blocks, out), shops.info(out)

    def step(
        self, actions: ArrayLike
    ) -> tuple[dict[str, Any], NDArray[np.float64], Flags, Flags, dict[str, Any]]:
        """Step every copy, and return what a vector environment would.

        A copy whose episode is over stays terminated, ignores its action and earns nothing.
        """
        shops = self._shops
        checked = shops.view.checked(actions, (self.num_envs,))
        if not self._is_at_decision:
            shops.observe()
            self._is_at_decision = True
        out = shops.step(checked)
        shown = shops.view.show(shops.blocks, out)
        truncated = np.zeros(self.num_envs, np.bool_)
        return shown, out.rewards, out.over, truncated, shops.info(out)

    def action_masks(self) -> Flags:
        """Return which picks are legal, with a row for each copy."""
        view = self._shops.view
        if not isinstance(view, PickView):
            raise InputError(f"In {view.env_id} every action is legal, so there are no masks.")
        if not self._is_at_decision:
            self.observe()
        return view.masks.copy()

    def state(self) -> Observation:
        """Return the whole public state: the observation of ``RepairShop-v0``, a row a copy."""
        return self._shops.view.state(self._shops.blocks)

    def save(self, copies: Chosen = None) -> Saved:
        """Return the present states of all copies or of those chosen, with their futures."""
        blocks, waves = self._shops.blocks, self._shops.limits
        if copies is None:
            return Saved(blocks.copy(), waves.copy(), self._form)
        rows = _rows(copies, self.num_envs)
        return Saved(blocks[rows], waves[rows], self._form)

    def restore(self, saved: Saved, copies: Chosen = None) -> None:
        """Return all copies, or those chosen, to saved states. One state may serve them all.

        They get the saved futures too. For others, call `reseed` next.
        """
        if not isinstance(saved, Saved) or saved._form != self._form:
            raise InputError("restore takes what save returned, in a simulator of the same kind.")
        rows: Any = slice(None) if copies is None else _rows(copies, self.num_envs)
        count = self.num_envs if copies is None else len(rows)
        if len(saved) not in (1, count):
            raise InputError(f"Give one saved state, or {count}; not {len(saved)}.")
        self._shops.blocks[rows] = saved._blocks
        self._shops.limits[rows] = saved._waves
        self._is_at_decision = False

    def reseed(self, seed: Seeds = None, copies: Chosen = None) -> None:
        """Keep the states, and give all copies, or those chosen, the futures of new seeds."""
        rows = np.array(_rows(copies, self.num_envs))
        set_rng_keys(self._shops.blocks, rows, np.array(_keys(seed, len(rows))))

    def play(
        self, agent: str | os.PathLike[str] | Agent | Policy, waves: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """Let an agent play every copy on, and return the coverage that each earns in sum.

        Parameters
        ----------
        agent
            A name as for `make_agent`, an agent, or a function ``policy(observations, info)``
            that returns the actions of all copies. An agent is reset for each copy, so give one
            that is not in the middle of an episode of its own.
        waves
            Stop once so many more waves have taken off: a number, or one for each copy. By default,
            play to the end.

        Returns
        -------
        numpy.ndarray
            A sum for each copy. With ``reward="expected"``, that of the expected coverage.

        Raises
        ------
        InputError
            If there is no such agent, or it cannot play these shops.
        """
        blocks, view, limits = self._shops.blocks, self._shops.view, self._shops.limits
        if waves is not None:
            further_waves = _checked_waves(waves, self.num_envs)
            limits = np.minimum(limits, heads(blocks)["next_wave"] + further_waves)
        self._is_at_decision = False
        if callable(agent) and not hasattr(agent, "act") and not isinstance(agent, type):
            check_signature("policy", agent, "observations", "info")
            shops = Shops(blocks, view, limits)
            play_through(VectorPolicyEnv(shops), agent)
            shops.put_back_earnings()
        else:
            seeds = (derive_agent_seed(int(key)) for key in heads(blocks)["key"])
            play_all(self._checked_agent(agent), blocks, seeds, limits, view.sizes)
        return self._shops.take_unpaid()

    def _checked_agent(self, given: Any) -> Agent:
        """Return the agent that a name or an object stands for, if it can play these shops."""
        if isinstance(given, type):
            raise InputError(f"Give an agent, such as {given.__name__}(), and not its class.")
        is_name = isinstance(given, str | os.PathLike)
        agent = make_agent(given) if is_name else checked_agent(given, type(given).__name__)
        has_unlimited_crew = heads(self._shops.blocks)["ignore_capacity"].all()
        if asks_for_unlimited_crew(agent) and not has_unlimited_crew:
            raise InputError("This agent needs a source that was made with ignore_capacity=True.")
        if is_fast_agent(agent) and agent.reward not in (None, self._reward):
            raise InputError(
                f"The policy's wrappers are paid reward={agent.reward!r}. Make the simulator with "
                "that too."
            )
        return agent

    def _blocks_and_view(self) -> tuple[Block, View]:
        return self._shops.blocks, self._shops.view


def blocks_of(simulator: Simulator) -> Block:
    """Return a simulator's own shops, for compiled code to read."""
    return simulator._blocks_and_view()[0]


def _space_sizes(blocks: list[Block], source_sizes: Sizes, layout: Layout, pad_to: Any) -> Sizes:
    """Return the sizes of a simulator's spaces. They are the source's, unless `pad_to` is given."""
    if pad_to is None and source_sizes.in_layout(layout) == source_sizes:
        return source_sizes
    shops = [source_sizes] if pad_to is None else [own_sizes(block) for block in blocks]
    return padded([shop.in_layout(layout) for shop in shops], pad_to)


def _rows(copies: Chosen, count: int) -> Integers:
    """Return the indices of the chosen ones among `count` copies."""
    rows = np.arange(count)
    if copies is None:
        return rows
    if isinstance(copies, slice):
        return rows[copies]
    with suppress(IndexError, ValueError):
        chosen = np.atleast_1d(copies)
        if chosen.ndim == 1:
            # An empty list becomes an array of floats, which cannot index.
            return rows[chosen] if len(chosen) > 0 else rows[:0]
    raise InputError(f"copies must be indices below {count}, or a mask, not {copies!r:.60}.")


def _checked_waves(waves: Any, count: int) -> Any:
    """Return one number of waves or `count` of them, capped so that adding them cannot overflow."""
    if np.ndim(waves) == 0:
        return min(check_whole_number("waves", waves, 0), MAX_WAVES)
    each = np.asarray(waves)
    if each.shape != (count,) or each.dtype.kind not in "iu" or each.min() < 0:
        raise InputError(f"waves must be a whole number from 0, or {count} of them.")
    return np.minimum(each.astype(np.float64), MAX_WAVES).astype(np.int64)


def _keys(seed: Seeds, count: int) -> NDArray[np.uint64]:
    """Return the keys of `count` copies' random numbers.

    Here a seed is itself the key. An environment hashes its seed, so giving a simulator the seed of
    the real episode does not bring back the real future.
    """
    if seed is None:
        return np.random.default_rng().integers(2**64, size=count, dtype=np.uint64)
    if not isinstance(seed, list | tuple | range) and np.ndim(seed) == 0:
        first = check_whole_number("seed", seed, 0, 2**64 - 1)
        return np.arange(count, dtype=np.uint64) + np.uint64(first)
    seeds: Any = seed
    if len(seeds) != count:
        raise InputError(f"Give one seed, or {count}; not {len(seeds)}.")
    if isinstance(seeds, np.ndarray) and seeds.dtype == np.uint64 and seeds.ndim == 1:
        return seeds
    return np.array([check_whole_number("seed", own, 0, 2**64 - 1) for own in seeds], np.uint64)
