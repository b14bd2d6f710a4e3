"""The working time and crew of each entry in one trade, from whatever the log has of them.

A value so far from all the others that one mistyped row would decide an estimate is an outlier.
It is replaced by the median, or left out, and the report names its row.
"""

import math
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from math import lcm
from statistics import fmean, median

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats
from ..model import Scenario, Trade
from ..model.parsing.dates import MINUTE, WEEK
from ..model.parsing.durations import format_minutes
from ..model.parsing.value_parsers import show
from .entries import Log, LogEntry
from .period import without_strays

LEAST_REPAIRS = 5  # Nothing is estimated from fewer repairs.
_MOST_INSTANT = 0.2  # The share of a trade's rows that may close at the time when they open.
_STALE = 2  # A job that is open for this many times the longest one was probably never closed.
_MISTYPED_DATES = 2  # The last dates of a log, which may both be those of one mistyped row.
_LONGEST_PATTERN = 53 * WEEK

_SIGNIFICANCE = 0.01  # That a log-normal sample has a value which is taken for implausible.
_LEAST_SPREAD = 0.4  # Of logarithms. Like jobs so far do not rule out one a few times as long.
_LEAST_INFLUENCE = 0.05  # A value that moves the mean by a smaller share is never an outlier.
_DECISIVE_INFLUENCE = 0.2  # In a large sample, one that moves it by more always is.
_SMALLEST_SAMPLE = 4
_LARGE_SAMPLE = 50


def with_durations(entries: list[LogEntry], log: Log, scenario: Scenario) -> list[LogEntry]:
    """Return the entries with their durations, and without outliers. The log is told of those.

    Labour hours, or else the time until `closed`, serve only in a trade with too few durations.
    An entry keeps its `labour`, `closed` or `is_open` only if its duration comes from that.
    """
    done = {entry.row: _bare(entry) for entry in entries}
    for trade in scenario.trades:
        own = [entry for entry in entries if entry.trade == trade.name]
        own = _with_outliers_replaced(own, "crew", log)
        lacks_durations = sum(bool(entry.duration) for entry in own) < LEAST_REPAIRS
        if lacks_durations and sum(bool(entry.labour) for entry in own) >= LEAST_REPAIRS:
            own = list(_from_labour(own, trade))
        elif lacks_durations and any(entry.closed for entry in own):
            own = list(_from_closed(own, scenario, trade, log))
        else:
            own = [_bare(entry) for entry in own]
        own = _with_outliers_replaced(own, "duration", log)
        own = _with_outliers_replaced(own, "estimate", log)
        own = _without_odd_ratios(own, log)
        done |= {entry.row: entry for entry in _without_stale(own, log)}
    return list(done.values())


def _bare(entry: LogEntry) -> LogEntry:
    """Return an entry whose duration, if it has one, is the log's own."""
    return entry._replace(labour=None, closed=None, is_open=False)


def _from_labour(entries: list[LogEntry], trade: Trade) -> Iterator[LogEntry]:
    """Yield the entries with durations that are their labour hours divided by their crew.

    A row without a crew has the trade's mean crew, so that the fitted shop has as much work.
    """
    crews = [entry.crew for entry in entries if entry.crew]
    usual = fmean(crews if len(crews) >= LEAST_REPAIRS else (trade.min_crew, trade.max_crew))
    for entry in entries:
        if entry.labour and not entry.duration:
            crew = usual if entry.crew is None else entry.crew
            duration = entry.labour / crew
            yield entry._replace(duration=duration, closed=None, is_open=False)
        else:
            yield _bare(entry)


def _from_closed(
    entries: list[LogEntry], scenario: Scenario, trade: Trade, log: Log
) -> Iterator[LogEntry]:
    """Yield the entries with durations that are the working time from opened to closed.

    If many close as they open, the times are too coarse to use: the rest are only the longest.
    """
    working = _working_time(scenario, trade.name)
    ended = [entry for entry in entries if entry.closed]
    instant = sum(entry.closed == entry.opened for entry in ended)
    is_coarse = instant > max(_MOST_INSTANT * len(ended), 1)
    end, far = _end_of(log)
    for entry in entries:
        bare = _bare(entry)
        closed = entry.closed
        if entry.duration or not (closed or entry.is_open):
            yield bare
        elif is_coarse:
            detail = "Many jobs close at the time when they open."
            log.ignored.add("closed is too coarse to give durations", entry.row, detail)
            yield bare
        elif not closed or closed > far:
            if closed:
                detail = f"It is {show(closed)}, so the job is taken to be still open."
                log.ignored.add("closed is far from all the other dates", entry.row, detail)
            so_far = working(entry.opened, end)
            yield bare._replace(duration=so_far, is_open=True) if so_far > 0 else bare
        elif closed <= entry.opened:
            log.ignored.add("closed is not after opened", entry.row, f"It is {show(closed)}.")
            yield bare
        else:
            minutes = working(entry.opened, closed)
            if minutes == 0:  # Work outside all shifts was overtime.
                minutes = (closed - entry.opened) / MINUTE
            yield bare._replace(duration=minutes, closed=closed)


def _working_time(scenario: Scenario, trade: str) -> Callable[[datetime, datetime], float]:
    """Return a measure of the minutes between two moments in which a trade has anybody on duty.

    It goes by the repeating shifts. Where those tell nothing, all minutes count.
    """
    shifts = [shift for shift in scenario.shifts if shift.every and shift.trade == trade]
    now = scenario.now
    cycle = lcm(*(shift.every for shift in shifts if shift.every))
    if not now or not shifts or cycle > _LONGEST_PATTERN:
        return lambda start, end: (end - start) / MINUTE
    from ..simulator.history.duty import Duty  # It loads the compiler.

    regular = scenario.model_copy(update={"shifts": shifts, "repairs": []})
    starts, ends, crews = np.array(Duty(regular).spans(trade, 0, cycle)).T
    # For each minute of the shifts' common period, the minutes on duty before it.
    totals = np.cumsum([0, *np.repeat(crews > 0, ends - starts)])

    def clock(moment: datetime) -> int:
        cycles, rest = divmod((moment - now) // MINUTE, cycle)
        return cycles * int(totals[-1]) + int(totals[rest])

    return lambda start, end: clock(end) - clock(start)


def _end_of(log: Log) -> tuple[datetime, datetime]:
    """Return when the log was taken, and the time after which a date can only be a placeholder."""
    first, last = without_strays(log.entries)
    entries = [entry for entry in log.entries if entry.opened.date() <= last]
    far = entries[-1].opened + max(last - first, timedelta(days=365))
    moments = sorted(at for e in entries for at in (e.opened, e.closed) if at and at <= far)
    last_trusted = max(len(moments) - 1 - _MISTYPED_DATES, 0)
    return moments[last_trusted], far


def _with_outliers_replaced(entries: list[LogEntry], key: str, log: Log) -> list[LogEntry]:
    """Return the entries with the median in place of each outlier, whose job is then not lost."""
    known = ((at, e) for at, e in enumerate(entries) if not (key == "duration" and e.is_open))
    values = {at: value for at, entry in known if (value := getattr(entry, key))}
    indices = list(values)
    entries = list(entries)
    for outlier in find_outliers(np.array(list(values.values()))):
        at = indices[outlier]
        usual = median(values.values())
        was, now = (f"{v:g}" if key == "crew" else _length(v) for v in (values[at], usual))
        detail = f"It is {was}, and counts as the median, {now}."
        log.ignored.add(f"{key} is far from all the others in its trade", entries[at].row, detail)
        entries[at] = entries[at]._replace(**{key: usual})
    return entries


def _without_odd_ratios(entries: list[LogEntry], log: Log) -> list[LogEntry]:
    """Return the entries without each estimate whose ratio to its duration is an outlier."""
    ratios = {
        e.row: e.duration / e.estimate
        for e in entries
        if e.duration and e.estimate and not e.is_open
    }
    rows = list(ratios)
    odd = {rows[found] for found in find_outliers(np.array(list(ratios.values())))}
    for row in odd:
        log.ignored.add("estimate is far from the duration", row)
    return [entry._replace(estimate=None) if entry.row in odd else entry for entry in entries]


def _without_stale(entries: list[LogEntry], log: Log) -> Iterator[LogEntry]:
    """Yield the entries, without the duration of a job that has been open implausibly long."""
    longest = max((e.duration for e in entries if e.duration and not e.is_open), default=0)
    for entry in entries:
        if entry.is_open and entry.duration and entry.duration > _STALE * longest:
            detail = (
                f"It has been open for {_length(entry.duration)}, and the longest closed job took "
                f"{_length(longest)}. If it is really still going, the durations are too short."
            )
            log.ignored.add("closed was probably never filled in", entry.row, detail)
            yield entry._replace(duration=None, is_open=False)
        else:
            yield entry


def _length(minutes: float) -> str:
    return format_minutes(round(minutes)) if minutes >= 1 else "under a minute"


def find_outliers(values: Floats) -> list[int]:
    """Return the indices of the outliers among positive values, found one at a time.

    A value is one if the others make it implausible and it moves their mean by over 5%. In a long
    log, so is any that moves it by over 20%. Implausible means that it fails Grubbs' test on the
    logarithms: it lies outside the others' prediction interval, with a Bonferroni correction.
    """
    order = np.argsort(values, kind="stable")
    found: list[int] = []
    while len(order) >= _SMALLEST_SAMPLE:
        if _stands_out(values[order[-1]], values[order[:-1]]):
            found.append(int(order[-1]))
            order = order[:-1]
        elif _stands_out(values[order[0]], values[order[1:]]):
            found.append(int(order[0]))
            order = order[1:]
        else:
            break
    return found


def _stands_out(value: float, others: Floats) -> bool:
    count = len(others) + 1
    logs = np.log(others)
    distance = math.log(value) - logs.mean()
    # A small value cannot move the mean, but it moves the geometric mean and the spread.
    ratio = value / others.mean() if distance > 0 else math.exp(-distance)
    influence = (ratio - 1) / count
    if count >= _LARGE_SAMPLE and distance > 0 and influence > _DECISIVE_INFLUENCE:
        return True
    spread = max(logs.std(ddof=1), _LEAST_SPREAD) * math.sqrt(count / (count - 1))
    limit = stdtrit(count - 2, 1 - _SIGNIFICANCE / 2 / count) * spread
    return bool(influence > _LEAST_INFLUENCE and abs(distance) > limit)
