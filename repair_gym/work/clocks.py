"""A trade's own clock, which counts working time.

On the clock of a trade that is either fully on or off, its crew is always there. Under other
shifts the clock runs at the share of the crew that is on duty, which is only an approximation.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Integers
from ..jit import inlined


class Clock(NamedTuple):
    """`crew[i]` are on duty from `times[i]` on. The first time is 0, and the last crew is full.

    For the placer, the trades' clocks are laid end to end, each from its entry of `first` on.
    """

    times: Integers
    crew: Integers
    supplied: Integers  # The crew time up to each of `times`.
    first: Integers = np.zeros(0, np.int64)

    @classmethod
    def of(cls, times: Integers, crew: Integers) -> "Clock":
        """Return the clock for these crews, which may be in any unit and need not differ."""
        changes = np.diff(crew, prepend=-1) != 0
        times, crew = times[changes], crew[changes] // np.gcd.reduce(crew)
        return cls(times, crew, np.concatenate([[0], (np.diff(times) * crew[:-1]).cumsum()]))

    @classmethod
    def joined(cls, clocks: tuple["Clock", ...]) -> "Clock | None":
        """Return the trades' clocks as the placer takes them."""
        if all(clock.never_stops for clock in clocks):
            return None
        times, crew, supplied, _ = map(np.concatenate, zip(*clocks, strict=True))
        return cls(times, crew, supplied, np.cumsum([0, *(len(each.times) for each in clocks)]))

    @property
    def never_stops(self) -> bool:
        return len(self.times) == 1

    @property
    def is_on_or_off(self) -> bool:
        return bool(self.crew[-1] == 1)

    def at(self, times: Any) -> Any:
        """Return the working time that has passed at each time."""
        if len(self.times) == 1:
            return times
        span = np.searchsorted(self.times, times, side="right") - 1
        supplied = self.supplied[span] + self.crew[span] * (times - self.times[span])
        return supplied // self.crew[-1]

    def ends(self, worked: Any) -> Any:
        """Return the first time at which each working time has passed."""
        if len(self.times) == 1:
            return worked
        wanted = worked * self.crew[-1]
        span = np.maximum(np.searchsorted(self.supplied, wanted) - 1, 0)
        return self.times[span] - (self.supplied[span] - wanted) // np.maximum(self.crew[span], 1)

    def starts(self, worked: Any) -> Any:
        """Return the time at which work goes on from each working time."""
        return self.ends(worked + 1) - 1


ALWAYS = Clock.of(np.zeros(1, np.int64), np.ones(1, np.int64))
_at, _ends = inlined(Clock.at), inlined(Clock.ends)


@inlined
def convert(clocks: Clock | None, trade: int, time: int, to_clock: bool) -> int:
    """Return what a trade's clock shows at a time, or else when it first shows this."""
    if clocks is None:
        return time
    own = slice(clocks.first[trade], clocks.first[trade + 1])
    clock = Clock(clocks.times[own], clocks.crew[own], clocks.supplied[own], clocks.first)
    return _at(clock, time) if to_clock else _ends(clock, time)
