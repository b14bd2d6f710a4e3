"""Which of a workbook's sheets, or a folder's files, are a scenario's tables."""

from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from ...model.draft import AIRCRAFT_NAMES
from ...model.mistakes import Findings, warn
from .labels import ABOUT, COLUMNS, label_of, misspelt, squash, table_named
from .sheet import HEADER_ROWS, Sheet

REQUIRED = ("trades", "aircraft", "waves")


def choose_tables(
    path: Path, names: Mapping[str, str], kind: str, findings: Findings
) -> dict[str, str]:
    """Return each table's sheet or file. `names` gives each of those without its extension."""
    chosen: dict[str, str] = {}
    if any(squash(name) == "aircraft" for name in names.values()):
        others = {item: name for item, name in names.items() if squash(name) in AIRCRAFT_NAMES}
        for item in others:
            warn(path, f"The {kind} {item!r} is ignored, because there is one named 'aircraft'.")
        names = {item: name for item, name in names.items() if item not in others}
    for item, name in names.items():
        if (table := table_named(name)) and chosen.setdefault(table, item) != item:
            message = f"Both {chosen[table]!r} and {item!r} are the {table} {kind}. Keep one."
            findings.append((str(path), message))
    others = {item: name for item, name in names.items() if not table_named(name)}
    for table in COLUMNS:
        if table in chosen or table == ABOUT:
            continue
        if like := [item for item, name in others.items() if misspelt(name, [table])]:
            message = f"The {kind} {like[0]!r} is not a known table. Did you mean {table!r}?"
            findings.append((str(path), message))
        elif table in REQUIRED:
            there = ", ".join(map(repr, list(names)[:10])) or "none"
            message = f"Has no {kind} named {table!r} (it has {there}). Add or rename one."
            findings.append((str(path), message))
        elif like := [item for item, name in others.items() if table[:-1] in squash(name)]:
            warn(path, f"The {kind} {like[0]!r} is ignored. To have it read, name it {table!r}.")
    return chosen


def is_own_roster(sheet: Sheet) -> bool:
    """Tell whether a sheet named shifts is a list of the user's own, such as one of people."""
    if sheet.table != "shifts" or not sheet.rows:
        return False
    cells = (cell for row in islice(sheet.rows.values(), HEADER_ROWS) for cell in row.values())
    return not any(misspelt(label_of(cell), ["trade", "crew", "every"]) for cell in cells)
