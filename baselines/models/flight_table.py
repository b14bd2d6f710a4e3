"""Flights as a table: for each type, the numbers of repairs that are worth making.

E is fractional and Z is whole, so the linear relaxation of constraint 6 is weak. Over a few waves
a type has few useful values of U, and choosing one of them is the tightest form there is.
"""

import math
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Integers

from ..static.flights import greedy_flights
from ..static.problem import Problem
from .assignment import Assignment

_MAX_ROWS = 10_000
_MAX_CELLS = 2_000_000


def can_tabulate(problem: Problem, earliest: Integers) -> bool:
    """Whether the tables would be exact and small."""
    most = int(np.bincount(problem.job_type[earliest < problem.waves]).max(initial=0))
    rows = math.comb(most + problem.waves, most)
    cells = rows * problem.waves * max(problem.types, problem.waves)
    return rows <= _MAX_ROWS and cells <= _MAX_CELLS and not problem.waves_overlap


class FlightTable(NamedTuple):
    """Each row says how many jobs of a type are due by each wave."""

    rows: Integers  # (rows, waves)
    with_job: Integers  # (rows, waves + 1) the row after one more job gets each due date
    flown: Integers  # (rows, types)
    useful: Flags  # (rows, types) No fewer or later repairs give as many flights.


def useful_rows(problem: Problem, earliest: Integers) -> FlightTable:
    """Return the table of the rows that each type has the jobs for."""
    possible = problem.count_due(earliest).cumsum(axis=0).T
    rows, looser, with_job = _rows(int(possible.max()), problem.waves)
    repaired = np.diff(rows, axis=1, prepend=0).T[:, :, None].repeat(problem.types, axis=2)
    flown = greedy_flights(problem, repaired).sum(axis=0)
    useful = (flown > _best_looser(flown, looser)) & (rows[:, None] <= possible).all(axis=2)
    return FlightTable(rows, with_job, flown, useful)


class TabulatedAssignment(Assignment):
    """An assignment in which each type picks a useful row, so that no due date is needless."""

    def _add_objective(self) -> tuple[Integers, Integers]:
        problem, model = self.problem, self.model
        rows, _, flown, useful = useful_rows(problem, (~self.allowed).sum(axis=1))
        terms, weights = [], []
        for aircraft_type, kept in enumerate(useful.T):
            picked = model.integers(np.ones(kept.sum()))
            model.equal(picked, np.ones_like(picked), 1)
            due_by = self.due_by[problem.job_type == aircraft_type]
            for due, counts in zip(due_by.T, rows[kept].T, strict=True):
                variables = np.concatenate([due, picked[counts > 0]])
                model.equal(variables, np.concatenate([np.ones_like(due), -counts[counts > 0]]), 0)
            terms.append(picked)
            weights.append(flown[kept, aircraft_type])
        return np.concatenate(terms), np.concatenate(weights)


@lru_cache(maxsize=64)
def _rows(jobs: int, waves: int) -> tuple[Integers, Integers, Integers]:
    """Return all rising counts by wave, the rows with one job due a wave later, and `with_job`.

    Where there is no such row, the index is -1.
    """
    rows = list(combinations_with_replacement(range(jobs + 1), waves))
    index = {row: position for position, row in enumerate(rows)}
    looser = [
        [index.get((*row[:wave], row[wave] - 1, *row[wave + 1 :]), -1) for wave in range(waves)]
        for row in rows
    ]
    counts, later = np.array(rows, np.int64), np.array(looser, np.int64)
    with_job = np.full((len(rows) + 1, waves + 1), -1)  # The extra row absorbs the index -1.
    with_job[:-1, waves] = np.arange(len(rows))
    for wave in reversed(range(waves)):  # It is the row that loosens to the one after it.
        sooner = np.full(len(rows) + 1, -1)
        sooner[later[:, wave]] = np.arange(len(rows))
        sooner[-1] = -1
        with_job[:, wave] = sooner[with_job[:, wave + 1]]
    return counts, later, with_job[:-1]


def _best_looser(flown: Integers, looser: Integers) -> Integers:
    """Return the most flights that any looser row gives, by row and type.

    A row is looser than another if it has at most as many jobs due by every wave, and is not the
    same.
    """
    best = np.vstack([flown, np.full(flown.shape[1], -1)])
    while True:
        below = best[looser.T].max(axis=0)
        if (below <= best[:-1]).all():
            return below
        best[:-1] = np.maximum(best[:-1], below)
