"""An evaluation's summary as a table for people."""

import math
from typing import Any

from ..presentation.table import Cell
from ..terminal import format_table, printable
from .scores import Scores


def summary_text(results: Scores) -> str:
    """Return the table, with a line that says what it is of."""
    request = results.request
    first = results.summary.iloc[0]
    waves = f"the first {request.first_waves} waves" if request.first_waves else "all waves"
    scenarios = results.episodes["scenario"].nunique()
    intervals = (
        "Too few episodes for intervals."
        if math.isnan(first["coverage_low"])
        else "Brackets hold 95% intervals."
    )
    groups = {label: group for label, group in request.groups.items() if label in results.agents}
    lines = [
        f"Mean coverage of {waves}; {_count(first['episodes'], 'episode')} for each agent, "
        f"on {_count(scenarios, 'scenario')}{'' if results.is_complete else ' (unfinished)'}.",
        intervals,
        *group_notes(groups),
        *illegal_notes(results),
    ]
    return "\n".join([_table(results), *map(printable, lines)])


def group_notes(groups: dict[str, list[str]]) -> list[str]:
    """Return a sentence for each group."""
    return [
        f"{label} is the mean of {len(members)} members, and its intervals cover how much they "
        "differ."
        for label, members in groups.items()
    ]


def illegal_notes(results: Scores) -> list[str]:
    """Return a sentence for each agent that made illegal picks."""
    notes = []
    for row in results.summary.to_dict("records"):
        share = row.get("illegal_share", 0)
        if share == 0:
            continue
        amount = f"{share:.1%}" if share >= 0.001 else "under 0.1%"
        notes.append(
            f"{row['agent']}: {amount} of its picks were illegal, and counted as waiting. Does it "
            "read the action mask?"
        )
    return notes


def interval_cell(row: Any, name: str, style: str) -> Cell:
    """Return a row's figure, with the interval in its `_low` and `_high`. NaN is a dash."""
    value, low, high = row[name], row[f"{name}_low"], row[f"{name}_high"]
    interval = "" if math.isnan(low) else f"[{low:{style}}, {high:{style}}]"
    return Cell("–") if math.isnan(value) else Cell(f"{value:{style}}", interval, value)


def format_seconds(seconds: float) -> str:
    """Return a time with about three digits."""
    if seconds >= 1:
        return f"{seconds:.1f} s"
    if seconds >= 0.1:
        return f"{seconds * 1000:.0f} ms"
    if seconds >= 0.01:
        return f"{seconds * 1000:.1f} ms"
    return f"{seconds * 1000:.2f} ms"


def _table(results: Scores) -> str:
    header = ["agent", "coverage", f"vs {results.agents[0]}", "relative", "a decision", "fallbacks"]
    rows = []
    for index, row in enumerate(results.summary.to_dict("records")):
        is_reference = index == 0
        has_ratio = not is_reference and not math.isnan(row["relative"])
        rows.append(
            [
                row["agent"],
                interval_cell(row, "coverage", ".3f"),
                "" if is_reference else interval_cell(row, "difference", "+.3f"),
                format(row["relative"], "+.1%") if has_ratio else "",
                format_seconds(row["seconds_per_decision"]),
                row["fallbacks"],
            ]
        )
    return format_table(header, rows)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
