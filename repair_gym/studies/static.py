"""The paper's static study (section 4.1): Table 2, and the comparisons in its summary."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..runs import Record
from ..terminal import format_table
from .figures import draw_scalability, draw_time_pairs
from .study import Finding, Study, finding, write_study

_RATIO_LIMITS = (0, math.inf)
_TIME_RATIOS = (
    ("mip", "benders-mip"),
    ("benders-mip", "benders-mip-t"),
    ("benders-cp", "benders-cp-t"),
    ("benders-cp", "benders-mip"),
    ("mip", "mip-hybrid"),
    ("benders-mip-t", "benders-mip-t-hybrid"),
    ("mip", "cp"),
    ("cp-plain", "cp"),
    ("benders-mip-t", "cp-plain"),
    ("benders-mip-t", "cp"),
    ("benders-mip-t", "lbbd"),
)


def static_study(records: list[Record], out: Path | None = None) -> Study:
    """Summarise a record for each scenario and method. A folder gets the tables and figures."""
    solves = _frame(records)
    rows = [_row(str(method), rows) for method, rows in solves.groupby("method", sort=False)]
    table = pd.DataFrame(rows).sort_values(["optimal", "seconds"], ascending=[False, True])
    study = Study(table, pd.DataFrame(_findings(solves)), _text(table, len(records) // len(rows)))
    if out is not None:
        figures = {
            "figure-6.png": draw_time_pairs(solves),
            "figure-7.png": draw_scalability(solves),
        }
        write_study(study, out, "table-2.csv", figures)
    return study


def _frame(records: list[Record]) -> pd.DataFrame:
    """Add each solve's gap to the optimum, where some method proved one."""
    numbers = ["objective", "bound", "iterations", "master_seconds", "subproblem_seconds"]
    solves = pd.DataFrame(records).astype(dict.fromkeys(numbers, float))
    solves["is_rule"] = solves["bound"].isna()  # A priority rule proves no bound.
    solves["proved"] = solves["status"] == "optimal"
    proved = solves["objective"].where(solves["proved"])
    optimum = proved.groupby(solves["scenario"]).transform("max")
    solves["gap"] = (optimum - solves["objective"]) / optimum.clip(lower=1)
    papers = solves.get("papers_objective", pd.Series(np.nan, solves.index))
    solves["papers_gap"] = (optimum - papers) / optimum.clip(lower=1)
    return solves


def _row(method: str, solves: pd.DataFrame) -> dict[str, Any]:
    """As in the paper, a rule counts as optimal where it finds what another method proves."""
    master = solves["master_seconds"] / (solves["master_seconds"] + solves["subproblem_seconds"])
    is_optimal = solves["gap"] == 0 if solves["is_rule"].all() else solves["proved"]
    return {
        "method": method,
        "seconds": solves["seconds"].mean(),
        "iterations": solves["iterations"].mean(),
        "iterations_median": solves["iterations"].dropna().median(),
        "master_share": master.mean(),
        "master_share_median": master.dropna().median(),
        "optimal": is_optimal.mean(),
        "unknown": (solves["status"] == "unknown").mean(),
        "gap": solves["gap"].mean(),
    }


def _findings(solves: pd.DataFrame) -> Iterator[Finding]:
    """Yield the ratios of the methods' times, and the rules' gaps to the optimum.

    All instances form one stratum, so the intervals speak of the generator and not of one suite.
    """
    seconds = solves.pivot(index="scenario", columns="method", values="seconds")
    gaps = solves.pivot(index="scenario", columns="method", values="papers_gap")
    one_stratum = np.zeros(len(seconds))
    for slow, fast in _TIME_RATIOS:
        if {slow, fast} <= set(seconds):
            name = f"time of {slow} ÷ {fast}"
            pair = seconds[[slow, fast]]
            yield finding(f"{name}, in total", pair, one_stratum, _ratio, limits=_RATIO_LIMITS)
            logs = np.log(seconds[slow] / seconds[fast])
            yield finding(f"{name}, geometric mean", logs, one_stratum, np.exp)
    for rule in solves.loc[solves["is_rule"], "method"].unique():
        for column, how in (("gap", ""), ("papers_gap", " with each job due when it is ready")):
            if len(known := solves.loc[solves["method"] == rule, column].dropna()):
                name = f"gap of {rule} to the optimum{how}, %"
                yield finding(
                    name, 100 * known, one_stratum[: len(known)], highest=100, limits=(0, 100)
                )
    if {"dispatch", "benders-mip-t"} <= set(seconds):
        found = gaps["dispatch"] == 0  # As the paper scores it
        if found.any() and not found.all():
            time = seconds["benders-mip-t"]
            yield finding(
                "time of benders-mip-t where dispatch is optimal ÷ elsewhere",
                np.column_stack([time.where(found, 0), time.where(~found, 0)]),
                found,  # Each stratum weighs the same, so the ratio is that of their means.
                _ratio,
                limits=_RATIO_LIMITS,
            )


def _ratio(means: Floats) -> Floats:
    return means[..., 0] / means[..., 1]


def _text(table: pd.DataFrame, scenarios: int) -> str:
    def pair(mean: float, median: float, style: str) -> str:
        return "" if math.isnan(mean) else f"{mean:{style}} ({median:{style}})"

    header = ["method", "mean s", "iterations", "in master", "in trades"]
    header += ["optimal", "unknown", "gap"]
    rows = [
        [
            row["method"],
            f"{row['seconds']:.3f}",
            pair(row["iterations"], row["iterations_median"], ".1f"),
            pair(row["master_share"], row["master_share_median"], ".0%"),
            pair(1 - row["master_share"], 1 - row["master_share_median"], ".0%"),
            f"{row['optimal']:.1%}",
            f"{row['unknown']:.1%}",
            "" if math.isnan(row["gap"]) else f"{row['gap']:.1%}",
        ]
        for row in table.to_dict("records")
    ]
    return (
        f"{format_table(header, rows)}\nScenarios: {scenarios}. Means, with medians in brackets. "
        "The gap is to the optimum, where there is a schedule."
    )
