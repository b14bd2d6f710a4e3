"""The paper's four Benders variants."""

from functools import partial

import numpy as np

from ..limits import Limits
from ..models.areas import bound_area_by_wave, bound_total_area
from ..models.assignment import Assignment
from ..models.cp import keep_capacity
from ..outcome import Outcome
from ..problem import Integers, Problem
from ..solvers.sat import UNPREPARED, SatModel
from ..solvers.scip import ScipModel
from .loop import Cut, Verdict, decompose

# The master is solved many times over, so what is slow to set up does not pay.
_SCIP_MASTER = {
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "separating/aggregation/freq": -1,
}


def solve_benders(
    problem: Problem, limits: Limits, at_least: int = 0, *, mip: bool, tight: bool
) -> Outcome:
    """Solve with a MIP or CP master, and with the tight relaxation 22 or the plain one."""
    model = ScipModel(_SCIP_MASTER) if mip else SatModel(**UNPREPARED)
    running_until = (problem.duration * problem.running).max(axis=1, initial=0)
    master = Assignment(problem, model, problem.first_wave(running_until))
    (bound_area_by_wave if tight else bound_total_area)(master)
    if at_least:
        master.require(at_least)
    return decompose(master, partial(schedule_trade, problem, limits), limits)


def schedule_trade(problem: Problem, limits: Limits, trade: int, due: Integers) -> Verdict:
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
    answer = model.solve(limits)
    if answer.values is None:
        return infeasible if answer.finished else Verdict()
    starts[jobs] = answer.values[start]
    return Verdict(starts)
