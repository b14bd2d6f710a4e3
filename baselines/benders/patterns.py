"""The master as a choice of one pattern for each family of jobs. A pattern gives their due dates.

For flights a family is the jobs of one aircraft type, since what they earn depends on all their
due dates together. Listing the patterns gives a far tighter linear relaxation than counting the
jobs does. Jobs that have their own values are each a family.
"""

from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.areas import dual_feasible_functions, job_areas, room_by_wave
from ..models.flight_table import can_tabulate, useful_rows
from ..static.problem import Problem

_MOST_CELLS = 1_000_000  # Of the tableau, or of the areas while the patterns are listed
NOBODY = -1


class Patterns(NamedTuple):
    """The patterns, family by family, and the bounds on areas that they must keep together."""

    members: Integers  # (families, places) the jobs, and then NOBODY
    seat: Integers  # (jobs,) the place in the flattened members
    first: Integers  # (families + 1,) where each family's patterns begin
    due: Integers  # (patterns, places)
    value: Integers  # (patterns,)
    area: Integers  # (patterns, bounds)
    room: Integers  # (bounds,)
    trade: Integers  # (bounds,)

    def taken_by(self, due: Integers) -> Integers:
        """Return how much of each bound the patterns with these due dates take."""
        members = self.members.repeat(np.diff(self.first), axis=0)
        is_chosen = ((self.due == due[members]) | (members == NOBODY)).all(axis=1)
        return self.area[is_chosen].sum(axis=0)


class _Listing(NamedTuple):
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
    area, room, trade = _bounds(problem, earliest, functions)
    listing = None
    if problem.values is not None:
        listing = _by_job(problem.values, earliest, area)
    elif can_tabulate(problem, earliest):
        listing = _by_type(problem, earliest, area, room)
    if listing is None:
        return None
    members, family, due, value, area = listing
    first = np.searchsorted(family, np.arange(len(members) + 1))
    binds = np.maximum.reduceat(area, first[:-1]).sum(axis=0) > room
    if len(due) * (len(members) + binds.sum()) > _MOST_CELLS:
        return None
    seat = np.zeros(problem.jobs + 1, np.int64)
    seat[members.ravel()] = np.arange(members.size)
    arrays = members, seat[:-1], first, due, value, area[:, binds], room[binds], trade[binds]
    return Patterns(*map(np.ascontiguousarray, arrays))


def _bounds(
    problem: Problem, earliest: Integers, functions: list[Integers]
) -> tuple[Integers, Integers, Integers]:
    """Return what each job takes by its due date, the room and the trade of each useful bound."""
    waves = np.arange(problem.waves)
    counts = (np.arange(problem.waves + 1)[:, None] <= waves) & (earliest[:, None, None] <= waves)
    sizes = np.concatenate([job_areas(problem, *each) for each in enumerate(functions)]).T
    area = (sizes[:, None, :, None] * counts[:, :, None]).reshape(*counts.shape[:2], -1)
    room = np.concatenate([room_by_wave(problem, *each) for each in enumerate(functions)]).ravel()
    trade = np.arange(problem.trades).repeat([len(each) * problem.waves for each in functions])
    binds = area[:, 0].sum(axis=0) > room
    return area[:, :, binds], room[binds], trade[binds]


def _by_job(values: Integers, earliest: Integers, area: Integers) -> _Listing:
    gains = np.diff(values, axis=1, append=-1) < 0
    job, due = np.nonzero(gains & (np.arange(values.shape[1]) >= earliest[:, None]))
    members = np.arange(len(values))[:, None]
    return _Listing(members, job, due[:, None], values[job, due], area[job, due])


def _by_type(
    problem: Problem, earliest: Integers, area: Integers, room: Integers
) -> _Listing | None:
    """Give a due date to the first job of every type, then to the second, and so on."""
    waves = np.arange(problem.waves + 1)
    table, members = useful_rows(problem, earliest), _members(problem, earliest)
    most = (table.rows[:, None] * table.useful[:, :, None]).max(axis=0)
    is_needed = (table.rows[:, None] <= most).all(axis=2)
    family, row = np.arange(problem.types), np.zeros(problem.types, np.int64)
    due, taken = np.zeros((len(row), 0), np.int64), np.zeros((len(row), len(room)), np.int64)
    area = np.concatenate([area, np.zeros((1, *area.shape[1:]), np.int64)])  # For NOBODY
    for jobs in members.T:
        may = waves >= np.append(earliest, problem.waves)[jobs[family], None]
        old, wave = np.nonzero(may & is_needed[table.with_job[row], family[:, None]])
        if len(old) * (len(room) + len(members.T)) > 4 * _MOST_CELLS:
            return None
        taken = taken[old] + area[jobs[family[old]], wave]
        fits = (taken <= room).all(axis=1)
        old, wave, taken = old[fits], wave[fits], taken[fits]
        family, row = family[old], table.with_job[row[old], wave]
        due = np.column_stack([due[old], wave])
    kept = table.useful[row, family]
    value = table.flown[row, family]
    return _Listing(members, family[kept], due[kept], value[kept], taken[kept])


def _members(problem: Problem, earliest: Integers) -> Integers:
    """Return each type's jobs that could make a wave."""
    jobs = np.flatnonzero(earliest < problem.waves)
    jobs = jobs[np.argsort(problem.job_type[jobs], kind="stable")]
    types = problem.job_type[jobs]
    place = np.arange(len(jobs)) - np.searchsorted(types, types)
    members = np.full((problem.types, place.max(initial=0) + 1), NOBODY)
    members[types, place] = jobs
    return members
