"""Which of a workbook's sheets, or a folder's files, are a scenario's tables."""

from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...model.errors import Findings, gathered_warnings, warn
from ...model.limits import NEWEST_FORMAT
from ...model.parsing.normalise import AIRCRAFT_NAMES
from ...model.parsing.numerals import parse_number
from .labels import ABOUT, COLUMNS, TABLE_FORMATS, closest_name, label_of, squash, table_named
from .sheet import HEADER_ROWS, FormatVersions, Sheet
from .table import SheetTable

REQUIRED = ("trades", "aircraft", "waves")
_UNSTATED_FORMAT = 2  # Tables that state no format, or an earlier one, are read as this.
Reader = Callable[[str, str, FormatVersions], Sheet]  # Reads a sheet or a file as a table.


def read_tables(
    path: Path, names: Mapping[str, str], kind: str, read: Reader, findings: Findings, newest: int
) -> Iterator[Sheet]:
    """Yield a scenario's tables. One that cannot be read does not hide the others.

    `names` gives each sheet or file without its extension. No key later than `newest` is read.
    """
    stated = stated_format(names, read)
    version = FormatVersions(stated=stated, read=min(newest, max(stated, _UNSTATED_FORMAT)))
    for table, item in _choose(path, names, kind, findings, version).items():
        try:
            yield read(item, table, version)
        except InputError as error:
            findings.append(("", str(error)))


def stated_format(names: Mapping[str, str], read: Reader) -> int:
    """Return the format that some tables state. Without a valid one, they are read as format 2."""
    for item in (item for item, name in names.items() if table_named(name) == ABOUT):
        with gathered_warnings() as warned:
            try:
                stated = SheetTable(read(item, ABOUT, FormatVersions()), [], []).setting("format")
            except InputError:
                return _UNSTATED_FORMAT
            finally:
                warned.clear()  # The table is read again.
        number = parse_number(str(stated))
        if number is None or number < 1:
            return _UNSTATED_FORMAT
        return int(min(number, NEWEST_FORMAT))
    return _UNSTATED_FORMAT


def _choose(
    path: Path, names: Mapping[str, str], kind: str, findings: Findings, version: FormatVersions
) -> dict[str, str]:
    """Return each table's sheet or file."""
    chosen: dict[str, str] = {}
    has_aircraft = any(squash(name) == "aircraft" for name in names.values())
    for item, name in names.items():
        if not (table := table_named(name)):
            continue
        since = TABLE_FORMATS.get(table, 1)
        if has_aircraft and squash(name) in AIRCRAFT_NAMES:
            warn(path, f"The {kind} {item!r} is ignored, because there is one named 'aircraft'.")
        elif since > version.read:
            warn(path, f"The {kind} {item!r} {version.ignored(since)}")
        elif chosen.setdefault(table, item) != item:
            message = f"Both {chosen[table]!r} and {item!r} are the {table} {kind}. Keep one."
            findings.append((str(path), message))
    others = {item: name for item, name in names.items() if not table_named(name)}
    for table in COLUMNS:
        since = TABLE_FORMATS.get(table, 1)
        if table in chosen or table == ABOUT or since > version.read:
            continue
        like = [item for item, name in others.items() if closest_name(name, [table])]
        if like and since <= version.stated:
            message = f"The {kind} {like[0]!r} is not a known table. Did you mean {table!r}?"
            findings.append((str(path), message))
        elif table in REQUIRED:
            there = ", ".join(map(repr, list(names)[:10])) or "none"
            message = f"Has no {kind} named {table!r} (it has {there}). Add or rename one."
            findings.append((str(path), message))
        else:
            if not like:  # Such as "Shift plan", which holds the table's name without its plural.
                like = [item for item, name in others.items() if table[:-1] in squash(name)]
            if like:
                remedy = f"To have it read, name it {table!r}."
                warn(path, f"The {kind} {like[0]!r} is ignored. {remedy}")
    return chosen


def is_own_roster(sheet: Sheet) -> bool:
    """Tell whether a sheet named shifts is a list of the user's own, such as one of people."""
    if sheet.table != "shifts" or not sheet.rows:
        return False
    cells = (cell for row in islice(sheet.rows.values(), HEADER_ROWS) for cell in row.values())
    return not any(closest_name(label_of(cell), ["trade", "crew", "every"]) for cell in cells)
