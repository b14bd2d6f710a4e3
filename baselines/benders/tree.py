"""The master of `lbbd` as one depth-first search, which goes on where it was after each cut."""

import math

import numpy as np

from repair_gym.arrays import Integers

from ..static.budget import Budget
from ..static.solution import Cut
from .nodes import CLOSED, WHOLE, Cuts, Jobs, visit
from .patterns import Patterns
from .simplex import Tableau

_THRIFT = 0.01  # What using all the room costs. It breaks ties, in favour of less work.
_ROUNDING = 1e-4
_WORK_PER_NODE = 2e-5
_WORK_PER_CELL = 6e-10
_WORK_PER_PATTERN_OR_CUT = 1e-8
_NO_BRANCH = -1, 0, False


class Tree:
    """Branch and bound over the patterns, on whether a job is due by a wave, largest jobs first."""

    def __init__(
        self, work: Integers, waves: int, patterns: Patterns, cuts: Cuts | None = None
    ) -> None:
        self.patterns = patterns
        self.cuts = cuts or Cuts(np.zeros(1, np.int64), *np.zeros((2, 0), np.int64))
        soonest, latest, due = np.full((3, len(work) + 1), waves)
        share = np.zeros((len(work) + 1, waves + 1))
        self._jobs = Jobs((work + 1.0) ** 2, soonest, latest, share, due)
        is_free = np.ones(len(patterns.value) + len(patterns.room) + 1, bool)
        self._open = [(_first_tableau(patterns), is_free, _NO_BRANCH)]

    @property
    def bound(self) -> int:
        """The most that any due dates earn which the search has not yet ruled out."""
        return math.floor(max((tableau.cells[0, 0] for tableau, _, _ in self._open), default=0))

    def propose(self, at_least: int, budget: Budget) -> Integers | None:
        """Return due dates that earn this much and keep the cuts, or None at the end or a limit.

        What is asked for must never fall. A proposal comes again until a cut or that rules it out.
        """
        per_node = _WORK_PER_NODE + _WORK_PER_PATTERN_OR_CUT * (
            len(self.patterns.value) + len(self.cuts.first)
        )
        while self._open and not budget.reached:
            parent, is_free, branch = self._open.pop()
            tableau, job, wave, cells = visit(
                self.patterns, self.cuts, self._jobs, parent, is_free, branch, at_least
            )
            budget.spend(per_node + _WORK_PER_CELL * cells)
            if job == WHOLE:
                self._open.append((tableau, is_free, _NO_BRANCH))
                return self._jobs.due[:-1].copy()
            if job != CLOSED:
                is_due = bool(self._jobs.due[job] <= wave)
                self._open.append((tableau, is_free.copy(), (job, wave, not is_due)))
                self._open.append((tableau, is_free, (job, wave, is_due)))
        return None

    def add(self, cut: Cut) -> None:
        """Keep a cut from now on."""
        first, jobs, waves = self.cuts
        end = first[-1] + len(cut.jobs)
        self.cuts = Cuts(*map(np.append, (first, jobs, waves), (end, cut.jobs, cut.waves)))


def _first_tableau(patterns: Patterns) -> Tableau:
    """Return the linear program with each family's best pattern chosen, whatever room that takes.

    Its variables are the patterns, then the room that is left in each bound, as a share.
    """
    count, families, bounds = len(patterns.value), len(patterns.members), len(patterns.room)
    family = np.arange(families).repeat(np.diff(patterns.first))
    scale = np.maximum(patterns.room, 1)
    area = patterns.area / scale
    used = np.floor(area * 2**20).sum(axis=1) / 2**20  # Exact, so in whatever order it is summed
    value = patterns.value - _THRIFT * used / max(bounds, 1)
    order = np.lexsort((-value, family))
    best, others = order[patterns.first[:-1]], np.delete(order, patterns.first[:-1])
    instead_of = best[family[others]]
    cells = np.empty((1 + families + bounds, 1 + len(others)))
    objective, choices, rooms = cells[0], cells[1 : 1 + families], cells[1 + families :]
    objective[0] = math.fsum(value[best]) + _THRIFT + _ROUNDING
    objective[1:] = value[instead_of] - value[others]
    choices[:, 0], choices[:, 1:] = 1, family[others] == np.arange(families)[:, None]
    rooms[:, 0] = (patterns.room - patterns.area[best].sum(axis=0)) / scale
    rooms[:, 1:] = (area[others] - area[instead_of]).T
    constant = [count + bounds]
    basic = np.concatenate([constant, best, count + np.arange(bounds)])
    return Tableau(cells, basic, np.concatenate([constant, others]))
