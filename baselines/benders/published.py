"""The paper's four Benders variants: Benders-MIP, Benders-MIP-T, Benders-CP and Benders-CP-T."""

from functools import partial

from ..backends.sat import NO_PRESOLVE, SatModel
from ..backends.scip import ScipModel
from ..models.areas import add_interval_relaxation, add_total_area_relaxation
from ..models.assignment import Assignment
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import running_waves
from ..static.solution import Attempt
from .cp_subproblem import solve_cp_subproblem
from .loop import run_benders_loop

# The master is solved many times over, so what is slow to set up does not pay.
_SCIP_MASTER = {
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/aggregation/freq": -1,
}


def solve_benders(
    problem: Problem, budget: Budget, at_least: int = 0, *, mip: bool, tight: bool
) -> Attempt:
    """Solve with a MIP or CP master, and with the tight relaxation (22) or the plain one (20, 24).

    `at_least` is a hybrid's lower bound on the objective.
    """
    model = ScipModel(_SCIP_MASTER) if mip else SatModel(**NO_PRESOLVE)
    master = Assignment(problem, model, running_waves(problem))
    if tight:
        add_interval_relaxation(master)
    else:
        add_total_area_relaxation(master)
    if at_least > 0:
        master.require(at_least)
    attempt = Attempt(master.known_bound)
    run_benders_loop(
        master, problem.groups, partial(solve_cp_subproblem, problem, budget), budget, attempt
    )
    return attempt
