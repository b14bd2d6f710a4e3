"""Monte Carlo estimates of each coming wave's coverage and of each aircraft's ready time.

Sampling is sequential. It stops once all the waves' means are within the tolerance with 95%
confidence, by Student's t and the Bonferroni bound. The ranges that hold 8 futures of 10 are
distribution-free tolerance intervals, made from order statistics.
"""

import math
from typing import Any, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, stdtr

from ...arrays import Floats
from ...model import Scenario
from ..schedule.flight_estimate import Flights
from ..schedule.priority_list import PriorityList
from .policy import ForecastPolicy, SimulatedFutures, joined
from .simulations import Simulations

_ENOUGH_FLIGHTS = 5_000  # Simulated ones, to count a rate of failures over.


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


class Stay(TypedDict):
    """An aircraft's time in the shop. The docstring of `Plan` describes the keys."""

    aircraft: str
    repairs: int
    arrived: int
    ready: int
    earliest: int
    latest: int
    take_off: int | None
    chance: float | None


def sample_futures(
    policy: ForecastPolicy, simulations: Simulations, tolerance: float, most: float = math.inf
) -> tuple[SimulatedFutures, float]:
    """Simulate until we are 95% sure that all means are within the tolerance, all at once.

    Also return that tolerance, or the wider one that the `most` simulations have reached.
    """
    needed = _least_simulations(tolerance)
    [futures] = simulations.play([(policy, range(int(min(needed, most))))], "Forecast")
    while True:
        spread, count = futures.coverage.std(axis=0, ddof=1), len(futures.coverage)
        while _risk(spread, needed, tolerance) > 0.05:
            needed = math.ceil(1.1 * needed)
        if not (more := range(count, int(min(needed, most)))):
            break
        futures = joined([futures, *simulations.play([(policy, more)], "Forecast, refining")])
    while count < _least_simulations(tolerance) or _risk(spread, count, tolerance) > 0.05:
        tolerance = round(tolerance + 0.001, 3)
    return futures, tolerance


def eight_of_ten(samples: NDArray[Any], held: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return for each column a range that holds 8 new futures of 10, and a given value.

    The samples' own 10th and 90th percentiles would hold fewer half of the time. So each end leaves
    out only as many samples as keeps that risk under 5%.
    """
    count, ordered = len(samples), np.sort(samples, axis=0)
    tail = np.count_nonzero(bdtr(2 * np.arange(1, count // 10 + 1) + 1, count, 0.2) <= 0.05)
    return np.minimum(ordered[tail], held), np.maximum(ordered[-1 - tail], held)


def forecast(scenario: Scenario, futures: SimulatedFutures) -> list[WaveForecast]:
    """Return the means, each with a range that is widened to hold it."""
    count = len(futures.coverage)
    means = futures.coverage.mean(axis=0).clip(futures.coverage.min(0), futures.coverage.max(0))
    lows, highs = eight_of_ten(futures.coverage, means)
    type_indices = {name: index for index, name in enumerate(scenario.types)}
    return [
        WaveForecast(
            start=wave.start,
            wanted=sum(wave.needs.values()),
            coverage=float(mean),
            low=float(low),
            high=float(high),
            end=wave.end,
            shortfall={
                name: int(need * count - flown[type_indices[name]]) / count
                for name, need in wave.needs.items()
            },
        )
        for wave, mean, low, high, flown in zip(
            scenario.waves, means, lows, highs, futures.flights, strict=False
        )
    ]


def ready_times(work: PriorityList, futures: SimulatedFutures) -> list[Stay]:
    """Return each stay that the known repairs cause, the first to end first."""
    flights, stays = Flights(work.scenario), []
    for absence, times in zip(work.absences, futures.ready.T, strict=True):
        earliest, latest = eight_of_ten(times, absence.ready)
        wave = flights.next_wave(absence)
        take_off = None if wave is None else int(flights.starts[wave])
        stays.append(
            Stay(
                aircraft=absence.aircraft,
                repairs=len(absence.repairs),
                arrived=absence.arrived,
                ready=absence.ready,
                earliest=int(earliest),
                latest=int(latest),
                take_off=take_off,
                chance=None if take_off is None else float((times <= take_off).mean()),
            )
        )
    return sorted(stays, key=lambda stay: stay["ready"])


def failure_rates(scenario: Scenario, futures: SimulatedFutures) -> FailureRates | None:
    """Count over the first and the last take-offs that follow a landing. With none, return None."""
    starts, ends = np.array([(w.start, w.end) for w in scenario.waves[: len(futures.flights)]]).T
    flown, count = futures.flights.sum(axis=1), len(starts)
    landed = np.bincount(np.searchsorted(starts, ends), flown, count + 1)[:count]
    times = np.unique(starts[landed > 0])
    if not len(times):
        return None
    early = [plane.lands_at for plane in scenario.aircraft if plane.lands_at is not None]
    landings = np.bincount(np.searchsorted(starts, early), None, count)[:count]
    landed += len(futures.coverage) * landings
    # A wave's count holds its own checks and those of earlier flights. Each is part of a flight.
    pre, post = scenario.checks.pre_flight_factor, scenario.checks.post_flight_factor
    flights = (pre * flown + post * landed) / (pre + post or 1)
    moments, groups = np.unique(starts, return_inverse=True)  # Waves may take off together.
    counts = np.array([np.bincount(groups, futures.failures), np.bincount(groups, flights)], float)
    counts = counts[:, np.isin(moments, times)]
    return FailureRates(now=_first_rate(counts), at_end=_first_rate(counts[:, ::-1]))


def _first_rate(counts: Floats) -> float:
    """Return the failures for each 100 flights over the first take-offs: at most half of them."""
    failures, flights = counts[:, : max(counts.shape[1] // 2, 1)].cumsum(axis=1)
    last = min(np.searchsorted(flights, _ENOUGH_FLIGHTS), len(flights) - 1)
    return float(100 * failures[last] / (flights[last] or 1))


def _least_simulations(tolerance: float) -> int:
    """With this many, a mishap that is common enough to matter is missed with a chance under 2%."""
    return math.ceil(4 / tolerance)


def _risk(spread: Floats, simulations: int, tolerance: float) -> float:
    """Return the Bonferroni bound on the chance that any mean misses by more than the tolerance."""
    errors = spread[spread > 0] / math.sqrt(simulations)
    return float(2 * stdtr(simulations - 1, -tolerance / errors).sum())
