"""The strongest formulation of due dates and flights for CP-SAT, which `cp` and `lbbd` share.

Over a few waves that is the table of flights. Over many, it is the paper's constraints, with the
optimum without capacity as a bound on each type's flights.
"""

import numpy as np

from repair_gym.arrays import Integers

from ..backends.sat import FULL_LP, NO_PRESOLVE, SatModel
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.relaxation import Relaxation, solve_relaxation
from .areas import add_dual_feasible_relaxation
from .assignment import Assignment, ValuedAssignment
from .flight_table import TabulatedAssignment, can_tabulate

_MOST_WORK = 10.0


def relax_capacity(problem: Problem, earliest: Integers, budget: Budget) -> Relaxation | None:
    """Return the optimum without capacity, unless tables will say more or it cannot be had."""
    if problem.values is not None or problem.waves_overlap or can_tabulate(problem, earliest):
        return None
    with budget.half(_MOST_WORK) as part:
        return solve_relaxation(problem, earliest, part)


def strong_assignment(
    problem: Problem, earliest: Integers, relaxation: Relaxation | None
) -> tuple[SatModel, Assignment]:
    """Return a model with constraints 1 to 7, and valid inequalities for the trades' capacity."""
    assignment: Assignment
    if problem.values is not None:
        model = SatModel(**FULL_LP)
        assignment = ValuedAssignment(problem, model, earliest)
    elif can_tabulate(problem, earliest):
        model = SatModel(**FULL_LP)
        assignment = TabulatedAssignment(problem, model, earliest)
    else:
        model = SatModel(**NO_PRESOLVE)
        assignment = Assignment(problem, model, earliest)
    add_dual_feasible_relaxation(assignment)
    if relaxation is not None and assignment.flown is not None:
        assignment.known_bound = int(relaxation.flights.sum())
        for flown, most in zip(assignment.flown.T, relaxation.flights.sum(axis=0), strict=True):
            model.at_most(flown, np.ones_like(flown), most)
    return model, assignment


def repairs_without_capacity(
    problem: Problem, earliest: Integers, budget: Budget
) -> Integers | None:
    """Return U for the most flights, then the fewest repairs, then the latest."""
    model = SatModel()
    assignment = Assignment(problem, model, earliest)
    # The weights make the objective lexicographic. The last column says that a job is repaired.
    cost = np.ones(assignment.due_by.shape, np.int64)
    cost[:, -1] = cost.size + 1
    model.maximize(
        np.concatenate([assignment.terms, assignment.due_by.ravel()]),
        np.concatenate([assignment.weights * (cost.sum() + 1), -cost.ravel()]),
    )
    values = model.solve(budget).values
    return None if values is None else problem.count_due(assignment.due(values))
