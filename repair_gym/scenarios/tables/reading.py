"""From sheets to a scenario, with each mistake traced back to its cell."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...model.mistakes import MISSING, Findings, Mistake, mistakes_in, refusal, warn
from ...model.scenario import Scenario
from ...model.values import read_name
from .decimals import settle_decimals
from .labels import ABOUT, COLUMNS, REQUIRED_COLUMNS, label_of, squash
from .selection import REQUIRED
from .sheet import HEADER_ROWS, Sheet
from .table import Record, Table


def scenario_from_sheets(
    path: Path, name: str, sheets: Iterable[Sheet], findings: Findings, now: datetime | None
) -> Scenario:
    """Return the scenario in some sheets, or raise all their mistakes, with those in `findings`."""
    by_table = {sheet.table: sheet for sheet in sheets}
    tables: dict[str, Table] = {}
    for key in COLUMNS:
        if (
            key in by_table
            and not _is_own_roster(by_table[key])
            and (by_table[key].rows or key in REQUIRED)
        ):
            types = _types(tables.get("aircraft")) if key == "waves" else []
            tables[key] = Table(by_table[key], types, findings)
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


def _is_own_roster(sheet: Sheet) -> bool:
    """Tell, with a warning, whether a sheet named shifts has nothing to do with that table."""
    if sheet.table != "shifts" or not sheet.rows:
        return False
    labels = (label_of(c) for row in islice(sheet.rows.values(), HEADER_ROWS) for c in row.values())
    if any(squash(label) in ("trade", "start", "end") for label in labels):
        return False
    warn(sheet.source, "Is ignored, because it has no column trade, start or end.")
    return True


def _types(aircraft: Table | None) -> list[str]:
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


def _locate(mistakes: Iterable[Mistake], tables: dict[str, Table]) -> Iterator[tuple[str, str]]:
    """Yield each mistake's cell, in the tables' order. Skip what was found with the headers."""
    rows = {key: list(table.records) for key, table in tables.items()}
    located = []
    for keys, message in mistakes:
        if keys[0] in COLUMNS[ABOUT]:
            keys = (ABOUT, 0, *keys)
        elif keys[0] == "checks":
            keys = ("checks", 0, *keys[1:])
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
