"""The values in which two scenarios with the same rows differ, as a file would hold them."""

from typing import Any

from ...model import Scenario
from ...model.parsing.numerals import parse_number
from ..content import content_of

# For each table, the new values in each row, by its position. None removes a value.
Changes = dict[str, dict[int, dict[str, Any]]]
TOP = ""  # Stands for the keys at the top of a scenario, as if they were a table of one row.
_RANGES = {"min_duration": "max_duration", "min_crew": "max_crew"}


def changes_between(old: Scenario, new: Scenario) -> Changes:
    """Return what differs in the trades, the aircraft, the checks and the format."""
    before, after = content_of(old), content_of(new)
    changes: Changes = {}
    for table in ("trades", "aircraft"):
        pairs = enumerate(zip(before[table], after[table], strict=True))
        changes[table] = {index: _differences(*pair) for index, pair in pairs if pair[0] != pair[1]}
    if old.checks != new.checks:  # All are spelt out, since the rates mean nothing without them.
        changes["checks"] = {0: after["checks"] | _differences(before["checks"], after["checks"])}
    if new.format > 1:  # No fitted key needs more, and 3 would switch on a table's own columns.
        changes[TOP] = {0: {"format": 2}}
    return {table: rows for table, rows in changes.items() if rows}


def is_first_format(stated: Any) -> bool:
    """Tell whether a file states format 1. Any other that it states is left as it is."""
    return parse_number(str(stated)) == 1


def _differences(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    changed = {key for key in old | new if old.get(key) != new.get(key)}
    for ends in _RANGES.items():  # One end's default may depend on the other.
        if changed.intersection(ends):
            changed.update(ends)
    return {key: new.get(key) for key in new | old if key in changed}
