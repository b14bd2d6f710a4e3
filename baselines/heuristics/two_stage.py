"""The paper's third alternative to its dispatch rule (section 3.2.4), a two-stage decomposition.

The first stage ignores the trades' capacity, and finds how many aircraft of each type should be
repaired for each wave. The second stage picks the jobs that make up those numbers.
"""

import numpy as np

from repair_gym.arrays import Integers

from ..models.size import MAX_TERMS, assignment_terms
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.relaxation import assign_due_dates, solve_relaxation
from ..static.schedules import unqueued_waves

_MAX_BUDGET = 1.0  # Of the first stage, since a rule must stay quick over many waves too.


def two_stage(problem: Problem, budget: Budget) -> Integers:
    """Wave by wave, take as many jobs of each type as the first stage wants, smallest first."""
    with budget.half(_MAX_BUDGET) as part:
        repaired = _first_stage(problem, part)
    size = problem.area.max(axis=1, initial=0)
    smallest_first = np.argsort(size, kind="stable")
    if repaired is None:
        return smallest_first
    due = assign_due_dates(problem, repaired, smallest_first)
    is_wanted = due < problem.waves
    return np.lexsort((np.where(is_wanted, size, problem.work), due))


def _first_stage(problem: Problem, budget: Budget) -> Integers | None:
    """Return the repairs of each type for each wave (the paper's U), or None if none are found.

    They are optimal without capacity, with as few and then as late repairs as can be.
    """
    earliest = unqueued_waves(problem)
    if not problem.waves_overlap:
        optimum = solve_relaxation(problem, earliest, budget, latest=True)
        return None if optimum is None else optimum.repaired
    if assignment_terms(problem) > MAX_TERMS:
        return None
    from ..models.strong import repairs_without_capacity

    return repairs_without_capacity(problem, earliest, budget)
