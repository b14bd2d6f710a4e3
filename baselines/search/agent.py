"""The agent that plans with the search at every decision."""

from typing import NamedTuple

from repair_gym.errors import check_whole_number
from repair_gym.interface import Planner, Shop, Values, planning_loop
from repair_gym.simulator.compiler import inlined
from repair_gym.simulator.references import by_reference

from .board import Board, new_board
from .job_values import Valuing, value_jobs
from .moves import search


class _Memory(NamedTuple):
    board: Board
    valuing: Valuing
    passes: int


@inlined
def _plan(shop: Shop, memory: _Memory, action: Values) -> None:
    board = by_reference(memory.board)
    value_jobs(shop, board, memory.valuing)
    search(shop, board, memory.passes, memory.valuing.haste, action)


class Search(Planner):
    """Orders the jobs by value for their work, and improves the order by moving jobs.

    Parameters
    ----------
    passes
        The most times that each job is tried in other places at one decision.
    """

    values_orders = True
    _loop = planning_loop(_plan)

    def __init__(self, passes: int = 3) -> None:
        self._passes = check_whole_number("passes", passes, 0, 1000)
        self.weights = Valuing()._asdict()

    def _new_memory(self, shop: Shop) -> _Memory:
        return _Memory(new_board(shop.sizes), Valuing(**self.weights), self._passes)
