"""``repair-gym evaluate``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from .options import Jobs, Json, Scheduler, jobs_or_cores
from .output import note, print_json


def evaluate(
    scenarios: Annotated[list[str] | None, typer.Argument(metavar="[SCENARIO]...")] = None,
    agent: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Give it once for each agent. The first is the reference."
        ),
    ] = None,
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
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Compare agents on the same episodes. With no arguments, a quick comparison."""
    from .. import evaluation

    with redirect_stdout(sys.stderr):  # What an agent prints must not end up among the results.
        results = evaluation.evaluate(
            scenarios or [f"paper-dynamic-{fleet}-1" for fleet in (10, 20, 30)],
            agent or ["lbbd:P31", "dispatch:P11", "ppo"],
            episodes=episodes or 10,
            seed=seed or 0,
            first_waves=first_waves,
            jobs=jobs_or_cores(jobs),
            scheduler=scheduler,
            out=out,
        )
    if json:
        print_json(results.summary.to_dict("records"))
    else:
        print(results)
    note(f"Report: {out / 'report.html'}" if out else "Give --out DIR to keep this, with a report.")
