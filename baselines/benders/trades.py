"""The sub-problems of `lbbd`: decided as cheaply as possible, and answered with minimal cuts."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.areas import dual_feasible_functions
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import complete, cost, place, place_jobs, remaining_after
from ..static.solution import Cut, Solution, solution_from_starts
from .branching import FEASIBLE, INFEASIBLE, MAX_REPAIRS, UNDECIDED, Queue, search
from .groups import due_repairs, latest_starts, schedule_group
from .loop import Verdict
from .symmetry_cuts import FEWEST_TWINS, previous_twins

_NODES_TO_DECIDE = 50_000
_NODES_TO_SHRINK = 10_000
_WORK_PER_SEARCH = 3e-5
_WORK_PER_NODE_AND_REPAIR = 5e-8
_WORK_TO_SHRINK = 0.02  # For each call of CP-SAT
_WORK_IF_QUICK = 0.02
_MAX_CUTS = 3

Conflict = Callable[[Integers], bool]  # Whether due dates are proved not to be met


class _Repairs(NamedTuple):
    """One trade's repairs as the search takes them: those running, then the largest crews."""

    repairs: Integers
    running: int
    job: Integers
    functions: Integers
    has_twins: bool

    @classmethod
    def of(cls, problem: Problem, trade: int) -> "_Repairs":
        running, queue = problem.under_way(trade), problem.queue(trade)
        repairs = np.concatenate([running, queue[np.argsort(-problem.crew[queue], kind="stable")]])
        functions = dual_feasible_functions(int(problem.capacity[trade]))
        sizes = Counter(
            zip(problem.duration[queue].tolist(), problem.crew[queue].tolist(), strict=True)
        )
        has_twins = max(sizes.values(), default=0) >= FEWEST_TWINS
        return cls(repairs, len(running), problem.job[repairs], functions, has_twins)


class Trades:
    """Checks due dates against each group of trades, and remembers the answers."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self.budget = problem, budget
        self.groups = problem.groups
        self._known: dict[tuple[int, bytes], Verdict] = {}
        self._queues = [_Repairs.of(problem, trade) for trade in range(problem.trades)]

    def check(self, trades: list[int], due: Integers, *, is_quick: bool = False) -> Verdict:
        """Try a greedy schedule, then the compiled search, and only then CP-SAT.

        A quick check gives CP-SAT little work, so it may leave the matter undecided.
        """
        problem = self._problem
        due = np.where(problem.area[:, trades].any(axis=1), due, problem.waves)
        key = trades[0], due.tobytes()
        verdict = self._known.get(key) or self._decide(trades, due, is_quick)
        if verdict.cuts or verdict.starts is not None:
            self._known[key] = verdict
        return verdict

    def mend(self, due: Integers, verdicts: list[Verdict]) -> Solution:
        """Keep the trades' schedules that work, place the others greedily, and let jobs slip."""
        problem = self._problem
        starts = place_jobs(problem, np.lexsort((cost(problem), due)))
        for trades, verdict in zip(self.groups, verdicts, strict=False):
            if verdict.starts is not None:
                starts = np.where(np.isin(problem.trade, trades), verdict.starts, starts)
        return solution_from_starts(
            problem, complete(problem, due, starts), kept_back(problem, due)
        )

    def _decide(self, trades: list[int], due: Integers, is_quick: bool) -> Verdict:
        problem = self._problem
        if (starts := self._greedy(trades, due)) is not None:
            return Verdict(starts)
        # The search knows only capacity. If repairs wait for more, only its refusals count.
        is_plain = not problem.is_held[due_repairs(problem, trades, due)].any()
        starts, statuses = np.zeros_like(problem.duration), set()
        for trade in trades:
            statuses.add(self._search(trade, due, _NODES_TO_DECIDE, starts))
            if INFEASIBLE in statuses:
                return self._cuts([trade], due, partial(self._is_overloaded, [trade]))
        if is_plain and statuses == {FEASIBLE}:
            return Verdict(starts)
        with self.budget.half(_WORK_IF_QUICK) if is_quick else nullcontext(self.budget) as part:
            verdict = schedule_group(problem, part, trades, due)
        if not verdict.cuts:
            return verdict
        if is_plain:
            return self._cuts(trades, due, partial(self._is_overloaded, trades))
        return self._cuts(trades, due, partial(self._is_infeasible, trades), most=1)  # It is dear.

    def _greedy(self, trades: list[int], due: Integers) -> Integers | None:
        """Return starts that meet the due dates, if one of three orders gives them."""
        problem = self._problem
        repairs = due_repairs(problem, trades, due)
        jobs, latest = problem.job[repairs], latest_starts(problem, repairs, due)
        slack, crew = latest, problem.crew[repairs]
        if (problem.previous[repairs] >= 0).any():  # A job's repairs must stay in their order.
            slack = slack - remaining_after(problem)[repairs]
            crew = problem.area[jobs, problem.trade[repairs]]
        for keys in ((problem.work[jobs], due[jobs]), (slack,), (-crew, due[jobs])):
            starts = place(problem, repairs[np.lexsort(keys)])
            if (starts[repairs] <= latest).all():
                return starts
        return None

    def _cuts(
        self, trades: list[int], due: Integers, conflict: Conflict, most: int = _MAX_CUTS
    ) -> Verdict:
        """Return a cut, and more for as long as a conflict outlives the last one's largest job."""
        area = self._problem.area[:, trades].sum(axis=1)
        due = np.where(area > 0, due, self._problem.waves)
        cuts = [shrink(due, self._problem.waves, area, conflict)]
        while len(cuts) < most:
            due[cuts[-1].jobs[area[cuts[-1].jobs].argmax()]] += 1
            if not conflict(due):
                break
            cuts.append(shrink(due, self._problem.waves, area, conflict))
        return Verdict(cuts=tuple(cuts))

    def _is_overloaded(self, trades: list[int], due: Integers) -> bool:
        """Whether the search shows that a trade lacks the crew."""
        unused = np.empty_like(self._problem.duration)
        return any(
            self._search(each, due, _NODES_TO_SHRINK, unused) == INFEASIBLE for each in trades
        )

    def _is_infeasible(self, trades: list[int], due: Integers) -> bool:
        """Whether CP-SAT shows, with little work, that the trades cannot keep all their rules."""
        if self.budget.reached or self._greedy(trades, due) is not None:
            return False
        with self.budget.half(_WORK_TO_SHRINK) as part:
            return bool(schedule_group(self._problem, part, trades, due).cuts)

    def _search(self, trade: int, due: Integers, max_nodes: int, starts: Integers) -> int:
        problem, (repairs, running, job, functions, has_twins) = self._problem, self._queues[trade]
        waves = due[job]
        waves[:running] = -1
        order = waves.argsort(kind="stable")[: np.count_nonzero(waves < problem.waves)]
        if len(order) > MAX_REPAIRS or self.budget.reached:
            return UNDECIDED
        repairs, deadline = repairs[order], problem.deadline[trade][waves[order]]
        duration, crew = problem.duration[repairs], problem.crew[repairs]
        twin = previous_twins(duration, crew, deadline) if has_twins else np.full_like(crew, -1)
        capacity = int(problem.capacity[trade])
        queue = Queue(capacity, running, duration, crew, deadline, functions, twin)
        end = np.empty_like(repairs)
        status, nodes = search(queue, max_nodes, end)
        self.budget.spend(_WORK_PER_SEARCH + _WORK_PER_NODE_AND_REPAIR * nodes * len(repairs))
        starts[repairs] = end - duration
        return status


def kept_back(problem: Problem, due: Integers) -> Integers | int:
    """Return the waves before which mending calls no job due, since that could cost flights."""
    return np.where(due < problem.waves, due, 0) if problem.values is None else 0


def shrink(due: Integers, none: int, area: Integers, conflict: Conflict) -> Cut:
    """Drop or postpone each job, smallest first, while the rest provably stay in conflict."""
    due, jobs = due.copy(), np.flatnonzero(due < none)
    jobs = jobs[np.argsort(area[jobs], kind="stable")]
    for job in jobs:
        due[job], before = none, due[job]
        if not conflict(due):
            due[job] = before
    jobs = jobs[due[jobs] < none]
    for job in jobs:
        while due[job] < none - 1:
            due[job] += 1
            if not conflict(due):
                due[job] -= 1
                break
    return Cut(jobs, due[jobs])
