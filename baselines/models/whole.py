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
from .packages import keep_bays, keep_equipment, keep_next_order, open_backlogs
from .pins import Pins
from .starts import ABSENT, add_starts, handover_terms, keep_capacity, keep_order, keep_turns
from .timeline import Moment, Timeline, shared_clock


class WholeModel:
    """Adds all starts and rules to a model. The problem's clocks must be true up to `until`."""

    def __init__(self, model: SatModel, problem: Problem, until: int) -> None:
        self.model, self._unit = model, 1
        if not (len(problem.pins) or open_backlogs(problem)):  # There, one step can matter.
            problem, self._unit = problem.in_coarsest_unit()
        self._problem, until = problem, until // self._unit + 1
        # Where the clocks end, no crew stops again, and the repairs could run one after another.
        horizon = max(until, real_starts(problem, problem.release).max()) + problem.duration.sum()
        reach = np.array([clock.at(horizon) for clock in problem.clocks])
        self._waiting = waiting = np.flatnonzero(~problem.running)
        latest = reach[problem.trade[waiting]] - problem.duration[waiting]
        start = add_starts(model, problem, waiting, latest)
        assert start is not None
        self._start, self._line = start, Timeline(model, problem, start, int(horizon))
        for trade in np.unique(problem.trade).tolist():
            keep_capacity(model, problem, trade, start)
        keep_turns(model, problem, start)
        keep_order(model, problem, start, reach)
        keep_next_order(self._line)
        keep_equipment(self._line)
        self._pins = Pins(self._line, keep_bays(self._line))

    def starts(self, values: Integers) -> Integers:
        """Return the starts in a solution."""
        return np.where(self._start != ABSENT, values[self._start], 0) * self._unit

    def hint(self, starts: Integers) -> None:
        """Have the search try these starts first, in place of any earlier ones."""
        self.model.clear_hints()
        self.model.hint(self._start[self._waiting], starts[self._waiting] // self._unit)

    def starts_by(self, repair: int, latest: int) -> int:
        """Return the binary variable that says so."""
        return self.model.whether([self._start[repair]], [1], latest // self._unit)

    def minimise_start(self, repair: int) -> None:
        """Make that the objective."""
        self.model.maximize(self._start[[repair]], np.array([-self._unit]))

    def minimise_ready(self) -> None:
        """Make the objective the sum of the real times at which the jobs end."""
        ends = [self._line.real_end(end).variable for end in self._job_ends]
        self.model.maximize(np.array(ends), np.full(len(ends), -self._unit))

    def meet_due_dates(self, due_by: Integers, allowed: Flags) -> None:
        """Constraint 17, for binary variables by job and wave."""
        for job, wave in np.argwhere(allowed).tolist():
            limit = self._line.at(self._problem.wave_start[wave]).offset
            self.model.at_most_if([due_by[job, wave]], [self._job_ends[job].variable], [1], limit)

    def learn(self, planned: Integers, happened: Integers) -> None:
        """Rule out some real starts, of which the simulator made others."""
        line = self._line
        planned, happened = planned // self._unit, happened // self._unit
        parting = np.where(planned == happened, np.inf, np.minimum(planned, happened))
        time = int(parting.min())
        for repair in np.flatnonzero(parting == time).tolist():
            if happened[repair] == time:
                self._pins.start_at_once(repair, time)
            else:
                self._pins.keep_claims(repair)
        # Those rules leave out the order of the starts at one instant, so this makes sure.
        changes = []
        for repair in self._waiting.tolist():
            start, moment = line.start(repair), line.at(min(planned[repair], time))
            if planned[repair] <= time:
                changes += [line.is_before(start, moment), line.is_before(moment, start)]
            else:
                changes.append(line.is_before(start, moment, or_at=True))
        self.model.any_of(changes)

    @cached_property
    def _job_ends(self) -> list[Moment]:
        """Each job's end, which is no sooner than its work could pass through its resources."""
        problem, line, ends = self._problem, self._line, []
        soonest = _soonest_ends(problem)
        for job in range(problem.jobs):
            repairs = np.flatnonzero((problem.job == job) & problem.is_last).tolist()
            ends.append(line.last(map(line.end, repairs)))
            self.model.at_most([ends[-1].variable], [-1], -line.at(soonest[job]).offset)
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
        ends = (-(-job_areas(problem, trade, functions) // functions[:, -1:])).max(axis=0)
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
    return int(simple + 8 * (pauses + pairs) + handover_terms(problem, reach))
