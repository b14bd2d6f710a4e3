"""The sub-problems of `lbbd`: decided as cheaply as possible, and answered with minimal cuts."""

import numpy as np

from ..models.areas import dual_feasible_functions
from ..static.budget import Budget
from ..static.problem import Integers, Problem
from ..static.schedules import place_repairs
from .branching import FEASIBLE, INFEASIBLE, MAX_REPAIRS, UNDECIDED, Repairs, search
from .loop import Cut, Verdict
from .published import schedule_trade

_NODES_TO_DECIDE = 50_000
_NODES_TO_SHRINK = 10_000
_WORK_PER_SEARCH = 3e-5
_WORK_PER_NODE_AND_REPAIR = 5e-8
_MAX_CUTS = 3


class Trades:
    """Checks due dates against each trade, and remembers the answers."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget = problem, budget
        self._known: dict[tuple[int, bytes], Verdict] = {}

    def check(self, trade: int, due: Integers) -> Verdict:
        """Try a greedy schedule, then the compiled search, and only then CP-SAT."""
        problem = self._problem
        due = np.where(problem.waiting[:, trade], due, problem.waves)
        key = trade, due.tobytes()
        if key not in self._known:
            self._known[key] = self._decide(trade, due)
        return self._known[key]

    def _decide(self, trade: int, due: Integers) -> Verdict:
        problem = self._problem
        jobs = np.flatnonzero(due < problem.waves)
        starts = np.zeros(problem.jobs, np.int64)
        latest = problem.wave_start[due[jobs]] - problem.duration[jobs, trade]
        work, crew = problem.work[jobs], problem.crew[jobs, trade]
        for keys in ((work, due[jobs]), (latest,), (-crew, due[jobs])):
            queue = jobs[np.lexsort(keys)]
            starts[queue] = place_repairs(problem, trade, queue)
            if (starts[jobs] <= latest).all():
                return Verdict(starts)
        status = self._search(trade, due, _NODES_TO_DECIDE, starts)
        if status == FEASIBLE:
            return Verdict(starts)
        if status == UNDECIDED:
            verdict = schedule_trade(problem, self._budget, trade, due)
            if not verdict.cuts:
                return verdict
        return Verdict(cuts=self._cuts(trade, due))

    def _cuts(self, trade: int, due: Integers) -> tuple[Cut, ...]:
        """Return a cut, and more for as long as a conflict outlives the last one's largest job."""
        area, due = self._problem.area[:, trade], due.copy()
        cuts = [self._shrink(trade, due)]
        while len(cuts) < _MAX_CUTS:
            due[cuts[-1].jobs[area[cuts[-1].jobs].argmax()]] += 1
            if not self._is_infeasible(trade, due):
                break
            cuts.append(self._shrink(trade, due))
        return tuple(cuts)

    def _shrink(self, trade: int, due: Integers) -> Cut:
        """Drop or postpone each job, smallest first, while the rest provably stay infeasible."""
        none, due = self._problem.waves, due.copy()
        jobs = np.flatnonzero(due < none)
        jobs = jobs[np.argsort(self._problem.area[jobs, trade], kind="stable")]
        for job in jobs:
            due[job], before = none, due[job]
            if not self._is_infeasible(trade, due):
                due[job] = before
        jobs = jobs[due[jobs] < none]
        for job in jobs:
            while due[job] < none - 1:
                due[job] += 1
                if not self._is_infeasible(trade, due):
                    due[job] -= 1
                    break
        return Cut(jobs, due[jobs])

    def _is_infeasible(self, trade: int, due: Integers) -> bool:
        return self._search(trade, due, _NODES_TO_SHRINK, np.empty_like(due)) == INFEASIBLE

    def _search(self, trade: int, due: Integers, max_nodes: int, starts: Integers) -> int:
        problem, running = self._problem, self._problem.under_way(trade)
        jobs = np.flatnonzero(due < problem.waves)
        if len(running) + len(jobs) > MAX_REPAIRS or self._budget.reached:
            return UNDECIDED
        jobs = jobs[np.lexsort((-problem.crew[jobs, trade], due[jobs]))]
        deadline = np.concatenate([np.zeros_like(running), problem.wave_start[due[jobs]]])
        jobs, capacity = np.concatenate([running, jobs]), int(problem.capacity[trade])
        duration, crew = problem.duration[jobs, trade], problem.crew[jobs, trade]
        functions = dual_feasible_functions(capacity)
        end = np.empty_like(jobs)
        repairs = Repairs(capacity, len(running), duration, crew, deadline, functions)
        status, nodes = search(repairs, max_nodes, end)
        self._budget.spend(_WORK_PER_SEARCH + _WORK_PER_NODE_AND_REPAIR * nodes * len(jobs))
        starts[jobs] = end - duration
        return status
