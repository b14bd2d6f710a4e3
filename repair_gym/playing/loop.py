"""Playing shops on with any agent.

`play_all` is the way in. Our own agents (`FastAgent`) play whole shops by themselves. Any other
agent is asked through `act`, in `play_through`, which is the one loop in Python.
"""

import time
from collections.abc import Callable, Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ..agent import Agent, Observation
from ..arrays import Integers
from ..environments.observations.checking import checked_observation
from ..environments.observations.padding import padded
from ..environments.views import ScheduleView
from ..model.facts import Sizes
from ..simulator.copies import heads
from ..simulator.state.layout import Block, open_shop
from .policy_env import PolicyEnv
from .shops import Shops
from .subclasses import our_class, overridden

Policy = Callable[[Any, dict[str, Any]], Any]
Blocks = Sequence[Block] | Block  # An array has a block in each row.

clock = time.process_time  # Unlike the time on the wall, it does not grow with the machine's load.


class Effort(NamedTuple):
    """What an agent spent on one shop. Its decisions are those of ``RepairShop-v0``."""

    decisions: int
    seconds: float
    counts: dict[str, int]


class FastAgent:
    """An agent of ours that plays whole shops faster than through `act`, with the same result."""

    batched = False  # Whether it plays different shops faster together.
    reward: str | None = None  # The kind that its shops must pay, if it is shown rewards.

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Integers) -> list[Effort]:
        """Do what the function `play_all` does."""
        raise NotImplementedError

    def batch_key(self, shop: Sizes) -> Hashable:
        """Return what is equal for shops that can share a batch."""
        raise NotImplementedError


def is_fast_agent(agent: object) -> TypeGuard[FastAgent]:
    """Return whether `play_all` does what `act` would.

    That holds for a user's subclass only if it overrides nothing. Besides `act` and `reset`, the
    helpers that `act` calls count too, since the compiled loops do not call them all.
    """
    if not isinstance(agent, FastAgent):
        return False
    base = our_class(agent)
    return not overridden(agent, FastAgent if base is None else base)


class CheckingAgent:
    """An agent of ours whose `act` checks the observation, and then decides in Python.

    The check would take a fifth of a quick agent's time. Observations that come straight from our
    simulator need none, so `play_by_acting` skips it, unless a user has replaced `act`.
    """

    def act(self, observation: Observation) -> NDArray[np.float32]:
        """Return the action for an observation of ``RepairShop-v0``."""
        return self._act_on_checked(checked_observation(observation))

    def _act_on_checked(self, observation: Observation) -> NDArray[np.float32]:
        raise NotImplementedError


def play_through(env: Any, policy: Policy, seed: Any = None) -> tuple[Effort, dict[str, Any]]:
    """Play an environment, single or vector, to its end. Return the effort and the last info."""
    observation, info = env.reset(seed=seed)
    steps = 0
    seconds = 0.0
    while True:
        began = clock()
        action = policy(observation, info)
        seconds += clock() - began
        steps += 1
        observation, _, terminated, truncated, info = env.step(action)
        ends = terminated | truncated  # A bool, or an array with one for each shop.
        if ends is not False and np.all(ends):  # The first test spares most steps a call to NumPy.
            return Effort(steps, seconds, {}), info


def play_all(
    agent: Agent,
    blocks: Blocks,
    seeds: Iterable[int],
    limits: Integers,
    space_sizes: Sizes | None = None,
) -> list[Effort]:
    """Play each shop on, in place, until as many waves have taken off as its limit says.

    The agent is reset for each, with its seed. What a shop earns is left unpaid in it. The
    observations are padded to `space_sizes`, if they are given.
    """
    if is_fast_agent(agent):
        return agent.play_all(blocks, seeds, limits)
    efforts = []
    for block, seed, limit in zip(blocks, seeds, limits.tolist(), strict=True):
        agent.reset(seed=seed)
        efforts.append(play_by_acting(agent, block, limit, space_sizes))
    return efforts


def play_by_acting(
    agent: Agent, block: Block, waves: int, space_sizes: Sizes | None = None
) -> Effort:
    """Play a shop on through the agent's `act`, until this many waves have taken off."""
    effort = Effort(0, 0.0, {})
    if heads(block)["next_wave"] < waves:
        if space_sizes is None:
            space_sizes = padded([open_shop(block).sizes], None)
        view = ScheduleView(space_sizes, 1)
        shops = Shops(block[np.newaxis], view, np.array([waves]))
        act = agent.act
        if isinstance(agent, CheckingAgent) and getattr(act, "__func__", None) is CheckingAgent.act:
            act = agent._act_on_checked
        effort, _ = play_through(PolicyEnv(shops), lambda observation, _: act(observation))
        shops.put_back_earnings()
    return effort._replace(counts=counts_of(agent))


def counts_of(agent: Agent) -> dict[str, int]:
    """Return the whole numbers that an agent has counted in its episode."""
    counts = getattr(agent, "counts", None)
    if not isinstance(counts, dict):
        return {}
    return {str(name): int(count) for name, count in counts.items() if isinstance(count, Integral)}
