"""The sub-problem (27) on CP-SAT, for one trade or for several that an order ties together."""

import numpy as np

from repair_gym.arrays import Integers

from ..backends.sat import UNPREPARED, SatModel
from ..models.starts import add_starts, keep_capacity, keep_order, keep_turns
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.solution import Cut
from .loop import Verdict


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


def schedule_group(problem: Problem, budget: Budget, trades: list[int], due: Integers) -> Verdict:
    """Meet the due dates, or return a cut that names every job that is due in these trades."""
    repairs, starts = due_repairs(problem, trades, due), np.zeros_like(problem.duration)
    if len(repairs) == 0:
        return Verdict(starts)
    jobs = np.unique(problem.job[repairs])
    infeasible = Verdict(cuts=(Cut(jobs, due[jobs]),))
    model = SatModel(**UNPREPARED)
    start = add_starts(model, problem, repairs, latest_starts(problem, repairs, due))
    if start is None:
        return infeasible
    for trade in trades:
        keep_capacity(model, problem, trade, start)
    keep_turns(model, problem, start)
    keep_order(model, problem, start)
    response = model.solve(budget)
    if response.values is None:
        return infeasible if response.finished else Verdict()
    starts[repairs] = response.values[start[repairs]]
    return Verdict(starts)
