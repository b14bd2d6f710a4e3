"""Times as people read them: days and clock times in a dated scenario, and else plain numbers."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from .scenario import Scenario

_HALF_A_YEAR = 182  # Days.
_TIME_KEYS = (
    *("start", "end", "arrived", "not_before", "ready", "earliest", "latest", "arrives", "due"),
    *("pin", "take_off", "previous_start", "previous_end"),
)


def format_day(moment: datetime) -> str:
    """Return a day such as ``Mon 1 Mar``."""
    return f"{moment:%a} {moment.day} {moment:%b}"


def format_time(scenario: Scenario, time: int) -> str:
    """Return a time such as ``Mon 1 Mar 06:00``. One over half a year ahead has its year too."""
    if scenario.now is None:
        return str(time)
    moment = scenario.at(time)
    year = f" {moment.year}" if (moment - scenario.now).days > _HALF_A_YEAR else ""
    return f"{format_day(moment)}{year} {moment:%H:%M}"


def format_work(scenario: Scenario, length: int) -> str:
    """Return a working time. It is never in days, which could be taken for shifts."""
    if scenario.now is None:
        return str(length)
    hours, minutes = divmod(length, 60)
    if hours == 0:
        return f"{minutes} min"
    return f"{hours} h" if minutes == 0 else f"{hours} h {minutes} min"


def with_dates(scenario: Scenario, row: Mapping[str, Any]) -> dict[str, Any]:
    """Return a row for JSON. In a dated scenario, ``start`` gains ``start_at``, and so on."""
    if scenario.now is None:
        return dict(row)
    times = {key: row[key] for key in _TIME_KEYS if key in row}
    return dict(row) | {
        f"{key}_at": None if time is None else scenario.at(time).isoformat()
        for key, time in times.items()
    }
