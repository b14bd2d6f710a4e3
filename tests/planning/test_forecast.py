import math

import numpy as np
import pytest
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, Scenario, make_agent
from repair_gym.planning import plan
from repair_gym.planning.forecast import simulations
from repair_gym.planning.forecast.estimates import forecast
from repair_gym.planning.forecast.policy import ForecastPolicy, SimulatedFutures, play_futures
from repair_gym.planning.forecast.priority_rules import PRIORITY_RULES
from repair_gym.scenarios import InputWarning

QUICK = {"tolerance": 0.2, "progress": False}


class ThroughTheEnvironment:
    def __init__(self, name):
        agent = make_agent(name)
        self.reset, self.act = agent.reset, agent.act


def futures_of(coverage):
    waves = coverage.shape[1]
    return SimulatedFutures(
        coverage, np.zeros((len(coverage), 1)), np.zeros((waves, 1)), np.zeros(waves)
    )


def test_the_forecast_matches_a_closed_form(shop):
    # No repair ends in time, so an aircraft flies the second wave if it passes three checks.
    scenario = shop(dict.fromkeys("ABCDEFGH", 0.1), [(1, 8), (3, 8)])
    first, second = plan(scenario, "fifo", tolerance=0.03, progress=False).forecast
    assert first["coverage"] == pytest.approx(math.exp(-0.1), abs=0.03)
    assert second["coverage"] == pytest.approx(math.exp(-0.1 - 4 * 0.105), abs=0.03)
    # Of eight, 5 or fewer pass in 3% of futures, 6 or fewer in 17%, and all in 45%.
    assert (first["start"], first["low"], first["high"]) == (1, 0.75, 1)


def test_a_range_holds_the_mean_even_if_mishaps_are_rare(shop):
    coverage = np.array([[0.0, 0.1]] + [[1.0, 0.1]] * 99)
    rare, certain = forecast(shop({"A": 0}, [(1, 1), (3, 1)]), futures_of(coverage))
    assert (rare["low"], rare["coverage"], rare["high"]) == (0.99, 0.99, 1)
    assert certain["low"] == certain["coverage"] == certain["high"] == 0.1


def test_fewer_waves_change_neither_the_orders_nor_the_first_forecasts():
    whole, part = (plan("squadron", "random", waves=waves, **QUICK) for waves in (99, 3))
    assert whole.simulations == part.simulations
    assert (len(whole.forecast), whole.forecast[:3]) == (22, part.forecast)
    assert whole.schedule == part.schedule


def test_the_seed_changes_the_futures_and_the_jobs_do_not(shop, monkeypatch):
    scenario = shop(dict.fromkeys("ABCDEFGHIJ", 0.2), [(1, 10), (3, 10)])
    one, other = (plan(scenario, "fifo", seed=seed, **QUICK).forecast for seed in (0, 1))
    monkeypatch.setattr(simulations, "_WORTH_WORKERS", 0)
    assert plan(scenario, ThroughTheEnvironment("fifo"), jobs=2, **QUICK).forecast == one != other


def test_threads_of_compiled_episodes_give_the_plan_of_the_environment():
    scenario, options = random_working_shop(3), {"tolerance": 0.05, "progress": False}
    compiled = plan(scenario, "random", jobs=2, **options)
    stepped = plan(scenario, ThroughTheEnvironment("random"), **options)
    assert vars(compiled) == vars(stepped) | {
        "agent": "random",
        "forecast_method": compiled.forecast_method,
    }


def test_a_limit_on_the_simulations_widens_the_tolerance_and_says_so(shop):
    scenario = shop({"A": math.log(2)}, [(1, 1)])  # A fair coin, so 1.96 × 0.5 ÷ √400 = 0.049.
    with pytest.warns(InputWarning, match="stopped at 400 simulations"):
        result = plan(scenario, "fifo", max_simulations=400, progress=False)
    assert (result.simulations, result.tolerance) == (400, pytest.approx(0.05, abs=0.0011))


def test_only_a_large_shop_at_the_default_tolerance_is_limited_unasked(dated, monkeypatch):
    monkeypatch.setattr("repair_gym.planning.planner._EFFORT", 4 * 210)
    risky = [vars(plane) | {"failure_rate": 0.3} for plane in dated.aircraft]
    scenario = dated.model_copy(update={"aircraft": risky})
    with pytest.warns(InputWarning):
        assert plan(scenario, "fifo", progress=False).simulations == 210
        assert plan(scenario, "fifo", tolerance=0.04, progress=False).tolerance == 0.04


def test_the_shortfall_is_told_by_type(dated):
    first, second = plan(dated, "fifo", **QUICK).forecast
    assert first["shortfall"] == {"jet": 1, "prop": 0}
    assert second["shortfall"] == {"jet": 0, "prop": 0}


@pytest.mark.parametrize(("arrives", "wave"), [(None, 5000), (None, 1), (100, 5000)])
def test_a_ready_range_holds_eight_overruns_of_ten(arrives, wave):
    repair = {"aircraft": "A", "trade": "hull", "duration": 1000, "crew": 1, "arrives": arrives}
    trade = {"name": "hull", "capacity": 1, "min_duration": 1, "max_duration": 1}
    scenario = Scenario(
        trades=[trade | {"duration_spread": 0.3}],
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0}],
        waves=[{"start": wave, "end": wave + 1, "needs": {"jet": 1}}],
        repairs=[repair],
    )
    [stay] = plan(scenario, "fifo", progress=False).aircraft
    early, ready, late = (stay[key] - (arrives or 0) for key in ("earliest", "ready", "latest"))
    assert ready == 1000
    # Of 200 draws, 14 are left out at each end: 1000 × e^(±1.44 × 0.3), within about 4%.
    assert (early, late) == pytest.approx((649, 1540), rel=0.1)


def test_default_checks_are_warned_of_with_the_failures_that_they_give(shop):
    scenario = shop({"A": 0.02}, [(100 * n, 1) for n in range(1, 41)], checks={})
    with pytest.warns(InputWarning, match=r"wear_percent: 5\).* each 100 flights now") as caught:
        result = plan(scenario, "fifo", tolerance=0.01, progress=False)
    assert result.warnings == [str(warning.message) for warning in caught]
    # After one flight, 1 − e^(−0.021) + 1 − e^(−3 × 0.021) is 8.2%. By the end the aircraft has
    # flown about 37 times, so its rate is 0.12, and that gives 13% (by flights flown) + 30%.
    assert result.failures == pytest.approx({"now": 8.2, "at_end": 43}, rel=0.15)
    assert not plan(shop({"A": 0.02}, [(1, 1)]), "fifo", **QUICK).warnings


def test_a_programme_in_many_rows_is_warned_of_until_parked_is_false(shop):
    rates, checks = dict.fromkeys("ABCDEFGH", 0.2), {"pre_flight_factor": 1, "wear_percent": 0}
    checks["post_flight_factor"] = 2
    rows, whole = [(1, 1)] * 6, [(1, 6)]
    with pytest.warns(InputWarning, match="parked: false"):
        plan(shop(rates, rows, checks=checks), "fifo", **QUICK)
    unparked = (shop(rates, waves, checks=checks | {"parked": False}) for waves in (rows, whole))
    plans = [plan(scenario, "fifo", progress=False) for scenario in unparked]
    flights = [sum(wave["coverage"] * wave["wanted"] for wave in p.forecast) for p in plans]
    assert flights[0] == pytest.approx(flights[1], abs=0.12)
    assert not plans[0].warnings


def test_default_durations_and_the_relaxed_reference_are_warned_of(shop):
    scenario = shop({"A": 0}, [(1, 1)])
    with pytest.warns(InputWarning, match="ignores the trades' capacities"):
        plan(scenario, "relaxed", **QUICK)
    with pytest.warns(InputWarning, match="durations"):
        plan(
            Scenario(**vars(scenario) | {"trades": [{"name": "a", "capacity": 1}]}), "fifo", **QUICK
        )


@pytest.mark.parametrize(
    "option", [{"tolerance": 0}, {"tolerance": math.nan}, {"waves": 0}, {"max_simulations": 1}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        plan("squadron", "fifo", **option)


@pytest.mark.parametrize("name", PRIORITY_RULES)
@pytest.mark.parametrize("rules", [(), RULES, RULES + PACKAGE_RULES])
def test_a_priority_rule_plays_as_the_agent_of_its_name_does(name, rules):
    for seed in range(10):
        policy = ForecastPolicy(shop := random_working_shop(seed, rules), name, None)
        own, agents = (
            play_futures(policy, agent, range(5), len(shop.waves))
            for agent in (PRIORITY_RULES[name](), make_agent(name))
        )
        assert all(map(np.array_equal, own, agents))
