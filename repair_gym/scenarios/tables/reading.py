"""From sheets to a scenario, with each mistake traced back to its cell."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...errors import InputError
from ...model.errors import (
    MISSING,
    Findings,
    Mistake,
    gathered_warnings,
    mistakes_in,
    refusal,
    warn,
)
from ...model.parsing.value_parsers import read_name
from ...model.scenario import Scenario
from .ambiguous_cells import NumberCell, settle_cells
from .labels import ABOUT, COLUMNS, REQUIRED_COLUMNS, TABLE_FORMATS, TEXT_COLUMNS
from .selection import REQUIRED, is_own_roster
from .sheet import Sheet
from .table import Record, SheetTable

# A CSV file without even a header is what a failed export leaves.
_IF_EMPTY = {
    "shifts": "every trade is always on duty",
    "repairs": "the shop has no work orders",
    "checks": "the checks have their defaults",
}


def scenario_from_sheets(
    path: Path, name: str, sheets: Iterable[Sheet], findings: Findings, now: datetime | None
) -> Scenario:
    """Return the scenario in some sheets, or raise all their mistakes, with those in `findings`.

    Names and IDs are what their cells show. But 101 may show as 101.00 in one table alone, so if
    the scenario is valid only without the number formats, it is read without them.
    """
    sheets = list(sheets)
    read = partial(_scenario_from, path, name, sheets, list(findings), now)
    if not any(sheet.shown for sheet in sheets):
        return read()
    bare = [replace(sheet, shown={}) for sheet in sheets]
    remark = (
        "Its names and IDs are read as bare numbers, because they do not match as their cells show "
        "them. Give them one number format, or make them text."
    )
    read_bare = partial(_scenario_from, path, name, bare, list(findings), now)
    return read_with_fallback(path, read, read_bare, remark)


def read_with_fallback(
    path: Path, read: Callable[[], Scenario], fallback: Callable[[], Scenario], remark: str
) -> Scenario:
    """Return a file's scenario, read in a second way if the first finds mistakes.

    The second way warns with the remark and the first mistake. If both fail, the first one counts.
    """
    with gathered_warnings() as warned:
        try:
            return read()
        except InputError as error:
            first_warnings = len(warned)  # Only the reading that counts keeps its warnings.
            try:
                scenario = fallback()
            except InputError:
                del warned[first_warnings:]
                raise error from error.__cause__
            del warned[:first_warnings]
            lines = str(error).splitlines()  # Several mistakes come below a title.
            first_mistake = lines[1] if len(lines) > 1 else lines[0]
            warn(path, f"{remark} {first_mistake.strip()}")
            return scenario


def _scenario_from(
    path: Path, name: str, sheets: Iterable[Sheet], findings: Findings, now: datetime | None
) -> Scenario:
    tables = _tables_in(sheets, findings)
    _settle_decimals(tables.values())
    content = {"name": name} | _content_of(tables, findings)
    try:
        scenario = Scenario.model_validate(content, context={"path": path, "now": now})
    except ValidationError as error:
        findings += _locate(mistakes_in(error, Scenario), tables)
        raise refusal(path, findings) from None
    if findings:
        raise refusal(path, findings)
    for unwanted in scenario.types:
        if ("needs", unwanted) not in tables["waves"].columns:
            warn(
                tables["waves"].sheet.source,
                f"Has no column for the type {unwanted!r}, so no wave wants those aircraft.",
            )
    return scenario


def _tables_in(sheets: Iterable[Sheet], findings: Findings) -> dict[str, SheetTable]:
    """Return the records of each sheet. The aircraft come first, as they name the waves' types."""
    by_table = {sheet.table: sheet for sheet in sheets}
    tables: dict[str, SheetTable] = {}
    for key in COLUMNS:
        if key not in by_table:
            continue
        sheet = by_table[key]
        if is_own_roster(sheet):
            warn(sheet.source, "Is ignored, because it has no column named trade.")
        elif sheet.rows or key in REQUIRED:
            types = _types(tables.get("aircraft")) if key == "waves" else []
            tables[key] = SheetTable(sheet, types, findings)
            if tables[key].records and TABLE_FORMATS.get(key, 1) > sheet.version.stated:
                warn(sheet.source, f"This table {sheet.version.newly_read()}")
        elif key in _IF_EMPTY and sheet.separator:
            warn(sheet.source, f"Is empty, so {_IF_EMPTY[key]}.")
    return tables


def _settle_decimals(tables: Iterable[SheetTable]) -> None:
    """Settle what cells such as 1,200 mean. Files with one separator are taken to be alike."""
    by_separator: dict[str | None, list[NumberCell]] = {}
    for table in tables:
        cells = by_separator.setdefault(table.sheet.separator, [])
        for record in table.records.values():
            for keys, cell in record.items():
                # Only typed text counts, and not a `Percentage`, which is a subclass of str.
                if type(cell) is str and not cell.isdigit() and keys[0] not in TEXT_COLUMNS:
                    cells.append((record, keys, keys[0]))
    for separator, cells in by_separator.items():
        settle_cells(cells, separator)


def _content_of(tables: dict[str, SheetTable], findings: Findings) -> dict[str, Any]:
    """Return the tables in the form of a JSON or YAML scenario."""
    content: dict[str, Any] = {}
    for key, table in tables.items():
        records = [_nest(record, key) for record in table.records.values()]
        if key in REQUIRED_COLUMNS:  # It is a list of rows. The others have one row of settings.
            content[key] = records
        elif records:
            content |= records[0] if key == ABOUT else {key: records[0]}
            if len(records) > 1:
                second = list(table.records)[1]
                findings.append(
                    (table.location(second, ()), "Is a second row of values. Keep one.")
                )
    return content


def _types(aircraft: SheetTable | None) -> list[str]:
    """Return the types that the aircraft name, each in its first spelling."""
    if aircraft is None:
        return []
    types: dict[str, str] = {}
    for record in aircraft.records.values():
        with suppress(ValueError):
            name = read_name(record.get(("type",)))
            types.setdefault(name.casefold(), name)
    return list(types.values())


def _nest(record: Record, table: str) -> dict[str, Any]:
    values = {str(keys[0]): cell for keys, cell in record.items() if len(keys) == 1}
    if table == "waves":
        values["needs"] = {keys[1]: cell for keys, cell in record.items() if len(keys) == 2}
    return values


def _locate(
    mistakes: Iterable[Mistake], tables: dict[str, SheetTable]
) -> Iterator[tuple[str, str]]:
    """Yield each mistake's cell, in the tables' order. Skip what was found with the headers."""
    rows = {key: list(table.records) for key, table in tables.items()}
    located = []
    for keys, message in mistakes:
        if keys[0] in COLUMNS[ABOUT]:
            keys = (ABOUT, 0, *keys)
        elif keys[0] == "checks":
            keys = ("checks", 0, *keys[1:])
        elif keys[2:3] == ("uses",):  # All its entries share one cell.
            keys = keys[:3]
        key = str(keys[0])
        if key not in tables or not tables[key].columns:
            continue
        table = tables[key]
        order = list(tables).index(key)
        if len(keys) == 1:
            located.append((order, 0, 0, table.sheet.source, message))
        elif message != MISSING or keys[2:] in table.columns:
            row = rows[key][int(keys[1])]
            column = table.columns.get(keys[2:], 0)
            located.append((order, row, column, table.location(row, keys[2:]), message))
    for *_, location, message in sorted(located):
        yield location, message
