"""When each bay and piece of equipment was held, by the records of an episode or a schedule.

This counts apart from the simulator, because it must also measure schedules that break the rules.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ...model import Repair, Scenario
from .records import RepairRecord
from .waits import BAY, EQUIPMENT


class Holding(NamedTuple):
    """A time for which `amount` is held. A bay is that of its first repair's aircraft."""

    repair: RepairRecord
    start: int
    end: int
    amount: int


class Resource(NamedTuple):
    """The bays, or one kind of equipment. `kind` is the reason of a wait for it."""

    kind: str
    name: str
    number: int
    holdings: list[Holding]


def certain_trades(scenario: Scenario) -> set[str]:
    """Return the trades in which it is known from a repair's start how long it holds its crew."""
    rostered = {shift.trade for shift in scenario.shifts}
    return {trade.name for trade in scenario.trades if not trade.duration_spread} - rostered


def equipment_of(scenario: Scenario, trade: str, repair: Repair | None) -> Mapping[str, int]:
    """Return what a repair holds while it is under way. None stands for a failure's."""
    if repair and repair.uses is not None:
        return repair.uses
    return next(other.uses for other in scenario.trades if other.name == trade)


def resources_held(scenario: Scenario, repairs: Sequence[RepairRecord], now: int) -> list[Resource]:
    """Return any bays, and then each kind of equipment, with their holdings before `now`."""
    kinds = {
        equipment.name: Resource(EQUIPMENT, equipment.name, equipment.count, [])
        for equipment in scenario.equipment
    }
    if kinds:
        for record in repairs:
            if record.start is None or record.start >= now:
                continue
            for name, amount in equipment_of(scenario, record.trade, record.repair).items():
                holding = Holding(record, record.start, _until(record, now), amount)
                kinds[name].holdings.append(holding)
    if not scenario.bays:
        return list(kinds.values())
    bays = Resource(BAY, "bays", scenario.bays, list(_stays_in_bays(scenario, repairs, now)))
    return [bays, *kinds.values()]


def _stays_in_bays(
    scenario: Scenario, repairs: Sequence[RepairRecord], now: int
) -> Iterator[Holding]:
    """Yield each stay in a bay. It lasts from a first start until no open work needs a bay."""
    trades = {trade.name for trade in scenario.trades if trade.needs_bay}
    visits: dict[str, list[list[RepairRecord]]] = defaultdict(list)
    until: dict[str, int] = defaultdict(int)
    in_bay_trades = [record for record in repairs if record.trade in trades]
    for record in sorted(in_bay_trades, key=lambda record: record.arrived):
        if record.arrived >= until[record.aircraft]:
            visits[record.aircraft].append([])
        visits[record.aircraft][-1].append(record)
        until[record.aircraft] = max(until[record.aircraft], _until(record, now))
    for visit in chain.from_iterable(visits.values()):
        start = min((record.start for record in visit if record.start is not None), default=now)
        if start < now:
            yield Holding(visit[0], start, max(_until(record, now) for record in visit), 1)


def _until(record: RepairRecord, now: int) -> int:
    return now if record.end is None else min(record.end, now)
