"""Who holds the bays and the equipment, and when."""

from itertools import accumulate
from typing import TypedDict

from ...model import Repair, Scenario
from ...simulator.history.holdings import Holding, equipment_of, resources_held
from .priority_list import PriorityList


class Hold(TypedDict):
    """A time in which an aircraft has a bay, or a repair holds `count` pieces of equipment."""

    aircraft: str
    id: str | None
    count: int
    start: int
    end: int


class Use(TypedDict):
    """The bays, or one kind of equipment. The docstring of `Plan` describes the keys."""

    kind: str
    name: str
    count: int
    peak: int
    holds: list[Hold]


def needs_of(scenario: Scenario, repair: Repair) -> set[tuple[str, str]]:
    """Return the kind and name of all that a repair competes for."""
    needs = {("equipment", name) for name in equipment_of(scenario, repair.trade, repair)}
    if scenario.bays and any(t.needs_bay for t in scenario.trades if t.name == repair.trade):
        needs.add(("bay", "bays"))
    return needs | {("crew", repair.trade)}


def resource_use(work: PriorityList) -> list[Use]:
    """Return the use of the bays, and of each kind of equipment."""
    return [_use(*resource) for resource in resources_held(work.scenario, work.records, work.end)]


def _use(kind: str, name: str, count: int, holdings: list[Holding]) -> Use:
    steps = sorted(step for _, a, b, n in holdings for step in ((a, n), (b, -n)))
    holds = [
        Hold(aircraft=own.aircraft, id=None if kind == "bay" else own.id, count=n, start=a, end=b)
        for own, a, b, n in sorted(holdings, key=lambda holding: holding.start)
    ]
    peak = max(accumulate(step for _, step in steps), default=0)
    return Use(kind=kind, name=name, count=count, peak=peak, holds=holds)
