"""Small, awkward shops with dates, and the moments at which something happens in them."""

from datetime import datetime, timedelta
from random import Random

START = datetime(2027, 3, 5, 6)  # A Friday, so that the work runs into a weekend.
_DAYS = 5


def random_dated_shop(seed):
    """Return the content of a scenario file. Its times are whole hours, so that many coincide."""
    dice = Random(seed)
    trades = [_trade(dice, place) for place in range(dice.randint(1, 3))]
    rate = dice.choice([0, 0.05])
    fleet = [
        {"name": name, "type": dice.choice(["jet", "jet", "bus"]), "failure_rate": rate}
        for name in "ABCD"[: dice.randint(1, 4)]
    ]
    for plane in fleet:
        if dice.random() < 0.2:
            plane["lands_at"] = _date(dice.randint(0, 6))
    shop = {
        "format": 4,
        "name": f"dated-{seed}",
        "now": _date(0),
        "trades": trades,
        "shifts": [shift for trade in trades for shift in _shifts(dice, trade)],
        "aircraft": fleet,
        "waves": _waves(dice, fleet),
        "repairs": [repair for plane in fleet for repair in _repairs(dice, plane, trades)],
        "checks": {"wear_percent": 0, "parked": dice.random() < 0.5},
    }
    _add_work_so_far(dice, shop)
    if dice.random() < 0.4:
        _add_bays_and_equipment(dice, shop)
    return shop


def moments(shop):
    """Return the dates that a shop names, and its daily shift changes, take-offs and landings."""
    found = {"start": {START}}
    for table in ("repairs", "aircraft", "waves", "shifts"):
        for row in shop[table]:
            for key in ("pin", "due", "arrives", "not_before", "lands_at", "start", "end"):
                if key in row:
                    found.setdefault(f"{table}.{key}", set()).update(_times(row[key]))
    return {kind: sorted(times) for kind, times in found.items()}


def _times(text):
    if len(text) > len("06:00"):
        return [datetime.fromisoformat(text)]
    first = START + timedelta(hours=(int(text[:2]) - START.hour) % 24)
    return [first, first + timedelta(days=3)]  # Before and after the weekend.


def _date(hours):
    return f"{START + timedelta(hours=hours):%Y-%m-%d %H:%M}"


def _clock(hour):
    return f"{hour % 24:02}:00"


def _some_time(dice):
    """Most lie in the first day, where they meet one another."""
    return _date(dice.randint(0, dice.choice([12, 24, 24 * _DAYS])))


def _trade(dice, place):
    trade = {"name": f"trade {place}", "capacity": dice.randint(1, 3)}
    trade |= {"min_duration": 1, "max_duration": 4, "parallel": dice.random() < 0.3}
    if place and dice.random() < 0.4:
        trade["after"] = [f"trade {place - 1}"]
    if dice.random() < 0.2:
        trade["duration_spread"] = 0.3
    return trade


def _shifts(dice, trade):
    name, start, shifts = trade["name"], dice.choice([6, 8, 14, 22]), []
    if dice.random() < 0.7:
        days = {"trade": name, "days": dice.choice(["Mon-Fri", "Mon-Sun"])}
        shifts.append(days | {"start": _clock(start), "end": _clock(start + 8)})
        if dice.random() < 0.4:
            crew = dice.randint(1, trade["capacity"])
            shifts.append(
                days | {"start": _clock(start + 8), "end": _clock(start + 14), "crew": crew}
            )
    if dice.random() < 0.3:
        away = dice.randint(0, 30)
        leave = {"start": _date(away), "end": _date(away + dice.randint(1, 30))}
        shifts.append({"trade": name, "absent": 1} | leave)
    return shifts


def _waves(dice, fleet):
    def needs():
        return {plane["type"]: dice.randint(1, len(fleet)) for plane in fleet}

    start = dice.choice([6, 7, 14, 22])
    daily = {"start": _clock(start), "end": _clock(start + dice.choice([2, 8, 12]))}
    waves = [daily | {"until": f"{START + timedelta(days=_DAYS + 2):%Y-%m-%d}", "needs": needs()}]
    for _ in range(dice.randint(0, 2)):
        start = dice.randint(0, 48)
        end = start + dice.randint(1, 20)
        waves.append({"start": _date(start), "end": _date(end), "needs": needs()})
    return waves


def _repairs(dice, plane, trades):
    """Links follow the trades' order and then the rows, and so form no circle."""
    dues, repairs = [_some_time(dice), _some_time(dice)], []
    for place in sorted(dice.randrange(len(trades)) for _ in range(dice.randint(0, 4))):
        trade = trades[place]
        repair = {"id": f"{plane['name']}{len(repairs)}", "aircraft": plane["name"]}
        repair |= {"trade": trade["name"], "duration": dice.randint(1, 10)}
        repair["crew"] = dice.randint(1, trade["capacity"])
        kind = dice.choice(["due", "due", "arrives", "due" if "lands_at" in plane else "present"])
        if kind == "due":
            repair |= {"due": dice.choice(dues), "visit": dice.choice([None, None, "one", "two"])}
        elif kind == "arrives":
            repair["arrives"] = _some_time(dice)
        for key, chance in (("pin", 0.3), ("not_before", 0.25)):
            if dice.random() < chance:
                repair[key] = _some_time(dice)
        repair["after"] = [earlier["id"] for earlier in repairs if dice.random() < 0.2]
        repairs.append(repair)
    dice.shuffle(repairs)
    return repairs


def _add_work_so_far(dice, shop):
    """At most one repair of each trade is started, so that the started ones have their crew."""
    flying = {plane["name"] for plane in shop["aircraft"] if "lands_at" in plane}
    busy_trades, busy_aircraft = set(), set(flying)
    for repair in shop["repairs"]:
        is_free = repair["trade"] not in busy_trades and repair["aircraft"] not in busy_aircraft
        if dice.random() < 0.1:
            repair["done"] = True
        elif is_free and not repair["after"] and "arrives" not in repair and dice.random() < 0.3:
            repair["started"] = True
            repair.pop("pin", None)
            busy_trades.add(repair["trade"])
            busy_aircraft.add(repair["aircraft"])


def _add_bays_and_equipment(dice, shop):
    started = [repair for repair in shop["repairs"] if repair.get("started")]
    shop["bays"] = max(len(started), 1)
    shop["equipment"] = [{"name": "crane", "count": 1}]
    for trade in shop["trades"]:
        trade["needs_bay"] = dice.random() < 0.6
    for repair in shop["repairs"]:
        if repair not in started[1:] and dice.random() < 0.3:
            repair["uses"] = "crane"
