"""What an action of ``RepairShop-v0`` leads to at once, in a public copy of a shop."""

import numpy as np

from ..environments.steps import step_schedules
from ..environments.views import PickView
from ..simulator.copies import with_log
from ..simulator.drivers.scheduling import Values
from ..simulator.state.layout import Block, Shop, open_shop
from ..simulator.state.tables import STARTED


def after_step(block: Block, values: Values) -> Shop:
    """Return a copy that has taken a checked action, with a log that holds the first starts."""
    sizes = open_shop(block).sizes
    copy = with_log(block, 8 * max(sizes.orders, sizes.aircraft * sizes.trades))[np.newaxis]
    words = np.zeros(0, np.uint32)
    unread = words, words, np.zeros(1), np.zeros(1, np.bool_)
    row, waves = np.array([[0], [sizes.waves]])
    step_schedules(row, copy, values[np.newaxis], False, waves, *unread)
    return open_shop(copy[0])


def picks_of(block: Block, view: type[PickView], values: Values) -> list[int]:
    """Return the picks that a checked action makes at this moment, lowest value first."""
    shop, after = open_shop(block), after_step(block, values)
    log = after.log[: after.head["logged"]]
    log = log[(log["kind"] == STARTED) & (log["time"] == shop.head["time"])]
    if view.picks == "aircraft":
        log = log[log["subject"] == shop.trades["asked"][shop.head["turn"]]]
    given = values[log["order"]] if values.ndim == 1 else values[log["aircraft"], log["subject"]]
    picks = log["aircraft" if view.picks == "aircraft" else "order"]
    return picks[np.lexsort((picks, given))].tolist()
