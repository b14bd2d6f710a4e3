"""`cp` and `lbbd` for shops with work packages, and for the objective ``ready``.

The simulator carries out every solution before it counts, so a plan is legal as it is written.
"""

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.interface import Timetable, follow, is_working, known_orders, observed_sizes
from repair_gym.model.limits import MAX_TIME

from .backends.model import Response
from .backends.sat import SCHEDULING, UNPREPARED, SatModel
from .heuristics.dispatch import dispatch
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
_FEW_REPAIRS = 60  # CP-SAT needs no good first plan for so few.


class WholeShop:
    """A question with its pins kept, and a first legal plan for it in `attempt`.

    The pinned orders get their earliest starts, one after the other, before any objective counts.
    """

    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self._until = _reach(instance)
        if self._until > instance.problem.wave_start[-1]:
            observation, problem, objective = instance
            instance = build_instance(observation, problem.waves, objective, self._until)
        self.problem = problem = instance.problem
        self.terms = whole_terms(problem, self._until)
        self.terms += 0 if instance.objective == "ready" else assignment_terms(problem)
        orders = dispatch(problem, budget), np.argsort(cost(problem), kind="stable")
        firsts = [self.carried_out(place_jobs(problem, order)) for order in orders]
        if instance.objective == "ready" and len(problem.job) > _FEW_REPAIRS and problem.is_exact:
            with budget.half(1.0) as part:
                starts = order_work(instance.observation, effort=min(part.work, part.seconds / 3))
                part.spend(part.work)
            firsts.append(self._read(follow(instance.observation, starts, starts)))
        best = min(firsts, key=lambda starts: starts[problem.pins].tolist())
        with budget.half(_MOST_WORK_FOR_PINS) as part:
            best, are_kept = self._keep_pins(best, part)
        self._pinned = best[problem.pins]
        bound = -soonest_ready(problem) if instance.objective == "ready" else simple_bound(problem)
        self.attempt = Attempt(bound, is_exact=problem.is_exact and are_kept)
        shifted = self.carried_out(place(problem, best.argsort(kind="stable")))
        for starts in (best, shifted, *firsts):
            if self.keeps_pins(starts):
                self.attempt.offer(self.solution(starts), "rule")

    def solution(self, starts: Integers, not_before: Integers | int = 0) -> Solution:
        """Return what some starts earn in the model."""
        solution = solution_from_starts(self.problem, starts, not_before)
        if self.instance.objective != "ready":
            return solution
        return solution._replace(objective=-int(self._ends(starts).sum()))

    def keeps_pins(self, starts: Integers) -> bool:
        return bool((starts[self.problem.pins] <= self._pinned).all())

    def carried_out(self, starts: Integers) -> Integers:
        """Return the starts that the simulator makes of some, if the model is exact."""
        is_judged = self.problem.is_exact and self.problem.has_packages
        return self._read(self._follow(starts)) if is_judged else starts

    def model(self, model: SatModel) -> WholeModel:
        """Return the model of all rules, with the pins kept."""
        whole = WholeModel(model, self.problem, self._until)
        for pin, start in zip(self.problem.pins, self._pinned, strict=True):
            model.any_of([whole.starts_by(pin, start)])
            if self.attempt.is_exact:  # It cannot start sooner, but the model may not know why.
                model.any_of([~whole.starts_by(pin, start - 1)])
        return whole

    def is_legal(self, whole: WholeModel, starts: Integers) -> bool:
        """Return whether the simulator keeps to some starts. If not, the model learns why."""
        planned, happened = (
            np.minimum(real_starts(self.problem, each), self._until)
            for each in (starts, self.carried_out(starts))
        )
        if (planned != happened).any():
            whole.learn(planned, happened)
        return bool((planned == happened).all())

    def solve_cp(self) -> None:
        """Improve the attempt with the global model, until it is proved or the budget is spent."""
        problem, attempt, assignment = self.problem, self.attempt, None
        if attempt.proved:
            return
        if self.instance.objective == "ready":
            whole = self.model(SatModel(**SCHEDULING))
            whole.minimise_ready()
        else:
            earliest = earliest_waves(problem)
            relaxation = relax_capacity(problem, earliest, self.budget)
            model, assignment = strong_assignment(problem, earliest, relaxation)
            whole = self.model(model)
            whole.meet_due_dates(assignment.due_by, assignment.allowed)

        def take(response: Response) -> None:
            if response.values is not None:
                planned = whole.starts(response.values)
                if self.keeps_pins(starts := self.carried_out(planned)):
                    attempt.offer(self.solution(starts), "cp")
                if assignment and (self.meets(starts, assignment.due(response.values))):
                    attempt.offer(assignment.solution(response.values, starts), "cp")
            if np.isfinite(response.bound):
                bound = assignment.bound(response) if assignment else round(response.bound)
                attempt.tighten(bound, "cp")

        while not attempt.proved:
            assert attempt.solution is not None
            whole.hint(attempt.solution.starts)
            take(response := whole.model.solve(self.budget, take))
            if response.values is None or self.is_legal(whole, whole.starts(response.values)):
                break

    def timetable(self, *, left_shift: bool) -> Timetable:
        """Return the attempt's schedule. It is shifted left in the first way that loses nothing."""
        (observation, _, objective), problem = self.instance, self.problem
        assert self.attempt.solution is not None
        due, starts, _, _ = self.attempt.solution
        options = [self._follow(starts)]
        if left_shift:
            shifted = place(problem, real_starts(problem, starts).argsort(kind="stable"))
            options[:0] = self._follow(shifted), self._follow(starts, waits=False)
        if left_shift and objective != "ready":
            starts = complete(problem, due, starts)
            options.insert(0, self._follow(starts))
        if not problem.is_exact:
            options.append(make_timetable(observation, problem, starts, may_reorder=True))
            return max(options, key=lambda each: rank(self.instance, each))
        return next((each for each in options if self._is_as_good(self._read(each))), options[-1])

    def _is_as_good(self, starts: Integers) -> bool:
        solution = self.attempt.solution
        assert solution is not None
        if self.instance.objective == "ready":
            return self.keeps_pins(starts) and self.solution(starts).objective >= solution.objective
        return self.meets(starts, solution.due)

    def meets(self, starts: Integers, due: Integers) -> bool:
        return self.keeps_pins(starts) and bool((in_time_for(self.problem, starts) <= due).all())

    def _follow(self, starts: Integers, *, waits: bool = True) -> Timetable:
        """Have the simulator take the repairs by their starts, and if it `waits`, no sooner."""
        observation, problem = self.instance.observation, self.problem
        rows, times = (
            observed_sizes(observation).with_order_table().orders,
            real_starts(problem, starts),
        )
        release = np.zeros(rows, np.int64)
        if is_working(observation):  # The model brings nothing forward.
            known, _, arrival = known_orders(observation)
            release[known] = arrival
        priority = len(times) + release
        # At one instant the smallest go first, since a pin's claim begins once it lacks something.
        order = np.lexsort((problem.crew + problem.uses.sum(axis=1), times))
        priority[problem.row[order]] = np.arange(len(order))
        if waits:
            release[problem.row] = np.maximum(release[problem.row], times.clip(max=self._until))
        return follow(observation, priority, observation["time"][0] + release)

    def _read(self, timetable: Timetable) -> Integers:
        """Return a timetable's starts on the trades' clocks."""
        problem, now = self.problem, self.instance.observation["time"][0]
        times = np.where(timetable.starts < 0, MAX_TIME, timetable.starts - now)[problem.row]
        for trade, clock in enumerate(problem.clocks):
            times[problem.trade == trade] = clock.at(times[problem.trade == trade])
        return times

    def _ends(self, starts: Integers) -> Integers:
        """Return the real time at which each job ends."""
        ends = np.zeros(self.problem.jobs, np.int64)
        last_steps = real_starts(self.problem, starts + self.problem.duration - 1)
        np.maximum.at(ends, self.problem.job, last_steps + 1)
        return ends

    def _keep_pins(self, best: Integers, budget: Budget) -> tuple[Integers, bool]:
        """Return legal starts with the earliest pins, and whether none could be earlier."""
        pins, earliest = self.problem.pins, earliest_starts(self.problem)
        if (best[pins] <= earliest[pins]).all():
            return best, True
        if self.terms > MAX_TERMS:
            return best, False
        whole = WholeModel(SatModel(**UNPREPARED), self.problem, self._until)
        while True:
            starts, kept, is_proved = best, list[int](), True
            for pin in pins.tolist():
                if starts[pin] > earliest[pin]:
                    whole.minimise_start(pin)
                    whole.hint(starts)
                    response = whole.model.solve(budget, assume=kept)
                    is_proved &= response.finished
                    starts = starts if response.values is None else whole.starts(response.values)
                kept.append(whole.starts_by(pin, starts[pin]))
            happened = self.carried_out(starts)
            best = min(best, happened, key=lambda each: each[pins].tolist())
            if best[pins].tolist() <= starts[pins].tolist():
                return best, is_proved
            if not is_proved or self.is_legal(whole, starts):
                return best, False


def _reach(instance: Instance) -> int:
    """Return a time within which all that matters happens, with room to spare."""
    observation, problem, objective = instance
    until = int(problem.wave_start[-1])
    if objective != "ready" and not len(problem.pins):
        return until
    timetable = make_timetable(observation, problem, place_jobs(problem, cost(problem).argsort()))
    rows = problem.row if objective == "ready" else problem.row[problem.pins]
    return max(until, 2 * int(timetable.ends[rows].max() - observation["time"][0]))
