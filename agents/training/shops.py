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
        # Each kind's turns are spread evenly over one cycle, so that few shops are a fair mix too.
        turns = [((n + 0.5) / share, kind) for kind, share in kinds.items() for n in range(share)]
        self._kinds = [kind for _, kind in sorted(turns)]
        self._purpose = purpose
        self._indices = range(count)
        self._cached_draw = cache(self._draw)

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: Any) -> Any:
        return self._cached_draw(self._indices[index])

    def _draw(self, index: int) -> Scenario:
        kind = self._kinds[index % len(self._kinds)]
        seed = derive_seed(self._purpose, index)
        if kind != "varied":
            return draw_shop(kind, seed=seed)
        return _paper_shop(seed) if index % 2 == 0 else _randomised_shop(seed)


def _paper_shop(seed: int) -> Scenario:
    """Return a shop of 8 to 35 aircraft from the paper's generator."""
    aircraft = int(np.random.default_rng(seed).integers(8, 36))
    return paper_dynamic(aircraft, seed=seed)


def _randomised_shop(seed: int) -> Scenario:
    """Return a shop of 5 to 35 aircraft, by domain randomisation of the paper's generator."""
    generator = np.random.default_rng(seed)

    def log_uniform(low: float, high: float) -> float:
        return math.exp(generator.uniform(math.log(low), math.log(high)))

    aircraft = int(generator.integers(5, 36))
    shop = paper_dynamic(aircraft, int(generator.integers(3, 6)), seed=seed).model_dump()
    failure_factor = log_uniform(0.25, 1.3)
    spacing_factor = log_uniform(0.5, 2)
    demand_factor = generator.uniform(0.6, 1.1)
    chance_of_no_demand = generator.choice([0, 0.3])  # For a type in a wave.
    for plane in shop["aircraft"]:
        plane["failure_rate"] *= failure_factor
    for wave in shop["waves"]:
        length = wave["end"] - wave["start"]
        wave["start"] = round(wave["start"] * spacing_factor)
        wave["end"] = wave["start"] + length
        wave["needs"] = {
            name: round(needs * demand_factor) if generator.random() >= chance_of_no_demand else 0
            for name, needs in wave["needs"].items()
        }
    for trade in shop["trades"]:
        capacity = int(generator.integers(7, 16))
        largest_crew = int(generator.integers(capacity // 2, capacity + 1))
        trade |= {
            "capacity": capacity,
            "max_crew": largest_crew,
            "probability": generator.uniform(0.3, 0.7),
        }
        for repair in shop["repairs"]:
            if repair["trade"] == trade["name"]:  # The paper's crews go up to 10.
                repair["crew"] = math.ceil(repair["crew"] * largest_crew / 10)
    return Scenario.model_validate(shop)
