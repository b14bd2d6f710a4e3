"""Each coming wave's coverage, from as many simulations as it takes."""

import math
from typing import TypedDict

import numpy as np
from scipy.special import stdtr

from ..evaluation.statistics import Floats
from ..model import Scenario
from .simulations import Simulations


class WaveForecast(TypedDict):
    """`coverage` is the mean. In at least 8 futures of 10, it lies from `low` to `high`."""

    start: int
    wanted: int
    coverage: float
    low: float
    high: float


def sample_coverage(scenario: Scenario, simulations: Simulations, tolerance: float) -> Floats:
    """Simulate until we are 95% sure that all means are within the tolerance, all at once.

    The result has the shape (simulations, waves).
    """
    # With this many, a mishap that is common enough to matter is missed with a chance under 2%.
    needed, coverage = math.ceil(4 / tolerance), np.empty((0, simulations.waves))
    while len(coverage) < needed:
        purpose = "Forecast, refining" if len(coverage) else "Forecast"
        more = simulations.play([scenario], range(len(coverage), needed), purpose)
        coverage = np.concatenate([coverage, more[0]])
        spread = coverage.std(axis=0, ddof=1)
        while _risk(spread, needed, tolerance) > 0.05:
            needed = math.ceil(1.1 * needed)
    return coverage


def forecast(scenario: Scenario, coverage: Floats) -> list[WaveForecast]:
    """Return the means, with the 10th and 90th percentiles widened to hold them."""
    ordered, tail = np.sort(coverage, axis=0), len(coverage) // 10
    means = coverage.mean(axis=0).clip(ordered[0], ordered[-1])
    lows, highs = np.minimum(ordered[tail], means), np.maximum(ordered[-1 - tail], means)
    return [
        WaveForecast(
            start=wave.start, wanted=sum(wave.needs.values()), coverage=mean, low=low, high=high
        )
        for wave, mean, low, high in zip(
            scenario.waves, means.tolist(), lows.tolist(), highs.tolist(), strict=False
        )
    ]


def _risk(spread: Floats, simulations: int, tolerance: float) -> float:
    """Return a bound on the chance that any mean is further off than the tolerance."""
    errors = spread[spread > 0] / math.sqrt(simulations)
    return float(2 * stdtr(simulations - 1, -tolerance / errors).sum())
