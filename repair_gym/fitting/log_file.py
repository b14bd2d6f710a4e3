"""Finding a log's table in a CSV file or a workbook, and the columns that hold each key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..errors import InputError, check_choice, suggest
from ..model.errors import refusal, warn
from ..model.parsing.durations import unit_named_in
from ..model.parsing.normalise import AIRCRAFT_NAMES
from ..scenarios.tables.csv_folder import read_csv
from ..scenarios.tables.labels import closest_name, label_of, squash
from ..scenarios.tables.sheet import HEADER_ROWS, Row, Sheet
from ..scenarios.tables.workbook import read_sheets

KEYS = ("aircraft", "opened", "id", "trade", "duration", "closed", "estimate", "crew", "labour")
REQUIRED = KEYS[:2]
DATES = ("opened", "closed")  # Their clock times may stand in a second column.
_LABOUR = ("labour", "labor", "labour hours", "labor hours", "man hours", "person hours")
_NAMES = {"aircraft": ("aircraft", *AIRCRAFT_NAMES), "labour": _LABOUR}
_BRACKETS = re.compile(r"[(\[].*")


@dataclass
class LogTable:
    """A log's cells. `columns` holds the column of each key, or two for a date and a time."""

    path: Path
    sheet: Sheet
    header: int
    columns: dict[str, list[int]]

    def label(self, key: str) -> str:
        """Return the header of a key's column."""
        return "+".join(label_of(self.sheet.rows[self.header][at]) for at in self.columns[key])

    def unit(self, key: str) -> str | None:
        """Return the unit that a header names, as in "Duration (min)" or "RepairHours"."""
        return unit_named_in(re.sub("(?<=[a-z])(?=[A-Z])", " ", self.label(key)))


def read_log_table(path: Path, headers: Mapping[str, str], sheet: str | None) -> LogTable:
    """Return the table in a file. `headers` gives the user's own header for some keys."""
    labour = set(map(squash, _LABOUR))
    headers = {"labour" if squash(key) in labour else key: h for key, h in headers.items()}
    for key in headers:
        check_choice("column of a log", key, KEYS)
    sheets = _sheets(path, headers, sheet)
    tables = [_best_header(path, one, headers) for one in sheets if one.rows]
    if not tables:
        raise InputError(f"{path}: Is empty. A log needs the columns aircraft and opened.")
    complete = [table for table in tables if table.columns.keys() >= set(REQUIRED)]
    if len(complete) > 1:
        names = ", ".join(repr(table.sheet.name) for table in complete)
        raise InputError(f"{path}: Each of the sheets {names} is a log. Choose one with --sheet.")
    table = max(complete or tables, key=lambda table: len(table.columns))
    _check_header(table, headers)
    return table


def _sheets(path: Path, headers: Mapping[str, str], wanted: str | None) -> list[Sheet]:
    def choose(names: list[str]) -> dict[str, str]:
        if wanted is not None:
            check_choice("sheet", wanted, names)
        return {f"log {name}": name for name in names if wanted in (None, name)}

    suffix = path.suffix.lower()
    if not path.is_file():
        raise InputError(f"{path}: There is no such file. A log is one CSV or .xlsx file.")
    if suffix in (".xlsx", ".xlsm"):
        return read_sheets(path, choose)
    if suffix in (".xls", ".xlsb", ".ods", ".fods", ".numbers", ".json", ".yaml", ".yml"):
        raise InputError(f"{path}: A log cannot be read from {suffix}. Save it as .xlsx or CSV.")
    if wanted is not None:
        raise InputError(f"{path}: Is no workbook, so it has no sheet {wanted!r}.")
    own = [part for header in headers.values() for part in (header, *header.split("+"))]
    return [read_csv(path, "log", [*KEYS, *AIRCRAFT_NAMES, *_LABOUR, *own])]


def _best_header(path: Path, sheet: Sheet, headers: Mapping[str, str]) -> LogTable:
    """Take for the header the row that names the most keys, or failing that the widest."""
    rows = islice(sheet.rows.items(), HEADER_ROWS)
    tables = (LogTable(path, sheet, number, _columns(row, headers)) for number, row in rows)
    return max(tables, key=lambda table: (len(table.columns), len(sheet.rows[table.header])))


def _columns(row: Row, headers: Mapping[str, str]) -> dict[str, list[int]]:
    """Return the columns of each key, if this row is the header.

    The user's own headers are matched first. Other keys go by their usual names, with or without
    a unit in brackets.
    """
    labels = {at: label_of(cell) for at, cell in row.items()}
    columns = {}
    for key, header in headers.items():
        parts = header.split("+", 1) if key in DATES and not _named(header, labels) else [header]
        if all(found := [_named(part, labels) for part in parts]):
            columns[key] = [indices[0] for indices in found]
    taken = {at for indices in columns.values() for at in indices}
    free = {at: label for at, label in labels.items() if at not in taken}
    bare = {at: _BRACKETS.sub("", label) for at, label in free.items()}
    for key in (key for key in KEYS if key not in headers):
        names = _NAMES.get(key, (key,))
        indices = [at for among in (free, bare) for name in names for at in _named(name, among)]
        if key == "labour":  # Not "Labour (EUR)".
            indices = [at for at in indices if bare[at] == free[at] or unit_named_in(free[at])]
        if indices:
            columns[key] = indices[:1]
    return {key: columns[key] for key in KEYS if key in columns}


def _named(name: str, labels: Mapping[int, str]) -> list[int]:
    """Return the columns with a header, which may be written more loosely if none has it."""
    exact = [at for at, label in labels.items() if label == name.strip()]
    return exact or [at for at, label in labels.items() if squash(label) == squash(name) != ""]


def _check_header(table: LogTable, headers: Mapping[str, str]) -> None:
    location = table.sheet.location(table.header)
    labels = {at: label_of(cell) for at, cell in table.sheet.rows[table.header].items()}
    used = {at for indices in table.columns.values() for at in indices}
    others = [label for at, label in labels.items() if at not in used]
    findings = []
    for key in KEYS:
        remedy = f"Name its header with --column {key}=HEADER."
        if key in table.columns:
            if any(len(_named(labels[at], labels)) > 1 for at in table.columns[key]):
                findings.append((location, f"Duplicate column {table.label(key)!r}. Keep one."))
        elif key in headers:
            hint = suggest(headers[key], others)
            findings.append((location, f"Has no column {headers[key]!r} for {key}. {hint}"))
        elif key in REQUIRED:
            findings.append((location, f"Has no column {key!r}. {remedy} {suggest(key, others)}"))
        elif like := [label for label in others if closest_name(label, [key])]:
            warn(location, f"The column {like[0]!r} is ignored. Is it {key!r}? {remedy}")
    if findings:
        raise refusal(table.sheet.source, findings)
