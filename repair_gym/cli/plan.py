"""``repair-gym plan``."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from .options import Force, Jobs, Json, Now, ScenarioArgument, Seed, jobs_or_cores
from .output import check_output, note, print_json

if TYPE_CHECKING:
    from ..planning import Plan

_AGENT = (
    "A built-in name, a training folder or module:Class.  "
    "[default: search, or index with over 200 work orders or aircraft]"
)
_OUT = (
    "Write a shift board (.html, .xlsx), the plan for --previous (.json), the work orders (.csv) "
    "or their chart (.png, .pdf, .svg). Repeat it for several files."
)
_WHAT_IF = "Weigh more crew, hours, bays and equipment, and setting started work aside."
_PREVIOUS = "Keep work where it is in this earlier plan, and list what changes."
_THRESHOLD = "With --previous, the flights that a change must gain.  [default: 0.5]"
_CSV = "Write the work orders as CSV."
_GANTT = "Draw them, as .png, .pdf or .svg."
_WAVES = "Forecast only the next N waves."
_TOLERANCE = (
    "The error allowed in a wave's mean coverage.  "
    "[default: 0.02, or more with very many work orders]"
)


def plan(
    scenario: ScenarioArgument,
    agent: Annotated[str | None, typer.Option(metavar="NAME", help=_AGENT)] = None,
    what_if: Annotated[bool, typer.Option("--what-if", help=_WHAT_IF)] = False,
    previous: Annotated[Path | None, typer.Option(metavar="FILE", help=_PREVIOUS)] = None,
    threshold: Annotated[float | None, typer.Option(metavar="X", help=_THRESHOLD)] = None,
    out: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=_OUT)] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help=_CSV)] = None,
    gantt: Annotated[Path | None, typer.Option(metavar="FILE", help=_GANTT)] = None,
    waves: Annotated[int | None, typer.Option(min=1, metavar="N", help=_WAVES)] = None,
    tolerance: Annotated[float | None, typer.Option(metavar="X", help=_TOLERANCE)] = None,
    now: Now = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Say what to repair now, and forecast the coming waves."""
    from .. import planning
    from ..planning.output.printout import plan_data
    from ..planning.planner import TOLERANCE

    _check_endings(out or [], csv, gantt)  # Now, and not after the simulations.
    paths = [path for path in (*(out or ()), csv, gantt) if path]
    for path in paths:
        check_output(path, scenario, force, agent)
    with redirect_stdout(sys.stderr):  # What an agent prints must not end up among the results.
        result = planning.plan(
            scenario,
            agent,
            now=now,
            previous=previous,
            threshold=threshold,
            what_if=what_if,
            waves=waves,
            tolerance=TOLERANCE if tolerance is None else tolerance,
            max_simulations=None if tolerance is None else sys.maxsize,
            seed=seed,
            jobs=jobs_or_cores(jobs),
        )
    # The results are shown first. If that fails, the plan in --previous must stay as it is, or the
    # next run would have no changes to show.
    try:
        if json:
            print_json(plan_data(result))
        else:
            print(result, flush=True)
    except BrokenPipeError:  # A reader such as `head` may close the pipe before the tables end.
        _write_files(result, paths, csv)
        raise
    _write_files(result, paths, csv)


def _write_files(result: "Plan", paths: list[Path], csv: Path | None) -> None:
    from ..folders import replace_files
    from ..planning.work_plan import output_kind, render_plan

    # The name given with --csv need not end in .csv.
    kinds = {path: "csv" if path == csv else output_kind(path) for path in paths}
    replace_files({path: render_plan(result, path, kind) for path, kind in kinds.items()})
    for path in kinds:
        note(f"Wrote {path}.")


def _check_endings(out: list[Path], csv: Path | None, gantt: Path | None) -> None:
    from ..planning.work_plan import output_kind

    for path in out:
        output_kind(path)
    if csv is not None and csv.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError(f"{csv}: the orders are written as CSV, so end the name in .csv.")
    if gantt is not None:
        from ..figures.style import picture_kind

        picture_kind(gantt)
