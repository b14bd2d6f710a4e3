"""The figures that a plan holds, from which each of its outputs is made."""

from dataclasses import dataclass, field

from ..model import Scenario
from ..model.validation.readings import Reading
from .explain.pin_costs import Pin
from .explain.plan_changes import Difference
from .forecast.estimates import FailureRates, Stay, WaveForecast
from .forecast.priority_rules import Lead
from .schedule.resources import Use
from .schedule.work_orders import PlannedOrder
from .what_if.gains import Gain

THRESHOLD = 0.5  # Flights.


@dataclass(frozen=True)
class PlanContents:
    """The figures of a `Plan`, whose docstring describes them."""

    scenario: Scenario
    agent: str
    schedule: list[PlannedOrder]
    forecast: list[WaveForecast]
    what_if: list[Gain] | None
    simulations: int
    tolerance: float
    aircraft: list[Stay] = field(default_factory=list)
    failures: FailureRates | None = None
    warnings: list[str] = field(default_factory=list)
    calendar: dict[str, str] = field(default_factory=dict)
    resources: list[Use] = field(default_factory=list)
    changes: list[Difference] | None = None
    threshold: float = THRESHOLD
    pins: list[Pin] = field(default_factory=list)
    comparison: list[Lead] = field(default_factory=list)
    limit: str = ""
    forecast_method: str = ""
    readings: list[Reading] = field(default_factory=list)

    def status(self, order: PlannedOrder) -> str:
        """Return in a few words where an order stands."""
        if order["started"] and order["not_before"]:
            return "set aside"
        if order["started"]:
            return "paused" if order["pieces"][0][0] else "under way"
        if order["start"] == 0:
            return "start now"
        is_late = order["start"] >= self.scenario.waves[-1].start
        return "after the last take-off" if is_late else "later"
