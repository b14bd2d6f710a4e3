"""A table for people to read, which each output writes in its own way. Users' text stays text."""

import csv
import io
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ..model import Scenario
from ..model.times import format_time, format_work
from ..scenarios.csv_text import csv_safe
from ..terminal import format_table, printable


class Cell(NamedTuple):
    """A cell that is more than plain text or a whole number.

    Attributes
    ----------
    text, detail
        What people read. A page shows the detail, such as an interval, in small type.
    value, number_format
        What a spreadsheet holds in place of the text, and how it shows that.
    style
        Classes for a page: ``agent`` (with its colour), ``strong``, ``shaded`` or ``yours``.
    """

    text: str
    detail: str = ""
    value: float | datetime | timedelta | None = None
    number_format: str = "General"
    style: str = ""

    def __str__(self) -> str:
        return f"{self.text} {self.detail}" if self.detail else self.text


Row = Sequence[Cell | str | int]


class Table(NamedTuple):
    """`left` counts the first columns, which hold text. `name` is short, for a tab or a link."""

    title: str
    header: Sequence[Cell | str]
    rows: Sequence[Row]
    left: int = 1
    notes: Sequence[str] = ()
    name: str = ""

    def text(self) -> str:
        """Return the title, the aligned columns and the notes, for the terminal."""
        columns = format_table([str(label) for label in self.header], self.rows, self.left)
        lines = [printable(self.title), columns, *map(printable, self.notes)]
        return "\n".join(filter(None, lines))

    def csv(self) -> bytes:
        """Return the header and rows as UTF-8, with the byte-order mark by which Excel knows it."""
        text = io.StringIO()
        csv.writer(text).writerows(map(_csv_cell, row) for row in (self.header, *self.rows))
        return text.getvalue().encode("utf-8-sig")


def as_cell(cell: Cell | str | int) -> Cell:
    """Return any of a table's cells as a `Cell`."""
    if isinstance(cell, Cell):
        return cell
    return Cell(cell) if isinstance(cell, str) else Cell(str(cell), value=cell)


def number_cell(value: float, decimals: int, *, is_signed: bool = False) -> Cell:
    """Return a number that is shown rounded."""
    digits = f"0.{'0' * decimals}".rstrip(".")
    if is_signed:
        text, number_format = f"{value:+z.{decimals}f}", f"+{digits};-{digits};{digits}"
    else:
        text, number_format = f"{value:z.{decimals}f}", digits
    return Cell(text, value=value, number_format=number_format)


def time_cell(scenario: Scenario, time: int) -> Cell:
    """Return a moment, which in a dated scenario is a spreadsheet's date."""
    if scenario.now is None:
        return as_cell(time)
    return Cell(format_time(scenario, time), "", scenario.at(time), "ddd d mmm hh:mm")


def work_cell(scenario: Scenario, length: int) -> Cell:
    """Return a working time, which in a dated scenario is a spreadsheet's duration."""
    if scenario.now is None:
        return as_cell(length)
    return Cell(format_work(scenario, length), "", timedelta(minutes=length), "[h]:mm")


def _csv_cell(given: Cell | str | int) -> str:
    cell = as_cell(given)
    if isinstance(cell.value, datetime):  # A form that spreadsheets read as a date.
        return f"{cell.value:%Y-%m-%d %H:%M}"
    return csv_safe(str(cell)) if cell.value is None else cell.text
