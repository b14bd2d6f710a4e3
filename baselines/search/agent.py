"""The agent that plans with the search at every decision."""

from typing import NamedTuple

from repair_gym.errors import check_whole_number
from repair_gym.interface import CompiledScheduler, Shop, Values, scheduler_loop
from repair_gym.jit import by_reference, inlined

from .job_values import Valuing, value_jobs
from .moves import search
from .state import SearchState, new_search_state


class _Memory(NamedTuple):
    state: SearchState
    valuing: Valuing
    passes: int


@inlined
def _plan(shop: Shop, memory: _Memory, action: Values) -> None:
    state = by_reference(memory.state)
    value_jobs(shop, state, memory.valuing)
    search(shop, state, memory.passes, memory.valuing.haste, action)


class Search(CompiledScheduler):
    """Orders the jobs by value for their work, and improves the order by moving jobs.

    Parameters
    ----------
    passes
        The most times that each job is tried in other places at one decision.
    """

    values_orders = True
    _loop = scheduler_loop(_plan)

    def __init__(self, passes: int = 3) -> None:
        self._passes = check_whole_number("passes", passes, 0, 1000)
        self.weights = Valuing()._asdict()

    def _new_memory(self, shop: Shop) -> _Memory:
        return _Memory(new_search_state(shop.sizes), Valuing(**self.weights), self._passes)
