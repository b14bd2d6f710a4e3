"""Each aircraft's failure rate, by empirical Bayes shrinkage in a gamma-Poisson model.

One aircraft has too few failures for its own average to be trusted. So its count is taken to be
Poisson, with a mean that is drawn from a gamma distribution around its type's mean. The estimate
is the posterior mean, which lies between the aircraft's own average and its type's, and is nearer
its own the more it flew. Each type keeps the total number of failures that the log has.

That gives failures per flight. `rates_for` turns them into the model's `failure_rate`. Unless a
docstring says otherwise, each array has shape (aircraft,).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, softmax

from ..arrays import Floats
from ..model import Checks
from ..model.limits import MAX_RATE

_LARGEST_EXPONENT = 700  # A float overflows a little above e to this power.
_BISECTIONS = 40
_MOST_AT_LANDING = 0.9  # Failures per flight. The check after a flight can never give more than 1.
# A grid of the coefficient of variation among one type's aircraft: standard deviation over mean.
_VARIATIONS = np.linspace(0.01, 2, 200)
_TYPICAL_VARIATION = 0.5  # The mean of its exponential prior, which matters only in a small fleet.


def shrink_to_type_mean(failures: Floats, flights: Floats, types: NDArray[np.intp]) -> Floats:
    """Return each aircraft's failures per flight, shrunk toward the mean of its type.

    `types` numbers the types from 0, and each must have a failure. The gamma distribution's shape
    is not known, so the result is averaged over its posterior on a grid.
    """
    type_failures = np.bincount(types, failures)
    expected = flights * (type_failures / np.bincount(types, flights))[types]
    shapes = 1 / _VARIATIONS[:, None] ** 2  # (grid, 1)
    # With the gamma integrated out, the counts are negative binomial. Constant terms are left out.
    log_likelihood = (
        gammaln(failures + shapes)
        - gammaln(shapes)
        + shapes * np.log(shapes)
        - (failures + shapes) * np.log(expected + shapes)
    ).sum(axis=1)
    posterior = softmax(log_likelihood - _VARIATIONS / _TYPICAL_VARIATION)  # (grid,)
    relative_rates = posterior @ ((failures + shapes) / (expected + shapes))
    return relative_rates * (type_failures / np.bincount(types, relative_rates * flights))[types]


def failures_per_flight(rates: Floats, checks: Checks) -> Floats:
    """Return the failures for each flight flown, without wear or checks of parked aircraft.

    An aircraft is drawn until it passes, and so fails e^(pre × rate) − 1 times before each flight.
    """
    before = np.expm1(np.minimum(checks.pre_flight_factor * rates, _LARGEST_EXPONENT))
    return before - np.expm1(-checks.post_flight_factor * rates)


def rates_for(per_flight: Floats, checks: Checks) -> Floats:
    """Return the rates at which `failures_per_flight` has these values, to four figures."""
    low, high = np.full(len(per_flight), 1e-15), np.full(len(per_flight), MAX_RATE)
    for _ in range(_BISECTIONS):  # On a logarithmic scale, since the rates may be of any size.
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
    if pre == 0 and (post == 0 or most_per_flight > _MOST_AT_LANDING):
        pre = Checks().pre_flight_factor
        if post == 0:
            post = Checks().post_flight_factor
    parked = checks.parked and pre == 0  # With a factor of 0, checking parked aircraft is harmless.
    return Checks(pre_flight_factor=pre, post_flight_factor=post, wear_percent=0, parked=parked)
