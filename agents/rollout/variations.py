"""Candidate plans for the rollout: the learned search's own, and those from perturbed values.

A variation multiplies each job's values by a log-normal factor, and searches again.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.baselines.search.insertion import search, value_of_best_order
from repair_gym.interface import Block, Values, open_shop
from repair_gym.jit import by_reference, compiled
from repair_gym.simulator.random_numbers import RngKey, fold_in, normal

from ..learned_search.agent import LearnedSearch, LearnedSearchMemory
from ..learned_search.learned_values import value_jobs

# The standard deviation of the logarithm of a job's factor, in the first and the last variation.
_MIN_NOISE, _MAX_NOISE = 0.15, 0.85

WarmStart = tuple[NDArray[Any], NDArray[Any]]  # A `SearchState`'s `job_notes` and `starts`.


class Candidate(NamedTuple):
    """A plan, with what the search should remember of it at the next decision."""

    action: Values
    warm_start: WarmStart
    value: float  # By the search's unperturbed values.


class VariedSearch(LearnedSearch):
    """The learned search, which offers plans and is told which one was taken."""

    def propose(self, block: Block, rng_keys: NDArray[np.uint64]) -> list[Candidate]:
        """Return its own plan, and then a variation for each key, the most valuable first."""
        shop = open_shop(block)
        memory = self._memory(shop)
        last_decision = _save(memory)

        def candidate(noise: float, rng_key: RngKey) -> Candidate:
            _restore(memory, last_decision)
            action = self.new_action(shop)
            value = _perturbed_search(block, memory, noise, rng_key, action)
            return Candidate(action, _save(memory), value)

        own = candidate(0.0, np.uint64(0))
        noises = np.linspace(_MIN_NOISE, _MAX_NOISE, len(rng_keys))
        variations = [
            candidate(float(noise), np.uint64(rng_key))
            for noise, rng_key in zip(noises, rng_keys, strict=True)
        ]
        return [own, *sorted(variations, key=lambda plan: -plan.value)]

    def adopt(self, block: Block, plan: Candidate) -> None:
        """Begin the next search from this plan."""
        _restore(self._memory(open_shop(block)), plan.warm_start)


def _save(memory: LearnedSearchMemory) -> WarmStart:
    return memory.state.job_notes.copy(), memory.state.starts.copy()


def _restore(memory: LearnedSearchMemory, warm_start: WarmStart) -> None:
    memory.state.job_notes[:], memory.state.starts[:] = warm_start


@compiled
def _perturbed_search(
    block: Block, memory: LearnedSearchMemory, noise: float, rng_key: RngKey, action: Values
) -> float:
    """Search with each job's values scaled at random. Return the plan's value without that."""
    shop = open_shop(block)
    state = by_reference(memory.state)
    earliness_bonus = value_jobs(shop, state, memory.weights, memory.wave_scratch)
    true_values = state.values.copy()
    for aircraft in range(len(shop.aircraft)):
        factor = math.exp(noise * normal(fold_in(rng_key, aircraft)))
        for wave in range(state.values.shape[1]):
            state.values[aircraft, wave] *= factor
    search(shop, state, memory.passes, earliness_bonus, action)
    for aircraft in range(len(shop.aircraft)):
        for wave in range(state.values.shape[1]):
            state.values[aircraft, wave] = true_values[aircraft, wave]
    return value_of_best_order(shop, state, earliness_bonus)
