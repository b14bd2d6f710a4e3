"""The agent ``rollout``: a rollout algorithm, which spends its simulations in a race.

At each check it gathers candidate plans, and estimates what each earns by simulating a base policy
after it. See Bertsekas, Tsitsiklis and Wu (1997), "Rollout algorithms for combinatorial
optimization".

The simulations come in rounds, and plans are dropped after each, as in successive halving. What is
dropped is not a fixed half, but every plan that is unlikely to beat the leader, by a confidence
bound on their paired differences.
"""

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

_FUTURES_PER_ROUND = 24
_TRIES_PER_CANDIDATE = 4  # Many tries give a plan that is a candidate already.
_MAX_LOGIT_NOISE = 8.0  # In the network's last try.
# A plan stays in the race if its mean gain over the leader, plus so many standard errors, is above
# the least gain that matters.
_STANDARD_ERRORS = 1.5
_MIN_GAIN = 0.001
_BEFORE_ANY_CHECK = -1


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
        # Each candidate should get one whole round, but two are compared if the budget allows.
        affordable = max(self._budget // _FUTURES_PER_ROUND, min(self._budget, 2))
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
        plans = self._distinct_plans(observation, block, wanted)
        actions = [plan.action for plan in plans]
        if any(action.ndim == 1 for action in actions):
            actions = [_by_orders(action, observation) for action in actions]
        best = self._race(observation, actions)
        if best != 0:  # The first plan is the search's own.
            self.counts["changed_plans"] += 1
        self._search.adopt(block, plans[best])
        return actions[best]

    def _begin(self, seed: int | None) -> None:
        self._generator = agent_generator(seed)
        self._next_check = _BEFORE_ANY_CHECK
        self.counts = {"simulations": 0, "changed_plans": 0}
        self._search.reset()
        self._futures.reset()
        if self._optimiser is not None:
            self._optimiser.reset()

    def _distinct_plans(
        self, observation: Observation, block: Block, wanted: int
    ) -> list[Candidate]:
        """Return up to so many plans with different actions, padded to the observation's size."""
        by_action: dict[bytes, Candidate] = {}
        for plan in self._propose(observation, block, _TRIES_PER_CANDIDATE * (wanted - 1)):
            action = _padded(plan.action, observation)
            by_action.setdefault(action.tobytes(), plan._replace(action=action))
            if len(by_action) == wanted:
                break
        return list(by_action.values())

    def _propose(self, observation: Observation, block: Block, tries: int) -> Iterator[Candidate]:
        """Yield plans, the likeliest to be best first. Some may be the same.

        A plan that is not from the search takes the warm start of the search's own.
        """
        own, *varied = self._search.propose(block, self._rng_keys(tries))
        yield own
        if tries > 0 and (policy := self._futures.other) is not None:
            policy.reset(seed=int(self._rng_keys(1)[0]) % 2**32)
            yield own._replace(action=np.asarray(policy.act(observation), np.float32))
        for attempt, rng_key in enumerate(self._rng_keys(tries)):
            noise = _MAX_LOGIT_NOISE * attempt / tries
            yield own._replace(action=self._futures.network.propose(block, noise, rng_key))
            if attempt == 0:
                if self._optimiser is not None:
                    yield own._replace(action=self._optimiser.act(observation))
                yield from varied

    def _race(self, observation: Observation, actions: list[Values]) -> int:
        """Return the index of the action that earns most. A tie goes to the earlier."""
        if len(actions) > 1:
            self._futures.begin(observation)
        alive = np.arange(len(actions))
        returns = np.empty((len(actions), 0))  # (alive, futures)
        best = 0
        budget = self._budget
        while len(alive) > 1 and budget >= len(alive):
            seeds = self._rng_keys(min(_FUTURES_PER_ROUND, budget // len(alive)))
            new_returns = self._futures.returns([actions[index] for index in alive], seeds)
            returns = np.hstack([returns, new_returns])
            budget -= len(seeds) * len(alive)

            leader = returns.mean(axis=1).argmax()
            best = int(alive[leader])
            gains = returns - returns[leader]
            margin = _STANDARD_ERRORS * gains.std(axis=1) / gains.shape[1] ** 0.5
            survives = gains.mean(axis=1) + margin > _MIN_GAIN
            survives[leader] = True
            alive = alive[survives]
            returns = returns[survives]
        self.counts["simulations"] += self._budget - budget
        return best

    def _rng_keys(self, count: int) -> NDArray[np.uint64]:
        return self._generator.integers(2**64, size=count, dtype=np.uint64)


def _padded(action: Values, observation: Observation) -> Values:
    """Extend an action to the observation's padded size, with ones, which start nothing."""
    shape = observation["order_mask" if action.ndim == 1 else "duration"].shape
    padded = np.ones(shape, np.float32)
    padded[tuple(map(slice, action.shape))] = action
    return padded


def _by_orders(action: Values, observation: Observation) -> Values:
    """Turn an action of the shape (aircraft, trades) into one with a value for each order.

    Such an action cannot bring work forward, so planned orders get 1.
    """
    if action.ndim == 1:
        return action
    values = action[observation["order_aircraft"], observation["order_trade"]]
    return np.where(observation["order_status"] == PLANNED, np.float32(1), values)


@cache
def _warm_up() -> None:
    """Plan for a toy shop, so that no measured decision includes loading the compiled code."""
    agent = Rollout(budget=2)
    observation = observe(load_scenarios("toy")[0])
    agent._race(observation, [agent.act(observation)] * 2)
