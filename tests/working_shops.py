"""Small, awkward shops with the working rules."""

import numpy as np
from shops import random_shop, small_shop

from repair_gym import Scenario

RULES = ("shifts", "parts", "order", "orders", "visits", "durations", "spread", "parked")


def worked_example(**changes):
    """Crew is 4 in [0, 8) and 2 in [8, 16), every 24. P needs 3 for 10, and Q needs 2 for 12."""
    example = {
        "trades": [{"name": "engine", "capacity": 4, "min_duration": 1, "max_duration": 5}],
        "shifts": [
            {"trade": "engine", "start": 0, "end": 8, "every": 24},
            {"trade": "engine", "start": 8, "end": 16, "crew": 2, "every": 24},
        ],
        "repairs": [
            {"aircraft": "A", "trade": "engine", "duration": 10, "crew": 3, "id": "P"},
            {"aircraft": "B", "trade": "engine", "duration": 12, "crew": 2, "id": "Q"},
        ],
        "waves": [{"start": 40, "end": 42, "needs": {"jet": 2}}],
    }
    return small_shop(**example | changes)


def random_working_shop(seed, rules=RULES):
    """A `random_shop` to which each of the rules is added."""
    generator = np.random.default_rng([seed, 1])
    shop = random_shop(seed).model_dump(exclude={"format"})
    shop |= {"repairs": list(shop["repairs"]), "shifts": []}
    for rule in (rule for rule in _ADDERS if rule in rules):
        _ADDERS[rule](shop, lambda low, high: int(generator.integers(low, high + 1)))
    return Scenario.model_validate(shop)


def _shifts(shop, draw):
    for trade in shop["trades"]:
        name, capacity, every = trade["name"], trade["capacity"], draw(4, 16)
        start, length = draw(0, 20), draw(2, every - 1)
        row = {"trade": name, "start": start, "end": start + length, "every": every}
        kind, some = draw(0, 4), draw(0, capacity)
        if kind == 1:
            shop["shifts"].append(row)
        elif kind == 2:  # A smaller shift follows the full one.
            after = {"start": start + length, "end": start + draw(length + 1, every), "crew": some}
            shop["shifts"] += [row, row | after]
        elif kind == 3:  # Two rows with different periods overlap.
            shop["shifts"] += [row | {"crew": some}]
            shop["shifts"] += [
                row | {"start": start + 1, "crew": capacity - some, "every": 2 * every}
            ]
        if draw(0, 1):
            start = draw(0, 30)
            once = {"start": start, "end": start + draw(1, 12), "crew": draw(0, capacity)}
            shop["shifts"].append({"trade": name, **once})


def _parts(shop, draw):
    for trade in shop["trades"]:
        trade |= {"parts_probability": draw(1, 2) / 2, "min_lead_time": draw(0, 3)}
        trade["max_lead_time"] = draw(3, 12)
    for repair in shop["repairs"]:
        if not repair.get("started") and draw(0, 1):
            repair["not_before"] = draw(0, 20)


def _order(shop, draw):
    trades = sorted(shop["trades"], key=lambda trade: trade["name"])
    for place, trade in enumerate(trades[1:], 1):
        trade["after"] = [trades[draw(0, place - 1)]["name"]]


def _new_repair(shop, draw, plane):
    trade = shop["trades"][draw(0, len(shop["trades"]) - 1)]
    size = {"duration": draw(1, 8), "crew": draw(1, trade["capacity"])}
    name = f"W{len(shop['repairs'])}"
    return {"aircraft": plane["name"], "trade": trade["name"], "id": name, **size}


def _orders(shop, draw):
    for plane in (plane for plane in shop["aircraft"] if plane["lands_at"] is None):
        for _ in range(draw(0, 3)):
            shop["repairs"].insert(draw(0, len(shop["repairs"])), _new_repair(shop, draw, plane))


def _visits(shop, draw):
    for plane in shop["aircraft"]:
        for _ in range(draw(0, 2)):
            shop["repairs"].append(
                _new_repair(shop, draw, plane) | {"arrives": max(draw(-4, 45), 0)}
            )


def _durations(shop, draw):
    for trade in shop["trades"]:
        trade["median_duration"] = trade["min_duration"] + 0.0
        trade["mean_duration"] = min(1.5 * trade["min_duration"], trade["max_duration"])
        if draw(0, 1):
            trade["min_duration"] = trade["max_duration"] = None


def _spread(shop, draw):
    for trade in shop["trades"]:
        trade["duration_spread"] = draw(1, 8) / 10


def _parked(shop, draw):
    shop["checks"]["parked"] = False


_ADDERS = {
    "orders": _orders,
    "visits": _visits,
    "shifts": _shifts,
    "parts": _parts,
    "order": _order,
    "durations": _durations,
    "spread": _spread,
    "parked": _parked,
}
