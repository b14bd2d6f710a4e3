"""A plan as tables, for the terminal and for a spreadsheet."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass

from ..model import Scenario
from ..scenarios.csv_text import csv_safe
from ..terminal import format_table, printable
from .forecast import WaveForecast
from .orders import Order
from .what_if import Gain


@dataclass(frozen=True)
class PlanContents:
    """The figures of a `Plan`, whose docstring describes them."""

    scenario: Scenario
    agent: str
    schedule: list[Order]
    forecast: list[WaveForecast]
    what_if: list[Gain] | None
    simulations: int
    tolerance: float


def plan_text(plan: PlanContents) -> str:
    """Return the orders, the forecast and any what-if."""
    what_if = [] if plan.what_if is None else [_what_if_text(plan.what_if)]
    return "\n\n".join([*_orders_text(plan), _forecast_text(plan), *what_if])


def orders_csv(plan: PlanContents) -> bytes:
    """Return the orders as UTF-8, with the byte-order mark by which Excel knows it."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["trade", "aircraft", "start", "end", "crew", "status"])
    for order in plan.schedule:
        names = csv_safe(order["trade"]), csv_safe(order["aircraft"])
        writer.writerow([*names, order["start"], order["end"], order["crew"], _status(plan, order)])
    return text.getvalue().encode("utf-8-sig")


def _status(plan: PlanContents, order: Order) -> str:
    if order["started"]:
        return "under way"
    if order["start"] == 0:
        return "start now"
    return "after the last take-off" if order["start"] >= plan.scenario.waves[-1].start else "later"


def _orders_text(plan: PlanContents) -> Iterator[str]:
    yield printable(
        f"Work orders for {plan.scenario.name} from {plan.agent}, if nothing more fails"
    )
    for trade in plan.scenario.trades:
        rows = [
            [order["aircraft"], _status(plan, order), order["start"], order["end"], order["crew"]]
            for order in plan.schedule
            if order["trade"] == trade.name
        ]
        table = format_table(["aircraft", "status", "start", "end", "crew"], rows, left=2)
        heading = f"{printable(trade.name)} ({trade.capacity} crew)"
        yield f"{heading}\n{table}" if rows else f"{heading}: nothing to do"


def _forecast_text(plan: PlanContents) -> str:
    rows = [
        [
            place,
            wave["start"],
            wave["wanted"],
            f"{wave['coverage'] * wave['wanted']:.1f}",
            f"{wave['coverage']:.2f}",
            f"{wave['low']:.2f} to {wave['high']:.2f}",
        ]
        for place, wave in enumerate(plan.forecast, 1)
    ]
    mean = sum(wave["coverage"] for wave in plan.forecast) / len(plan.forecast)
    flights = sum(wave["coverage"] * wave["wanted"] for wave in plan.forecast)
    wanted = sum(wave["wanted"] for wave in plan.forecast)
    return (
        "Forecast, with new failures\n"
        f"{format_table(['wave', 'start', 'wanted', 'flown', 'coverage', 'range'], rows, left=0)}\n"
        f"About {flights:,.0f} of {wanted:,} flights are filled; the mean coverage is {mean:.2f}.\n"
        f"A range holds at least 8 of 10 futures. From {plan.simulations:,} simulations, so each "
        f"mean is within {plan.tolerance:g}."
    )


def _what_if_text(gains: list[Gain]) -> str:
    rows = [
        [
            row["trade"],
            f"{row['capacity']} to {row['capacity'] + 1}",
            f"{row['gain']:+z.3f}",
            f"[{row['low']:+z.3f}, {row['high']:+z.3f}]",
        ]
        for row in gains
    ]
    table = format_table(["trade", "crew", "gain", "95% interval"], rows)
    return f"What one more crew would add to the mean coverage, in the same futures\n{table}"
