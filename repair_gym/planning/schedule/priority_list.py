"""A priority list of a scenario's repairs, and the schedule that list scheduling makes of it.

Each repair has a priority and a release time. The simulator follows the list under all the shop's
rules, so every schedule that comes of it is feasible. The planner changes lists, and never times.
"""

from collections import defaultdict, deque
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...agent import Observation
from ...arrays import Integers
from ...environments.observations.playback import Timetable, follow, observe, with_order_table
from ...errors import InputError
from ...model import Repair, Scenario
from ...model.limits import MAX_TIME
from ...model.times import format_time
from ...simulator.history.records import RepairRecord, arrival_times, scheduled_records
from ...simulator.state.loading import order_rows
from ..wording import name_of
from .flight_estimate import Absence

Mask = NDArray[np.bool_]
_MOST_SHIFTS = 50_000  # Of one trade. Each change of shift costs time and memory.


@dataclass(frozen=True)
class PriorityList:
    """When the known repairs are done, if nothing more fails and all estimates hold.

    Each array has an entry for each of the scenario's repairs.

    Attributes
    ----------
    observation
        The shop at time 0, in the order-table layout.
    rows
        Each repair's row of the simulator's orders.
    arrivals
        When each arrives unless it is brought forward. A flight may delay a planned visit.
    priority, release
        Each starts as soon as it may from its release on, the lowest priority first.
    """

    scenario: Scenario
    observation: Observation
    rows: Integers
    arrivals: Integers
    priority: Integers
    release: Integers

    @classmethod
    def of(cls, scenario: Scenario, ignore_capacity: bool = False) -> "PriorityList":
        """Return the list that takes the repairs as in the file."""
        free_rows: dict[tuple[str, str], deque[int]] = defaultdict(deque)
        for row, repair in enumerate(order_rows(scenario)):
            if repair:
                free_rows[repair.aircraft, repair.trade].append(row)
        repairs = scenario.repairs
        rows = np.array([free_rows[r.aircraft, r.trade].popleft() for r in repairs], np.int64)
        lands_at = {plane.name: plane.lands_at or 0 for plane in scenario.aircraft}
        planned = [r.arrives if r.due is None else r.due for r in repairs]
        arrivals = [
            0 if time is None else max(time, lands_at[repair.aircraft])
            for repair, time in zip(repairs, planned, strict=True)
        ]
        observation, now = with_order_table(observe(scenario)), np.zeros_like(rows)
        observation["ignore_capacity"][:] = ignore_capacity
        return cls(scenario, observation, rows, np.array(arrivals, np.int64), now, now)

    @property
    def has_unlimited_crew(self) -> bool:
        """Whether the trades have unlimited crew."""
        return bool(self.observation["ignore_capacity"][0])

    def have(self, key: str) -> Mask:
        """Mark the repairs that give a key, such as a `pin`."""
        return np.array([getattr(r, key) is not None for r in self.scenario.repairs], bool)

    def at(self, starts: Integers) -> "PriorityList":
        """Return the list that keeps to some starts, where the rules allow."""
        return replace(self, priority=starts, release=starts)

    def by_row(self, values: Integers, others: int) -> Integers:
        """Return the repairs' values in the rows of the orders, with `others` in the failures'."""
        column = np.full(len(self.observation["order_mask"]), others, np.int64)
        column[self.rows] = values
        return column

    def shop(self) -> Observation:
        """Return the observation, with the arrivals that this list expects."""
        arrives, is_fixed = self.observation["order_arrives"].copy(), self.have("arrives")
        arrives[self.rows[is_fixed]] = self.arrivals[is_fixed]
        return self.observation | {"order_arrives": arrives}

    @cached_property
    def table(self) -> Timetable:
        """When each repair is worked on."""
        lists = self.by_row(self.priority, 0), self.by_row(self.release, 0)
        starts, ends, pieces = follow(self.shop(), *lists, until=reach(self.scenario))
        if (late := np.flatnonzero(ends[self.rows] < 0)).size:
            raise _beyond_reach(self.scenario, self.scenario.repairs[late[0]])
        return Timetable(starts[self.rows], ends[self.rows], [pieces[row] for row in self.rows])

    @property
    def end(self) -> int:
        """When all the work is done."""
        return int(self.table.ends.max(initial=0))

    @cached_property
    def pin_delay(self) -> int:
        """How much later than their pins the pinned repairs start, in sum."""
        pairs = zip(self.scenario.repairs, self.table.starts.tolist(), strict=True)
        return sum(start - repair.pin for repair, start in pairs if repair.pin is not None)

    @cached_property
    def records(self) -> list[RepairRecord]:
        """The repairs as an episode's history would have them."""
        starts, ends, pieces = self.table
        times = starts.tolist(), ends.tolist(), pieces, self.arrivals.tolist()
        return scheduled_records(self.scenario.repairs, *times)

    @cached_property
    def arrived(self) -> Integers:
        """When each repair arrives, now that some are brought forward."""
        times = self.table.starts.tolist(), self.arrivals.tolist()
        return np.array(arrival_times(self.scenario.repairs, *times), np.int64)

    @cached_property
    def absences(self) -> list[Absence]:
        """Each aircraft's unbroken times in the shop."""
        owners = [repair.aircraft for repair in self.scenario.repairs]
        times = zip(owners, self.arrived.tolist(), self.table.ends.tolist(), strict=True)
        found: list[Absence] = []
        for index, (aircraft, arrived, end) in sorted(enumerate(times), key=lambda pair: pair[1]):
            if not found or found[-1].aircraft != aircraft or arrived >= found[-1].ready:
                found.append(Absence(aircraft, arrived, end, []))
            found[-1].repairs.append(index)
            found[-1] = found[-1]._replace(ready=max(found[-1].ready, end))
        return found

    @cached_property
    def loosened(self) -> "PriorityList":
        """A list with the same times, in which only work that is held back has a release.

        Where a repair ends early, or there is more crew, the others then start sooner.
        """
        starts, is_held = self.table.starts, self.have("due")
        for _ in range(10):
            loose = replace(self, priority=starts, release=starts * is_held)
            if (loose.table.starts == starts).all():
                return loose
            is_held |= loose.table.starts < starts
        return self


def reach(scenario: Scenario) -> int:
    """Return the time by which all work must have ended."""
    rates: dict[str, float] = defaultdict(float)
    for shift in scenario.shifts:
        rates[shift.trade] += 1 / shift.every if shift.every else 0
    return round(min([MAX_TIME, *(_MOST_SHIFTS / rate for rate in rates.values() if rate)]))


def check_reach(scenario: Scenario) -> None:
    """Refuse at once what could not end in time even with the shop to itself."""
    latest = reach(scenario)
    for repair in scenario.repairs:
        release = max(repair.not_before or 0, repair.arrives or 0, repair.pin or 0)
        if release + repair.duration > latest:
            raise _beyond_reach(scenario, repair)


def _beyond_reach(scenario: Scenario, repair: Repair) -> InputError:
    """Return the error for a repair that would end too late."""
    latest, name = reach(scenario), name_of(vars(repair))
    limit = f"{_MOST_SHIFTS:,} shifts of a trade" if latest < MAX_TIME else f"time {MAX_TIME:,}"
    until = f", which is until {format_time(scenario, latest)}" * (latest < MAX_TIME)
    return InputError(
        f"{scenario.name}: {name} would not be done within a plan's limit of {limit}{until}. "
        "Check the durations, the dates and the shifts."
    )
