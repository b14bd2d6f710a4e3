"""Whether each pin is kept, and what it costs."""

from ...model import Scenario
from ...model.times import format_time
from ..forecast.paired_comparison import PairedComparison
from ..schedule.ordering import Ordering
from ..schedule.work_orders import Named, PlannedOrder, named, wait_text, waits_between
from ..what_if.candidates import with_repair
from ..wording import first_few, name_of


class Pin(Named):
    """A pinned order. The docstring of `Plan` describes the keys."""

    pin: int
    start: int
    kept: bool
    obstacle: str
    cost: float
    low: float
    high: float


def weigh_pins(
    ordering: Ordering, orders: list[PlannedOrder], comparison: PairedComparison
) -> list[Pin]:
    """Return each pin, with the flights that the plan would gain without it."""
    scenario = ordering.work.scenario
    pins = sorted((r.pin, index) for index, r in enumerate(scenario.repairs) if r.pin is not None)
    policies = [ordering.policy_in(with_repair(scenario, at, pin=None), at) for _, at in pins]
    return [
        Pin(
            **named(order := orders[index]),
            pin=pin,
            start=order["start"],
            kept=order["start"] == pin,
            obstacle=_obstacle(scenario, order, pin, orders),
            cost=gains.flights.mean,
            low=gains.flights.low,
            high=gains.flights.high,
        )
        for (pin, index), gains in zip(pins, comparison.gains(policies, "Pins"), strict=True)
    ]


def _obstacle(scenario: Scenario, order: PlannedOrder, pin: int, orders: list[PlannedOrder]) -> str:
    """Return what the order waits for after its pin, with the work that holds it."""
    arrived = order["arrived"]
    texts = [f"its visit, from {format_time(scenario, arrived)}"] if arrived > pin else []
    for wait in waits_between(order, pin, order["start"]):
        time = max(wait.start, pin)
        holders = [
            name_of(other)
            for other in orders
            if other["start"] <= time < other["end"]
            if (wait.reason == "crew" and other["trade"] == order["trade"])
            or (wait.reason == "equipment" and wait.cause in other["uses"])
        ]
        text = wait_text(scenario, order, wait)
        texts.append(f"{text} (on {first_few(holders, 2)})" if holders else text)
    # The shop knows of no obstacle where an earlier plan had two overdue pins in another order.
    unknown = "an earlier pin" if order["start"] > pin else ""
    return first_few(list(dict.fromkeys(texts)), 3, "; ") or unknown
