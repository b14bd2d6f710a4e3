"""The master problem in a Dantzig-Wolfe form, with all its columns listed in advance.

A *family* is a set of jobs, and a *pattern* is a column that gives each of them a due date. The
master picks one pattern for each family. The *area constraints* couple the families. They are
relaxation 22, for each trade, dual feasible function and wave.

For flights a family is the jobs of one aircraft type, since what they earn depends on all their due
dates together. Listing the patterns gives a far tighter linear relaxation than counting the jobs
does. Jobs that have their own values are each a family.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.areas import available_areas, dual_feasible_functions, job_areas
from ..models.flight_table import can_tabulate, useful_rows
from ..static.problem import Problem

_MOST_CELLS = 1_000_000  # Of the tableau, or of the areas while the patterns are listed
PADDING = -1


class Patterns(NamedTuple):
    """The patterns, family by family, and the area constraints that they must satisfy together."""

    members: Integers  # (families, positions) the jobs, and then PADDING
    member_index: Integers  # (jobs,) the index in the flattened members
    first: Integers  # (families + 1,) where each family's patterns begin
    due: Integers  # (patterns, positions) the due date of each member
    value: Integers  # (patterns,) the coefficient in the objective
    area: Integers  # (patterns, constraints)
    area_limit: Integers  # (constraints,)
    trade: Integers  # (constraints,)

    def area_used(self, due: Integers) -> Integers:
        """Return the left-hand side of each area constraint, for these due dates."""
        members = self.members.repeat(np.diff(self.first), axis=0)
        is_chosen = ((self.due == due[members]) | (members == PADDING)).all(axis=1)
        return self.area[is_chosen].sum(axis=0)


class _Listing(NamedTuple):
    """The patterns, before the constraints that cannot bind are dropped. See `Patterns`."""

    members: Integers
    family: Integers  # (patterns,)
    due: Integers
    value: Integers
    area: Integers


def list_patterns(problem: Problem, earliest: Integers) -> Patterns | None:
    """Return the patterns that fit and have no needless due date, or None if they are too many."""
    functions = [dual_feasible_functions(int(capacity)) for capacity in problem.capacity]
    if not 0 < problem.jobs * problem.waves**2 * sum(map(len, functions)) <= _MOST_CELLS:
        return None
    area, area_limit, trade = _area_constraints(problem, earliest, functions)
    listing = None
    if problem.values is not None:
        listing = _patterns_by_job(problem.values, earliest, area)
    elif can_tabulate(problem, earliest):
        listing = _patterns_by_type(problem, earliest, area, area_limit)
    if listing is None:
        return None
    members, family, due, value, area = listing
    first = np.searchsorted(family, np.arange(len(members) + 1))
    # A constraint can bind only if the families' largest patterns would together violate it.
    binds = np.maximum.reduceat(area, first[:-1]).sum(axis=0) > area_limit
    if len(due) * (len(members) + binds.sum()) > _MOST_CELLS:
        return None
    member_index = np.zeros(problem.jobs + 1, np.int64)
    member_index[members.ravel()] = np.arange(members.size)
    arrays = (
        members,
        member_index[:-1],
        first,
        due,
        value,
        area[:, binds],
        area_limit[binds],
        trade[binds],
    )
    return Patterns(*map(np.ascontiguousarray, arrays))


def _area_constraints(
    problem: Problem, earliest: Integers, functions: list[Integers]
) -> tuple[Integers, Integers, Integers]:
    """Return the area constraints that could bind.

    These are the areas (jobs, waves + 1, constraints) by due date, and each constraint's limit and
    trade.
    """
    waves = np.arange(problem.waves)
    # (jobs, due dates, waves) whether a job with that due date takes area before that wave
    counts = (np.arange(problem.waves + 1)[:, None] <= waves) & (earliest[:, None, None] <= waves)
    sizes = np.concatenate([job_areas(problem, *each) for each in enumerate(functions)]).T
    area = np.where(counts[:, :, None], sizes[:, None, :, None], 0).reshape(*counts.shape[:2], -1)
    limits = [available_areas(problem, trade, rows) for trade, rows in enumerate(functions)]
    area_limit = np.concatenate(limits).ravel()
    trade = np.arange(problem.trades).repeat([len(each) * problem.waves for each in functions])
    binds = area[:, 0].sum(axis=0) > area_limit
    return area[:, :, binds], area_limit[binds], trade[binds]


def _patterns_by_job(values: Integers, earliest: Integers, area: Integers) -> _Listing:
    """List each job's possible due dates, but for those where a later one is worth as much."""
    gains = np.diff(values, axis=1, append=-1) < 0
    job, due = np.nonzero(gains & (np.arange(values.shape[1]) >= earliest[:, None]))
    members = np.arange(len(values))[:, None]
    return _Listing(members, job, due[:, None], values[job, due], area[job, due])


def _patterns_by_type(
    problem: Problem, earliest: Integers, area: Integers, area_limit: Integers
) -> _Listing | None:
    """List each type's patterns breadth first, or return None if they are too many.

    Each round extends every partial pattern by a due date for its type's next job. It drops those
    that exceed an area limit, or that lead to no useful row of the flight table.
    """
    waves = np.arange(problem.waves + 1)
    table, members = useful_rows(problem, earliest), _members(problem, earliest)
    # (types, waves) the most jobs that any useful row has due by each wave
    most = np.where(table.useful[:, :, None], table.rows[:, None], 0).max(axis=0)
    is_needed = (table.rows[:, None] <= most).all(axis=2)
    # The partial patterns: each one's family, row of the flight table, due dates and areas
    family = np.arange(problem.types)
    row = np.zeros(problem.types, np.int64)
    due = np.zeros((problem.types, 0), np.int64)
    taken = np.zeros((problem.types, len(area_limit)), np.int64)
    area = np.concatenate([area, np.zeros((1, *area.shape[1:]), np.int64)])  # For the padding
    for jobs in members.T:
        is_allowed = waves >= np.append(earliest, problem.waves)[jobs[family], None]
        parent, wave = np.nonzero(is_allowed & is_needed[table.with_job[row], family[:, None]])
        if len(parent) * (len(area_limit) + len(members.T)) > 4 * _MOST_CELLS:
            return None
        taken = taken[parent] + area[jobs[family[parent]], wave]
        fits = (taken <= area_limit).all(axis=1)
        parent, wave, taken = parent[fits], wave[fits], taken[fits]
        family, row = family[parent], table.with_job[row[parent], wave]
        due = np.column_stack([due[parent], wave])
    kept = table.useful[row, family]
    value = table.flown[row, family]
    return _Listing(members, family[kept], due[kept], value[kept], taken[kept])


def _members(problem: Problem, earliest: Integers) -> Integers:
    """Return each type's jobs that could make a wave."""
    jobs = np.flatnonzero(earliest < problem.waves)
    jobs = jobs[np.argsort(problem.job_type[jobs], kind="stable")]
    types = problem.job_type[jobs]
    position = np.arange(len(jobs)) - np.searchsorted(types, types)
    members = np.full((problem.types, position.max(initial=0) + 1), PADDING)
    members[types, position] = jobs
    return members
