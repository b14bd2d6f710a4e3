"""A hash of a scenario's facts, which follows from their declaration."""

import hashlib
import json
from typing import Any

from .facts import NAMES, Fact, facts_of, source_keys


def fingerprint(scenario: Any) -> str:
    """Return a hash of everything that an episode depends on, and of the parts' names."""
    # Stored results depend on this layout, so each kind of shop has only its own facts in it.
    has_named_visits = any(repair.visit for repair in scenario.repairs)
    facts = facts_of(scenario.is_working, scenario.has_packages, has_named_visits)
    tables = [_rows(scenario, table, facts) for table in ("trades", "aircraft", "waves", "repairs")]
    tables[-1].sort(key=lambda row: row[:2])  # Only the order within one backlog matters.
    checks = [_plain(getattr(scenario.checks, key)) for key in source_keys("checks", facts)]
    parts = [*tables, *checks]
    if scenario.is_working:
        parts.append(sorted(_rows(scenario, "shifts", facts), key=repr))
    if any(shift.every and not (shift.crew or shift.absent) for shift in scenario.shifts):
        parts.append("breaks")  # Results in which a break had no effect must not be resumed.
    rows = zip(_rows(scenario, "shifts", facts), scenario.shifts, strict=True)
    if later := [[*row, shift.since] for row, shift in rows if shift.since is not None]:
        parts.append(sorted(later, key=repr))
    if scenario.has_packages:
        parts += [_rows(scenario, "equipment", facts), _linked_ids(scenario)]
        parts += [getattr(scenario, key) for key in source_keys("", facts)]
    return hashlib.sha256(json.dumps(parts).encode("ascii")).hexdigest()[:16]


def _linked_ids(scenario: Any) -> list[str | None]:
    """Return each repair's ID if a link names it. Any other is only a label."""
    repairs = sorted(scenario.repairs, key=lambda repair: (repair.aircraft, repair.trade))
    named = {(repair.aircraft, name) for repair in repairs for name in repair.after}
    return [repair.id if (repair.aircraft, repair.id) in named else None for repair in repairs]


def _rows(scenario: Any, table: str, facts: tuple[Fact, ...]) -> list[list[Any]]:
    names = [name.partition(".")[2] for name in NAMES if name.startswith(f"{table}.")]
    keys = [*names, *source_keys(table, facts)]
    return [[_plain(getattr(row, key)) for key in keys] for row in getattr(scenario, table)]


def _plain(value: Any) -> Any:
    """Return a value in a form that is the same in every format and version."""
    if isinstance(value, float):
        return value.hex()
    if isinstance(value, dict):
        return sorted(value.items())
    return sorted(value) if isinstance(value, tuple) else value
