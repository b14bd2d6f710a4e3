"""The loop: the master gives due dates, and each trade schedules them or answers with cuts."""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.assignment import Assignment
from ..static.budget import Budget
from ..static.solution import Attempt, Cut, Solution


class Verdict(NamedTuple):
    """A sub-problem's answer. With neither starts nor cuts, a limit stopped it."""

    starts: Integers | None = None  # (repairs,) 0 in other trades
    cuts: tuple[Cut, ...] = ()


Check = Callable[[list[int], Integers], Verdict]  # From a group of trades and the due dates
Mend = Callable[[Integers, list[Verdict]], Solution]  # From due dates that were not all met
Forbid = Callable[[Assignment, Cut, list[int]], None]  # Adds the cut of a group of trades


def forbid(master: Assignment, cut: Cut, trades: list[int]) -> None:
    """Cut 23, or 26."""
    master.model.not_all(master.due_by[cut.jobs, cut.waves])


def decompose(
    master: Assignment,
    groups: list[list[int]],
    check: Check,
    budget: Budget,
    attempt: Attempt,
    *,
    mend: Mend | None = None,
    add_cut: Forbid = forbid,
) -> None:
    """Alternate between the master and the trades until a plan is proved or a limit is reached."""
    attempt.master, attempt.iterations = master.model.name, attempt.iterations or 0
    while not budget.reached:
        attempt.iterations += 1
        began = perf_counter()
        response = master.model.solve(budget)
        attempt.tighten(master.bound(response), "master")
        attempt.master_seconds += perf_counter() - began
        if response.values is None or (mend is None and not response.finished):
            break

        began = perf_counter()
        due = master.due(response.values)
        verdicts = [check(trades, due) for trades in groups]
        if (starts := all_starts(verdicts)) is not None:
            attempt.offer(master.solution(response.values, starts), "master")
        elif mend is not None:
            attempt.offer(mend(due, verdicts), "mending")
        attempt.subproblem_seconds += perf_counter() - began

        cuts = list_cuts(groups, verdicts)
        if not cuts or attempt.proved:
            break
        for cut, trades in cuts:
            attempt.note_cut(cut, trades)
            add_cut(master, cut, trades)


def all_starts(verdicts: list[Verdict]) -> Integers | None:
    """Return the starts in all trades, if each has met the due dates."""
    starts = [verdict.starts for verdict in verdicts if verdict.starts is not None]
    return np.sum(starts, axis=0) if len(starts) == len(verdicts) else None


def list_cuts(groups: list[list[int]], verdicts: list[Verdict]) -> list[tuple[Cut, list[int]]]:
    """Return each cut with the trades that gave it."""
    answers = zip(groups, verdicts, strict=True)
    return [(cut, trades) for trades, verdict in answers for cut in verdict.cuts]
