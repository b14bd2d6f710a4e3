"""The report as one HTML file. It holds no script and refers to nothing outside itself."""

import base64
import math
import re
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd

from ...figures.style import agent_style, figure_bytes
from ...registry import AGENTS
from ...terminal import printable
from ..printout import format_seconds, with_interval
from ..scores import Scores
from ..statistics import Estimate
from . import analysis
from .charts import draw_charts
from .command import reproducing_command


def render_report(results: Scores) -> str:
    """Return the page."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["name"] = printable
    template = files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    request, ranking, chances = (
        results.request,
        analysis.ranking(results),
        analysis.improvement(results),
    )
    scores = results.paired().iloc[:, ranking.index]
    return environment.from_string(template).render(
        request=request,
        versions=results.versions,
        reference=results.agents[0],
        is_complete=results.is_complete,
        played=len(scores),
        absent=[agent for agent in request.agents if agent not in results.agents],
        has_intervals=ranking["coverage_low"].notna().all(),
        ranking=_ranking_rows(ranking, chances),
        pairs=_pair_rows(list(ranking.index), chances, analysis.differences(results)),
        charts=[
            (chart, base64.b64encode(figure_bytes(chart.figure, "svg")).decode("ascii"))
            for chart in draw_charts(results)
        ],
        scenarios={
            name: (len(rows), rows.mean().tolist())
            for name, rows in scores.groupby(level="scenario", sort=False)
        },
        command=reproducing_command(request),
        users_agents=[
            member
            for agent in request.agents
            for member in request.members(agent)
            if re.split("[:,]", member)[0] not in AGENTS
        ],
    )


def _ranking_rows(ranking: pd.DataFrame, chances: Estimate) -> list[dict[str, Any]]:
    """Return the cells as text. A figure and its interval are a pair."""
    chance = {
        f"chance{end}": part[ranking.index, 0]
        for end, part in zip(("", "_low", "_high"), chances, strict=True)
    }
    ranks = ranking["coverage"].round(12).rank(method="min", ascending=False).astype(int)
    styles = {"coverage": ".3f", "difference": "+z.3f", "relative": "+z.1%", "chance": ".0%"}
    return [
        {
            **row,
            "is_reference": place == 0,
            "colour": agent_style(row["agent"])["color"],
            "seconds_per_decision": format_seconds(row["seconds_per_decision"]),
            **{name: _figure_and_interval(row, name, style) for name, style in styles.items()},
        }
        for place, row in ranking.assign(rank=ranks, **chance).to_dict("index").items()
    ]


def _figure_and_interval(row: Any, name: str, style: str) -> tuple[str, ...]:
    return (
        ("–", "") if math.isnan(row[name]) else with_interval(row, name, style).partition(" ")[::2]
    )


def _pair_rows(order: list[int], chances: Estimate, gaps: Estimate) -> list[list[Any]]:
    def cell(row: int, column: int) -> dict[str, str]:
        gap, low, high = (part[row, column] for part in gaps)
        return {
            "difference": f"{gap:+z.3f}",
            "chance": f"{chances.value[row, column]:.0%}",
            "verdict": "ahead" if low > 1e-12 else "behind" if high < -1e-12 else "",
        }

    return [[None if row == column else cell(row, column) for column in order] for row in order]
