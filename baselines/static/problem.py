"""The static problem (the paper's Figure 3, and the working shop's rules), as arrays.

A *job* is all the repairs of one aircraft. A *trade* is a renewable resource, and a repair's *area*
is its duration × crew. A trade's *clock* counts only the time in which it is on duty, so that a
repair that pauses overnight is still one interval.

The letters are the paper's. For each wave and aircraft type, U is the number of jobs that are due,
E the expected number of available aircraft, and Z the number that fly.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Flags, Floats, Integers
from repair_gym.work.clocks import Clock
from repair_gym.work.table import LINK, NO_ROW, TRADE, TURN, WorkTable


@dataclass(frozen=True)
class Problem:
    """The shop now, and the waves to plan for. Times count from now.

    Repairs are listed by job, then by trade, then in the order that the shop prefers. Their
    starts and ends are on the clocks of their trades. A due date is the index of a wave, and a
    job without one has the index `waves`.
    """

    # What each repair waits for. For sizes and times, the fields below count, and not the table.
    table: WorkTable
    task: Integers  # (repairs,) the index in the table
    capacity: Integers  # (trades,)
    clocks: tuple[Clock, ...]  # (trades,)
    after: Flags  # (trades, trades) whether the row's comes after the column's, by any chain
    aircraft: Integers  # (jobs,) the index in the fleet
    job_type: Integers  # (jobs,)
    row: Integers  # (repairs,) the row of the orders
    job: Integers  # (repairs,)
    trade: Integers  # (repairs,)
    duration: Integers  # (repairs,) the working time that is left
    crew: Integers  # (repairs,)
    running: Flags  # (repairs,)
    release: Integers  # (repairs,) the earliest start that its parts allow
    wave_start: Integers  # (waves,)
    wave_end: Integers  # (waves,)
    needs: Integers  # (waves, types)
    landing: Integers  # (waves, types) L: now in the air, and back for this wave
    fleet: Integers  # (types,)
    ready: Integers  # (types,)
    pass_pre: Floats  # (types,) the chance to pass the take-off check, at the mean rate
    pass_post: Floats  # (types,)
    horizon: int  # The clocks are true up to this time.
    checks_parked: bool = True  # Whether a take-off also checks the aircraft that stay behind
    is_exact: bool = True  # If not, a solution is only an order to follow, and proves nothing.
    values: Integers | None = None  # (jobs, waves + 1) by due date: an objective in place of Z
    # Work packages. Equipment, bays and pins go by the time, and not by a trade's clock.
    equipment: Integers = field(default_factory=lambda: np.zeros(0, np.int64))  # (kinds,)
    bays: int = 0  # 0 for no limit
    pins: Integers = field(default_factory=lambda: np.zeros(0, np.int64))  # In the shop's order

    @property
    def jobs(self) -> int:
        return len(self.job_type)

    @property
    def trades(self) -> int:
        return len(self.capacity)

    @property
    def waves(self) -> int:
        return len(self.wave_start)

    @property
    def types(self) -> int:
        return len(self.fleet)

    @property
    def has_packages(self) -> bool:
        return self.table.packages is not None

    @property
    def is_paper_problem(self) -> bool:
        """Whether repairs wait only for crews that are always there, and the objective is Z."""
        has_shifts = not all(clock.never_stops for clock in self.clocks)
        has_other_rules = has_shifts or self.has_packages or self.has_side_constraints.any()
        return not has_other_rules and self.values is None

    @cached_property
    def parked_weight(self) -> Floats:
        """(types,) The weight in equation 4 of an aircraft that stays behind at a take-off.

        The equation applies the take-off check to all. If parked aircraft are not checked again,
        this weight cancels that.
        """
        if self.checks_parked:
            return np.ones(self.types)
        return 1 / np.maximum(self.pass_pre, 1e-300)

    @cached_property
    def area(self) -> Integers:
        """(jobs, trades) Duration × crew of the waiting repairs."""
        return self.total(np.where(self.running, 0, self.duration * self.crew))

    @cached_property
    def work(self) -> Integers:
        """(jobs,) The sum of the areas."""
        return self.area.sum(axis=1)

    @cached_property
    def deadline(self) -> Integers:
        """(trades, waves) The start of each wave, on each trade's clock."""
        return np.array([clock.at(self.wave_start) for clock in self.clocks])

    @cached_property
    def previous(self) -> Integers:
        """(repairs,) The one before it of the same job and trade, where that is certain, or -1."""
        previous = np.full(len(self.job), -1)
        before, after = self._links(TURN)
        previous[after] = before
        return previous

    @cached_property
    def is_last(self) -> Flags:
        """(repairs,) Whether it is not the `previous` of another."""
        is_last = np.ones(len(self.job), bool)
        is_last[self.previous[self.previous >= 0]] = False
        return is_last

    @cached_property
    def trade_precedences(self) -> list[tuple[Integers, Integers]]:
        """For each two trades in order: repairs of the first, and those that wait for them."""
        before, after = self._links(TRADE)
        pair = self.trade[after] * self.trades + self.trade[before]
        return [(before[pair == each], after[pair == each]) for each in sorted({*pair.tolist()})]

    @cached_property
    def links(self) -> Integers:
        """(links, 2) The repairs before and after each of the scenario's links that is not met."""
        return self._links(LINK).T

    @cached_property
    def uses(self) -> Integers:
        """(repairs, kinds) The equipment that it holds from its start to its end."""
        tasks = self.table.tasks
        uses = np.zeros((len(tasks), len(self.equipment)), int)
        if self.table.packages is not None:
            owner = np.repeat(np.arange(len(tasks)), tasks["last_hold"] - tasks["first_hold"])
            holds = self.table.packages.holds[: len(owner)]
            uses[owner, holds["resource"] - self.trades] = holds["amount"]
        return uses[self.task]

    @cached_property
    def task_records(self) -> NDArray[Any]:
        """(repairs,) Its row of the work table, with such fields as `pin` and `needs_bay`."""
        return self.table.tasks[self.task]

    @cached_property
    def has_side_constraints(self) -> Flags:
        """(repairs,) Whether it may have to wait for more than crew. With pins, any repair may."""
        tasks = self.task_records
        waits_for_parts = self.release > 0
        has_predecessors = tasks["last_link"] > tasks["first_link"]
        needs_equipment = tasks["last_hold"] > tasks["first_hold"]
        has_pins = self.table.jobs["pins"].sum() > 0
        return waits_for_parts | has_predecessors | needs_equipment | tasks["needs_bay"] | has_pins

    def _links(self, reason: int) -> Integers:
        """Return the repairs before and after each of the table's links that has this reason."""
        tasks, links = self.table.tasks, self.table.links
        if not len(links):
            return np.zeros((2, 0), np.int64)
        owner = np.repeat(np.arange(len(tasks)), tasks["last_link"] - tasks["first_link"])
        is_real = tasks["row"] != NO_ROW
        pairs = np.stack([links["before"], owner])[:, (links["reason"] == reason) & is_real[owner]]
        parts = [pairs[:, is_real[pairs[0]]]]
        # A task without a row is a dummy that marks the end of several. Link to each of those.
        for end, after in pairs.T[~is_real[pairs[0]]]:
            before = links["before"][tasks["first_link"][end] : tasks["last_link"][end]]
            parts.append(np.stack(np.broadcast_arrays(before, after)))
        repair = np.zeros(len(tasks), np.int64)
        repair[self.task] = np.arange(len(self.task))
        return repair[np.hstack(parts)]

    @cached_property
    def groups(self) -> list[list[int]]:
        """The sets of trades that precedences couple, each in topological order.

        Each set is one Benders subproblem.
        """
        if self.has_packages:
            return [np.argsort(self.after.sum(axis=1), kind="stable").tolist()]
        if not self.after.any():
            return [[trade] for trade in range(self.trades)]
        group = np.arange(self.trades)
        for earlier, later in self.trade_precedences:
            group[group == group[self.trade[later[0]]]] = group[self.trade[earlier[0]]]
        in_order = np.argsort(self.after.sum(axis=1), kind="stable")
        return [in_order[group[in_order] == each].tolist() for each in np.unique(group)]

    @cached_property
    def return_wave(self) -> Integers:
        """(waves,) The first wave that each wave's flyers have landed for."""
        return np.maximum(self.first_wave(self.wave_end), np.arange(self.waves) + 1)

    @cached_property
    def waves_overlap(self) -> bool:
        """Whether some wave is still in the air at the next take-off."""
        return bool((self.return_wave > np.arange(self.waves) + 1).any())

    def in_coarsest_unit(self) -> tuple["Problem", int]:
        """Return the problem with its times divided by their greatest common divisor, and that."""
        if len(self.pins) or not all(clock.is_on_or_off for clock in self.clocks):
            return self, 1
        times = self.duration, self.release, self.wave_start, self.wave_end
        changes = [clock.times for clock in self.clocks]
        unit = max(int(np.gcd.reduce(np.concatenate([*times, *changes]))), 1)
        duration, release, start, end = (each // unit for each in times)
        clocks = tuple(Clock.of(clock.times // unit, clock.crew) for clock in self.clocks)
        return replace(
            self,
            duration=duration,
            release=release,
            wave_start=start,
            wave_end=end,
            clocks=clocks,
            horizon=self.horizon // unit,
        ), unit

    def first_wave(self, times: Integers) -> Integers:
        """Return the first wave that starts at or after each time, or `waves` if none does."""
        return np.searchsorted(self.wave_start, times)

    def queue(self, trade: int) -> Integers:
        """Return the repairs that wait for a trade."""
        return np.flatnonzero((self.trade == trade) & ~self.running)

    def under_way(self, trade: int) -> Integers:
        """Return the repairs that a trade is working on."""
        return np.flatnonzero((self.trade == trade) & self.running)

    def total(self, amounts: Integers) -> Integers:
        """Return the sums of an amount for each repair, by job and trade."""
        sums = np.zeros(self.jobs * self.trades, np.int64)
        np.add.at(sums, self.job * self.trades + self.trade, amounts)
        return sums.reshape(self.jobs, self.trades)

    def count_due(self, due: Integers) -> Integers:
        """Return U (equation 2): the number of jobs that are due, by wave and type."""
        counts = np.zeros((self.waves + 1, self.types), np.int64)
        np.add.at(counts, (due, self.job_type), 1)
        return counts[:-1]
