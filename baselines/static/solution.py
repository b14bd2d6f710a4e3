"""What every method returns for a `Problem`."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .flights import fly
from .problem import Integers, Problem
from .schedules import in_time_for


class Solution(NamedTuple):
    """Due dates that can be met, how, and what they earn."""

    due: Integers  # (jobs,)
    starts: Integers  # (repairs,) Only those of jobs with a due date mean anything.
    flights: Integers  # (waves, types)
    objective: int


def make_solution(problem: Problem, due: Integers, starts: Integers, flights: Integers) -> Solution:
    """Return a solution with its objective: the flights, or the jobs' values if they have any."""
    earned = flights if problem.values is None else problem.values[np.arange(problem.jobs), due]
    return Solution(due, starts, flights, int(earned.sum()))


def solution_from_starts(
    problem: Problem, starts: Integers, not_before: Integers | int = 0
) -> Solution:
    """Return the solution in which each job is due for the first wave that it is in time for."""
    due = np.maximum(in_time_for(problem, starts), not_before)
    return make_solution(problem, due, starts, fly(problem, problem.count_due(due)))


@dataclass
class Attempt:
    """The best solution that a method found, if any, and a bound on the objective."""

    solution: Solution | None
    bound: int
    fell_back: bool = False  # A hybrid found nothing, and the solution is the dispatch rule's.
    iterations: int | None = None
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0

    @property
    def proved(self) -> bool:
        return self.solution is not None and self.solution.objective >= self.bound

    def offer(self, solution: Solution) -> None:
        """Take a solution unless it is worse than the present one."""
        if self.solution is None or solution.objective >= self.solution.objective:
            self.solution = solution
