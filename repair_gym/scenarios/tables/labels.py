"""The names of tables and columns, as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import Any

from ..parts import ROW_TYPES, Checks
from ..values import Unreadable, tidy

ABOUT = "repair-gym"  # The table with a saved scenario's format and name.
COLUMNS = {
    **{table: [k for k in part.model_fields if k != "needs"] for table, part in ROW_TYPES.items()},
    "checks": list(Checks.model_fields),
    ABOUT: ["format", "name"],
}
REQUIRED_COLUMNS = {
    table: [key for key in COLUMNS[table] if part.model_fields[key].is_required()]
    for table, part in ROW_TYPES.items()
}
NAME_COLUMNS = {"name", "type", "aircraft", "trade"}
FRACTIONS = {"probability", "failure_rate", *Checks.model_fields}
NEEDS = "needs."  # Before a type, it tells the type from a column of the same name.


def label_of(cell: Any) -> str:
    """Return a header cell as text."""
    if isinstance(cell, Unreadable):
        return ""
    return tidy(cell[:1000]) if isinstance(cell, str) else str(cell).removesuffix(".0")


def squash(label: str) -> str:
    """Return a label without its case, spaces and punctuation."""
    label = unicodedata.normalize("NFKC", label).casefold().replace("%", "percent")
    return re.sub(r"[\W_]", "", label)


def misspelt(label: str, names: Iterable[str], likeness: float = 0.8) -> str | None:
    """Return the name that a label looks like, if any. A unit in brackets does not count."""
    bare = squash(re.sub(r"[(\[].*|%", "", label[:100]))
    best = None
    for name in names:
        key = squash(name)
        matcher = SequenceMatcher(None, bare, key)
        if bare and sorted(bare) == sorted(key):
            return name
        if bare and matcher.quick_ratio() >= likeness and (ratio := matcher.ratio()) >= likeness:
            best, likeness = name, ratio
    return best


def table_named(name: str) -> str | None:
    """Return the table that a sheet or a file holds. Google Sheets exports "Book - table.csv"."""
    key = squash(name.rpartition(" - ")[2])
    return next((table for table in COLUMNS if squash(table) == key), None)
