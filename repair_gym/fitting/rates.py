"""From counts of failures to each aircraft's failures for a flight, and from those to its rate."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, softmax

from ..arrays import Floats
from ..model import Checks
from ..model.limits import MAX_RATE

# How much the aircraft of one type may differ: their standard deviation over their mean.
_VARIATIONS = np.linspace(0.01, 2, 200)
_TYPICAL_VARIATION = 0.5  # The mean of its exponential prior, which matters only in a small fleet.


def shrunk(failures: Floats, flights: Floats, types: NDArray[np.intp]) -> Floats:
    """Return each aircraft's failures for a flight, drawn toward its type's.

    Counts are Poisson, and within a type their means are gamma-distributed. This is the posterior
    mean, over that distribution's shape too. It is scaled so that each type keeps its total.
    """
    totals = np.bincount(types, failures)
    expected = flights * (totals / np.bincount(types, flights))[types]
    shapes = 1 / _VARIATIONS[:, None] ** 2
    likelihood = (
        gammaln(failures + shapes)
        - gammaln(shapes)
        + shapes * np.log(shapes)
        - (failures + shapes) * np.log(expected + shapes)
    ).sum(axis=1)
    weights = softmax(likelihood - _VARIATIONS / _TYPICAL_VARIATION)
    relative = weights @ ((failures + shapes) / (expected + shapes))
    return relative * (totals / np.bincount(types, relative * flights))[types]


def failures_per_flight(rates: Floats, checks: Checks) -> Floats:
    """Return the failures for each flight flown, without wear or checks of parked aircraft.

    An aircraft is drawn until it passes, and so fails e^(pre × rate) − 1 times before each flight.
    """
    before = np.expm1(np.minimum(checks.pre_flight_factor * rates, 700))
    return before - np.expm1(-checks.post_flight_factor * rates)


def rates_for(per_flight: Floats, checks: Checks) -> Floats:
    """Return the rates at which `failures_per_flight` has these values, to four figures."""
    low, high = np.full(len(per_flight), 1e-15), np.full(len(per_flight), MAX_RATE)
    for _ in range(40):
        middle = np.sqrt(low * high)
        is_low = failures_per_flight(middle, checks) < per_flight
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.array([float(f"{rate:.4g}") for rate in high])


def steady_checks(checks: Checks, most_per_flight: float) -> Checks:
    """Return checks under which failures follow flights alone, as a log's average assumes.

    The log cannot tell a failure before a flight from one after it, so the factors stay, unless
    they cannot give so many failures.
    """
    pre, post = checks.pre_flight_factor, checks.post_flight_factor
    if not pre and (not post or most_per_flight > 0.9):
        pre, post = Checks().pre_flight_factor, post or Checks().post_flight_factor
    parked = checks.parked and not pre
    return Checks(pre_flight_factor=pre, post_flight_factor=post, wear_percent=0, parked=parked)
