"""The static problem (the paper's Figure 3), as arrays."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Problem:
    """The shop now, and the waves to plan for. Times count from now.

    A due date is the index of a wave. A job without one (the paper's B) has the index `waves`.
    """

    capacity: Integers  # (trades,)
    aircraft: Integers  # (jobs,) the index in the fleet
    job_type: Integers  # (jobs,)
    duration: Integers  # (jobs, trades) the time left; 0 where there is no repair
    crew: Integers  # (jobs, trades)
    running: Flags  # (jobs, trades)
    wave_start: Integers  # (waves,)
    wave_end: Integers  # (waves,)
    needs: Integers  # (waves, types)
    landing: Integers  # (waves, types) L: now in the air, and back for this wave
    fleet: Integers  # (types,)
    ready: Integers  # (types,)
    pass_pre: Floats  # (types,) the chance to pass the take-off check, at the mean rate
    pass_post: Floats  # (types,)

    @property
    def jobs(self) -> int:
        return len(self.job_type)

    @property
    def trades(self) -> int:
        return len(self.capacity)

    @property
    def waves(self) -> int:
        return len(self.wave_start)

    @property
    def types(self) -> int:
        return len(self.fleet)

    @cached_property
    def waiting(self) -> Flags:
        """(jobs, trades) The repairs that have not started."""
        return (self.duration > 0) & ~self.running

    @cached_property
    def area(self) -> Integers:
        """(jobs, trades) Duration × crew of the waiting repairs."""
        return self.duration * self.crew * self.waiting

    @cached_property
    def work(self) -> Integers:
        """(jobs,) The sum of the areas."""
        return self.area.sum(axis=1)

    @cached_property
    def back_for(self) -> Integers:
        """(waves,) The first wave that each wave's flyers have landed for."""
        return np.maximum(self.first_wave(self.wave_end), np.arange(self.waves) + 1)

    @cached_property
    def waves_overlap(self) -> bool:
        """Whether some wave is still in the air at the next take-off."""
        return bool((self.back_for > np.arange(self.waves) + 1).any())

    def in_coarsest_unit(self) -> tuple["Problem", int]:
        """Return the problem with its times divided by their greatest common divisor, and that."""
        times = self.duration, self.wave_start, self.wave_end
        unit = max(int(np.gcd.reduce(np.concatenate(times, axis=None))), 1)
        duration, start, end = (each // unit for each in times)
        return replace(self, duration=duration, wave_start=start, wave_end=end), unit

    def first_wave(self, times: Integers) -> Integers:
        """Return the first wave that starts at or after each time, or `waves` if none does."""
        return np.searchsorted(self.wave_start, times)

    def queue(self, trade: int) -> Integers:
        """Return the jobs that wait for a trade."""
        return np.flatnonzero(self.waiting[:, trade])

    def under_way(self, trade: int) -> Integers:
        """Return the jobs that a trade is working on."""
        return np.flatnonzero(self.running[:, trade])

    def count_due(self, due: Integers) -> Integers:
        """Return U (equation 2): the number of jobs that are due, by wave and type."""
        counts = np.zeros((self.waves + 1, self.types), np.int64)
        np.add.at(counts, (due, self.job_type), 1)
        return counts[:-1]
