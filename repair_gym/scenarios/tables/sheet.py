"""The cells of one sheet or CSV file, before anything is known of what they mean."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...errors import InputError
from ...model.limits import MAX_LIST_TEXT, MAX_NOTES, MAX_ROWS, MAX_TEXT, NEWEST_FORMAT
from ...model.parsing.value_parsers import UNTICKED, tidy
from ...model.validation.collect import too_many_rows
from ..input_limits import MAX_KEYS, MAX_VALUES
from .labels import ABOUT

Row = dict[int, Any]
HEADER_ROWS = 100  # The header is among this many rows that are not empty.


class Percentage(str):
    """A number that a workbook shows as a percentage. Nobody typed its decimal mark."""


class FormatVersions(NamedTuple):
    """The format that some tables state, and the latest whose tables and columns are read."""

    stated: int = NEWEST_FORMAT
    read: int = NEWEST_FORMAT

    def ignored(self, since: int) -> str:
        """Return what to say of a table or a column of a format that is not read."""
        return f"is ignored. To have it read, state format {since} in the table {ABOUT!r}."

    def newly_read(self) -> str:
        """Return what to say of one that is read, although it is later than the stated format."""
        return (
            f"is read, although format {self.stated} ignored it. If that is meant, state format "
            f"{self.read} in the table {ABOUT!r}. If not, rename it."
        )


@dataclass
class Sheet:
    """The cells that are not empty, by row and column. Both count from 1."""

    source: str
    table: str
    rows: dict[int, Row] = field(default_factory=dict)
    name: str = ""  # The sheet's or the file's own.
    separator: str | None = None
    widths: dict[int, int] = field(default_factory=dict)  # A CSV row's fields, empty ones too.
    sideways: bool = False  # Rows and columns are swapped.
    cells: int = 0
    version: FormatVersions = field(default_factory=FormatVersions)
    # What a workbook's number formats make of its numbers, such as 1.10 of 1.1, by row and column.
    shown: dict[int, dict[int, str]] = field(default_factory=dict)

    def as_shown(self, number: int) -> Row:
        """Return a row with each formatted number as its text, which is how names are read."""
        shown = self.shown.get(number)
        row = self.rows[number]
        return {at: shown.get(at, cell) for at, cell in row.items()} if shown else row

    def add_row(self, number: int, cells: Row) -> None:
        """Keep a row's cells, and refuse a sheet as soon as it is past a limit."""
        longest = MAX_NOTES if self.table == ABOUT else MAX_TEXT
        if self.table in ("trades", "repairs") and self.version.read >= 3:
            longest = MAX_LIST_TEXT
        cells = {at: _cut(cell, longest) for at, cell in cells.items() if not _is_blank(cell)}
        if not cells or (self.table in MAX_ROWS and all(map(is_unticked, cells.values()))):
            return
        self.rows[number] = cells
        self.count(sum(1 + len(c) // MAX_TEXT if type(c) is str else 1 for c in cells.values()))
        if len(cells) > MAX_KEYS:
            raise InputError(f"{self.location(number)}: Is past the limit of {MAX_KEYS:,} columns.")
        if self.table in MAX_ROWS and len(self.rows) > MAX_ROWS[self.table] + 2 * HEADER_ROWS:
            raise InputError(f"{self.source}: {too_many_rows(self.table)}")

    def count(self, cells: int) -> None:
        """Charge some cells to the sheet's limit."""
        self.cells += cells
        if self.cells > MAX_VALUES:
            raise InputError(f"{self.source}: Has more than the limit of {MAX_VALUES:,} cells.")

    def location(self, row: int | None = None, column: int | None = None, key: str = "") -> str:
        """Name a cell, a row or a column as a spreadsheet program does."""
        if self.sideways:
            row, column = column, row
        parts = [self.source]
        if row:
            parts.append(f"row {row}")
        if column:
            parts.append(f"column {_letters(column)}")
        return ", ".join(parts) + (f" ({key[:60]})" if key else "")


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell[:MAX_TEXT]))


def _cut(cell: Any, longest: int) -> Any:
    """Keep one character more than is allowed, so that a text that is too long still shows."""
    return cell[: longest + 1] if isinstance(cell, str) and len(cell) > longest else cell


def is_unticked(cell: Any) -> bool:
    """Tell whether a cell is an empty checkbox. A column of them often runs on below the data."""
    return cell is False or (isinstance(cell, str) and cell.strip().lower() in UNTICKED)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
