"""The loop: the master gives due dates, and each trade schedules them or answers with cuts."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..limits import Limits
from ..models.assignment import Assignment
from ..outcome import Outcome, Plan
from ..problem import Integers


class Cut(NamedTuple):
    """These jobs cannot all be ready by these waves."""

    jobs: Integers
    waves: Integers


class Verdict(NamedTuple):
    """A trade's answer. With neither starts nor cuts, a limit stopped it."""

    starts: Integers | None = None  # (jobs,)
    cuts: tuple[Cut, ...] = ()


Check = Callable[[int, Integers], Verdict]  # From a trade and the due dates
Mend = Callable[[Integers, list[Verdict]], Plan]  # From due dates that were not all met


def decompose(
    master: Assignment,
    check: Check,
    limits: Limits,
    *,
    start: Outcome | None = None,
    mend: Mend | None = None,
) -> Outcome:
    """Alternate between the master and the trades until a plan is proved or a limit is reached."""
    problem = master.problem
    outcome = start or Outcome(None, master.known_bound)
    iterations = 0
    while not limits.reached:
        iterations += 1
        began = perf_counter()
        answer = master.model.solve(limits)
        outcome.bound = min(outcome.bound, master.bound(answer))
        outcome.master_seconds += perf_counter() - began
        if answer.values is None or (mend is None and not answer.finished):
            break

        began = perf_counter()
        due = master.due(answer.values)
        verdicts = [check(trade, due) for trade in range(problem.trades)]
        starts = [verdict.starts for verdict in verdicts if verdict.starts is not None]
        if len(starts) == problem.trades:
            _keep_better(outcome, Plan(due, np.column_stack(starts), master.flights(answer.values)))
        elif mend is not None:
            _keep_better(outcome, mend(due, verdicts))
        outcome.subproblem_seconds += perf_counter() - began

        cuts = [cut for verdict in verdicts for cut in verdict.cuts]
        if not cuts or outcome.proved:
            break
        for cut in cuts:  # Cut 23, or 26
            master.model.not_all(master.due_by[cut.jobs, cut.waves])
    outcome.iterations = iterations
    return outcome


def _keep_better(outcome: Outcome, plan: Plan) -> None:
    if outcome.plan is None or plan.objective >= outcome.plan.objective:
        outcome.plan = plan
