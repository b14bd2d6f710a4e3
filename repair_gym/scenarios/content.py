"""What a saved scenario holds, in any format: its keys in use, and its times as dates."""

from datetime import datetime, time
from typing import Any

from ..model.entities import ROW_TYPES, Checks, Trade
from ..model.fields import DURATION_KEYS, END_KEYS, TIME_KEYS, WORK_KEYS, Entity
from ..model.limits import MAX_TIME
from ..model.parsing.dates import DAY, MINUTE, WEEK, format_weekdays
from ..model.parsing.durations import format_hours, format_minutes
from ..model.scenario import Scenario

Row = dict[str, Any]
_FIRST = ("format", "name", "now", "unit", "bays", "notes")
_UNUSED = Trade.working_keys | Checks.working_keys


def content_of(scenario: Scenario) -> dict[str, Any]:
    """Return a scenario as dictionaries and lists. Dates and clock times stay objects."""
    content = scenario.model_dump(exclude_none=True)
    for table, rows in scenario._written.items():
        content[table] = [_given(row) for row in rows]
    content["checks"] = _in_use(content["checks"])
    for table in [table for table in ROW_TYPES if table in content]:
        content[table] = [_in_use(row) for row in content[table]]
        if scenario.now and table != "shifts":
            content[table] = [_dated(row, scenario) for row in content[table]]
    if scenario.now:
        # No bare number is saved, so the unit is that of what the user adds.
        content["unit"] = "hours"
        content["shifts"] = _dated_shifts(content["shifts"], scenario)
    if not scenario.shifts:
        del content["shifts"]
    return {key: content[key] for key in _FIRST if key in content} | content


def _given(row: Entity | Row) -> Row:
    if isinstance(row, Entity):
        return row.model_dump(exclude_none=True)
    return {key: value for key, value in row.items() if value} | {"needs": dict(row["needs"])}


def _in_use(row: Row) -> Row:
    """Return a row without the keys whose values make no difference."""
    unused = dict(_UNUSED)
    if "mean_duration" in row:  # Log-normal durations that are not cut off.
        unused |= {"min_duration": 1, "max_duration": MAX_TIME}
    if "absent" in row:
        unused["crew"] = 0
    return {key: value for key, value in row.items() if key not in unused or value != unused[key]}


def _dated(row: Row, scenario: Scenario) -> Row:
    """Return a row with dates for its times, and units after its durations."""
    if "until" in row:  # A wave that repeats already has that form.
        return row
    times = {key: scenario.at(row[key]) for key in TIME_KEYS.intersection(row)}
    # Format 4 warns of a workbook's 00:00 at an end, so there it is the day that is then over.
    ends = END_KEYS.intersection(row) if scenario.format >= 4 else frozenset()
    days = {key: (times[key] - MINUTE).date() for key in ends if times[key].time() == time()}
    lengths = {
        key: (format_hours if key in WORK_KEYS else format_minutes)(int(row[key]))
        for key in DURATION_KEYS.intersection(row)
    }
    return row | times | days | lengths


def _dated_shifts(shifts: list[Row], scenario: Scenario) -> list[Row]:
    """Write daily and weekly shifts by the clock, with one row for those that differ by day."""
    rows: list[tuple[Row, list[int]]] = []
    for shift in shifts:
        if shift.get("every") not in (DAY, WEEK) or shift["end"] - shift["start"] > DAY:
            rows.append((_dated(_occurrence_at_now(shift), scenario), []))
            continue
        start, end = scenario.at(shift["start"]), scenario.at(shift["end"])
        row = {key: value for key, value in shift.items() if key != "every"}
        row |= {"start": start.time(), "end": end.time()}
        if "since" in row:
            row["since"] = scenario.at(row["since"])
        days = [start.weekday()] if shift["every"] == WEEK else []
        previous_row, previous_days = rows[-1] if rows else (None, [])
        is_later_day = bool(days and previous_days) and previous_days[-1] < days[0]
        if is_later_day and row == previous_row:
            previous_days.extend(days)
        else:
            rows.append((row, days))
    return [
        {"trade": row["trade"], "days": format_weekdays(days)} | row if days else row
        for row, days in rows
    ]


def _occurrence_at_now(shift: Row) -> Row:
    """Move a repeating shift to the occurrence under way, since a later start means its first."""
    every = shift.get("every")
    if not every or shift["end"] <= every or "since" in shift:
        return shift
    return shift | {"start": shift["start"] - every, "end": shift["end"] - every}


def date_text(value: Any) -> str:
    """Return a date, a clock time or both, as a text file holds it."""
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    return f"{value:%H:%M}" if isinstance(value, time) else f"{value:%Y-%m-%d}"
