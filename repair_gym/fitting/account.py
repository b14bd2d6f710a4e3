"""The figures and remarks of a fit's report: what it rests on, and what makes it doubtful."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats
from ..model import Scenario
from .entries import Log
from .failures import MOST_LOST, Failure
from .fleet import FittedFleet, Fleet
from .period import OUTSIDE, Period
from .rates import failures_per_flight
from .trades import FittedTrade

_FEW = 30  # Failures. With fewer, the fleet's rate is uncertain by more than a third.
_MOST_MISSING = 0.1  # The share of the rows that may lack a duration without a remark.
_FALSE_ALARM = 0.02  # The chance of a remark on a silence in a fleet that has none.
_LEAST_MISSED = 3  # The failures that a silent aircraft should have had, for a remark.
_LEAST_SILENCE = 0.25  # The share of its time in service for which it must have been silent.
_MOST_NAMED = 5
_BUNCHED = 0.3  # The share of failures, beyond chance, that may be an aircraft's second of a day.


def log_summary(log: Log, period: Period, failures: list[Failure], fleet: Fleet) -> dict[str, Any]:
    """Return what was read, and what it came to."""
    return {
        "file": log.table.sheet.source,
        "columns": {key: log.table.label(key) for key in log.table.columns},
        "units": log.units,
        "rows": log.rows,
        "rows_used": sum(len(failure.entries) for failure in failures),
        "failures": len(failures),
        "since": str(period.first),
        "until": str(period.last),
        "days": period.days,
        "flights_from": list(fleet.sources),
    }


def type_rows(fitted: FittedFleet, counts: Floats, days: Floats) -> Iterator[dict[str, Any]]:
    """Yield the failures and flights of each type that was fitted."""
    for name in fitted.scenario.types:
        members = [plane.type == name for plane in fitted.scenario.aircraft]
        if failures := int(counts[members].sum()):
            flights = float(fitted.flights[members] @ days[members])
            flown, failed = (float(values[members].sum()) for values in fitted.simulated)
            yield {
                "type": name,
                "aircraft": sum(members),
                "failures": failures,
                "flights": flights,
                "per_100_flights": 100 * failures / flights,
                "simulated_per_100_flights": 100 * failed / flown if flown else None,
            }


def aircraft_rows(fitted: FittedFleet, counts: Floats, days: Floats) -> Iterator[dict[str, Any]]:
    """Yield the same for each aircraft, with its rate."""
    rates = np.array([plane.failure_rate for plane in fitted.scenario.aircraft])
    per_flight = failures_per_flight(rates, fitted.scenario.checks)
    for index, plane in enumerate(fitted.scenario.aircraft):
        if fitted.is_fitted[index]:
            yield {
                "name": plane.name,
                "failures": int(counts[index]),
                "flights": float(fitted.flights[index] * days[index]),
                "per_100_flights": float(100 * per_flight[index]),
                "failure_rate": plane.failure_rate,
            }


def trade_rows(trades: list[FittedTrade], scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Yield each trade's estimated keys, as the scenario holds them."""
    for fitted, trade in zip(trades, scenario.trades, strict=True):
        keys = {key: getattr(trade, key) for key, value in fitted.keys.items() if value is not None}
        yield {
            "name": trade.name,
            "share": fitted.share,
            "counts": fitted.counts,
            "estimated": keys,
        }


def remarks_on_log(
    log: Log, failures: list[Failure], period: Period, types: list[dict[str, Any]]
) -> Iterator[str]:
    """Yield what makes a log a doubtful record of failures."""
    days = {(failure.aircraft, failure.opened.date()) for failure in failures}
    daily = len(failures) / len({failure.aircraft for failure in failures}) / period.days
    if len(failures) >= _FEW and 1 - len(days) / len(failures) > _BUNCHED + daily:
        yield (
            "Many failures fall on a day on which their aircraft already had one, as the tasks of "
            "a planned visit do. Take such work out of the log, or give each visit one id."
        )
    outside = len(log.skipped.reasons.get(OUTSIDE, ()))
    rows = log.rows - outside
    used = sum(len(failure.entries) for failure in failures)
    if rows - used > MOST_LOST * rows:
        yield (
            f"{1 - used / rows:.0%} of the rows were skipped. If they are failures of the "
            "scenario's aircraft, the rates are too low by as much."
        )
    if len(failures) < _FEW:
        yield f"With fewer than {_FEW} failures, all these figures are rough."
    for row in types:
        if row["per_100_flights"] > 100:
            yield (
                f"The type {row['type']!r} has more failures than flights. Check the flights a "
                "day, and take planned work such as inspections out of the log."
            )
    columns = log.table.columns.keys()
    has_trades = any(entry.trade for failure in failures for entry in failure.entries)
    if "trade" not in columns and not has_trades and columns - {"aircraft", "opened", "id"}:
        yield "The log has no column trade, so its durations and crews are not used."


def remarks_on_silences(failures: list[Failure], period: Period, shop: Scenario) -> Iterator[str]:
    """Yield the aircraft that had no failure for longer than chance explains, as others failed."""
    own = defaultdict(set)  # The days of each aircraft's failures.
    fleet = defaultdict(list)  # The day of each failure in a type, in order.
    for failure in sorted(failures, key=lambda failure: failure.opened):
        own[failure.aircraft].add(failure.opened.date())
        fleet[shop.aircraft[failure.aircraft].type].append(failure.opened.date())
    sizes = Counter(plane.type for plane in shop.aircraft)
    silent = []
    for index, plane in enumerate(shop.aircraft):
        first = max(plane.in_service or date.min, period.first)
        days = sorted(own[index])
        start, end = max(pairwise([first, *days, period.last]), key=lambda gap: gap[1] - gap[0])
        others = bisect_left(fleet[plane.type], end) - bisect_right(fleet[plane.type], start)
        expected = others / max(sizes[plane.type] - 1, 1)
        if expected >= _LEAST_MISSED:
            share = (end - start) / (period.last - first)
            # The chance that its own failures, spread at random, leave so long a gap.
            by_own_record = (len(days) + 1) * (1 - share) ** len(days)
            # The chance of no failure, if rates within a type are gamma-distributed with shape 2.
            by_type = (1 + expected / 2) ** -2
            chance = min(by_own_record, by_type)
            if share > _LEAST_SILENCE and chance * len(shop.aircraft) < _FALSE_ALARM:
                silent.append(f"{plane.name!r} from {start} to {end}")
    if silent:
        listed = ", ".join(silent[:_MOST_NAMED])
        if len(silent) > _MOST_NAMED:
            listed += f", and {len(silent) - _MOST_NAMED:,} more"
        yield (
            f"While others failed, the log has nothing of {listed}. An "
            "aircraft that did not fly then gets too low a rate. If it joined the fleet late, give "
            "its in_service date in the scenario. Otherwise lower its flights_per_day."
        )


def remarks_on_times(
    failures: list[Failure], trades: list[FittedTrade], shop: Scenario, unit: str | None
) -> Iterator[str]:
    """Yield what the durations assume."""
    if not any("median_duration" in trade.keys for trade in trades):
        return
    if not shop.now and not unit:
        yield "The scenario has no dates, so its times are taken for hours. If not, give --unit."
    entries = [entry for failure in failures for entry in failure.entries if entry.trade]
    if labour := [entry for entry in entries if entry.labour]:
        lacks_crews = any(entry.crew is None for entry in labour)
        guess = ", or by the trade's mean crew where it has none" if lacks_crews else ""
        yield f"Where the log has no durations, they are a row's labour divided by its crew{guess}."
    if count := sum(entry.is_open for entry in entries):
        yield f"Jobs that are still open ({count:,}) count as lasting at least until the log's end."
    missing = sum(not entry.duration for entry in entries) / len(entries)
    if _MOST_MISSING < missing < 1:
        yield (
            f"{missing:.0%} of the rows give no duration. If those are the longer jobs, the "
            "durations are too short."
        )
    if any(entry.closed for entry in entries):
        less = ", less the time off duty" if shop.now and shop.shifts else ""
        yield (
            f"Where the log has no durations, they are the time from opened to closed{less}. "
            "That includes any wait for a crew or for parts, so they are probably too long."
        )
