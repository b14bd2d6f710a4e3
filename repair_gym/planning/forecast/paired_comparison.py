"""Paired comparison under common random numbers: what a change gains in the forecast's futures.

A changed shop or policy plays the same numbered futures as the plan did. The differences, future by
future, give a paired t interval of 95%. Sampling has two stages: a pilot sample estimates the
variance of the differences, from which follows how many more futures are needed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ...arrays import Floats
from .policy import ForecastPolicy
from .simulations import Simulations

_UNSEEN = 2  # Futures, each a flight apart from the rest, that are allowed for besides those seen.


class MeanInterval(NamedTuple):
    """A mean, with its 95% interval."""

    mean: float
    low: float
    high: float


class Gains(NamedTuple):
    """The rise in the mean coverage, and in the number of flights."""

    coverage: MeanInterval
    flights: MeanInterval


@dataclass
class PairedComparison:
    """Replays the futures that gave `coverage`, of shape (futures, waves), under other policies.

    With common random numbers, differences vary far less than coverage does. So a policy gets only
    as many futures as bring its interval within a quarter of the tolerance, and never more than the
    forecast has.
    """

    simulations: Simulations
    coverage: Floats
    tolerance: float

    def gains(self, policies: Sequence[ForecastPolicy], purpose: str) -> list[Gains]:
        """Return what each policy gains over the plan."""
        first = range(min(math.ceil(2 / self.tolerance), len(self.coverage)))
        played = self.simulations.play([(policy, first) for policy in policies], purpose)
        rises = [futures.coverage - self.coverage[first] for futures in played]
        more = {}
        for index, own in enumerate(rises):
            needed = len(own) * (_margin(own.mean(axis=1), 0) / (self.tolerance / 4)) ** 2
            if numbers := range(len(own), min(math.ceil(needed), len(self.coverage))):
                more[index] = policies[index], numbers
        played = self.simulations.play(list(more.values()), f"{purpose}, refining")
        for (index, (_, numbers)), futures in zip(more.items(), played, strict=True):
            rises[index] = np.vstack([rises[index], futures.coverage - self.coverage[numbers]])
        return list(map(_gains, policies, rises))


def _gains(policy: ForecastPolicy, rises: Floats) -> Gains:
    waves = policy.scenario.waves[: rises.shape[1]]
    wanted = np.array([sum(wave.needs.values()) for wave in waves])
    flights, flight = (rises @ wanted).round(), int(not policy.is_certain)
    coverage = _estimate(rises.mean(axis=1), flight / max(int(wanted.sum()), 1), limit=1)
    return Gains(coverage, _estimate(flights, flight, limit=float(wanted.sum())))


def _estimate(values: Floats, flight: float, limit: float) -> MeanInterval:
    """Return the mean gain. No gain or loss can exceed the `limit`, so neither do the ends."""
    mean, margin = float(values.mean()), _margin(values, flight)
    return MeanInterval(mean, max(mean - margin, -limit), min(mean + margin, limit))


def _margin(values: Floats, flight: float) -> float:
    """Return half the width of the interval. A gain may be too rare to have shown at all."""
    count = len(values)
    variance = (values - values[0]).var(ddof=1) + _UNSEEN * flight**2 / count
    return float(stdtrit(count - 1, 0.975) * math.sqrt(variance / count))
