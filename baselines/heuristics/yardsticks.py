"""Simple rules that act at every epoch, to measure other agents by."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import WAITING, Values
from repair_gym.seeds import agent_generator


class _Ranking:
    """Places all waiting repairs as soon as possible, job by job, lowest key first."""

    def reset(self, seed: int | None = None) -> None:
        pass

    def act(self, observation: Observation) -> Values:
        order = np.argsort(self._keys(observation), kind="stable")
        action = np.empty(observation["duration"].shape, np.float32)
        action[order] = np.linspace(-1, 0, len(order))[:, None]
        return action

    def _keys(self, observation: Observation) -> NDArray[Any]:
        raise NotImplementedError


class Random(_Ranking):
    """Draws a new order of the jobs at every epoch."""

    def __init__(self) -> None:
        self.reset()

    def reset(self, seed: int | None = None) -> None:
        self._generator = agent_generator(seed)

    def _keys(self, observation: Observation) -> NDArray[Any]:
        keys = np.zeros(len(observation["status"]))
        real = observation["aircraft_mask"] > 0
        keys[real] = self._generator.random(np.count_nonzero(real))
        return keys


class Fifo(_Ranking):
    """Takes the job that arrived first."""

    def _keys(self, observation: Observation) -> NDArray[Any]:
        return observation["arrived"]


class LeastWork(_Ranking):
    """Takes the job with the least waiting work, the sum of duration × crew."""

    def _keys(self, observation: Observation) -> NDArray[Any]:
        if "order_mask" in observation:
            work = observation["order_duration"].astype(np.int64) * observation["order_crew"]
            work *= observation["order_status"] == WAITING
            return np.bincount(observation["order_aircraft"], work, len(observation["status"]))
        work = observation["duration"].astype(np.int64) * observation["crew"]
        return work.sum(axis=1, where=observation["repair_status"] == WAITING)


class LowestFailureRate(_Ranking):
    """Takes the most reliable aircraft."""

    def _keys(self, observation: Observation) -> NDArray[Any]:
        return observation["failure_rate"]


class Relaxed(Fifo):
    """Starts everything at once, in a shop that ignores capacity. A reference, not a policy."""

    ignore_capacity = True  # Tells an evaluation which shop to make.

    def act(self, observation: Observation) -> Values:
        if not observation["ignore_capacity"][0]:
            raise InputError(
                "The relaxed reference needs an environment with ignore_capacity=True."
            )
        return super().act(observation)
