"""Scenarios into blocks, and back."""

import numpy as np

from ..model import Scenario
from .state import (
    FLYING,
    NOBODY,
    READY,
    RUNNING,
    WAITING,
    Block,
    Sizes,
    blank_shop,
    block_size,
    open_shop,
)

TRADE_FACTS = ("capacity", "probability", "min_duration", "max_duration", "min_crew", "max_crew")
CHECK_FACTS = ("pre_flight_factor", "post_flight_factor", "wear_percent")
_TRADE_NAMES = ("airframe", "avionics", "hydraulics", "engine")


def sizes_of(scenario: Scenario) -> Sizes:
    """Return a scenario's dimensions."""
    parts = scenario.aircraft, scenario.trades, scenario.types, scenario.waves
    return Sizes(*map(len, parts))


def block_from_scenario(scenario: Scenario) -> Block:
    """Return a block with a scenario's facts, ready for `prepare`."""
    sizes = sizes_of(scenario)
    block = np.empty(block_size(sizes), np.uint8)
    shop = blank_shop(block, *sizes)
    for fact in CHECK_FACTS:
        shop.head[fact] = getattr(scenario.checks, fact)
    for fact in TRADE_FACTS:
        shop.trades[fact] = [getattr(trade, fact) for trade in scenario.trades]

    fleet = scenario.aircraft
    types = {name: index for index, name in enumerate(scenario.types)}
    shop.aircraft["type"] = [types[plane.type] for plane in fleet]
    shop.aircraft["failure_rate"] = [plane.failure_rate for plane in fleet]
    shop.aircraft["status"] = [READY if plane.lands_at is None else FLYING for plane in fleet]
    shop.aircraft["lands_at"] = [plane.lands_at or 0 for plane in fleet]
    shop.aircraft["wave"] = NOBODY

    shop.waves["start"] = [wave.start for wave in scenario.waves]
    shop.waves["end"] = [wave.end for wave in scenario.waves]
    for row, wave in zip(shop.needs, scenario.waves, strict=True):
        row[[types[name] for name in wave.needs]] = list(wave.needs.values())

    aircraft = {plane.name: index for index, plane in enumerate(fleet)}
    trades = {trade.name: index for index, trade in enumerate(scenario.trades)}
    for repair in scenario.repairs:
        record = shop.repairs[trades[repair.trade], aircraft[repair.aircraft]]
        record["status"] = RUNNING if repair.started else WAITING
        record["duration"], record["crew"] = repair.duration, repair.crew
    return block


def scenario_from_block(block: Block, name: str) -> Scenario:
    """Return the scenario of a generated block, with made-up names for its parts."""
    shop = open_shop(block)
    trades = [*_TRADE_NAMES, *(f"trade-{n + 1}" for n in range(4, len(shop.trades)))]
    return Scenario.model_validate(
        {
            "name": name,
            "checks": {fact: shop.head[fact].item() for fact in CHECK_FACTS},
            "trades": [
                {"name": trade, **dict(zip(TRADE_FACTS, facts, strict=True))}
                for trade, facts in zip(
                    trades, shop.trades[list(TRADE_FACTS)].tolist(), strict=False
                )
            ],
            "aircraft": [
                {"name": f"A{n}", "type": f"T{kind + 1}", "failure_rate": rate}
                for n, (kind, rate) in enumerate(
                    shop.aircraft[["type", "failure_rate"]].tolist(), 1
                )
            ],
            "waves": [
                {"start": start, "end": end, "needs": {f"T{k}": n for k, n in enumerate(needs, 1)}}
                for (start, end), needs in zip(
                    shop.waves[["start", "end"]].tolist(), shop.needs.tolist(), strict=True
                )
            ],
            "repairs": [
                {
                    "aircraft": f"A{aircraft + 1}",
                    "trade": trades[trade],
                    "duration": int(shop.repairs["duration"][trade, aircraft]),
                    "crew": int(shop.repairs["crew"][trade, aircraft]),
                }
                for aircraft, trade in np.argwhere(shop.repairs["status"].T == WAITING)
            ],
        }
    )
