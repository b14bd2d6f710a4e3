"""Every repair of a shop in one CP-SAT model, whether its job is due for a wave or not.

A pinned order starts and a bay stays taken even if that earns nothing, so in a shop with work
packages no job can be left out. Nor can one if the objective is when the aircraft are ready.
"""

from functools import cached_property

import numpy as np

from repair_gym.arrays import Flags, Integers

from ..backends.sat import SatModel
from ..static.problem import Problem
from ..static.schedules import earliest_starts
from ..static.timetable import real_starts
from .areas import dual_feasible_functions, job_areas
from .packages import (
    add_backlog_sequencing,
    add_bay_capacity,
    add_equipment_capacity,
    open_backlogs,
)
from .pins import PinConstraints
from .starts import (
    ABSENT,
    add_backlog_precedences,
    add_cumulative_constraint,
    add_precedences,
    add_start_variables,
    precedence_terms,
)
from .timeline import Moment, TimeAxis, shared_clock


class WholeModel:
    """Adds all starts and rules to a model. The problem's clocks must be true up to `until`."""

    def __init__(self, model: SatModel, problem: Problem, until: int) -> None:
        self.model = model
        self._unit = 1  # The model's unit of time
        # With pins or open backlogs, a difference of one step can matter.
        if len(problem.pins) == 0 and not open_backlogs(problem):
            problem, self._unit = problem.in_coarsest_unit()
        self._problem = problem
        until = until // self._unit + 1
        # Where the clocks end, no crew stops again, and the repairs could run one after another.
        horizon = max(until, real_starts(problem, problem.release).max()) + problem.duration.sum()
        reach = np.array([clock.at(horizon) for clock in problem.clocks])

        self._waiting = np.flatnonzero(~problem.running)
        latest = reach[problem.trade[self._waiting]] - problem.duration[self._waiting]
        start = add_start_variables(model, problem, self._waiting, latest)
        assert start is not None
        self._start = start
        self._axis = TimeAxis(model, problem, start, int(horizon))

        for trade in np.unique(problem.trade).tolist():
            add_cumulative_constraint(model, problem, trade, start)
        add_backlog_precedences(model, problem, start)
        add_precedences(model, problem, start, reach)
        add_backlog_sequencing(self._axis)
        add_equipment_capacity(self._axis)
        stays = add_bay_capacity(self._axis)
        self._pins = PinConstraints(self._axis, stays)

    def starts(self, values: Integers) -> Integers:
        """Return the starts in a solution."""
        return np.where(self._start != ABSENT, values[self._start], 0) * self._unit

    def hint(self, starts: Integers) -> None:
        """Have the search try these starts first, in place of any earlier ones."""
        self.model.clear_hints()
        self.model.hint(self._start[self._waiting], starts[self._waiting] // self._unit)

    def starts_by(self, repair: int, latest: int) -> int:
        """Return a literal that is true exactly if a repair starts no later than `latest`."""
        return self.model.reify_at_most([self._start[repair]], [1], latest // self._unit)

    def minimise_start(self, repair: int) -> None:
        """Make the objective the start of one repair."""
        self.model.maximize(self._start[[repair]], np.array([-self._unit]))

    def minimise_ready(self) -> None:
        """Make the objective the sum of the real times at which the jobs end."""
        ends = [self._axis.real_end(end).variable for end in self._job_ends]
        self.model.maximize(np.array(ends), np.full(len(ends), -self._unit))

    def add_due_date_constraints(self, due_by: Integers, allowed: Flags) -> None:
        """Add constraint 17, for the binary variables `due_by` (jobs, waves) that are `allowed`."""
        for job, wave in np.argwhere(allowed).tolist():
            limit = self._axis.at(self._problem.wave_start[wave]).offset
            self.model.at_most_if([due_by[job, wave]], [self._job_ends[job].variable], [1], limit)

    def add_lazy_constraints(self, planned: Integers, happened: Integers) -> None:
        """Cut off a solution from which the simulator deviated. Both arguments are real starts.

        At the first time at which they differ, either a pinned order started sooner than planned,
        or a repair was held back for one. That rule is added, and a no-good cut on the starts up to
        then.
        """
        axis = self._axis
        planned, happened = planned // self._unit, happened // self._unit
        divergence = np.where(planned == happened, np.inf, np.minimum(planned, happened))
        time = int(divergence.min())
        for repair in np.flatnonzero(divergence == time).tolist():
            if happened[repair] == time:
                self._pins.add_prompt_start_constraint(repair, time)
            else:
                self._pins.add_reservation_constraint(repair)
        # Those rules leave out the order of the starts at one instant, so this makes sure.
        changes = []
        for repair in self._waiting.tolist():
            start, moment = axis.start(repair), axis.at(min(planned[repair], time))
            if planned[repair] <= time:
                changes += [axis.is_before(start, moment), axis.is_before(moment, start)]
            else:
                changes.append(axis.is_before(start, moment, or_at=True))
        self.model.any_of(changes)

    @cached_property
    def _job_ends(self) -> list[Moment]:
        """Each job's end, which is no sooner than its work could pass through its resources."""
        problem, axis = self._problem, self._axis
        ends = []
        soonest = _soonest_ends(problem)
        for job in range(problem.jobs):
            repairs = np.flatnonzero((problem.job == job) & problem.is_last).tolist()
            ends.append(axis.last(map(axis.end, repairs)))
            self.model.at_most([ends[-1].variable], [-1], -axis.at(soonest[job]).offset)
        return ends


def soonest_ready(problem: Problem) -> int:
    """Return a bound on the sum of the real times at which the jobs end."""
    return int(_soonest_ends(problem).sum())


def _soonest_ends(problem: Problem) -> Integers:
    """Return the real time before which each job cannot end, by its chains and by its areas."""
    starts, soonest = earliest_starts(problem), np.zeros(problem.jobs, np.int64)
    for trade in np.unique(problem.trade).tolist():
        here, clock = problem.trade == trade, problem.clocks[trade]
        functions = dual_feasible_functions(int(problem.capacity[trade]))
        areas, capacity = job_areas(problem, trade, functions), functions[:, -1:]
        ends = ((areas + capacity - 1) // capacity).max(axis=0)  # The quotient, rounded up
        np.maximum.at(ends, problem.job[here], (starts + problem.duration)[here])
        soonest = np.maximum(soonest, clock.ends(ends))
    return soonest


def whole_terms(problem: Problem, until: int) -> int:
    """Return about how many terms the model takes."""
    if not problem.jobs:
        return 0
    changes = np.array([len(clock.times) for clock in problem.clocks])
    pauses = changes[problem.trade].sum() if shared_clock(problem) is None else changes.max()
    reach = np.array([clock.at(until) for clock in problem.clocks])
    pairs = sum(len(backlog) ** 2 for backlog in open_backlogs(problem))
    simple = 10 * len(problem.job) + np.count_nonzero(problem.uses) + problem.jobs * changes.max()
    return int(simple + 8 * (pauses + pairs) + precedence_terms(problem, reach))
