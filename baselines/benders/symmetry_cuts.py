"""Cuts that cover twins: jobs that have equal repairs in the trades that gave the cut.

If eight of sixteen twins do not fit, no other eight do. One cut that counts them then stands for
the 12,870 that would name them.
"""

import math

import numpy as np

from repair_gym.arrays import Integers

from ..models.assignment import Assignment
from ..static.problem import Problem
from ..static.solution import Cut
from .loop import forbid

FEWEST_TWINS = 8
_FEWEST_COPIES = 100  # Fewer are found quickly one by one, and cuts that name jobs prune better.


class Twins:
    """Sorts a problem's jobs into sets of twins, for each group of trades."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._labels: dict[int, Integers] = {}

    def multiply(self, cut: Cut, trades: list[int]) -> bool:
        """Whether a cut has many copies that differ only in which twins they name."""
        if self._problem.jobs < FEWEST_TWINS or self._problem.has_packages:
            return False
        labels = self._label(trades)
        sizes, named = np.bincount(labels), np.bincount(labels[cut.jobs], minlength=len(labels))
        many = np.flatnonzero(sizes >= FEWEST_TWINS)
        return math.prod(map(math.comb, sizes[many], named[many])) >= _FEWEST_COPIES

    def forbid(self, master: Assignment, cut: Cut, trades: list[int]) -> None:
        """Add a cut to a master, with all its copies if they are many."""
        if not self.multiply(cut, trades):
            return forbid(master, cut, trades)
        labels, model = self._label(trades), master.model
        kinds = sorted(set(zip(labels[cut.jobs].tolist(), cut.waves.tolist(), strict=True)))
        reached = model.integers(np.ones(len(kinds)))  # As many twins are due as in the cut.
        for is_reached, (label, wave) in zip(reached, kinds, strict=True):
            named = int(np.count_nonzero((labels[cut.jobs] == label) & (cut.waves <= wave)))
            due = master.due_by[labels == label, wave]
            model.at_most([*due, is_reached], [1] * len(due) + [named - 1 - len(due)], named - 1)
        return model.not_all(reached)

    def _label(self, trades: list[int]) -> Integers:
        """Return the first of each job's twins."""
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


def previous_twins(*facts: Integers) -> Integers:
    """Return the last earlier place at which all the facts are the same, or -1."""
    order, twin = np.lexsort(facts), np.full(len(facts[0]), -1)
    is_same = ~np.diff(np.stack(facts)[:, order]).any(axis=0)
    twin[order[1:][is_same]] = order[:-1][is_same]
    return twin
