"""The generators of the benchmark's suites. Each returns the content of a scenario file.

Times are hours, except in the large and the tiny shops. In each kind, `load` scales the durations.
Without a `size`, each kind draws the number of its aircraft.

The suites are fixed for good, and a test holds their fingerprints. Each generator takes its numbers
from one stream, so the order of the draws must never change.
"""

from collections import Counter
from typing import Any

from .generators import CAPACITY
from .paper import paper_dynamic
from .stable_random import StableRandom

Content = dict[str, Any]  # What a scenario file holds.

_DAY, _WEEK = 24, 168


def shifts(rng: StableRandom, load: float, size: int | None) -> Content:
    """Each trade works days, weekdays, two unequal shifts, or all hours with a small night crew."""
    shop = _fleet_and_waves(
        rng, _size(rng, size, 14, 32), (0.02, 0.35), (0.4, 0.9), _twice_a_day(rng)
    )
    shop["trades"] = [_trade(rng, name, hours * load) for name, hours in _HOURS.items()]
    shop["shifts"] = [
        {"trade": trade["name"], **row}
        for trade in shop["trades"]
        for row in _roster(rng, trade["capacity"])
    ]
    return _scale_resources(_with_backlog(rng, shop), 32)


def parts(rng: StableRandom, load: float, size: int | None) -> Content:
    """Repairs may wait days for parts. Durations are log-normal, and only estimates."""
    shop = _fleet_and_waves(
        rng, _size(rng, size, 14, 32), (0.02, 0.35), (0.4, 0.9), _twice_a_day(rng)
    )
    shop["trades"] = [_trade(rng, name, 2 * hours * load) for name, hours in _HOURS.items()]
    for trade in shop["trades"]:
        median = round(0.4 * trade["max_duration"], 1)
        trade |= {
            "median_duration": median,
            "mean_duration": round(median * rng.uniform(1.1, 1.4), 1),
            "max_duration": 3 * trade["max_duration"],
            "duration_spread": rng.uniform(0.2, 0.5),
            "parts_probability": rng.uniform(0.1, 0.3),
            "min_lead_time": 4,
            "max_lead_time": rng.integer(24, 60),
        }
    return _scale_resources(_with_backlog(rng, shop), 32)


def ordered(rng: StableRandom, load: float, size: int | None) -> Content:
    """Jobs are stripped, repaired and tested in that order. Planned visits bring many orders."""
    shop = _fleet_and_waves(
        rng, _size(rng, size, 14, 32), (0.02, 0.3), (0.4, 0.9), _twice_a_day(rng)
    )
    steps = {"strip": (10, 0.7), "airframe": (24, 0.5), "engine": (28, 0.5), "test": (12, 0.7)}
    after = {"airframe": ["strip"], "engine": ["strip"], "test": ["airframe", "engine"]}
    shop["trades"] = [
        _trade(rng, name, hours * load) | {"probability": share, "after": after.get(name, [])}
        for name, (hours, share) in steps.items()
    ]
    _with_backlog(rng, shop, most_orders=3)
    for plane in shop["aircraft"]:
        if rng.chance(0.4):  # It has a planned visit.
            arrives = rng.integer(_DAY, 12 * _DAY)
            visit = _job(rng, shop, plane, most_orders=3)
            shop["repairs"] += [repair | {"arrives": arrives} for repair in visit]
    return _scale_resources(shop, 32)


def reliable(rng: StableRandom, load: float, size: int | None) -> Content:
    """Aircraft seldom fail, but nearly all are wanted, with only hours between two flights."""
    times = []
    start = rng.integer(6, 10)
    for _ in range(30):
        times.append((start, start + rng.integer(2, 4)))
        start = times[-1][1] + rng.integer(3, 10)
    shop = _fleet_and_waves(rng, _size(rng, size, 16, 36), (0.01, 0.09), (0.7, 1.0), times)
    shop["checks"] = {"wear_percent": 1}
    shop["trades"] = [_trade(rng, name, 1.5 * hours * load) for name, hours in _HOURS.items()]
    return _scale_resources(_with_backlog(rng, shop, share=0.3), 36)


def large(rng: StableRandom, load: float, size: int | None) -> Content:
    """The paper's shop with 60 to 150 aircraft, and about its crew for each aircraft."""
    aircraft = _size(rng, size, 60, 150)
    shop = paper_dynamic(aircraft, seed=rng.integer(0, 2**48)).model_dump()
    capacity = max(round(aircraft * rng.uniform(0.35, 0.5) / load), CAPACITY)
    for trade in shop["trades"]:
        trade["capacity"] = capacity
    first = shop["waves"][0]["start"]
    # The paper's first wave waits for a part of the backlog, which larger crews clear sooner.
    time_saved = first - first * CAPACITY // capacity
    for wave in shop["waves"]:
        wave["start"] -= time_saved
        wave["end"] -= time_saved
    return shop


def tiny(rng: StableRandom, load: float, size: int | None) -> Content:
    """Four aircraft, one trade and five waves, for which `optimal` knows the best policy."""
    times = []
    start = rng.integer(3, 5)
    for _ in range(5):
        times.append((start, start + 1))
        start += rng.integer(3, 5)
    shortest = max(round(rng.integer(2, 3) * load), 1)
    engine = {"name": "engine", "capacity": 2, "probability": 1, "min_crew": 1, "max_crew": 2}
    if size is None:
        size = 4
    types = ["T1" if 2 * n < size else "T2" for n in range(size)]
    shop: Content = {
        "checks": {"wear_percent": 0},
        "trades": [engine | {"min_duration": shortest, "max_duration": shortest + 1}],
        "aircraft": [
            {"name": f"A{n + 1}", "type": kind, "failure_rate": rng.uniform(0.05, 0.6)}
            for n, kind in enumerate(types)
        ],
        "waves": [],
    }
    for start, end in times:
        first = rng.integer(0, types.count("T1"))
        least = 1 if first == 0 else 0  # Every wave wants some aircraft.
        needs = {"T1": first, "T2": rng.integer(least, types.count("T2"))}
        shop["waves"].append({"start": start, "end": end, "needs": needs})
    ready = rng.choice(shop["aircraft"])
    planes = (plane for plane in shop["aircraft"] if plane is not ready)
    shop["repairs"] = [repair for plane in planes for repair in _job(rng, shop, plane)]
    return _scale_resources(shop, 4)


def packages(rng: StableRandom, load: float, size: int | None) -> Content:
    """Hangar checks of linked orders fall due, and compete with failures for bays and equipment."""
    shop = _fleet_and_waves(
        rng, _size(rng, size, 12, 24), (0.02, 0.25), (0.4, 0.9), _twice_a_day(rng)
    )
    line, avionics, airframe, engine = shop["trades"] = [
        _trade(rng, name, hours * load) for name, hours in _HANGAR_HOURS.items()
    ]
    avionics["uses"] = {"tester": 1}
    for trade in (airframe, engine):
        trade |= {"parallel": True, "needs_bay": True, "probability": rng.uniform(0.15, 0.3)}
    engine["uses"] = {"crane": 1}
    shop["bays"] = rng.integer(2, 3)
    if len(shop["aircraft"]) > 18:
        shop["bays"] += 1
    shop["equipment"] = [
        {"name": "crane", "count": rng.integer(1, 2)},
        {"name": "tester", "count": rng.integer(2, 3)},
    ]
    shop["repairs"] = []
    for plane in shop["aircraft"]:
        due = rng.integer(2 * _DAY, 14 * _DAY)
        if rng.chance(0.12):  # Its check has begun.
            shop["repairs"] += _hangar_check(rng, shop, plane)
        elif rng.chance(0.5):
            window = {"due": due, "not_before": max(due - rng.integer(2 * _DAY, 5 * _DAY), 0)}
            shop["repairs"] += [order | window for order in _hangar_check(rng, shop, plane)]
        elif rng.chance(0.5):
            shop["repairs"] += _job(rng, shop, plane)
        else:  # It carries a defect.
            shop["repairs"].append(_order(rng, plane, line) | {"due": due})
    return _scale_resources(shop, 24)


_HOURS = {"airframe": 6, "avionics": 8, "hydraulics": 10, "engine": 14}  # The longest repairs.
_HANGAR_HOURS = {"line": 8, "avionics": 8, "airframe": 10, "engine": 12}


def _size(rng: StableRandom, given: int | None, least: int, most: int) -> int:
    drawn = rng.integer(least, most)  # It is drawn in any case, to keep the later draws in step.
    return drawn if given is None else given


def _scale_resources(shop: Content, most: int) -> Content:
    """Give a fleet beyond its kind's largest as much crew, bays and equipment per aircraft."""
    factor = max(len(shop["aircraft"]) / most, 1)
    amounts = [(shop, "bays"), *((trade, "capacity") for trade in shop["trades"])]
    amounts += [(row, "crew") for row in shop.get("shifts", ())]
    amounts += [(row, "count") for row in shop.get("equipment", ())]
    for row, key in amounts:
        if key in row:
            row[key] = round(row[key] * factor)
    return shop


def _twice_a_day(rng: StableRandom) -> list[tuple[int, int]]:
    starts = [day * _DAY + hour + rng.integer(0, 2) for day in range(1, 16) for hour in (7, 14)]
    return [(start, start + rng.integer(2, 4)) for start in starts]


def _fleet_and_waves(
    rng: StableRandom,
    size: int,
    rates: tuple[float, float],
    wanted: tuple[float, float],
    times: list[tuple[int, int]],
) -> Content:
    """Return aircraft, and waves that each want a share of every type."""
    types = [f"T{n + 1}" for n in range(max(size // rng.integer(5, 8), 2))]
    plane_types = [*types, *types, *(rng.choice(types) for _ in range(size - 2 * len(types)))]
    aircraft = [
        {"name": f"A{n + 1}", "type": kind, "failure_rate": rng.uniform(*rates)}
        for n, kind in enumerate(sorted(plane_types))
    ]
    counts = Counter(plane_types)

    def needs() -> dict[str, int]:
        return {kind: max(round(counts[kind] * rng.uniform(*wanted)), 1) for kind in types}

    waves = [{"start": start, "end": end, "needs": needs()} for start, end in times]
    return {"aircraft": aircraft, "waves": waves}


def _trade(rng: StableRandom, name: str, longest: float) -> Content:
    capacity = rng.integer(6, 10)
    return {
        "name": name,
        "capacity": capacity,
        "probability": rng.uniform(0.35, 0.6),
        "min_duration": 1,
        "max_duration": max(round(longest * rng.uniform(0.8, 1.25)), 3),
        "min_crew": 1,
        "max_crew": rng.integer(capacity * 2 // 3, capacity),
    }


def _roster(rng: StableRandom, capacity: int) -> list[Content]:
    """Return a trade's shifts, in one of four patterns."""
    start = rng.integer(5, 8)
    pattern = rng.choice(["days", "weekdays", "evenings", "nights"])
    day = {"start": start, "end": start + rng.integer(9, 12), "every": _DAY}
    if pattern == "days":
        return [day]
    if pattern == "weekdays":  # Two full shifts, but not at the weekend.
        starts = (start + weekday * _DAY for weekday in range(5))
        return [{"start": start, "end": start + 16, "every": _WEEK} for start in starts]
    second = {"start": day["end"], "every": _DAY}
    if pattern == "evenings":
        return [day, second | {"end": day["end"] + 8, "crew": capacity // 2}]
    return [day, second | {"end": start + _DAY, "crew": capacity // 3}]


def _with_backlog(
    rng: StableRandom, shop: Content, share: float = 0.5, most_orders: int = 1
) -> Content:
    """Give a share of the aircraft repairs that wait at time 0, and return the same shop."""
    planes = [plane for plane in shop["aircraft"] if rng.chance(share)]
    shop["repairs"] = [repair for plane in planes for repair in _job(rng, shop, plane, most_orders)]
    return shop


def _job(rng: StableRandom, shop: Content, plane: Content, most_orders: int = 1) -> list[Content]:
    """Return the repairs of one aircraft, which are like those that failures bring."""
    trades = [trade for trade in shop["trades"] if rng.chance(trade["probability"])]
    if not trades:
        trades = [rng.choice(shop["trades"])]
    repairs = []
    for trade in trades:
        orders = rng.integer(1, most_orders)
        longest = round(2 * trade.get("mean_duration", trade["max_duration"] / 2) / orders**0.5)
        for _ in range(orders):
            repair = _order(rng, plane, trade, longest)
            if rng.chance(trade.get("parts_probability", 0)):
                repair["not_before"] = rng.integer(1, trade["max_lead_time"])
            repairs.append(repair)
    return repairs


def _order(
    rng: StableRandom, plane: Content, trade: Content, longest: int | None = None
) -> Content:
    """Return one work order. Its duration is at most `longest`, or else its trade's longest."""
    if longest is None or longest == 0:  # At a very low load, `longest` may have been rounded to 0.
        longest = trade["max_duration"]
    return {
        "aircraft": plane["name"],
        "trade": trade["name"],
        "duration": rng.integer(trade["min_duration"], longest),
        "crew": rng.integer(trade["min_crew"], trade["max_crew"]),
    }


def _hangar_check(rng: StableRandom, shop: Content, plane: Content) -> list[Content]:
    """Return a hangar check: opening up, tasks of which some follow others, closing and a test."""
    _, avionics, airframe, engine = shop["trades"]
    orders: list[Content] = [_order(rng, plane, airframe, 3) | {"id": "open"}]
    for number in range(rng.integer(3, 7)):
        order = _order(rng, plane, rng.choice([airframe, airframe, engine, engine, avionics]))
        before = rng.choice(orders)["id"] if rng.chance(0.5) else "open"
        crew = (order["crew"] + 1) // 2  # Small crews, so that tasks can run side by side.
        orders.append({**order, "id": f"task-{number + 1}", "after": [before], "crew": crew})
    tasks = [order["id"] for order in orders[1:]]
    closing = {**_order(rng, plane, airframe, 3), "id": "close", "after": tasks}
    return [*orders, closing, _order(rng, plane, avionics, 3) | {"id": "test", "after": ["close"]}]
