"""A construction heuristic, which gives `cp` and `lbbd` their first incumbent."""

import numpy as np

from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import cost, place_jobs
from ..static.solution import Solution, solution_from_starts
from .dispatch import dispatch


def greedy_solution(problem: Problem, budget: Budget) -> Solution:
    """Return the better of the dispatch rule's solution and that of the cheapest jobs first."""
    orders = dispatch(problem, budget), np.argsort(cost(problem), kind="stable")
    solutions = [solution_from_starts(problem, place_jobs(problem, order)) for order in orders]
    return max(solutions, key=lambda solution: solution.objective)
