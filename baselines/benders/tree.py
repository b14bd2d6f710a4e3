"""The master problem of `lbbd`, solved by depth-first branch-and-bound over the patterns.

The master picks one pattern for each family of jobs, within the area constraints (see `patterns`).
A node's bound is its linear relaxation, and a branch decides whether a job is due by a wave. Cuts
are not rows of the linear program. They are enforced by propagation and branching (see `nodes`).

The search pauses at each integer solution, and leaves that node open. So the open nodes always
cover every solution that respects the cuts and reaches the target, and none is searched twice.
"""

import math
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Integers

from ..static.budget import Budget
from ..static.solution import Cut
from .nodes import INTEGRAL, NO_JOB, PRUNED, CutPool, JobState, process_node
from .patterns import Patterns
from .simplex import Tableau

# The objective is perturbed to break ties in favour of less work. This is the penalty for using
# all the capacity. It is added back as a constant, so that the bounds stay valid.
_AREA_PENALTY = 0.01
_BOUND_TOLERANCE = 1e-4  # Keeps rounding errors from taking a bound below a whole number.
_EXACT_GRID = 2**20  # Multiples of its inverse add up exactly, in whatever order they are summed.
_WORK_PER_NODE = 2e-5
_WORK_PER_CELL = 6e-10
_WORK_PER_PATTERN_OR_CUT = 1e-8
_NO_BRANCH = NO_JOB, 0, False


class _OpenNode(NamedTuple):
    """A node that is yet to be processed."""

    tableau: Tableau  # Its parent's, which bounds it
    is_free: Flags  # (variables,) False for those that are fixed at 0
    branch: tuple[int, int, bool]  # A job, a wave, and whether the job is to be due by that wave


class MasterTree:
    """The open nodes and the cuts. `work` is each job's, and larger jobs are branched on first."""

    def __init__(
        self, work: Integers, waves: int, patterns: Patterns, cuts: CutPool | None = None
    ) -> None:
        self.patterns = patterns
        if cuts is None:
            cuts = CutPool(np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64))
        self.cuts = cuts
        entries = len(work) + 1  # The last one is for the padding in `patterns.members`.
        self._jobs = JobState(
            weight=(work + 1.0) ** 2,
            soonest=np.full(entries, waves),
            latest=np.full(entries, waves),
            share=np.zeros((entries, waves + 1)),
            due=np.full(entries, waves),
        )
        is_free = np.ones(len(patterns.value) + len(patterns.area_limit) + 1, bool)
        self._open = [_OpenNode(_root_tableau(patterns), is_free, _NO_BRANCH)]

    @property
    def bound(self) -> int:
        """An upper bound on the objective of the solutions in the open nodes."""
        return math.floor(max((node.tableau.cells[0, 0] for node in self._open), default=0))

    def propose(self, target: int, budget: Budget) -> Integers | None:
        """Return due dates that respect the cuts and have an objective of at least `target`.

        Return None if there are no more, or the budget is reached. The target must never fall from
        call to call. A proposal is repeated until a cut or a higher target rules it out.
        """
        work_per_node = _WORK_PER_NODE + _WORK_PER_PATTERN_OR_CUT * (
            len(self.patterns.value) + len(self.cuts.first)
        )
        while self._open and not budget.reached:
            parent, is_free, branch = self._open.pop()
            tableau, outcome, job, wave, cells = process_node(
                self.patterns, self.cuts, self._jobs, parent, is_free, branch, target
            )
            budget.spend(work_per_node + _WORK_PER_CELL * cells)
            if outcome == PRUNED:
                continue
            if outcome == INTEGRAL:
                self._open.append(_OpenNode(tableau, is_free, _NO_BRANCH))
                return self._jobs.due[:-1].copy()
            # The child that agrees with the rounded solution goes on top, to be searched first.
            is_due = bool(self._jobs.due[job] <= wave)
            self._open.append(_OpenNode(tableau, is_free.copy(), (job, wave, not is_due)))
            self._open.append(_OpenNode(tableau, is_free, (job, wave, is_due)))
        return None

    def add_cut(self, cut: Cut) -> None:
        """Enforce a no-good cut in every node from now on."""
        first, jobs, waves = self.cuts
        self.cuts = CutPool(
            first=np.append(first, first[-1] + len(cut.jobs)),
            jobs=np.append(jobs, cut.jobs),
            waves=np.append(waves, cut.waves),
        )


def _root_tableau(patterns: Patterns) -> Tableau:
    """Return a dual feasible tableau: each family takes its best pattern, whatever area it needs.

    The variables are the patterns, then the slack of each area constraint as a share of its limit,
    and then the constant. The rows are the objective, a convexity constraint for each family, and
    the area constraints.
    """
    count = len(patterns.value)
    families = len(patterns.members)
    constraints = len(patterns.area_limit)
    family = np.arange(families).repeat(np.diff(patterns.first))
    scale = np.maximum(patterns.area_limit, 1)
    area = patterns.area / scale
    used = np.floor(area * _EXACT_GRID).sum(axis=1) / _EXACT_GRID
    value = patterns.value - _AREA_PENALTY * used / max(constraints, 1)

    order = np.lexsort((-value, family))
    best = order[patterns.first[:-1]]
    others = np.delete(order, patterns.first[:-1])
    replaced = best[family[others]]  # The basic pattern that each other one would displace

    cells = np.empty((1 + families + constraints, 1 + len(others)))
    objective_row = cells[0]
    objective_row[0] = math.fsum(value[best]) + _AREA_PENALTY + _BOUND_TOLERANCE
    objective_row[1:] = value[replaced] - value[others]
    convexity_rows = cells[1 : 1 + families]
    convexity_rows[:, 0] = 1
    convexity_rows[:, 1:] = family[others] == np.arange(families)[:, None]
    area_rows = cells[1 + families :]
    area_rows[:, 0] = (patterns.area_limit - patterns.area[best].sum(axis=0)) / scale
    area_rows[:, 1:] = (area[others] - area[replaced]).T

    constant = [count + constraints]
    basic = np.concatenate([constant, best, count + np.arange(constraints)])
    return Tableau(cells, basic, np.concatenate([constant, others]))
