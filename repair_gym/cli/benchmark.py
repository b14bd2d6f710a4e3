"""``repair-gym benchmark``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from .options import Groups, Jobs, Json, Scheduler, jobs_or_cores, parse_groups
from .output import note, print_json


def benchmark(
    agent: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A training folder, module:Class or a built-in name. Give it once for each agent.",
        ),
    ] = None,
    group: Groups = None,
    suite: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Only these suites, once for each. The score is partial."
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Give gains over this agent.  [default: lbbd:P31]"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save episodes and a report here, or resume.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Place your agents among ours on fixed suites. With no agent, show ours."""
    from .. import benchmarking
    from ..evaluation.lineup import by_label

    with redirect_stdout(sys.stderr):  # What an agent prints must not end up among the results.
        results = benchmarking.benchmark(
            by_label(agent or []) | parse_groups(group or []) or None,
            suites=suite or None,
            against=against,
            jobs=jobs_or_cores(jobs),
            scheduler=scheduler,
            out=out,
        )
    if json:
        print_json(results.summary.to_dict("records"))
        for text in results.notes:
            note(f"Note: {text}")
    else:
        print(results)
    if out is None:
        note("Give --out DIR to keep this, with its report, and to be able to resume.")
    else:
        note(f"Report: {out / 'report.html'}")
