"""What one more crew would add in each trade."""

from typing import TypedDict

import numpy as np

from ..evaluation.statistics import Floats, estimate
from ..model import Scenario
from ..model.limits import MAX_CREW
from .simulations import Simulations


class Gain(TypedDict):
    """The rise in mean coverage from one more crew than `capacity`, and its 95% interval."""

    trade: str
    capacity: int
    gain: float
    low: float
    high: float


def rank_trades(scenario: Scenario, simulations: Simulations, coverage: Floats) -> list[Gain]:
    """Replay the futures that gave `coverage` with each trade enlarged. The best comes first."""
    shops = [with_one_more_crew(scenario, trade.name) for trade in scenario.trades]
    enlarged = simulations.play(shops, range(len(coverage)), "What if")
    gains = estimate((enlarged - coverage).mean(axis=2).T, np.zeros(len(coverage)))
    rows = [
        Gain(trade=trade.name, capacity=trade.capacity, gain=gain, low=low, high=high)
        for trade, (gain, low, high) in zip(
            scenario.trades, np.array(gains).T.tolist(), strict=True
        )
    ]
    return sorted(rows, key=lambda row: -row["gain"])


def with_one_more_crew(scenario: Scenario, name: str) -> Scenario:
    """Return a copy with a larger trade. Its jobs, and so its `max_crew`, stay as they were."""
    trades = [
        vars(trade) | {"capacity": min(trade.capacity + (trade.name == name), MAX_CREW)}
        for trade in scenario.trades
    ]
    # The name tells the shops apart, in the tasks' keys and in any error.
    place = [trade.name for trade in scenario.trades].index(name) + 1
    return scenario.model_copy(update={"trades": trades, "name": f"one more crew in trade {place}"})
