"""The paper's four Benders variants."""

from functools import partial

import numpy as np

from ..backends.sat import UNPREPARED, SatModel
from ..backends.scip import ScipModel
from ..models.areas import bound_area_by_wave, bound_total_area
from ..models.assignment import Assignment
from ..models.cp import keep_capacity
from ..static.budget import Budget
from ..static.problem import Integers, Problem
from ..static.solution import Attempt
from .loop import Cut, Verdict, decompose

# The master is solved many times over, so what is slow to set up does not pay.
_SCIP_MASTER = {
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/aggregation/freq": -1,
}


def solve_benders(
    problem: Problem, budget: Budget, at_least: int = 0, *, mip: bool, tight: bool
) -> Attempt:
    """Solve with a MIP or CP master, and with the tight relaxation 22 or the plain one."""
    model = ScipModel(_SCIP_MASTER) if mip else SatModel(**UNPREPARED)
    running_until = (problem.duration * problem.running).max(axis=1, initial=0)
    master = Assignment(problem, model, problem.first_wave(running_until))
    (bound_area_by_wave if tight else bound_total_area)(master)
    if at_least:
        master.require(at_least)
    return decompose(master, partial(schedule_trade, problem, budget), budget)


def schedule_trade(problem: Problem, budget: Budget, trade: int, due: Integers) -> Verdict:
    """The sub-problem (27), on CP-SAT. Its cut names every job that is due in the trade."""
    jobs = np.flatnonzero(problem.waiting[:, trade] & (due < problem.waves))
    starts = np.zeros(problem.jobs, np.int64)
    if len(jobs) == 0:
        return Verdict(starts)
    infeasible = Verdict(cuts=(Cut(jobs, due[jobs]),))
    latest = problem.wave_start[due[jobs]] - problem.duration[jobs, trade]
    if (latest < 0).any():
        return infeasible
    model = SatModel(**UNPREPARED)
    start = model.integers(latest)
    keep_capacity(model, problem, trade, jobs, start)
    response = model.solve(budget)
    if response.values is None:
        return infeasible if response.finished else Verdict()
    starts[jobs] = response.values[start]
    return Verdict(starts)
