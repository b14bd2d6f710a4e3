"""The time axis: plain numbers, or days and clock times for a dated scenario."""

import math
from datetime import datetime

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from ..model import Scenario
from ..model.parsing.dates import DAY, WEEK
from ..model.times import format_day

_MOST_TICKS = 16
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY, 2 * DAY, WEEK)  # Minutes.


def label_time_axis(axes: Axes, scenario: Scenario, horizon: int) -> None:
    """Put ticks under an axes that runs from 0 to the horizon."""
    if scenario.now is None:
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axes.set_xlabel("Time", labelpad=2)
        return
    weeks = math.ceil(horizon / (_MOST_TICKS * WEEK)) * WEEK
    step = next((step for step in _STEPS if horizon <= _MOST_TICKS * step), weeks)
    # Ticks count from a Monday's midnight, so they fall on round hours, midnights or Mondays.
    into_week = scenario.now.weekday() * DAY + scenario.now.hour * 60 + scenario.now.minute
    ticks = range(-into_week % min(step, WEEK), horizon + 1, step)
    is_daily = step == DAY
    if is_daily:  # A day's name stands at its noon, between two ticks.
        axes.set_xticks(ticks, [""] * len(ticks))
        axes.tick_params("x", which="minor", length=0, pad=5)
        ticks = range((DAY // 2 - into_week) % DAY, horizon + 1, DAY)
    moments = [scenario.at(tick) for tick in ticks]
    labels = list(map(_label, moments, [None, *moments], [step] * len(ticks)))
    axes.set_xticks(ticks, labels, minor=is_daily)
    axes.tick_params("x", which="both", labelsize=8.5)


def _label(moment: datetime, previous: datetime | None, step: int) -> str:
    """Return two lines. The second is left out where it would repeat."""
    if step < DAY:
        is_new = previous is None or previous.date() != moment.date()
        clock = f"{moment:%H:%M}"
        return f"{clock}\n{format_day(moment)}" if is_new else clock
    if step < WEEK:
        return format_day(moment).replace(" ", "\n", 1)
    is_new = previous is None or previous.year != moment.year
    day = f"{moment.day} {moment:%b}"
    return f"{day}\n{moment.year}" if is_new else day
