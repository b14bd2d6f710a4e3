"""The check on a log's last quarter, with rates that were fitted to the first three alone."""

from typing import Any

import numpy as np
from scipy.stats import nbinom

from .failures import Failure
from .fleet import FittedFleet, Fleet
from .period import Period
from .rates import Floats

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
    foreseen = fleet.per_flight(before, fitted.flights * first.days) * fitted.flights * last.days
    groups = [("whole fleet", fitted.is_fitted)]
    if len(types := np.unique(fleet.types[fitted.is_fitted])) > 1:
        groups += [(f"type {fitted.scenario.types[kind]}", fleet.types == kind) for kind in types]
    if (size := int(fitted.is_fitted.sum())) >= _LEAST_FLEET:
        worst = np.argsort(-foreseen, kind="stable")[: size // 5]
        groups.append(("worst fifth", np.isin(np.arange(len(seen)), worst)))
    rows = [
        _comparison(name, foreseen[members].sum(), seen[members].sum(), first.days / period.days)
        for name, members in groups
    ]
    return {"since": str(last.first), "until": str(last.last), "groups": rows}


def _comparison(name: str, foreseen: float, seen: float, share: float) -> dict[str, Any]:
    """The range holds 95% of outcomes, given the chance in both parts of the log."""
    low, high = nbinom.interval(0.95, foreseen * share / (1 - share) + 0.5, share)
    values = {"foreseen": float(foreseen), "low": int(low), "high": int(high), "seen": int(seen)}
    return {"group": name} | values
