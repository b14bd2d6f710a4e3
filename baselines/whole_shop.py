"""`cp` and `lbbd` for shops with work packages, and for the objective ``ready``.

In these cases every repair counts, whether its job is due for a wave or not, so the model covers
the *whole shop* (see `models.whole`). A solve has three stages:

1. `WholeShop` finds a first incumbent, and fixes the start of each pinned order.
2. `WholeShop.solve_cp`, or the decomposition in `benders.lbbd`, improves the incumbent.
3. `WholeShop.timetable` shifts it left, and turns it into real times.

The model leaves out two rules of pinned orders. So the simulator carries out every solution before
it counts, and if it deviates, the model gets lazy constraints and is solved again.

Unless a name says otherwise, `starts` has the shape (repairs,) and is on the trades' clocks.
"""

from functools import partial

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.interface import Timetable, follow, is_working, known_orders, observed_sizes
from repair_gym.model.limits import MAX_TIME

from .backends.model import SolverResponse
from .backends.sat import NO_LP, NO_PRESOLVE, SatModel
from .heuristics.dispatch import dispatch
from .models.assignment import Assignment
from .models.size import MAX_TERMS, assignment_terms
from .models.strong import relax_capacity, strong_assignment
from .models.whole import WholeModel, soonest_ready, whole_terms
from .static.budget import Budget
from .static.flights import simple_bound
from .static.instance import Instance, build_instance
from .static.schedules import (
    complete,
    cost,
    earliest_starts,
    earliest_waves,
    in_time_for,
    place,
    place_jobs,
)
from .static.scoring import rank
from .static.solution import Attempt, Solution, solution_from_starts
from .static.timetable import make_timetable, real_starts
from .timetabling import order_work

_MOST_WORK_FOR_PINS = 30.0
_MOST_WORK_FOR_LOCAL_SEARCH = 1.0
_SECONDS_PER_EFFORT = 3  # A cautious estimate, which keeps the local search within a time limit
_FEW_REPAIRS = 60  # CP-SAT needs no good first solution for so few.


class WholeShop:
    """An instance with the starts of its pinned orders fixed, and its incumbent in `attempt`.

    The pinned orders get their earliest starts, one after the other, before any objective counts.
    `terms` is about the size of the CP model.
    """

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance = instance
        self.budget = budget
        self._minimises_ready = instance.objective == "ready"
        self._until = _model_horizon(instance)
        observation, problem, objective = instance
        if self._until > problem.wave_start[-1]:  # The clocks must reach that far.
            problem = build_instance(observation, problem.waves, objective, self._until).problem
        self.problem = problem
        self.terms = whole_terms(problem, self._until)
        if not self._minimises_ready:
            self.terms += assignment_terms(problem)

        candidates = self._heuristic_schedules()
        best = min(candidates, key=self._pin_key)
        with budget.half(_MOST_WORK_FOR_PINS) as part:
            best, are_pins_proved = self._earliest_pins(best, part)
        self._pin_starts = best[problem.pins]

        bound = -soonest_ready(problem) if self._minimises_ready else simple_bound(problem)
        self.attempt = Attempt(bound, is_exact=problem.is_exact and are_pins_proved)
        shifted = self.simulated_starts(place(problem, best.argsort(kind="stable")))
        for starts in (best, shifted, *candidates):
            if self.keeps_pins(starts):
                self.attempt.offer(self.solution(starts), "rule")

    def _heuristic_schedules(self) -> list[Integers]:
        """Return the starts of two priority rules and, where it pays, of a local search."""
        problem, observation = self.problem, self.instance.observation
        orders = dispatch(problem, self.budget), np.argsort(cost(problem), kind="stable")
        schedules = [self.simulated_starts(place_jobs(problem, order)) for order in orders]
        if self._minimises_ready and len(problem.job) > _FEW_REPAIRS and problem.is_exact:
            with self.budget.half(_MOST_WORK_FOR_LOCAL_SEARCH) as part:
                effort = min(part.work, part.seconds / _SECONDS_PER_EFFORT)
                times = order_work(observation, effort=effort)
                part.spend(part.work)
            schedules.append(self._clock_starts(follow(observation, times, times)))
        return schedules

    def _pin_key(self, starts: Integers) -> list[int]:
        """Return the starts of the pinned orders, as a list that compares lexicographically."""
        return starts[self.problem.pins].tolist()

    def solution(self, starts: Integers, not_before: Integers | int = 0) -> Solution:
        """Return what some starts earn in the model."""
        solution = solution_from_starts(self.problem, starts, not_before)
        if not self._minimises_ready:
            return solution
        return solution._replace(objective=-int(self._job_ends(starts).sum()))

    def keeps_pins(self, starts: Integers) -> bool:
        """Return whether no pinned order starts later than was fixed for it."""
        return bool((starts[self.problem.pins] <= self._pin_starts).all())

    def simulated_starts(self, starts: Integers) -> Integers:
        """Return the starts that result when the simulator follows these.

        Without work packages the model has every rule, and an inexact model only gives an order.
        In both cases there is nothing to check, and the starts are returned as they are.
        """
        if self.problem.is_exact and self.problem.has_packages:
            return self._clock_starts(self._simulate(starts))
        return starts

    def model(self, model: SatModel) -> WholeModel:
        """Return the model of all rules, with the pins kept."""
        whole = WholeModel(model, self.problem, self._until)
        for pin, start in zip(self.problem.pins, self._pin_starts, strict=True):
            model.any_of([whole.starts_by(pin, start)])
            if self.attempt.is_exact:  # It cannot start sooner, but the model may not know why.
                model.any_of([~whole.starts_by(pin, start - 1)])
        return whole

    def accept_or_cut_off(self, whole: WholeModel, starts: Integers) -> bool:
        """Return whether the simulator keeps to a solution. If not, cut it off in the model."""
        planned = np.minimum(real_starts(self.problem, starts), self._until)
        simulated = real_starts(self.problem, self.simulated_starts(starts))
        simulated = np.minimum(simulated, self._until)
        if (planned == simulated).all():
            return True
        whole.add_lazy_constraints(planned, simulated)
        return False

    def solve_cp(self) -> None:
        """Improve the attempt with the global model, until it is proved or the budget is spent."""
        attempt = self.attempt
        if attempt.proved:
            return
        whole, assignment = self._model_with_objective()
        record = partial(self._record, whole, assignment)
        while not attempt.proved:
            assert attempt.incumbent is not None
            whole.hint(attempt.incumbent.starts)
            response = whole.model.solve(self.budget, record)
            record(response)
            if response.values is None:
                return
            if self.accept_or_cut_off(whole, whole.starts(response.values)):
                return

    def _model_with_objective(self) -> tuple[WholeModel, Assignment | None]:
        """Return the global model, and its due dates unless the objective is ``ready``."""
        if self._minimises_ready:
            whole = self.model(SatModel(**NO_LP))
            whole.minimise_ready()
            return whole, None
        earliest = earliest_waves(self.problem)
        relaxation = relax_capacity(self.problem, earliest, self.budget)
        model, assignment = strong_assignment(self.problem, earliest, relaxation)
        whole = self.model(model)
        whole.add_due_date_constraints(assignment.due_by, assignment.allowed)
        return whole, assignment

    def _record(
        self, whole: WholeModel, assignment: Assignment | None, response: SolverResponse
    ) -> None:
        """Give the attempt the solver's bound, and its solution as the simulator carries it out."""
        attempt, values = self.attempt, response.values
        if values is not None:
            starts = self.simulated_starts(whole.starts(values))
            if self.keeps_pins(starts):
                attempt.offer(self.solution(starts), "cp")
            # The model's own due dates may be later than those that the starts meet, and earn more.
            if assignment is not None and self.meets_due_dates(starts, assignment.due(values)):
                attempt.offer(assignment.solution(values, starts), "cp")
        if np.isfinite(response.bound):
            bound = round(response.bound) if assignment is None else assignment.bound(response)
            attempt.tighten_bound(bound, "cp")

    def timetable(self, *, left_shift: bool) -> Timetable:
        """Return the incumbent's schedule, shifted left in the first way that loses nothing."""
        problem = self.problem
        assert self.attempt.incumbent is not None
        due, starts, _, _ = self.attempt.incumbent
        as_planned = self._simulate(starts)
        options = [as_planned]  # The most preferred comes first.
        if left_shift:
            shifted = place(problem, real_starts(problem, starts).argsort(kind="stable"))
            options = [self._simulate(shifted), self._simulate(starts, waits=False), as_planned]
            if not self._minimises_ready:
                starts = complete(problem, due, starts)
                options.insert(0, self._simulate(starts))
        if not problem.is_exact:
            observation = self.instance.observation
            options.append(make_timetable(observation, problem, starts, may_reorder=True))
            return max(options, key=lambda option: rank(self.instance, option))
        for option in options:
            if self._is_as_good_as_incumbent(self._clock_starts(option)):
                return option
        return as_planned

    def _is_as_good_as_incumbent(self, starts: Integers) -> bool:
        incumbent = self.attempt.incumbent
        assert incumbent is not None
        if not self._minimises_ready:
            return self.meets_due_dates(starts, incumbent.due)
        return self.keeps_pins(starts) and self.solution(starts).objective >= incumbent.objective

    def meets_due_dates(self, starts: Integers, due: Integers) -> bool:
        """Return whether some starts keep the pins, and have every job ready by its due date."""
        return self.keeps_pins(starts) and bool((in_time_for(self.problem, starts) <= due).all())

    def _simulate(self, starts: Integers, *, waits: bool = True) -> Timetable:
        """Have the simulator take the repairs by their starts, and if it `waits`, no sooner."""
        observation, problem = self.instance.observation, self.problem
        rows = observed_sizes(observation).with_order_table().orders
        times = real_starts(problem, starts)
        release = np.zeros(rows, np.int64)
        if is_working(observation):  # The model brings nothing forward.
            known, _, arrival = known_orders(observation)
            release[known] = arrival
        priority = len(times) + release  # Orders that the problem leaves out go last, by arrival.
        # At one instant the smallest go first, since a pin's claim begins once it lacks something.
        order = np.lexsort((problem.crew + problem.uses.sum(axis=1), times))
        priority[problem.row[order]] = np.arange(len(order))
        if waits:
            release[problem.row] = np.maximum(release[problem.row], times.clip(max=self._until))
        return follow(observation, priority, observation["time"][0] + release)

    def _clock_starts(self, timetable: Timetable) -> Integers:
        """Return a timetable's starts on the trades' clocks."""
        problem, now = self.problem, self.instance.observation["time"][0]
        times = np.where(timetable.starts < 0, MAX_TIME, timetable.starts - now)[problem.row]
        for trade, clock in enumerate(problem.clocks):
            times[problem.trade == trade] = clock.at(times[problem.trade == trade])
        return times

    def _job_ends(self, starts: Integers) -> Integers:
        """Return the real time at which each job ends."""
        ends = np.zeros(self.problem.jobs, np.int64)
        last_steps = real_starts(self.problem, starts + self.problem.duration - 1)
        np.maximum.at(ends, self.problem.job, last_steps + 1)
        return ends

    def _earliest_pins(self, best: Integers, budget: Budget) -> tuple[Integers, bool]:
        """Return legal starts with the earliest pins, and whether none could be earlier.

        `best` is the best legal schedule that is known so far.
        """
        pins, earliest = self.problem.pins, earliest_starts(self.problem)
        if (best[pins] <= earliest[pins]).all():
            return best, True
        if self.terms > MAX_TERMS:
            return best, False
        whole = WholeModel(SatModel(**NO_PRESOLVE), self.problem, self._until)
        while True:
            starts, is_proved = self._minimise_pins_in_turn(whole, best, earliest, budget)
            best = min(best, self.simulated_starts(starts), key=self._pin_key)
            if self._pin_key(best) <= self._pin_key(starts):
                return best, is_proved
            if not is_proved or self.accept_or_cut_off(whole, starts):
                return best, False

    def _minimise_pins_in_turn(
        self, whole: WholeModel, starts: Integers, earliest: Integers, budget: Budget
    ) -> tuple[Integers, bool]:
        """Minimise the pins' starts lexicographically. Also return whether each solve finished."""
        fixed: list[int] = []  # Assumptions that hold the earlier pins to their starts
        is_proved = True
        for pin in self.problem.pins.tolist():
            if starts[pin] > earliest[pin]:
                whole.minimise_start(pin)
                whole.hint(starts)
                response = whole.model.solve(budget, assume=fixed)
                if not response.finished:
                    is_proved = False
                if response.values is not None:
                    starts = whole.starts(response.values)
            fixed.append(whole.starts_by(pin, starts[pin]))
        return starts, is_proved


def _model_horizon(instance: Instance) -> int:
    """Return the time up to which the model must be true to the shop.

    That is the last wave's start. If pins or ready times matter, it is at least twice the time that
    a greedy schedule needs for them.
    """
    observation, problem, objective = instance
    until = int(problem.wave_start[-1])
    if objective != "ready" and not len(problem.pins):
        return until
    timetable = make_timetable(observation, problem, place_jobs(problem, cost(problem).argsort()))
    rows = problem.row if objective == "ready" else problem.row[problem.pins]
    return max(until, 2 * int(timetable.ends[rows].max() - observation["time"][0]))
