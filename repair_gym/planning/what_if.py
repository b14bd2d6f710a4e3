"""What more crew, a longer shift or a weekend shift would add in each trade."""

import math
from typing import TypedDict

import numpy as np
from scipy.special import stdtrit

from ..model import Scenario
from .changes import Change, changes_to
from .simulations import Floats, Simulations


class Gain(TypedDict):
    """The rise in mean coverage from one change. The docstring of `Plan` describes the keys."""

    trade: str
    capacity: int
    gain: float
    low: float
    high: float
    change: str
    description: str
    people: float
    gain_per_person: float


def weigh_changes(
    scenario: Scenario, simulations: Simulations, coverage: Floats, tolerance: float
) -> list[Gain]:
    """Replay futures that gave `coverage` with each change. The most for each person comes first.

    With the same luck, differences vary far less than coverage does. So a change gets only as many
    futures as bring its interval within a quarter of the tolerance, and never more than exist.
    """
    changes = [change for trade in scenario.trades for change in changes_to(scenario, trade)]
    base, first = coverage.mean(axis=1), range(min(math.ceil(2 / tolerance), len(coverage)))
    played = simulations.play([(change.shop, first) for change in changes], "What if")
    gains = [futures.coverage.mean(axis=1) - base[first] for futures in played]
    more = {}
    for place, own in enumerate(gains):
        needed = math.ceil(len(own) * (_margin(own) / (tolerance / 4)) ** 2)
        if numbers := range(len(own), min(needed, len(base))):
            more[place] = changes[place].shop, numbers
    played = simulations.play(list(more.values()), "What if, refining")
    for (place, (_, numbers)), futures in zip(more.items(), played, strict=True):
        gains[place] = np.append(gains[place], futures.coverage.mean(axis=1) - base[numbers])
    best: dict[tuple[str, str], Gain] = {}
    for row in sorted(map(_gain, changes, gains), key=lambda row: -row["gain_per_person"]):
        best.setdefault((row["trade"], row["change"]), row)  # A trade may have had two steps.
    return list(best.values())


def _gain(change: Change, gains: Floats) -> Gain:
    gain, margin = float(gains.mean()), _margin(gains)
    return Gain(
        trade=change.trade.name,
        capacity=change.trade.capacity,
        gain=gain,
        low=gain - margin,
        high=gain + margin,
        change=change.kind,
        description=change.description,
        people=round(change.people, 6),
        gain_per_person=gain / change.people,
    )


def _margin(gains: Floats) -> float:
    """Return half the width of the mean's 95% interval."""
    return float(stdtrit(len(gains) - 1, 0.975) * gains.std(ddof=1) / math.sqrt(len(gains)))
