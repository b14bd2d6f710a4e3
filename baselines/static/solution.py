"""What every method returns for a `Problem`."""

from dataclasses import dataclass
from typing import NamedTuple

from .problem import Integers


class Solution(NamedTuple):
    """A feasible solution."""

    due: Integers  # (jobs,)
    starts: Integers  # (jobs, trades) Only those of jobs with a due date mean anything.
    flights: Integers  # (waves, types)

    @property
    def objective(self) -> int:
        return int(self.flights.sum())


@dataclass
class Attempt:
    """The best plan found, if any, and a bound on the objective."""

    solution: Solution | None
    bound: int
    fell_back: bool = False  # A hybrid found nothing, and the plan is the dispatch rule's.
    iterations: int | None = None
    master_seconds: float = 0.0
    subproblem_seconds: float = 0.0

    @property
    def proved(self) -> bool:
        return self.solution is not None and self.solution.objective >= self.bound
