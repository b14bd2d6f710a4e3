"""What a solve may spend: time on the clock, counted work, or both.

Counted work is a deterministic measure of effort. Each part of a solver charges for what it does,
by its `_WORK_PER_...` constants, so a limit on work gives the same result on any machine.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Real
from time import perf_counter

from repair_gym.errors import InputError


class Budget:
    """The time and work that are left. A unit of work takes very roughly a second."""

    def __init__(self, seconds: float = math.inf, work: float = math.inf) -> None:
        self._deadline = perf_counter() + seconds
        self.work = work

    @property
    def seconds(self) -> float:
        return max(self._deadline - perf_counter(), 0.0)

    @property
    def reached(self) -> bool:
        return self.work <= 0 or self.seconds <= 0

    def spend(self, work: float) -> None:
        self.work -= work

    @contextmanager
    def half(self, most_work: float) -> Iterator["Budget"]:
        """Yield a separate budget with up to half of what is left, and charge what it has spent.

        This is for a step that must not starve the next.
        """
        work = min(self.work / 2, most_work)
        part = Budget(self.seconds / 2, work)
        yield part
        self.spend(work - part.work)

    @contextmanager
    def turn(self, most_work: float, share_of_time: float = 1.0) -> Iterator[None]:
        """Lower this budget's own limits within the block, and give the rest back afterwards.

        Unlike `half`, it also binds the objects that already hold this budget.
        """
        held_back = max(self.work - most_work, 0.0)
        deadline = self._deadline
        self.work = min(self.work, most_work)
        self._deadline = min(deadline, perf_counter() + share_of_time * self.seconds)
        try:
            yield
        finally:
            self.work += held_back
            self._deadline = deadline


def check_limit(name: str, value: object) -> float:
    """Return a limit that is a number above 0, and refuse any other."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)
