"""Varied shops to train and validate on. Their seeds are unrelated to those of the suites."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal

import numpy as np

from repair_gym.model import Scenario
from repair_gym.seeds import derive_seed
from repair_gym.suites import draw_shop, paper_dynamic


class GeneratedShops(Sequence[Scenario]):
    """Shops of some kinds, in given proportions. Each is drawn when it is first needed."""

    def __init__(
        self, purpose: Literal["training", "validation"], kinds: Mapping[Any, int], count: int
    ) -> None:
        turns = [((n + 0.5) / share, kind) for kind, share in kinds.items() for n in range(share)]
        self._kinds = [kind for _, kind in sorted(turns)]
        self._purpose, self._indices = purpose, range(count)
        self._draw = cache(self._drawn)

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        return self._draw(self._indices[index])

    def _drawn(self, index: int) -> Scenario:
        kind, seed = self._kinds[index % len(self._kinds)], derive_seed(self._purpose, index)
        return _shop(seed, index % 2 == 1) if kind == "varied" else draw_shop(kind, seed=seed)


def _shop(seed: int, is_varied: bool) -> Scenario:
    """Return a shop of 5 to 35 aircraft, from the paper's generator or departing from it."""
    generator = np.random.default_rng(seed)
    aircraft = int(generator.integers(5 if is_varied else 8, 36))
    if not is_varied:
        return paper_dynamic(aircraft, seed=seed)

    def factor(low: float, high: float) -> float:
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    shop = paper_dynamic(aircraft, int(generator.integers(3, 6)), seed=seed).model_dump()
    rates, spacing, demand = factor(0.25, 1.3), factor(0.5, 2), generator.uniform(0.6, 1.1)
    idle = generator.choice([0, 0.3])  # The chance that a wave does not want a type.
    for plane in shop["aircraft"]:
        plane["failure_rate"] *= rates
    for wave in shop["waves"]:
        length = wave["end"] - wave["start"]
        wave["start"] = round(wave["start"] * spacing)
        wave["end"] = wave["start"] + length
        wave["needs"] = {
            kind: round(needs * demand) * int(generator.random() >= idle)
            for kind, needs in wave["needs"].items()
        }
    for trade in shop["trades"]:
        capacity = int(generator.integers(7, 16))
        largest = int(generator.integers(capacity // 2, capacity + 1))
        trade |= {
            "capacity": capacity,
            "max_crew": largest,
            "probability": generator.uniform(0.3, 0.7),
        }
        for repair in shop["repairs"]:
            if repair["trade"] == trade["name"]:
                repair["crew"] = math.ceil(repair["crew"] * largest / 10)
    return Scenario.model_validate(shop)
