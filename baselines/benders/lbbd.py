"""`lbbd`: Benders-MIP-T with a tighter master, quicker trades, minimal cuts and an incumbent."""

from functools import partial

import numpy as np

from ..flights import fly, simple_bound
from ..limits import Limits
from ..models.areas import bound_scaled_areas
from ..models.size import ModelTooLargeError
from ..models.tables import tabulated_if_small
from ..outcome import Outcome, Plan
from ..problem import Integers, Problem
from ..rules import dispatch
from ..schedules import complete, earliest_waves, in_time_for, place_jobs
from ..solvers.sat import TIGHT, SatModel
from .loop import Verdict, decompose
from .trades import Trades


def solve_lbbd(problem: Problem, limits: Limits) -> Outcome:
    """Solve by decomposition. Whatever the limits, the outcome has a plan and a bound."""
    orders = dispatch(problem, limits), np.argsort(problem.work, kind="stable")
    plans = [_plan(problem, place_jobs(problem, order)) for order in orders]
    incumbent = max(plans, key=lambda plan: plan.objective)
    try:
        master = tabulated_if_small(problem, SatModel(**TIGHT), earliest_waves(problem))
    except ModelTooLargeError:
        return Outcome(incumbent, simple_bound(problem), iterations=0)
    bound_scaled_areas(master)
    check = Trades(problem, limits).check
    return decompose(master, check, limits, incumbent=incumbent, mend=partial(_mend, problem))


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
