"""The global, time-indexed MIP (the paper's Figure 3), with a binary variable for each start."""

import numpy as np

from repair_gym.arrays import Integers

from ..backends.scip import ScipModel
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import earliest_waves, free_crew
from ..static.solution import Attempt
from .assignment import Assignment
from .size import check_size

# On this model SCIP's presolving and cuts cost more than they give.
SETTINGS = {"presolving/maxrounds": 0, "separating/maxroundsroot": 0, "separating/maxrounds": 0}


def build_mip(
    problem: Problem, model: ScipModel, at_least: int = 0
) -> tuple[Assignment, dict[int, Integers]]:
    """Fill in a model. Return its assignment, and each waiting repair's variables by start."""
    earliest = earliest_waves(problem)
    possible = ~problem.running & (earliest[problem.job] < problem.waves)
    choices = np.where(possible, problem.wave_start[-1] - problem.duration + 1, 0)
    terms = (choices.astype(float) * (problem.duration + problem.waves)).sum()
    check_size("The time-indexed MIP", int(terms), "or a coarser unit of time")
    assignment = Assignment(problem, model, earliest)
    if at_least > 0:
        assignment.require(at_least)
    starts_at = {}
    for repair in np.flatnonzero(possible).tolist():
        model.describe("start", "time", job=problem.job[repair], trade=problem.trade[repair])
        starts_at[repair] = model.integers(np.ones(choices[repair]))
    for repair, variables in starts_at.items():
        _add_due_date_constraints(assignment, repair, variables)
    for trade in range(problem.trades):
        repairs = np.flatnonzero(possible & (problem.trade == trade)).tolist()
        _add_capacity_constraints(
            assignment, trade, {repair: starts_at[repair] for repair in repairs}
        )
    return assignment, starts_at


def solve_mip(problem: Problem, budget: Budget, at_least: int = 0) -> Attempt:
    """Solve with SCIP, for an objective of `at_least` or more."""
    model = ScipModel(SETTINGS)
    assignment, starts_at = build_mip(problem, model, at_least)
    attempt = Attempt(assignment.known_bound)
    response = model.solve(budget)
    if (values := response.values) is not None:
        starts = np.zeros_like(problem.duration)
        for repair, variables in starts_at.items():
            starts[repair] = values[variables].argmax()
        attempt.offer(assignment.solution(values, starts), "mip")
    attempt.tighten_bound(assignment.bound(response), "mip")
    return attempt


def _add_due_date_constraints(assignment: Assignment, repair: int, starts_at: Integers) -> None:
    """Add constraints 8 and 9 for one repair. A job without a due date gets no start."""
    problem, model, job = assignment.problem, assignment.model, assignment.problem.job[repair]
    due_by, trade = assignment.due_by[job], problem.trade[repair]
    model.describe("starts_once", job=job, trade=trade)
    model.equal([due_by[-1], *starts_at], [1] + [-1] * len(starts_at), 0)
    for wave in np.flatnonzero(assignment.allowed[job, :-1]).tolist():
        in_time = starts_at[: problem.wave_start[wave] - problem.duration[repair] + 1]
        model.describe("in_time", job=job, trade=trade, wave=wave)
        model.at_most([due_by[wave], *in_time], [1] + [-1] * len(in_time), 0)


def _add_capacity_constraints(
    assignment: Assignment, trade: int, starts_at: dict[int, Integers]
) -> None:
    """Add constraint 10. Use of crew rises only when a repair starts, so later times need no
    row.
    """
    problem = assignment.problem
    times, free = free_crew(problem, trade)
    crews = problem.crew[list(starts_at)]
    for time in range(max(map(len, starts_at.values()), default=0)):
        at_work = [
            variables[max(time - problem.duration[repair] + 1, 0) : time + 1]
            for repair, variables in starts_at.items()
        ]
        limit = free[np.searchsorted(times, time, side="right") - 1]
        coefficients = crews.repeat([len(variables) for variables in at_work])
        assignment.model.describe("crew", trade=trade, time=time)
        assignment.model.at_most(np.concatenate(at_work), coefficients, limit)
