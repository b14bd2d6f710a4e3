"""What each change to the shop would add."""

from collections.abc import Iterator
from typing import TypedDict

from ...model.times import format_time
from ..forecast.paired_comparison import Gains, PairedComparison
from ..forecast.policy import ForecastPolicy
from ..schedule.ordering import Ordering
from ..schedule.work_orders import PlannedOrder
from ..wording import first_few, name_of
from .candidates import Change, all_changes


class Gain(TypedDict):
    """The rise in mean coverage from one change. The docstring of `Plan` describes the keys."""

    trade: str
    capacity: int
    gain: float
    low: float
    high: float
    change: str
    description: str
    people: float
    gain_per_person: float
    flights: float


def weigh_changes(
    ordering: Ordering, orders: list[PlannedOrder], comparison: PairedComparison
) -> list[Gain]:
    """Return the changes with their gains. The most for each person or piece comes first."""
    tried = list(_changed_policies(ordering, orders))
    gains = comparison.gains([policy for _, policy in tried], "What if")
    rows = [_gain(change, own) for (change, _), own in zip(tried, gains, strict=True)]
    best: dict[tuple[str, str], Gain] = {}
    for row in sorted(rows, key=lambda row: -row["gain_per_person"]):
        # A trade may have had two steps of crew.
        best.setdefault((row["trade"], "" if row["change"] == "crew" else row["description"]), row)
    return list(best.values())


def helps(row: Gain) -> bool:
    """Return whether a change clearly gains something that shows in the table."""
    return row["low"] > 0 and row["flights"] >= 0.05


def _changed_policies(
    ordering: Ordering, orders: list[PlannedOrder]
) -> Iterator[tuple[Change, ForecastPolicy]]:
    for change in all_changes(ordering.work.scenario, orders):
        if change.repair is None:
            yield change, ordering.policy_in(change.shop)
            continue
        starts = ordering.orders_in(change.shop, change.repair).table.starts
        resumes = int(starts[change.repair])
        ahead = [
            name_of(order)
            for order, start in zip(orders, starts, strict=True)
            if start < min(resumes, order["start"])
        ]
        if ahead:
            text = f" until {format_time(change.shop, resumes)}, and do {first_few(ahead, 2)} first"
            policy = ordering.policy_in(change.shop, change.repair)
            yield change._replace(description=change.description + text), policy


def _gain(change: Change, gains: Gains) -> Gain:
    return Gain(
        trade=change.subject,
        capacity=change.capacity,
        gain=gains.coverage.mean,
        low=gains.coverage.low,
        high=gains.coverage.high,
        change=change.kind,
        description=change.description,
        people=round(change.people, 6),
        gain_per_person=gains.coverage.mean / (change.people or 1),
        flights=gains.flights.mean,
    )
