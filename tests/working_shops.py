"""Small, awkward shops with the working rules."""

import numpy as np
from shops import random_shop, small_shop

from repair_gym import Scenario

RULES = ("shifts", "parts", "order", "orders", "visits", "durations", "spread", "parked")
PACKAGE_RULES = ("absent", "links", "parallel", "equipment", "bays", "due", "pins", "aside")
WITH_NAMED_VISITS = (*RULES, *PACKAGE_RULES, "named")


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
    if {*rules} & {*PACKAGE_RULES}:
        rules = (*rules, "orders")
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
        elif kind == 3 and 0 < some < capacity:  # Two rows with different periods overlap.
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


def _absent(shop, draw):
    for trade in shop["trades"]:
        start, row = draw(0, 30), {"trade": trade["name"], "absent": draw(1, trade["capacity"])}
        shop["shifts"].append(row | {"start": start, "end": start + draw(1, 20)})
        if draw(0, 1):  # The period is a prime, so that the full crew still comes together.
            shop["shifts"].append(row | {"start": start, "end": start + draw(1, 5), "every": 17})
        if draw(0, 1):
            shop["shifts"].append(
                {"trade": trade["name"], "start": 3, "end": 4, "crew": 0, "every": 19}
            )


def _waiting(shop):
    return [repair for repair in shop["repairs"] if not repair.get("started")]


def _links(shop, draw):
    """Links follow the trades' names, as the order of work does, and so form no circle."""
    for place, repair in enumerate(shop["repairs"]):
        repair["id"] = f"L{place}"
    turn = {repair["id"]: (repair["trade"], draw(0, 99)) for repair in shop["repairs"]}
    for repair in _waiting(shop):
        own = [other["id"] for other in shop["repairs"] if other["aircraft"] == repair["aircraft"]]
        repair["after"] = [name for name in own if turn[name] < turn[repair["id"]] and draw(0, 1)]


def _parallel(shop, draw):
    for place, trade in enumerate(shop["trades"]):
        trade["parallel"] = place == 0 or bool(draw(0, 1))


def _equipment(shop, draw):
    counts = {"crane": draw(1, 2), "tester": draw(1, 4)}
    shop["equipment"] = [{"name": name, "count": count} for name, count in counts.items()]
    for row in (*shop["trades"], *_waiting(shop)):
        if draw(0, 2):
            row["uses"] = {name: draw(1, count) for name, count in counts.items() if draw(0, 1)}
    started = [repair for repair in shop["repairs"] if repair.get("started")]
    for place, repair in enumerate(started):
        repair["uses"] = {} if place else {"crane": 1}


def _bays(shop, draw):
    for place, trade in enumerate(shop["trades"]):
        trade["needs_bay"] = place == 0 or bool(draw(0, 1))
    started = {repair["aircraft"] for repair in shop["repairs"] if repair.get("started")}
    shop["bays"] = max(len(started), draw(1, 2))


def _due(shop, draw):
    for plane in shop["aircraft"]:
        for _ in range(draw(0, 2)):
            due = draw(0, 50)
            for _ in range(draw(1, 3)):
                window = {"not_before": draw(0, due)} if draw(0, 1) else {}
                shop["repairs"].append(_new_repair(shop, draw, plane) | {"due": due} | window)


def _pins(shop, draw):
    for repair in _waiting(shop):
        if not draw(0, 2):
            repair["pin"] = max(draw(-5, 30), 0)


def _aside(shop, draw):
    for repair in shop["repairs"]:
        if repair.get("started") and draw(0, 1):
            repair["not_before"] = draw(1, 10)


def _named(shop, draw):
    """Names split the repairs that are due together, and join some that are not."""
    for repair in shop["repairs"]:
        if repair.get("due") is not None:
            repair["visit"] = (None, "first", "second", f"due {repair['due']}")[draw(0, 3)]


_ADDERS = {
    "orders": _orders,
    "visits": _visits,
    "due": _due,
    "shifts": _shifts,
    "parts": _parts,
    "order": _order,
    "durations": _durations,
    "spread": _spread,
    "parked": _parked,
    "absent": _absent,
    "links": _links,
    "parallel": _parallel,
    "equipment": _equipment,
    "bays": _bays,
    "pins": _pins,
    "aside": _aside,
    "named": _named,
}
