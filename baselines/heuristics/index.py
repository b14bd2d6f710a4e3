"""``index``: a linear priority rule in a parallel schedule generation scheme.

Whenever a trade has free crew, it starts the legal repair with the highest weighted sum of the
features that ``RepairShopDispatch-v0`` shows. With work packages, `OrderIndex` acts in its stead.
"""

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
_FEATURE_NAMES = (*AIRCRAFT_FEATURES, *AIRCRAFT_WORKING_FEATURES)
_PRIORITY, _LIFE, _LEGAL = map(_FEATURE_NAMES.index, ("priority", "life", "legal"))
_BASIC_FEATURES = len(AIRCRAFT_FEATURES)  # Those of a working shop follow them.
_LOG_OFFSET = 1e-6  # Keeps the logarithm of a feature that is 0 finite.


class _IndexMemory(NamedTuple):
    seen: DispatchFeatures
    weights: NDArray[np.float64]  # One for each of `_FEATURE_NAMES`.


@inlined
def _choose(memory: _IndexMemory) -> int:
    """Return the aircraft to repair next, or the action that waits if none is legal."""
    seen, weights = memory
    choice = len(seen.aircraft)
    best = -np.inf
    for aircraft in range(len(seen.aircraft)):
        if not seen.aircraft[aircraft, _LEGAL]:
            continue
        total = 0.0
        for feature in range(_BASIC_FEATURES):
            value = seen.aircraft[aircraft, feature]
            takes_log = feature in (_PRIORITY, _LIFE)
            total += weights[feature] * (math.log(value + _LOG_OFFSET) if takes_log else value)
        for feature in range(_BASIC_FEATURES, len(weights)):
            total += weights[feature] * seen.aircraft_working[aircraft, feature - _BASIC_FEATURES]
        if total > best:
            choice = aircraft
            best = total
    return choice


class Index(CompiledDispatcher):
    """A linear priority rule. It never leaves crew idle that a repair could use."""

    observer = FEATURES
    _loop = dispatcher_loop(FEATURES, _choose)

    def __init__(self) -> None:
        self.weights = dict(WEIGHTS)

    def reset(self, seed: int | None = None) -> None:
        super().reset()
        vars(self).pop("_in_packages", None)  # Clears the cached property.

    @cached_property
    def _in_packages(self) -> OrderIndex:
        return OrderIndex()

    def _acting_agent(self, shop: Shop) -> CompiledDispatcher | CompiledScheduler:
        return self._in_packages if shop.sizes.packages else self

    def _new_memory(self, shop: Shop) -> _IndexMemory:
        weights = np.array([self.weights.get(name, 0.0) for name in _FEATURE_NAMES])
        return _IndexMemory(FEATURES.new_observation(shop.sizes), weights)
