"""What a study gives: one of the paper's tables, and the figures that its conclusions rest on."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from ..evaluation.printout import with_interval
from ..evaluation.statistics import Floats, estimate
from ..folders import replace_file
from ..scenarios.csv_text import csv_safe
from ..terminal import format_table

FINDINGS_FILE = "findings.csv"
Finding = dict[str, Any]


@dataclass(frozen=True, repr=False)
class Study:
    """Printing it shows both tables.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each method or agent: the paper's Table 2 or 3.
    findings : pandas.DataFrame
        A row for each comparison: ``finding``, and its ``value`` with a 95% interval.
    """

    summary: pd.DataFrame
    findings: pd.DataFrame
    _text: str

    def write(self, folder: Path, table_file: str) -> None:
        """Write both tables as CSV."""
        for name, table in ((table_file, self.summary), (FINDINGS_FILE, self.findings)):
            safe = table.map(lambda cell: csv_safe(cell) if isinstance(cell, str) else cell)
            replace_file(folder / name, safe.to_csv(index=False, lineterminator="\n"))

    def __repr__(self) -> str:
        rows = [
            [
                row["finding"],
                with_interval(row, "value", ".3g" if abs(row["value"]) < 1e3 else ".0f"),
            ]
            for row in self.findings.to_dict("records")
        ]
        findings = format_table(["finding", "value [95% interval]"], rows)
        return f"{self._text}\n\n{findings}" if rows else self._text


def finding(
    name: str,
    values: ArrayLike,
    strata: ArrayLike,
    statistic: Callable[[Floats], Floats] = lambda means: means,
) -> Finding:
    """Return a row of `Study.findings`. The other arguments are those of `estimate`."""
    value, low, high = map(float, estimate(values, strata, statistic))
    return {"finding": name, "value": value, "value_low": low, "value_high": high}
