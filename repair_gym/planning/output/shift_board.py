"""A plan's work, shift by shift and trade by trade."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...model import Scenario
from ...model.parsing.dates import DAY
from ...model.times import format_time
from ...simulator.history.duty import Duty
from ..schedule.work_orders import PlannedOrder
from ..wording import first_few, name_of

Edges = list[tuple[int, int | None]]
_MOST_LINES = 500  # For one order.


class Line(NamedTuple):
    """The part of an order that falls in one shift."""

    start: int
    end: int
    order: PlannedOrder
    waits_for: str
    progress: str


class ShiftWork(NamedTuple):
    """One trade's shift that has work."""

    start: int
    end: int
    trade: str
    crew: int
    lines: list[Line]


def shift_board(scenario: Scenario, schedule: list[PlannedOrder]) -> list[ShiftWork]:
    """Return the shifts by their starts. Without repeating shifts, a dated trade's are days."""
    duty = Duty(scenario)
    done = max((order["end"] for order in schedule), default=0)
    board = []
    for trade in scenario.trades:
        edges, shifts = shift_edges(scenario, trade.name), defaultdict(list)
        for order in (order for order in schedule if order["trade"] == trade.name):
            parts = list(islice(_parts(order, edges, done), _MOST_LINES))
            for index, (shift, start, end) in enumerate(parts):
                waits_for = "" if index else order["waits_for"]
                progress = _progress(scenario, order, start, end)
                shifts[shift].append(Line(start, end, order, waits_for, progress))
        for (start, end), lines in shifts.items():
            lines.sort(key=lambda line: line.start)
            board.append(ShiftWork(start, end, trade.name, duty.crew_at(trade.name, start), lines))
    return sorted(board, key=lambda shift: shift.start)


def left_out(scenario: Scenario, board: list[ShiftWork]) -> list[str]:
    """Return a line that says which work the board stops short of, if it does."""
    last = {id(line.order): line for shift in board for line in shift.lines}
    cut = [
        f"{name_of(line.order)} from {format_time(scenario, line.end)} until it ends at "
        f"{format_time(scenario, line.order['end'])}"
        for line in last.values()
        if line.end < line.order["end"]
    ]
    limit = f"The board shows the first {_MOST_LINES} shifts of an order."
    return [f"{limit} It leaves out {first_few(cut, 3, '; ')}."] if cut else []


def shift_edges(scenario: Scenario, trade: str) -> Edges:
    """Return the times at which a trade's shifts start or end, each with its period."""
    shifts = [shift for shift in scenario.shifts if shift.trade == trade]
    edges = [(time, shift.every) for shift in shifts for time in (shift.start, shift.end)]
    if scenario.now and not any(shift.every for shift in shifts):
        edges.append((-60 * scenario.now.hour - scenario.now.minute, DAY))
    return edges


def shift_around(edges: Edges, time: int, last: int) -> tuple[int, int]:
    """Return the start and end of the shift at a time. If no edge follows, it ends at `last`."""
    near = [edge for edge, every in edges if not every]
    for edge, every in edges:
        if every:
            latest = time - (time - edge) % every
            near += [latest, latest + every]
    since = max([0, *(edge for edge in near if edge <= time)])
    return since, min((edge for edge in near if edge > time), default=last)


def _parts(
    order: PlannedOrder, edges: Edges, done: int
) -> Iterator[tuple[tuple[int, int], int, int]]:
    """Yield each shift in which an order is worked on, with the time that it takes there."""
    for start, end in order["pieces"]:
        while start < end:
            since, until = shift_around(edges, start, done)
            yield (since, until), start, min(until, end)
            start = until


def _progress(scenario: Scenario, order: PlannedOrder, start: int, end: int) -> str:
    """Return whether a line takes over work that has begun, and whether it hands work on."""
    is_first = start == order["start"] and not order["started"]
    if end == order["end"]:
        return "" if is_first else "finish"
    return f"{'begin' if is_first else 'continue'}, ends {format_time(scenario, order['end'])}"
