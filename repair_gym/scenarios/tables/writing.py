"""From a scenario to its tables."""

from typing import Any

from ...model.parsing.lists import format_amounts, format_names
from ..content import Row
from .labels import ABOUT, COLUMN_FORMATS, COLUMNS, NEEDS, squash

TableCells = list[list[Any]]
# Other columns are written only where a row uses them.
_ALWAYS = {
    "trades": [
        *("name", "capacity", "probability"),
        *("min_duration", "max_duration", "min_crew", "max_crew"),
    ],
    "aircraft": ["name", "type", "failure_rate", "lands_at"],
    "repairs": ["aircraft", "trade", "duration", "crew", "started"],
    ABOUT: ["format", "name"],
}


def tables_of(content: Row, stem: str, *, all_columns: bool = False) -> dict[str, TableCells]:
    """Return each table's rows, with its header first, for a workbook or folder named `stem`."""
    # Without a name of its own, a copy of the file goes by the copy's name.
    about = content | {"name": None if content["name"] == stem else content["name"]}
    records = content | {"checks": [content["checks"]], ABOUT: [about]}
    tables = {
        table: _rows(table, records.get(table, []), all_columns)
        for table in COLUMNS
        if all_columns or table in records
    }
    header, *rows = tables["waves"]
    types = dict.fromkeys(plane["type"] for plane in content["aircraft"])
    header += (_type_label(name, content["format"]) for name in types)
    for row, wave in zip(rows, content["waves"], strict=True):
        row += (wave["needs"].get(name, 0) for name in types)
    return tables


def _rows(table: str, records: list[Row], all_columns: bool) -> TableCells:
    used = set(_ALWAYS.get(table, ())).union(*records)
    keys = [key for key in COLUMNS[table] if all_columns or key in used]
    return [keys, *([_cell(record.get(key)) for key in keys] for record in records)]


def _cell(value: Any) -> Any:
    if isinstance(value, dict):
        return format_amounts(value)
    return format_names(value) if isinstance(value, tuple) else value


def _type_label(name: str, version: int) -> str:
    keys = [key for key in COLUMNS["waves"] if COLUMN_FORMATS["waves"].get(key, 1) <= version]
    is_taken = squash(name) in keys or name.casefold().startswith(NEEDS)
    return NEEDS + name if is_taken else name
