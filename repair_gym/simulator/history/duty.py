"""Who is on duty in a scenario, for plans and pictures."""

from ...model import Scenario
from ..rules.shifts import list_spans
from ..setup import prepare
from ..state.loading import block_from_scenario


class Duty:
    """The crew that each of a scenario's trades has on duty, by the simulator's own rule."""

    def __init__(self, scenario: Scenario) -> None:
        self._capacities = {trade.name: trade.capacity for trade in scenario.trades}
        self._indices = {trade.name: index for index, trade in enumerate(scenario.trades)}
        self._rostered = {shift.trade for shift in scenario.shifts}
        if self._rostered:
            self._block = block_from_scenario(scenario)
            prepare(self._block)

    def spans(self, trade: str, start: int, end: int) -> list[tuple[int, int, int]]:
        """Return the (from, to, crew on duty) that cover a time. Neighbours differ in crew."""
        if trade in self._rostered:
            return list_spans(self._block, self._indices[trade], start, end)
        return [(start, end, self._capacities[trade])] if start < end else []

    def crew_at(self, trade: str, time: int) -> int:
        """Return the crew on duty at one moment."""
        return self.spans(trade, time, time + 1)[0][2]
