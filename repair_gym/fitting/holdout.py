"""A hold-out check: rates that are fitted to a log's first three quarters predict its last quarter.

The predicted and the observed failures are compared for the whole fleet, for each type, and for
the fifth of the aircraft that are predicted to fail most. That last group shows whether the
differences between aircraft are real.
"""

from typing import Any

import numpy as np
from scipy.stats import nbinom

from ..arrays import Floats
from .failures import Failure
from .fleet import FittedFleet, Fleet
from .period import Period

_LEAST_FAILURES = 10  # In the first part.
_LEAST_FLEET = 10  # For a check of the worst fifth.


def count_failures(failures: list[Failure], period: Period, aircraft: int) -> Floats:
    """Return each aircraft's number of failures in a period."""
    own = [failure.aircraft for failure in failures if period.holds(failure.opened)]
    return np.bincount(own, minlength=aircraft).astype(float)


def hold_out_check(
    failures: list[Failure], period: Period, fleet: Fleet, fitted: FittedFleet
) -> dict[str, Any] | None:
    """Return the predicted and observed failures of each group, or None if the log has too few."""
    training, held_out = period.split()
    training_failures = count_failures(failures, training, len(fleet.types))
    observed = count_failures(failures, held_out, len(fleet.types))
    if training_failures.sum() < _LEAST_FAILURES:
        return None
    training_flights = fitted.flights * training.days_in_service(fitted.scenario)
    held_out_flights = fitted.flights * held_out.days_in_service(fitted.scenario)
    predicted = fleet.per_flight(training_failures, training_flights) * held_out_flights

    # Nothing can be predicted of a type that joined the fleet in the held-out part.
    type_has_flown = np.bincount(fleet.types, training_flights)[fleet.types] > 0
    is_checked = fitted.is_fitted & type_has_flown
    groups = [("whole fleet", is_checked)]
    if len(types := np.unique(fleet.types[is_checked])) > 1:
        groups += [(f"type {fitted.scenario.types[kind]}", fleet.types == kind) for kind in types]
    if (size := int(is_checked.sum())) >= _LEAST_FLEET:
        worst = np.argsort(-predicted, kind="stable")[: size // 5]
        groups.append(("worst fifth", np.isin(np.arange(len(observed)), worst)))
    columns = (predicted, observed, training_flights, held_out_flights)
    rows = [
        _comparison(name, *(column[members].sum() for column in columns))
        for name, members in groups
        if training_flights[members].any()
    ]
    return {"since": str(held_out.first), "until": str(held_out.last), "groups": rows}


def _comparison(
    name: str, predicted: float, observed: float, training_flights: float, held_out_flights: float
) -> dict[str, Any]:
    """Return a group's row of the check, with a 95% prediction interval.

    The interval allows for chance in both parts of the log. It is that of a Poisson count whose
    rate has Jeffreys' prior, which adds half a failure and gives a negative binomial distribution.
    """
    training_failures = predicted * training_flights / held_out_flights
    training_share = training_flights / (training_flights + held_out_flights)
    low, high = nbinom.interval(0.95, training_failures + 0.5, training_share)
    return {
        "group": name,
        "foreseen": float(predicted),
        "low": int(low),
        "high": int(high),
        "seen": int(observed),
    }
