"""The records in a sheet, and the cell that each of their values came from."""

import re
from collections.abc import Sequence
from typing import Any

from ...model.errors import Findings, Keys, warn
from ...model.fields import DATE_KEYS
from ...model.parsing.numerals import parse_number
from ...model.parsing.value_parsers import read_flag
from .ambiguous_cells import warn_of_swapped_dates
from .header import Header, is_number, transpose_key_value_list
from .labels import (
    FRACTIONS,
    LIST_COLUMNS,
    NAME_COLUMNS,
    REQUIRED_COLUMNS,
    TEXT_COLUMNS,
    label_of,
    squash,
)
from .sheet import Row, Sheet

Record = dict[Keys, Any]
_TOTAL = re.compile(r"(grand|sub)?totals?|sum")
_DASHES = {"-", "–", "—"}
_MAY_NOT_APPLY = {"lands_at", "not_before", "arrives", "every", "flights_per_day"}
_MAY_NOT_APPLY |= {"due", "visit", "pin", "absent", "since", "until", "bays", "in_service"}
_FLAGS = {("started",), ("done",), ("parallel",), ("needs_bay",)}
_NOT_APPLICABLE = {"na", "n/a", "none", "null"}


class SheetTable:
    """The rows below a sheet's header. `records` holds each one's cells, by row number."""

    def __init__(self, sheet: Sheet, types: Sequence[str], findings: Findings) -> None:
        self.sheet = sheet if sheet.table in REQUIRED_COLUMNS else transpose_key_value_list(sheet)
        self._findings = findings
        self._header = Header(self.sheet, types, findings)
        self.header_row = self._header.row
        self.columns = self._header.columns
        self.records: dict[int, Record] = {}
        self._keys = {column: keys for keys, column in self.columns.items()}
        for number, row in self.sheet.rows.items():
            if self._header.row and number > self._header.row and (record := self._record(number)):
                self._check_width(self._header.row, number, row)
                self.records[number] = record
        self._leave_out_totals()
        warn_of_swapped_dates(self._columns_of_dates())
        self._warn_of_lost_zeros()

    def location(self, row: int, keys: Keys) -> str:
        """Name the cell that holds a value of a row."""
        return self.sheet.location(row, self.columns.get(keys), str(keys[-1]) if keys else "")

    def setting(self, key: str) -> Any:
        """Return a value from a table of one row, or None."""
        return next(iter(self.records.values()), {}).get((key,))

    def _record(self, number: int) -> Record:
        """Return a row's known cells by key, or nothing if the row holds no data."""
        row = self.sheet.rows[number]
        record = {self._keys[at]: cell for at, cell in row.items() if at in self._keys}
        for at, text in self.sheet.shown.get(number, {}).items():
            if (keys := self._keys.get(at)) in record and keys[0] in TEXT_COLUMNS:
                record[keys] = text
        is_header = len(record) > 1 and all(
            isinstance(cell, str) and not is_number(cell) and self._header.meaning(cell) == keys
            for keys, cell in record.items()
        )
        if record.keys() <= _FLAGS and all(map(_is_no, record.values())):
            return {}
        if is_header:  # A header may be repeated, as on each page of a printout.
            return {}
        return {keys: cell for keys, cell in record.items() if not _means_nothing(keys, cell)}

    def _columns_of_dates(self) -> dict[str, list[Any]]:
        return {
            self.sheet.location(None, column, str(keys[0])): [
                record[keys] for record in self.records.values() if keys in record
            ]
            for keys, column in self.columns.items()
            if keys[0] in DATE_KEYS
        }

    def _warn_of_lost_zeros(self) -> None:
        """Warn if an aircraft has the ID 1.1 twice, as a number. One was probably typed as 1.10."""
        if (column := self.columns.get(("id",))) is None:
            return
        first_rows: dict[tuple[Any, float], int] = {}
        for number, record in self.records.items():
            cell = self.sheet.rows[number].get(column)
            if not isinstance(cell, float) or cell.is_integer():
                continue
            first = first_rows.setdefault((record.get(("aircraft",)), cell), number)
            if first != number:
                warn(
                    self.location(number, ("id",)),
                    f"Is the same number as the id in row {first}, since a spreadsheet takes "
                    f"{cell}0 for {cell}. If they should differ, format the column as text and "
                    "retype them.",
                )
                return

    def _check_width(self, header: int, number: int, row: Row) -> None:
        """Catch a comma in a number or a list that has pushed a CSV row to the right."""
        width = self.sheet.widths.get(header, 0)
        if self.sheet.widths.get(number, 0) <= width:
            return
        has_commas = self.sheet.separator == ","
        reads_format_3 = self.sheet.version.read >= 3
        lists = [at for keys, at in self.columns.items() if keys[0] in LIST_COLUMNS and at in row]
        beyond = any(is_number(cell) for column, cell in row.items() if column > width)
        split = any(
            keys[0] in FRACTIONS and all(row.get(at, "").isdigit() for at in (column, column + 1))
            for keys, column in self.columns.items()
        )
        list_runs_on = reads_format_3 and any(at + 1 in row for at in lists)
        overflows = has_commas and max(row) > width
        if list_runs_on or (lists and overflows):
            message = 'Has more cells than the header. Put a list in quotes, as in "a, b".'
            self._findings.append((self.sheet.location(number), message))
        elif has_commas and (beyond or split):
            message = "Has more cells than the header. Write numbers without commas, as in 0.5."
            self._findings.append((self.sheet.location(number), message))

    def _leave_out_totals(self) -> None:
        if self.sheet.table not in REQUIRED_COLUMNS or len(self.records) < 2:
            return
        *others, last = self.records
        row = self.sheet.rows[last]
        record = self.records[last]
        if not _TOTAL.fullmatch(squash(label_of(row[min(row)]))):
            return
        required = REQUIRED_COLUMNS[self.sheet.table]
        if self.sheet.table == "waves" or any((key,) not in record for key in required):
            if not is_number(record.get(("start",))):
                warn(self.sheet.location(last), "This row of totals is ignored.")
                del self.records[last]
        elif self.sheet.table == "trades":
            crews = [_capacity(self.records[number]) for number in others]
            if sum(crews) == _capacity(record):
                message = "Looks like a row of totals. Delete it, or rename the trade."
                self._findings.append((self.sheet.location(last), message))


def _is_no(cell: Any) -> bool:
    try:
        return not read_flag(cell)
    except ValueError:
        return False


def _capacity(record: Record) -> float:
    capacity = parse_number(str(record.get(("capacity",))))
    return 0 if capacity is None else capacity


def _means_nothing(keys: Keys, cell: Any) -> bool:
    if keys[0] in NAME_COLUMNS or not isinstance(cell, str):
        return False
    return cell.strip() in _DASHES or (
        keys[0] in _MAY_NOT_APPLY and cell.strip().lower() in _NOT_APPLICABLE
    )
