"""The backend for OR-Tools' CP-SAT.

A *literal* is the index v of a binary variable, or ~v for its negation, as in CP-SAT's own format.
Most constraints are written straight into that format.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from repair_gym.arrays import Floats, Integers

from ..static.budget import Budget
from .model import Model, ProgressCallback, SolverResponse
from .native import explaining_highs_clash, interruptible

with explaining_highs_clash():
    from ortools.sat.python import cp_model

_SCALE = 2**32  # Rounding then moves E by 2e-10 for each aircraft, far below its tolerance.
_WORK_PER_CALL = 0.001
_WORK_PER_CONSTRAINT = 1e-5
_WORK_PER_DETERMINISTIC_SECOND = 3.0

# Our models are small, and preparing them takes longer than solving them.
NO_PRESOLVE = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}
# Where the linear relaxation is tight as written, it is best used whole and left as it is.
FULL_LP = NO_PRESOLVE | {
    "linearization_level": 2,
    "add_lp_constraints_lazily": False,
    "cut_level": 0,
}
# For a sum of ends, the linear relaxation says little and takes most of the time.
NO_LP = {"linearization_level": 0}
# In a fine unit of time, the default search moves a start by one unit for each conflict.
_FINE_DURATION = 100
_FINE_TIME = {
    "search_branching": cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH,
    "use_strong_propagation_in_disjunctive": True,
}


class SatModel(Model):
    """A model for CP-SAT, which also knows intervals. The settings are CP-SAT's parameters."""

    name = "CP-SAT"
    largest_coefficient = 2**40  # The sums of a row must fit into 64 bits.

    def __init__(self, **settings: Any) -> None:
        self._model = cp_model.CpModel()
        self._proto = self._model.proto
        self._settings = settings

    def integers(self, upper: ArrayLike, lower: ArrayLike = 0) -> Integers:
        bounds, first = np.asarray(upper, np.int64), len(self._proto.variables)
        lowest = np.broadcast_to(lower, bounds.shape).ravel().tolist()
        for domain in zip(lowest, bounds.ravel().tolist(), strict=True):
            self._proto.variables.add().domain.extend(domain)
        return np.arange(first, first + bounds.size).reshape(bounds.shape)

    def at_most(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> None:
        self._linear(variables, coefficients, cp_model.INT_MIN, limit)

    def at_most_real(self, variables: Integers, coefficients: Floats, limit: float) -> None:
        whole = np.floor(coefficients * _SCALE).astype(np.int64)
        self.at_most(variables[whole != 0], whole[whole != 0], math.ceil(limit * _SCALE))

    def equal(self, variables: ArrayLike, coefficients: ArrayLike, total: int) -> None:
        self._linear(variables, coefficients, total, total)

    def implies(self, condition: int, consequence: int) -> None:
        self.any_of((~condition, consequence))  # CP-SAT writes "not v" as ~v.

    def not_all(self, variables: Integers) -> None:
        self.any_of((~variables).tolist())

    def at_most_if(
        self, conditions: list[int], variables: ArrayLike, coefficients: ArrayLike, limit: int
    ) -> None:
        """Add `at_most`, to hold whenever all of some binary variables (or their ~) are set."""
        constraint = self._linear(variables, coefficients, cp_model.INT_MIN, limit)
        constraint.enforcement_literal.extend(list(map(int, conditions)))

    def any_of(self, literals: Sequence[int]) -> None:
        """Set at least one of some binary variables (or their ~)."""
        self._proto.constraints.add().bool_or.literals.extend(list(map(int, literals)))

    def all_of(self, literals: Sequence[int]) -> int:
        """Return the binary variable that says whether all of some are set."""
        are_set = int(self.integers(1))
        self.any_of([are_set, *(~literal for literal in literals)])
        for literal in literals:
            self.implies(are_set, literal)
        return are_set

    def reify_at_most(self, variables: ArrayLike, coefficients: ArrayLike, limit: int) -> int:
        """Return a new binary variable that is 1 exactly if the constraint `at_most` holds."""
        holds = int(self.integers(1))
        self.at_most_if([holds], variables, coefficients, limit)
        self.at_most_if([~holds], variables, np.negative(coefficients), -limit - 1)
        return holds

    def extreme(self, which: Callable[..., int], terms: list[Any], upper: int) -> int:
        """Return the variable that is the `min` or `max` of some pairs (variable, constant)."""
        extreme = int(self.integers(upper))
        sign = 1 if which is max else -1  # A minimum is the negated maximum of the negated terms.
        sums = [sign * (self._variable(variable) + offset) for variable, offset in terms]
        self._model.add_max_equality(sign * self._variable(extreme), sums)
        return extreme

    def clear_hints(self) -> None:
        """Forget all hints."""
        self._model.clear_hints()

    def hint(self, variables: Integers, values: ArrayLike) -> None:
        """Have the search try these values first."""
        self._proto.solution_hint.vars.extend(variables.ravel().tolist())
        self._proto.solution_hint.values.extend(np.asarray(values, np.int64).ravel().tolist())

    def interval(self, start: int | None, duration: int, present: int | None = None) -> Any:
        """Return an interval from a variable, or from 0. It counts only if `present` is set."""
        if duration > _FINE_DURATION:
            self._settings |= _FINE_TIME
        begins = 0 if start is None else self._variable(start)
        counts = True if present is None else self._model.get_bool_var_from_proto_index(present)
        return self._model.new_optional_fixed_size_interval_var(begins, int(duration), counts, "")

    def span(self, start: int, after_start: int, end: int, after_end: int, longest: int) -> Any:
        """Return an interval between two variables, to each of which a constant is added."""
        size = after_end - after_start if start == end else self._variable(self.integers(longest))
        begins, ends = self._variable(start) + after_start, self._variable(end) + after_end
        return self._model.new_interval_var(begins, size, ends, "")

    def cumulative(self, intervals: list[Any], crews: Integers, capacity: int) -> None:
        """Keep the crew of the intervals within the capacity at all times."""
        self._model.add_cumulative(intervals, crews.tolist(), int(capacity))

    def maximize(self, variables: Integers, coefficients: Integers) -> None:
        self._model.clear_objective()
        objective = self._proto.objective
        objective.vars.extend(variables.tolist())
        objective.coeffs.extend((-coefficients).tolist())
        objective.scaling_factor = -1

    def solve(
        self, budget: Budget, watch: ProgressCallback | None = None, *, assume: Iterable[int] = ()
    ) -> SolverResponse:
        """Solve under the assumption, for this call only, that the literals `assume` are true.

        `watch` is called with each better solution or bound on the way.
        """
        if budget.reached:
            return SolverResponse(None, math.inf, False)
        self._model.clear_assumptions()
        self._proto.assumptions.extend(list(map(int, assume)))
        solver = cp_model.CpSolver()
        parameters = solver.parameters
        parameters.num_workers = 1  # With more, runs do not repeat.
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = budget.seconds
        parameters.max_deterministic_time = budget.work / _WORK_PER_DETERMINISTIC_SECOND
        for name, value in self._settings.items():
            setattr(parameters, name, value)
        relay = None if watch is None else _CallbackAdapter(watch, solver)
        status = interruptible(lambda: solver.solve(self._model, relay), solver.stop_search)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejected a model: {solver.solution_info()}")
        budget.spend(
            _WORK_PER_CALL
            + _WORK_PER_CONSTRAINT * len(self._proto.constraints)
            + _WORK_PER_DETERMINISTIC_SECOND * solver.deterministic_time
        )
        if status == cp_model.INFEASIBLE:
            return SolverResponse(
                None, -math.inf, True, solver.sufficient_assumptions_for_infeasibility()
            )
        if status == cp_model.UNKNOWN:  # Its bound is then 0 or real, and nothing tells which.
            return SolverResponse(None, math.inf, False)
        values = np.array(list(solver.response_proto.solution), np.int64)
        return SolverResponse(values, solver.best_objective_bound, status == cp_model.OPTIMAL)

    def _variable(self, index: Any) -> Any:
        return self._model.get_int_var_from_proto_index(int(index))

    def _linear(self, variables: ArrayLike, coefficients: ArrayLike, low: int, high: int) -> Any:
        constraint = self._proto.constraints.add()
        linear = constraint.linear
        linear.vars.extend(np.asarray(variables, np.int64).tolist())
        linear.coeffs.extend(np.asarray(coefficients, np.int64).tolist())
        linear.domain.extend((int(low), int(high)))
        return constraint


class _CallbackAdapter(cp_model.CpSolverSolutionCallback):
    """Hands a running solver's solutions and bounds to a callback."""

    def __init__(self, watch: ProgressCallback, solver: cp_model.CpSolver) -> None:
        super().__init__()
        self._watch = watch
        solver.best_bound_callback = lambda bound: watch(SolverResponse(None, bound, False))

    def on_solution_callback(self) -> None:
        values = np.array(list(self.response_proto.solution), np.int64)
        self._watch(SolverResponse(values, self.best_objective_bound, False))
