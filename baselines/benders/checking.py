"""Branch-and-check (Thorsteinsson, 2001): Benders decomposition within one search of the master.

The master's tree proposes due dates that would beat the incumbent. The subproblems check each
proposal, their cuts go into the tree, and the search continues from the same node.

A subproblem can be very hard to decide, so there are up to three phases:

1. Search with quick checks, until one of them leaves a proposal undecided.
2. Search copies of the master in which the undecided trades have less capacity. This primal
   heuristic often finds an equally good solution whose subproblems are easy.
3. Resume the first search with full checks, which only the budget limits.

Terms
-----
The *master* gives each job a due date, which is the wave by which its repairs must end. It
maximises the objective, so its bound is an upper bound. A *subproblem* looks for start times that
meet those dates in one *group* of trades. Trades are in one group if constraints couple them.

A *pattern* is a column of the master: due dates for a set of jobs. A repair's *area* is its
duration × crew, and the master limits the area that is due by each wave (see `patterns`). An
*attempt* is the record of one run of a solver, with its incumbent and its bound.

A *quick* check gives CP-SAT a small allowance of work, and may leave a subproblem undecided. A
*full* check may spend all that is left of the budget.
"""

from time import perf_counter
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from ..static.solution import Attempt, make_solution
from .loop import SubproblemResult, combined_starts, list_cuts
from .patterns import Patterns
from .subproblems import Subproblems
from .symmetry_cuts import JobSymmetry
from .tree import MasterTree

_WORK_PER_PROPOSAL = 1e-3  # In the counted work of `Budget`, whose unit is very roughly a second
_CAPACITY_STEP = 0.01  # The share of a trade's capacity that each round of phase 2 takes away


class _Undecided(NamedTuple):
    """A proposal that no subproblem refuted, with the trades that could not decide it."""

    due: Integers  # (jobs,)
    trades: list[int]


class BranchAndCheck:
    """Improves an attempt that has an incumbent, until that is proved or the budget is reached.

    It also stops, and sets `found_symmetric_cut`, at a cut with many symmetric copies. The tree
    would have to find those one by one, so the caller should change to another master.
    """

    def __init__(
        self, problem: Problem, patterns: Patterns, subproblems: Subproblems, attempt: Attempt
    ) -> None:
        self._problem = problem
        self._subproblems = subproblems
        self._attempt = attempt
        self._budget = subproblems.budget
        self._symmetry = JobSymmetry(problem)
        self._tree = MasterTree(problem.work, problem.waves, patterns)
        self._needs_full_checks = False
        self.found_symmetric_cut = False

    def run(self) -> None:
        """Go through the phases. With more budget, a later call resumes the search."""
        attempt = self._attempt
        attempt.master = "patterns"
        began = perf_counter()
        subproblem_seconds_before = attempt.subproblem_seconds

        if not self._needs_full_checks:
            undecided = self._search(self._tree, is_quick=True)
            if undecided is not None:
                self._search_with_less_capacity(undecided)
                # If the budget cut phase 2 short, the next call begins with phase 1 again.
                self._needs_full_checks = not self._budget.reached
        if self._needs_full_checks:
            self._search(self._tree, is_quick=False)
        self._update_bound()

        in_subproblems = attempt.subproblem_seconds - subproblem_seconds_before
        attempt.master_seconds += perf_counter() - began - in_subproblems

    @property
    def _incumbent_objective(self) -> int:
        assert self._attempt.incumbent is not None
        return self._attempt.incumbent.objective

    def _update_bound(self) -> None:
        """Take the bound of the main tree. Those of phase 2 do not hold for the real problem."""
        self._attempt.tighten_bound(max(self._tree.bound, self._incumbent_objective), "master")

    def _search(self, tree: MasterTree, *, is_quick: bool) -> _Undecided | None:
        """Check a tree's proposals until none is left, or return the first undecided one."""
        groups = self._subproblems.groups
        while not self.found_symmetric_cut:
            due = tree.propose(self._incumbent_objective + 1, self._budget)
            if due is None:
                break
            self._update_bound()
            results = self._check_proposal(due, is_quick=is_quick)

            cuts = list_cuts(groups, results)
            for cut, trades in cuts:
                tree.add_cut(cut)
                self._attempt.record_cut(cut, trades)
                if self._symmetry.has_many_copies(cut, trades):
                    self.found_symmetric_cut = True

            undecided_trades = []
            for trades, result in zip(groups, results, strict=True):
                if not result.is_decided:
                    undecided_trades += trades
            if undecided_trades and not cuts:
                return _Undecided(due, undecided_trades)
        return None

    def _check_proposal(self, due: Integers, *, is_quick: bool) -> list[SubproblemResult]:
        """Solve each subproblem, and offer the proposal or a feasible solution near it."""
        attempt, subproblems = self._attempt, self._subproblems
        began = perf_counter()
        assert attempt.iterations is not None
        attempt.iterations += 1
        self._budget.spend(_WORK_PER_PROPOSAL)
        results = [subproblems.check(group, due, is_quick=is_quick) for group in subproblems.groups]
        starts = combined_starts(results)
        if starts is not None:
            attempt.offer(make_solution(self._problem, due, starts), "master")
        else:
            # "mending" is the trace's label for this repair heuristic. It schedules the trades that
            # failed by earliest due date, and gives the jobs that end late a later due date.
            attempt.offer(subproblems.make_feasible(due, results), "mending")
        attempt.subproblem_seconds += perf_counter() - began
        return results

    def _search_with_less_capacity(self, undecided: _Undecided | None) -> None:
        """Run phase 2, which gives solutions but no bound.

        The master tends to fill a trade completely, where its schedule is hardest to find or rule
        out. Each round therefore limits the undecided trades to a little less than the last
        proposal used.
        """
        patterns = self._tree.patterns
        full_limit = patterns.area_limit
        while undecided is not None and not self._budget.reached:
            utilisation = patterns.area_used(undecided.due) / np.maximum(full_limit, 1)
            limit = patterns.area_limit.copy()
            for trade in undecided.trades:
                rows = patterns.trade == trade
                share = max(utilisation[rows].max(initial=0) - _CAPACITY_STEP, 0)
                limit[rows] = np.minimum(limit[rows], share * full_limit[rows])
            if (limit == patterns.area_limit).all():
                return
            patterns = patterns._replace(area_limit=limit)
            tree = MasterTree(self._problem.work, self._problem.waves, patterns, self._tree.cuts)
            undecided = self._search(tree, is_quick=True)
