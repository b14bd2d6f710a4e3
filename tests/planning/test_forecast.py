import math

import numpy as np
import pytest

from repair_gym import InputError, Scenario
from repair_gym.planning import plan, simulations
from repair_gym.planning.forecast import forecast, sample_coverage
from repair_gym.planning.what_if import with_one_more_crew
from repair_gym.scenarios import InputWarning

QUICK = {"tolerance": 0.2, "progress": False}


class Coins:
    """Futures in which each wave is filled with a known chance, or else empty."""

    def __init__(self, chances, seed):
        self.chances, self.waves = np.array(chances), len(chances)
        self.generator = np.random.default_rng(seed)

    def play(self, shops, numbers, purpose):
        return 1.0 * (self.generator.random((1, len(numbers), self.waves)) < self.chances)


@pytest.mark.parametrize("chances", [[0.5], [0.5] * 20, [0.975, 0.9, 1]])
def test_all_means_are_within_the_tolerance_in_95_runs_of_100(chances):
    errors = [
        abs(sample_coverage(None, Coins(chances, seed), 0.02).mean(axis=0) - chances).max()
        for seed in range(200)
    ]
    assert np.mean(np.array(errors) > 0.02) <= 0.08  # 5%, and two standard errors of this test.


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
    rare, certain = forecast(shop({"A": 0}, [(1, 1), (3, 1)]), coverage)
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
    assert plan(scenario, "fifo", jobs=2, **QUICK).forecast == one != other


def test_what_if_finds_the_trade_that_holds_up_a_flight(shop):
    repairs = [("A", "paint", 1, 1), ("A", "hull", 4, 1), ("B", "hull", 4, 1)]
    scenario = shop({"A": 0, "B": 0}, [(5, 2), (9, 2)], repairs, {"paint": 1, "hull": 1})
    assert plan(scenario, "fifo", what_if=True, **QUICK).what_if == [
        {"trade": "hull", "capacity": 1, "gain": 0.25, "low": 0.25, "high": 0.25},
        {"trade": "paint", "capacity": 1, "gain": 0, "low": 0, "high": 0},
    ]


def test_what_if_is_paired_so_a_useless_crew_gains_exactly_nothing(shop):
    scenario = shop(dict.fromkeys("ABCD", 0.3), [(1, 4), (3, 4)])
    [row] = plan(scenario, "fifo", what_if=True, **QUICK).what_if
    assert row["gain"] == row["low"] == row["high"] == 0


def test_one_more_crew_leaves_the_jobs_as_they_were(shop):
    hull, paint = with_one_more_crew(
        shop({"A": 0}, [(1, 1)], (), {"hull": 2, "paint": 5}), "hull"
    ).trades
    assert (hull.capacity, hull.max_crew, paint.capacity) == (3, 2, 5)


def test_default_durations_and_the_relaxed_reference_are_warned_of(shop):
    scenario = shop({"A": 0}, [(1, 1)])
    with pytest.warns(InputWarning, match="ignores the trades' capacities"):
        plan(scenario, "relaxed", **QUICK)
    with pytest.warns(InputWarning, match="durations"):
        plan(
            Scenario(**vars(scenario) | {"trades": [{"name": "a", "capacity": 1}]}), "fifo", **QUICK
        )


@pytest.mark.parametrize("option", [{"tolerance": 0}, {"tolerance": math.nan}, {"waves": 0}])
def test_a_bad_option_is_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        plan("squadron", "fifo", **option)
