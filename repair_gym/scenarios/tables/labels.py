"""The names of tables and columns, as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import Any

from ...model.entities import ROW_TYPES, Checks
from ...model.parsing.normalise import AIRCRAFT_NAMES, NOTE_NAMES
from ...model.parsing.value_parsers import Unreadable, tidy

ABOUT = "repair-gym"  # The table with a saved scenario's format and name.
COLUMNS = {
    **{
        table: [k for k in entity.model_fields if k != "needs"]
        for table, entity in ROW_TYPES.items()
    },
    "checks": list(Checks.model_fields),
    ABOUT: ["format", "name", "now", "unit", "bays", "notes"],
}
COLUMNS["shifts"].insert(1, "days")
COLUMNS["waves"] += ["days", "since", "until"]
# The format that added each table and column, if it is not the first.
TABLE_FORMATS = {"shifts": 2, "equipment": 3}
COLUMN_FORMATS = {
    table: dict.fromkeys((*entity.working_keys, *entity.descriptive_keys), 2)
    | dict.fromkeys(entity.package_keys, 3)
    | dict.fromkeys(entity.format_4_keys, 4)
    for table, entity in (ROW_TYPES | {"checks": Checks}).items()
} | {
    "waves": {"days": 3, "since": 4, "until": 3},
    ABOUT: {"now": 2, "unit": 2, "notes": 2, "bays": 3},
}
REQUIRED_COLUMNS = {
    table: [
        key for key, field in entity.model_fields.items() if field.is_required() and key != "needs"
    ]
    for table, entity in ROW_TYPES.items()
}
# Other names for a column, which count where no column has its own name.
SYNONYMS = {
    "repairs": dict.fromkeys(AIRCRAFT_NAMES, "aircraft"),
    ABOUT: dict.fromkeys(NOTE_NAMES, "notes"),
}
NAME_COLUMNS = {"name", "type", "aircraft", "trade"}
LIST_COLUMNS = {"after", "uses"}
TEXT_COLUMNS = NAME_COLUMNS | LIST_COLUMNS | {"id", "visit", "description", "days", "notes"}
FRACTIONS = {"probability", "parts_probability", "duration_spread", "failure_rate"}
FRACTIONS |= {"pre_flight_factor", "post_flight_factor", "wear_percent", "flights_per_day"}
NEEDS = "needs."  # Before a type, it tells the type from a column of the same name.


def label_of(cell: Any) -> str:
    """Return a header cell as text."""
    if isinstance(cell, Unreadable):
        return ""
    return tidy(cell) if isinstance(cell, str) else str(cell).removesuffix(".0")


def squash(label: str) -> str:
    """Return a label without its case, spaces and punctuation."""
    label = unicodedata.normalize("NFKC", label).casefold().replace("%", "percent")
    return re.sub(r"[\W_]", "", label)


def closest_name(label: str, names: Iterable[str], *, closely: bool = False) -> str | None:
    """Return the name that a label looks like or is short for. A unit in brackets is left out."""
    bare = squash(re.sub(r"[(\[].*|%", "", label[:100]))
    if not bare:
        return None
    best = None
    likeness = 0.9 if closely else 0.8  # The least of difflib's ratios that counts.
    for name in names:
        key = squash(name)
        is_anagram = sorted(bare) == sorted(key)
        is_abbreviation = len(bare) > 3 and key.startswith(bare)
        if is_anagram or (is_abbreviation and not closely):
            return name
        matcher = SequenceMatcher(None, bare, key)
        if matcher.quick_ratio() >= likeness and (ratio := matcher.ratio()) >= likeness:
            best, likeness = name, ratio
    return best


def table_named(name: str) -> str | None:
    """Return the table that a sheet or a file of this name holds, if any."""
    name = "aircraft" if squash(name) in AIRCRAFT_NAMES else squash(name)
    return next((table for table in COLUMNS if squash(table) == name), None)
