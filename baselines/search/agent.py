"""The agent ``search``, which plans with the insertion local search at every decision."""

from typing import NamedTuple

from repair_gym.errors import check_whole_number
from repair_gym.interface import CompiledScheduler, Shop, Values, scheduler_loop
from repair_gym.jit import by_reference, inlined

from .insertion import search
from .job_values import ValueWeights, value_jobs
from .state import SearchState, new_search_state


class _SearchMemory(NamedTuple):
    state: SearchState
    weights: ValueWeights
    passes: int


@inlined
def _plan(shop: Shop, memory: _SearchMemory, action: Values) -> None:
    state = by_reference(memory.state)
    value_jobs(shop, state, memory.weights)
    earliness_bonus = memory.weights.haste
    search(shop, state, memory.passes, earliness_bonus, action)


class Search(CompiledScheduler):
    """Orders the jobs by value for their work, and improves the order by insertion local search.

    Parameters
    ----------
    passes
        The most times that each job is tried in other positions at one decision.
    """

    values_orders = True
    _loop = scheduler_loop(_plan)

    def __init__(self, passes: int = 3) -> None:
        self._passes = check_whole_number("passes", passes, 0, 1000)
        self.weights = ValueWeights()._asdict()

    def _new_memory(self, shop: Shop) -> _SearchMemory:
        state = new_search_state(shop.sizes)
        return _SearchMemory(state, ValueWeights(**self.weights), self._passes)
