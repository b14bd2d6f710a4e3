"""Plans to compare: that of the learned search, and those that it finds with noisy values."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.baselines.search.moves import search, value_of_order
from repair_gym.interface import Block, Values, open_shop
from repair_gym.jit import by_reference, compiled
from repair_gym.simulator.random_numbers import RngKey, fold_in, normal

from ..learned_search.agent import LearnedSearch, Memory
from ..learned_search.learned_values import value_jobs

_NOISE = 0.15, 0.85  # The least and the most spread of the logarithm of a job's value.


class Candidate(NamedTuple):
    """A plan, with what the search remembers of it at the next decision."""

    action: Values
    kept: tuple[NDArray[Any], NDArray[Any]]
    value: float


class VariedSearch(LearnedSearch):
    """The learned search, which offers plans and is told which one was taken."""

    def propose(self, block: Block, keys: NDArray[np.uint64]) -> list[Candidate]:
        """Return its own plan, and then one for each key, the most valuable first."""
        shop = open_shop(block)
        memory = self._memory(shop)
        before, plans = _kept(memory), []
        for noise, key in [(0.0, 0), *zip(np.linspace(*_NOISE, len(keys)), keys, strict=True)]:
            memory.state.jobs[:], memory.state.starts[:] = before
            action = self.new_action(shop)
            value = _vary(block, memory, float(noise), np.uint64(key), action)
            plans.append(Candidate(action, _kept(memory), value))
        return [plans[0], *sorted(plans[1:], key=lambda plan: -plan.value)]

    def adopt(self, block: Block, plan: Candidate) -> None:
        """Begin the next search from this plan."""
        state = self._memory(open_shop(block)).state
        state.jobs[:], state.starts[:] = plan.kept


def _kept(memory: Memory) -> tuple[NDArray[Any], NDArray[Any]]:
    return memory.state.jobs.copy(), memory.state.starts.copy()


@compiled
def _vary(block: Block, memory: Memory, noise: float, key: RngKey, action: Values) -> float:
    """Search with each job's values scaled at random. Return the plan's value without that."""
    shop, state = open_shop(block), by_reference(memory.state)
    haste = value_jobs(shop, state, memory.weights, memory.waves)
    true_values = state.values.copy()
    for aircraft in range(len(shop.aircraft)):
        factor = math.exp(noise * normal(fold_in(key, aircraft)))
        for wave in range(state.values.shape[1]):
            state.values[aircraft, wave] *= factor
    search(shop, state, memory.passes, haste, action)
    for aircraft in range(len(shop.aircraft)):
        for wave in range(state.values.shape[1]):
            state.values[aircraft, wave] = true_values[aircraft, wave]
    return value_of_order(shop, state, haste)
