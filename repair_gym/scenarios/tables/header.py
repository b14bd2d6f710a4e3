"""Finding a table's header, and what each column below it holds.

People also write a table of one record as a list of keys and values, with its header down the
side. `transpose_key_value_list` turns such a sheet round before its header is looked for.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ...errors import suggest
from ...model import Repair
from ...model.errors import Findings, Keys, warn
from ...model.parsing.dates import is_date
from ...model.parsing.durations import read_unit
from ...model.parsing.normalise import NOTE_NAMES
from ...model.parsing.numerals import ambiguous_mark, parse_number
from ...model.parsing.value_parsers import Unreadable, read_flag, show
from .labels import (
    ABOUT,
    COLUMN_FORMATS,
    COLUMNS,
    NEEDS,
    REQUIRED_COLUMNS,
    SYNONYMS,
    closest_name,
    label_of,
    squash,
)
from .sheet import HEADER_ROWS, Row, Sheet

_MOST_REPORTED = 100  # Unknown columns.
# What project tools call our columns. Reading them unasked would change what a stored file means.
_NAMES_IN_OTHER_TOOLS = {
    "after": re.compile(r"predecessor|^preds?$|dependson|dependenc|blockedby|vorgänger"),
    "done": re.compile(r"^(percent)?(work)?(completed?|finished)(percent)?$"),
}


def is_number(cell: Any) -> bool:
    """Tell whether a cell holds a number, however it is written."""
    if isinstance(cell, str):
        return parse_number(cell.strip().removesuffix("%")) is not None or bool(
            ambiguous_mark(cell)
        )
    return isinstance(cell, int | float) and not isinstance(cell, bool)


class Header:
    """The row that names the most known columns, and those columns.

    Attributes
    ----------
    row
        Its number, or None if no row names any.
    columns
        The column of each key, such as ``("start",)`` or ``("needs", "fighter")``.
    """

    def __init__(self, sheet: Sheet, types: Sequence[str], findings: Findings) -> None:
        self._sheet = sheet
        self._findings = findings
        self._types = types
        # The format that added each of the table's keys.
        self._since = dict.fromkeys(COLUMNS[sheet.table], 1) | COLUMN_FORMATS[sheet.table]
        self._keys = {squash(k): k for k, n in self._since.items() if n <= sheet.version.read}
        self._type_names = {name.casefold(): name for name in types}
        alike: dict[str, list[str]] = {}
        for name in types:
            alike.setdefault(squash(name), []).append(name)
        self._loose_types = {
            key: names[0] for key, names in alike.items() if key and len(names) == 1
        }
        self.columns: dict[Keys, int] = {}
        self.row = max(islice(sheet.rows, HEADER_ROWS), key=self._score, default=None)
        if self.row is None or not self._score(self.row)[0]:
            self.row = None
            names = ", ".join(self._keys.values())
            findings.append(
                (sheet.location(), f"Has no header. Add a row with the columns {names}.")
            )
            return
        self._add_synonyms(self.row)
        unknown = self._match(self.row)
        meant = self._judge(self.row, unknown)
        self._remark_on_later_keys(self.row)
        for key in REQUIRED_COLUMNS.get(sheet.table, ()):
            if (key,) not in self.columns and key not in meant:
                findings.append((sheet.location(self.row), f"Has no column {key!r}. Add it."))

    def meaning(self, cell: Any) -> Keys | None:
        """Return the key that a header cell names."""
        label = label_of(cell)
        folded = label.casefold()
        squashed = squash(label)
        if folded.startswith(NEEDS) and (name := self._type_names.get(folded[len(NEEDS) :])):
            return "needs", name
        if squashed in self._keys:
            return (self._keys[squashed],)
        if name := self._type_names.get(folded) or self._loose_types.get(squashed):
            return "needs", name
        return None

    def _add_synonyms(self, row: int) -> None:
        labels = {squash(label_of(cell)) for cell in self._sheet.rows[row].values()}
        synonyms = SYNONYMS.get(self._sheet.table, {})
        self._keys |= {
            other: key for other, key in synonyms.items() if key not in labels and key in self._keys
        }

    def _score(self, row: int) -> tuple[int, int]:
        """Return how many of the table's own keys a row names, and how many with the types too."""
        found = {keys for keys in map(self.meaning, self._sheet.as_shown(row).values()) if keys}
        return sum(len(keys) == 1 for keys in found), len(found)

    def _match(self, row: int) -> dict[int, str]:
        """Assign the known columns, and return the labels of the others."""
        unknown = {}
        for column, cell in self._sheet.as_shown(row).items():
            if not (keys := self.meaning(cell)):
                unknown[column] = label_of(cell)
            elif self.columns.setdefault(keys, column) != column:
                is_type = keys[0] != "needs" and str(keys[0]) in self._type_names
                remedy = f"Head the type's column '{NEEDS}{keys[0]}'." if is_type else "Keep one."
                message = f"Duplicate column {keys[-1]!r}. {remedy}"
                self._findings.append((self._sheet.location(row, column), message))
        return unknown

    def _judge(self, row: int, unknown: dict[int, str]) -> set[str]:
        """Report each unknown column, and return the keys that misspelt ones stand for."""
        sheet = self._sheet
        meant = set()
        filled, numeric = self._contents_below(row)
        present = [str(keys[-1]) for keys in self.columns]
        known = [key for key in self._keys.values() if self._since[key] <= sheet.version.stated]
        absent = [name for name in (*known, *self._types) if name not in present]
        later = {squash(key): key for key in self._since if key not in known}
        columns = sorted(unknown.keys() | (filled - sheet.rows[row].keys()))
        # Those with numbers come first, so that the limit never hides a mistake.
        for column in sorted(columns, key=lambda at: at not in numeric)[:_MOST_REPORTED]:
            label = unknown.get(column, "")
            location = sheet.location(row, column)
            what = f"Unknown column {show(label)}" if label else "A column without a header"
            if squash(label) in NOTE_NAMES:
                continue
            like = closest_name(label, absent)
            if key := later.get(squash(label)):
                warn(location, f"The column {key!r} {sheet.version.ignored(self._since[key])}")
            elif like in Repair.descriptive_keys:  # No plan rests on it.
                warn(location, f"{what} is ignored. To have it read, head it {like!r}.")
            elif like:
                meant.add(like)
                self._findings.append((location, f"{what}. Did you mean {like!r}?"))
            elif like := self._key_in_other_tools(label):
                warn(location, f"{what} is ignored. {self._how_to_have_read(like)}")
            elif like := closest_name(label, known, closely=True):
                self._findings.append((location, f"{what} looks like a second {like!r}. Keep one."))
            elif sheet.table != "waves" or column not in numeric:
                like = closest_name(label, (key for key in later.values() if key not in present))
                hint = f" Format {self._since[like]} has a column {like!r}." if like else ""
                warn(location, f"{what} is ignored.{hint}")
            elif self._types:  # Without any, the mistake lies in the aircraft.
                message = f"{what} holds numbers, but no aircraft has that type."
                remedy = f"Remove it, or name a type. {suggest(label, self._types)}"
                self._findings.append((location, f"{message} {remedy}"))
        return meant

    def _key_in_other_tools(self, label: str) -> str | None:
        """Return the key that project tools know by this label, if the table lacks that column."""
        for key, names in _NAMES_IN_OTHER_TOOLS.items():
            if key in self._since and (key,) not in self.columns and names.search(squash(label)):
                return key
        return None

    def _how_to_have_read(self, key: str) -> str:
        advice = f"To have it read, head it {key!r}"
        if self._since[key] > self._sheet.version.read:
            return f"{advice}, and state format {self._since[key]} in the table {ABOUT!r}."
        return f"{advice}."

    def _remark_on_later_keys(self, header: int) -> None:
        sheet = self._sheet
        for (key, *_), column in self.columns.items():
            if self._since.get(str(key), 1) > sheet.version.stated and any(
                column in row for number, row in sheet.rows.items() if number > header
            ):
                warn(
                    sheet.location(header, column),
                    f"The column {key!r} {sheet.version.newly_read()}",
                )

    def _contents_below(self, header: int) -> tuple[set[int], set[int]]:
        """Return the columns that are not known and hold anything, and those with numbers."""
        known = set(self.columns.values())
        filled: set[int] = set()
        numeric: set[int] = set()
        for number, row in self._sheet.rows.items():
            if number <= header:
                continue
            for column in row.keys() - known - numeric:
                if not isinstance(row[column], Unreadable):
                    filled.add(column)
                if is_number(row[column]):
                    numeric.add(column)
        return filled, numeric


def transpose_key_value_list(sheet: Sheet) -> Sheet:
    """Turn a list of keys and values, one pair in each row, into a header with one row below it."""
    rows = dict(list(sheet.rows.items())[:HEADER_ROWS])
    names = set(map(squash, COLUMNS[sheet.table]))
    # The cells that look like keys, and then those of them that have a value to their right.
    keys = [
        (number, column)
        for number, row in rows.items()
        for column, cell in list(row.items())[:10]
        if closest_name(label_of(cell), COLUMNS[sheet.table])
    ]
    pairs = [(row, column) for row, column in keys if _is_value(rows[row].get(column + 1))]
    if keys and len({squash(label_of(c)) for c in rows[keys[0][0]].values()} & names) > 1:
        return sheet  # Its first row of keys is a header.
    if not pairs and len({row for row, _ in keys}) <= len({column for _, column in keys}):
        return sheet
    # The column of the keys is the one that has the most, and likewise that of the values.
    left = Counter(column for _, column in pairs or keys).most_common(1)[0][0]
    numbers = Counter(
        column
        for row in dict.fromkeys(row for row, _ in keys)
        for column, cell in sorted(rows[row].items())
        if column > left and is_number(cell)
    )
    right = numbers.most_common(1)[0][0] if numbers else left + 1
    listed = {
        number: row
        for number, row in rows.items()
        if left in row and ((number, left) in keys or is_number(row.get(right)))
    }
    if sheet.separator == ",":
        listed = {number: _rejoin(row, right) for number, row in listed.items()}
    turned = {at: {n: row[at] for n, row in listed.items() if at in row} for at in (left, right)}
    shown = {right: {n: row[right] for n, row in sheet.shown.items() if right in row}}
    return replace(sheet, rows=turned, shown=shown, widths={}, sideways=True)


def _is_value(cell: Any) -> bool:
    """Tell whether a cell can be no key, because it is a number, a date, a yes or no, or a unit."""
    for read in (read_flag, read_unit):
        with suppress(ValueError):
            read(cell)
            return True
    return is_number(cell) or is_date(cell)


def _rejoin(row: Row, column: int) -> Row:
    """Mark a number such as 2,5 that the separator has cut in two."""
    if row.get(column, "").isdigit() and row.get(column + 1, "").isdigit():
        return row | {column: Unreadable("Is followed by a second number. Write it as in 0.5.")}
    return row
