"""The log of events, from which an episode's history is read."""

from ...jit import inlined
from .layout import Shop


@inlined
def log_event(shop: Shop, kind: int, time: int, aircraft: int, subject: int) -> None:
    """Append to the log, if there is room."""
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.kind, event.time, event.aircraft, event.subject = kind, time, aircraft, subject
    shop.head.logged += 1


@inlined
def log_task(shop: Shop, kind: int, time: int, row: int) -> None:
    """Log what happens to a task."""
    task = shop.tasks[row]
    if shop.head.logged < len(shop.log):
        event = shop.log[shop.head.logged]
        event.order, event.duration, event.crew = row, task.duration, task.crew
        event.not_before = shop.orders[row].not_before if shop.has_order_table else time
    log_event(shop, kind, time, task.aircraft, task.trade)
