"""The interface that the CP-SAT and SCIP backends share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from repair_gym.arrays import Floats, Integers

from ..static.budget import Budget


class SolverResponse(NamedTuple):
    """What one call of a solver found."""

    values: Integers | None  # By variable, for the best solution
    bound: float  # On the objective: -inf if there is no solution, inf if nothing is known
    finished: bool  # False if a limit stopped it
    core: Sequence[int] = ()  # Some assumptions that together leave no solution


ProgressCallback = Callable[
    [SolverResponse], None
]  # Is shown each better solution or bound on the way.


class Model(ABC):
    """A linear model to maximise. A variable is an index, so arrays of them are plain arrays."""

    name: str  # The solver's
    largest_coefficient: int

    def describe(self, kind: str, *axes: str, **indices: int) -> None:  # noqa: B027 (it is optional)
        """Say what the next variables or rows are, for a model that is written to a file.

        They belong to the `indices`, such as ``trade=2``, and an array of them runs along `axes`.
        """

    @abstractmethod
    def integers(self, upper: ArrayLike) -> Integers:
        """Add variables from 0 to each upper bound, and return them in the same shape."""

    @abstractmethod
    def at_most(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> None:
        """Add Σ coefficient × variable ≤ limit, in whole numbers."""

    def at_most_relaxed(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> None:
        """Add `at_most` for a relaxation, in a unit so coarse that the solver gets it right.

        No variable is negative, so rounding everything down cuts off no solution.
        """
        sizes = np.asarray(coefficients, np.int64)
        largest = int(np.abs(sizes).max(initial=1))
        unit = (largest + self.largest_coefficient - 1) // self.largest_coefficient  # Rounded up
        self.at_most(variables, sizes // unit, limit // unit)

    @abstractmethod
    def at_most_real(self, variables: Integers, coefficients: Floats, limit: float) -> None:
        """Add the same in real numbers. Rounding may loosen it a little, and never tightens it."""

    @abstractmethod
    def equal(self, variables: ArrayLike, coefficients: ArrayLike, total: int) -> None:
        """Add Σ coefficient × variable = total."""

    @abstractmethod
    def implies(self, condition: int, consequence: int) -> None:
        """Of two binary variables, set the second if the first is set."""

    @abstractmethod
    def not_all(self, variables: Integers) -> None:
        """Keep at least one of some binary variables at 0."""

    @abstractmethod
    def maximize(self, variables: Integers, coefficients: Integers) -> None:
        """Set the objective."""

    @abstractmethod
    def solve(self, budget: Budget) -> SolverResponse:
        """Solve within the budget, and charge the work to it. Constraints may be added after."""
