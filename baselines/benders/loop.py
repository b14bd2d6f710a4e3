"""The loop: the master gives due dates, and each trade schedules them or answers with cuts."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..models.assignment import Assignment
from ..static.budget import Budget
from ..static.problem import Integers
from ..static.solution import Attempt, Solution


class Cut(NamedTuple):
    """These jobs cannot all be ready by these waves."""

    jobs: Integers
    waves: Integers


class Verdict(NamedTuple):
    """A sub-problem's answer. With neither starts nor cuts, a limit stopped it."""

    starts: Integers | None = None  # (repairs,) 0 in other trades
    cuts: tuple[Cut, ...] = ()


Check = Callable[[list[int], Integers], Verdict]  # From a group of trades and the due dates
Mend = Callable[[Integers, list[Verdict]], Solution]  # From due dates that were not all met


def decompose(
    master: Assignment,
    check: Check,
    budget: Budget,
    *,
    start: Attempt | None = None,
    mend: Mend | None = None,
) -> Attempt:
    """Alternate between the master and the trades until a plan is proved or a limit is reached."""
    problem = master.problem
    attempt = start or Attempt(None, master.known_bound)
    iterations = 0
    while not budget.reached:
        iterations += 1
        began = perf_counter()
        response = master.model.solve(budget)
        attempt.bound = min(attempt.bound, master.bound(response))
        attempt.master_seconds += perf_counter() - began
        if response.values is None or (mend is None and not response.finished):
            break

        began = perf_counter()
        due = master.due(response.values)
        verdicts = [check(trades, due) for trades in problem.groups]
        starts = [verdict.starts for verdict in verdicts if verdict.starts is not None]
        if len(starts) == len(verdicts):
            attempt.offer(master.solution(response.values, np.sum(starts, axis=0)))
        elif mend is not None:
            attempt.offer(mend(due, verdicts))
        attempt.subproblem_seconds += perf_counter() - began

        cuts = [cut for verdict in verdicts for cut in verdict.cuts]
        if not cuts or attempt.proved:
            break
        for cut in cuts:  # Cut 23, or 26
            master.model.not_all(master.due_by[cut.jobs, cut.waves])
    attempt.iterations = iterations
    return attempt
