"""From a scenario to its tables."""

from typing import Any

from ...model.scenario import Scenario
from .labels import ABOUT, COLUMNS, NEEDS, squash


def tables_of(scenario: Scenario, stem: str) -> dict[str, list[list[Any]]]:
    """Return each table's rows, with its header first, for a workbook or folder named `stem`."""
    parts = {**vars(scenario), "checks": [scenario.checks]}
    tables: dict[str, list[list[Any]]] = {
        table: [list(keys), *([getattr(part, key) for key in keys] for part in parts[table])]
        for table, keys in COLUMNS.items()
        if table != ABOUT
    }
    header, *rows = tables["waves"]
    types = scenario.types
    header += map(_type_label, types)
    for row, wave in zip(rows, scenario.waves, strict=True):
        row += (wave.needs.get(name, 0) for name in types)
    # Without a name of its own, a copy of the file goes by the copy's name.
    name = None if scenario.name == stem else scenario.name
    return tables | {ABOUT: [list(COLUMNS[ABOUT]), [scenario.format, name]]}


def _type_label(name: str) -> str:
    is_taken = squash(name) in COLUMNS["waves"] or name.casefold().startswith(NEEDS)
    return NEEDS + name if is_taken else name
