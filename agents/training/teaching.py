"""The expert of DAgger: it labels the legal repairs that ``learned-search`` would start now."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop, Values
from repair_gym.jit import inlined
from repair_gym.simulator.drivers.dispatching import asking_trade
from repair_gym.simulator.rules.durations import update_progress
from repair_gym.simulator.state.queues import next_task

from ..learned_search.agent import LearnedSearch, LearnedSearchMemory, plan

Labels = NDArray[np.bool_]


class TeacherState(NamedTuple):
    """The search's memory of one episode, and a buffer for its plan."""

    memory: LearnedSearchMemory
    action: Values


def new_teacher_state(shop: Shop) -> TeacherState:
    """Return the teacher of a new episode. One pass is enough, as every pick adds another."""
    search = LearnedSearch(passes=1)
    return TeacherState(search._new_memory(shop), search.new_action(shop))


@inlined
def write_labels(
    shop: Shop, teacher: TeacherState, legal: NDArray[np.int64], among_orders: bool, out: Labels
) -> None:
    """Mark the legal actions whose repairs the search starts at once. If none, it would wait."""
    teacher.action.fill(1)  # Nothing starts unless the search says so.
    update_progress(shop)
    plan(shop, teacher.memory, teacher.action)
    for index, action in enumerate(legal):
        task_row = action if among_orders else next_task(shop, action, asking_trade(shop))
        out[index] = _starts_now(shop, teacher.action, task_row)


@inlined
def _starts_now(shop: Shop, action: Values, task_row: int) -> bool:
    """Read an action of ``RepairShop-v0``, in which an entry of at most 0 starts at once."""
    if action.ndim == 1:  # The order-table layout has an entry for each order.
        return action[task_row] <= 0
    task = shop.tasks[task_row]
    return action[task.aircraft, task.trade] <= 0
