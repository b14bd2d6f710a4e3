"""The starts of repairs in CP-SAT, with one function for each rule that they keep."""

from itertools import pairwise

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.work.clocks import Clock

from ..backends.sat import SatModel
from ..static.problem import Problem
from ..static.schedules import earliest_starts

ABSENT = -1  # In place of the variable of a repair that the model leaves out
_SAME_CLOCK = [(1, 1, True)]


def add_starts(
    model: SatModel, problem: Problem, repairs: Integers, latest: Integers
) -> Integers | None:
    """Return each repair's variable, for some that wait, or None if one cannot start in time.

    Their lower bounds keep the waits for parts and for the repairs that are under way.
    """
    earliest = np.zeros_like(repairs)
    if problem.is_held[repairs].any():
        earliest = earliest_starts(problem)[repairs]
    if (latest < earliest).any():
        return None
    start = np.full(len(problem.job), ABSENT)
    start[repairs] = model.integers(latest, earliest)
    return start


def keep_capacity(
    model: SatModel, problem: Problem, trade: int, start: Integers, present: Integers | None = None
) -> None:
    """Constraint 16, with the running repairs. `present` holds a variable for each job."""
    running = problem.under_way(trade)
    repairs = np.flatnonzero((problem.trade == trade) & (start != ABSENT))
    intervals = [model.interval(None, problem.duration[repair]) for repair in running]
    for repair in repairs:
        is_present = None if present is None else int(present[problem.job[repair]])
        intervals.append(model.interval(start[repair], problem.duration[repair], is_present))
    crews = problem.crew[np.concatenate([running, repairs])]
    model.cumulative(intervals, crews, problem.capacity[trade])


def keep_turns(model: SatModel, problem: Problem, start: Integers) -> None:
    """A job's repairs in one trade run one at a time."""
    for repair in np.flatnonzero((problem.previous >= 0) & (start != ABSENT)):
        if start[before := problem.previous[repair]] != ABSENT:
            model.at_most(start[[before, repair]], (1, -1), -problem.duration[before])


def keep_order(
    model: SatModel, problem: Problem, start: Integers, reach: Integers | None = None
) -> None:
    """A repair starts once those that it is linked to, and those in earlier trades, have ended.

    On each trade's clock, the repairs end by `reach`, or else by the last wave.
    """
    for earlier, later in _precedences(problem):
        pieces = _translation(problem, earlier[0], later[0], reach)
        for before, repair in zip(earlier, later, strict=True):
            if start[before] != ABSENT and start[repair] != ABSENT:
                _hand_over(model, start[before], problem.duration[before], start[repair], pieces)


def handover_terms(problem: Problem, reach: Integers | None = None) -> int:
    """Return about how many terms `keep_order` takes at most."""
    return sum(
        8 * len(earlier) * len(_translation(problem, earlier[0], later[0], reach))
        for earlier, later in _precedences(problem)
    )


def is_same(first: Clock, second: Clock) -> bool:
    """Whether two clocks always show the same."""
    return np.array_equal(first.times, second.times) and np.array_equal(first.crew, second.crew)


def _precedences(problem: Problem) -> list[tuple[Integers, Integers]]:
    """Return repairs of one trade, and those of one trade that wait for them."""
    before, after = problem.links.T
    pair = problem.trade[before] * problem.trades + problem.trade[after]
    return problem.handovers + [(before[pair == n], after[pair == n]) for n in {*pair.tolist()}]


def _translation(
    problem: Problem, earlier: int, later: int, reach: Integers | None
) -> list[tuple[int, int, bool]]:
    """Return what the later repair's clock shows for each end of the earlier one, in pieces.

    Each is the first end that it holds for, the time that is shown then, and whether that keeps
    pace with later ends or stands still. It is exact if both clocks are on or off.
    """
    first, second = (problem.clocks[problem.trade[repair]] for repair in (earlier, later))
    if is_same(first, second):
        return _SAME_CLOCK
    last = (problem.deadline[:, -1] if reach is None else reach)[problem.trade[earlier]]
    changes = first.at(np.concatenate([first.times, second.times])) + 1
    ends = np.unique(changes[changes <= max(last, 1)])
    shown, then = (second.at(first.ends(ends + step)) for step in (0, 1))
    keeps_pace = then > shown
    if first.is_on_or_off and second.is_on_or_off:
        steps = np.diff(shown) - np.diff(ends) * keeps_pace[:-1]
        is_new = np.concatenate([[True], (steps != 0) | (np.diff(keeps_pace) != 0)])
        ends, shown, keeps_pace = ends[is_new], shown[is_new], keeps_pace[is_new]
    else:
        keeps_pace[:] = False  # The clocks run at different speeds.
    return list(zip(ends.tolist(), shown.tolist(), keeps_pace.tolist(), strict=True))


def _hand_over(
    model: SatModel, before: int, duration: int, after: int, pieces: list[tuple[int, int, bool]]
) -> None:
    """Keep the start `after` from the end of the repair that starts at `before`."""
    if pieces == _SAME_CLOCK:
        model.at_most([before, after], [1, -1], -duration)
        return
    reached = model.integers([1] * len(pieces) + [0]).tolist()  # It ends in or after each piece.
    for (end, shown, keeps_pace), (this, following) in zip(pieces, pairwise(reached), strict=True):
        model.at_most_if([~this], [before], [1], end - 1 - duration)
        model.at_most_if([this], [after], [-1], -shown)
        if keeps_pace:
            model.at_most_if([this, ~following], [before, after], [1, -1], end - shown - duration)
