"""Why a repair was not worked on, at each moment from its arrival to its end."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from ..model import Scenario
from .duty import Duty
from .history import RepairRecord
from .loading import closed_order

# The reasons. Where several hold at once, the first of them counts.
PARTS = "parts"
TRADE = "trade"  # The aircraft has unfinished work in a trade that comes first.
WORK_ORDER = "work order"  # The aircraft has an earlier work order in this trade.
SHIFT = "shift"  # Too few are on duty.
CREW = "crew"  # Enough are on duty, but they are busy.
HELD = "held"  # It could start, and is held back.
PAUSED = "paused"  # It has started, and its crew is off duty.

Times = list[tuple[int, int]]  # Each from and to, in order and apart from one another.


class Wait(NamedTuple):
    """A time without work. `cause` names the trade or the work order that comes first, if any."""

    start: int
    end: int
    reason: str
    cause: str | None = None


def find_waits(
    scenario: Scenario, repairs: Sequence[RepairRecord], now: int, duty: Duty
) -> list[list[Wait]]:
    """Return each repair's waits before `now`, in the order of time."""
    backlogs, pools = defaultdict(list), defaultdict(list)
    for place, repair in enumerate(repairs):
        backlogs[repair.aircraft, repair.trade].append(place)
        pools[repair.trade].append(repair)
    loads = {trade: _Load(own) for trade, own in pools.items()}
    names = [trade.name for trade in scenario.trades]
    after = dict(zip(names, closed_order(scenario), strict=True))
    waits: list[list[Wait]] = [[] for _ in repairs]
    for (aircraft, trade), places in backlogs.items():
        first = [names[place] for place in after[trade].nonzero()[0]]
        unfinished = {
            name: _union(_stay(repairs[place], now) for place in backlogs.get((aircraft, name), ()))
            for name in first
        }
        earlier: Times = []
        previous = None
        for place in sorted(places, key=lambda place: _turn(repairs[place])):
            repair = repairs[place]
            holds = [
                (PARTS, None, [(0, repair.not_before)]),
                *((TRADE, name, times) for name, times in unfinished.items()),
                (WORK_ORDER, previous, earlier),
            ]
            before = _before_start(repair, now, holds, loads[trade], duty)
            waits[place] = [*sorted(before), *_pauses(repair, now)]
            earlier, previous = _union([*earlier, _stay(repair, now)]), repair.id
    return waits


class _Load:
    """The crew at work in one trade."""

    def __init__(self, repairs: list[RepairRecord]) -> None:
        changes: Counter[int] = Counter()
        for repair in repairs:
            for since, until in repair.pieces:
                changes[since] += repair.crew
                changes[until] -= repair.crew
        times = sorted(changes)
        levels = accumulate(changes[time] for time in times)
        self._steps = list(zip(times, times[1:], levels, strict=False))
        self._known: dict[int, Times] = {}

    def above(self, crew: int) -> Times:
        """Return when more than this many are at work."""
        if crew not in self._known:
            self._known[crew] = _union(step[:2] for step in self._steps if step[2] > crew)
        return self._known[crew]


def _before_start(
    repair: RepairRecord,
    now: int,
    holds: list[tuple[str, str | None, Times]],
    load: _Load,
    duty: Duty,
) -> Iterator[Wait]:
    left = _union([(repair.arrived, now if repair.start is None else min(repair.start, now))])
    for reason, cause, times in holds:
        inside, left = _split(left, times)
        yield from (Wait(*time, reason, cause) for time in inside)
    found = defaultdict(list)
    for since, until, on_duty in (
        span for time in left for span in duty.spans(repair.trade, *time)
    ):
        if on_duty < repair.crew:
            found[SHIFT].append((since, until))
        else:
            busy, free = _split([(since, until)], load.above(on_duty - repair.crew))
            found[CREW] += busy
            found[HELD] += free
    yield from (Wait(*time, reason) for reason, times in found.items() for time in _union(times))


def _pauses(repair: RepairRecord, now: int) -> Iterator[Wait]:
    if repair.start is None:
        return
    since = repair.start
    for start, end in [*repair.pieces, *([(now, now)] if repair.end is None else [])]:
        if since < min(start, now):
            yield Wait(since, min(start, now), PAUSED)
        since = end


def _stay(repair: RepairRecord, now: int) -> tuple[int, int]:
    return repair.arrived, now if repair.end is None else repair.end


def _turn(repair: RepairRecord) -> tuple[bool, int]:
    """Return a key for the order in which one aircraft's repairs in one trade are done."""
    return (True, repair.not_before) if repair.start is None else (False, repair.start)


def _union(times: Iterable[tuple[int, int]]) -> Times:
    joined: Times = []
    for start, end in sorted(times):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif start < end:
            joined.append((start, end))
    return joined


def _split(times: Times, others: Times) -> tuple[Times, Times]:
    """Return the parts of some times that lie within the others, and those that do not."""
    inside, outside = [], []
    for start, end in times:
        place = bisect_right(others, start, key=itemgetter(1))
        while place < len(others) and others[place][0] < end:
            since, until = max(others[place][0], start), min(others[place][1], end)
            if start < since:
                outside.append((start, since))
            inside.append((since, until))
            start, place = until, place + 1
        if start < end:
            outside.append((start, end))
    return inside, outside
