"""A trade's own clock, which counts working time and so takes the breaks out of its calendar.

On the clock of a trade that is either fully on or off, the crew is always there, and a repair that
pauses overnight is one unbroken interval. Under other shifts the clock runs at the share of the
crew that is on duty, which is only an approximation.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Integers
from ..jit import inlined


class Clock(NamedTuple):
    """A calendar as a step function, in which `crew[i]` are on duty from `times[i]` on.

    The first time is 0, and the last crew is the full one. Compiled code takes the clocks of all
    trades as one object, with their arrays laid end to end: see `joined`.
    """

    times: Integers  # (spans,)
    crew: Integers  # (spans,)
    supplied: Integers  # (spans,) The crew time up to each of `times`.
    first: Integers = np.zeros(0, np.int64)  # (trades + 1,) If joined, where each trade begins.

    @classmethod
    def of(cls, times: Integers, crew: Integers) -> "Clock":
        """Return the clock for these crews, which may be in any unit and need not differ."""
        is_change = np.diff(crew, prepend=-1) != 0
        times = times[is_change]
        crew = crew[is_change] // np.gcd.reduce(crew)
        supplied = np.concatenate([[0], (np.diff(times) * crew[:-1]).cumsum()])
        return cls(times, crew, supplied)

    @classmethod
    def joined(cls, clocks: tuple["Clock", ...]) -> "Clock | None":
        """Return the trades' clocks as one, for a work table, or None if all show the real time."""
        if all(clock.never_stops for clock in clocks):
            return None
        times, crew, supplied, _ = map(np.concatenate, zip(*clocks, strict=True))
        first = np.cumsum([0, *(len(clock.times) for clock in clocks)])
        return cls(times, crew, supplied, first)

    @property
    def never_stops(self) -> bool:
        """Whether the crew never changes, so that the clock shows the real time."""
        return len(self.times) == 1

    @property
    def is_on_or_off(self) -> bool:
        """Whether all or none of the crew are on duty at any time, so that the clock is exact."""
        return bool(self.crew[-1] == 1)

    def at(self, times: Any) -> Any:
        """Return the working time that has passed at each real time."""
        if len(self.times) == 1:  # Compiled code calls this too, and cannot read `never_stops`.
            return times
        span = np.searchsorted(self.times, times, side="right") - 1
        supplied = self.supplied[span] + self.crew[span] * (times - self.times[span])
        return supplied // self.crew[-1]

    def ends(self, worked: Any) -> Any:
        """Return the first real time at which each working time has passed."""
        if len(self.times) == 1:
            return worked
        wanted = worked * self.crew[-1]
        span = np.maximum(np.searchsorted(self.supplied, wanted) - 1, 0)
        # Subtracting the quotient of the negated remainder rounds the time up.
        return self.times[span] - (self.supplied[span] - wanted) // np.maximum(self.crew[span], 1)

    def starts(self, worked: Any) -> Any:
        """Return the real time at which work goes on from each working time, after any break."""
        return self.ends(worked + 1) - 1


ALWAYS = Clock.of(np.zeros(1, np.int64), np.ones(1, np.int64))  # Of a trade without shifts.
_at = inlined(Clock.at)
_ends = inlined(Clock.ends)


@inlined
def to_working_time(clocks: Clock | None, trade: int, time: int) -> int:
    """Return what a trade's clock shows at a real time."""
    if clocks is None:
        return time
    return _at(_clock_of(clocks, trade), time)


@inlined
def to_real_time(clocks: Clock | None, trade: int, worked: int) -> int:
    """Return the first real time at which a trade's clock shows a working time."""
    if clocks is None:
        return worked
    return _ends(_clock_of(clocks, trade), worked)


@inlined
def _clock_of(clocks: Clock, trade: int) -> Clock:
    spans = slice(clocks.first[trade], clocks.first[trade + 1])
    return Clock(clocks.times[spans], clocks.crew[spans], clocks.supplied[spans], clocks.first)
