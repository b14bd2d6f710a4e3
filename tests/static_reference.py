"""The static problem in plain Python: a checker and brute force. It shares no code with solvers."""

import math
import random
from functools import cache
from itertools import product

from repair_gym import Scenario


def tiny_scenario(seed):
    """Draw a shop with running repairs, aircraft in the air, overlaps and unwanted types."""
    draw = random.Random(seed)
    capacities = [draw.randint(1, 5) for _ in range(draw.choice([1, 2, 2]))]
    types = "xy"[: draw.randint(1, 2)]
    aircraft, repairs, free = [], [], list(capacities)
    jobs = 0 if seed % 10 == 0 else draw.randint(3, 5)
    for index in range(jobs + draw.randint(1, 3)):
        rate = draw.choice([0, draw.uniform(0, 0.1), draw.uniform(0, 0.5)])
        aircraft.append({"name": f"a{index}", "type": draw.choice(types), "failure_rate": rate})
        if index >= jobs:
            aircraft[-1]["lands_at"] = draw.choice([None, draw.randint(1, 9)])
            continue
        for trade in draw.sample(range(len(capacities)), draw.randint(1, len(capacities))):
            crew = draw.randint(1, capacities[trade])
            started = crew <= free[trade] and draw.random() < 0.2
            free[trade] -= crew * started
            repair = {"duration": draw.randint(1, 4), "crew": crew, "started": started}
            repairs.append({"aircraft": f"a{index}", "trade": f"t{trade}", **repair})
    present = sorted({plane["type"] for plane in aircraft})
    wanted = present[:1] if seed % 4 == 0 else present
    waves, start = [], draw.randint(0, 4)
    for _ in range(draw.randint(1, 3)):
        length, gap = draw.randint(1, 5), draw.randint(0, 3)
        needs = {kind: draw.randint(0, 6) for kind in wanted}
        if seed % 2:  # The others may overlap.
            length = gap = max(gap, 1)
        waves.append({"start": start, "end": start + length, "needs": needs})
        start += gap
    trades = [{"name": f"t{index}", "capacity": size} for index, size in enumerate(capacities)]
    parts = {"trades": trades, "aircraft": aircraft, "waves": waves, "repairs": repairs}
    return Scenario.model_validate({"name": f"tiny-{seed}", **parts})


def jobs_of(scenario):
    in_shop = {repair.aircraft for repair in scenario.repairs}
    return [plane.name for plane in scenario.aircraft if plane.name in in_shop]


def expected(scenario, kind, due, flights):
    """Return E for the wave after those in `flights`, the type's Z so far."""
    fleet = [plane for plane in scenario.aircraft if plane.type == kind]
    rate = sum(plane.failure_rate for plane in fleet) / len(fleet)
    pre = math.exp(-scenario.checks.pre_flight_factor * rate)
    post = math.exp(-scenario.checks.post_flight_factor * rate)
    value, before = sum(p.name not in due and p.lands_at is None for p in fleet), -1
    for index, wave in enumerate(scenario.waves[: len(flights) + 1]):
        landed = sum(p.lands_at is not None and before < p.lands_at <= wave.start for p in fleet)
        for earlier, flown in zip(scenario.waves, flights[:index], strict=False):
            landed += flown * (before < earlier.end <= wave.start)
        repaired = sum(due.get(plane.name) == index for plane in fleet)
        value -= flights[index - 1] if index else 0
        if index and not scenario.checks.parked:  # Those that stayed behind were not checked.
            value /= pre
        value = (value + repaired + landed * post) * pre
        before = wave.start
    return value


def most_flights(scenario, due):
    """Try every Z for some due dates."""

    def best(kind, flights):
        if len(flights) == len(scenario.waves):
            return sum(flights)
        needs = scenario.waves[len(flights)].needs.get(kind, 0)
        most = min(needs, math.floor(expected(scenario, kind, due, flights) + 1e-6))
        return max(best(kind, [*flights, flown]) for flown in range(max(most, 0) + 1))

    return sum(best(kind, []) for kind in scenario.types)


@cache
def can_schedule(capacity, repairs):
    """Try every start for each (duration, crew, latest start)."""

    def place(rest, used):
        if not rest:
            return True
        (duration, crew, latest), *others = rest
        for start in range(latest + 1):
            more = {time: used.get(time, 0) + crew for time in range(start, start + duration)}
            if max(more.values()) <= capacity and place(others, used | more):
                return True
        return False

    return place(sorted(repairs, key=lambda repair: repair[2]), {})


def trade_can_meet(scenario, trade, due):
    repairs = []
    for repair in scenario.repairs:
        if repair.trade == trade.name:
            wave = due[repair.aircraft]
            latest = math.inf if wave is None else scenario.waves[wave].start - repair.duration
            if repair.started or wave is not None:
                latest = min(latest, 0) if repair.started else latest
                repairs.append((repair.duration, repair.crew, latest))
    return can_schedule(trade.capacity, tuple(repairs))


def all_due_dates(scenario):
    jobs = jobs_of(scenario)
    for waves in product([*range(len(scenario.waves)), None], repeat=len(jobs)):
        yield dict(zip(jobs, waves, strict=True))


def feasible_due_dates(scenario):
    return [
        due
        for due in all_due_dates(scenario)
        if all(trade_can_meet(scenario, trade, due) for trade in scenario.trades)
    ]


@cache
def tiny_optimum(seed):
    scenario = tiny_scenario(seed)
    return max(most_flights(scenario, due) for due in feasible_due_dates(scenario))


def check_result(scenario, result):
    """Assert that a schedule is feasible, and that it earns its objective."""
    placed = {(entry["aircraft"], entry["trade"]): entry for entry in result.schedule}
    assert len(placed) == len(result.schedule) == len(scenario.repairs)
    assert list(result.due_dates) == jobs_of(scenario)
    changes = {trade.name: [] for trade in scenario.trades}
    for repair in scenario.repairs:
        entry = placed[repair.aircraft, repair.trade]
        assert entry["end"] - entry["start"] == repair.duration
        assert entry["start"] == 0 if repair.started else entry["start"] >= 0
        changes[repair.trade] += [(entry["start"], repair.crew), (entry["end"], -repair.crew)]
    for trade in scenario.trades:
        in_use = 0
        for _, change in sorted(changes[trade.name]):
            in_use += change
            assert in_use <= trade.capacity
    check_flights(scenario, result)


def check_flights(scenario, result):
    """Assert that a schedule meets its due dates, and that they earn its objective."""
    for entry in result.schedule:
        wave = result.due_dates[entry["aircraft"]]
        assert wave is None or entry["end"] <= scenario.waves[wave].start
    for kind in scenario.types:
        flights = [wave[kind] for wave in result.flights]
        for index, flown in enumerate(flights):
            assert 0 <= flown <= scenario.waves[index].needs.get(kind, 0)
            assert flown <= expected(scenario, kind, result.due_dates, flights[:index]) + 1e-6
    assert result.objective == sum(sum(wave.values()) for wave in result.flights)


def one_trade_shop(capacity, jobs, waves, others=()):
    """Jobs are (type, duration, crew), waves (start, end, needs), others (type, failure rate)."""
    fleet = [(kind, 0) for kind, _, _ in jobs] + list(others)
    return Scenario.model_validate(
        {
            "trades": [{"name": "t", "capacity": capacity, "min_duration": 1, "max_duration": 1}],
            "aircraft": [
                {"name": f"a{index}", "type": kind, "failure_rate": rate}
                for index, (kind, rate) in enumerate(fleet)
            ],
            "waves": [{"start": start, "end": end, "needs": needs} for start, end, needs in waves],
            "repairs": [
                {"aircraft": f"a{index}", "trade": "t", "duration": duration, "crew": crew}
                for index, (_, duration, crew) in enumerate(jobs)
            ],
        }
    )
