"""`lbbd`: Benders-MIP-T with a tighter master, quicker trades, minimal cuts and an incumbent."""

from functools import partial

import numpy as np

from ..heuristics.greedy import greedy_solution
from ..models.size import MAX_TERMS, assignment_terms
from ..models.starts import handover_terms
from ..models.strong import relax_capacity, strong_assignment
from ..static.budget import Budget
from ..static.flights import simple_bound
from ..static.problem import Integers, Problem
from ..static.relaxation import assign_due_dates
from ..static.schedules import complete, cost, earliest_waves, place_jobs
from ..static.solution import Attempt, Solution, solution_from_starts
from .branching import Queue, search
from .checking import BranchAndCheck
from .loop import Verdict, decompose
from .patterns import Patterns, list_patterns
from .trades import Trades
from .tree import Tree


def solve_lbbd(problem: Problem, budget: Budget) -> Attempt:
    """Solve by decomposition. Whatever the budget, the attempt has a solution and a bound."""
    solutions = [greedy_solution(problem, budget)]
    earliest, bound = earliest_waves(problem), simple_bound(problem)
    if (relaxation := relax_capacity(problem, earliest, budget)) is not None:
        due = assign_due_dates(problem, relaxation.repaired, np.lexsort((problem.work, earliest)))
        solutions.append(_mend(problem, due, []))
        bound = int(relaxation.flights.sum())
    attempt = Attempt(max(solutions, key=lambda each: each.objective), bound, iterations=0)
    terms = assignment_terms(problem) + handover_terms(problem)
    if (relaxation is not None and attempt.proved) or terms > MAX_TERMS:
        return attempt
    mend = partial(_mend, problem)
    if (patterns := list_patterns(problem, earliest)) is not None:
        return BranchAndCheck(problem, budget, attempt, mend).run(patterns)
    _, master = strong_assignment(problem, earliest, relaxation)
    return decompose(master, Trades(problem, budget).check, budget, start=attempt, mend=mend)


def warm_up() -> None:
    """Compile the two searches, by running each on nothing."""
    none, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
    search(Queue(1, 0, none, none, none, table), 1, none)
    patterns = Patterns(table, none, np.zeros(1, np.int64), table, none, table, none, none)
    Tree(none, 0, patterns).propose(1, Budget())


def _mend(problem: Problem, due: Integers, verdicts: list[Verdict]) -> Solution:
    """Keep the trades' schedules that work, place the others greedily, and let some jobs slip."""
    starts = place_jobs(problem, np.lexsort((cost(problem), due)))
    for trades, verdict in zip(problem.groups, verdicts, strict=False):
        if verdict.starts is not None:
            starts = np.where(np.isin(problem.trade, trades), verdict.starts, starts)
    not_before = np.where(due < problem.waves, due, 0) if problem.values is None else 0
    return solution_from_starts(problem, complete(problem, due, starts), not_before)
