"""Keyed random numbers: each is a function of what it is for, not of the order of draws.

A key is a 64-bit number. `fold_in` derives the key of a part, such as one wave of an episode or
one aircraft in a check, with the SplitMix64 mixing function (Steele, Lea and Flood, 2014).
"""

import math

import numpy as np

from ..jit import inlined
from ..model.facts import codes

RngKey = np.uint64

# The branches of an episode's key.
TAKE_OFF, LANDING, INSTANCE, NEXT_EPISODE, OVERRUNS = codes(5)
# The purposes of an aircraft's numbers in one check.
FAILURE, FLYING_LOT, TRADE_NEEDED, DURATION, CREW, PARTS_NEEDED, LEAD_TIME, OVERRUN = codes(8)


def key_from_seed(seed: int) -> RngKey:
    """Return the key of the episode that a seed starts."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]


@inlined
def fold_in(key: RngKey, part: int) -> RngKey:
    """Return the key of one numbered part of what `key` stands for."""
    mixed = key + np.uint64(part + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inlined
def uniform(key: RngKey, part: int) -> float:
    """Return a part's number in [0, 1)."""
    return float(np.int64(fold_in(key, part) >> np.uint64(11))) * 2.0**-53


@inlined
def whole_number(key: RngKey, part: int, low: int, high: int) -> int:
    """Return a part's whole number, from `low` to `high` inclusive."""
    return low + int(uniform(key, part) * (high - low + 1))


@inlined
def normal(key: RngKey) -> float:
    """Return a standard normal number, by the method of Box and Muller."""
    return math.sqrt(-2 * math.log(1 - uniform(key, 0))) * math.cos(2 * math.pi * uniform(key, 1))
