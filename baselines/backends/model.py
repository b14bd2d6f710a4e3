"""What both solvers offer."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from numpy.typing import ArrayLike

from ..static.budget import Budget
from ..static.problem import Floats, Integers


class Response(NamedTuple):
    """What one call of a solver found."""

    values: Integers | None  # By variable, for the best solution
    bound: float  # On the objective: -inf if there is no solution, inf if nothing is known
    finished: bool  # False if a limit stopped it


class Model(ABC):
    """A linear model to maximise. A variable is an index, so arrays of them are plain arrays."""

    @abstractmethod
    def integers(self, upper: ArrayLike) -> Integers:
        """Add variables from 0 to each upper bound, and return them in the same shape."""

    @abstractmethod
    def at_most(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> None:
        """Add Σ coefficient × variable ≤ limit, in whole numbers."""

    @abstractmethod
    def at_most_real(self, variables: Integers, coefficients: Floats, limit: float) -> None:
        """Add the same in real numbers. Rounding may loosen it a little, and never tightens it."""

    @abstractmethod
    def equal(self, variables: ArrayLike, coefficients: ArrayLike, total: int) -> None:
        """Add Σ coefficient × variable = total."""

    @abstractmethod
    def implies(self, conditions: Integers, consequences: Integers) -> None:
        """For each pair of binary variables, set the second if the first is set."""

    @abstractmethod
    def not_all(self, variables: Integers) -> None:
        """Keep at least one of some binary variables at 0."""

    @abstractmethod
    def maximize(self, variables: Integers, coefficients: Integers) -> None:
        """Set the objective."""

    @abstractmethod
    def solve(self, budget: Budget) -> Response:
        """Solve within the budget, and charge the work to it. Constraints may be added after."""
