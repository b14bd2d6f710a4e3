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
    obstacles.FREE: HELD,
    obstacles.PARTS: PARTS,
    obstacles.PIN: PIN,
    obstacles.LINK: LINK,
    obstacles.TRADE: TRADE,
    obstacles.TURN: WORK_ORDER,
    obstacles.BAY: BAY,
    obstacles.EQUIPMENT: EQUIPMENT,
    obstacles.SHIFT: SHIFT,
    obstacles.CREW: CREW,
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
    changes = _replay(played, repairs, rows, now, ignore_capacity)
    orders = order_rows(played)
    previous = _previous_orders(repairs)
    ends = _ends(repairs)

    def cause(index: int, obstacle: int, cause_index: int) -> str | None:
        if obstacle == obstacles.TURN:
            return previous[index]
        if obstacle == obstacles.TRADE:
            return played.trades[cause_index].name
        if obstacle == obstacles.EQUIPMENT:
            return played.equipment[cause_index].name
        if obstacle == obstacles.CLAIM and (rival := orders[cause_index]):
            return rival.id or rival.aircraft
        if obstacle == obstacles.LINK and (own := orders[rows[index]]):
            return max(own.after, key=lambda name: ends.get((own.aircraft, name), NEVER))
        return None

    waits = []
    for index, repair in enumerate(repairs):
        until = now if repair.start is None else min(repair.start, now)
        found = []
        for since, obstacle, cause_index in reversed(changes[rows[index]]):
            if since < until:
                name = cause(index, obstacle, cause_index)
                found.append(Wait(since, until, _REASONS[obstacle], name))
                until = since
        waits.append([*reversed(found), *_pauses(repair, now)])
    return waits


def _as_played(scenario: Scenario, records: Sequence[RepairRecord]) -> tuple[Scenario, list[int]]:
    """Return a scenario whose repairs arrive and last as the records say, and each one's row."""
    indices = {id(repair): index for index, repair in enumerate(scenario.repairs)}
    is_parallel = {trade.name: trade.parallel for trade in scenario.trades}
    not_arrived = dict(enumerate(scenario.repairs))
    made = []
    sort_keys = []  # A backlog's rows are put in the order in which they were worked.
    for record in records:
        index = indices.get(id(record.repair), len(indices))  # A failure comes last.
        not_arrived.pop(index, None)
        made.append(_repair_as_played(record))
        turn = 0 if is_parallel[record.trade] else _turn(record)
        sort_keys.append((turn, index))
    repairs = [made[index] for index in sorted(range(len(made)), key=sort_keys.__getitem__)]
    # Orders that have not arrived still hold up those that are linked after them.
    unseen = {"arrives": MAX_TIME, "due": None, "visit": None, "pin": None, "started": False}
    repairs += [repair.model_copy(update=unseen) for repair in not_arrived.values()]
    played = Scenario.model_construct(None, **dict(scenario) | {"repairs": tuple(repairs)})
    rows = {id(repair): row for row, repair in enumerate(order_rows(played))}
    return played, [rows[id(repair)] for repair in made]


def _repair_as_played(record: RepairRecord) -> Repair:
    """Return a repair that arrives when a record did, and lasts as long as it was worked on."""
    source = record.repair
    not_before = record.not_before
    if source and source.due is not None:  # Its arrival does not set its position in the queue.
        not_before = 0 if source.not_before is None else source.not_before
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
) -> dict[int, list[tuple[int, int, int]]]:
    """Return each row's (time, obstacle, cause), whenever the reason for its wait changed."""
    facts, sizes = scenario_facts(played)
    facts |= {"aircraft.status": 0, "aircraft.lands_at": 0, "head.ignore_capacity": unlimited}
    block = block_from_facts(facts, sizes, 4 * log_size(sizes))
    keep_log(block, 4 * log_size(sizes))
    prepare(block)
    head = open_shop(block).head
    head["next_check"] = min(now, MAX_TIME)
    head["logs_waits"] = True
    starts = np.full(sizes.orders, NEVER, np.int64)
    starts[rows] = [NEVER if record.start is None else record.start for record in records]
    # With its real start as both its priority and its release, each repair starts as it did.
    block, _ = run_with_log(block, follow_list, starts.astype(np.float64), starts)
    shop = open_shop(block)
    events = shop.log[: shop.head["logged"]]
    waits = events[events["kind"] == WAITS]
    changes = defaultdict(list)
    for row, time, obstacle, cause in waits[["order", "time", "obstacle", "cause"]].tolist():
        changes[row].append((time, obstacle, cause))
    return changes


def _previous_orders(records: Sequence[RepairRecord]) -> list[str | None]:
    """Return for each record the ID of the order before it in its backlog."""
    previous: list[str | None] = [None] * len(records)
    last: dict[tuple[str, str], str | None] = {}
    for index in sorted(range(len(records)), key=lambda index: _turn(records[index])):
        backlog = records[index].aircraft, records[index].trade
        previous[index] = last.get(backlog)
        last[backlog] = records[index].id
    return previous


def _ends(records: Sequence[RepairRecord]) -> dict[tuple[str, str | None], int]:
    """Return when the last order with each aircraft and ID ended."""

    def end(record: RepairRecord) -> int:
        return record.end if record.end else NEVER

    return {(record.aircraft, record.id): end(record) for record in sorted(records, key=end)}


def _pauses(repair: RepairRecord, now: int) -> Iterator[Wait]:
    if repair.start is None:
        return
    since = repair.start
    pieces = list(repair.pieces)
    if repair.end is None:  # An empty piece ends the pause that it may be in now.
        pieces.append([now, now])
    for start, end in pieces:
        if since < min(start, now):
            yield Wait(since, min(start, now), PAUSED)
        since = end


def _turn(repair: RepairRecord) -> int:
    """Return a key for the order in which one aircraft's repairs in one trade are done."""
    return NEVER + repair.not_before if repair.start is None else repair.start
