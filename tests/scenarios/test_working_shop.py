"""The keys of a working shop: their defaults, their mistakes and the format that they need."""

import re
from math import lcm

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repair_gym.model.limits import MAX_SHIFTS, MAX_TIME
from repair_gym.model.roster import Repeating, peak_crew
from repair_gym.scenarios import Scenario, Shift

REPAIR = {"aircraft": "007", "trade": "airframe", "duration": 1, "crew": 1}
DAY_SHIFT = {"trade": "airframe", "start": 0, "end": 8, "crew": 4, "every": 24}
HOLIDAY = {"trade": "airframe", "start": 24, "end": 48, "crew": 0}


@pytest.fixture
def shop_with(content):
    """Make the shop with more keys in its first trade, and more rows in its tables."""

    def make(trade=None, trades=(), repairs=(), **others):
        first = content["trades"][0] | (trade or {})
        more = {"trades": [first, *trades], "repairs": [*content["repairs"], *repairs]}
        return Scenario(**content | more | others)

    return make


@pytest.mark.parametrize(
    ("keys", "is_working", "version"),
    [
        ({}, False, 1),
        ({"format": 2, "checks": {"parked": True}, "trade": {"after": []}}, False, 1),
        ({"notes": "Week 9"}, False, 2),
        ({"now": "2027-03-01 06:00"}, False, 2),
        ({"repairs": [REPAIR | {"aircraft": "NA"}]}, True, 2),
        ({"shifts": [HOLIDAY]}, True, 2),
        ({"checks": {"parked": "no"}}, True, 2),
        ({"trade": {"parts_probability": 0.5, "max_lead_time": 3}}, True, 2),
        ({"trade": {"median_duration": 3, "mean_duration": 4}}, True, 2),
        ({"trade": {"duration_spread": 0.1}}, True, 2),
        ({"trades": [{"name": "paint", "capacity": 1, "after": "airframe"}]}, True, 2),
    ],
)
def test_only_a_new_key_needs_format_2_and_only_a_rule_makes_a_working_shop(
    shop_with, keys, is_working, version
):
    scenario = shop_with(**keys)
    assert (scenario.is_working, scenario.format) == (is_working, version)


@pytest.mark.parametrize(
    ("key", "is_working"), [("id", False), ("description", False), ("arrives", True)]
)
def test_a_repairs_labels_are_no_rule(content, key, is_working):
    scenario = Scenario(**content | {"repairs": [REPAIR | {key: 7}]})
    assert (scenario.is_working, scenario.format) == (is_working, 2)


@pytest.mark.parametrize(
    ("keys", "location", "cause"),
    [
        ({"shifts": [DAY_SHIFT | {"trade": "airfame"}]}, "shifts.0.trade", "mean 'airframe'?"),
        (
            {"shifts": [DAY_SHIFT | {"trade": "Airframe"}, DAY_SHIFT | {"crew": 1}]},
            "shifts.0.trade",
            "mean 'airframe'?",
        ),
        ({"shifts": [DAY_SHIFT | {"end": 0}]}, "shifts.0.end", "not after the start"),
        ({"shifts": [DAY_SHIFT | {"every": 7}]}, "shifts.0.every", "overlap itself"),
        ({"shifts": [DAY_SHIFT | {"days": "Mon"}]}, "shifts.0.days", "Give the scenario a `now`"),
        ({"shifts": [HOLIDAY | {"crew": 7}]}, "shifts.0.crew", "above the capacity"),
        ({"shifts": [DAY_SHIFT, DAY_SHIFT | {"start": 23, "end": 25}]}, "shifts.1.crew", "put 8"),
        ({"shifts": [HOLIDAY, HOLIDAY | {"start": 47}]}, "shifts.1.start", "another one-off"),
        ({"shifts": [DAY_SHIFT | {"crew": 3}]}, "repairs.1.crew", "crew of 4 on duty, only 3"),
        ({"shifts": [DAY_SHIFT], "trade": {"max_crew": 5}}, "trades.0.max_crew", "only 4"),
        ({"shifts": [DAY_SHIFT], "trade": {"min_crew": 5}}, "trades.0.min_crew", "only 4"),
        ({"shifts": [HOLIDAY] * (MAX_SHIFTS + 1)}, "shifts", "limit of 2,000 shifts"),
        (
            {"shifts": [DAY_SHIFT | {"every": 2 * prime} for prime in (999_983, 1_000_003)]},
            "shifts.1.every",
            "periods that divide one another",
        ),
        ({"trade": {"after": ["airframe"]}}, "trades.0.after", "circle"),
        ({"trade": {"after": "paint"}}, "trades.0.after", "Unknown trade 'paint'"),
        (
            {
                "trade": {"after": "b"},
                "trades": [
                    {"name": "b", "capacity": 1, "after": "c"},
                    {"name": "c", "capacity": 1, "after": "airframe"},
                ],
            },
            "trades.0.after",
            "'airframe' after 'b' after 'c' after 'airframe'",
        ),
        ({"trade": {"parts_probability": 0.1}}, "trades.0.parts_probability", "max_lead_time"),
        ({"trade": {"min_lead_time": 5, "max_lead_time": 0}}, "trades.0.min_lead_time", "above"),
        ({"trade": {"median_duration": 5}}, "trades.0.median_duration", "mean_duration too"),
        ({"trade": {"mean_duration": 5}}, "trades.0.mean_duration", "median_duration too"),
        ({"trade": {"median_duration": 5, "mean_duration": 4}}, "trades.0.mean_duration", "below"),
        ({"trade": {"duration_spread": 20}}, "trades.0.duration_spread", "from 0 to 5"),
        ({"repairs": [REPAIR | {"id": 1}] * 2}, "repairs.3.id", "Duplicate id"),
        ({"repairs": [REPAIR | {"aircraft": "no"}]}, "repairs.2.aircraft", "in the air"),
        ({"repairs": [REPAIR | {"started": 1, "arrives": 5}]}, "repairs.2.arrives", "has started"),
        ({"repairs": [REPAIR | {"started": 1}] * 2}, "repairs.3.started", "one at a time"),
        ({"repairs": [REPAIR | {"duration": "2 h"}]}, "repairs.2.duration", "a `now`"),
    ],
)
def test_a_mistake_is_named_once_at_its_location(shop_with, keys, location, cause):
    with pytest.raises(ValueError, match=re.escape(cause)) as raised:
        shop_with(**keys)
    assert [".".join(map(str, error["loc"])) for error in raised.value.errors()] == [location]


def test_a_bad_value_hides_no_mistake_between_others_and_causes_none(shop_with):
    shifts = [DAY_SHIFT | {"crew": 1}, DAY_SHIFT | {"every": "x"}, HOLIDAY, HOLIDAY]
    with pytest.raises(ValueError) as raised:
        shop_with({"median_duration": 3, "mean_duration": "x"}, shifts=shifts)
    assert {error["loc"] for error in raised.value.errors()} == {
        ("trades", 0, "mean_duration"),
        ("shifts", 1, "every"),
        ("shifts", 3, "start"),
    }


def test_the_regular_week_sets_the_largest_crew_and_a_one_off_does_not(shop, shop_with):
    shifts = [DAY_SHIFT, Shift(trade="airframe", start=30, end=40)]
    for scenario in (shop_with(shifts=shifts), shop.model_copy(update={"shifts": shifts})):
        assert (scenario.trades[0].max_crew, scenario.shifts[1].crew) == (4, 6)


def test_with_shifts_started_repairs_may_need_more_than_the_capacity(shop_with):
    paused = REPAIR | {"crew": 4, "started": True}
    assert shop_with(repairs=[paused], shifts=[DAY_SHIFT]).repairs[2].started


def test_a_visit_can_be_planned_for_an_aircraft_in_the_air(shop_with):
    assert shop_with(repairs=[REPAIR | {"aircraft": "no", "arrives": 0}]).repairs[2].arrives == 0


def test_log_normal_durations_are_cut_off_only_where_the_user_says(shop_with):
    typical = {"median_duration": 3, "mean_duration": 4.5}
    plain = shop_with(trades=[{"name": "paint", "capacity": 1, "min_lead_time": 2}])
    scenario = plain.model_copy(
        update={"trades": [t.model_copy(update=typical) for t in plain.trades]}
    )
    assert [(t.min_duration, t.max_duration) for t in scenario.trades] == [(4, 1200), (1, MAX_TIME)]
    assert (scenario.default_durations, scenario.trades[1].max_lead_time) == ((), 2)
    uniform = [trade.model_copy(update=dict.fromkeys(typical)) for trade in scenario.trades]
    assert scenario.model_copy(update={"trades": uniform}).trades[1].max_duration == 20


@st.composite
def repeating(draw):
    every, start = draw(st.integers(1, 12)), draw(st.integers(0, 30))
    return Repeating(start, start + draw(st.integers(1, every)), draw(st.integers(0, 5)), every)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(repeating(), min_size=1, max_size=4))
def test_the_peak_crew_is_that_of_counting_every_instant(shifts):
    def on_duty(time):
        return sum(s.crew for s in shifts if (time - s.start) % s.every < s.end - s.start)

    assert peak_crew(shifts) == max(map(on_duty, range(lcm(*(s.every for s in shifts)))))


def test_long_periods_without_a_common_factor_are_never_unrolled():
    assert peak_crew([Repeating(0, 1, 2, 999_999_937), Repeating(5, 6, 3, 999_999_929)]) == 5


def test_vehicles_are_aircraft_and_notes_may_stand_anywhere(content, shop):
    content["vehicles"] = content.pop("aircraft")
    content["remarks"] = ["Week 9", "Ask stores"]
    for row in (*content["repairs"], *content["waves"], content["checks"]):
        row["comment"] = "mine"
    for repair in content["repairs"]:
        repair["vehicle"] = repair.pop("aircraft")
    assert Scenario(**content) == shop.model_copy(update={"notes": "Week 9\nAsk stores"})
    content["vehicles"][1]["failure_rate"] = -1
    with pytest.raises(ValueError, match=r"vehicles\.1\.failure_rate"):
        Scenario(**content)
