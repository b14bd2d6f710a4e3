"""`plan` works from any moment, and `check_schedule` accepts its orders."""

import json
from datetime import timedelta
from random import Random

import pytest
from planning.dated_shops import moments, random_dated_shop

from repair_gym import Scenario, load_scenario
from repair_gym.baselines import check_schedule
from repair_gym.errors import InputError
from repair_gym.planning import plan

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
QUICK = {"tolerance": 0.2, "max_simulations": 20, "progress": False}


@pytest.mark.parametrize("seed", range(8))
def test_a_random_shop_is_planned_from_any_moment(tmp_path, seed):
    """The moments are each pin and due date, and one of each other kind, or a minute beside it."""
    content, dice = random_dated_shop(seed), Random(seed)
    path = tmp_path / "shop.json"
    path.write_text(json.dumps(content))
    kinds = moments(content)
    nows = {*kinds.get("repairs.pin", ()), *kinds.get("repairs.due", ())}
    nows |= {dice.choice(times) for times in kinds.values()}
    nows |= {now + timedelta(minutes=dice.choice([-1, 1])) for now in dice.sample(sorted(nows), 2)}
    for now in sorted(nows):
        shop = load_scenario(path, now=now)
        result = plan(shop, waves=1, **QUICK)
        assert shop.name in str(result)
        checked = check_schedule(shop, result.schedule)
        assert len(checked.schedule) == len(result.schedule) == len(shop.repairs), now


def garage(repairs, waves, buses=1, **more):
    """Monday 5 April at 06:00. Nothing fails."""
    content = {
        "now": "2027-04-05 06:00",
        "trades": [{"name": "mech", "capacity": 2, "min_duration": 1, "max_duration": 2}],
        "aircraft": [{"name": f"B{n}", "type": "bus", "failure_rate": 0} for n in range(buses)],
        "waves": [wave | {"needs": {"bus": buses}} for wave in waves],
        "repairs": [
            {"aircraft": "B0", "trade": "mech", "duration": 1, "crew": 1} | r for r in repairs
        ],
    }
    return Scenario(**content | more)


MORNINGS = {"days": "Mon-Fri", "start": "06:30", "end": "09:30", "until": "2027-04-30"}
SEAT = {"id": "seat", "due": "2027-04-30 18:00"}
SIGN = {"id": "sign", "due": "2027-04-30 18:00", "not_before": "2027-04-26 00:00"}


def flights(result):
    return round(sum(wave["coverage"] * wave["wanted"] for wave in result.forecast))


def test_a_due_check_that_is_pinned_to_now_starts_now():
    check = {"due": "2027-04-12 06:00", "pin": "2027-04-05 06:00"}
    result = plan(garage([check], [MORNINGS]), waves=1, **QUICK)
    assert [(order["start"], order["end"]) for order in result.schedule] == [(0, 60)]


@pytest.mark.parametrize(("visit", "filled"), [(None, 25), ("sign", 40)])
def test_a_ticked_defect_grounds_the_bus_only_for_its_own_visit(visit, filled):
    shop = garage([SEAT | {"done": True}, SIGN | {"visit": visit}], [MORNINGS], buses=2)
    result = plan(shop, **QUICK)
    assert flights(result) == filled
    assert any("sign (with seat)" in warning for warning in result.warnings) == (visit is None)


@pytest.mark.parametrize("agent", [None, "search"])
def test_two_visits_with_one_due_time_come_in_apart(agent):
    """Each fits between two days' service. Together, and when they are due, they cost a day."""
    days = MORNINGS | {"days": "Mon-Sun", "end": "18:30", "until": "2027-04-09"}
    due = {"due": "2027-04-09 00:00", "duration": 10}
    repairs = [due | {"visit": "a"}, due | {"visit": "b", "not_before": "2027-04-07 00:00"}]
    result = plan(garage(repairs, [days]), agent, **QUICK)
    assert flights(result) == 5
    assert len(result.aircraft) == 2


def test_each_pin_is_weighed_with_an_agent_that_is_not_compiled():
    """The first pin costs the next morning's flight, and the second costs nothing."""
    pins = [{"pin": "2027-04-06 06:00"}, {"pin": "2027-04-05 12:00", "aircraft": "B1"}]
    result = plan(garage(pins, [MORNINGS], buses=2), "dispatch", waves=2, **QUICK)
    assert {pin["aircraft"]: pin["cost"] for pin in result.pins} == {"B0": 1, "B1": 0}


def test_a_pin_between_two_waves_costs_nothing():
    """Without it, the visit could still come then. To bring it in at once would lose a flight."""
    check = {"pin": "2027-04-05 12:00", "due": "2027-05-09 00:00"}
    [pin] = plan(garage([check], [MORNINGS]), "fifo", waves=2, **QUICK).pins
    assert pin["cost"] == 0


@pytest.mark.parametrize(
    ("wave", "now", "lands_at", "warning"),
    [
        (MORNINGS, "2027-04-05 08:00", [], "no aircraft has a lands_at"),
        (MORNINGS, "2027-04-05 08:00", [1], "2 bus wanted until Mon 2027-04-05 09:30 (1 out)"),
        (MORNINGS, "2027-04-05 08:00", [1, 1], None),
        (MORNINGS, "2027-04-05 06:30", [], None),
        (MORNINGS, "2027-04-05 09:30", [], None),
        (MORNINGS, "2027-04-04 08:00", [], None),  # A Sunday
        (MORNINGS | {"since": "2027-04-06"}, "2027-04-05 08:00", [], None),
        (MORNINGS | {"until": "2027-04-05"}, "2027-04-05 08:00", [], "no aircraft has"),
        (MORNINGS | {"until": "2027-04-05"}, "2027-04-06 08:00", [], None),
        (MORNINGS | {"start": "22:00"}, "2027-04-10 01:00", [], "until Sat 2027-04-10 09:30"),
        (MORNINGS | {"start": "22:00"}, "2027-04-05 01:00", [], None),
        (
            {"start": "2027-04-02 06:00", "end": "2027-04-06 06:00"},
            "2027-04-05 08:00",
            [],
            "no air",
        ),
    ],
)
def test_a_wave_under_way_is_named_if_its_aircraft_count_as_ready(wave, now, lands_at, warning):
    fleet = [{"name": f"B{n}", "type": "bus", "failure_rate": 0} for n in range(2)]
    for plane, hours in zip(fleet, lands_at, strict=False):
        plane["lands_at"] = hours
    last = {"start": "2027-05-03 06:00", "end": "09:00"}
    shop = garage([SEAT], [wave, last], buses=2, now=now, aircraft=fleet)
    found = [text for text in shop.warnings if "A wave is under way" in text]
    assert [warning in text for text in found] == ([] if warning is None else [True])


def test_a_pinned_visit_that_falls_in_a_flight_starts_at_the_landing():
    visit = {"arrives": "2027-04-05 08:00", "pin": "2027-04-05 06:15"}
    shop = garage([visit], [MORNINGS])
    [order] = plan(shop, waves=1, **QUICK).schedule
    assert order["start"] == 210
    assert check_schedule(shop, [order]).schedule[0]["end"] == 270
    with pytest.raises(InputError, match="it would start at 120"):  # No wave lands at that time.
        check_schedule(shop, [order | {"arrived": 200, "start": 200, "end": 260}])
