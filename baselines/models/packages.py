"""The constraints of work packages in CP-SAT: equipment, bays, and the order within a backlog.

A *backlog* is the work orders that one aircraft has in one trade.
"""

from itertools import combinations

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from .timeline import Moment, TimeAxis


def add_equipment_capacity(axis: TimeAxis) -> None:
    """A repair holds its equipment from its start to its end, pauses included."""
    uses, counts = axis.problem.uses, axis.problem.equipment
    is_scarce = uses.sum(axis=0) > counts
    users = np.flatnonzero(uses[:, is_scarce].any(axis=1)).tolist()
    spans = {repair: axis.span(axis.start(repair), axis.end(repair)) for repair in users}
    for amounts, count in zip(uses.T[is_scarce], counts[is_scarce], strict=True):
        held = [spans[repair] for repair in np.flatnonzero(amounts).tolist()]
        axis.model.cumulative(held, amounts[amounts > 0], count)


def add_bay_capacity(axis: TimeAxis) -> dict[int, tuple[Moment, Moment]]:
    """An aircraft keeps its bay until its last repair there ends. Return each job's stay."""
    problem = axis.problem
    if problem.bays == 0:  # There is no limit.
        return {}
    in_bay, has_bay = problem.task_records["needs_bay"], problem.table.jobs["has_bay"]
    jobs = np.unique(problem.job[in_bay]).tolist()
    if len(jobs) <= problem.bays:
        return {}
    stays = {}
    for job in jobs:
        repairs = np.flatnonzero(in_bay & (problem.job == job)).tolist()
        enters = axis.at(0) if has_bay[job] else axis.first(map(axis.start, repairs))
        stays[job] = enters, axis.last(map(axis.end, repairs))
    spans = [axis.span(*stay) for stay in stays.values()]
    axis.model.cumulative(spans, np.ones(len(spans), np.int64), problem.bays)
    return stays


def add_backlog_sequencing(axis: TimeAxis) -> None:
    """A backlog's orders run one at a time, and one is passed only while a link holds it back."""
    problem, model = axis.problem, axis.model
    before, after = problem.links.T
    for backlog in open_backlogs(problem):
        spans = [axis.span(axis.start(repair), axis.end(repair)) for repair in backlog]
        model.cumulative(spans, np.ones_like(backlog), 1)
        queue = backlog[~problem.running[backlog] & ~np.isin(backlog, problem.pins)].tolist()
        for earlier, later in combinations(queue, 2):
            turn = axis.start(later)
            is_blocked = [axis.is_before(turn, axis.end(each)) for each in before[after == earlier]]
            model.any_of([axis.is_before(axis.end(earlier), turn, or_at=True), *is_blocked])


def open_backlogs(problem: Problem) -> list[Integers]:
    """Return the backlogs that work one order at a time, in an order that links or pins decide."""
    if not problem.has_packages:
        return []
    pair = problem.job * problem.trades + problem.trade
    backlogs = np.split(np.arange(len(pair)), np.flatnonzero(np.diff(pair)) + 1)
    is_sequential, is_open = problem.task_records["is_sequential"], problem.previous < 0
    return [
        backlog for backlog in backlogs if is_sequential[backlog[0]] and is_open[backlog[1:]].any()
    ]
