"""What the rules need a solver for when waves overlap.

An aircraft in the air misses the checks of the waves that take off meanwhile, so it can pay to
keep one back for a longer wave, and filling each wave in turn is not always best.
"""

import numpy as np

from ..backends.sat import SatModel
from ..static.budget import Budget
from ..static.flights import TOLERANCE, expectation, fly
from ..static.problem import Integers, Problem
from .assignment import Assignment
from .size import MAX_TERMS


def improve_flights(problem: Problem, due: Integers, flights: Integers, budget: Budget) -> Integers:
    """Return the best Z that can be found within the budget, type by type, given a feasible one."""
    if problem.types * problem.waves**2 > MAX_TERMS:
        return flights
    repaired, best = problem.count_due(due), flights.copy()
    for aircraft_type in range(problem.types):
        if budget.reached:
            break
        model = SatModel()
        flown = model.integers(problem.needs[:, aircraft_type])
        base, gain, loss = expectation(problem, aircraft_type)
        supply = base + gain @ repaired[:, aircraft_type] + TOLERANCE
        for row, limit in zip(loss + np.eye(problem.waves), supply, strict=True):
            model.at_most_real(flown, row, limit)
        model.maximize(flown, np.ones_like(flown))
        values = model.solve(budget).values
        if values is not None and values.sum() > best[:, aircraft_type].sum():
            best[:, aircraft_type] = values
    return fly(problem, repaired, best)


def repairs_without_capacity(
    problem: Problem, earliest: Integers, budget: Budget
) -> Integers | None:
    """Return U for the most flights, then the fewest repairs, then the latest."""
    model = SatModel()
    assignment = Assignment(problem, model, earliest)
    cost = np.ones(assignment.due_by.shape, np.int64)
    cost[:, -1] = cost.size + 1
    model.maximize(
        np.concatenate([assignment.terms, assignment.due_by.ravel()]),
        np.concatenate([assignment.weights * (cost.sum() + 1), -cost.ravel()]),
    )
    values = model.solve(budget).values
    return None if values is None else problem.count_due(assignment.due(values))
