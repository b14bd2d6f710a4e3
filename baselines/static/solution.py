"""Solutions, no-good cuts, and the record of a solver's incumbent and bound."""

from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, Literal, NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from .flights import greedy_flights
from .problem import Problem
from .schedules import in_time_for

StepKind = Literal["bound", "plan", "cut"]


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
    if flights is None:
        flights = greedy_flights(problem, problem.count_due(due))
    earned = flights if problem.values is None else problem.values[np.arange(problem.jobs), due]
    return Solution(due, starts, flights, int(earned.sum()))


def solution_from_starts(
    problem: Problem, starts: Integers, not_before: Integers | int = 0
) -> Solution:
    """Return the solution in which each job is due for the first wave that it is in time for."""
    return make_solution(problem, np.maximum(in_time_for(problem, starts), not_before), starts)


class Cut(NamedTuple):
    """A no-good cut: these jobs cannot all be ready by these waves."""

    jobs: Integers
    waves: Integers


class TraceStep(NamedTuple):
    """A moment at which an attempt gained a bound, an incumbent (a "plan") or a cut."""

    time: float  # By `perf_counter`
    kind: StepKind
    source: str
    objective: int | None
    bound: int
    due: Cut | None = None  # The due dates of the plan, or those that the cut forbids
    trades: tuple[int, ...] = ()  # Those that gave the cut


@dataclass
class Attempt:
    """One run of a solver: its incumbent, which is its best solution so far, and an upper bound.

    The incumbent only improves and the bound only falls. `steps` records each such change.
    """

    bound: int
    incumbent: Solution | None = None
    fell_back: bool = False  # A hybrid found nothing, and the solution is the dispatch rule's.
    is_exact: bool = True  # If not, the bound holds only in the model, and proves nothing.
    master: str | None = None  # The name of the master problem's solver that ran last
    iterations: int | None = None  # None unless the method is a decomposition
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0
    steps: list[TraceStep] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._note("bound", "relaxation")

    @property
    def objective(self) -> int | None:
        return None if self.incumbent is None else self.incumbent.objective

    @property
    def proved(self) -> bool:
        """Whether the incumbent reaches the bound, and so is optimal."""
        return self.incumbent is not None and self.incumbent.objective >= self.bound

    def offer(self, solution: Solution, source: str) -> None:
        """Make a solution the incumbent, unless it is worse. `source` is its label in the trace."""
        before = self.objective
        if before is None or solution.objective >= before:
            self.incumbent = solution
            if solution.objective != before:
                self._note("plan", source, Cut(np.arange(len(solution.due)), solution.due))

    def tighten_bound(self, bound: int, source: str) -> None:
        """Take a bound if it is lower than the present one."""
        if bound < self.bound:
            self.bound = bound
            self._note("bound", source)

    def record_cut(self, cut: Cut, trades: list[int]) -> None:
        """Keep a cut among the steps."""
        self._note("cut", "sub-problem", cut, tuple(trades))

    def _note(self, kind: StepKind, source: str, *details: Any) -> None:
        self.steps.append(
            TraceStep(perf_counter(), kind, source, self.objective, self.bound, *details)
        )
