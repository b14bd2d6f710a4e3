"""What every method returns for a `Problem`."""

from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, Literal, NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from .flights import fly
from .problem import Problem
from .schedules import in_time_for

Kind = Literal["bound", "plan", "cut"]


class Solution(NamedTuple):
    """Due dates that can be met, how, and what they earn."""

    due: Integers  # (jobs,)
    starts: Integers  # (repairs,) Only those of jobs with a due date mean anything.
    flights: Integers  # (waves, types)
    objective: int


def make_solution(
    problem: Problem, due: Integers, starts: Integers, flights: Integers | None = None
) -> Solution:
    """Return a solution with its objective: the flights, or the jobs' values if they have any.

    Without `flights`, each wave takes all that it can.
    """
    flights = fly(problem, problem.count_due(due)) if flights is None else flights
    earned = flights if problem.values is None else problem.values[np.arange(problem.jobs), due]
    return Solution(due, starts, flights, int(earned.sum()))


def solution_from_starts(
    problem: Problem, starts: Integers, not_before: Integers | int = 0
) -> Solution:
    """Return the solution in which each job is due for the first wave that it is in time for."""
    return make_solution(problem, np.maximum(in_time_for(problem, starts), not_before), starts)


class Cut(NamedTuple):
    """These jobs cannot all be ready by these waves."""

    jobs: Integers
    waves: Integers


class Step(NamedTuple):
    """A moment at which an attempt gained a bound, a plan or a cut."""

    time: float  # By `perf_counter`
    kind: Kind
    source: str
    objective: int | None
    bound: int
    due: Cut | None = None  # The due dates of the plan, or those that the cut forbids
    trades: tuple[int, ...] = ()  # Those that gave the cut


@dataclass
class Attempt:
    """The best solution that a method found, if any, and a bound on the objective."""

    bound: int
    solution: Solution | None = None
    fell_back: bool = False  # A hybrid found nothing, and the solution is the dispatch rule's.
    is_exact: bool = True  # If not, the bound holds only in the model, and proves nothing.
    master: str | None = None
    iterations: int | None = None
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0
    steps: list[Step] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._note("bound", "relaxation")

    @property
    def objective(self) -> int | None:
        return None if self.solution is None else self.solution.objective

    @property
    def proved(self) -> bool:
        return self.solution is not None and self.solution.objective >= self.bound

    def offer(self, solution: Solution, source: str) -> None:
        """Take a solution unless it is worse than the present one."""
        before = self.objective
        if before is None or solution.objective >= before:
            self.solution = solution
            if solution.objective != before:
                self._note("plan", source, Cut(np.arange(len(solution.due)), solution.due))

    def tighten(self, bound: int, source: str) -> None:
        """Take a bound if it is lower than the present one."""
        if bound < self.bound:
            self.bound = bound
            self._note("bound", source)

    def note_cut(self, cut: Cut, trades: list[int]) -> None:
        """Keep a cut among the steps."""
        self._note("cut", "sub-problem", cut, tuple(trades))

    def _note(self, kind: Kind, source: str, *details: Any) -> None:
        self.steps.append(Step(perf_counter(), kind, source, self.objective, self.bound, *details))
