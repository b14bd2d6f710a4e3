"""Where each aircraft, and each of its repairs, lies in the middle panel of a timeline."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from ..model import Scenario
from ..simulator.history.records import RepairRecord

Backlog = tuple[str, str]  # An aircraft and a trade.
_MOST_LINES = 150
_FEW_ORDERS = 40  # In parallel trades. So many can each have a line, with all their waits.


class Place(NamedTuple):
    """A repair's line. Before `free_from`, the line shows another repair."""

    middle: float
    height: float = 1
    free_from: int = 0


class Rows:
    """A band for each aircraft, from the top down. A line within it is one unit high.

    `lines` gives the number of lines for each backlog, in the order in which to show them. Without
    `by_trade`, or without room, all an aircraft's repairs share one line.
    """

    GAP = 0.4  # Between bands that have several lines.

    def __init__(self, lines: Mapping[Backlog, int], *, by_trade: bool) -> None:
        self.by_trade = by_trade and len(lines) <= _MOST_LINES
        squeeze = min(_MOST_LINES / max(sum(lines.values()), 1), 1)
        self.bands: dict[str, tuple[float, float]] = {}
        self.backlogs: dict[Backlog, tuple[float, float]] = {}
        top = bottom = -0.5
        for (name, trade), count in lines.items():
            if name not in self.bands:
                top = bottom = bottom + self.GAP * (self.by_trade and bool(self.bands))
            above = bottom if self.by_trade else top
            bottom = above + (max(count * squeeze, 1) if self.by_trade else 1)
            self.bands[name], self.backlogs[name, trade] = (top, bottom), (above, bottom)
        self.height = bottom + 0.5

    def middle(self, aircraft: str) -> float:
        """Return the middle of an aircraft's band."""
        return sum(self.bands[aircraft]) / 2

    def places(self, repairs: Sequence[RepairRecord], now: int) -> dict[int, Place]:
        """Return the place of each repair, by its position, so that no two in a backlog overlap.

        Where lines are short, the repairs that have not started get those left free, in turn.
        """
        if not self.by_trade:
            return {at: Place(self.middle(repair.aircraft)) for at, repair in enumerate(repairs)}
        places = {}
        for backlog, own in _by_backlog(repairs).items():
            top, bottom = self.backlogs[backlog]
            lanes = _lanes(own, round(bottom - top), now)
            height = (bottom - top) / max(round(bottom - top), *(n + 1 for n in lanes.values()))
            free: dict[int, int] = defaultdict(int)
            for at, lane in lanes.items():
                places[at] = Place(top + (lane + 0.5) * height, height, free[lane])
                free[lane] = repairs[at].end or now
        return places


def count_lines(scenario: Scenario, repairs: Sequence[RepairRecord]) -> dict[Backlog, int]:
    """Return the lines that each backlog needs: for some repairs, or else for those to come."""
    crews = {trade.name: trade.capacity for trade in scenario.trades if trade.parallel}
    orders = Counter((r.aircraft, r.trade) for r in scenario.repairs if r.trade in crews)
    if orders.total() > _FEW_ORDERS:
        orders = Counter({backlog: min(n, crews[backlog[1]]) for backlog, n in orders.items()})
        for backlog, own in _by_backlog(repairs).items():
            orders[backlog] = max(_lanes(own, 1, 10**18).values()) + 1
    backlogs = ((plane.name, t.name) for plane in scenario.aircraft for t in scenario.trades)
    return {backlog: orders[backlog] or 1 for backlog in backlogs}


def _by_backlog(repairs: Sequence[RepairRecord]) -> dict[Backlog, dict[int, RepairRecord]]:
    found: dict[Backlog, dict[int, RepairRecord]] = defaultdict(dict)
    for at, repair in enumerate(repairs):
        found[repair.aircraft, repair.trade][at] = repair
    return found


def _lanes(repairs: dict[int, RepairRecord], room: int, now: int) -> dict[int, int]:
    """Return each repair's lane, in the order of their starts. Some that wait may get none."""
    begun = {at: r.start for at, r in repairs.items() if r.start is not None and r.start <= now}
    order = [*sorted(begun, key=begun.__getitem__), *(at for at in repairs if at not in begun)]
    ends = {at: min(repair.end or now + 1, now + 1) for at, repair in repairs.items()}
    # A repair keeps its lane from its arrival if there is room, and else only from its start.
    if max((whole := _packed({at: repairs[at].arrived for at in order}, ends)).values()) < room:
        return {at: whole[at] for at in order}
    taken = _packed({at: begun[at] for at in order[: len(begun)]}, ends)
    busy = {lane for at, lane in taken.items() if ends[at] > now}
    free = [lane for lane in range(room) if lane not in busy]
    return taken | dict(zip(order[len(begun) :], free, strict=False))


def _packed(starts: dict[int, int], ends: dict[int, int]) -> dict[int, int]:
    """Give each span, in the order of their starts, the first lane that is free."""
    lanes: dict[int, int] = {}
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for at in sorted(starts, key=starts.__getitem__):
        while busy and busy[0][0] <= starts[at]:
            heappush(free, heappop(busy)[1])
        lanes[at] = heappop(free) if free else len(busy)
        heappush(busy, (ends[at], lanes[at]))
    return lanes
