"""Labels for imitation: which of the legal repairs ``learned-search`` would start now."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop, Values, asking_trade, inlined, update_progress

from ..learned_search.agent import LearnedSearch, Memory, plan


class Lesson(NamedTuple):
    """The search's memory of one episode, and room for its plan."""

    memory: Memory
    action: Values


def new_lesson(shop: Shop) -> Lesson:
    """Return the lesson of a new episode. One pass is enough, as every pick adds another."""
    return Lesson(LearnedSearch(passes=1)._new_memory(shop), np.ones(shop.sizes[:2], np.float32))


@inlined
def label(shop: Shop, lesson: Lesson, legal: NDArray[np.int64], out: NDArray[np.bool_]) -> None:
    """Mark the legal aircraft whose repairs the search starts at once. If none, it would wait."""
    lesson.action.fill(1)
    update_progress(shop)
    plan(shop, lesson.memory, lesson.action)
    for place, aircraft in enumerate(legal):
        out[place] = lesson.action[aircraft, asking_trade(shop)] == 0
