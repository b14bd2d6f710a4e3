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
    version: Annotated[
        int,
        typer.Option(
            metavar="N",
            help="Give 2, which tells close agents apart. Version 1 stays as published.",
        ),
    ] = 1,
    split: Annotated[
        str, typer.Option(metavar="NAME", help="test, or validation for shops to tune on.")
    ] = "test",
    seed: Annotated[
        int | None,
        typer.Option(metavar="N", help="Draw wholly new shops. Our quick agents then play too."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Play a tenth of each suite.")] = False,
    shops: Annotated[
        int | None, typer.Option(metavar="N", help="Play at most this many shops of each suite.")
    ] = None,
    suite: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Only these suites, once for each. The score is partial."
        ),
    ] = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Give gains over this agent.  [default: search; in version 1, lbbd:P31]",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save episodes and a report here, or resume.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Place your agents among ours on suites of shops. With no agent, show ours."""
    from .. import benchmarking
    from ..benchmarking.leaderboard import version_remarks
    from ..evaluation.agent_set import by_label

    agents = by_label(agent or []) | parse_groups(group or [])
    with redirect_stdout(sys.stderr):  # What an agent prints must not end up among the results.
        results = benchmarking.benchmark(
            agents if agents else None,
            version=version,
            split=split,
            seed=seed,
            quick=quick,
            shops=shops,
            suites=suite or None,
            against=against,
            jobs=jobs_or_cores(jobs),
            scheduler=scheduler,
            out=out,
        )
    if json:
        print_json(results.summary.to_dict("records"))
        for text in (*results.notes, *version_remarks(results)):
            note(f"Note: {text}")
    else:
        print(results)
    if out is None:
        note("Give --out DIR to keep this, with its report, and to be able to resume.")
    else:
        note(f"Report: {out / 'report.html'}")
