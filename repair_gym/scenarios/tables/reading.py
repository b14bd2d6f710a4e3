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
from .decimals import settle_decimals
from .labels import ABOUT, COLUMNS, REQUIRED_COLUMNS, TABLE_FORMATS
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
    with gathered_warnings() as told:
        try:
            return read()
        except InputError as error:
            so_far = len(told)
            try:
                scenario = fallback()
            except InputError:
                del told[so_far:]
                raise error from None
            del told[:so_far]
            warn(path, f"{remark} {str(error).splitlines()[:2][-1].strip()}")
            return scenario


def _scenario_from(
    path: Path, name: str, sheets: Iterable[Sheet], findings: Findings, now: datetime | None
) -> Scenario:
    by_table = {sheet.table: sheet for sheet in sheets}
    tables: dict[str, SheetTable] = {}
    for key in COLUMNS:
        if key in by_table and is_own_roster(by_table[key]):
            warn(by_table[key].source, "Is ignored, because it has no column named trade.")
        elif key in by_table and (by_table[key].rows or key in REQUIRED):
            types = _types(tables.get("aircraft")) if key == "waves" else []
            tables[key] = SheetTable(by_table[key], types, findings)
            if tables[key].records and TABLE_FORMATS.get(key, 1) > by_table[key].version.stated:
                warn(by_table[key].source, f"This table {by_table[key].version.newly_read()}")
        elif key in by_table and key in _IF_EMPTY and by_table[key].separator:
            warn(by_table[key].source, f"Is empty, so {_IF_EMPTY[key]}.")
    settle_decimals(tables.values())

    content: dict[str, Any] = {"name": name}
    for key, table in tables.items():
        records = [_nest(record, key) for record in table.records.values()]
        if key in REQUIRED_COLUMNS:
            content[key] = records
        elif records:
            content |= records[0] if key == ABOUT else {key: records[0]}
            for row in list(table.records)[1:2]:
                findings.append((table.place(row, ()), "Is a second row of values. Keep one."))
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


def _types(aircraft: SheetTable | None) -> list[str]:
    types: dict[str, str] = {}
    for record in aircraft.records.values() if aircraft else ():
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
        table, order = tables[key], list(tables).index(key)
        if len(keys) == 1:
            located.append((order, 0, 0, table.sheet.source, message))
        elif message != MISSING or keys[2:] in table.columns:
            row, column = rows[key][int(keys[1])], table.columns.get(keys[2:], 0)
            located.append((order, row, column, table.place(row, keys[2:]), message))
    for *_, place, message in sorted(located):
        yield place, message
