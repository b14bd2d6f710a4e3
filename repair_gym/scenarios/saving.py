"""Writing scenario files, so that nothing is overwritten unasked or left half written."""

import os
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..folders import replace_files, writing
from ..model import Scenario
from ..model.limits import MAX_LIST_TEXT, NEWEST_FORMAT
from ..model.parsing.normalise import AIRCRAFT_NAMES
from .content import Row, content_of
from .document_writer import json_text, yaml_text
from .files import default_name, read_scenario
from .input_limits import MAX_COLLECTIONS, MAX_FILE_BYTES, MAX_JSON_VALUES, MAX_VALUES
from .tables.csv_folder import csv_bytes, folder_format, read_csv, text_files
from .tables.labels import COLUMNS, squash, table_named
from .tables.selection import is_own_roster
from .tables.writing import tables_of

YAML_SUFFIXES = (".yaml", ".yml")


def save_scenario(scenario: Scenario, path: str | Path, *, overwrite: bool = False) -> None:
    """Write a scenario so that `load_scenario` gives an equal one.

    Parameters
    ----------
    scenario
        The defaults of the keys that it uses are spelt out. A dated one is written in dates.
    path
        A ``.json``, ``.yaml``, ``.yml`` or ``.xlsx`` file. A path without an extension, with a
        trailing slash, or of an existing folder is a folder of CSV files.
    overwrite
        Replace what is there. In a folder, only the scenario's tables are replaced.

    Raises
    ------
    InputError
        If the path exists or cannot be written, or the file would be too large to read again.

    Examples
    --------
    >>> import repair_gym
    >>> shop = repair_gym.load_scenario("flight-line")
    >>> repair_gym.save_scenario(shop, "shop.xlsx")
    >>> repair_gym.load_scenario("shop.xlsx") == shop
    True
    """
    _save(content_of(scenario), path, overwrite, explained=False)


def save_example(example: Path, path: str | Path, *, overwrite: bool) -> None:
    """Write a shipped YAML file in any format, with its explanations if the format can hold them.

    It states the newest format and has every column, so that whatever the user adds is read.
    """
    target = Path(path)
    suffix = format_of(path)
    if suffix in YAML_SUFFIXES:
        stated = re.compile(rb"^format: \d+", re.MULTILINE)
        text = stated.sub(b"format: %d" % NEWEST_FORMAT, example.read_bytes())
        write_files({target: text}, overwrite=overwrite)
    else:
        own = {"format": NEWEST_FORMAT, "name": default_name(target, is_folder=not suffix)}
        _save(content_of(read_scenario(example)) | own, path, overwrite, explained=True)


def save_empty_tables(path: str | Path, *, overwrite: bool) -> None:
    """Write a workbook or CSV folder that has every column and states the newest format."""
    if format_of(path) not in ("", ".xlsx"):
        raise InputError(
            f"{path}: Only tables can be written empty. End the name with .xlsx, or with no "
            "extension for a folder of CSV files."
        )
    empty: Row = {"format": NEWEST_FORMAT, "name": None, "checks": {}, "aircraft": [], "waves": []}
    _save(empty, path, overwrite, explained=True)


def _save(content: Row, path: str | Path, overwrite: bool, *, explained: bool) -> None:
    suffix = format_of(path)  # A `Path` would lose the trailing slash of a folder.
    path = Path(path)
    if suffix not in ("", ".xlsx"):
        write_files({path: document_bytes(content, path)}, overwrite=overwrite)
        return
    tables = tables_of(content, default_name(path, is_folder=not suffix), all_columns=explained)
    cells = [cell for rows in tables.values() for row in rows for cell in row if cell is not None]
    _check_size(path, len(cells), MAX_VALUES // 2 if suffix else MAX_VALUES)  # XML is larger.
    longest = max(len(cell) for cell in cells if isinstance(cell, str))
    _check_size(path, longest, MAX_LIST_TEXT, "characters in a cell")
    if suffix:
        from .tables.workbook_writer import workbook_bytes  # openpyxl is slow to import.

        with writing(path):  # openpyxl puts each sheet in a temporary file.
            workbook = workbook_bytes(tables, explained=explained)
        write_files({path: workbook}, overwrite=overwrite)
        return
    if content["format"] >= 3 and (own := _own_equipment(path)):
        raise InputError(f"{own[0]}: Would be taken for the scenario's equipment. Rename it.")
    files = {f"{table}.csv": csv_bytes(rows) for table, rows in tables.items()}
    write_folder(path, files, overwrite=overwrite)


def document_bytes(content: Row, path: Path) -> bytes:
    """Return a scenario's content as the JSON or YAML file that a path's ending asks for."""
    is_json = path.suffix.lower() == ".json"
    values = list(_values_in(content))
    collections = sum(isinstance(value, dict | list | tuple) for value in values)
    _check_size(path, len(values), MAX_JSON_VALUES if is_json else MAX_VALUES)
    _check_size(path, collections, MAX_COLLECTIONS, "lists and mappings")
    return (json_text(content) if is_json else yaml_text(content)).encode("utf-8")


def format_of(path: str | Path) -> str:
    """Return the extension that decides how a path is written, or "" for a folder."""
    if str(path).endswith(("/", os.sep)) or Path(path).is_dir():
        return ""
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".json", ".xlsx", *YAML_SUFFIXES):
        raise InputError(
            f"{path}: A scenario cannot be written as {suffix}. End the name with .yaml, .json or "
            ".xlsx, or with no extension for a folder of CSV files."
        )
    return suffix


def check_target(path: str | Path, *, overwrite: bool) -> None:
    """Refuse a path that no scenario can be written to, or only in place of what is there."""
    taken = [Path(path)] if format_of(path) else tables_in(Path(path))
    if not overwrite and (there := list(filter(os.path.lexists, taken))):
        raise _exists(there[0])


def write_files(
    contents: Mapping[Path, bytes], *, overwrite: bool, remove: Collection[Path] = ()
) -> None:
    """Write and remove all these files or none, and replace none unasked."""
    for path, content in contents.items():
        if not overwrite and os.path.lexists(path):
            raise _exists(path)
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"{path}: Would be too large to read again. Split the scenario.")
    replace_files(contents, remove=remove)


def tables_in(folder: Path) -> list[Path]:
    """Return the files in a folder that are named as a scenario's tables."""
    there = text_files(folder) if folder.is_dir() else {}
    tables = [folder / name for name, stem in there.items() if table_named(stem)]
    own = _own_equipment(folder)
    return [path for path in tables if path not in own]


def _own_equipment(folder: Path) -> list[Path]:
    """Return the user's own lists of equipment, in a folder whose format does not read them."""
    there = text_files(folder) if folder.is_dir() else {}
    lists = [folder / name for name, stem in there.items() if table_named(stem) == "equipment"]
    return lists if lists and folder_format(folder) < 3 else []


def write_folder(folder: Path, files: Mapping[str, bytes], *, overwrite: bool) -> None:
    """Write files, by name, so that they hold the only tables in a folder."""
    old = tables_in(folder)
    if old and not overwrite:
        raise _exists(old[0])
    new = {folder / name: content for name, content in files.items()}
    replaced = [path for path in new if path.exists()]
    # Such as Trades.tsv, which would now be a second table of trades.
    stale = [path for path in old if not any(map(path.samefile, replaced)) and _would_be_read(path)]
    write_files(new, overwrite=overwrite, remove=stale)


def _would_be_read(path: Path) -> bool:
    """Tell whether an old file in a saved folder would be taken for one of its tables."""
    table = table_named(path.stem)
    if table == "shifts":
        with suppress(InputError):
            return not is_own_roster(read_csv(path, table, COLUMNS[table]))
        return False
    return bool(table) and path.suffix.lower() != ".txt" and squash(path.stem) not in AIRCRAFT_NAMES


def _values_in(value: Any) -> Iterator[Any]:
    yield value
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _values_in(inner)


def _check_size(path: Path, size: int, most: int, what: str = "values") -> None:
    """Refuse to write what would be past a limit of reading it again."""
    if size > most:
        json_helps = most not in (MAX_JSON_VALUES, MAX_COLLECTIONS)
        remedy = "Save it as .json." if json_helps else "Split the scenario."
        raise InputError(f"{path}: Would be past this format's limit of {most:,} {what}. {remedy}")


def _exists(path: Path) -> InputError:
    return InputError(
        f"{path}: Already exists. Choose another name, or replace it with --force "
        "(in Python, overwrite=True)."
    )
