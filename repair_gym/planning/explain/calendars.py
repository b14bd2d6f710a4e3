"""Each trade's calendar in one line, as the simulator understands it."""

from collections import defaultdict
from itertools import groupby
from math import lcm

from ...model import Scenario, Shift, Trade
from ...model.later_shifts import first_occurrence
from ...model.parsing.dates import DAY, WEEK
from ...model.times import format_time, format_work
from ...simulator.history.duty import Duty
from ..wording import first_few, span_text

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MOST_SPANS, _MOST_EXCEPTIONS = 12, 4
_MOST_TURNS = 200  # Of the most frequent shift, that are looked at.


def calendars(scenario: Scenario) -> dict[str, str]:
    """Return who is on duty in each trade: its regular hours, and then the exceptions."""
    duty = Duty(scenario)
    return {trade.name: _calendar(scenario, trade, duty) for trade in scenario.trades}


def _calendar(scenario: Scenario, trade: Trade, duty: Duty) -> str:
    shifts = [shift for shift in scenario.shifts if shift.trade == trade.name]
    once = sorted((shift for shift in shifts if not shift.every), key=lambda shift: shift.start)
    periods = [shift.every for shift in shifts if shift.every]
    later = _later_starts(scenario, shifts)
    # From here on, all is regular.
    after = max([0, *(shift.end for shift in once), *later.values()])
    if not periods:
        text = f"{trade.capacity} on duty at all times"
    elif scenario.now and WEEK % lcm(*periods) == 0:
        text = _week(scenario, trade, duty, after)
    else:
        text = _cycle(scenario, trade, duty, after, periods)
    exceptions = [f"{row} only from {format_time(scenario, at)}" for (row, _), at in later.items()]
    exceptions += [_exception(scenario, shift) for shift in once]
    if not exceptions:
        return text
    return f"{text}. Exceptions: {first_few(exceptions, _MOST_EXCEPTIONS, '; ')}"


def _later_starts(scenario: Scenario, shifts: list[Shift]) -> dict[tuple[str, int], int]:
    """Return the first turn of the rows that begin later, by their words and their `since`."""
    firsts: dict[tuple[str, int], int] = {}
    for shift in shifts:
        if not shift.every or shift.since is None:
            continue
        first = first_occurrence(shift.start, shift.every, shift.since)
        kind = f"shift of {shift.crew}" if shift.crew else "break"
        words = f"absence of {shift.absent}" if shift.absent else kind
        if scenario.now:
            end = scenario.at(first + shift.end - shift.start)
            words = f"{scenario.at(first):%H:%M} to {end:%H:%M} {words}"
        key = f"the {words}", shift.since  # All the days of one written row share this.
        firsts[key] = min(first, firsts.get(key, first))
    return firsts


def _week(scenario: Scenario, trade: Trade, duty: Duty, after: int) -> str:
    assert scenario.now is not None
    into_week = scenario.now.weekday() * DAY + scenario.now.hour * 60 + scenario.now.minute
    monday = (after // WEEK + 3) * WEEK - into_week
    spans = duty.spans(trade.name, monday - WEEK, monday + 2 * WEEK)
    if len(spans) == 1:
        return f"{spans[0][2]} on duty at all times"
    days = defaultdict(list)
    for start, end, crew in spans:
        if crew and monday <= start < monday + WEEK:
            day, clock = divmod(start - monday, DAY)
            days[clock, end - start, crew].append(day)
    texts = [
        f"{crew} on {_days(own)} {_clock(clock)} to {_clock(clock + length)}"
        if length <= DAY
        else f"{crew} from {_days(own)} {_clock(clock)} for {format_work(scenario, length)}"
        for (clock, length, crew), own in days.items()
    ]
    return first_few(texts, _MOST_SPANS, "; ") + "; else nobody" * _has_gaps(spans)


def _cycle(scenario: Scenario, trade: Trade, duty: Duty, after: int, periods: list[int]) -> str:
    period = lcm(*periods)
    length = min(period, _MOST_TURNS * min(periods))
    if length < period:  # No whole turn of the pattern can be shown, so its first spans stand in.
        offset, spans, repeats = 0, duty.spans(trade.name, 0, length), "and so on"
    else:
        offset = -(-after // period) * period
        spans = duty.spans(trade.name, offset, offset + period)
        repeats = f"again every {format_work(scenario, period)}"
    texts = [f"{n} from {span_text(scenario, a - offset, b - offset)}" for a, b, n in spans if n]
    return f"{first_few(texts, _MOST_SPANS, '; ')}{'; else nobody' * _has_gaps(spans)}; {repeats}"


def _has_gaps(spans: list[tuple[int, int, int]]) -> bool:
    return any(not crew for _, _, crew in spans)


def _exception(scenario: Scenario, shift: Shift) -> str:
    who = f"{shift.absent} away" if shift.absent else f"{shift.crew or 'nobody'} on duty throughout"
    return f"{who}, {span_text(scenario, shift.start, shift.end)}"


def _days(days: list[int]) -> str:
    runs = [[day for _, day in run] for _, run in groupby(enumerate(days), lambda p: p[1] - p[0])]
    return ", ".join(_DAYS[run[0]] + f"-{_DAYS[run[-1]]}" * (len(run) > 1) for run in runs)


def _clock(minutes: int) -> str:
    return f"{minutes % DAY // 60:02}:{minutes % 60:02}"
