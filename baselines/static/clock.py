"""A trade's own clock, which counts working time.

On the clock of a trade that is either fully on or off, its crew is always there. Under other
shifts the clock runs at the share of the crew that is on duty, which is only an approximation.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Clock:
    """`crew[i]` are on duty from `times[i]` on. The first time is 0, and the last crew is full."""

    times: Integers
    crew: Integers

    @classmethod
    def from_spans(cls, spans: Integers, full: int) -> "Clock":
        """Return the clock of adjoining rows (from, to, crew). After them it runs at full speed."""
        times = np.concatenate([[0], spans[:, 1]])
        crew = np.concatenate([spans[:, 2], [full]])
        changes = np.diff(crew, prepend=-1) != 0
        return cls(times[changes], crew[changes] // np.gcd.reduce(crew))

    @property
    def never_stops(self) -> bool:
        return len(self.times) == 1

    @property
    def is_on_or_off(self) -> bool:
        return bool(self.crew[-1] == 1)

    def at(self, times: Integers) -> Integers:
        """Return the working time that has passed at each time."""
        if self.never_stops:
            return times
        span = np.searchsorted(self.times, times, side="right") - 1
        supplied = self._supplied[span] + self.crew[span] * (times - self.times[span])
        return supplied // self.crew[-1]

    def ends(self, worked: Integers) -> Integers:
        """Return the first time at which each working time has passed."""
        if self.never_stops:
            return worked
        wanted = worked * self.crew[-1]
        span = np.maximum(np.searchsorted(self._supplied, wanted) - 1, 0)
        return self.times[span] - (self._supplied[span] - wanted) // np.maximum(self.crew[span], 1)

    def starts(self, worked: Integers) -> Integers:
        """Return the time at which work goes on from each working time."""
        return self.ends(worked + 1) - 1

    @cached_property
    def _supplied(self) -> Integers:
        """The crew time up to each of `times`."""
        return np.concatenate([[0], (np.diff(self.times) * self.crew[:-1]).cumsum()])


ALWAYS = Clock(np.zeros(1, np.int64), np.ones(1, np.int64))
