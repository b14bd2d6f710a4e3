"""The figures that a plan holds, from which each of its outputs is made."""

from dataclasses import dataclass, field

from ..model import Scenario
from .forecast import FailureRates, WaveForecast
from .orders import Order
from .readiness import Stay
from .what_if import Gain


@dataclass(frozen=True)
class PlanContents:
    """The figures of a `Plan`, whose docstring describes them."""

    scenario: Scenario
    agent: str
    schedule: list[Order]
    forecast: list[WaveForecast]
    what_if: list[Gain] | None
    simulations: int
    tolerance: float
    aircraft: list[Stay] = field(default_factory=list)
    failures: FailureRates | None = None
    warnings: list[str] = field(default_factory=list)

    def status(self, order: Order) -> str:
        """Return in a few words where an order stands."""
        if order["started"]:
            return "paused" if order["pieces"][0][0] else "under way"
        if order["start"] == 0:
            return "start now"
        is_late = order["start"] >= self.scenario.waves[-1].start
        return "after the last take-off" if is_late else "later"
