"""A time or a duration of a dated scenario, both as it was written and as it was read."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from .dates import is_date_alone
from .durations import NumberWithUnit
from .numerals import parse_number
from .value_parsers import read_name, show


class Cell(NamedTuple):
    """A value that was read as a time or a duration."""

    table: str
    row: Mapping[str, Any]  # As it was written.
    key: str
    minutes: int  # For a time, they count from now.
    unit: str  # What a bare number counts.

    @property
    def value(self) -> Any:
        return self.row[self.key]

    @property
    def text(self) -> str:
        """The value as its user sees it."""
        value = self.value
        if isinstance(value, str):
            return " ".join(value[:100].split())
        if isinstance(value, NumberWithUnit):
            return f"{value:g} {value.unit}"
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d}" if is_date_alone(value) else f"{value:%Y-%m-%d %H:%M}"
        return f"{value:.10g}" if isinstance(value, float) else show(value)

    @property
    def is_bare(self) -> bool:
        """Whether it is a number without a unit."""
        return not isinstance(self.value, NumberWithUnit) and parse_number(self.text) is not None

    @property
    def owner(self) -> str:
        """What its row is called. A wave has no name."""
        if self.table == "repairs" and self.row.get("id") is None:
            return f"{read_name(self.row['aircraft'])} in {read_name(self.row['trade'])}"
        key = {"repairs": "id", "shifts": "trade"}.get(self.table, "name")
        return read_name(self.row[key]) if key in self.row else ""
