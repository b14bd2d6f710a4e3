"""The global CP model (the paper's Figure 4)."""

import numpy as np

from ..backends.sat import SatModel
from ..static.budget import Budget
from ..static.problem import Integers, Problem
from ..static.schedules import earliest_waves
from ..static.solution import Attempt, Solution
from .assignment import Assignment
from .size import assignment_terms, check_size
from .strong import relax_capacity, strong_assignment


def solve_cp(problem: Problem, budget: Budget) -> Attempt:
    """Solve with CP-SAT. The bounds that are added are implied, and shorten the proofs."""
    check_size("The CP model", assignment_terms(problem))
    problem, unit = problem.in_coarsest_unit()
    earliest = earliest_waves(problem)
    relaxation = relax_capacity(problem, earliest, budget)
    model, assignment = strong_assignment(problem, earliest, relaxation)
    possible = problem.waiting & assignment.allowed[:, -1:]
    start = np.zeros_like(problem.duration)
    start[possible] = model.integers(problem.wave_start[-1] - problem.duration[possible])
    for trade in range(problem.trades):
        jobs = np.flatnonzero(possible[:, trade])
        _meet_due_dates(model, assignment, trade, jobs, start[jobs, trade])
        present = assignment.due_by[jobs, -1]
        keep_capacity(model, problem, trade, jobs, start[jobs, trade], present)
    response = model.solve(budget)
    if (values := response.values) is None:
        return Attempt(None, assignment.bound(response))
    starts = np.where(possible, values[start] * unit, 0)
    plan = Solution(assignment.due(values), starts, assignment.flights(values))
    return Attempt(plan, assignment.bound(response))


def keep_capacity(
    model: SatModel,
    problem: Problem,
    trade: int,
    jobs: Integers,
    start: Integers,
    present: Integers | None = None,
) -> None:
    """Constraint 16, over some jobs' repairs and those that are running."""
    running, duration = problem.under_way(trade), problem.duration[:, trade]
    intervals = [model.interval(None, duration[job]) for job in running]
    for index, job in enumerate(jobs):
        is_present = None if present is None else int(present[index])
        intervals.append(model.interval(start[index], duration[job], is_present))
    crews = problem.crew[np.concatenate([running, jobs]), trade]
    model.cumulative(intervals, crews, problem.capacity[trade])


def _meet_due_dates(
    model: SatModel, assignment: Assignment, trade: int, jobs: Integers, start: Integers
) -> None:
    """Constraint 17. The last wave's is in the domain of the starts."""
    problem = assignment.problem
    for index, wave in np.argwhere(assignment.allowed[jobs, :-1]):
        latest = problem.wave_start[wave] - problem.duration[jobs[index], trade]
        model.at_most_if(assignment.due_by[jobs[index], wave], start[index], latest)
