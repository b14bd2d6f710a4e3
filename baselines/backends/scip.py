"""The backend for the MIP solver SCIP, as OR-Tools ships it."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from repair_gym.arrays import Floats, Integers

from ..static.budget import Budget
from .model import Model, SolverResponse
from .native import explaining_highs_clash, interruptible

with explaining_highs_clash():
    from ortools.linear_solver import pywraplp

_WORK_PER_CALL = 0.005
_WORK_PER_TERM = 5e-6  # For loading and the root
_WORK_PER_LP_ITERATION = 1e-4
_WORK_PER_NODE = 1e-4
_WORK_PER_NODE_AND_TERM = 2e-7
_FEW_NODES = 30
_USUAL_PRIORITY = 2000  # Of pseudo-cost branching
_TOP_PRIORITY = 100_000
_EPSILON = 1e-9  # SCIP takes a smaller coefficient for 0.
_NO_LIMIT = 10**15
# Presolving takes coefficients this close to 0 or 1 for equal to them, and then cuts off solutions.
_NEAR_INTEGER = 1e-4
_NO_PRESOLVE = {"presolving/maxrounds": 0}


class ScipModel(Model):
    """A model for SCIP. The settings are SCIP's parameters."""

    name = "SCIP"
    largest_coefficient = 10**6  # Beyond it, its tolerances no longer tell whole numbers apart.

    def __init__(self, settings: Mapping[str, object]) -> None:
        self._solver = pywraplp.Solver.CreateSolver("SCIP")
        self._variables: list[Any] = []
        self._settings = settings
        self._terms = 0

    def integers(self, upper: ArrayLike) -> Integers:
        bounds, first = np.asarray(upper, np.int64), len(self._variables)
        self._variables += [self._solver.IntVar(0, bound, "") for bound in bounds.ravel().tolist()]
        return np.arange(first, first + bounds.size).reshape(bounds.shape)

    def at_most(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> None:
        self._add_row(-math.inf, limit, variables, coefficients)

    def at_most_real(self, variables: Integers, coefficients: Floats, limit: float) -> None:
        if _has_near_integer(coefficients):
            self._settings = {**self._settings, **_NO_PRESOLVE}
        # Tiny coefficients are rounded down, which can only loosen the constraint.
        kept = (coefficients < 0) | (coefficients > _EPSILON)
        rounded = np.where(coefficients < 0, np.minimum(coefficients, -2 * _EPSILON), coefficients)
        self._add_row(-math.inf, limit, variables[kept], rounded[kept])

    def equal(self, variables: ArrayLike, coefficients: ArrayLike, total: int) -> None:
        self._add_row(total, total, variables, coefficients)

    def implies(self, condition: int, consequence: int) -> None:
        self.at_most((condition, consequence), (1, -1), 0)

    def not_all(self, variables: Integers) -> None:
        self.at_most(variables, np.ones_like(variables), len(variables) - 1)

    def maximize(self, variables: Integers, coefficients: Integers) -> None:
        objective = self._solver.Objective()
        objective.Clear()
        self._fill(objective, variables, coefficients)
        objective.SetMaximization()

    def solve(self, budget: Budget) -> SolverResponse:
        if budget.reached:
            return SolverResponse(None, math.inf, False)
        solver = self._solver
        # No limit on nodes stops the root, which is worth finishing: it may take twice its share.
        root_iterations = min(1000 + 2 * budget.work / _WORK_PER_LP_ITERATION, _NO_LIMIT)
        budget.spend(_WORK_PER_CALL + _WORK_PER_TERM * self._terms)
        per_node = _WORK_PER_NODE + _WORK_PER_NODE_AND_TERM * self._terms
        nodes = int(min(max(budget.work / per_node, 1), _NO_LIMIT))
        settings = {
            "misc/catchctrlc": "FALSE",
            "limits/totalnodes": nodes,
            "lp/rootiterlim": int(root_iterations),
            # Strong branching is dear at first, and pays only over many nodes.
            "branching/pscost/priority": _TOP_PRIORITY if nodes < _FEW_NODES else _USUAL_PRIORITY,
            **self._settings,
        }
        solver.SetSolverSpecificParametersAsString(
            "\n".join(f"{name} = {value}" for name, value in settings.items())
        )
        solver.SetTimeLimit(int(min(budget.seconds * 1000 + 1, _NO_LIMIT)))
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
        parameters.SetDoubleParam(parameters.PRIMAL_TOLERANCE, 1e-8)  # Well below E's tolerance
        status = interruptible(lambda: solver.Solve(parameters), solver.InterruptSolve)
        if status == solver.INFEASIBLE:
            return SolverResponse(None, -math.inf, True)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return SolverResponse(None, math.inf, False)
        budget.spend(per_node * solver.nodes() + _WORK_PER_LP_ITERATION * solver.iterations())
        values = np.rint([variable.solution_value() for variable in self._variables])
        bound = solver.Objective().BestBound()
        return SolverResponse(values.astype(np.int64), bound, status == solver.OPTIMAL)

    def _add_row(self, low: float, high: float, variables: ArrayLike, weights: ArrayLike) -> None:
        self._fill(self._solver.Constraint(float(low), float(high)), variables, weights)

    def _fill(self, row: Any, variables: ArrayLike, coefficients: ArrayLike) -> None:
        indices, weights = np.asarray(variables).tolist(), np.asarray(coefficients, float).tolist()
        for index, weight in zip(indices, weights, strict=True):
            row.SetCoefficient(self._variables[index], weight)
        self._terms += len(indices)


def _has_near_integer(coefficients: Floats) -> bool:
    """Whether some coefficient is nearly, but not quite, a whole number."""
    distance = np.abs(coefficients - np.rint(coefficients))
    return bool(((distance > 0) & (distance < _NEAR_INTEGER)).any())
