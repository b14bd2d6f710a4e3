"""What `plan` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .printout import PlanContents, plan_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Plan(PlanContents):
    """Work orders and a forecast. Printing it shows the tables.

    Attributes
    ----------
    scenario, agent
        The shop, and the agent's name.
    schedule
        Each repair's ``aircraft``, ``trade``, ``start``, ``end``, ``crew`` and whether it has
        ``started``: what the agent would do if nothing more failed. What it would never start is
        placed last, from the last take-off on.
    forecast
        Each wave's ``start``, the number ``wanted``, the mean ``coverage``, and a range from
        ``low`` to ``high`` that holds at least 8 futures of 10. In those, aircraft do fail.
    what_if
        If asked for, each ``trade`` with its ``capacity``, the ``gain`` in mean coverage from one
        more crew, and its paired 95% interval from ``low`` to ``high``. The best comes first.
    simulations, tolerance
        The number of futures, and the error in a wave's mean that they allow.

    Examples
    --------
    >>> from repair_gym.planning import plan
    >>> result = plan("toy", "fifo", waves=1, tolerance=0.1, progress=False)
    >>> sorted(order["aircraft"] for order in result.schedule)
    ['F1', 'T1', 'T2']
    >>> result.draw().savefig("orders.png")
    """

    def draw(self) -> "Figure":
        """Return the Gantt chart, with the forecast for the waves that it spans."""
        from ..figures import draw_schedule

        title = f"{self.scenario.name}: work orders from {self.agent}"
        coverage = [wave["coverage"] for wave in self.forecast]
        return draw_schedule(self.scenario, self.schedule, title, coverage=coverage)

    def __repr__(self) -> str:
        return plan_text(self)
