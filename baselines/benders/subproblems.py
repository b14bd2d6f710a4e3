"""The subproblems of `lbbd`, with cut strengthening and a primal heuristic.

A subproblem asks whether a group of trades can meet the master's due dates (the paper's 27). It
goes to ever costlier methods until one decides it: three priority rules, the compiled search of
`cumulative_search`, and CP-SAT.

The paper's no-good cut names every job that is due in the trade. Here a deletion filter strengthens
it to fewer jobs and later due dates. A step is kept only if infeasibility is proved again, so a
limit can leave a cut weaker, but never invalid.
"""

from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.areas import dual_feasible_functions
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import complete, cost, place, place_jobs, remaining_after
from ..static.solution import Cut, Solution, solution_from_starts
from .cp_subproblem import due_repairs, latest_starts, solve_cp_subproblem
from .cumulative_search import (
    FEASIBLE,
    INFEASIBLE,
    MAX_REPAIRS,
    UNDECIDED,
    CumulativeProblem,
    search,
)
from .loop import SubproblemResult
from .symmetry_cuts import MIN_IDENTICAL_JOBS, previous_identical

_NODES_TO_DECIDE = 50_000
_NODES_TO_STRENGTHEN = 10_000
_WORK_PER_SEARCH = 3e-5
_WORK_PER_NODE_AND_REPAIR = 5e-8
_WORK_TO_STRENGTHEN = 0.02  # For each call of CP-SAT
_WORK_IF_QUICK = 0.02
_MAX_CUTS = 3

ConflictTest = Callable[[Integers], bool]  # Whether due dates are proved to be infeasible


class _TradeRepairs(NamedTuple):
    """One trade's repairs as the search takes them: those running, then the largest crews."""

    repairs: Integers
    running: int  # How many are running
    job: Integers  # The job of each of the repairs
    functions: Integers  # (functions, capacity + 1) dual feasible
    has_identical: bool  # Whether enough repairs are identical for symmetry breaking to pay

    @classmethod
    def of(cls, problem: Problem, trade: int) -> "_TradeRepairs":
        running, queue = problem.under_way(trade), problem.queue(trade)
        repairs = np.concatenate([running, queue[np.argsort(-problem.crew[queue], kind="stable")]])
        functions = dual_feasible_functions(int(problem.capacity[trade]))
        sizes = Counter(
            zip(problem.duration[queue].tolist(), problem.crew[queue].tolist(), strict=True)
        )
        has_identical = max(sizes.values(), default=0) >= MIN_IDENTICAL_JOBS
        return cls(repairs, len(running), problem.job[repairs], functions, has_identical)


class Subproblems:
    """One subproblem for each of the `groups` of trades, with a cache of the decided results."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self.budget = problem, budget
        self.groups = problem.groups
        self._cache: dict[tuple[int, bytes], SubproblemResult] = {}
        self._queues = [_TradeRepairs.of(problem, trade) for trade in range(problem.trades)]

    def check(
        self, trades: list[int], due: Integers, *, is_quick: bool = False
    ) -> SubproblemResult:
        """Solve the subproblem of a group of trades, for the due dates `due` (jobs,).

        A quick check gives CP-SAT little work, so it may leave the subproblem undecided.
        """
        problem = self._problem
        has_work_here = problem.area[:, trades].any(axis=1)
        due = np.where(has_work_here, due, problem.waves)  # Other jobs must not split the cache.
        key = trades[0], due.tobytes()
        if key in self._cache:
            return self._cache[key]
        result = self._decide(trades, due, is_quick)
        if result.is_decided:
            self._cache[key] = result
        return result

    def make_feasible(self, due: Integers, results: list[SubproblemResult]) -> Solution:
        """Derive a feasible solution from due dates that were not all met.

        Feasible subproblems keep their schedules. The other trades go by earliest due date, and
        jobs that end late get later due dates. `results` is empty if no subproblem was solved.
        """
        problem = self._problem
        starts = place_jobs(problem, np.lexsort((cost(problem), due)))
        for trades, result in zip(self.groups, results, strict=False):
            if result.starts is not None:
                starts = np.where(np.isin(problem.trade, trades), result.starts, starts)
        return solution_from_starts(
            problem, complete(problem, due, starts), earliest_due_dates(problem, due)
        )

    def _decide(self, trades: list[int], due: Integers, is_quick: bool) -> SubproblemResult:
        """Try the priority rules, then the compiled search, and only then CP-SAT."""
        problem = self._problem
        starts = self._greedy_starts(trades, due)
        if starts is not None:
            return SubproblemResult(starts)

        # The search knows only capacity. With side constraints it solves a relaxation, which can
        # prove infeasibility but not feasibility.
        is_search_exact = not problem.has_side_constraints[due_repairs(problem, trades, due)].any()
        starts = np.zeros_like(problem.duration)
        statuses = set()
        for trade in trades:
            status = self._search(trade, due, _NODES_TO_DECIDE, starts)
            if status == INFEASIBLE:
                return self._strengthened_cuts([trade], due, partial(self._is_overloaded, [trade]))
            statuses.add(status)
        if is_search_exact and statuses == {FEASIBLE}:
            return SubproblemResult(starts)

        if is_quick:
            with self.budget.half(_WORK_IF_QUICK) as part:
                result = solve_cp_subproblem(problem, part, trades, due)
        else:
            result = solve_cp_subproblem(problem, self.budget, trades, due)
        if not result.cuts:
            return result
        if is_search_exact:
            return self._strengthened_cuts(trades, due, partial(self._is_overloaded, trades))
        # Each step of the strengthening now calls CP-SAT, so one cut must do.
        is_conflict = partial(self._is_infeasible, trades)
        return self._strengthened_cuts(trades, due, is_conflict, max_cuts=1)

    def _greedy_starts(self, trades: list[int], due: Integers) -> Integers | None:
        """Return starts that meet the due dates, if one of three priority rules finds them."""
        problem = self._problem
        repairs = due_repairs(problem, trades, due)
        jobs, latest = problem.job[repairs], latest_starts(problem, repairs, due)
        slack, crew = latest, problem.crew[repairs]
        if (problem.previous[repairs] >= 0).any():  # A job's repairs must stay in their order.
            slack = slack - remaining_after(problem)[repairs]
            crew = problem.area[jobs, problem.trade[repairs]]
        by_due_date_then_least_work = problem.work[jobs], due[jobs]
        by_least_slack = (slack,)
        by_due_date_then_largest_crew = -crew, due[jobs]
        for keys in (by_due_date_then_least_work, by_least_slack, by_due_date_then_largest_crew):
            starts = place(problem, repairs[np.lexsort(keys)])
            if (starts[repairs] <= latest).all():
                return starts
        return None

    def _strengthened_cuts(
        self, trades: list[int], due: Integers, is_conflict: ConflictTest, max_cuts: int = _MAX_CUTS
    ) -> SubproblemResult:
        """Return strengthened cuts for due dates that are known to be infeasible.

        After each cut its largest job is postponed by a wave. If a conflict remains, it is a
        different one, and gives another cut.
        """
        no_due_date = self._problem.waves
        area = self._problem.area[:, trades].sum(axis=1)
        due = np.where(area > 0, due, no_due_date)
        cuts = [strengthen_cut(due, no_due_date, area, is_conflict)]
        while len(cuts) < max_cuts:
            jobs = cuts[-1].jobs
            due[jobs[area[jobs].argmax()]] += 1
            if not is_conflict(due):
                break
            cuts.append(strengthen_cut(due, no_due_date, area, is_conflict))
        return SubproblemResult(cuts=tuple(cuts))

    def _is_overloaded(self, trades: list[int], due: Integers) -> bool:
        """Whether the search shows that a trade lacks the crew."""
        unused = np.empty_like(self._problem.duration)
        return any(
            self._search(each, due, _NODES_TO_STRENGTHEN, unused) == INFEASIBLE for each in trades
        )

    def _is_infeasible(self, trades: list[int], due: Integers) -> bool:
        """Whether CP-SAT shows, with little work, that the trades cannot keep all their rules."""
        if self.budget.reached or self._greedy_starts(trades, due) is not None:
            return False
        with self.budget.half(_WORK_TO_STRENGTHEN) as part:
            return bool(solve_cp_subproblem(self._problem, part, trades, due).cuts)

    def _search(self, trade: int, due: Integers, max_nodes: int, starts: Integers) -> int:
        """Return the status of the compiled search. If FEASIBLE, `starts` has the trade's."""
        problem = self._problem
        repairs, running, job, functions, has_identical = self._queues[trade]
        waves = due[job]
        waves[:running] = -1  # Running repairs sort first, and count whether they are due or not.
        order = waves.argsort(kind="stable")[: np.count_nonzero(waves < problem.waves)]
        if len(order) > MAX_REPAIRS or self.budget.reached:
            return UNDECIDED
        repairs = repairs[order]
        deadline = problem.deadline[trade][waves[order]]
        duration, crew = problem.duration[repairs], problem.crew[repairs]
        if has_identical:
            identical_before = previous_identical(duration, crew, deadline)
        else:
            identical_before = np.full_like(crew, -1)
        capacity = int(problem.capacity[trade])
        cumulative = CumulativeProblem(
            capacity, running, duration, crew, deadline, functions, identical_before
        )
        end = np.empty_like(repairs)
        status, nodes = search(cumulative, max_nodes, end)
        self.budget.spend(_WORK_PER_SEARCH + _WORK_PER_NODE_AND_REPAIR * nodes * len(repairs))
        starts[repairs] = end - duration
        return status


def earliest_due_dates(problem: Problem, due: Integers) -> Integers | int:
    """Return the earliest due dates that `make_feasible` may give the jobs.

    A job that ends early keeps the master's due date, since an earlier one could cost flights.
    It never costs value.
    """
    if problem.values is not None:
        return 0
    return np.where(due < problem.waves, due, 0)


def strengthen_cut(
    due: Integers, no_due_date: int, area: Integers, is_conflict: ConflictTest
) -> Cut:
    """Return a no-good cut for infeasible due dates, with few jobs and late waves."""
    due = due.copy()
    jobs = np.flatnonzero(due < no_due_date)
    jobs = jobs[np.argsort(area[jobs], kind="stable")]
    for job in jobs:  # The deletion filter: drop each job that the conflict does not need.
        wave = due[job]
        due[job] = no_due_date
        if not is_conflict(due):
            due[job] = wave
    jobs = jobs[due[jobs] < no_due_date]
    for job in jobs:  # Postpone each of the others for as long as the conflict remains.
        while due[job] < no_due_date - 1:
            due[job] += 1
            if not is_conflict(due):
                due[job] -= 1
                break
    return Cut(jobs, due[jobs])
