"""``index``: start the legal repair with the highest weighted sum of its dispatch features."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    Dispatcher,
    Seen,
    Shop,
    dispatching_loops,
    inlined,
    new_seen,
)

# The cross-entropy method found these, on generated shops that belong to no suite. The first two
# weigh the logarithms of their features.
WEIGHTS = {
    "priority": 0.9,
    "life": 0.8,
    "work": 1.05,
    "crew": 1.7,
    "waves_missed": -1.3,
    "first_shortage": 1.7,
    "other_repairs": -0.4,
    "overrun": 0.0,
    "slack": 0.0,
    "duration": 0.0,
    "time_to_end": 0.0,
    "pauses": 0.0,
    "holds_up": 0.0,
    "parts_wait": 0.0,
    "time_to_ready": 0.0,
}
_NAMES = (*AIRCRAFT_FEATURES, *AIRCRAFT_WORKING_FEATURES)
_PRIORITY, _LIFE, _LEGAL = map(_NAMES.index, ("priority", "life", "legal"))
_ROW = len(AIRCRAFT_FEATURES)


class _Memory(NamedTuple):
    seen: Seen
    weights: NDArray[np.float64]  # One for each of `_NAMES`.


@inlined
def _choose(memory: _Memory) -> int:
    seen, weights = memory
    choice, best = len(seen.aircraft), -np.inf
    for aircraft in range(len(seen.aircraft)):
        if not seen.aircraft[aircraft, _LEGAL]:
            continue
        total = 0.0
        for feature in range(_ROW):
            value = seen.aircraft[aircraft, feature]
            is_logged = feature == _PRIORITY or feature == _LIFE
            total += weights[feature] * (math.log(value + 1e-6) if is_logged else value)
        for feature in range(_ROW, len(weights)):
            total += weights[feature] * seen.aircraft_working[aircraft, feature - _ROW]
        if total > best:
            choice, best = aircraft, total
    return choice


class Index(Dispatcher):
    """A linear priority rule. It never leaves crew idle that a repair could use."""

    _loops = dispatching_loops(_choose)

    def __init__(self) -> None:
        self.weights = dict(WEIGHTS)

    def _new_memory(self, shop: Shop) -> _Memory:
        weights = np.array([self.weights.get(name, 0.0) for name in _NAMES])
        return _Memory(new_seen(shop.sizes.aircraft), weights)
