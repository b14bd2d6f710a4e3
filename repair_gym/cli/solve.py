"""``repair-gym solve``."""

from datetime import datetime
from functools import partial
from json import loads
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..terminal import format_table
from .options import Force, Json, Now
from .output import check_output, note, print_json

if TYPE_CHECKING:
    from ..baselines import Result


def solve(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO...")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="A solver or rule (see `list`), or module:function.")
    ] = "lbbd",
    objective: Annotated[
        str, typer.Option(metavar="NAME", help="flights, value, or ready (the sum of ready times).")
    ] = "flights",
    waves: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The first N waves.  [default: all]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each scenario.")] = 60,
    trace: Annotated[
        bool, typer.Option("--trace", help="Also give the bounds, plans and cuts over time.")
    ] = False,
    check: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Only check and score this schedule, in JSON."),
    ] = None,
    write_mip: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Only write the MIP, as .lp or .mps.")
    ] = None,
    force: Force = False,
    now: Now = None,
    json: Json = False,
) -> None:
    """Schedule the repairs that are in the shop, by default for the most expected flights."""
    from .. import baselines
    from ..progress import progress_bar
    from ..suites import load_scenarios

    shops = load_scenarios(scenarios, now=now)
    if (check or write_mip) and (len(shops) != 1 or trace or (check and write_mip)):
        raise InputError("--check or --write-mip takes one scenario, and no --trace or the other.")
    if write_mip:
        if method not in ("lbbd", "mip") or objective != "flights" or json:
            raise InputError("--write-mip writes the method mip, for flights, and prints nothing.")
        check_output(write_mip, scenarios[0], force)
        baselines.write_mip(shops[0], write_mip, waves=waves)
        is_negated = write_mip.suffix.lower() == ".mps"
        sense = "minimises the negative of the flights" if is_negated else "maximises the flights"
        note(f"Wrote {write_mip}, which {sense}.")
        return
    run = partial(baselines.solve, method=method, time_limit=time_limit)
    if check:
        if method != "lbbd":
            raise InputError("--check scores the schedule in its file, and takes no --method.")
        run = partial(baselines.check_schedule, schedule=_read_schedule(check))
    results = []
    shows_progress = len(shops) > 1 and not json
    try:
        with progress_bar("Solving" if shows_progress else None, len(shops)) as advance:
            for shop in shops:
                result = run(shop, waves=waves, objective=objective)
                results.append(result)
                advance(1)
                if json:
                    print_json({k: v for k, v in vars(result).items() if trace or k != "trace"})
    finally:  # After Ctrl-C or a refusal, what was solved is still shown.
        if results and not json:
            schedules = [_schedule(each) for each in results if each.schedule and len(shops) == 1]
            traces = [_trace(each) for each in results if trace]
            print(_summary(results), *schedules, *traces, sep="\n\n")
    if any(result.status == "unknown" for result in results):
        note("Unknown: no schedule was found in time. Raise --time-limit, or use --method lbbd.")


def _read_schedule(path: Path) -> Any:
    """Return the list in a file, or the schedule of what `solve --json` printed."""
    try:
        content = loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: Cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON: {error}.") from None
    return content.get("schedule", content) if isinstance(content, dict) else content


def _trace(result: "Result") -> str:
    rows = []
    for event in result.trace:
        dates = event.get("due_dates", {}).items() if event["kind"] == "cut" else ()
        due = ", ".join(f"{name} by wave {wave + 1}" for name, wave in dates if wave is not None)
        numbers = _numbers(event["objective"], event["bound"])
        what = f"{', '.join(event.get('trades', ()))}: not all of {due}" if due else ""
        rows.append([f"{event['seconds']:.3f}", event["kind"], event["source"], *numbers, what])
    master = f"the master {result.master}" if result.master else "no master"
    table = format_table(["seconds", "kind", "source", "objective", "bound", "cut"], rows, 6)
    return f"{result.scenario} was solved with {master}.\n{table}"


def _summary(results: "list[Result]") -> str:
    rows = [
        [r.scenario, r.method, r.status, *_numbers(r.objective, r.bound), f"{r.seconds:.3f}"]
        for r in results
    ]
    return format_table(["scenario", "method", "status", "objective", "bound", "seconds"], rows, 3)


def _numbers(*values: float | None) -> list[object]:
    return ["" if value is None else value for value in values]


def _schedule(result: "Result") -> str:
    """Return a table of the repairs. It shows IDs and dates if the scenario has them."""
    repairs = result.schedule or []
    due = result.due_dates or {}
    names = ["aircraft", "trade"]
    if any(repair["id"] for repair in repairs):
        names.append("id")
    rows = [
        [
            *(repair.get(name) or "" for name in names),
            _time(repair["start"], repair.get("start_at")),
            _time(repair["end"], repair.get("end_at")),
            "" if (wave := due.get(repair["aircraft"])) is None else wave + 1,
        ]
        for repair in repairs
    ]
    return format_table([*names, "start", "end", "for wave"], rows, len(names))


def _time(number: int, date: str | None) -> str:
    return str(number) if date is None else f"{datetime.fromisoformat(date):%a %Y-%m-%d %H:%M}"
