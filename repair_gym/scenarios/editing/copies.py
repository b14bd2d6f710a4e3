"""Choosing the edited copy of a file that keeps the most, and that reads back as it should."""

import tempfile
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from ...errors import InputError
from ...folders import check_not_input, is_out_of_space, writing
from ...model import Scenario
from ...model.errors import warn
from ...model.parsing.durations import read_unit
from ..decoding import read_text
from ..files import read_scenario
from ..json_parser import parse_json
from ..saving import (
    YAML_SUFFIXES,
    check_target,
    format_of,
    save_scenario,
    tables_in,
    write_files,
    write_folder,
)
from ..tables.csv_folder import read_csv_folder
from ..tables.labels import ABOUT
from ..tables.table import SheetTable
from ..tables.workbook import read_workbook
from ..yaml_parser import YamlDocument
from .changes import Changes, changes_between
from .documents import edited_text
from .losses import Copy, text_copy
from .sheets import edited_folder, edited_workbook

_LEFT_OUT = "comments, notes on rows, other columns and sheets, and waves before now"
Way = Callable[[Changes], Copy]


def save_edited(
    scenario: Scenario, source: Path, path: str | Path, *, overwrite: bool, keep: Mapping[Path, str]
) -> None:
    """Write a scenario as a copy of the file that it was made from, with its new values.

    What the copy lacks is named in a warning. Where none can be made, the scenario is written anew.
    The source is never replaced by anything that holds less, nor are the files to `keep`.
    """
    target = Path(path)
    suffix = format_of(path)
    check_target(path, overwrite=overwrite)
    is_source = target.exists() and source.exists() and target.samefile(source)
    with writing(target):
        copy = _best_copy(scenario, source, suffix)
    if is_source and (isinstance(copy, str) or copy.losses):
        why = f"some of it: {copy}" if isinstance(copy, str) else "; ".join(copy.losses)
        raise InputError(f"{path}: Cannot be changed without losing {why}. Give a new name.")
    if isinstance(copy, str):
        save_scenario(scenario, path, overwrite=overwrite)
        anew = f"Is written anew, not as a copy of {source}: {copy}."
        warn(target, f"{anew} So any {_LEFT_OUT} stay only there.")
        return
    files = {target / name: content for name, content in copy.files.items()}
    if is_source:
        changed = {file: content for file, content in files.items() if _differs(file, content)}
        if not suffix:  # Only a folder is checked, since a workbook may hold its own log.
            check_not_input(changed, keep)
        write_files(changed, overwrite=overwrite)
        return
    check_not_input(files, {**keep, **dict.fromkeys(tables_in(source), f"a table of {source}")})
    _write(target, copy.files, overwrite)
    if copy.losses:
        warn(target, f"Lacks this of {source}, so keep that file: {'; '.join(copy.losses)}.")


def stated_unit(source: Path) -> str | None:
    """Return the `unit` that a valid scenario file gives, which its `Scenario` no longer has."""
    with warnings.catch_warnings(action="ignore"):
        if source.is_dir() or source.suffix.lower() in (".xlsx", ".xlsm"):
            sheets = (read_csv_folder if source.is_dir() else read_workbook)(source, [])
            tables = [SheetTable(sheet, [], []) for sheet in sheets if sheet.table == ABOUT]
            unit = tables[0].setting("unit") if tables else None
        elif source.suffix.lower() == ".json":
            unit = parse_json(read_text(source), True)[0].get("unit")
        else:
            unit = YamlDocument(read_text(source), True, {}).content.get("unit")
    return None if unit is None else read_unit(unit)


def _best_copy(scenario: Scenario, source: Path, suffix: str) -> Copy | str:
    """Return the first copy that holds exactly the scenario, or else why there is none."""
    why = "it has another format"
    for make in _ways_to_copy(source, suffix):
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            trial = Path(folder, f"trial{suffix}")
            try:
                copy = make(changes_between(read_scenario(source), scenario))
            except Exception as error:  # openpyxl raises many kinds for what it cannot open.
                if is_out_of_space(error):  # That is no reason to settle for a poorer copy.
                    raise
                why = f"it could not be edited ({type(error).__name__}: {error})"
                continue
            _write(trial, copy.files, False)
            with suppress(InputError):
                if read_scenario(trial).model_copy(update={"name": scenario.name}) == scenario:
                    return copy
        why = "its values could not be changed one by one, as when a YAML anchor shares them"
    return why


def _ways_to_copy(source: Path, suffix: str) -> list[Way]:
    own = "" if source.is_dir() else source.suffix.lower()
    if source.is_dir() and not suffix:
        return [partial(edited_folder, source)]
    if own == suffix == ".xlsx":
        return [partial(edited_workbook, source, keep_formulas=keep) for keep in (True, False)]
    if own == suffix == ".json" or (own in YAML_SUFFIXES and suffix in YAML_SUFFIXES):
        is_json = own == ".json"
        return [lambda c: text_copy(source, edited_text(read_text(source), c, is_json=is_json))]
    return []


def _differs(file: Path, content: bytes) -> bool:
    return not file.is_file() or file.read_bytes() != content


def _write(target: Path, files: dict[str, bytes], overwrite: bool) -> None:
    if "" in files:
        write_files({target: files[""]}, overwrite=overwrite)
    else:
        write_folder(target, files, overwrite=overwrite)
