"""The report as one HTML file."""

import os
import re
import shlex

import pandas as pd

from ...presentation.page import render_page
from ...presentation.table import Cell, Row, Table
from ...registry import AGENTS
from ..printout import format_seconds, illegal_notes, interval_cell
from ..request import Request
from ..scores import Scores
from ..statistics import Estimate
from . import analysis
from .charts import draw_charts

_COMPARISONS = {
    "Paired difference": ("difference", "+z.3f"),
    "Relative": ("relative", "+z.1%"),
    "Probability of improvement": ("chance", ".0%"),
}
_TIE = 1e-12  # Differences below this are rounding errors.


def render_report(results: Scores) -> str:
    """Return the page."""
    request = results.request
    ranking = analysis.ranking(results)
    chances = analysis.improvement(results)
    names = {index: Cell(agent, style="agent") for index, agent in ranking["agent"].items()}
    return render_page(
        "evaluation/report/report.html.jinja",
        results=results,
        request=request,
        absent=[agent for agent in request.agents if agent not in results.agents],
        has_intervals=ranking["coverage_low"].notna().all(),
        ranking=_ranking(ranking, names, chances)._replace(notes=illegal_notes(results)),
        pairs=_pairs(names, chances, analysis.differences(results)),
        charts=draw_charts(results),
        scenarios=_scenarios(results, names),
        command=reproducing_command(request),
        users_agents=[
            member
            for agent in request.agents
            for member in request.members(agent)
            if re.split("[:,]", member)[0] not in AGENTS
        ],
    )


def _ranking(ranking: pd.DataFrame, names: dict[int, Cell], chances: Estimate) -> Table:
    chance = {key: part[ranking.index, 0] for key, part in chances.columns("chance").items()}
    ranks = ranking["coverage"].round(12).rank(method="min", ascending=False).astype(int)
    compared = _COMPARISONS if len(ranking) > 1 else {}
    rows: list[Row] = []
    for index, row in ranking.assign(rank=ranks, **chance).to_dict("index").items():
        is_reference = index == 0
        if compared and is_reference:
            comparisons = [Cell("", "reference"), Cell(""), Cell("")]
        else:
            comparisons = [interval_cell(row, *how) for how in compared.values()]
        coverage = interval_cell(row, "coverage", ".3f")
        seconds = format_seconds(row["seconds_per_decision"])
        rows.append([row["rank"], names[index], coverage, *comparisons, seconds, row["fallbacks"]])
    return Table("", ["#", "Agent", "Coverage", *compared, "Deciding time", "Fallbacks"], rows, 2)


def _pairs(names: dict[int, Cell], chances: Estimate, gaps: Estimate) -> Table:
    """Return each agent's paired difference from each other, with the clear ones stressed."""

    def cell(row: int, column: int) -> Cell:
        gap, low, high = (part[row, column] for part in gaps)
        if low > _TIE:
            style = "strong shaded"
        elif high < -_TIE:
            style = "strong"
        else:
            style = ""
        return Cell(f"{gap:+z.3f}", f"{chances.value[row, column]:.0%}", style=style)

    rows: list[Row] = [[names[a], *("" if a == b else cell(a, b) for b in names)] for a in names]
    return Table("", ["", *names.values()], rows)


def _scenarios(results: Scores, names: dict[int, Cell]) -> Table:
    rows: list[Row] = []
    for name, scores in results.paired().iloc[:, list(names)].groupby(level="scenario", sort=False):
        facts = results.request.scenarios[name]
        means = scores.mean().tolist()
        cells = (
            Cell(f"{mean:.3f}", style="strong" if mean == max(means) else "") for mean in means
        )
        rows.append(
            [Cell(name, facts.fingerprint), facts.aircraft, facts.waves, len(scores), *cells]
        )
    return Table("", ["Scenario", "Aircraft", "Waves", "Episodes", *names.values()], rows)


def reproducing_command(request: Request, *, windows: bool = os.name == "nt") -> str:
    """Return a line for this system's shell, or Python if the scenarios were built in Python."""
    settings = {"episodes": request.episodes, "seed": request.seed}
    if request.first_waves:
        settings["first_waves"] = request.first_waves
    if request.sources is None:
        arguments = ", ".join(f"{name}={value}" for name, value in settings.items())
        labelled = {agent: request.groups.get(agent, agent) for agent in request.agents}
        agents = labelled if request.groups else request.agents
        return f"repair_gym.evaluate(scenarios, {agents!r}, {arguments})"
    words = ["repair-gym", "evaluate"]
    words += [f"./{source}" if source.startswith("-") else source for source in request.sources]
    for agent in request.agents:
        words += ["--agent", agent]
    for group, members in request.groups.items():
        words += [word for member in members for word in ("--group", f"{group}={member}")]
    for name, value in settings.items():
        words += [f"--{name.replace('_', '-')}", str(value)]
    return " ".join(map(_quoted_for_powershell if windows else shlex.quote, words))


def _quoted_for_powershell(word: str) -> str:
    if re.fullmatch(r"[\w./\\:-]+", word):
        return word
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
