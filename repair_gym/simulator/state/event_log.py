"""The log of events, from which an episode's history is read.

The log has a fixed length, which is 0 unless somebody wants the history. `head.logged` counts all
events, also those that did not fit, so that a caller can see the overflow and try a longer log.
"""

from ...jit import inlined
from .layout import Shop
from .tables import WAITS


@inlined
def log_event(shop: Shop, kind: int, time: int, aircraft: int, subject: int) -> None:
    """Append to the log, unless it is full. The event is counted either way."""
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.kind = kind
        event.time = time
        event.aircraft = aircraft
        event.subject = subject
    shop.head.logged += 1


@inlined
def log_task(shop: Shop, kind: int, time: int, row: int) -> None:
    """Log what happens to a task."""
    task = shop.tasks[row]
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.order = row
        event.duration = task.duration
        event.crew = task.crew
        event.not_before = shop.orders[row].not_before if shop.has_order_table else time
    log_event(shop, kind, time, task.aircraft, task.trade)


@inlined
def log_wait(shop: Shop, row: int, obstacle: int, cause: int) -> None:
    """Log why an order waits from now on, in the terms of `obstacles.explain`."""
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.obstacle = obstacle
        event.cause = cause
    log_task(shop, WAITS, shop.head.time, row)
