"""The formulas behind a fit, against hand calculation and brute force."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repair_gym import InputError
from repair_gym.fitting.programme import Programme
from repair_gym.fitting.rates import (
    failures_per_flight,
    rates_for,
    shrink_to_type_mean,
    steady_checks,
)
from repair_gym.fitting.trades import crew_range, probabilities_for
from repair_gym.scenarios import Checks

quick = settings(max_examples=50, derandomize=True, deadline=None, database=None)


def log(**values):
    """A log with a failure of B2 on each day, for as long as the values last."""
    rows = (",".join(map(str, row)) for row in zip(*values.values(), strict=True))
    lines = (f"B2,2027-01-{day:02} 08:00,{row}" for day, row in enumerate(rows, 1))
    return "\n".join([",".join(["aircraft", "opened", *values]), *lines])


def test_failures_for_a_flight_count_each_take_off_that_fails():
    # Half of all draws fail, so one for each flight. Then 7 landings in 8 fail.
    assert failures_per_flight(np.array([math.log(2)]), Checks()) == pytest.approx(1 + 7 / 8)


@quick
@given(st.floats(1e-6, 5), st.sampled_from([0, 0.5, 1]), st.sampled_from([0, 3]))
def test_any_number_of_failures_has_its_rate(wanted, pre, post):
    checks = steady_checks(Checks(pre_flight_factor=pre, post_flight_factor=post), wanted)
    found = failures_per_flight(rates_for(np.array([wanted]), checks), checks)
    assert found == pytest.approx(wanted, rel=0.002)
    assert checks.wear_percent == 0 and not (checks.parked and checks.pre_flight_factor)


@pytest.mark.parametrize("variation", [0.01, 0.5, 1])
def test_empirical_bayes_shrinkage_beats_both_the_raw_rates_and_their_mean(variation):
    random, types = np.random.default_rng(0), np.arange(400) % 2
    true = random.gamma(variation**-2, variation**2, 400) * np.array([0.02, 0.05])[types]
    flights = random.uniform(50, 200, 400)
    counts = random.poisson(true * flights).astype(float)
    found = shrink_to_type_mean(counts, flights, types)
    means = (np.bincount(types, counts) / np.bincount(types, flights))[types]
    errors = [np.abs(rates - true).mean() for rates in (found, counts / flights, means)]
    assert errors[0] < errors[1] and errors[0] < errors[2] + 0.001
    assert np.bincount(types, found * flights) == pytest.approx(np.bincount(types, counts))


@quick
@given(st.lists(st.floats(0.05, 0.99), min_size=2, max_size=4))
def test_probabilities_are_found_from_the_shares_that_they_give(probabilities):
    true = np.array(probabilities)
    draws = np.array(list(product([0, 1], repeat=len(true)))[1:])
    chances = np.where(draws, true, 1 - true).prod(axis=1)
    assert probabilities_for(chances @ draws / chances.sum()) == pytest.approx(true, rel=1e-6)


def test_failures_of_one_trade_each_keep_their_shares_and_stay_single(fitted):
    body, engine = fitted(log(trade=["body"] * 6 + ["engine"] * 2)).scenario.trades
    assert (body.probability, engine.probability) == (0.015, 0.005)


@pytest.mark.parametrize(
    ("crews", "ends"), [([2] * 5, (2, 2)), ([1, 2, 3] * 3, (1, 3)), ([1, 2] * 30 + [6], (1, 2))]
)
def test_a_range_of_crews_keeps_the_mean(crews, ends):
    assert crew_range(np.array(crews, float)) == ends


def test_real_durations_set_the_median_and_the_mean_and_estimates_the_spread(fitted):
    real = [1, 1, 2, 4, 32]  # The geometric mean is 2^(8/5), and the mean is 8.
    estimates = [
        hours / 2 / math.exp(z) for hours, z in zip(real, [-0.2, 0.2] * 2 + [0], strict=True)
    ]
    result = fitted(log(trade=["body"] * 5, duration=real, estimate=estimates, crew=[9] * 5))
    body = result.scenario.trades[0]
    assert (body.median_duration, body.mean_duration) == (182, round(480 * math.exp(-0.02)))
    assert (body.duration_spread, body.min_crew, body.max_duration) == (0.2, 4, 10**9)
    assert "took 2 times their estimate" in str(result)
    assert any("more crew than the 4" in remark for remark in result.remarks)


def test_what_the_log_cannot_tell_stays_as_it_was(fitted, depot):
    result = fitted(log(trade=["body"] * 6, duration=[2] * 6, crew=[2] * 4 + [""] * 2))
    body, engine = result.scenario.trades
    assert (body.min_duration, body.max_duration, body.max_crew) == (120, 120, 4)
    assert engine.model_copy(update={"probability": 0.5}) == depot.trades[1]
    assert result.scenario.default_durations == ("engine",)
    assert result.scenario.aircraft[2] == depot.aircraft[2]
    assert fitted(log(other=[1] * 9)).scenario.trades == depot.trades


def test_closed_gives_the_time_on_duty(fitted, depot):
    shift = {"trade": "body", "start": "07:00", "end": "15:00"}
    text = log(trade=["body"] * 5, closed=[f"2027-01-{day:02} 09:00" for day in range(2, 7)])
    for shop, hours in [(depot, 25), (depot.model_copy(update={"shifts": [shift]}), 7 + 2)]:
        result = fitted(text, shop)
        assert result.scenario.trades[0].max_duration == 60 * hours
        assert any("probably too long" in remark for remark in result.remarks)


def test_closed_is_not_mixed_with_measured_durations(fitted):
    text = log(trade=["body"] * 6, duration=[2] * 5 + [""], closed=["2027-02-01"] * 6)
    assert fitted(text).scenario.trades[0].max_duration == 120


def test_a_scenario_without_dates_keeps_its_unit_and_needs_its_flights(fitted):
    text = "aircraft,opened,trade,duration\n"
    text += "".join(f"F-101,2027-01-{day:02},airframe,3 h\n" for day in range(1, 6))
    for unit, duration in [(None, 3), ("minutes", 180)]:
        result = fitted(text, "squadron", flights_per_day=2, unit=unit)
        assert (result.scenario.now, result.scenario.trades[0].max_duration) == (None, duration)
    with pytest.raises(InputError, match="Give --flights-per-day"):
        fitted(text, "squadron")


def test_the_simulation_counts_the_last_landing_too(depot):
    # Each vehicle fails at every landing, and is repaired long before the next day's wave.
    sure = {"pre_flight_factor": 0, "post_flight_factor": 1000, "parked": False}
    shop = depot.model_copy(update={"aircraft": depot.aircraft[1:], "checks": sure})
    shop = shop.model_copy(update={"trades": depot.trades[:1]})
    flights, failures = Programme(shop, 1440).simulate(shop, cycles=3)
    assert flights.tolist() == failures.tolist() == [1, 1]


def test_a_week_of_working_days_repeats_weekly(fitted, depot):
    aircraft = [{"name": "B2", "type": "bus", "failure_rate": 0.1}]
    waves = [{"start": 1440 * day, "end": 1440 * day + 60, "needs": {"bus": 1}} for day in range(5)]
    shop = depot.model_copy(update={"aircraft": aircraft, "waves": waves})
    result = fitted("aircraft,opened\nB2,2027-01-01", shop, until="2027-12-30")
    assert result.types[0]["flights"] == pytest.approx(52 * 5)
    assert result.check is None
