"""``repair-gym solve``."""

from dataclasses import asdict
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Json, Now
from .output import note, print_json

if TYPE_CHECKING:
    from ..baselines import Result


def solve(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO...")],
    method: Annotated[
        str, typer.Option(metavar="NAME", help="A solver or a dispatch rule (see `list`).")
    ] = "lbbd",
    waves: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The first N waves.  [default: all]")
    ] = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each scenario.")] = 60,
    now: Now = None,
    json: Json = False,
) -> None:
    """Schedule the repairs that are in the shop, for the most expected flights."""
    from .. import baselines
    from ..progress import progress_bar
    from ..suites import load_scenarios

    shops, results = load_scenarios(scenarios, now=now), []
    try:
        with progress_bar(
            "Solving" if len(shops) > 1 and not json else None, len(shops)
        ) as advance:
            for shop in shops:
                results.append(baselines.solve(shop, method, waves=waves, time_limit=time_limit))
                advance(1)
                if json:
                    print_json(asdict(results[-1]))
    finally:  # After Ctrl-C or a refusal, what was solved is still shown.
        if results and not json:
            print(_text(results, with_schedule=len(shops) == 1))
    if any(result.status == "unknown" for result in results):
        note("Unknown: no schedule was found in time. Raise --time-limit, or use --method lbbd.")


def _text(results: "list[Result]", *, with_schedule: bool) -> str:
    from ..terminal import format_table

    rows = [
        [
            result.scenario,
            result.method,
            result.status,
            *("" if value is None else value for value in (result.objective, result.bound)),
            f"{result.seconds:.3f}",
        ]
        for result in results
    ]
    text = format_table(["scenario", "method", "status", "objective", "bound", "seconds"], rows, 3)
    if not with_schedule or not results[0].schedule:
        return text
    return f"{text}\n\n{_schedule(results[0])}"


def _schedule(result: "Result") -> str:
    """Return a table of the repairs. It shows IDs and dates if the scenario has them."""
    from ..terminal import format_table

    repairs, due = result.schedule or [], result.due_dates or {}
    names = ["aircraft", "trade", *["id"] * any(repair["id"] for repair in repairs)]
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
