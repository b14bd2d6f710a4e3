"""The starts and ends of all repairs on one axis of time, on which different trades compare."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.work.clocks import Clock

from ..backends.sat import SatModel
from ..static.problem import Problem
from .starts import ABSENT, are_same_clock


class Moment(NamedTuple):
    """A variable plus a constant."""

    variable: int
    offset: int = 0


class TimeAxis:
    """If all trades share one clock, it is the axis. Otherwise the axis is real time."""

    def __init__(self, model: SatModel, problem: Problem, start: Integers, horizon: int) -> None:
        self.model, self.problem, self.horizon = model, problem, horizon
        self._zero = int(model.integers(0))
        self._start = np.where(start == ABSENT, self._zero, start).tolist()
        self._clock = shared_clock(problem)
        self._known: dict[tuple[int, bool], Moment] = {}

    def start(self, repair: int) -> Moment:
        """Return a repair's start. One that is under way holds what it uses from 0 on."""
        if self.problem.running[repair]:
            return Moment(self._zero)
        return self._on_axis(repair, Moment(self._start[repair]), is_end=False)

    def end(self, repair: int) -> Moment:
        """Return a repair's end."""
        worked = Moment(self._start[repair], int(self.problem.duration[repair]))
        return self._on_axis(repair, worked, is_end=True)

    def at(self, time: int) -> Moment:
        """Return the moment of a real time."""
        return Moment(self._zero, int(time if self._clock is None else self._clock.at(time)))

    def real_end(self, end: Moment) -> Moment:
        """Return the real time of an end on the axis."""
        return end if self._clock is None else self._real(self._clock, end, is_end=True)

    def span(self, start: Moment, end: Moment) -> object:
        """Return the interval between two moments."""
        return self.model.span(*start, *end, self.horizon)

    def first(self, moments: Iterable[Moment]) -> Moment:
        """Return the earliest of some moments."""
        return Moment(self.model.extreme(min, list(moments), self.horizon))

    def last(self, moments: Iterable[Moment]) -> Moment:
        """Return the latest of some moments."""
        return Moment(self.model.extreme(max, list(moments), self.horizon))

    def is_before(self, one: Moment, other: Moment, *, or_at: bool = False) -> int:
        """Return a literal that is true exactly if one moment is before another, or `or_at` it."""
        limit = other.offset - one.offset
        if not or_at:
            limit -= 1
        return self.model.reify_at_most([one.variable, other.variable], [1, -1], limit)

    def _on_axis(self, repair: int, worked: Moment, *, is_end: bool) -> Moment:
        if self._clock is not None:
            return worked
        if (repair, is_end) not in self._known:
            clock = self.problem.clocks[self.problem.trade[repair]]
            self._known[repair, is_end] = self._real(clock, worked, is_end=is_end)
        return self._known[repair, is_end]

    def _real(self, clock: Clock, worked: Moment, *, is_end: bool) -> Moment:
        """Add each pause that a working time has passed. An end comes before a pause at its time.

        The time that part of a crew loses counts as one pause, at the start of its shift.
        """
        if clock.never_stops:
            return worked
        reached = clock.at(clock.times)
        pauses = np.diff(clock.times) - np.diff(reached)
        limits = reached[:-1][pauses > 0] - worked.offset
        if is_end:
            limits += 1
        passed = [
            self.model.reify_at_most([worked.variable], [-1], -limit) for limit in limits.tolist()
        ]
        real = int(self.model.integers(self.horizon + pauses.sum()))
        terms = [real, worked.variable, *passed]
        self.model.equal(terms, [1, -1, *-pauses[pauses > 0]], worked.offset)
        return Moment(real)


def shared_clock(problem: Problem) -> Clock | None:
    """Return the clock of all the trades that have work, if they have the same."""
    first, *others = (problem.clocks[trade] for trade in np.unique(problem.trade))
    return first if all(are_same_clock(first, other) for other in others) else None
