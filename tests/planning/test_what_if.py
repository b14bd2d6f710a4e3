from itertools import product

import pytest
from working_shops import random_working_shop

from repair_gym import Scenario, load_scenario
from repair_gym.planning import plan
from repair_gym.planning.what_if.candidates import _step, changes_to
from repair_gym.simulator.history.duty import Duty

QUICK = {"what_if": True, "tolerance": 0.2, "progress": False}


def test_what_if_finds_the_trade_that_holds_up_a_flight(shop):
    repairs = [("A", "paint", 1, 1), ("A", "hull", 4, 1), ("B", "hull", 4, 1)]
    scenario = shop({"A": 0, "B": 0}, [(5, 2), (9, 2)], repairs, {"paint": 1, "hull": 1})
    keys = "trade", "capacity", "gain", "low", "high", "people"
    assert [[row[key] for key in keys] for row in plan(scenario, "fifo", **QUICK).what_if] == [
        ["hull", 1, 0.25, 0.25, 0.25, 1],
        ["paint", 1, 0, 0, 0, 1],
    ]


def test_what_if_is_paired_so_a_useless_crew_gains_exactly_nothing(shop):
    scenario = shop(dict.fromkeys("ABCD", 0.3), [(1, 4), (3, 4)])
    [row] = plan(scenario, "fifo", **QUICK).what_if
    assert row["gain"] == row["flights"] == 0
    assert 0 < row["high"] == -row["low"] < 0.05  # A rare gain might not have shown.


def test_a_trade_that_works_in_pairs_gets_two_and_is_ranked_for_each_person(shop):
    repairs = [(name, "hull", 4, 2) for name in "AB"] + [(name, "paint", 4, 1) for name in "CD"]
    scenario = shop(dict.fromkeys("ABCD", 0), [(5, 4)], repairs, {"hull": 2, "paint": 1})
    trades = [vars(trade) | {"min_crew": trade.capacity} for trade in scenario.trades]
    rows = plan(scenario.model_copy(update={"trades": trades}), "fifo", **QUICK).what_if
    assert [(row["description"], row["gain"], row["gain_per_person"]) for row in rows] == [
        ("1 to 2 crew", 0.25, 0.25),
        ("2 to 4 crew", 0.25, 0.125),
    ]


@pytest.mark.parametrize("crews", [(1,), (2,), (3,), (2, 3), (4, 6), (3, 7), (5, 6, 9)])
def test_the_step_is_the_least_that_lets_more_work_run(crews):
    counts = product(range(16), repeat=len(crews))
    sums = {sum(n * crew for n, crew in zip(own, crews, strict=True)) for own in counts}
    for level in range(1, 15):
        assert _step(crews, {level}) == min(total for total in sums if total > level) - level


def test_more_crew_leaves_the_jobs_as_they_were(shop):
    scenario = shop({"A": 0}, [(1, 1)], (), {"hull": 2, "paint": 5})
    [change] = changes_to(scenario, scenario.trades[0])
    hull, paint = change.shop.trades
    assert (hull.capacity, hull.max_crew, paint.capacity) == (3, 2, 5)


def test_a_weekend_shift_makes_mondays_flight(dated):
    # A needs 7 h of hull work and then 2 h of wiring. Friday has 4 h left, or 6 h with overtime.
    rows = plan(dated, "fifo", **QUICK).what_if
    assert [(r["change"], r["description"], r["people"], r["gain"]) for r in rows[:3]] == [
        ("weekend shift", "Saturdays 08:00 to 16:00, 1 crew", 0.2, 0.25),
        ("crew", "1 more on each shift", 1, 0),
        ("longer shift", "stay 2 h longer where no shift follows", 0.25, 0),
    ]


def test_the_changes_to_a_two_shift_trade_put_the_right_crew_on_duty():
    scenario = load_scenario("flight-line")  # Monday at 06:00.
    crew, longer, weekend = (Duty(c.shop) for c in changes_to(scenario, scenario.trades[0]))
    assert crew.spans("airframe", 0, 1440) == [(0, 480, 5), (480, 960, 3), (960, 1440, 0)]
    assert longer.spans("airframe", 0, 1440) == [(0, 480, 4), (480, 1080, 2), (1080, 1440, 0)]
    assert weekend.spans("airframe", 7200, 10080) == [(7200, 7680, 4), (7680, 10080, 0)]


@pytest.mark.parametrize("seed", range(30))
def test_a_change_only_adds_crew_and_only_to_its_trade(seed):
    scenario = random_working_shop(seed)

    def crews(shop: Scenario, name):
        return [crew for a, b, crew in Duty(shop).spans(name, 0, 120) for _ in range(a, b)]

    for trade in scenario.trades:
        for change in changes_to(scenario, trade):
            for other in scenario.trades:
                old, new = crews(scenario, other.name), crews(change.shop, other.name)
                assert all(map(int.__le__, old, new))
                assert old == new or other is trade  # A break may swallow a longer shift.
                assert old != new or other is not trade or change.kind != "crew" or not any(old)
