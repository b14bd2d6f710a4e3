"""Common random numbers, from a counter-based generator.

Two policies are best compared on the same random events, since the difference between their results
then has far less variance. That is the method of *common random numbers*. One seeded stream is not
enough for it: once two policies have made different aircraft ready, they draw different counts of
numbers, and each later draw serves another purpose.

So nothing here has a state. Each number is a pure function of a *key*, a 64-bit integer that says
what the number is for. `fold_in` derives the key of a part from the key of the whole, as JAX's
function of that name does. Whether aircraft 7 fails its check before wave 3 is decided by::

    wave_key = fold_in(fold_in(episode_key, TAKE_OFF), 3)
    uniform(fold_in(wave_key, 7), FAILURE)

That number is the same under every policy, whatever was drawn before. The mixing function is that
of SplitMix64 (Steele, Lea and Flood, "Fast splittable pseudorandom number generators", 2014).

The codes below are part of every stored episode. A new kind of draw takes a new code at the end of
its list, which leaves all other numbers as they are.
"""

import math

import numpy as np

from ..jit import inlined
from ..model.facts import codes

RngKey = np.uint64

# The streams that are folded into an episode's key.
TAKE_OFF, LANDING, INSTANCE, NEXT_EPISODE, OVERRUNS = codes(5)
# The purposes of an aircraft's numbers in one check.
FAILURE, FLYING_LOT, TRADE_NEEDED, DURATION, CREW, PARTS_NEEDED, LEAD_TIME, OVERRUN = codes(8)


def key_from_seed(seed: int) -> RngKey:
    """Return the key of the episode that a seed starts."""
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]


@inlined
def fold_in(key: RngKey, part: int) -> RngKey:
    """Return the key of one numbered part of what `key` stands for."""
    # This is output number `part` of SplitMix64, with the key as its seed. The signed integer in
    # between lets a negative part wrap round in plain Python too.
    mixed = key + np.uint64(np.int64(part + 1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@inlined
def uniform(key: RngKey, part: int) -> float:
    """Return a part's number in [0, 1), made of the top 53 bits of its key."""
    return float(np.int64(fold_in(key, part) >> np.uint64(11))) * 2.0**-53


@inlined
def whole_number(key: RngKey, part: int, low: int, high: int) -> int:
    """Return a part's whole number, from `low` to `high` inclusive."""
    return low + int(uniform(key, part) * (high - low + 1))


@inlined
def normal(key: RngKey) -> float:
    """Return a standard normal number, by the method of Box and Muller."""
    radius = math.sqrt(-2 * math.log(1 - uniform(key, 0)))
    angle = 2 * math.pi * uniform(key, 1)
    return radius * math.cos(angle)
