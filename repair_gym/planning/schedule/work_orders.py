"""The work orders of a plan, each with what it waits for."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from itertools import groupby, islice
from typing import Any, TypedDict

from ...model import Scenario
from ...model.times import format_time
from ...simulator.history.duty import Duty
from ...simulator.history.holdings import equipment_of
from ...simulator.history.waits import Wait, find_waits
from ..forecast.policy import can_fail
from .previous_plan import Previous
from .priority_list import PriorityList


class PlannedOrder(TypedDict):
    """One repair. The docstring of `Plan` describes the keys."""

    aircraft: str
    trade: str
    start: int
    end: int
    crew: int
    started: bool
    id: str | None
    description: str | None
    duration: int
    arrived: int
    not_before: int
    pieces: list[list[int]]
    waits: list[dict[str, Any]]
    waits_for: str
    why: str
    began: int
    arrives: int | None
    due: int | None
    visit: str | None
    pin: int | None
    after: list[str]
    uses: dict[str, int]
    row: int


class Named(TypedDict):
    """The keys by which a row of another table names its order."""

    id: str | None
    aircraft: str
    trade: str


def named(order: Mapping[str, Any]) -> Named:
    """Return an order's names."""
    return Named(id=order["id"], aircraft=order["aircraft"], trade=order["trade"])


def work_orders(work: PriorityList, previous: Previous | None = None) -> list[PlannedOrder]:
    """Return an order for each of the scenario's repairs, in their order."""
    scenario, (starts, ends, pieces) = work.scenario, work.table
    begun = work.observation["order_started"][work.rows]
    waits = find_waits(scenario, work.records, work.end, work.has_unlimited_crew)
    orders = [
        PlannedOrder(
            aircraft=repair.aircraft,
            trade=repair.trade,
            start=int(starts[index]),
            end=int(ends[index]),
            crew=repair.crew,
            started=repair.started,
            id=repair.id,
            description=repair.description,
            duration=repair.duration,
            arrived=work.records[index].arrived,
            not_before=work.records[index].not_before,
            pieces=pieces[index],
            waits=[wait._asdict() for wait in waits[index]],
            waits_for="",
            why="",
            began=int((begun if repair.is_under_way else starts)[index]),
            arrives=repair.arrives,
            due=repair.due,
            visit=repair.visit,
            pin=repair.pin,
            after=list(repair.after),
            uses=dict(equipment_of(scenario, repair.trade, repair)),
            row=previous.rows[index] if previous else index,
        )
        for index, repair in enumerate(scenario.repairs)
    ]
    duty = Duty(scenario)
    for _, own in groupby(in_turn(scenario, orders), lambda order: order["trade"]):
        queue = _Queue(list(own), duty)
        for order in queue.orders:
            reasons = _reasons(scenario, order, queue, is_kept=previous is not None)
            order["waits_for"] = "; ".join(dict.fromkeys(reasons))
    return orders


def in_turn(scenario: Scenario, orders: list[PlannedOrder]) -> list[PlannedOrder]:
    """Return orders by trade, and then by start."""
    trades = {trade.name: index for index, trade in enumerate(scenario.trades)}
    return sorted(orders, key=lambda o: (trades[o["trade"]], o["start"], not o["started"]))


def waits_between(order: PlannedOrder, start: int, end: int) -> list[Wait]:
    """Return those of an order's waits that reach into a span of time."""
    return [Wait(**wait) for wait in order["waits"] if wait["start"] < end and wait["end"] > start]


def wait_text(scenario: Scenario, order: PlannedOrder, wait: Wait) -> str:
    """Return what an order waits for, in words that can follow "waits for"."""
    match wait.reason:
        case "parts":
            return f"parts, until {format_time(scenario, order['not_before'])}"
        case "trade":
            return f"{wait.cause} work"
        case "work order" | "link":
            return wait.cause or "an earlier work order"
        case "equipment":
            return f"the {wait.cause}"
        case "bay":
            return "a bay"
        case "pin" if wait.cause is None and order["pin"] is not None:
            return f"its pin, at {format_time(scenario, order['pin'])}"
        case "pin":
            return f"the pinned {wait.cause} to start"
        case "shift" | "paused":
            return f"a shift with {order['crew']} crew" if order["crew"] > 1 else "a shift"
    return "free crew"


class _Queue:
    """One trade's orders, by their starts."""

    def __init__(self, orders: list[PlannedOrder], duty: Duty) -> None:
        self.orders, self._duty = orders, duty
        self._free: dict[int, int] = {}

    def rival(self, order: PlannedOrder, time: int) -> PlannedOrder | None:
        """Return the first order that would find too little crew if this one started at a time."""
        first = bisect_right(self.orders, time, key=lambda other: other["start"])
        for other in islice(self.orders, first, None):
            start, crew = other["start"], order["crew"]
            spans = self._duty.spans(order["trade"], time, start)
            worked = sum(b - a for a, b, on_duty in spans if on_duty >= crew)
            if start >= order["start"] or worked >= order["duration"]:
                break
            if crew > self._free_at(order["trade"], start):
                return other
        return None

    def _free_at(self, trade: str, time: int) -> int:
        if time not in self._free:
            begun = (order for order in self.orders if order["start"] <= time < order["end"])
            busy = sum(o["crew"] for o in begun for a, b in o["pieces"] if a <= time < b)
            self._free[time] = self._duty.crew_at(trade, time) - busy
        return self._free[time]


def _reasons(
    scenario: Scenario, order: PlannedOrder, queue: _Queue, is_kept: bool
) -> Iterator[str]:
    """Yield in words what keeps an order from starting now. Of many holds, the first counts."""
    firsts: dict[tuple[str, str | None], Wait] = {}
    for wait in waits_between(order, 0, order["start"]):
        firsts.setdefault((wait.reason, wait.cause), wait)
    reasons = {reason for reason, _ in firsts}
    if order["arrived"] and "link" not in reasons:
        is_early = order["due"] is not None and order["arrived"] < order["due"]
        time = format_time(scenario, order["arrived"])
        visit = f"its visit {order['visit']!r}" if order["visit"] else "its visit"
        yield f"{visit}, {'brought forward to' if is_early else 'from'} {time}"
    for wait in firsts.values():
        if wait.reason == "held":
            if rival := queue.rival(order, wait.start):
                yield f"held back to keep crew free for {rival['id'] or rival['aircraft']}"
            elif is_kept:
                yield "its time in the previous plan"
            else:
                yield f"held back {_purpose(scenario, order)}"
        elif wait.reason != "shift" or "crew" not in reasons:
            yield wait_text(scenario, order, wait)


def _purpose(scenario: Scenario, order: PlannedOrder) -> str:
    if order["uses"]:
        return f"to keep the {' and '.join(order['uses'])} free for other work"
    if scenario.bays and any(t.needs_bay for t in scenario.trades if t.name == order["trade"]):
        return "to keep a bay or crew free for other work"
    return f"to keep crew free for {'new failures' if can_fail(scenario) else 'other work'}"
