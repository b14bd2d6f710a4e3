"""From a scenario to its tables."""

from typing import Any

from ...model.parts import ROW_TYPES, Checks
from ...model.scenario import Scenario
from .labels import ABOUT, COLUMNS, NEEDS, squash


def tables_of(scenario: Scenario, stem: str) -> dict[str, list[list[Any]]]:
    """Return each table's rows, with its header first, for a workbook or folder named `stem`."""
    parts = {**vars(scenario), "checks": [scenario.checks]}
    tables = {
        table: _rows(table, parts[table])
        for table in COLUMNS
        if table != ABOUT and (table != "shifts" or scenario.shifts)
    }
    header, *rows = tables["waves"]
    types = scenario.types
    header += map(_type_label, types)
    for row, wave in zip(rows, scenario.waves, strict=True):
        row += (wave.needs.get(name, 0) for name in types)
    # Without a name of its own, a copy of the file goes by the copy's name.
    name = None if scenario.name == stem else scenario.name
    return tables | {ABOUT: [list(COLUMNS[ABOUT]), [scenario.format, name]]}


def _rows(table: str, parts: Any) -> list[list[Any]]:
    kind = ROW_TYPES.get(table, Checks)
    new = (*kind.working_keys, *kind.descriptive_keys)
    keys = [k for k in COLUMNS[table] if k not in new or any(p._uses((k,)) for p in parts)]
    values = ([getattr(part, key) for key in keys] for part in parts)
    return [keys, *([", ".join(v) if type(v) is tuple else v for v in row] for row in values)]


def _type_label(name: str) -> str:
    is_taken = squash(name) in COLUMNS["waves"] or name.casefold().startswith(NEEDS)
    return NEEDS + name if is_taken else name
