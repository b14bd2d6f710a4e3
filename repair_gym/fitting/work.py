"""The working time and crew of each entry in one trade, from whatever the log has of them."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from math import lcm
from statistics import fmean, median

import numpy as np

from ..model import Scenario, Trade
from ..model.parsing.dates import MINUTE, WEEK
from ..model.parsing.durations import format_minutes
from ..model.parsing.value_parsers import show
from .entries import Entry, Log
from .outliers import find_outliers
from .period import without_strays

LEAST = 5  # Nothing is estimated from fewer repairs.
_MOST_INSTANT = 0.2  # The share of a trade's rows that may close at the time when they open.
_STALE = 2  # A job that is open for this many times the longest one was probably never closed.
_LONGEST_PATTERN = 53 * WEEK


def with_work(entries: list[Entry], log: Log, scenario: Scenario) -> list[Entry]:
    """Return the entries with their durations, and without outliers. The log is told of those.

    Labour hours, or else the time until `closed`, serve only in a trade with too few durations.
    An entry keeps its `labour`, `closed` or `is_open` only if its duration comes from that.
    """
    done = {entry.row: _bare(entry) for entry in entries}
    for trade in scenario.trades:
        own = [entry for entry in entries if entry.trade == trade.name]
        own = _typical(own, "crew", log)
        lacks_durations = sum(bool(entry.duration) for entry in own) < LEAST
        if lacks_durations and sum(bool(entry.labour) for entry in own) >= LEAST:
            own = list(_from_labour(own, trade))
        elif lacks_durations and any(entry.closed for entry in own):
            own = list(_from_closed(own, scenario, trade, log))
        else:
            own = [_bare(entry) for entry in own]
        own = _typical(_typical(own, "duration", log), "estimate", log)
        own = _without_odd_ratios(own, log)
        done |= {entry.row: entry for entry in _without_stale(own, log)}
    return list(done.values())


def _bare(entry: Entry) -> Entry:
    return entry._replace(labour=None, closed=None, is_open=False)


def _from_labour(entries: list[Entry], trade: Trade) -> Iterator[Entry]:
    """A row without a crew has the trade's mean crew, so that the fitted shop has as much work."""
    crews = [entry.crew for entry in entries if entry.crew]
    usual = fmean(crews if len(crews) >= LEAST else (trade.min_crew, trade.max_crew))
    for entry in entries:
        if entry.labour and not entry.duration:
            duration = entry.labour / (entry.crew or usual)
            yield entry._replace(duration=duration, closed=None, is_open=False)
        else:
            yield _bare(entry)


def _from_closed(
    entries: list[Entry], scenario: Scenario, trade: Trade, log: Log
) -> Iterator[Entry]:
    """If many close as they open, the times are too coarse, and the rest are only the longest."""
    ended, working = [e for e in entries if e.closed], _working_time(scenario, trade.name)
    instant = sum(entry.closed == entry.opened for entry in ended)
    is_coarse, (end, far) = instant > max(_MOST_INSTANT * len(ended), 1), _end_of(log)
    for entry in entries:
        bare, closed = _bare(entry), entry.closed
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
        else:  # Work outside all shifts was overtime.
            minutes = working(entry.opened, closed) or (closed - entry.opened) / MINUTE
            yield bare._replace(duration=minutes, closed=closed)


def _working_time(scenario: Scenario, trade: str) -> Callable[[datetime, datetime], float]:
    """Return a measure of the minutes between two moments in which a trade has anybody on duty.

    It goes by the repeating shifts. Where those tell nothing, all minutes count.
    """
    shifts = [shift for shift in scenario.shifts if shift.every and shift.trade == trade]
    now, turn = scenario.now, lcm(*(shift.every or 1 for shift in shifts))
    if not now or not shifts or turn > _LONGEST_PATTERN:
        return lambda start, end: (end - start) / MINUTE
    from ..simulator.history.duty import Duty  # It loads the compiler.

    regular = scenario.model_copy(update={"shifts": shifts, "repairs": []})
    starts, ends, crews = np.array(Duty(regular).spans(trade, 0, turn)).T
    totals = np.cumsum([0, *np.repeat(crews > 0, ends - starts)])

    def clock(moment: datetime) -> int:
        turns, rest = divmod((moment - now) // MINUTE, turn)
        return turns * int(totals[-1]) + int(totals[rest])

    return lambda start, end: clock(end) - clock(start)


def _end_of(log: Log) -> tuple[datetime, datetime]:
    """Return when the log was taken, and the time after which a date can only be a placeholder."""
    first, last = without_strays(log.entries)
    entries = [entry for entry in log.entries if entry.opened.date() <= last]
    far = entries[-1].opened + max(last - first, timedelta(days=365))
    moments = sorted(at for e in entries for at in (e.opened, e.closed) if at and at <= far)
    return moments[-3:][0], far  # The last two may be those of one mistyped row.


def _typical(entries: list[Entry], key: str, log: Log) -> list[Entry]:
    """Return the entries with the median in place of each outlier, whose job is then not lost."""
    known = ((at, e) for at, e in enumerate(entries) if not (key == "duration" and e.is_open))
    values = {at: value for at, entry in known if (value := getattr(entry, key))}
    places, entries = list(values), list(entries)
    for at in (places[found] for found in find_outliers(np.array(list(values.values())))):
        usual = median(values.values())
        was, now = (f"{v:g}" if key == "crew" else _length(v) for v in (values[at], usual))
        detail = f"It is {was}, and counts as the median, {now}."
        log.ignored.add(f"{key} is far from all the others in its trade", entries[at].row, detail)
        entries[at] = entries[at]._replace(**{key: usual})
    return entries


def _without_odd_ratios(entries: list[Entry], log: Log) -> list[Entry]:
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


def _without_stale(entries: list[Entry], log: Log) -> Iterator[Entry]:
    longest = max((entry.duration or 0 for entry in entries if not entry.is_open), default=0)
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
