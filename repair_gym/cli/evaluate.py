"""``repair-gym evaluate``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from .options import Groups, Jobs, Json, Now, Scheduler, jobs_or_cores, parse_groups
from .output import note, print_json

_QUICK_COMPARISON = ["lbbd:P31", "dispatch:P11", "ppo"]
_DEFAULT_EPISODES = 10


def evaluate(
    scenarios: Annotated[list[str] | None, typer.Argument(metavar="[SCENARIO]...")] = None,
    agent: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Give it once for each agent. The first is the reference."
        ),
    ] = None,
    group: Groups = None,
    episodes: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="For each scenario and agent.")
    ] = None,
    seed: Annotated[int | None, typer.Option(min=0, metavar="N", help="The random seed.")] = None,
    first_waves: Annotated[
        int | None, typer.Option(min=1, metavar="W", help="Score only the first W waves.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save episodes and a report here, or resume.")
    ] = None,
    config: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="An experiment file or name. Other options override it."),
    ] = None,
    stride: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="With --config: every Nth scenario only.")
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="For a static study, once for each.")
    ] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each solve of a static study.")
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="WORK", help="For each plan of a dynamic study.")
    ] = None,
    now: Now = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Compare agents on the same episodes. With no arguments, a quick comparison."""
    from .. import evaluation, studies
    from ..evaluation.agent_set import by_label
    from ..registry import AGENTS
    from ..suites import load_scenarios

    for_studies = {"stride": stride, "method": method, "time-limit": time_limit, "budget": budget}
    for option, value in for_studies.items():
        if config is None and value is not None:
            raise InputError(f"--{option} changes an experiment file, so it needs --config too.")
    for name in scenarios or ():
        if name.partition(":")[0] in AGENTS and not Path(name).exists():
            raise InputError(
                f"{name} is an agent, and not a scenario. Put --agent before each agent."
            )
    if now is not None and (config is not None or not scenarios):
        raise InputError("--now needs dated scenarios as arguments, and no --config.")
    shops = load_scenarios(scenarios, now=now) if scenarios and now is not None else scenarios
    groups = parse_groups(group or [])
    how: dict[str, Any] = {"first_waves": first_waves, "out": out}
    how |= {"jobs": jobs_or_cores(jobs), "scheduler": scheduler}
    with redirect_stdout(sys.stderr):  # What an agent prints must not end up among the results.
        if config is not None:
            how |= {"scenarios": scenarios, "agents": agent, "episodes": episodes, "seed": seed}
            how |= {"groups": groups or None}
            results = studies.run_experiment(
                config, stride=stride, methods=method, time_limit=time_limit, budget=budget, **how
            )
        else:
            if not shops:
                shops = [f"paper-dynamic-{fleet}-1" for fleet in (10, 20, 30)]
            if not agent:
                agent = ["lbbd:P31"] if groups else _QUICK_COMPARISON
            results = evaluation.evaluate(
                shops,
                by_label(agent) | groups,
                episodes=_DEFAULT_EPISODES if episodes is None else episodes,
                seed=0 if seed is None else seed,
                **how,
            )
    if json:
        print_json(results.summary.to_dict("records"))
    else:
        print(results)
    if out is None:
        note("Give --out DIR to keep this, with its figures, and to be able to resume.")
    elif isinstance(results, evaluation.Results):
        note(f"Report: {out / 'report.html'}")
    else:
        note(f"Tables and figures: {out}")
