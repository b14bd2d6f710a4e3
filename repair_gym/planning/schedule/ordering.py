"""Making the orders: from the agent, the scheduler and any earlier plan."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...agent import Agent
from ...model import Scenario
from ...model.facts import Layout
from ..forecast.policy import ForecastPolicy, can_fail
from .agent_schedule import ask_agent
from .flight_estimate import Flights
from .gaps import clear_way_for_pins, use_idle_crew
from .previous_plan import Previous
from .priority_list import PriorityList
from .replanning import Move, improve, keep, unchanged

_EFFORT_FOR_A_CHANGE = 0.05  # Of the scheduler's, since a change starts from the plan.


@dataclass
class Ordering:
    """The orders for a shop, and what they would be in a shop that differs a little.

    Attributes
    ----------
    build_agent
        None in a large work package, which the scheduler orders by itself.
    is_chosen
        Whether the user chose the agent. Its orders then yield only to pins and to an earlier plan.
    work, moves
        The orders, and those changes to an earlier plan that were made for their gain.
    """

    label: str
    build_agent: Callable[[], Agent] | None
    is_chosen: bool
    seed: int
    work: PriorityList = field(init=False)
    moves: list[Move] = field(init=False, default_factory=list)
    _fresh: PriorityList = field(init=False)
    _is_followed: bool = field(init=False)

    def make(self, scenario: Scenario, previous: Previous | None, threshold: float) -> None:
        """Order a scenario's work."""
        self.work = self._fresh = self._from_scratch(scenario, effort=1)
        self._is_followed = bool(not self.is_chosen or previous or self.work.have("pin").any())
        if previous is not None and scenario.repairs:
            question = previous.saved.agent, previous.saved.threshold
            if question == (self.label, threshold) and (same := unchanged(self._fresh, previous)):
                self.work = same
            else:
                self.work, self.moves = improve(keep(self._fresh, previous), self._fresh, threshold)

    @property
    def _layout(self) -> Layout:
        return Layout.COMPACT if self.is_chosen else Layout.ORDER_TABLE

    def policy(self) -> ForecastPolicy:
        """Return how the plan's own futures are played."""
        work = self.work.loosened
        priority_list = work if self._is_followed else None
        return ForecastPolicy(
            work.scenario, self.label, self.build_agent, priority_list, work, self._layout
        )

    def policy_in(self, shop: Scenario, freed: int | None = None) -> ForecastPolicy:
        """Return how the futures of a changed shop are played."""
        work = self.orders_in(shop, freed).loosened if self._is_followed else None
        return ForecastPolicy(shop, self.label, self.build_agent, work, layout=self._layout)

    def orders_in(self, shop: Scenario, freed: int | None = None) -> PriorityList:
        """Return the plan's own list in a changed shop, unless the change allows a better one.

        `freed` is the index of a repair whose time the change has opened. It starts as soon as it
        can, unless its planned start fills more flights, as that of a visit between waves may.
        """
        own, flights = self.work.loosened, Flights(shop)
        plain = PriorityList.of(shop, own.has_unlimited_crew)
        lists = []
        for start in (0,) if freed is None else (0, own.table.starts[freed]):
            release = np.where(np.arange(len(own.release)) == freed, start, own.release)
            work = replace(plain, arrivals=own.arrivals, priority=own.priority, release=release)
            lists.append(clear_way_for_pins(work))
        same = max(lists, key=lambda work: round(flights.expected(work.absences), 6))
        fresh = self._from_scratch(shop, _EFFORT_FOR_A_CHANGE, same)
        fresh = replace(fresh, arrivals=own.arrivals)
        bar = max(flights.expected(work.absences) for work in (same, self._fresh))
        is_better = flights.expected(fresh.absences) > bar + 1e-9
        return fresh if is_better and fresh.pin_delay <= same.pin_delay else same

    def _from_scratch(
        self, shop: Scenario, effort: float, seed: PriorityList | None = None
    ) -> PriorityList:
        if self.build_agent is not None:
            agent = self.build_agent()
            asked = ask_agent(shop, self.label, agent, self.seed, self._layout)
            seed = clear_way_for_pins(use_idle_crew(asked))
            # Where all that is to choose is whose turn it is, the search has already weighed
            # readiness, and against the risks too. That spares compiling the scheduler.
            is_settled = self.label == "search" and can_fail(shop) and not shop.has_packages
            if self.is_chosen or is_settled:
                return seed
        return _scheduled(shop, seed, effort, self.seed)


def _scheduled(
    shop: Scenario, start: PriorityList | None, effort: float, seed: int
) -> PriorityList:
    """Let the scheduler fill more flights, or the same with aircraft that are ready sooner."""
    from ...baselines.timetabling import order_work

    work = start or PriorityList.of(shop)
    if not shop.repairs:
        return work
    given = None if start is None else work.by_row(work.table.starts, -1)
    better = work.at(order_work(work.shop(), given, effort=effort, seed=seed)[work.rows])
    return better if start is None else max(start, better, key=_objective)


def _objective(work: PriorityList) -> tuple[int, float, int]:
    flights = Flights(work.scenario).expected(work.absences)
    return -work.pin_delay, round(flights, 6), -sum(absence.ready for absence in work.absences)
