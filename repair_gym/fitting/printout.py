"""A fit's report, as plain text."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

from ..model import Checks, Scenario
from ..model.parsing.durations import format_minutes
from ..terminal import format_table, printable
from .entries import Log
from .work import LEAST_REPAIRS

Row = dict[str, Any]
_MOST_AIRCRAFT = 20


def printout(fit: Row, log: Log, original: Scenario) -> str:
    """Return the report on a fit, which is given as `Fit.to_dict` has it."""
    blocks = [
        _paragraph(_what_was_read(fit["log"])),
        _listed("Skipped:", log.skipped.lines()),
        _listed("Counted as failures, but not used in full:", log.ignored.lines()),
        *_types(fit),
        *_aircraft(fit["aircraft"]),
        _listed("Checks:", _checks(original.checks, Checks(**fit["checks"]))),
        *_trades(fit["trades"], is_dated=bool(original.now)),
        *_check(fit["check"]),
        _listed("Take note:", fit["remarks"]),
    ]
    return "\n\n".join(filter(None, blocks))


def _paragraph(text: str, first: str = "", rest: str = "") -> str:
    wrapper = textwrap.TextWrapper(100, first, rest, break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(printable(text))


def _listed(title: str, lines: Iterable[str]) -> str:
    items = [_paragraph(line, "- ", "  ") for line in lines]
    return "\n".join([title, *items]) if items else ""


def _what_was_read(log: Row) -> str:
    columns = [
        key
        + (f" from {label!r}" if label.lower() != key else "")
        + (f" (bare numbers are {log['units'][key]})" if key in log["units"] else "")
        for key, label in log["columns"].items()
    ]
    return (
        f"Used {log['rows_used']:,} of the {log['rows']:,} rows in {log['file']}. They make "
        f"{log['failures']:,} failures in the {log['days']:,} days from {log['since']} to "
        f"{log['until']}. The columns read are {', '.join(columns)}."
    )


def _types(fit: Row) -> Iterator[str]:
    yield _paragraph(
        f"Failures of each type. The flights come from {' and '.join(fit['log']['flights_from'])}. "
        "The last column is from a simulation of the fitted shop."
    )
    header = ["type", "aircraft", "failures", "flights", "per 100 flights", "simulated"]
    rows = [
        [
            *(row["type"], row["aircraft"], f"{row['failures']:,}", f"{row['flights']:,.0f}"),
            *(_figure(row[key]) for key in ("per_100_flights", "simulated_per_100_flights")),
        ]
        for row in fit["types"]
    ]
    yield format_table(header, rows)


def _aircraft(aircraft: list[Row]) -> Iterator[str]:
    title = "Each aircraft's rate, drawn toward its type's."
    if len(aircraft) > _MOST_AIRCRAFT:
        title += f" These are the 10 highest of {len(aircraft):,}."
        aircraft = sorted(aircraft, key=lambda row: -row["failure_rate"])[:10]
    yield title
    rows = [
        [
            *(row["name"], row["failures"], f"{row['flights']:,.0f}"),
            *(_figure(row["per_100_flights"]), row["failure_rate"]),
        ]
        for row in aircraft
    ]
    yield format_table(["aircraft", "failures", "flights", "per 100 flights", "failure_rate"], rows)


def _checks(old: Checks, new: Checks) -> Iterator[str]:
    factors = f"{new.pre_flight_factor:g} before a flight and {new.post_flight_factor:g} after it"
    if old.pre_flight_factor == new.pre_flight_factor:
        yield f"The factors stay at {factors}. A log does not tell which check found a fault."
    else:
        yield f"The factors are now {factors}. The old ones could not give so many failures."
    if old.wear_percent:
        yield (
            f"wear_percent is now 0, not {old.wear_percent:g}. The log's rates already hold the "
            "fleet's wear, and would otherwise grow with each flight."
        )
    if old.parked != new.parked:
        yield "parked is now false, so that an aircraft can fail only when it is drawn to fly."


def _trades(trades: list[Row], is_dated: bool) -> Iterator[str]:
    if not any(trade["estimated"] for trade in trades):
        yield "The log tells too little of the trades, so they stay as they were."
        return
    yield _paragraph(
        "Future repairs. In brackets is the number of repairs that a figure rests on. With fewer "
        f"than {LEAST_REPAIRS}, the scenario's own is kept."
    )
    header = ["trade", "share of failures", "probability", "durations", "spread", "crew"]
    yield format_table(header, [_trade(trade, is_dated) for trade in trades])


def _trade(trade: Row, is_dated: bool) -> list[str]:
    keys = trade["estimated"]
    counts = trade["counts"]
    times = {k: _length(v, is_dated) for k, v in keys.items() if k.endswith("_duration")}
    durations = crew = "kept"
    if "median_duration" in keys:
        durations = f"median {times['median_duration']}, mean {times['mean_duration']}"
    elif times:
        durations = f"{times['min_duration']} to {times['max_duration']}"
    if "min_crew" in keys:
        crew = " to ".join(dict.fromkeys(str(keys[end]) for end in ("min_crew", "max_crew")))
    return [
        trade["name"],
        "" if trade["share"] is None else f"{trade['share']:.0%} ({counts['repairs']:,})",
        str(keys.get("probability", "kept")),
        f"{durations} ({counts['durations']:,})",
        f"{keys.get('duration_spread', 'kept')} ({counts['spread']:,})",
        f"{crew} ({counts['crews']:,})",
    ]


def _check(check: Row | None) -> Iterator[str]:
    if check is None:
        yield "The log is too short to check the fit on its last part."
        return
    yield _paragraph(
        f"A check on the last quarter of the log, {check['since']} to {check['until']}, with rates "
        "that were fitted to the first three alone."
    )
    rows = [
        [
            *(row["group"], f"{row['foreseen']:,.0f}", f"{row['low']:,} to {row['high']:,}"),
            f"{row['seen']:,}",
            f"{row['foreseen'] / row['seen'] - 1:+.0%}" if row["seen"] else "",
        ]
        for row in check["groups"]
    ]
    yield format_table(["aircraft", "foreseen", "95% range", "seen", "error"], rows)
    fleet = check["groups"][0]
    if not fleet["low"] <= fleet["seen"] <= fleet["high"]:
        yield _paragraph(
            "The fleet's number lies outside its range, so the flying or the rates changed during "
            "the log. To fit only the recent past, give --since."
        )


def _length(value: float, is_dated: bool) -> str:
    return format_minutes(int(value)) if is_dated else f"{value:g}"


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
