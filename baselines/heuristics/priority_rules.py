"""Classic priority rules, as baselines to measure other agents by.

At every epoch a rule gives each job a key, and all waiting repairs start as soon as they can, the
job with the lowest key first. Each rule is written twice: in its class, on the observation, and in
`rank_jobs`, for the compiled loop.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import (
    CompiledScheduler,
    Shop,
    Values,
    checked_observation,
    scheduler_loop,
    waiting_area,
)
from repair_gym.jit import inlined
from repair_gym.model.facts import WAITING
from repair_gym.seeds import agent_generator

# NumPy's integers, so that all rules share one compiled function.
_RANDOM, _ARRIVAL, _WORK, _FAILURE_RATE = np.arange(4)


class _RuleMemory(NamedTuple):
    rule: np.int64
    keys: NDArray[np.float64]  # (aircraft,)
    generator: np.random.Generator | None


@inlined
def _waiting_work(shop: Shop, aircraft: int) -> int:
    work = 0
    for trade in range(len(shop.trades)):
        work += waiting_area(shop, aircraft, trade)
    return work


@inlined
def _draw(generator: np.random.Generator | None) -> float:
    # The test lets this compile for the rules that have no generator, and never call it.
    return 0.0 if generator is None else generator.random()


@inlined
def rank_jobs(shop: Shop, memory: _RuleMemory, values: Values) -> None:
    """Do in compiled code what the `act` of each class below does."""
    keys = memory.keys
    for aircraft, plane in enumerate(shop.aircraft):
        if memory.rule == _RANDOM:
            keys[aircraft] = _draw(memory.generator)
        elif memory.rule == _WORK:
            keys[aircraft] = _waiting_work(shop, aircraft)
        elif memory.rule == _ARRIVAL:
            keys[aircraft] = plane.arrived
        else:
            keys[aircraft] = plane.failure_rate
    for aircraft, plane in enumerate(shop.aircraft):
        if plane.waiting:
            later = 0
            for key in keys:
                if key > keys[aircraft]:
                    later += 1
            # Values up to 0 start now, the lowest first, and equal ones by the aircraft's index.
            values[aircraft].fill(-later / len(keys))


class _Ranking(CompiledScheduler):
    """Starts all waiting repairs as soon as possible, job by job, lowest key first."""

    _loop = scheduler_loop(rank_jobs)
    _rule: np.int64
    _generator: np.random.Generator | None = None

    def _new_memory(self, shop: Shop) -> _RuleMemory:
        return _RuleMemory(self._rule, np.zeros(len(shop.aircraft)), self._generator)

    def act(self, observation: Observation) -> Values:
        observation = checked_observation(observation)
        order = np.argsort(self._keys(observation), kind="stable")
        action = np.empty(observation["duration"].shape, np.float32)
        action[order] = np.linspace(-1, 0, len(order))[:, None]
        return action

    def _keys(self, observation: Observation) -> NDArray[Any]:
        """Return a key for each aircraft."""
        raise NotImplementedError


class Random(_Ranking):
    """Draws a new order of the jobs at every epoch."""

    _rule = _RANDOM
    _generator: np.random.Generator

    def __init__(self) -> None:
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        super().reset()
        self._generator = agent_generator(seed)

    def _keys(self, observation: Observation) -> NDArray[Any]:
        keys = np.zeros(len(observation["status"]))
        real = observation["aircraft_mask"] > 0
        keys[real] = self._generator.random(np.count_nonzero(real))
        return keys


class Fifo(_Ranking):
    """Takes the job that arrived first."""

    _rule = _ARRIVAL

    def _keys(self, observation: Observation) -> NDArray[Any]:
        return observation["arrived"]


class LeastWork(_Ranking):
    """Takes the job with the least waiting work, the sum of duration × crew."""

    _rule = _WORK

    def _keys(self, observation: Observation) -> NDArray[Any]:
        if "order_mask" in observation:
            work = observation["order_duration"].astype(np.int64) * observation["order_crew"]
            work[observation["order_status"] != WAITING] = 0
            return np.bincount(observation["order_aircraft"], work, len(observation["status"]))
        work = observation["duration"].astype(np.int64) * observation["crew"]
        return work.sum(axis=1, where=observation["repair_status"] == WAITING)


class LowestFailureRate(_Ranking):
    """Takes the most reliable aircraft."""

    _rule = _FAILURE_RATE

    def _keys(self, observation: Observation) -> NDArray[Any]:
        return observation["failure_rate"]


class Relaxed(Fifo):
    """Starts everything at once, in a shop that ignores capacity. A reference, not a policy."""

    ignore_capacity = True  # Tells an evaluation which shop to make.

    def act(self, observation: Observation) -> Values:
        action = super().act(observation)  # It checks the observation.
        if not observation["ignore_capacity"][0]:
            raise InputError(
                "The relaxed reference needs an environment with ignore_capacity=True."
            )
        return action
