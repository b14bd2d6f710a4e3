"""Each coming wave's coverage, from as many simulations as it takes."""

import math
from typing import TypedDict

import numpy as np
from scipy.special import stdtr

from ..model import Scenario
from .simulations import Floats, Futures, Simulations, joined


class WaveForecast(TypedDict):
    """`coverage` is the mean. In at least 8 futures of 10, it lies from `low` to `high`."""

    start: int
    wanted: int
    coverage: float
    low: float
    high: float
    end: int
    shortfall: dict[str, float]


class FailureRates(TypedDict):
    """The failures for each 100 flights, in the first waves and in the last."""

    now: float
    at_end: float


def sample_futures(scenario: Scenario, simulations: Simulations, tolerance: float) -> Futures:
    """Simulate until we are 95% sure that all means are within the tolerance, all at once."""
    # With this many, a mishap that is common enough to matter is missed with a chance under 2%.
    needed = math.ceil(4 / tolerance)
    [futures] = simulations.play([(scenario, range(needed))], "Forecast")
    while True:
        spread = futures.coverage.std(axis=0, ddof=1)
        while _risk(spread, needed, tolerance) > 0.05:
            needed = math.ceil(1.1 * needed)
        if not (more := range(len(futures.coverage), needed)):
            return futures
        futures = joined([futures, *simulations.play([(scenario, more)], "Forecast, refining")])


def forecast(scenario: Scenario, futures: Futures) -> list[WaveForecast]:
    """Return the means, with the 10th and 90th percentiles widened to hold them."""
    count = len(futures.coverage)
    ordered, tail = np.sort(futures.coverage, axis=0), count // 10
    means = futures.coverage.mean(axis=0).clip(ordered[0], ordered[-1])
    lows, highs = np.minimum(ordered[tail], means), np.maximum(ordered[-1 - tail], means)
    places = {name: place for place, name in enumerate(scenario.types)}
    return [
        WaveForecast(
            start=wave.start,
            wanted=sum(wave.needs.values()),
            coverage=float(mean),
            low=float(low),
            high=float(high),
            end=wave.end,
            shortfall={
                name: int(need * count - flown[places[name]]) / count
                for name, need in wave.needs.items()
            },
        )
        for wave, mean, low, high, flown in zip(
            scenario.waves, means, lows, highs, futures.flights, strict=False
        )
    ]


def failure_rates(scenario: Scenario, futures: Futures) -> FailureRates | None:
    """Count over the first and the last twentieth of the take-offs, or return None if none lands.

    A simulation stops at its last take-off, so the waves that are in the air then are left out.
    """
    starts, ends = np.array([(w.start, w.end) for w in scenario.waves[: len(futures.flights)]]).T
    flights = futures.flights.sum(axis=1)
    has_landed = ends <= starts[-1]
    times = np.unique(starts[has_landed & (flights > 0)])
    if not len(times):
        return None
    share = max(len(times) // 20, 1)
    now, at_end = (
        float(100 * futures.failures[waves].sum() / flights[waves].sum())
        for part in (times[:share], times[-share:])
        for waves in [has_landed & np.isin(starts, part)]
    )
    return FailureRates(now=now, at_end=at_end)


def _risk(spread: Floats, simulations: int, tolerance: float) -> float:
    """Return a bound on the chance that any mean is further off than the tolerance."""
    errors = spread[spread > 0] / math.sqrt(simulations)
    return float(2 * stdtr(simulations - 1, -tolerance / errors).sum())
