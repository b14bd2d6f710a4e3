"""Labels for imitation: which of the legal repairs ``learned-search`` would start now."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop, Values
from repair_gym.jit import inlined
from repair_gym.simulator.drivers.dispatching import asking_trade
from repair_gym.simulator.rules.durations import update_progress
from repair_gym.simulator.state.queues import next_task

from ..learned_search.agent import LearnedSearch, Memory, plan

Labels = NDArray[np.bool_]


class TeacherState(NamedTuple):
    """The search's memory of one episode, and room for its plan."""

    memory: Memory
    action: Values


def new_teacher_state(shop: Shop) -> TeacherState:
    """Return the lesson of a new episode. One pass is enough, as every pick adds another."""
    search = LearnedSearch(passes=1)
    return TeacherState(search._new_memory(shop), search.new_action(shop))


@inlined
def label(
    shop: Shop, lesson: TeacherState, legal: NDArray[np.int64], among_orders: bool, out: Labels
) -> None:
    """Mark the legal actions whose repairs the search starts at once. If none, it would wait."""
    lesson.action.fill(1)
    update_progress(shop)
    plan(shop, lesson.memory, lesson.action)
    for place, action in enumerate(legal):
        row = action if among_orders else next_task(shop, action, asking_trade(shop))
        out[place] = _starts_now(shop, lesson.action, row)


@inlined
def _starts_now(shop: Shop, action: Values, row: int) -> bool:
    if action.ndim == 1:
        return action[row] <= 0
    return action[shop.tasks[row].aircraft, shop.tasks[row].trade] <= 0
