"""`lbbd`: Benders-MIP-T with a tighter master, quicker trades, minimal cuts and an incumbent."""

from functools import partial

import numpy as np

from ..flights import fly, simple_bound
from ..limits import Limits
from ..models.size import MAX_TERMS, assignment_terms
from ..models.strong import relax_capacity, strong_assignment
from ..outcome import Outcome, Plan
from ..problem import Integers, Problem
from ..rules import dispatch
from ..schedules import complete, earliest_waves, in_time_for, place_jobs
from ..uncrowded import assign_due_dates
from .loop import Verdict, decompose
from .trades import Trades


def solve_lbbd(problem: Problem, limits: Limits) -> Outcome:
    """Solve by decomposition. Whatever the limits, the outcome has a plan and a bound."""
    orders = dispatch(problem, limits), np.argsort(problem.work, kind="stable")
    plans = [_plan(problem, place_jobs(problem, order)) for order in orders]
    earliest, bound = earliest_waves(problem), simple_bound(problem)
    if (uncrowded := relax_capacity(problem, earliest, limits)) is not None:
        due = assign_due_dates(problem, uncrowded.repaired, np.lexsort((problem.work, earliest)))
        plans.append(_mend(problem, due, []))
        bound = int(uncrowded.flights.sum())
    outcome = Outcome(max(plans, key=lambda plan: plan.objective), bound, iterations=0)
    if (uncrowded is not None and outcome.proved) or assignment_terms(problem) > MAX_TERMS:
        return outcome
    _, master = strong_assignment(problem, earliest, uncrowded)
    check, mend = Trades(problem, limits).check, partial(_mend, problem)
    return decompose(master, check, limits, start=outcome, mend=mend)


def _mend(problem: Problem, due: Integers, verdicts: list[Verdict]) -> Plan:
    """Keep the trades' schedules that work, place the others greedily, and let some jobs slip."""
    starts = place_jobs(problem, np.lexsort((problem.work, due)))
    for trade, verdict in enumerate(verdicts):
        if verdict.starts is not None:
            starts[:, trade] = verdict.starts
    return _plan(problem, complete(problem, due, starts), np.where(due < problem.waves, due, 0))


def _plan(problem: Problem, starts: Integers, not_before: Integers | int = 0) -> Plan:
    due = np.maximum(in_time_for(problem, starts), not_before)
    return Plan(due, starts, fly(problem, problem.count_due(due)))
