"""No-good cuts that also forbid their symmetric copies.

Two jobs are *identical* for a group of trades if they have the same repairs there. If eight of
sixteen identical jobs do not fit, no other eight do. One cut that counts the jobs then stands for
the 12,870 cuts that would name them.
"""

import math

import numpy as np

from repair_gym.arrays import Integers

from ..models.assignment import Assignment
from ..static.problem import Problem
from ..static.solution import Cut
from .loop import add_no_good_cut

MIN_IDENTICAL_JOBS = 8
# Fewer copies are found quickly one by one, and cuts that name their jobs prune better.
_MIN_SYMMETRIC_CUTS = 100


class JobSymmetry:
    """Sorts a problem's jobs into classes of identical ones, for each group of trades."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._labels: dict[int, Integers] = {}

    def has_many_copies(self, cut: Cut, trades: list[int]) -> bool:
        """Return whether a cut has many copies that differ only in which identical jobs they
        name.
        """
        if self._problem.jobs < MIN_IDENTICAL_JOBS or self._problem.has_packages:
            return False
        labels = self._label(trades)
        sizes, named = np.bincount(labels), np.bincount(labels[cut.jobs], minlength=len(labels))
        many = np.flatnonzero(sizes >= MIN_IDENTICAL_JOBS)
        return math.prod(map(math.comb, sizes[many], named[many])) >= _MIN_SYMMETRIC_CUTS

    def add_cut(self, master: Assignment, cut: Cut, trades: list[int]) -> None:
        """Add a cut to a master: in the counting form if it has many copies, or else as it is."""
        if not self.has_many_copies(cut, trades):
            add_no_good_cut(master, cut, trades)
            return
        labels, model = self._label(trades), master.model
        pairs = sorted(set(zip(labels[cut.jobs].tolist(), cut.waves.tolist(), strict=True)))
        # An indicator is forced to 1 if as many jobs of a class are due by a wave as in the cut.
        indicators = model.integers(np.ones(len(pairs)))
        for indicator, (label, wave) in zip(indicators, pairs, strict=True):
            in_cut = int(np.count_nonzero((labels[cut.jobs] == label) & (cut.waves <= wave)))
            due = master.due_by[labels == label, wave]
            big_m = len(due) - (in_cut - 1)
            model.at_most([*due, indicator], [1] * len(due) + [-big_m], in_cut - 1)
        model.not_all(indicators)

    def _label(self, trades: list[int]) -> Integers:
        """Return each job's class, as the index of the first job that is identical to it."""
        if trades[0] not in self._labels:
            problem = self._problem
            facts = problem.trade, problem.duration, problem.crew, problem.running, problem.release
            here = np.isin(problem.trade, trades)
            repairs: list[list[int]] = [[] for _ in range(problem.jobs)]
            for job, *repair in np.column_stack([problem.job, *facts])[here].tolist():
                repairs[job] += repair
            first: dict[tuple[int, ...], int] = {}
            labels = [first.setdefault(tuple(each), job) for job, each in enumerate(repairs)]
            self._labels[trades[0]] = np.array(labels, np.int64)
        return self._labels[trades[0]]


def previous_identical(*columns: Integers) -> Integers:
    """Return, for each index, the last earlier one at which all columns are the same, or -1."""
    order = np.lexsort(columns)
    is_repeat = ~np.diff(np.stack(columns)[:, order]).any(axis=0)
    previous = np.full(len(columns[0]), -1)
    previous[order[1:][is_repeat]] = order[:-1][is_repeat]
    return previous
