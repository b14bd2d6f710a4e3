"""The one sub-problem of a shop with work packages, in which all trades may be tied together."""

from functools import cached_property, partial

import numpy as np

from repair_gym.arrays import Integers

from ..backends.sat import UNPREPARED, SatModel
from ..models.whole import WholeModel
from ..static.schedules import cost, place_jobs
from ..static.solution import Cut, Solution
from ..whole_shop import WholeShop
from .loop import Verdict
from .trades import Trades, kept_back

_WORK_IF_QUICK = 0.05


class TiedTrades(Trades):
    """Checks due dates against all of the shop's rules at once."""

    def __init__(self, shop: WholeShop) -> None:
        super().__init__(shop.problem, shop.budget)
        self._shop, self.groups = shop, [list(range(shop.problem.trades))]

    def mend(self, due: Integers, verdicts: list[Verdict]) -> Solution:
        """Place the jobs in the order of their due dates, and let some slip."""
        shop, problem, starts = self._shop, self._problem, self._in_order(due)
        if not shop.keeps_pins(starts):
            assert shop.attempt.solution is not None
            return shop.attempt.solution
        return shop.solution(starts, kept_back(problem, due))

    def _decide(self, trades: list[int], due: Integers, is_quick: bool) -> Verdict:
        if self._shop.meets(starts := self._in_order(due), due):
            return Verdict(starts)
        for trade in trades:
            if self._is_overloaded([trade], due):
                return self._cuts([trade], due, partial(self._is_overloaded, [trade]))
        (whole, due_by), jobs = self._model, np.flatnonzero(due < self._problem.waves)
        wanted = due_by[jobs, due[jobs]]
        with self.budget.turn(_WORK_IF_QUICK if is_quick else np.inf):
            while (response := whole.model.solve(self.budget, assume=wanted)).values is not None:
                if self._shop.is_legal(whole, starts := whole.starts(response.values)):
                    return Verdict(self._shop.carried_out(starts))
        jobs = jobs[np.isin(wanted, response.core)]
        return Verdict(cuts=(Cut(jobs, due[jobs]),)) if len(jobs) else Verdict()

    def _in_order(self, due: Integers) -> Integers:
        problem = self._problem
        return self._shop.carried_out(place_jobs(problem, np.lexsort((cost(problem), due))))

    @cached_property
    def _model(self) -> tuple[WholeModel, Integers]:
        """The model, and the variables that hold a job to a wave once they are assumed."""
        whole = self._shop.model(SatModel(**UNPREPARED))
        allowed = np.ones((self._problem.jobs, self._problem.waves), bool)
        whole.meet_due_dates(due_by := whole.model.integers(allowed), allowed)
        return whole, due_by
