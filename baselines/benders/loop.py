"""The classical loop of logic-based Benders decomposition (Hooker and Ottosson, 2003).

Each iteration solves the master problem, has every subproblem check its due dates, and adds the
cuts of those that are infeasible. The master is a relaxation, so its optimum is an upper bound,
and its first optimal solution that all subproblems accept is optimal.
"""

from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from ..models.assignment import Assignment
from ..static.budget import Budget
from ..static.solution import Attempt, Cut, Solution


class SubproblemResult(NamedTuple):
    """Starts if the subproblem is feasible, cuts if it is not, and neither if it is undecided."""

    starts: Integers | None = None  # (repairs,) 0 for the repairs of other trades
    cuts: tuple[Cut, ...] = ()

    @property
    def is_decided(self) -> bool:
        return self.starts is not None or bool(self.cuts)


# Solves the subproblem of a group of trades, for the due dates of all jobs.
CheckSubproblem = Callable[[list[int], Integers], SubproblemResult]
# A primal heuristic: derives a feasible solution from due dates that were not all met.
MakeFeasible = Callable[[Integers, list[SubproblemResult]], Solution]
# Adds to the master a cut that a group of trades has given.
AddCut = Callable[[Assignment, Cut, list[int]], None]


def add_no_good_cut(master: Assignment, cut: Cut, trades: list[int]) -> None:
    """Add cut 23 (MIP) or 26 (CP): at least one of the cut's jobs must get a later due date."""
    master.model.not_all(master.due_by[cut.jobs, cut.waves])


def run_benders_loop(
    master: Assignment,
    groups: list[list[int]],
    check: CheckSubproblem,
    budget: Budget,
    attempt: Attempt,
    *,
    make_feasible: MakeFeasible | None = None,
    add_cut: AddCut = add_no_good_cut,
) -> None:
    """Iterate until the incumbent is proved optimal or a limit is reached.

    Each of the `groups` of trades is one subproblem. Without `make_feasible` this is the paper's
    algorithm, which has no incumbent until it has the optimum.
    """
    attempt.master = master.model.name
    if attempt.iterations is None:
        attempt.iterations = 0
    while not budget.reached:
        attempt.iterations += 1

        began = perf_counter()
        response = master.model.solve(budget)
        attempt.tighten_bound(master.bound(response), "master")
        attempt.master_seconds += perf_counter() - began
        if response.values is None:
            return
        if make_feasible is None and not response.finished:
            return  # The paper's algorithm checks only optimal solutions of the master.

        began = perf_counter()
        due = master.due(response.values)
        results = [check(trades, due) for trades in groups]
        starts = combined_starts(results)
        if starts is not None:
            attempt.offer(master.solution(response.values, starts), "master")
        elif make_feasible is not None:
            attempt.offer(make_feasible(due, results), "mending")
        attempt.subproblem_seconds += perf_counter() - began

        cuts = list_cuts(groups, results)
        if not cuts or attempt.proved:
            return
        for cut, trades in cuts:
            attempt.record_cut(cut, trades)
            add_cut(master, cut, trades)


def combined_starts(results: list[SubproblemResult]) -> Integers | None:
    """Return the starts in all trades, or None unless every subproblem is feasible."""
    starts = [result.starts for result in results if result.starts is not None]
    if len(starts) < len(results):
        return None
    return np.sum(starts, axis=0)


def list_cuts(
    groups: list[list[int]], results: list[SubproblemResult]
) -> list[tuple[Cut, list[int]]]:
    """Return each cut with the group of trades that gave it."""
    pairs = zip(groups, results, strict=True)
    return [(cut, trades) for trades, result in pairs for cut in result.cuts]
