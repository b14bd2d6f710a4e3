"""A plan as one HTML page that prints well."""

from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from ...model import Scenario
from ...model.parsing.dates import DAY
from ...model.times import format_time
from ...presentation.page import render_page
from ..contents import PlanContents
from .printout import headline
from .shift_board import Line, ShiftWork, left_out, shift_board
from .summaries import leading_tables, outlook, readings_tables, summary_tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPEN_DAYS, _OPEN_LINES = 7, 300  # Days beyond either are folded, and print only once opened.


def plan_page(plan: PlanContents, chart: "Figure") -> str:
    """Return the shift board: the aircraft and the waves, each day's shifts, and the chart."""
    scenario, board = plan.scenario, shift_board(plan.scenario, plan.schedule)
    days = [(day, list(own)) for day, own in groupby(board, partial(_day, scenario))]
    return render_page(
        "planning/output/page.html.jinja",
        heading=partial(_heading, scenario),
        span=partial(_span, scenario),
        plan=plan,
        headline=headline(plan),
        notices=[*plan.warnings, *left_out(scenario, board)],
        outlook=outlook(plan),
        readings=readings_tables(plan),
        leading=leading_tables(plan),
        tables=summary_tables(plan),
        days=days,
        open_days=_open_days([sum(len(shift.lines) for shift in own) for _, own in days]),
        longest_id=max((len(order["id"] or "") for order in plan.schedule), default=0),
        longest_name=max((len(order["aircraft"]) for order in plan.schedule), default=0),
        has_descriptions=any(order["description"] for order in plan.schedule),
        chart=chart,
    )


def _day(scenario: Scenario, shift: ShiftWork) -> str:
    if scenario.now is None:
        return "Work orders"
    start = scenario.at(shift.start)
    return f"{start:%A} {start.day} {start:%B %Y}"


def _open_days(lines: list[int]) -> int:
    """Return how many of the first days are shown unfolded."""
    if sum(lines) <= _OPEN_LINES // 2:
        return len(lines)
    return max(1, sum(sum(lines[:count]) <= _OPEN_LINES for count in range(1, _OPEN_DAYS + 1)))


def _heading(scenario: Scenario, shift: ShiftWork) -> str:
    """Return a shift's times with its day, which a page that is pinned up by itself needs."""
    return f"{format_time(scenario, shift.start)} to {_clock(scenario, shift.end, shift)}"


def _span(scenario: Scenario, line: Line, shift: ShiftWork) -> str:
    return f"{_clock(scenario, line.start, shift)} to {_clock(scenario, line.end, shift)}"


def _clock(scenario: Scenario, time: int, shift: ShiftWork) -> str:
    """Return a time within a shift. Only in a very long shift does it need its day."""
    if scenario.now is None or shift.end - shift.start > DAY:
        return format_time(scenario, time)
    return f"{scenario.at(time):%H:%M}"
