"""Finding a table's header, and what each column below it holds."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from ...errors import suggest
from ...model import Repair
from ...model.errors import Findings, Keys, warn
from ...model.parsing.normalise import NOTE_NAMES
from ...model.parsing.numerals import ambiguous_mark, parse_number
from ...model.parsing.value_parsers import Unreadable, show
from .labels import (
    ABOUT,
    COLUMN_FORMATS,
    COLUMNS,
    NEEDS,
    REQUIRED_COLUMNS,
    SYNONYMS,
    label_of,
    misspelt,
    squash,
)
from .sheet import HEADER_ROWS, Sheet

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
        self._sheet, self._findings, self._types = sheet, findings, types
        self._since = dict.fromkeys(COLUMNS[sheet.table], 1) | COLUMN_FORMATS[sheet.table]
        self._keys = {squash(k): k for k, n in self._since.items() if n <= sheet.version.read}
        self._type_names = {name.casefold(): name for name in types}
        alike: dict[str, list[str]] = {}
        for name in types:
            alike.setdefault(squash(name), []).append(name)
        self._loose_types = {key: names[0] for key, names in alike.items() if key and not names[1:]}
        self.columns: dict[Keys, int] = {}
        self.row = max(islice(sheet.rows, HEADER_ROWS), key=self._score, default=None)
        if self.row is None or not self._score(self.row)[0]:
            self.row = None
            names = ", ".join(self._keys.values())
            findings.append((sheet.place(), f"Has no header. Add a row with the columns {names}."))
            return
        self._add_synonyms(self.row)
        unknown = self._match(self.row)
        meant = self._judge(self.row, unknown)
        self._remark_on_later_keys(self.row)
        for key in REQUIRED_COLUMNS.get(sheet.table, ()):
            if (key,) not in self.columns and key not in meant:
                findings.append((sheet.place(self.row), f"Has no column {key!r}. Add it."))

    def meaning(self, cell: Any) -> Keys | None:
        """Return the key that a header cell names."""
        label = label_of(cell)
        folded, squashed = label.casefold(), squash(label)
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
                self._findings.append((self._sheet.place(row, column), message))
        return unknown

    def _judge(self, row: int, unknown: dict[int, str]) -> set[str]:
        """Report each unknown column, and return the keys that misspelt ones stand for."""
        sheet, meant = self._sheet, set()
        filled, numeric = self._contents_below(row)
        present = [str(keys[-1]) for keys in self.columns]
        known = [key for key in self._keys.values() if self._since[key] <= sheet.version.stated]
        absent = [name for name in (*known, *self._types) if name not in present]
        later = {squash(key): key for key in self._since if key not in known}
        columns = sorted(unknown.keys() | (filled - sheet.rows[row].keys()))
        # Those with numbers come first, so that the limit never hides a mistake.
        for column in sorted(columns, key=lambda at: at not in numeric)[:_MOST_REPORTED]:
            label, place = unknown.get(column, ""), sheet.place(row, column)
            what = f"Unknown column {show(label)}" if label else "A column without a header"
            if squash(label) in NOTE_NAMES:
                continue
            if key := later.get(squash(label)):
                warn(place, f"The column {key!r} {sheet.version.ignored(self._since[key])}")
            elif (
                like := misspelt(label, absent)
            ) in Repair.descriptive_keys:  # No plan rests on it.
                warn(place, f"{what} is ignored. To have it read, head it {like!r}.")
            elif like:
                meant.add(like)
                self._findings.append((place, f"{what}. Did you mean {like!r}?"))
            elif like := self._key_in_other_tools(label):
                warn(place, f"{what} is ignored. {self._how_to_have_read(like)}")
            elif like := misspelt(label, known, closely=True):
                self._findings.append((place, f"{what} looks like a second {like!r}. Keep one."))
            elif sheet.table != "waves" or column not in numeric:
                like = misspelt(label, (key for key in later.values() if key not in present))
                hint = f" Format {self._since[like]} has a column {like!r}." if like else ""
                warn(place, f"{what} is ignored.{hint}")
            elif self._types:  # Without any, the mistake lies in the aircraft.
                message = f"{what} holds numbers, but no aircraft has that type."
                remedy = f"Remove it, or name a type. {suggest(label, self._types)}"
                self._findings.append((place, f"{message} {remedy}"))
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
                    sheet.place(header, column), f"The column {key!r} {sheet.version.newly_read()}"
                )

    def _contents_below(self, header: int) -> tuple[set[int], set[int]]:
        """Return the columns that are not known and hold anything, and those with numbers."""
        known, filled, numeric = set(self.columns.values()), set[int](), set[int]()
        for number, row in self._sheet.rows.items():
            for column in row.keys() - known - numeric if number > header else ():
                if not isinstance(row[column], Unreadable):
                    filled.add(column)
                if is_number(row[column]):
                    numeric.add(column)
        return filled, numeric
