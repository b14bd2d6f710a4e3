"""`lbbd`: Benders-MIP-T with a tighter master, quicker trades, minimal cuts and an incumbent."""

from functools import partial

import numpy as np

from ..heuristics.dispatch import dispatch
from ..models.size import MAX_TERMS, assignment_terms
from ..models.strong import relax_capacity, strong_assignment
from ..static.budget import Budget
from ..static.flights import fly, simple_bound
from ..static.problem import Integers, Problem
from ..static.relaxation import assign_due_dates
from ..static.schedules import complete, earliest_waves, in_time_for, place_jobs
from ..static.solution import Attempt, Solution
from .loop import Verdict, decompose
from .trades import Trades


def solve_lbbd(problem: Problem, budget: Budget) -> Attempt:
    """Solve by decomposition. Whatever the budget, the attempt has a plan and a bound."""
    orders = dispatch(problem, budget), np.argsort(problem.work, kind="stable")
    plans = [_plan(problem, place_jobs(problem, order)) for order in orders]
    earliest, bound = earliest_waves(problem), simple_bound(problem)
    if (relaxation := relax_capacity(problem, earliest, budget)) is not None:
        due = assign_due_dates(problem, relaxation.repaired, np.lexsort((problem.work, earliest)))
        plans.append(_mend(problem, due, []))
        bound = int(relaxation.flights.sum())
    attempt = Attempt(max(plans, key=lambda plan: plan.objective), bound, iterations=0)
    if (relaxation is not None and attempt.proved) or assignment_terms(problem) > MAX_TERMS:
        return attempt
    _, master = strong_assignment(problem, earliest, relaxation)
    check, mend = Trades(problem, budget).check, partial(_mend, problem)
    return decompose(master, check, budget, start=attempt, mend=mend)


def _mend(problem: Problem, due: Integers, verdicts: list[Verdict]) -> Solution:
    """Keep the trades' schedules that work, place the others greedily, and let some jobs slip."""
    starts = place_jobs(problem, np.lexsort((problem.work, due)))
    for trade, verdict in enumerate(verdicts):
        if verdict.starts is not None:
            starts[:, trade] = verdict.starts
    return _plan(problem, complete(problem, due, starts), np.where(due < problem.waves, due, 0))


def _plan(problem: Problem, starts: Integers, not_before: Integers | int = 0) -> Solution:
    due = np.maximum(in_time_for(problem, starts), not_before)
    return Solution(due, starts, fly(problem, problem.count_due(due)))
