"""Start variables in CP-SAT, with their cumulative and precedence constraints.

Throughout, `start` (repairs,) holds the index of each repair's variable, or ABSENT. Each start is
on its own trade's clock, so a precedence between trades with different shifts must convert it.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.work.clocks import Clock

from ..backends.sat import SatModel
from ..static.problem import Problem
from ..static.schedules import earliest_starts

ABSENT = -1  # In place of the variable of a repair that the model leaves out
_TERMS_PER_PIECE = 8


class _Piece(NamedTuple):
    """One piece of the piecewise linear map from one trade's clock to another's."""

    first_end: int  # The first time on the earlier repair's clock for which it holds
    shown: int  # What the later repair's clock shows then
    keeps_pace: bool  # Whether that clock advances with the other one, or stands still


_SAME_CLOCK = [_Piece(1, 1, True)]


def add_start_variables(
    model: SatModel, problem: Problem, repairs: Integers, latest: Integers
) -> Integers | None:
    """Return each repair's variable, for some that wait, or None if one cannot start in time.

    Their lower bounds keep the waits for parts and for the repairs that are under way.
    """
    earliest = np.zeros_like(repairs)
    if problem.has_side_constraints[repairs].any():
        earliest = earliest_starts(problem)[repairs]
    if (latest < earliest).any():
        return None
    start = np.full(len(problem.job), ABSENT)
    start[repairs] = model.integers(latest, earliest)
    return start


def add_cumulative_constraint(
    model: SatModel, problem: Problem, trade: int, start: Integers, present: Integers | None = None
) -> None:
    """Add constraint 16 for one trade, with its running repairs.

    If `present` (jobs,) is given, a job's intervals are optional, and count only if its variable is
    1.
    """
    running = problem.under_way(trade)
    repairs = np.flatnonzero((problem.trade == trade) & (start != ABSENT))
    intervals = [model.interval(None, problem.duration[repair]) for repair in running]
    for repair in repairs:
        is_present = None if present is None else int(present[problem.job[repair]])
        intervals.append(model.interval(start[repair], problem.duration[repair], is_present))
    crews = problem.crew[np.concatenate([running, repairs])]
    model.cumulative(intervals, crews, problem.capacity[trade])


def add_backlog_precedences(model: SatModel, problem: Problem, start: Integers) -> None:
    """Make the repairs that a job has in one trade run one after the other."""
    for repair in np.flatnonzero((problem.previous >= 0) & (start != ABSENT)):
        before = problem.previous[repair]
        if start[before] != ABSENT:
            model.at_most(start[[before, repair]], (1, -1), -problem.duration[before])


def add_precedences(
    model: SatModel, problem: Problem, start: Integers, reach: Integers | None = None
) -> None:
    """A repair starts once those that it is linked to, and those in earlier trades, have ended.

    On each trade's clock, the repairs end by `reach`, or else by the last wave.
    """
    for earlier, later in _precedences(problem):
        pieces = _clock_conversion(problem, earlier[0], later[0], reach)
        for before, repair in zip(earlier, later, strict=True):
            if start[before] != ABSENT and start[repair] != ABSENT:
                _add_precedence(
                    model, start[before], problem.duration[before], start[repair], pieces
                )


def precedence_terms(problem: Problem, reach: Integers | None = None) -> int:
    """Return about how many terms `add_precedences` takes at most."""
    return sum(
        _TERMS_PER_PIECE
        * len(earlier)
        * len(_clock_conversion(problem, earlier[0], later[0], reach))
        for earlier, later in _precedences(problem)
    )


def are_same_clock(first: Clock, second: Clock) -> bool:
    """Whether two clocks always show the same."""
    return np.array_equal(first.times, second.times) and np.array_equal(first.crew, second.crew)


def _precedences(problem: Problem) -> list[tuple[Integers, Integers]]:
    """Return repairs of one trade, and those of one trade that wait for them."""
    before, after = problem.links.T
    pair = problem.trade[before] * problem.trades + problem.trade[after]
    return problem.trade_precedences + [
        (before[pair == n], after[pair == n]) for n in {*pair.tolist()}
    ]


def _clock_conversion(
    problem: Problem, earlier: int, later: int, reach: Integers | None
) -> list[_Piece]:
    """Return what the later repair's clock shows for each end of the earlier one, in pieces.

    It is exact if each of the two trades always has all of its crew on duty or nobody.
    """
    first, second = (problem.clocks[problem.trade[repair]] for repair in (earlier, later))
    if are_same_clock(first, second):
        return _SAME_CLOCK
    last = (problem.deadline[:, -1] if reach is None else reach)[problem.trade[earlier]]
    changes = first.at(np.concatenate([first.times, second.times])) + 1
    ends = np.unique(changes[changes <= max(last, 1)])
    shown, then = (second.at(first.ends(ends + step)) for step in (0, 1))
    keeps_pace = then > shown
    if first.is_on_or_off and second.is_on_or_off:
        steps = np.diff(shown) - np.where(keeps_pace[:-1], np.diff(ends), 0)
        is_new = np.concatenate([[True], (steps != 0) | (np.diff(keeps_pace) != 0)])
        ends, shown, keeps_pace = ends[is_new], shown[is_new], keeps_pace[is_new]
    else:
        keeps_pace[:] = False  # The clocks run at different speeds.
    return list(map(_Piece, ends.tolist(), shown.tolist(), keeps_pace.tolist()))


def _add_precedence(
    model: SatModel, before: int, duration: int, after: int, pieces: list[_Piece]
) -> None:
    """Make the variable `after` at least the end of the repair whose start variable is `before`."""
    if pieces == _SAME_CLOCK:
        model.at_most([before, after], [1, -1], -duration)
        return
    reached = model.integers([1] * len(pieces) + [0]).tolist()  # It ends in or after each piece.
    for (end, shown, keeps_pace), (this, following) in zip(pieces, pairwise(reached), strict=True):
        model.at_most_if([~this], [before], [1], end - 1 - duration)
        model.at_most_if([this], [after], [-1], -shown)
        if keeps_pace:
            model.at_most_if([this, ~following], [before, after], [1, -1], end - shown - duration)
