"""What a study gives: one of the paper's tables, and the figures that its conclusions rest on."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..evaluation.printout import interval_cell
from ..evaluation.results import render_csv
from ..evaluation.statistics import NO_LIMITS, Limits, estimate
from ..figures.style import figure_bytes
from ..folders import Files, locked_folder, replace_files
from ..terminal import format_table

FINDINGS_FILE = "findings.csv"
Finding = dict[str, Any]
_NAME = re.compile(r"([\w-]+):(P[1-9][1-9f])(,.*)?")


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
        """Write both tables as CSV, or neither."""
        replace_files(_table_files(self, folder, table_file))

    def __repr__(self) -> str:
        rows = [
            [
                row["finding"],
                interval_cell(row, "value", ".3g" if abs(row["value"]) < 1e3 else ".0f"),
            ]
            for row in self.findings.to_dict("records")
        ]
        findings = format_table(["finding", "value [95% interval]"], rows)
        return f"{self._text}\n\n{findings}" if rows else self._text


def write_study(study: Study, folder: Path, table_file: str, figures: dict[str, Figure]) -> None:
    """End a study's run by writing its tables, and its figures by their files' names."""
    files = _table_files(study, folder, table_file)
    files |= {folder / name: figure_bytes(figure, "png") for name, figure in figures.items()}
    with locked_folder(folder):
        replace_files(files, reports=files)


def _table_files(study: Study, folder: Path, table_file: str) -> Files:
    summary, findings = render_csv(study.summary), render_csv(study.findings)
    return {folder / table_file: summary, folder / FINDINGS_FILE: findings}


def finding(
    name: str,
    values: ArrayLike,
    strata: ArrayLike,
    statistic: Callable[[Floats], Floats] = lambda means: means,
    *,
    highest: float | None = None,
    limits: Limits = NO_LIMITS,
) -> Finding:
    """Return a row of `Study.findings`. The other arguments are those of `estimate`."""
    found = estimate(values, strata, statistic, highest=highest, limits=limits)
    value, low, high = map(float, found)
    return {"finding": name, "value": value, "value_low": low, "value_high": high}


def split_policy(agent: str) -> tuple[str, str | None]:
    """Split ``mip:P31,left_shift=false`` into ``mip,left_shift=false`` and ``P31``."""
    match = _NAME.fullmatch(agent)
    if match is None:
        return agent, None
    method, policy, options = match.groups("")
    return method + options, policy
