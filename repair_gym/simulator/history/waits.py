"""Why a repair was not worked on, at each moment from its arrival to its end.

The repairs are played again as they happened, and the simulator says what stood in their way.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...model import Repair, Scenario
from ...model.limits import MAX_TIME
from ..drivers.list_scheduling import follow_list
from ..rules import obstacles
from ..setup import prepare
from ..state.layout import keep_log, open_shop
from ..state.loading import block_from_facts, order_rows, scenario_facts
from ..state.tables import NEVER, WAITS
from .records import RepairRecord, log_size, run_with_log

# The reasons, and what the cause of each one names. Where several hold, the first counts.
PARTS = "parts"
PIN = "pin"  # Its own pin lies ahead; or, after all others: the pinned order that has a claim.
LINK = "link"  # The linked order that ends last.
TRADE = "trade"  # A trade that comes first, and in which the aircraft has unfinished work.
WORK_ORDER = "work order"  # The aircraft's order in this trade that is done just before it.
BAY = "bay"
EQUIPMENT = "equipment"  # The kind that is lacking.
SHIFT = "shift"  # Too few are on duty.
CREW = "crew"  # Enough are on duty, but they are busy.
HELD = "held"  # It could start, and is held back.
PAUSED = "paused"  # It has started, and its crew is off duty.

_REASONS = {
    **{obstacles.FREE: HELD, obstacles.PARTS: PARTS, obstacles.PIN: PIN, obstacles.LINK: LINK},
    **{obstacles.TRADE: TRADE, obstacles.TURN: WORK_ORDER, obstacles.BAY: BAY},
    **{obstacles.EQUIPMENT: EQUIPMENT, obstacles.SHIFT: SHIFT, obstacles.CREW: CREW},
    obstacles.CLAIM: PIN,
}


class Wait(NamedTuple):
    """A time without work. `cause` is the name or ID of what it waits for, where that has one."""

    start: int
    end: int
    reason: str
    cause: str | None = None


def find_waits(
    scenario: Scenario, repairs: Sequence[RepairRecord], now: int, ignore_capacity: bool = False
) -> list[list[Wait]]:
    """Return each repair's waits before `now`, in the order of time."""
    if not repairs:
        return []
    played, rows = _as_played(scenario, repairs)
    changes, orders = _replay(played, repairs, rows, now, ignore_capacity), order_rows(played)
    previous, ends = _previous_orders(repairs), _ends(repairs)

    def cause(place: int, obstacle: int, index: int) -> str | None:
        if obstacle == obstacles.TURN:
            return previous[place]
        if obstacle == obstacles.TRADE:
            return played.trades[index].name
        if obstacle == obstacles.EQUIPMENT:
            return played.equipment[index].name
        if obstacle == obstacles.CLAIM and (rival := orders[index]):
            return rival.id or rival.aircraft
        if obstacle == obstacles.LINK and (own := orders[rows[place]]):
            return max(own.after, key=lambda name: ends.get((own.aircraft, name), NEVER))
        return None

    waits = []
    for place, repair in enumerate(repairs):
        until, found = now if repair.start is None else min(repair.start, now), []
        for since, code in reversed(changes[rows[place]]):
            if since < until:
                index, obstacle = divmod(code, obstacles.KINDS)
                found.append(Wait(since, until, _REASONS[obstacle], cause(place, obstacle, index)))
                until = since
        waits.append([*reversed(found), *_pauses(repair, now)])
    return waits


def _as_played(scenario: Scenario, records: Sequence[RepairRecord]) -> tuple[Scenario, list[int]]:
    """Return a scenario whose repairs arrive and last as the records say, and each one's row."""
    places = {id(repair): place for place, repair in enumerate(scenario.repairs)}
    is_parallel = {trade.name: trade.parallel for trade in scenario.trades}
    made, turns, left = [], [], dict(enumerate(scenario.repairs))
    for record in records:
        place = places.get(id(record.repair), len(places))
        left.pop(place, None)
        made.append(_repair_as_played(record))
        turns.append((0 if is_parallel[record.trade] else _turn(record), place))
    repairs = [made[place] for place in sorted(range(len(made)), key=turns.__getitem__)]
    # Orders that have not arrived still hold up those that are linked after them.
    unseen = {"arrives": MAX_TIME, "due": None, "visit": None, "pin": None, "started": False}
    repairs += [repair.model_copy(update=unseen) for repair in left.values()]
    played = Scenario.model_construct(None, **dict(scenario) | {"repairs": tuple(repairs)})
    rows = {id(repair): row for row, repair in enumerate(order_rows(played))}
    return played, [rows[id(repair)] for repair in made]


def _repair_as_played(record: RepairRecord) -> Repair:
    source, not_before = record.repair, record.not_before
    if source and source.due is not None:  # Its place in the queue is not that of its arrival.
        not_before = source.not_before or 0
    is_under_way = source is not None and source.is_under_way
    return Repair.model_construct(
        **{key: getattr(source, key) for key in ("after", "uses", "pin") if source},
        **{key: getattr(record, key) for key in ("aircraft", "trade", "crew", "id")},
        duration=MAX_TIME if record.end is None else max(record.worked, 1),
        started=is_under_way,
        arrives=record.arrived,
        not_before=None if is_under_way else not_before,
    )


def _replay(
    played: Scenario, records: Sequence[RepairRecord], rows: list[int], now: int, unlimited: bool
) -> dict[int, list[tuple[int, int]]]:
    """Return the times at which each row's reason changed, with the new reason."""
    facts, sizes = scenario_facts(played)
    facts |= {"aircraft.status": 0, "aircraft.lands_at": 0, "head.ignore_capacity": unlimited}
    block = block_from_facts(facts, sizes, 4 * log_size(sizes))
    keep_log(block, 4 * log_size(sizes))
    prepare(block)
    head = open_shop(block).head
    head["next_check"], head["explains"] = min(now, MAX_TIME), True
    starts = np.full(sizes.orders, NEVER, np.int64)
    starts[rows] = [NEVER if record.start is None else record.start for record in records]
    shop = open_shop(run_with_log(block, follow_list, starts.astype(np.float64), starts)[0])
    events = shop.log[: shop.head["logged"]]
    changes = defaultdict(list)
    for row, time, code in events[events["kind"] == WAITS][["order", "time", "subject"]].tolist():
        changes[row].append((time, code))
    return changes


def _previous_orders(records: Sequence[RepairRecord]) -> list[str | None]:
    previous: list[str | None] = [None] * len(records)
    last: dict[tuple[str, str], str | None] = {}
    for place in sorted(range(len(records)), key=lambda place: _turn(records[place])):
        backlog = records[place].aircraft, records[place].trade
        previous[place], last[backlog] = last.get(backlog), records[place].id
    return previous


def _ends(records: Sequence[RepairRecord]) -> dict[tuple[str, str | None], int]:
    """Return when the last order with each aircraft and ID ended."""
    by_end = sorted(records, key=lambda record: record.end or NEVER)
    return {(record.aircraft, record.id): record.end or NEVER for record in by_end}


def _pauses(repair: RepairRecord, now: int) -> Iterator[Wait]:
    if repair.start is None:
        return
    since = repair.start
    for start, end in [*repair.pieces, *([(now, now)] if repair.end is None else [])]:
        if since < min(start, now):
            yield Wait(since, min(start, now), PAUSED)
        since = end


def _turn(repair: RepairRecord) -> int:
    """Return a key for the order in which one aircraft's repairs in one trade are done."""
    return NEVER + repair.not_before if repair.start is None else repair.start
