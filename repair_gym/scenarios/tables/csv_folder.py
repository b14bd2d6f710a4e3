"""A folder of CSV files, one for each table."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, time
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...model.errors import Findings
from ...model.limits import NEWEST_FORMAT
from ..content import date_text
from ..csv_text import csv_safe, undo_csv_safe
from ..decoding import read_text
from ..input_limits import MAX_VALUES
from .labels import ABOUT, COLUMNS, squash, table_named
from .selection import read_tables, stated_format
from .sheet import HEADER_ROWS, FormatVersions, Sheet

_SEPARATORS = ",;\t|"
_MOST_FIELDS = 4 * MAX_VALUES  # Empty ones too.


def text_files(folder: Path) -> dict[str, str]:
    """Return the files that may be tables, each with the part of its name that would say which."""
    paths = [path for path in sorted(folder.iterdir()) if path.name[0] not in ".~"]
    names = {path.name: path.stem for path in paths if path.suffix.lower() in (".csv", ".tsv")}
    # Excel's "Unicode Text" ends in .txt, but so do notes beside a table.
    taken = set(map(squash, names.values()))
    texts = (path for path in paths if path.suffix.lower() == ".txt")
    names |= {path.name: path.stem for path in texts if squash(path.stem) not in taken}
    if any(map(_is_table, names.values())):
        return names
    # Google Sheets exports "Book - table.csv", and LibreOffice "Book-table.csv".
    return {
        name: ABOUT if stem.endswith(ABOUT) else stem.rpartition("-")[2].strip()
        for name, stem in names.items()
    }


def _is_table(name: str) -> bool:
    """Tell whether a file of this name is a table in every format that knows it."""
    return table_named(name) not in (None, "equipment")


def holds_tables(folder: Path) -> bool:
    """Return whether a folder has any of a scenario's tables."""
    return any(map(_is_table, text_files(folder).values()))


def read_csv_folder(folder: Path, findings: Findings, newest: int = NEWEST_FORMAT) -> list[Sheet]:
    """Return the files of a folder that are a scenario's tables, in no format after `newest`."""
    read = partial(_read_table, folder)
    return list(read_tables(folder, text_files(folder), "CSV file", read, findings, newest))


def folder_format(folder: Path) -> int:
    """Return the format that a folder's tables state, or 2 if they state none."""
    return stated_format(text_files(folder), partial(_read_table, folder))


def _read_table(folder: Path, name: str, table: str, version: FormatVersions) -> Sheet:
    return read_csv(folder / name, table, COLUMNS[table], version)


def csv_bytes(rows: Sequence[Sequence[Any]]) -> bytes:
    """Return a table as a CSV file."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_written, row) for row in rows)
    return encoded(text.getvalue())


def encoded(text: str) -> bytes:
    """Return a CSV file's bytes. Without a byte-order mark, Excel takes UTF-8 for a code page."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _written(cell: Any) -> Any:
    if isinstance(cell, date | time):
        return date_text(cell)
    return csv_safe(cell) if isinstance(cell, str) else cell


def read_csv(
    path: Path, table: str, columns: Collection[str], version: FormatVersions | None = None
) -> Sheet:
    """Return a CSV file's cells. Its separator is the one that brings out some `columns`."""
    text = read_text(path).rstrip("\x1a")
    if sum(map(text.count, _SEPARATORS + "\n")) > _MOST_FIELDS:
        raise InputError(f"{path}: Has more than the limit of {MAX_VALUES:,} cells.")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        separator = declared[1]
        text = text[declared.end() - 1 :]
    else:
        separator = max(_SEPARATORS, key=lambda mark: _header_score(text, mark, columns))
    sheet = Sheet(
        str(path), table, name=path.name, separator=separator, version=version or FormatVersions()
    )
    number = 0
    try:
        for number, fields in enumerate(records(text, separator), 1):
            # A table that is pasted from Markdown may come with its code fence.
            if not any(fields) or (len(fields) == 1 and fields[0].startswith("```")):
                continue
            sheet.add_row(number, {at: _text(cell) for at, cell in enumerate(fields, 1) if cell})
            sheet.widths[number] = len(fields)
    except csv.Error as error:
        raise InputError(
            f"{sheet.location(number + 1)}: Is not valid CSV ({error}). "
            "Check that each opening quote has a closing one, at the end of its cell."
        ) from None
    return sheet


def records(text: str, separator: str, strict: bool = True) -> Iterator[list[str]]:
    """Yield the fields in each row of a CSV text."""
    # Strict, or an unclosed quote in a note would swallow the rows below it.
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    taken: list[str] = []  # The lines of the row that is being read.

    def noted() -> Iterator[str]:
        for line in lines:
            taken.append(line)
            yield line

    reader = csv.reader(noted(), delimiter=separator, skipinitialspace=True, strict=strict)
    while True:
        taken.clear()
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # A cell such as `"LOW OIL" light came on` only begins with a quotation.
            if len(taken) != 1 or taken[0].count('"') % 2:
                raise
            yield next(csv.reader(taken, delimiter=separator, skipinitialspace=True))


def _header_score(text: str, separator: str, columns: Collection[str]) -> tuple[int, int, int]:
    """Return how well a separator splits a header, as a tuple in which larger is better.

    First come the known names that it brings out, and then the fields in their rows. If there are
    no known names, the fields in all rows decide.
    """
    keys = set(map(squash, columns))
    names = fields = everywhere = 0
    with suppress(csv.Error):
        for row in islice(filter(any, records(text[:200_000], separator, False)), HEADER_ROWS):
            everywhere += len(row)
            if found := keys.intersection(map(squash, row)):
                names += len(found)
                fields += len(row)
    return names, fields, 0 if names else everywhere


def _text(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):  # How exports keep the zeros of 007.
        return cell[2:-1]
    return undo_csv_safe(cell)
