"""``index``: start the legal repair with the highest weighted sum of its dispatch features."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.environments.observations.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
)
from repair_gym.interface import (
    FEATURES,
    CompiledDispatcher,
    CompiledScheduler,
    DispatchFeatures,
    Shop,
    dispatcher_loop,
)
from repair_gym.jit import inlined

from .order_index import OrderIndex

# benchmarks/tune.py found these, on generated shops that belong to no suite. The first two weigh
# the logarithms of their features.
WEIGHTS = {
    "priority": 1.074,
    "life": 1.449,
    "work": 0.133,
    "crew": 2.967,
    "waves_missed": -1.611,
    "first_shortage": 3.061,
    "other_repairs": -0.206,
    "overrun": -0.533,
    "slack": -0.622,
    "duration": -0.836,
    "time_to_end": 0.047,
    "pauses": -0.668,
    "holds_up": 0.565,
    "parts_wait": -0.274,
    "time_to_ready": -0.386,
}
_NAMES = (*AIRCRAFT_FEATURES, *AIRCRAFT_WORKING_FEATURES)
_PRIORITY, _LIFE, _LEGAL = map(_NAMES.index, ("priority", "life", "legal"))
_ROW = len(AIRCRAFT_FEATURES)


class _Memory(NamedTuple):
    seen: DispatchFeatures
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
            is_logged = feature in (_PRIORITY, _LIFE)
            total += weights[feature] * (math.log(value + 1e-6) if is_logged else value)
        for feature in range(_ROW, len(weights)):
            total += weights[feature] * seen.aircraft_working[aircraft, feature - _ROW]
        if total > best:
            choice, best = aircraft, total
    return choice


class Index(CompiledDispatcher):
    """A linear priority rule. It never leaves crew idle that a repair could use."""

    observer, _loop = FEATURES, dispatcher_loop(FEATURES, _choose)

    def __init__(self) -> None:
        self.weights = dict(WEIGHTS)

    def reset(self, seed: int | None = None) -> None:
        super().reset()
        vars(self).pop("_in_packages", None)

    @cached_property
    def _in_packages(self) -> OrderIndex:
        return OrderIndex()

    def _for(self, shop: Shop) -> CompiledDispatcher | CompiledScheduler:
        return self._in_packages if shop.sizes.packages else self

    def _new_memory(self, shop: Shop) -> _Memory:
        weights = np.array([self.weights.get(name, 0.0) for name in _NAMES])
        return _Memory(FEATURES.new_seen(shop.sizes), weights)
