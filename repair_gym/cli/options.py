"""Arguments and options that several commands share."""

from typing import Annotated

import typer

from ..errors import InputError

_SCENARIO = "A scenario file, a folder of CSV files, or a built-in name (see `list`)."

ScenarioArgument = Annotated[str, typer.Argument(metavar="SCENARIO", help=_SCENARIO)]
AgentOption = Annotated[
    str, typer.Option(metavar="NAME", help="A built-in name, a training folder or module:Class.")
]
Groups = Annotated[
    list[str] | None,
    typer.Option(
        metavar="LABEL=NAME",
        help="Agents with one LABEL make one row, such as training seeds. NAME may hold *.",
    ),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use.  [default: one a core]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
]
Now = Annotated[
    str | None,
    typer.Option(metavar="DATE", help='Plan a dated scenario from then, as in "2026-12-21 06:00".'),
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="The random seed.")]


def jobs_or_cores(jobs: int | None) -> int:
    """Return the --jobs that was given, or else the number of cores that we may use."""
    import loky

    if jobs is not None:
        return jobs
    return int(loky.cpu_count(only_physical_cores=True))


def parse_groups(options: list[str]) -> dict[str, list[str]]:
    """Return the members of each group, from the values of --group."""
    groups: dict[str, list[str]] = {}
    for option in options:
        label, _, name = option.partition("=")
        if not (label and name):
            raise InputError(f'--group takes LABEL=NAME, such as "mine=runs/*", not {option!r}.')
        groups.setdefault(label, []).append(name)
    return groups
