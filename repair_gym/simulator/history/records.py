"""What happened in an episode, gathered from the simulator's log."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import InputError
from ...model import Repair, Scenario
from ...model.facts import Sizes
from ...model.visits import Visit, visit_of
from ..state.layout import Block, keep_log, open_shop
from ..state.loading import order_rows
from ..state.tables import ARRIVED, ENDED, FLEW, PAUSED, STARTED, TABLES

# A log may grow by this many events, and by this multiple of its own length.
_MOST_EVENTS = 1_000_000
_MOST_GROWTH = 20


@dataclass
class RepairRecord:
    """A repair that has arrived.

    Attributes
    ----------
    duration
        Its estimate. If it was running at time 0, this is the time that was left then.
    start, end, actual
        When it started and ended, and its real duration. Each is None until it is known.
    not_before
        When its parts come, or else when it arrived.
    pieces
        The [from, to] in which it was worked on so far.
    repair
        The scenario's repair that it stands for, or None after a failure.
    """

    aircraft: str
    trade: str
    arrived: int
    duration: int
    crew: int
    start: int | None = None
    id: str | None = None
    not_before: int = 0
    actual: int | None = None
    end: int | None = None
    pieces: list[list[int]] = field(default_factory=list)
    repair: Repair | None = field(default=None, repr=False, compare=False)

    @property
    def worked(self) -> int:
        """The time for which it has been worked on."""
        return sum(until - since for since, until in self.pieces)


@dataclass
class WaveRecord:
    """A wave that has taken off."""

    start: int
    end: int
    flown: list[str] = field(default_factory=list)
    coverage: float = 0.0


class History:
    """An episode up to `time`.

    The repairs are in the order of their arrival. `failures` holds those that a check brought.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.time = 0
        self.ignore_capacity = False
        self.repairs: list[RepairRecord] = []
        self.failures: list[RepairRecord] = []
        self.waves: list[WaveRecord] = []
        # The scenario's repairs that have not arrived yet, by their rows.
        self._known = {row: repair for row, repair in enumerate(order_rows(scenario)) if repair}
        self._latest: dict[int, RepairRecord] = {}  # By row of the orders.
        self._staffed: dict[int, int] = {}  # Since when, for the repairs that are worked on.

    def read_log(self, block: Block) -> None:
        """Take in the events since the last call, and empty the log."""
        shop = open_shop(block)
        for wave in shop.waves[len(self.waves) : shop.head["next_wave"]]:
            times = int(wave["start"]), int(wave["end"])
            self.waves.append(WaveRecord(*times, coverage=float(wave["coverage"])))
        events = shop.log[: shop.head["logged"]]
        fields = ["kind", "time", "aircraft", "subject", "order", "duration", "crew", "not_before"]
        for kind, time, aircraft, subject, row, *details in events[fields].tolist():
            if kind == FLEW:
                self.waves[subject].flown.append(self.scenario.aircraft[aircraft].name)
            elif kind == ARRIVED:
                self._arrive(row, time, aircraft, subject, *details)
            else:
                self._change(row, kind, time)
        self.time = int(shop.head["time"])
        self.ignore_capacity = bool(shop.head["ignore_capacity"])
        for row in self._staffed:
            self._work(row, self.time)
        shop.head["logged"] = 0

    def is_paused(self, repair: RepairRecord) -> bool:
        """Return whether a repair has started and not ended, but is not worked on now."""
        is_open = repair.start is not None and repair.end is None
        return is_open and all(self._latest[row] is not repair for row in self._staffed)

    def _arrive(
        self, row: int, time: int, aircraft: int, trade: int, duration: int, crew: int, parts: int
    ) -> None:
        names = self.scenario.aircraft[aircraft].name, self.scenario.trades[trade].name
        repair = RepairRecord(*names, time, duration, crew, not_before=parts)
        if row in self._known:
            repair.repair = self._known.pop(row)  # The row may hold a failure later.
            repair.id = repair.repair.id
        else:
            self.failures.append(repair)
        self._latest[row] = repair
        self.repairs.append(repair)

    def _change(self, row: int, kind: int, time: int) -> None:
        repair = self._latest[row]
        if kind in (PAUSED, ENDED):
            self._work(row, time)
            del self._staffed[row]
        else:
            self._staffed[row] = time
        if kind == STARTED:
            repair.start = time
        elif kind == ENDED:
            repair.end = time
            repair.actual = repair.worked

    def _work(self, row: int, time: int) -> None:
        """Note that a repair has been worked on until this time."""
        pieces, since = self._latest[row].pieces, self._staffed[row]
        if pieces and pieces[-1][0] == since:
            pieces[-1][1] = time
        elif time > since:
            pieces.append([since, time])


def arrival_times(
    repairs: Sequence[Repair], starts: Iterable[int], planned: Iterable[int] | None = None
) -> list[int]:
    """Return when the repairs of a schedule arrive: by default, when the scenario says.

    Those of a visit that has a due time come with the first of them to start.
    """
    if planned is None:
        planned = map(_planned_arrival, repairs)
    first: dict[Visit, int] = {}
    for repair, start in zip(repairs, starts, strict=True):
        group = visit_of(repair)
        first[group] = min(first.get(group, start), start)
    return [
        time if repair.due is None else min(time, first[visit_of(repair)])
        for repair, time in zip(repairs, planned, strict=True)
    ]


def _planned_arrival(repair: Repair) -> int:
    if repair.due:
        return repair.due
    return 0 if repair.arrives is None else repair.arrives


def scheduled_records(
    repairs: Sequence[Repair],
    starts: Sequence[int],
    ends: Sequence[int],
    pieces: Sequence[list[list[int]]],
    planned: Iterable[int] | None = None,
) -> list[RepairRecord]:
    """Return the repairs of a schedule as an episode's history would have them."""
    arrivals = arrival_times(repairs, starts, planned)
    return [
        RepairRecord(
            aircraft=repair.aircraft,
            trade=repair.trade,
            arrived=arrived,
            duration=repair.duration,
            crew=repair.crew,
            start=start,
            id=repair.id,
            not_before=arrived if repair.not_before is None else repair.not_before,
            end=end,
            pieces=own,
            repair=repair,
        )
        for repair, arrived, start, end, own in zip(
            repairs, arrivals, starts, ends, pieces, strict=True
        )
    ]


def log_size(sizes: Sizes) -> int:
    """Return the most events in one step, not counting pauses."""
    return 5 * max(sizes.orders, sizes.aircraft * sizes.trades) + sizes.aircraft * sizes.waves


def run_with_log(block: Block, run: Callable[..., Any], *arguments: Any) -> tuple[Block, Any]:
    """Call a function of a block, and return the block and the result.

    Pauses have no bound. If they overflow the log, the call is made anew on a longer block.
    """
    if not open_shop(block).has_order_table:
        return block, run(block, *arguments)
    before = block.copy()
    result = run(block, *arguments)
    shop = open_shop(block)
    missing = int(shop.head["logged"]) - len(shop.log)
    if missing <= 0:
        return block, result
    if missing > _MOST_EVENTS + _MOST_GROWTH * len(shop.log):
        raise InputError(
            f"The work would pause more than the limit of {_MOST_EVENTS:,} times. "
            "Check the durations and the shifts."
        )
    longer = np.concatenate([before, np.zeros(missing * TABLES["log"].dtype.itemsize, block.dtype)])
    keep_log(longer, len(shop.log) + missing)
    return longer, run(longer, *arguments)
