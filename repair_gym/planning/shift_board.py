"""A plan's work, shift by shift and trade by trade."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..model import Scenario
from ..model.dates import DAY
from ..model.times import format_time
from ..simulator.duty import Duty
from .contents import PlanContents
from .orders import Order

_MOST_LINES = 500  # For one order.


class Line(NamedTuple):
    """The part of an order that falls in one shift."""

    start: int
    end: int
    order: Order
    waits_for: str
    progress: str


class ShiftWork(NamedTuple):
    """One trade's shift that has work."""

    start: int
    end: int
    trade: str
    crew: int
    lines: list[Line]


def shift_board(plan: PlanContents) -> list[ShiftWork]:
    """Return the shifts by their starts. Without repeating shifts, a dated trade's are days."""
    scenario, duty = plan.scenario, Duty(plan.scenario)
    done = max((order["end"] for order in plan.schedule), default=0)
    board = []
    for trade in scenario.trades:
        edges, shifts = _edges(scenario, trade.name), defaultdict(list)
        for order in (order for order in plan.schedule if order["trade"] == trade.name):
            parts = list(islice(_parts(order, edges, done), _MOST_LINES))
            for place, (shift, start, end) in enumerate(parts):
                waits_for = "" if place else order["waits_for"]
                progress = _progress(scenario, order, start, end)
                shifts[shift].append(Line(start, end, order, waits_for, progress))
        for (start, end), lines in shifts.items():
            crew = duty.spans(trade.name, start, start + 1)[0][2]
            lines.sort(key=lambda line: line.start)
            board.append(ShiftWork(start, end, trade.name, crew, lines))
    return sorted(board, key=lambda shift: shift.start)


def _edges(scenario: Scenario, trade: str) -> list[tuple[int, int | None]]:
    """Return the times at which a trade's shifts start or end, each with its period."""
    shifts = [shift for shift in scenario.shifts if shift.trade == trade]
    edges = [(time, shift.every) for shift in shifts for time in (shift.start, shift.end)]
    if scenario.now and not any(shift.every for shift in shifts):
        edges.append((-60 * scenario.now.hour - scenario.now.minute, DAY))
    return edges


def _parts(
    order: Order, edges: list[tuple[int, int | None]], done: int
) -> Iterator[tuple[tuple[int, int], int, int]]:
    """Yield each shift in which an order is worked on, with the time that it takes there."""
    for start, end in order["pieces"]:
        while start < end:
            near = [time for time, every in edges if not every]
            for time, every in edges:
                if every:
                    latest = start - (start - time) % every
                    near += [latest, latest + every]
            since = max([0, *(time for time in near if time <= start)])
            until = min((time for time in near if time > start), default=done)
            yield (since, until), start, min(until, end)
            start = until


def _progress(scenario: Scenario, order: Order, start: int, end: int) -> str:
    """Return whether a line takes over work that has begun, and whether it hands work on."""
    is_first = start == order["start"] and not order["started"]
    if end == order["end"]:
        return "" if is_first else "finish"
    return f"{'begin' if is_first else 'continue'}, ends {format_time(scenario, order['end'])}"
