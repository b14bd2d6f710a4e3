"""The check on a log's last quarter, with rates that were fitted to the first three alone."""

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


def check_last_part(
    failures: list[Failure], period: Period, fleet: Fleet, fitted: FittedFleet
) -> dict[str, Any] | None:
    """Return the failures foreseen and seen in each group of aircraft, if the log has enough."""
    first, last = period.split()
    before, seen = (count_failures(failures, part, len(fleet.types)) for part in (first, last))
    if before.sum() < _LEAST_FAILURES:
        return None
    flown, ahead = (
        fitted.flights * part.days_in_service(fitted.scenario) for part in (first, last)
    )
    foreseen = fleet.per_flight(before, flown) * ahead
    # Nothing can be foreseen of a type that joined the fleet in the last part.
    is_checked = fitted.is_fitted & (np.bincount(fleet.types, flown)[fleet.types] > 0)
    groups = [("whole fleet", is_checked)]
    if len(types := np.unique(fleet.types[is_checked])) > 1:
        groups += [(f"type {fitted.scenario.types[kind]}", fleet.types == kind) for kind in types]
    if (size := int(is_checked.sum())) >= _LEAST_FLEET:
        worst = np.argsort(-foreseen, kind="stable")[: size // 5]
        groups.append(("worst fifth", np.isin(np.arange(len(seen)), worst)))
    rows = [
        _comparison(name, *(own[members].sum() for own in (foreseen, seen, flown, ahead)))
        for name, members in groups
        if flown[members].any()
    ]
    return {"since": str(last.first), "until": str(last.last), "groups": rows}


def _comparison(
    name: str, foreseen: float, seen: float, flown: float, ahead: float
) -> dict[str, Any]:
    """The range holds 95% of outcomes, given the chance in both parts of the log."""
    low, high = nbinom.interval(0.95, foreseen * flown / ahead + 0.5, flown / (flown + ahead))
    values = {"foreseen": float(foreseen), "low": int(low), "high": int(high), "seen": int(seen)}
    return {"group": name} | values
