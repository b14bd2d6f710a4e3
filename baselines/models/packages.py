"""What repairs hold besides crew, in CP-SAT, with one function for each rule."""

from itertools import combinations

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from .timeline import Moment, Timeline


def keep_equipment(line: Timeline) -> None:
    """A repair holds its equipment from its start to its end, pauses included."""
    uses, counts = line.problem.uses, line.problem.equipment
    is_scarce = uses.sum(axis=0) > counts
    users = np.flatnonzero(uses[:, is_scarce].any(axis=1)).tolist()
    spans = {repair: line.span(line.start(repair), line.end(repair)) for repair in users}
    for amounts, count in zip(uses.T[is_scarce], counts[is_scarce], strict=True):
        held = [spans[repair] for repair in np.flatnonzero(amounts).tolist()]
        line.model.cumulative(held, amounts[amounts > 0], count)


def keep_bays(line: Timeline) -> dict[int, tuple[Moment, Moment]]:
    """An aircraft keeps its bay until its last repair there ends. Return each job's stay."""
    problem, stays = line.problem, dict[int, tuple[Moment, Moment]]()
    if not problem.bays:
        return stays
    in_bay, has_bay = problem.listed["needs_bay"], problem.table.jobs["has_bay"]
    jobs = np.unique(problem.job[in_bay]).tolist()
    for job in jobs if problem.bays < len(jobs) else ():
        repairs = np.flatnonzero(in_bay & (problem.job == job)).tolist()
        enters = line.at(0) if has_bay[job] else line.first(map(line.start, repairs))
        stays[job] = enters, line.last(map(line.end, repairs))
    if stays:
        spans = [line.span(*stay) for stay in stays.values()]
        line.model.cumulative(spans, np.ones(len(spans), np.int64), problem.bays)
    return stays


def keep_next_order(line: Timeline) -> None:
    """A backlog's orders run one at a time, and one is passed only while a link holds it back."""
    problem, model = line.problem, line.model
    before, after = problem.links.T
    for backlog in open_backlogs(problem):
        spans = [line.span(line.start(repair), line.end(repair)) for repair in backlog]
        model.cumulative(spans, np.ones_like(backlog), 1)
        queue = backlog[~problem.running[backlog] & ~np.isin(backlog, problem.pins)].tolist()
        for earlier, later in combinations(queue, 2):
            turn = line.start(later)
            is_held = [line.is_before(turn, line.end(each)) for each in before[after == earlier]]
            model.any_of([line.is_before(line.end(earlier), turn, or_at=True), *is_held])


def open_backlogs(problem: Problem) -> list[Integers]:
    """Return the backlogs that work one order at a time, in an order that links or pins decide."""
    if not problem.has_packages:
        return []
    pair = problem.job * problem.trades + problem.trade
    backlogs = np.split(np.arange(len(pair)), np.flatnonzero(np.diff(pair)) + 1)
    is_alone, is_open = problem.listed["is_alone"], problem.previous < 0
    return [backlog for backlog in backlogs if is_alone[backlog[0]] and is_open[backlog[1:]].any()]
