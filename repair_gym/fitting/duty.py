"""How much of the time from a work order's opening to its closing was working time."""

from datetime import datetime
from math import lcm

import numpy as np
from numpy.typing import NDArray

from ..model import Scenario
from ..model.dates import MINUTE, WEEK

_LONGEST_PATTERN = 53 * WEEK


class Duty:
    """The minutes in which a dated scenario's repeating shifts have anybody on duty."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._totals: dict[str, NDArray[np.int64] | None] = {}

    def minutes(self, trade: str, opened: datetime, closed: datetime) -> float:
        """Return the time on duty, or the whole time if the shifts tell nothing of it."""
        if trade not in self._totals:
            self._totals[trade] = self._running_total(trade)
        totals, now, whole = self._totals[trade], self._scenario.now, (closed - opened) / MINUTE
        if totals is None or now is None:
            return whole
        ends = [divmod((moment - now) // MINUTE, len(totals) - 1) for moment in (opened, closed)]
        before, after = (turns * int(totals[-1]) + int(totals[rest]) for turns, rest in ends)
        return after - before or whole  # Work outside all shifts was overtime.

    def _running_total(self, trade: str) -> NDArray[np.int64] | None:
        """Return the time on duty before each minute of one turn of the trade's pattern."""
        shifts = [(s, s.every) for s in self._scenario.shifts if s.trade == trade and s.every]
        period = lcm(*(every for _, every in shifts))
        if not shifts or period > _LONGEST_PATTERN:
            return None
        minutes, on_duty = np.arange(period), np.zeros(period, bool)
        for shift, every in shifts:
            on_duty |= (shift.crew > 0) & (
                (minutes - shift.start) % every < shift.end - shift.start
            )
        return np.concatenate([[0], np.cumsum(on_duty)])
