"""Branch and check: the trades answer each proposal of a master that is searched only once."""

from functools import partial
from time import perf_counter

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from ..static.solution import Attempt, make_solution
from .loop import all_starts, list_cuts
from .patterns import Patterns
from .symmetry_cuts import Twins
from .trades import Trades
from .tree import Tree

_WORK_PER_PROPOSAL = 1e-3
_EASING = 0.01  # The share of a trade's room that is given up at a time


class BranchAndCheck:
    """Improves an attempt that has a solution, until it is proved or the budget is spent."""

    def __init__(
        self, problem: Problem, patterns: Patterns, trades: Trades, attempt: Attempt
    ) -> None:
        self._problem, self._trades, self._attempt = problem, trades, attempt
        self._budget, self._twins = trades.budget, Twins(problem)
        self._new_tree = partial(Tree, problem.work, problem.waves)
        self._tree, self._is_quick = self._new_tree(patterns), True
        self.met_twins = False  # The tree cannot count them, so it then leaves off.

    def run(self) -> None:
        """Search with quick checks. If one is undecided, try easier plans before insisting.

        With more budget, it goes on from where it was.
        """
        attempt, tree = self._attempt, self._tree
        began, attempt.master = perf_counter() - attempt.subproblem_seconds, "patterns"
        if self._is_quick and (undecided := self._search(tree)) is not None:
            self._ease(tree, *undecided)
            self._is_quick = self._budget.reached
        if not self._is_quick:
            self._search(tree, is_quick=False)
        self._take_bound()
        attempt.master_seconds += perf_counter() - attempt.subproblem_seconds - began

    def _take_bound(self) -> None:
        self._attempt.tighten(max(self._tree.bound, self._objective), "master")

    @property
    def _objective(self) -> int:
        assert self._attempt.solution is not None
        return self._attempt.solution.objective

    def _search(self, tree: Tree, *, is_quick: bool = True) -> tuple[Integers, list[int]] | None:
        """Check proposals until none is left. Stop at one that some trades cannot decide."""
        problem, attempt, budget = self._problem, self._attempt, self._budget
        groups = self._trades.groups
        while not self.met_twins and (due := tree.propose(self._objective + 1, budget)) is not None:
            self._take_bound()
            began, attempt.iterations = perf_counter(), (attempt.iterations or 0) + 1
            budget.spend(_WORK_PER_PROPOSAL)
            verdicts = [self._trades.check(each, due, is_quick=is_quick) for each in groups]
            if (starts := all_starts(verdicts)) is not None:
                attempt.offer(make_solution(problem, due, starts), "master")
            else:
                attempt.offer(self._trades.mend(due, verdicts), "mending")
            attempt.subproblem_seconds += perf_counter() - began
            cuts = list_cuts(groups, verdicts)
            for cut, trades in cuts:
                tree.add(cut)
                attempt.note_cut(cut, trades)
                self.met_twins |= self._twins.multiply(cut, trades)
            if not cuts and starts is None:
                answers = zip(groups, verdicts, strict=True)
                return due, [t for group, each in answers if each.starts is None for t in group]
        return None

    def _ease(self, tree: Tree, due: Integers, trades: list[int]) -> None:
        """Search with ever less room in the undecided trades. That gives plans, but no bound.

        The master fills a trade to the brim, where its schedule is hardest to find or rule out,
        although a plan with time to spare often earns as much.
        """
        patterns = tree.patterns
        while not self._budget.reached:
            load = patterns.taken_by(due) / np.maximum(tree.patterns.room, 1)
            room = patterns.room.copy()
            for trade in trades:
                rows = patterns.trade == trade
                share = max(load[rows].max(initial=0) - _EASING, 0)
                room[rows] = np.minimum(room[rows], share * tree.patterns.room[rows])
            if (room == patterns.room).all():
                return
            patterns = patterns._replace(room=room)
            if (undecided := self._search(self._new_tree(patterns, tree.cuts))) is None:
                return
            due, trades = undecided
