"""What has changed since an earlier plan, and why."""

from functools import partial

from ...model import Scenario
from ...model.times import format_time, format_work
from ...simulator.history.duty import Duty
from ...simulator.history.waits import Wait
from ..schedule.previous_plan import OldOrder, Previous
from ..schedule.replanning import Move
from ..schedule.work_orders import Named, PlannedOrder, named, wait_text, waits_between
from ..wording import first_few, name_of

_FOR_PINS = "it makes room for pinned work"


class Difference(Named):
    """One order's change. The docstring of `Plan` describes the keys."""

    change: str
    previous_start: int | None
    previous_end: int | None
    start: int | None
    end: int | None
    cause: str


def differences(
    scenario: Scenario, orders: list[PlannedOrder], previous: Previous, moves: list[Move]
) -> list[Difference]:
    """Return each order that is new, has other times, or has gone before its time."""
    pairs = list(zip(orders, previous.orders, strict=True))
    causes = _Causes(scenario, [(order, old) for order, old in pairs if _change(order, old)])
    moved = {index: move for move in moves for index in move.moved.nonzero()[0].tolist()}
    rows = [
        _row(order, old, change, causes.of(order, old, moved.get(index)))
        for index, (order, old) in enumerate(pairs)
        if (change := _change(order, old))
    ]
    early = "it is done early, or left out of the file"
    gone = [_row(None, old, "gone", early) for old in previous.gone if old.end > 0]
    return sorted(rows, key=lambda row: row["start"] or 0) + gone


def _row(order: PlannedOrder | None, old: OldOrder | None, change: str, cause: str) -> Difference:
    return Difference(
        **named(order or vars(old)),
        change=change,
        previous_start=old.start if old else None,
        previous_end=old.end if old else None,
        start=order["start"] if order else None,
        end=order["end"] if order else None,
        cause=cause,
    )


def _change(order: PlannedOrder, old: OldOrder | None) -> str:
    if old is None:
        return "new"
    start = max(old.start, 0) if order["started"] else old.start
    for verb, was, now in ("starts", start, order["start"]), ("ends", old.end, order["end"]):
        if now != was:
            return f"{verb} {'later' if now > was else 'earlier'}"
    return ""


class _Causes:
    """Says why an order has changed, given all those that have."""

    def __init__(
        self, scenario: Scenario, changed: list[tuple[PlannedOrder, OldOrder | None]]
    ) -> None:
        self._scenario, self._changed, self._duty = scenario, changed, Duty(scenario)
        self._time = partial(format_time, scenario)

    def of(self, order: PlannedOrder, old: OldOrder | None, move: Move | None) -> str:
        if old is None:
            return "it is new in the file"
        if _change(order, old).startswith("ends"):
            return self._other_end(order, old)
        own = self._own_news(order, old)
        if move is None:
            return own or self._obstacle(order, max(old.start, 0))
        return "; ".join(filter(None, [own, _gain(order, move)]))

    def _other_end(self, order: PlannedOrder, old: OldOrder) -> str:
        if more := order["duration"] - old.work_left:
            amount = format_work(self._scenario, abs(more))
            return f"it has {amount} {'more' if more > 0 else 'less'} work left than was planned"
        for start, end in old.pieces:
            for time, _, crew in self._duty.spans(order["trade"], start, end):
                if crew < order["crew"]:
                    return f"too few are on duty {self._time(time)}"
        if order["end"] < old.end:
            return "it has crew at a time when it was to pause"
        return "it pauses while the crew on duty is on work that began before it"

    def _own_news(self, order: PlannedOrder, old: OldOrder) -> str:
        """Return what has changed in the order's own row, if that explains its move."""
        start, pin = old.start, order["pin"]
        if order["started"] and not order["start"]:
            return "it has started already"
        if pin is not None and (old.pin is None or pin != max(old.pin, 0)):
            return f"it is pinned to {self._time(pin)}"
        if order["not_before"] > max(start, order["arrived"]):
            verb = "it is set aside until" if order["started"] else "its parts now come"
            return f"{verb} {self._time(order['not_before'])}"
        if order["arrives"] and order["arrived"] > start:
            return f"its visit now begins {self._time(order['arrived'])}"
        if start < 0:
            return "its time has passed, and it is not marked as started"
        return ""

    def _obstacle(self, order: PlannedOrder, start: int) -> str:
        """Return what stands in the way at the old start."""
        if order["start"] < start and order["pin"] is not None:
            return "it can now start nearer to its pin"
        if order["start"] < start:
            return _FOR_PINS
        if not (waits := waits_between(order, start, order["start"])):
            return f"its aircraft now comes in {self._time(order['arrived'])}"
        wait = waits[0]
        if wait.reason == "shift":
            return f"too few are on duty {self._time(start)}"
        rivals = [
            f"{name_of(other)} ({_change(other, old) if other['pin'] is None else 'pinned'})"
            for other, old in self._changed
            if other is not order and other["end"] > start and other["start"] <= order["start"]
            if _blocks(other, order, wait)
            if wait.reason not in ("crew", "equipment", "bay") or other["start"] <= start
        ]
        names, text = first_few(rivals, 2), wait_text(self._scenario, order, wait)
        match wait.reason:
            case "held" if rivals:
                return f"it would be in the way of {names}"
            case "held":
                return "it follows the work that has moved, in the first gap that it fits"
            case "crew" if rivals:
                return f"its crew is on {names}"
            case "crew":
                return "fewer are on duty, and they are busy"
            case "link" | "work order" if rivals:
                return f"it waits for {names}"
            case "work order":
                return f"it waits for {text}, since orders that have their parts go as in the file"
            case "equipment" | "bay" | "trade" if rivals:
                return f"it waits for {text}: {names}"
        return f"it waits for {text}"


def _blocks(other: PlannedOrder, order: PlannedOrder, wait: Wait) -> bool:
    """Return whether one order can be what another waits for."""
    is_own = other["aircraft"] == order["aircraft"]
    match wait.reason:
        case "equipment":
            return wait.cause in other["uses"]
        case "trade":
            return is_own and other["trade"] == wait.cause
        case "link" | "work order":
            return is_own and other["id"] == wait.cause is not None
    return other["trade"] == order["trade"]


def _gain(order: PlannedOrder, move: Move) -> str:
    if move.gain is None:
        return _FOR_PINS
    gain = f"which gains {move.gain:.1f} flights"
    if move.aircraft is None:
        return f"it is part of a new order of the work, {gain}"
    if move.aircraft == order["aircraft"]:
        return f"{move.aircraft} is ready sooner, {gain}"
    return f"it makes room for {move.aircraft}, {gain}"
