"""The best flights for given due dates, when waves overlap.

An aircraft in the air misses the checks of the waves that take off meanwhile, so it can pay to
keep one back for a longer wave, and filling each wave in turn is not always best.
"""

import numpy as np

from ..flights import TOLERANCE, expectation, fly
from ..limits import Limits
from ..problem import Integers, Problem
from ..solvers.sat import SatModel
from .size import MAX_TERMS


def improve_flights(problem: Problem, due: Integers, flights: Integers, limits: Limits) -> Integers:
    """Return the best Z that can be found within the limits, type by type, given a feasible one."""
    if problem.types * problem.waves**2 > MAX_TERMS:
        return flights
    repaired, best = problem.count_due(due), flights.copy()
    for aircraft_type in range(problem.types):
        if limits.reached:
            break
        model = SatModel()
        flown = model.integers(problem.needs[:, aircraft_type])
        base, gain, loss = expectation(problem, aircraft_type)
        supply = base + gain @ repaired[:, aircraft_type] + TOLERANCE
        for row, limit in zip(loss + np.eye(problem.waves), supply, strict=True):
            model.at_most_real(flown, row, limit)
        model.maximize(flown, np.ones_like(flown))
        values = model.solve(limits).values
        if values is not None and values.sum() > best[:, aircraft_type].sum():
            best[:, aircraft_type] = values
    return fly(problem, repaired, best)
