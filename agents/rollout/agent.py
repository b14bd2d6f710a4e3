"""The agent: it gathers plans at each check, and races them on sampled futures."""

import os
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Agent, Observation
from repair_gym.baselines.rescheduling import Rescheduler
from repair_gym.errors import InputError, check_whole_number
from repair_gym.interface import (
    Block,
    Policy,
    Values,
    block_from_observation,
    checked_observation,
    observe,
)
from repair_gym.model.facts import PLANNED
from repair_gym.seeds import agent_generator
from repair_gym.suites import load_scenarios

from .futures import Futures
from .variations import Candidate, VariedSearch

_ROUND = 24  # The futures in which each plan is played before any is dropped.
_TRIES_FOR_A_PLAN = 4
_MOST_NOISE = 8.0  # In the policy's logits.
_DOUBT, _LEAST_GAIN = 1.5, 0.001  # A plan is dropped unless this many errors would give this gain.


class Rollout:
    """Look-ahead on top of the learned search and a learned policy.

    Parameters
    ----------
    budget
        The most simulations at one decision.
    candidates
        The most plans to compare: the search's, the policy's, the optimiser's, and variations on
        the first two.
    depth
        The waves that a simulation plays, after which `value` estimates what is left.
    optimiser
        Whether to count LBBD's plan for the next three waves among the candidates.
    policy
        What plays on in the futures: an agent or its name, such as the folder of a run, or a
        batched function ``policy(observations, info)`` of ``RepairShopDispatch-v0``.
    value
        ``value(observation, info)`` estimates the coverage that is still to be earned, in sum. It
        is shown what an agent from `from_policy` is shown, and else batches of
        ``RepairShopDispatch-v0``. By default it is the policy's critic if that is one of our
        networks, and else that of ``ppo-dispatch``.
    """

    counts: dict[str, int]
    _next_check: int  # As it was at the last decision.

    def __init__(
        self,
        budget: int = 1400,
        candidates: int = 8,
        depth: int = 4,
        optimiser: bool = False,
        policy: str | os.PathLike[str] | Agent | Policy = "ppo-dispatch",
        value: Policy | None = None,
    ) -> None:
        self._budget = check_whole_number("budget", budget, 1, 10_000_000)
        affordable = max(self._budget // _ROUND, min(self._budget, 2))
        self._candidates = min(check_whole_number("candidates", candidates, 1, 1000), affordable)
        if not isinstance(optimiser, bool):
            raise InputError(f"optimiser must be true or false, not {optimiser!r}.")
        self._futures = Futures(policy, value, check_whole_number("depth", depth, 1, 10_000))
        self._search = VariedSearch()
        self._optimiser = Rescheduler("lbbd", every="f", budget=0.1) if optimiser else None
        if weights := self._futures.fingerprint:
            self.weights_fingerprint = f"{weights} {budget} {candidates} {depth} {optimiser}"
        self._begin(None)

    def reset(self, seed: int | None = None) -> None:
        _warm_up()
        self._begin(seed)

    def act(self, observation: Observation) -> Values:
        observation = checked_observation(observation)
        block = block_from_observation(observation)
        # Between two checks a working shop asks many times, and the search alone answers.
        next_check = int(observation["next_check"][0])
        wanted = 1 if next_check == self._next_check else self._candidates
        self._next_check = next_check
        different: dict[bytes, Candidate] = {}
        for plan in self._propose(observation, block, _TRIES_FOR_A_PLAN * (wanted - 1)):
            action = _padded(plan.action, observation)
            different.setdefault(action.tobytes(), plan._replace(action=action))
            if len(different) == wanted:
                break
        plans = list(different.values())
        actions = [plan.action for plan in plans]
        if any(action.ndim == 1 for action in actions):
            actions = [_by_orders(action, observation) for action in actions]
        best = self._race(observation, actions)
        self.counts["changed_plans"] += best != 0
        self._search.adopt(block, plans[best])
        return actions[best]

    def _begin(self, seed: int | None) -> None:
        self._generator, self._next_check = agent_generator(seed), -1
        self.counts = {"simulations": 0, "changed_plans": 0}
        self._search.reset()
        self._futures.reset()
        if self._optimiser is not None:
            self._optimiser.reset()

    def _propose(self, observation: Observation, block: Block, tries: int) -> Iterator[Candidate]:
        """Yield plans, the likeliest to be best first. Some may be the same."""
        own, *varied = self._search.propose(block, self._keys(tries))
        yield own
        if tries and (policy := self._futures.other) is not None:
            policy.reset(seed=int(self._keys(1)[0]) % 2**32)
            yield own._replace(action=np.asarray(policy.act(observation), np.float32))
        for attempt, key in enumerate(self._keys(tries)):
            noise = _MOST_NOISE * attempt / tries
            yield own._replace(action=self._futures.network.propose(block, noise, key))
            if attempt == 0:
                if self._optimiser is not None:
                    yield own._replace(action=self._optimiser.act(observation))
                yield from varied

    def _race(self, observation: Observation, actions: list[Values]) -> int:
        """Play all plans in the same futures, and drop the hopeless. A tie goes to the earlier."""
        left, returns = np.arange(len(actions)), np.empty((len(actions), 0))
        best, budget = 0, self._budget
        if len(actions) > 1:
            self._futures.begin(observation)
        while len(left) > 1 and budget >= len(left):
            keys = self._keys(min(_ROUND, budget // len(left)))
            more = self._futures.earnings([actions[plan] for plan in left], keys)
            returns, budget = np.hstack([returns, more]), budget - len(keys) * len(left)
            leader = returns.mean(1).argmax()
            gains = returns - returns[leader]
            stays = gains.mean(1) + _DOUBT * gains.std(1) / gains.shape[1] ** 0.5 > _LEAST_GAIN
            best, stays[leader] = int(left[leader]), True
            left, returns = left[stays], returns[stays]
        self.counts["simulations"] += self._budget - budget
        return best

    def _keys(self, count: int) -> NDArray[np.uint64]:
        return self._generator.integers(2**64, size=count, dtype=np.uint64)


def _padded(action: Values, observation: Observation) -> Values:
    padded = np.ones(observation["order_mask" if action.ndim == 1 else "duration"].shape, "f4")
    padded[tuple(map(slice, action.shape))] = action
    return padded


def _by_orders(action: Values, observation: Observation) -> Values:
    """Give each order its entry's value. An entry brings nothing forward."""
    if action.ndim == 1:
        return action
    values = action[observation["order_aircraft"], observation["order_trade"]]
    return np.where(observation["order_status"] == PLANNED, np.float32(1), values)


@cache
def _warm_up() -> None:
    """Plan for a toy shop, so that no measured decision includes loading the compiled code."""
    agent, observation = Rollout(budget=2), observe(load_scenarios("toy")[0])
    agent._race(observation, [agent.act(observation)] * 2)
