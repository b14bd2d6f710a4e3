"""The paper's subproblem (27) on CP-SAT, for one trade or for several that precedences couple."""

import numpy as np

from repair_gym.arrays import Integers

from ..backends.sat import NO_PRESOLVE, SatModel
from ..models.starts import (
    add_backlog_precedences,
    add_cumulative_constraint,
    add_precedences,
    add_start_variables,
)
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.solution import Cut
from .loop import SubproblemResult


def due_repairs(problem: Problem, trades: list[int], due: Integers) -> Integers:
    """Return the waiting repairs that some trades have of the jobs with a due date."""
    is_here = np.zeros(problem.trades, bool)
    is_here[trades] = True
    is_due = due[problem.job] < problem.waves
    return np.flatnonzero(is_here[problem.trade] & ~problem.running & is_due)


def latest_starts(problem: Problem, repairs: Integers, due: Integers) -> Integers:
    """Return the last starts from which some repairs end by their due dates."""
    deadline = problem.deadline[problem.trade[repairs], due[problem.job[repairs]]]
    return deadline - problem.duration[repairs]


def solve_cp_subproblem(
    problem: Problem, budget: Budget, trades: list[int], due: Integers
) -> SubproblemResult:
    """Meet the due dates, or return the no-good cut that names every job due in these trades."""
    repairs = due_repairs(problem, trades, due)
    starts = np.zeros_like(problem.duration)
    if len(repairs) == 0:
        return SubproblemResult(starts)
    jobs = np.unique(problem.job[repairs])
    infeasible = SubproblemResult(cuts=(Cut(jobs, due[jobs]),))
    model = SatModel(**NO_PRESOLVE)
    start = add_start_variables(model, problem, repairs, latest_starts(problem, repairs, due))
    if start is None:
        return infeasible
    for trade in trades:
        add_cumulative_constraint(model, problem, trade, start)
    add_backlog_precedences(model, problem, start)
    add_precedences(model, problem, start)
    response = model.solve(budget)
    if response.values is None:
        return infeasible if response.finished else SubproblemResult()
    starts[repairs] = response.values[start[repairs]]
    return SubproblemResult(starts)
