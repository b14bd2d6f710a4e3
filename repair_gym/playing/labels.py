"""What an action of ``RepairShop-v0`` leads to at once, in a public copy of a shop.

`Teacher` uses this to label the states of the dispatch and graph environments with the picks of an
agent that only gives such actions.
"""

import numpy as np

from ..environments.steps import step_schedules
from ..environments.views import PickView
from ..simulator.copies import with_log
from ..simulator.drivers.scheduling import Values
from ..simulator.state.layout import Block, Shop, open_shop
from ..simulator.state.tables import STARTED

_EVENTS_PER_ORDER = 8  # The log drops later events, but only those of the first moment are read.


def after_step(block: Block, values: Values) -> Shop:
    """Return a copy that has taken a checked action, with a log that holds the first starts."""
    sizes = open_shop(block).sizes
    copy = with_log(block, _EVENTS_PER_ORDER * max(sizes.orders, sizes.aircraft * sizes.trades))
    # The batched step is compiled anyway. With an empty table of copies, it writes no observation.
    rows = np.zeros(1, np.int64)
    limits = np.array([sizes.waves], np.int64)
    no_words = np.zeros(0, np.uint32)
    rewards, over = np.zeros(1), np.zeros(1, np.bool_)
    step_schedules(
        rows, copy[np.newaxis], values[np.newaxis], False, limits, no_words, no_words, rewards, over
    )
    return open_shop(copy)


def picks_of(block: Block, view: type[PickView], values: Values) -> list[int]:
    """Return the picks that a checked action makes at this moment, lowest value first."""
    shop = open_shop(block)
    after = after_step(block, values)
    log = after.log[: after.head["logged"]]
    starts = log[(log["kind"] == STARTED) & (log["time"] == shop.head["time"])]
    # The subject of a start is its trade.
    if view.picks == "aircraft":
        asking_trade = shop.trades["asked"][shop.head["turn"]]
        starts = starts[starts["subject"] == asking_trade]
        picks = starts["aircraft"]
    else:
        picks = starts["order"]
    if values.ndim == 1:
        their_values = values[starts["order"]]
    else:
        their_values = values[starts["aircraft"], starts["subject"]]
    return picks[np.lexsort((picks, their_values))].tolist()
