"""The generators of the benchmark's suites. They are fixed for good, and a test holds them.

Times are hours, except in the large and the tiny shops. In each kind, `load` scales the durations.
It was chosen so that `search` is at least 0.05 ahead of `fifo`: see ``benchmarks/loads.py``.
"""

from collections.abc import Callable
from typing import Any

from ..errors import check_choice, check_whole_number
from ..model import Scenario
from .dice import Dice
from .paper import paper_dynamic

Content = dict[str, Any]  # What a scenario file holds.

_DAY, _WEEK = 24, 168


def draw_shop(kind: str, *, seed: int = 0) -> Scenario:
    """Draw a shop from the generator of one of the benchmark's suites, to train or tune on.

    Parameters
    ----------
    kind
        ``"paper-dynamic"``, ``"shifts"``, ``"parts"``, ``"ordered"``, ``"reliable"``, ``"large"``
        or ``"tiny"``.
    seed
        The same kind and seed give the same shop in every version. No seed below 2³² gives one of
        a suite's own shops.

    Returns
    -------
    Scenario
        A shop like those of the suite with that name.

    Raises
    ------
    InputError
        If the kind is unknown, or the seed is not a whole number from 0.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> shops = [repair_gym.draw_shop("shifts", seed=seed) for seed in range(20)]
    >>> env = gymnasium.make("RepairShopDispatch-v0", scenario=shops)
    >>> shops[3].name, len(shops[3].waves)
    ('shifts-seed-3', 30)
    """
    check_choice("kind", kind, ("paper-dynamic", *KINDS))
    seed = check_whole_number("seed", seed, 0)
    if kind == "paper-dynamic":
        return paper_dynamic(10 + 5 * (seed % 5), seed=seed)
    return Scenario.model_validate(KINDS[kind](Dice(kind, seed)) | {"name": f"{kind}-seed-{seed}"})


def shifts(dice: Dice, load: float = 0.7) -> Content:
    """Each trade works days, weekdays, two unequal shifts, or all hours with a small night crew."""
    shop = _fleet(dice, dice.whole(14, 32), (0.02, 0.35), (0.4, 0.9), _twice_a_day(dice))
    shop["trades"] = [_trade(dice, name, hours * load) for name, hours in _HOURS.items()]
    shop["shifts"] = [
        {"trade": trade["name"], **row}
        for trade in shop["trades"]
        for row in _roster(dice, trade["capacity"])
    ]
    return _with_backlog(dice, shop)


def parts(dice: Dice, load: float = 0.7) -> Content:
    """Repairs may wait days for parts. Durations are log-normal, and only estimates."""
    shop = _fleet(dice, dice.whole(14, 32), (0.02, 0.35), (0.4, 0.9), _twice_a_day(dice))
    shop["trades"] = [_trade(dice, name, 2 * hours * load) for name, hours in _HOURS.items()]
    for trade in shop["trades"]:
        median = round(0.4 * trade["max_duration"], 1)
        trade |= {
            "median_duration": median,
            "mean_duration": round(median * dice.real(1.1, 1.4), 1),
            "max_duration": 3 * trade["max_duration"],
            "duration_spread": dice.real(0.2, 0.5),
            "parts_probability": dice.real(0.1, 0.3),
            "min_lead_time": 4,
            "max_lead_time": dice.whole(24, 60),
        }
    return _with_backlog(dice, shop)


def ordered(dice: Dice, load: float = 0.7) -> Content:
    """Jobs are stripped, repaired and tested in that order. Planned visits bring many orders."""
    shop = _fleet(dice, dice.whole(14, 32), (0.02, 0.3), (0.4, 0.9), _twice_a_day(dice))
    steps = {"strip": (10, 0.7), "airframe": (24, 0.5), "engine": (28, 0.5), "test": (12, 0.7)}
    after = {"airframe": ["strip"], "engine": ["strip"], "test": ["airframe", "engine"]}
    shop["trades"] = [
        _trade(dice, name, hours * load) | {"probability": share, "after": after.get(name, [])}
        for name, (hours, share) in steps.items()
    ]
    _with_backlog(dice, shop, most_orders=3)
    for plane in (plane for plane in shop["aircraft"] if dice.chance(0.4)):
        arrives = dice.whole(_DAY, 12 * _DAY)
        shop["repairs"] += [r | {"arrives": arrives} for r in _job(dice, shop, plane, 3)]
    return shop


def reliable(dice: Dice, load: float = 1.0) -> Content:
    """Aircraft seldom fail, but nearly all are wanted, with only hours between two flights."""
    times, start = [], dice.whole(6, 10)
    for _ in range(30):
        times.append((start, start + dice.whole(2, 4)))
        start = times[-1][1] + dice.whole(3, 10)
    shop = _fleet(dice, dice.whole(16, 36), (0.01, 0.09), (0.7, 1.0), times)
    shop["checks"] = {"wear_percent": 1}
    shop["trades"] = [_trade(dice, name, 1.5 * hours * load) for name, hours in _HOURS.items()]
    return _with_backlog(dice, shop, share=0.3)


def large(dice: Dice, load: float = 0.7) -> Content:
    """The paper's shop with 60 to 150 aircraft, and about its crew for each aircraft."""
    aircraft = dice.whole(60, 150)
    shop = paper_dynamic(aircraft, seed=dice.whole(0, 2**48)).model_dump()
    capacity = round(aircraft * dice.real(0.35, 0.5) / load)
    for trade in shop["trades"]:
        trade["capacity"] = capacity
    first = shop["waves"][0]["start"]
    for wave in shop["waves"]:  # The paper's first wave waits for a part of the backlog.
        wave["start"] -= first - first * 10 // capacity
        wave["end"] -= first - first * 10 // capacity
    return shop


def tiny(dice: Dice, load: float = 1.0) -> Content:
    """Four aircraft, one trade and five waves, for which `optimal` knows the best policy."""
    times, start = [], dice.whole(3, 5)
    for _ in range(5):
        times.append((start, start + 1))
        start += dice.whole(3, 5)
    shortest = max(round(dice.whole(2, 3) * load), 1)
    engine = {"name": "engine", "capacity": 2, "probability": 1, "min_crew": 1, "max_crew": 2}
    shop: Content = {
        "checks": {"wear_percent": 0},
        "trades": [engine | {"min_duration": shortest, "max_duration": shortest + 1}],
        "aircraft": [
            {"name": f"A{n + 1}", "type": f"T{n // 2 + 1}", "failure_rate": dice.real(0.05, 0.6)}
            for n in range(4)
        ],
        "waves": [],
    }
    for start, end in times:
        first = dice.whole(0, 2)
        needs = {"T1": first, "T2": dice.whole(first == 0, 2)}
        shop["waves"].append({"start": start, "end": end, "needs": needs})
    ready = dice.one_of(shop["aircraft"])
    planes = (plane for plane in shop["aircraft"] if plane is not ready)
    return shop | {"repairs": [repair for plane in planes for repair in _job(dice, shop, plane)]}


KINDS: dict[str, Callable[..., Content]] = {
    "shifts": shifts,
    "parts": parts,
    "ordered": ordered,
    "reliable": reliable,
    "large": large,
    "tiny": tiny,
}
_HOURS = {"airframe": 6, "avionics": 8, "hydraulics": 10, "engine": 14}  # The longest repairs.


def _twice_a_day(dice: Dice) -> list[tuple[int, int]]:
    starts = [day * _DAY + hour + dice.whole(0, 2) for day in range(1, 16) for hour in (7, 14)]
    return [(start, start + dice.whole(2, 4)) for start in starts]


def _fleet(
    dice: Dice,
    size: int,
    rates: tuple[float, float],
    wanted: tuple[float, float],
    times: list[tuple[int, int]],
) -> Content:
    """Return aircraft, and waves that each want a share of every type."""
    types = [f"T{n + 1}" for n in range(max(size // dice.whole(5, 8), 2))]
    kinds = [*types, *types, *(dice.one_of(types) for _ in range(size - 2 * len(types)))]
    aircraft = [
        {"name": f"A{n + 1}", "type": kind, "failure_rate": dice.real(*rates)}
        for n, kind in enumerate(sorted(kinds))
    ]

    def needs() -> dict[str, int]:
        return {kind: max(round(kinds.count(kind) * dice.real(*wanted)), 1) for kind in types}

    waves = [{"start": start, "end": end, "needs": needs()} for start, end in times]
    return {"aircraft": aircraft, "waves": waves}


def _trade(dice: Dice, name: str, longest: float) -> Content:
    capacity = dice.whole(6, 10)
    return {
        "name": name,
        "capacity": capacity,
        "probability": dice.real(0.35, 0.6),
        "min_duration": 1,
        "max_duration": max(round(longest * dice.real(0.8, 1.25)), 3),
        "min_crew": 1,
        "max_crew": dice.whole(capacity * 2 // 3, capacity),
    }


def _roster(dice: Dice, capacity: int) -> list[Content]:
    start, pattern = dice.whole(5, 8), dice.whole(0, 3)
    day = {"start": start, "end": start + dice.whole(9, 12), "every": _DAY}
    if pattern == 0:
        return [day]
    if pattern == 1:  # Two full shifts, but not at the weekend.
        starts = (start + weekday * _DAY for weekday in range(5))
        return [{"start": start, "end": start + 16, "every": _WEEK} for start in starts]
    second = {"start": day["end"], "every": _DAY}
    if pattern == 2:
        return [day, second | {"end": day["end"] + 8, "crew": capacity // 2}]
    return [day, second | {"end": start + _DAY, "crew": capacity // 3}]


def _with_backlog(dice: Dice, shop: Content, share: float = 0.5, most_orders: int = 1) -> Content:
    planes = [plane for plane in shop["aircraft"] if dice.chance(share)]
    shop["repairs"] = [
        repair for plane in planes for repair in _job(dice, shop, plane, most_orders)
    ]
    return shop


def _job(dice: Dice, shop: Content, plane: Content, most_orders: int = 1) -> list[Content]:
    """Return the repairs of one aircraft, which are like those that failures bring."""
    trades = [trade for trade in shop["trades"] if dice.chance(trade["probability"])]
    repairs = []
    for trade in trades or [dice.one_of(shop["trades"])]:
        orders = dice.whole(1, most_orders)
        longest = round(2 * trade.get("mean_duration", trade["max_duration"] / 2) / orders**0.5)
        for _ in range(orders):
            repair = {"aircraft": plane["name"], "trade": trade["name"]}
            repair["duration"] = dice.whole(trade["min_duration"], longest)
            repair["crew"] = dice.whole(trade["min_crew"], trade["max_crew"])
            if dice.chance(trade.get("parts_probability", 0)):
                repair["not_before"] = dice.whole(1, trade["max_lead_time"])
            repairs.append(repair)
    return repairs
