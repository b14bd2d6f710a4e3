"""`from_policy`: any function from an observation to an action, as an agent."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Agent, Observation
from repair_gym.environments.options import checked_flag
from repair_gym.errors import InputError, check_signature
from repair_gym.interface import Policy, Values, checked_observation
from repair_gym.model.facts import Sizes
from repair_gym.playing.loop import Blocks, Effort, FastAgent
from repair_gym.playing.timed_batch import TimedBatch
from repair_gym.simulator.copies import own_sizes

from .arguments import DISPATCH, Arguments
from .loop import Wrap, play_wrapped, wrapped
from .policy_episode import Episode
from .randomness import EpisodeRandomness, reset_policy


def from_policy(
    policy: Policy,
    wrap: Wrap | None = None,
    *,
    env_id: str = DISPATCH,
    batched: bool = False,
    **options: Any,
) -> Agent:
    """Return an agent that plays each episode as a policy plays it in its own environment.

    The policy and its wrappers get the resets, steps, observations, rewards and infos of their own
    environment, and see only the public state.

    Parameters
    ----------
    policy
        ``policy(observation, info)`` returns an action of the wrapped environment. If it has a
        method ``reset``, that is called before each episode, with ``seed=`` if it takes one. The
        global generators of Python, NumPy and torch are seeded for each episode too.
    wrap
        ``wrap(env)`` returns the environment inside your Gymnasium wrappers. It is called anew for
        each episode.
    env_id
        ``"RepairShopDispatch-v0"``, ``"RepairShopGraph-v0"`` or ``"RepairShop-v0"``.
    batched
        Give the policy many episodes at once, as a vector environment does. `wrap` then adds
        vector wrappers, and ``reset`` gets a list with a seed for each row. An episode that is
        over keeps its row, whose actions are ignored.
    **options
        The environment's arguments: ``pad_to``, ``reward``, ``ignore_capacity``,
        ``mask_in_observation``, ``state_in_observation``, ``epochs`` or ``actions``. Without
        ``pad_to``, the spaces have the sizes of each shop that is played. ``pad_to="batch"`` lets
        shops of any sizes share a batch, for a policy to which padding makes no difference.

    Returns
    -------
    Agent
        For `evaluate`, or for any loop over ``RepairShop-v0``.

    Raises
    ------
    InputError
        If an option cannot be honoured. While it acts, if a shop is larger than ``pad_to``, or a
        wrapper does what cannot be reproduced, such as ending the episode early.

    Examples
    --------
    >>> import repair_gym
    >>> def first_legal(observation, info):
    ...     return info["action_mask"].argmax(axis=-1)
    >>> agents = {"mine": repair_gym.from_policy(first_legal, batched=True)}
    >>> results = repair_gym.evaluate("toy", agents, episodes=2, progress=False)
    >>> len(results.episodes)
    2
    """
    return PolicyAgent(policy, wrap, env_id, options, batched)


class PolicyAgent(FastAgent):
    """Runs a policy's loop over a `PolicyEnv`, which acts as its environment. See `from_policy`.

    Results folders hold a hash of its attributes, so a new one must be absent by default.
    """

    def __init__(
        self,
        policy: Policy,
        wrap: Wrap | None,
        env_id: str,
        options: dict[str, Any],
        batched: bool = False,
    ) -> None:
        check_signature("policy", policy, "observation", "info")
        if wrap is not None:
            check_signature("wrap", wrap, "env")
        Arguments(env_id, options)  # This refuses bad ones at once.
        self.policy = policy
        self.wrap = wrap
        self.env_id = env_id
        self.options = options
        self.ignore_capacity = bool(options.get("ignore_capacity"))  # For `evaluate` to read.
        self._episode: Episode | None = None
        if checked_flag("batched", batched):
            self.batched = True

    @property
    def reward(self) -> str | None:  # type: ignore[override]
        return None if self.wrap is None else self._arguments().reward

    @property
    def counts(self) -> dict[str, int]:
        """The picks of the episode so far, and how many of them were illegal."""
        return dict(self._episode.counts) if self._episode else {}

    def reset(self, seed: int | None = None) -> None:
        """Begin an episode, with new wrappers."""
        self._episode = self._begin(None if seed is None else int(seed))

    def act(self, observation: Observation) -> Values:
        """Let the policy play on until the real shop must move."""
        observation = checked_observation(observation)
        episode = self._episode
        self._episode = None  # It stays so after an error, since its loop cannot go on then.
        if episode is None or not episode.continues_with(observation):
            episode = self._begin(None if episode is None else episode.seed)
        action = episode.act(observation)
        self._episode = episode
        return action

    def batch_key(self, shop: Sizes) -> Hashable:
        return self._arguments().spaces_key(shop)

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: NDArray[Any]) -> list[Effort]:
        efforts: dict[int, Effort] = {}
        for rows, shops, seed in self._batches(blocks, seeds, limits):
            play_wrapped(wrapped(shops, self.wrap, self.batched), shops, self.policy, seed)
            efforts |= dict(zip(rows, shops.give_back(), strict=True))
        return [efforts[row] for row in range(len(blocks))]

    def first_picks(self, blocks: Blocks, seeds: Iterable[int]) -> NDArray[np.int64]:
        """Return the first pick that comes through the wrappers, in episodes that begin here."""
        picks = np.empty(len(blocks), np.int64)
        for rows, shops, seed in self._batches(blocks, seeds, None):
            shops.step = _raise_picks  # type: ignore[method-assign]
            try:
                play_wrapped(wrapped(shops, self.wrap, self.batched), shops, self.policy, seed)
            except _Picked as picked:
                picks[rows] = picked.args[0]
        return picks

    def values(self, value: Policy, blocks: Blocks, seeds: Iterable[int]) -> NDArray[np.float64]:
        """Return what each shop earns until the policy's first observation, plus its value."""
        values = np.empty(len(blocks))
        for rows, shops, seed in self._batches(blocks, seeds, None):
            with closing(wrapped(shops, self.wrap, self.batched)) as env:
                given = np.asarray(value(*env.reset(seed=seed)), np.float64).ravel()
            if len(given) != len(rows):
                raise InputError(f"value must return {len(rows)} numbers, not {len(given)}.")
            values[rows] = shops.take_unpaid() + np.where(shops.over, 0, given)
        return values

    def _batches(
        self, blocks: Blocks, seeds: Iterable[int], limits: NDArray[Any] | None
    ) -> Iterator[tuple[list[int], TimedBatch, Any]]:
        """Yield each batch while its random numbers are in use, with the policy reset for it."""
        arguments = self._arguments()
        sizes = [own_sizes(block) for block in blocks]
        seeds = list(seeds)
        if limits is None:
            limits = np.array([shop.waves for shop in sizes])
        keys = {shop: arguments.spaces_key(shop) for shop in set(sizes)}
        batches: dict[Hashable, list[int]] = defaultdict(list)
        for row, shop in enumerate(sizes):
            if self.batched:
                batches[keys[shop], blocks[row].dtype].append(row)
            else:
                batches[row] = [row]
        for rows in batches.values():
            seed = [seeds[row] for row in rows] if self.batched else seeds[rows[0]]
            view = arguments.view([sizes[row] for row in rows])
            with EpisodeRandomness(seeds[rows[0]]).in_use():
                reset_policy(self.policy, seed)
                yield rows, TimedBatch([blocks[row] for row in rows], view, limits[rows]), seed

    def _arguments(self) -> Arguments:
        return Arguments(self.env_id, self.options)

    def _begin(self, seed: int | None) -> Episode:
        return Episode(self.policy, self.wrap, self._arguments(), self.batched, seed)


class _Picked(BaseException):
    """Carries picks out through the wrappers. It is no error, so they should not catch it."""


def _raise_picks(actions: Any) -> Any:
    raise _Picked(actions)
