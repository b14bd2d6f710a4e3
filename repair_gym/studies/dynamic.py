"""The paper's dynamic study (section 4.2): Table 3, with its raised failure rates."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..errors import InputError
from ..evaluation import Results, evaluate
from ..evaluation.printout import format_seconds, interval_cell
from ..model import Scenario
from ..registry import AGENTS, make_agent
from ..terminal import format_table
from .dynamic_findings import dynamic_findings
from .figures import draw_distribution, draw_running_coverage
from .schema import Experiment
from .study import FINDINGS_FILE, Study, write_study

_OUTPUTS = ("table-3.csv", FINDINGS_FILE, "figures-8-10.png", "figure-11.png")


def run_dynamic_study(
    experiment: Experiment, scenarios: list[Scenario], out: Path | None, **how: Any
) -> Study:
    """Evaluate the agents, and some again at each raised rate, each rate in a folder of its own."""
    agents = experiment.agents or []
    if unknown := set(experiment.raised_agents) - set(agents):
        raise InputError(f"raised_agents has {min(unknown)!r}. Add it to agents too.")
    if len(set(agents)) < len(agents):
        raise InputError("An agent is given twice. Give each once.")
    if out is not None and not (out / "run.json").exists():
        for name in _OUTPUTS:
            if (out / name).exists():
                raise InputError(f"{out} holds a {name} from elsewhere. Choose another with --out.")

    def play(shops: list[Scenario], names: list[str], folder: Path | None) -> Results:
        named = {name: _with_budget(name, experiment.budget) for name in names}
        settings = experiment.model_dump(include={"episodes", "seed", "first_waves"})
        return evaluate(shops, named, out=folder, **settings, **how)

    results = play(scenarios, agents, out)
    raised = {}
    if experiment.raised_agents:
        for rise in experiment.raised_rates:
            shops = [_raise_rates(shop, rise) for shop in scenarios]
            folder = None if out is None else out / f"rates+{rise:g}"
            raised[rise] = play(shops, experiment.raised_agents, folder)
    table = pd.concat([_table(run, rise) for rise, run in ({0.0: results} | raised).items()])
    findings = pd.DataFrame(dynamic_findings(results, raised))
    study = Study(table.reset_index(drop=True), findings, _text(table, results))
    if out is not None:
        figures = {
            "figures-8-10.png": draw_running_coverage(results),
            "figure-11.png": draw_distribution(results),
        }
        write_study(study, out, "table-3.csv", figures)
    return study


def _with_budget(agent: str, budget: float | None) -> str:
    """Add the study's budget to the name of a published method that gives none.

    The budget stands for the paper's time limit, so `lbbd` keeps its own.
    """
    method = agent.replace(",", ":").partition(":")[0]
    is_published = method in AGENTS and AGENTS[method].is_method and method != "lbbd"
    if budget is None or not is_published or "budget" in agent:
        return agent
    return f"{agent},budget={budget}"


def _raise_rates(scenario: Scenario, rise: float) -> Scenario:
    fleet = [
        plane.model_copy(update={"failure_rate": plane.failure_rate + rise})
        for plane in scenario.aircraft
    ]
    return scenario.model_copy(update={"aircraft": tuple(fleet)})


def _waves_between_plans(agent: str) -> int:
    """Return after how many waves an agent plans again. It is 1 for one that names no number."""
    every = getattr(make_agent(agent), "every", None)
    return every if every else 1


def _table(results: Results, rise: float) -> pd.DataFrame:
    """Add each episode's ρ to the results, and return their rows of Table 3.

    The paper's ρ is the mean share of aircraft that are ready, at the waves where a plan is made.
    """
    episodes = results.episodes
    every = {name: _waves_between_plans(name) for name in results.agents}
    pairs = zip(episodes["agent"], episodes["ready"], strict=True)
    episodes["rho"] = [np.mean(ready[:: every[agent]]) for agent, ready in pairs]
    for count in ("plans", "proved"):
        episodes[count] = [counts.get(count, 0) for counts in episodes["counts"]]
    plans = results.paired("plans").sum().replace(0, np.nan)
    table = results.summary.set_index("agent")[["coverage", "coverage_low", "coverage_high"]]
    table.insert(0, "rates_raised_by", rise)
    return table.assign(
        variance=results.paired().var(ddof=0),
        rho=results.paired("rho").mean(),
        proved=results.paired("proved").sum() / plans,
        fell_back=results.paired("fallbacks").sum() / plans,
        seconds_per_plan=results.paired("decision_seconds").sum() / plans,
    ).reset_index()


def _text(table: pd.DataFrame, results: Results) -> str:
    header = ["agent", "coverage", "variance", "ρ", "proved", "fell back", "a plan"]
    rows = []
    for row in table.to_dict("records"):
        rise = row["rates_raised_by"]
        plans = ["", "", ""]
        name = f"{row['agent']}, rates + {rise:g}" if rise else row["agent"]
        if not math.isnan(row["proved"]):
            seconds = format_seconds(row["seconds_per_plan"])
            plans = [f"{row['proved']:.1%}", f"{row['fell_back']:.1%}", seconds]
        coverage = interval_cell(row, "coverage", ".3f")
        rows.append([name, coverage, f"{row['variance']:.4f}", f"{row['rho']:.1%}", *plans])
    request = results.request
    return (
        f"{format_table(header, rows)}\nScenarios: {len(request.scenarios)}. Episodes of each: "
        f"{request.episodes}. Waves scored: {request.first_waves or 'all'}. "
        "Brackets hold 95% intervals."
    )
