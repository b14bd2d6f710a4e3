from itertools import product

import numpy as np
import pytest

from repair_gym import Scenario
from repair_gym.planning import plan
from repair_gym.planning.explain.calendars import calendars
from repair_gym.planning.schedule.flight_estimate import Absence, Flights
from repair_gym.scenarios import InputWarning

QUICK = {"tolerance": 0.2, "progress": False}


def hangar(repairs, waves=(("09:00", 2),), trade=None, **more):
    """Monday at 06:00, with two mechanics and two jets that never fail."""
    future = {"min_duration": 1, "max_duration": 2, "max_crew": 1}
    keys = "id", "aircraft", "duration", "crew"
    return Scenario(
        now="2027-03-01 06:00",
        trades=[{"name": "mech", "capacity": 2, **future, **(trade or {})}],
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in "AB"],
        waves=[
            {"start": f"2027-03-01 {start}", "end": "23:00", "needs": {"jet": needs}}
            for start, needs in waves
        ],
        repairs=[
            dict(zip(keys, row, strict=False), trade="mech", **dict(*row[4:])) for row in repairs
        ],
        **more,
    )


def by_id(result, key):
    return {order["id"]: order[key] for order in result.schedule}


def test_the_next_shifts_work_says_which_wave_it_saves():
    shifts = [{"trade": "mech", "start": "07:00", "end": "10:00"}]
    repairs = [("big", "A", 2, 2), ("next", "A", 1, 2, {"after": "big"}), ("tyre", "B", 2, 2)]
    result = plan(hangar(repairs, [("09:00", 1)], shifts=shifts), **QUICK)
    assert by_id(result, "why") == {
        "tyre": "B is ready Mon 1 Mar 09:00, and saves a flight in the wave of Mon 1 Mar 09:00.",
        "big": "next must follow it. A is ready Tue 2 Mar 09:00. No later wave in the file wants "
        "it, so this fills free crew time.",
        "next": "",
    }
    assert "1.0 more flights than oldest-first and as many flights as least" in str(result)


@pytest.mark.parametrize("agent", [None, "least-work"])
def test_a_kept_pin_has_its_cost_in_flights(agent):
    repairs = [("big", "A", 8, 2, {"pin": "2027-03-01 06:30"}), ("tyre", "B", 1, 1)]
    result = plan(hangar(repairs), agent, **QUICK)
    [pin] = result.pins
    assert (pin["kept"], pin["start"], pin["cost"], pin["low"], pin["high"]) == (True, 30, 1, 1, 1)
    assert by_id(result, "start")["tyre"] == 510


@pytest.mark.parametrize(
    ("own", "other", "obstacle"),
    [
        ({"not_before": "2027-03-01 08:00"}, 1, "parts, until Mon 1 Mar 08:00"),
        ({"crew": 2}, 1, "free crew (on old)"),
        ({"uses": "crane"}, 1, "the crane (on old)"),
    ],
)
def test_a_pin_that_cannot_be_kept_says_what_is_in_the_way(own, other, obstacle):
    old = ("old", "A", 2, other, {"started": True, "uses": "crane"})
    new = ("new", "B", 1, own.pop("crew", 1), {"pin": "2027-03-01 07:00", **own})
    [pin] = plan(hangar([old, new], equipment=[{"name": "crane", "count": 1}]), **QUICK).pins
    assert (pin["kept"], pin["start"], pin["obstacle"]) == (False, 120, obstacle)


def test_bays_and_equipment_show_their_use_and_what_one_more_would_gain():
    repairs = [(name.lower(), name, 2, 1, {"uses": "jack"}) for name in "AB"]
    more = {"trade": {"needs_bay": True}, "bays": 1, "equipment": [{"name": "jack", "count": 2}]}
    result = plan(hangar(repairs, **more), what_if=True, **QUICK)
    assert sorted(by_id(result, "waits_for").values()) == ["", "a bay"]
    for use in result.resources:
        assert [(hold["start"], hold["end"]) for hold in use["holds"]] == [(0, 120), (120, 240)]
    assert "bays: at most 1 of 1 in use, with 1 order kept waiting." in str(result)
    assert [(row["change"], row["flights"]) for row in result.what_if if row["gain"]] == [
        ("bay", 1)
    ]
    more |= {"bays": 2, "equipment": [{"name": "jack", "count": 1}]}
    best = plan(hangar(repairs, **more), what_if=True, **QUICK).what_if[0]
    assert (best["description"], best["flights"]) == ("one more jack", 1)


@pytest.mark.parametrize("agent", [None, "least-work"])
def test_what_if_points_out_the_short_job_behind_a_long_started_one(agent):
    repairs = [("engine", "A", 60, 2, {"started": True}), ("tyre", "B", 0.5, 1)]
    rows = plan(hangar(repairs), agent, what_if=True, **QUICK).what_if
    [row] = [row for row in rows if row["change"] == "set aside"]
    assert row["description"] == "set engine aside until Mon 1 Mar 06:30, and do tyre first"
    assert row["flights"] == 1


@pytest.mark.parametrize(
    ("repair", "needs", "limit"),
    [
        (
            {"not_before": "2027-03-01 10:00"},
            2,
            "lost to the known work on A (4 h waiting for parts",
        ),
        ({}, 3, "1.0 flights are lost because waves want more aircraft"),
        ({}, 2, "Nothing limits the shop"),
    ],
)
def test_if_nothing_helps_it_says_what_limits_the_shop(repair, needs, limit):
    scenario = hangar([("a", "A", 1, 1, repair)], [("09:00", needs)])
    text = str(plan(scenario, what_if=True, **QUICK)).partition("What if")[2]
    assert "Nothing that was tried clearly helps" in text and limit in text
    assert "0.000" not in text


def test_orders_that_could_run_side_by_side_are_named_as_the_limit():
    result = plan(hangar([("seats", "A", 2, 1), ("galley", "A", 2, 1)]), **QUICK)
    assert "one order at a time in mech, which is not `parallel`" in result.limit


def test_among_plans_that_fill_the_same_flights_aircraft_are_ready_sooner():
    result = plan(hangar([("long", "A", 5, 2), ("short", "B", 1, 2)], [("20:00", 2)]), **QUICK)
    assert by_id(result, "start") == {"short": 0, "long": 60}


def test_a_large_package_is_forecast_by_its_own_orders():
    # The chain is best begun at once, and the other 60 cards fit beside it.
    cards = [(f"c{n}", "A", "5 min", 1) for n in range(60)]
    chain = [("open", "A", 2, 1), ("close", "A", 3, 1, {"after": "open"})]
    result = plan(hangar(cards + chain, [("11:00", 2)], {"parallel": True}), **QUICK)
    [stay] = result.aircraft
    assert (stay["earliest"], stay["ready"], stay["latest"], stay["chance"]) == (300, 300, 300, 1)
    assert result.forecast[0]["coverage"] == 1
    spread = hangar(cards + chain, [("11:00", 2)], {"parallel": True, "duration_spread": 0.1})
    assert "For speed" in str(plan(spread, **QUICK))


def test_overtaking_an_earlier_row_is_warned_of_until_a_link_sets_the_order():
    pump = ("pump", "A", 9, 2, {"not_before": "2027-03-03 10:00"})
    with pytest.warns(InputWarning, match=r"run starts before pump \(A, mech\)"):
        plan(hangar([pump, ("run", "A", 2, 2)]), **QUICK)
    linked = plan(hangar([pump, ("run", "A", 2, 2, {"after": "pump"})]), **QUICK)
    assert (linked.warnings, by_id(linked, "waits_for")["run"]) == ([], "pump")


def test_work_that_is_set_aside_waits_for_its_parts():
    row = ("a", "A", 4, 2, {"started": True, "not_before": "2027-03-03 10:00"})
    result = plan(hangar([row]), **QUICK)
    assert "set aside Wed 3 Mar 10:00 Wed 3 Mar 14:00 2 parts" in " ".join(str(result).split())


DAYS = {"days": "Mon-Fri", "start": "08:00", "end": "16:00"}


@pytest.mark.parametrize(
    ("rows", "text"),
    [
        ([], "2 on duty at all times"),
        ([DAYS], "2 on Mon-Fri 08:00 to 16:00; else nobody"),
        (
            [DAYS, {"start": "12:00", "end": "13:00", "crew": 0}],
            "2 on Mon-Fri 08:00 to 12:00; 2 on Mon-Fri 13:00 to 16:00; else nobody",
        ),
        (
            [{"days": "Wed, Sun", "start": "22:00", "end": "06:00", "crew": 1}],
            "1 on Wed, Sun 22:00 to 06:00; else nobody",
        ),
        (
            [DAYS, {"start": "2027-03-02 08:00", "end": "16:00", "absent": 1}],
            "2 on Mon-Fri 08:00 to 16:00; else nobody. Exceptions: 1 away, Tue 2 Mar 08:00 to "
            "16:00",
        ),
        (
            [{"start": "2027-03-01 08:00", "end": "16:00", "every": "2 d"}],
            "2 from Mon 1 Mar 08:00 to 16:00; else nobody; again every 48 h",
        ),
    ],
)
def test_the_calendar_is_repeated_as_it_was_understood(rows, text):
    assert calendars(hangar([], shifts=[{"trade": "mech"} | row for row in rows])) == {"mech": text}


@pytest.mark.parametrize("needs", range(5))
def test_the_quick_count_of_flights_is_the_mean_over_all_checks(shop, needs):
    scenario = shop(dict.fromkeys("ABCD", 0.1), [(5, needs)], [("A", "hull", 9, 1)])
    passes = np.exp(-0.4)
    mean = sum(
        min(sum(outcomes), needs) * np.prod([passes if own else 1 - passes for own in outcomes])
        for outcomes in product((0, 1), repeat=3)
    )
    assert Flights(scenario).expected([Absence("A", 0, 9, [0])]) == pytest.approx(mean)
