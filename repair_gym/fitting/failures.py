"""From a log's entries to the model's failures: one visit, with a repair in each trade."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from unicodedata import normalize

from ..model import Scenario
from ..model.errors import refusal
from .entries import Log, LogEntry
from .period import Period
from .work import with_durations

MOST_LOST = 0.05  # The share of the rows that may be failures which cannot be counted.
_ALWAYS_TOLERATED = 2  # So many such rows never refuse a log, however short it is.
_SAME_VISIT = timedelta(minutes=30)  # Work orders for one fault are written one after another.
_SAME_ID = timedelta(days=30)  # After longer, an ID is that of a task which has come round again.


class LoggedRepair(NamedTuple):
    """A failure's repair in one trade, in minutes. What the log does not give is None."""

    duration: float | None
    estimate: float | None
    crew: float | None
    is_open: bool  # Then it takes at least its duration.


@dataclass
class Failure:
    """The entries that one failure brought about. `aircraft` is its position in the fleet."""

    aircraft: int
    opened: datetime
    entries: list[LogEntry] = field(default_factory=list)

    def work(self) -> dict[str, LoggedRepair]:
        """Return the repair in each trade. Several entries in one trade add up."""
        by_trade = defaultdict(list)
        for entry in self.entries:
            if entry.trade:
                by_trade[entry.trade].append(entry)
        return {trade: _added_up(entries) for trade, entries in by_trade.items()}


class NameMatcher:
    """Finds a name in another case, with other dashes or spaces, or as 7 for 007."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self.only = next(iter(self._exact)) if len(self._exact) == 1 else None
        counts = Counter(map(self._loose, self._exact))
        self._alike = {self._loose(n): n for n in self._exact if counts[self._loose(n)] == 1}

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._alike.get(self._loose(name))

    @staticmethod
    def _loose(name: str) -> str:
        plain = normalize("NFKC", name).casefold().rstrip(".")
        plain = re.sub(r"(?<!\d)[-–_ ]|[-–_ ](?!\d)", "", plain)
        whole = re.sub(r"\.0+$", "", plain)
        return whole.lstrip("0") if whole.isdigit() else plain


def failures_in(log: Log, period: Period, scenario: Scenario) -> list[Failure]:
    """Return the failures of the scenario's aircraft. The log is told what was not used."""
    positions = {plane.name: index for index, plane in enumerate(scenario.aircraft)}
    fleet = NameMatcher(positions)
    trades = NameMatcher(trade.name for trade in scenario.trades)
    in_service = {plane.name: plane.in_service or date.min for plane in scenario.aircraft}
    entries = []
    for entry in (entry for entry in log.entries if period.holds(entry.opened)):
        if not (name := fleet.find(entry.aircraft)):
            reason = "the scenario has no such aircraft"
            log.skipped.add(reason, entry.row, f"It names {entry.aircraft!r}.")
        elif entry.opened.date() < in_service[name]:
            reason = "before its aircraft was in service"
            log.skipped.add(reason, entry.row, f"{name!r} has in_service {in_service[name]}.")
        else:
            entries.append(entry._replace(aircraft=name, trade=_trade_of(entry, trades, log)))
    _check_losses(log, period, fleet, len(entries))
    log.ignored.keep_only({entry.row for entry in entries})  # A skipped row is no failure.
    by_aircraft = defaultdict(list)
    for entry in with_durations(_without_placeholders(entries, log), log, scenario):
        by_aircraft[positions[entry.aircraft]].append(entry)
    # A log of dates alone has nearly all its entries at midnight.
    has_clock = sum(entry.opened.time() != time() for entry in entries) > len(entries) / 10
    return [f for index, own in by_aircraft.items() for f in _grouped(index, own, has_clock)]


def _check_losses(log: Log, period: Period, fleet: NameMatcher, used: int) -> None:
    """Refuse a log in which unreadable rows would count as flying without failures."""
    lost = {
        row
        for row, known in log.incomplete.items()
        if known and (fleet.find(known) if isinstance(known, str) else period.holds(known))
    }
    if len(lost) > max(MOST_LOST * (used + len(lost)), _ALWAYS_TOLERATED):
        log.skipped.keep_only(lost)
        problem = (
            f"{len(lost):,} of {used + len(lost):,} rows have no date or no aircraft that can be "
            f"read. Without them the rates would be up to {len(lost) / (used + len(lost)):.0%} too "
            "low. Mend them, or delete those that are no failures."
        )
        source = log.table.sheet.source
        raise refusal(source, [(source, " ".join([problem, *log.skipped.lines()]))])


def _trade_of(entry: LogEntry, trades: NameMatcher, log: Log) -> str | None:
    """Return the scenario's name for an entry's trade."""
    if "trade" not in log.table.columns:
        return trades.only
    if not entry.trade:
        log.ignored.add("trade is empty", entry.row)
    elif not (trade := trades.find(entry.trade)):
        log.ignored.add("the scenario has no such trade", entry.row, f"It names {entry.trade!r}.")
    else:
        return trade
    return None


def _without_placeholders(entries: list[LogEntry], log: Log) -> list[LogEntry]:
    """Drop an ID such as TBD or 0, which has no number and stands for several aircraft's work."""
    uses = {(e.id, e.aircraft) for e in entries if e.id and not set(e.id) & set("123456789")}
    aircraft_counts = Counter(name for name, _ in uses)
    placeholders = {name for name, count in aircraft_counts.items() if count > 1}
    for entry in entries:
        if entry.id in placeholders:
            log.ignored.add("id is only a placeholder", entry.row, f"It is {entry.id!r}.")
    return [entry._replace(id=None) if entry.id in placeholders else entry for entry in entries]


def _grouped(aircraft: int, entries: list[LogEntry], has_clock: bool) -> Iterator[Failure]:
    """Yield one aircraft's failures, from its entries in order of time."""
    latest: Failure | None = None
    by_id: dict[str, Failure] = {}
    for entry in entries:
        failure = by_id.get(entry.id) if entry.id else None
        if not failure or entry.opened - failure.entries[-1].opened > _SAME_ID:
            failure = latest if latest and _belongs(entry, latest, has_clock) else None
        if not failure:
            failure = latest = Failure(aircraft, entry.opened)
            yield failure
        failure.entries.append(entry)
        if entry.id:
            by_id[entry.id] = failure


def _belongs(entry: LogEntry, failure: Failure, has_clock: bool) -> bool:
    """Tell whether an entry is part of its aircraft's latest failure.

    With dates alone, a second entry of one day in the same trade is a second failure.
    """
    if entry.opened - failure.opened > _SAME_VISIT:
        return False
    return has_clock or all(other.trade != entry.trade for other in failure.entries)


def _added_up(entries: list[LogEntry]) -> LoggedRepair:
    """Return one repair for several entries. A total is known only if each of its parts is."""
    durations = [entry.duration for entry in entries if entry.duration]
    duration = sum(durations) if len(durations) == len(entries) else None

    estimate = None
    if all(entry.estimate for entry in entries):
        # The bookings on one work order each repeat its estimate, which counts once.
        orders = dict.fromkeys((e.id or e.row, e.estimate) for e in entries if e.estimate)
        estimate = sum(minutes for _, minutes in orders)

    # The mean crew is weighted by duration, in which an unknown one counts as a minute.
    crew = None
    crews = [(e.crew, 1 if e.duration is None else e.duration) for e in entries if e.crew]
    if crews:
        crew = sum(size * weight for size, weight in crews) / sum(weight for _, weight in crews)
    return LoggedRepair(duration, estimate, crew, is_open=any(entry.is_open for entry in entries))
