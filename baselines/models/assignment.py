"""Due dates and flights (constraints 1 to 7), which every model and master problem has."""

import math

import numpy as np

from repair_gym.arrays import Integers

from ..backends.model import Model, SolverResponse
from ..static.flights import TOLERANCE, availability_coefficients, greedy_flights, simple_bound
from ..static.problem import Problem
from ..static.solution import Solution, make_solution
from .size import assignment_terms, check_size

_BOUND_TOLERANCE = 1e-4  # A solver's bound may fall this far short of the whole number it means.


class Assignment:
    """The variables that give jobs their due dates and waves their aircraft.

    `due_by[j, w]` is 1 if job j is due for wave w or an earlier one. It is the running sum of the
    paper's x, and the usual encoding of its D. No job is due before its `earliest` wave.
    """

    flown: Integers | None = None  # Z. In a model without it, each wave takes all that it can.

    def __init__(self, problem: Problem, model: Model, earliest: Integers) -> None:
        check_size("The model of due dates and flights", assignment_terms(problem))
        self.problem, self.model = problem, model
        self.known_bound = simple_bound(problem)
        self.allowed = np.arange(problem.waves) >= earliest[:, None]
        model.describe("due_by", "job", "wave")
        self.due_by = model.integers(self.allowed)
        for job, wave in np.argwhere(self.allowed[:, :-1]).tolist():  # Constraint 7
            model.describe("stays_due", job=job, wave=wave)
            model.implies(*self.due_by[job, wave : wave + 2].tolist())
        self.terms, self.weights = self._add_objective()
        model.maximize(self.terms, self.weights)

    def due(self, values: Integers) -> Integers:
        """Return the due dates in a solution."""
        return self.problem.waves - values[self.due_by].sum(axis=1)

    def flights(self, values: Integers) -> Integers:
        """Return Z in a solution, held to E in floating point whatever the solver rounded."""
        most = None if self.flown is None else values[self.flown]
        return greedy_flights(self.problem, self.problem.count_due(self.due(values)), most)

    def solution(self, values: Integers, starts: Integers) -> Solution:
        """Return the solution that the variables' values and these starts make."""
        return make_solution(self.problem, self.due(values), starts, self.flights(values))

    def bound(self, response: SolverResponse) -> int:
        """Return the bound on the objective that a response proves."""
        return math.floor(min(max(response.bound, 0) + _BOUND_TOLERANCE, self.known_bound))

    def require(self, objective: int) -> None:
        """Add the hybrids' constraint (section 3.2.5): reach at least a known objective."""
        self.model.at_most(self.terms, -self.weights, -objective)

    def _add_objective(self) -> tuple[Integers, Integers]:
        """Add Z with constraints 2 to 6, and return the variables and weights of objective 1."""
        problem = self.problem
        self.model.describe("flights", "wave", "type")
        flown = self.model.integers(np.minimum(problem.needs, problem.fleet))  # Constraint 5
        for aircraft_type in range(problem.types):
            self._add_availability_constraints(aircraft_type, flown[:, aircraft_type])
        self.flown = flown
        return flown.ravel(), np.ones(flown.size, np.int64)

    def _add_repair_counts(self, aircraft_type: int) -> Integers:
        """Add equation 2, or the global cardinality constraint 15, and return the variables U."""
        is_of_type = self.problem.job_type == aircraft_type
        self.model.describe("repaired", "wave", type=aircraft_type)
        repaired = self.model.integers(self.allowed[is_of_type].sum(axis=0))
        for wave, due in enumerate(self.due_by[is_of_type].T):
            so_far = repaired[: wave + 1]
            self.model.describe("count_repaired", type=aircraft_type, wave=wave)
            self.model.equal([*due, *so_far], [1] * len(due) + [-1] * len(so_far), 0)
        return repaired

    def _add_availability_constraints(self, aircraft_type: int, flown: Integers) -> None:
        """Add constraint 6, Z ≤ E, with equations 3 and 4 substituted for E."""
        base, gain, loss = availability_coefficients(self.problem, aircraft_type)
        variables = np.concatenate([flown, self._add_repair_counts(aircraft_type)])
        rows = np.hstack([loss + np.eye(len(base)), -gain])
        for wave, (row, limit) in enumerate(zip(rows, base + TOLERANCE, strict=True)):
            self.model.describe("expected", type=aircraft_type, wave=wave)
            self.model.at_most_real(variables, row, limit)


class ValuedAssignment(Assignment):
    """An assignment for a problem with `values`, which never rise with the due date."""

    def _add_objective(self) -> tuple[Integers, Integers]:
        assert self.problem.values is not None
        return self.due_by[self.allowed], -np.diff(self.problem.values, axis=1)[self.allowed]
