"""Placing one trade's repairs, each at the first time that it fits.

A profile is the trade's free crew over time, as a step function, so the cost of placing grows
with the number of repairs and not with their lengths.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .compiler import compiled, inlined

Integers = NDArray[np.int64]
_FOREVER = 2**62


class Profile(NamedTuple):
    """`free[i]` crew are free from `times[i]` until `times[i + 1]`. The last time is forever."""

    times: Integers
    free: Integers


@compiled
def new_profile(repairs: int) -> Profile:
    """Return room for a profile with up to this many repairs. `clear` makes it usable."""
    return Profile(np.empty(2 * repairs + 2, np.int64), np.empty(2 * repairs + 2, np.int64))


@inlined
def clear(profile: Profile, capacity: int) -> int:
    """Free all crew from time 0, and return the number of steps in the profile."""
    profile.times[0], profile.times[1], profile.free[0] = 0, _FOREVER, capacity
    return 1


@inlined
def first_fit(profile: Profile, release: int, duration: int, crew: int, before: int) -> int:
    """Return the first start from `release` on that fits, or `before` if none is earlier."""
    start, step = release, 0
    while start < before and profile.times[step] < start + duration:
        if profile.free[step] < crew:
            start = max(start, profile.times[step + 1])
        step += 1
    return min(start, before)


@inlined
def reserve(profile: Profile, steps: int, start: int, duration: int, crew: int) -> int:
    """Take crew during [start, start + duration), and return the new number of steps."""
    first, steps = _split(profile, steps, start)
    last, steps = _split(profile, steps, start + duration)
    for step in range(first, last):
        profile.free[step] -= crew
    return steps


@inlined
def _split(profile: Profile, steps: int, time: int) -> tuple[int, int]:
    """Make a step begin at `time`. Return its index and the number of steps."""
    step = steps
    while profile.times[step] > time:
        step -= 1
    if profile.times[step] == time:
        return step, steps
    for later in range(steps, step, -1):
        profile.times[later + 1] = profile.times[later]
        profile.free[later] = profile.free[later - 1]
    profile.times[step + 1] = time
    return step + 1, steps + 1


@compiled
def place_in_order(
    capacity: int, duration: Integers, crew: Integers, release: Integers
) -> Integers:
    """Return the starts of repairs that are placed one by one, each as early as it fits.

    The arrays have one entry for each repair, in the order of placing. Put running repairs first,
    with their time left and a release of 0. No crew may exceed the capacity.
    """
    profile = new_profile(len(duration))
    steps = clear(profile, capacity)
    starts = np.empty(len(duration), np.int64)
    for index in range(len(duration)):
        starts[index] = first_fit(profile, release[index], duration[index], crew[index], _FOREVER)
        steps = reserve(profile, steps, starts[index], duration[index], crew[index])
    return starts
