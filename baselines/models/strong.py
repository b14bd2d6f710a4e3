"""Due dates and flights in the form that CP-SAT solves fastest, for `cp` and `lbbd`."""

import numpy as np

from ..limits import Limits
from ..problem import Integers, Problem
from ..solvers.sat import TIGHT, UNPREPARED, SatModel
from ..uncrowded import Uncrowded, solve_uncrowded
from .areas import bound_scaled_areas
from .assignment import Assignment
from .tables import TabulatedAssignment, can_tabulate

_MOST_WORK = 10.0


def relax_capacity(problem: Problem, earliest: Integers, limits: Limits) -> Uncrowded | None:
    """Return the optimum without capacity, unless tables will say more or it cannot be had."""
    if can_tabulate(problem, earliest):
        return None
    with limits.half(_MOST_WORK) as part:
        return solve_uncrowded(problem, earliest, part)


def strong_assignment(
    problem: Problem, earliest: Integers, uncrowded: Uncrowded | None
) -> tuple[SatModel, Assignment]:
    """Return a model with constraints 1 to 7, and bounds that any schedule keeps."""
    is_small = can_tabulate(problem, earliest)
    model = SatModel(**TIGHT) if is_small else SatModel(**UNPREPARED)
    assignment = (TabulatedAssignment if is_small else Assignment)(problem, model, earliest)
    bound_scaled_areas(assignment)
    if uncrowded is not None:
        assignment.known_bound = int(uncrowded.flights.sum())
        for flown, most in zip(assignment.flown.T, uncrowded.flights, strict=True):
            model.at_most(flown, np.ones_like(flown), most)
    return model, assignment
