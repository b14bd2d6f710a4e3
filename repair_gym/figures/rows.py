"""Where each aircraft, and each of its repairs, lies in the middle panel of a timeline.

An aircraft has a *band*. Within it, each *backlog*, which is that aircraft's work in one trade, has
one or more lines. Repairs that overlap in time get different lines, by greedy interval colouring.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from ..model import Scenario
from ..simulator.history.records import RepairRecord

Backlog = tuple[str, str]  # An aircraft and a trade.
_MOST_LINES = 150
_END_OF_TIME = 10**18
_FEW_ORDERS = 40  # In parallel trades. So many can each have a line, with all their waits.


class RepairLine(NamedTuple):
    """A repair's line. Before `free_from`, the line shows another repair."""

    middle: float
    height: float = 1
    free_from: int = 0


class FleetRows:
    """A band for each aircraft, from the top down. A line within it is one unit high.

    `lines` gives the number of lines for each backlog, in the order in which to show them. Without
    `by_trade`, or with too many backlogs, all an aircraft's repairs share one line.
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
                if self.by_trade and self.bands:
                    bottom += self.GAP
                top = bottom
            if self.by_trade:
                above = bottom
                bottom = above + max(count * squeeze, 1)
            else:
                above = top
                bottom = above + 1
            self.bands[name] = top, bottom
            self.backlogs[name, trade] = above, bottom
        self.height = bottom + 0.5

    def middle(self, aircraft: str) -> float:
        """Return the middle of an aircraft's band."""
        return sum(self.bands[aircraft]) / 2

    def repair_lines(self, repairs: Sequence[RepairRecord], now: int) -> dict[int, RepairLine]:
        """Return the line of each repair, by its index, so that no two in a backlog overlap.

        Where lines are short, the repairs that have not started get those left free, in turn.
        """
        if not self.by_trade:
            return {
                index: RepairLine(self.middle(repair.aircraft))
                for index, repair in enumerate(repairs)
            }
        repair_lines = {}
        for backlog, own in _by_backlog(repairs).items():
            top, bottom = self.backlogs[backlog]
            lanes = _lanes(own, round(bottom - top), now)
            height = (bottom - top) / max(round(bottom - top), *(n + 1 for n in lanes.values()))
            free: dict[int, int] = defaultdict(int)
            for index, lane in lanes.items():
                repair_lines[index] = RepairLine(top + (lane + 0.5) * height, height, free[lane])
                end = repairs[index].end
                free[lane] = end if end else now
        return repair_lines


def count_lines(scenario: Scenario, repairs: Sequence[RepairRecord]) -> dict[Backlog, int]:
    """Return the lines that each backlog needs: for some repairs, or else for those to come."""
    crews = {trade.name: trade.capacity for trade in scenario.trades if trade.parallel}
    orders = Counter((r.aircraft, r.trade) for r in scenario.repairs if r.trade in crews)
    if orders.total() > _FEW_ORDERS:
        orders = Counter({backlog: min(n, crews[backlog[1]]) for backlog, n in orders.items()})
        for backlog, own in _by_backlog(repairs).items():
            orders[backlog] = max(_lanes(own, 1, _END_OF_TIME).values()) + 1
    backlogs = ((plane.name, t.name) for plane in scenario.aircraft for t in scenario.trades)
    return {backlog: max(orders[backlog], 1) for backlog in backlogs}


def _by_backlog(repairs: Sequence[RepairRecord]) -> dict[Backlog, dict[int, RepairRecord]]:
    found: dict[Backlog, dict[int, RepairRecord]] = defaultdict(dict)
    for index, repair in enumerate(repairs):
        found[repair.aircraft, repair.trade][index] = repair
    return found


def _lanes(repairs: dict[int, RepairRecord], lane_count: int, now: int) -> dict[int, int]:
    """Return each repair's lane, in the order of their starts. Some that wait may get none."""
    begun = {
        index: r.start for index, r in repairs.items() if r.start is not None and r.start <= now
    }
    order = [
        *sorted(begun, key=begun.__getitem__),
        *(index for index in repairs if index not in begun),
    ]
    ends = {index: min(r.end, now + 1) if r.end else now + 1 for index, r in repairs.items()}
    # A repair keeps its lane from its arrival if there are enough, and else only from its start.
    whole = _packed({index: repairs[index].arrived for index in order}, ends)
    if max(whole.values()) < lane_count:
        return {index: whole[index] for index in order}
    taken = _packed({index: begun[index] for index in order[: len(begun)]}, ends)
    busy = {lane for index, lane in taken.items() if ends[index] > now}
    free = [lane for lane in range(lane_count) if lane not in busy]
    return taken | dict(zip(order[len(begun) :], free, strict=False))


def _packed(starts: dict[int, int], ends: dict[int, int]) -> dict[int, int]:
    """Give each span, in the order of their starts, the first lane that is free."""
    lanes: dict[int, int] = {}
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for index in sorted(starts, key=starts.__getitem__):
        while busy and busy[0][0] <= starts[index]:
            heappush(free, heappop(busy)[1])
        lanes[index] = heappop(free) if free else len(busy)
        heappush(busy, (ends[index], lanes[index]))
    return lanes
