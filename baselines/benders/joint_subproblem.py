"""The single subproblem of a shop with work packages.

Links, equipment, bays and pins couple the trades, so they cannot be scheduled apart. One CP-SAT
model serves all proposals. The due dates are its assumptions, and an unsatisfiable core of them is
the no-good cut.
"""

from functools import cached_property, partial

import numpy as np

from repair_gym.arrays import Integers

from ..backends.sat import NO_PRESOLVE, SatModel
from ..models.whole import WholeModel
from ..static.schedules import cost, place_jobs
from ..static.solution import Cut, Solution
from ..whole_shop import WholeShop
from .loop import SubproblemResult
from .subproblems import Subproblems, earliest_due_dates

_WORK_IF_QUICK = 0.05


class JointSubproblem(Subproblems):
    """Checks due dates against all of the shop's rules at once."""

    def __init__(self, shop: WholeShop) -> None:
        super().__init__(shop.problem, shop.budget)
        self._shop = shop
        self.groups = [list(range(shop.problem.trades))]

    def make_feasible(self, due: Integers, results: list[SubproblemResult]) -> Solution:
        """Schedule by earliest due date. If that delays a pin, return the incumbent instead."""
        shop = self._shop
        starts = self._by_earliest_due_date(due)
        if not shop.keeps_pins(starts):
            assert shop.attempt.incumbent is not None
            return shop.attempt.incumbent
        return shop.solution(starts, earliest_due_dates(self._problem, due))

    def _decide(self, trades: list[int], due: Integers, is_quick: bool) -> SubproblemResult:
        """Try a priority rule, then each trade's capacity alone, and only then CP-SAT."""
        shop = self._shop
        starts = self._by_earliest_due_date(due)
        if shop.meets_due_dates(starts, due):
            return SubproblemResult(starts)
        for trade in trades:
            if self._is_overloaded([trade], due):
                return self._strengthened_cuts([trade], due, partial(self._is_overloaded, [trade]))

        whole, due_by = self._model
        jobs = np.flatnonzero(due < self._problem.waves)
        assumptions = due_by[jobs, due[jobs]]
        with self.budget.turn(_WORK_IF_QUICK if is_quick else np.inf):
            while True:
                response = whole.model.solve(self.budget, assume=assumptions)
                if response.values is None:
                    break
                starts = whole.starts(response.values)
                if shop.accept_or_cut_off(whole, starts):
                    return SubproblemResult(shop.simulated_starts(starts))
        core = jobs[np.isin(assumptions, response.core)]
        if len(core) == 0:
            return SubproblemResult()  # A limit stopped the solver.
        return SubproblemResult(cuts=(Cut(core, due[core]),))

    def _by_earliest_due_date(self, due: Integers) -> Integers:
        order = np.lexsort((cost(self._problem), due))
        return self._shop.simulated_starts(place_jobs(self._problem, order))

    @cached_property
    def _model(self) -> tuple[WholeModel, Integers]:
        """The model, and the variables that hold a job to a wave once they are assumed."""
        whole = self._shop.model(SatModel(**NO_PRESOLVE))
        allowed = np.ones((self._problem.jobs, self._problem.waves), bool)
        due_by = whole.model.integers(allowed)
        whole.add_due_date_constraints(due_by, allowed)
        return whole, due_by
