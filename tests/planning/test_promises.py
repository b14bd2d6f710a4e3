"""Each share that a plan promises, counted in simulations."""

import numpy as np
import pytest

from repair_gym import Scenario, load_scenario, make_agent
from repair_gym.evaluation.play import make_env
from repair_gym.planning import plan
from repair_gym.planning.forecast.estimates import eight_of_ten, sample_futures
from repair_gym.planning.forecast.paired_comparison import PairedComparison
from repair_gym.planning.forecast.policy import ForecastPolicy, SimulatedFutures
from repair_gym.playing.episodes import play_on


class Coins:
    """Futures in which each wave is filled with a known chance, or else empty."""

    def __init__(self, chances, seed):
        self.chances, self.generator = np.array(chances), np.random.default_rng(seed)

    def play(self, policies, purpose):
        draws = (self.generator.random((len(own), len(self.chances))) for _, own in policies)
        return [SimulatedFutures(1.0 * (own < self.chances), own[:, :0], 0, 0) for own in draws]


@pytest.mark.parametrize("chances", [[0.5], [0.5] * 20, [0.975, 0.9, 1]])
def test_all_means_are_within_the_tolerance_in_95_runs_of_100(chances):
    errors = [
        abs(sample_futures(None, Coins(chances, seed), 0.02)[0].coverage.mean(0) - chances).max()
        for seed in range(200)
    ]
    assert np.mean(np.array(errors) > 0.02) <= 0.08  # 5%, and two standard errors of this test.


@pytest.mark.parametrize("chance", [0.004, 0.02, 0.1, 0.5])
def test_the_interval_of_a_gain_or_a_cost_holds_it_in_95_runs_of_100(shop, chance):
    policy = ForecastPolicy(shop({"A": 0.1}, [(1, 1)]), "coins", None)
    pairings = (
        PairedComparison(Coins([chance], seed), np.zeros((400, 1)), 0.02) for seed in range(2000)
    )
    held = [[own.low <= chance <= own.high for own in p.gains([policy], "")[0]] for p in pairings]
    assert np.mean(held, axis=0).min() >= 0.93


@pytest.mark.parametrize("count", [20, 50, 200, 1000])
def test_a_range_from_samples_holds_eight_tenths_of_their_distribution(count):
    low, high = eight_of_ten(np.random.default_rng(0).random((count, 1000)), 0.5)
    assert np.mean(high - low >= 0.8) >= 0.92
    assert np.mean(high - low) < 0.8 + 0.8 / count**0.5


def two_helicopters(waves):
    """A is drawn for a long flight in half of the futures, and its visit then comes late."""
    return Scenario(
        trades=[{"name": "mech", "capacity": 2, "min_duration": 1, "max_duration": 4}],
        aircraft=[{"name": name, "type": "heli", "failure_rate": 0} for name in "AB"],
        waves=[{"start": a, "end": b, "needs": {"heli": n}} for a, b, n in waves],
        repairs=[{"aircraft": "A", "trade": "mech", "duration": 24, "crew": 2, "arrives": 2}],
    )


@pytest.mark.parametrize("waves", [[(1, 60, 1), (75, 77, 2), (99, 100, 2)], [(1, 60, 1)]])
def test_a_visit_that_a_flight_may_delay_has_both_ends_in_its_range(waves):
    [stay] = plan(two_helicopters(waves), waves=1, progress=False).aircraft
    assert (stay["earliest"], stay["latest"]) == (26, 84)
    if stay["take_off"]:
        assert stay["chance"] == pytest.approx(0.5 if stay["take_off"] == 75 else 1, abs=0.1)


def leaves(history, stay):
    """Return when an aircraft first has no open repair after those of a stay have all ended."""
    own = [r for r in history.repairs if r.aircraft == stay["aircraft"]]
    known = [r for r in own if r.id and (r.arrived > 0) == (stay["arrived"] > 0)]
    time = max(r.end or np.inf for r in known) if len(known) == stay["repairs"] else np.inf
    for repair in own:
        time = max(time, repair.end or np.inf) if repair.arrived < time else time
    return time


@pytest.mark.parametrize(("name", "agent"), [("flight-line", None), ("hangar", "search")])
def test_ranges_and_chances_hold_in_fresh_episodes(name, agent):
    scenario = load_scenario(name)
    result = plan(scenario, agent, tolerance=0.03, progress=False)
    env, histories = make_env(scenario, None, keep_history=True), []
    for seed in range(10**6, 10**6 + 250):
        env.reset(seed=seed)
        play_on(env._block, make_agent("search"), len(scenario.waves), env.history)
        histories.append(env.history)
    for stay in result.aircraft:
        times = np.array([leaves(history, stay) for history in histories])
        assert np.mean((stay["earliest"] <= times) & (times <= stay["latest"])) >= 0.76, stay
        assert np.mean(times <= stay["take_off"]) == pytest.approx(stay["chance"], abs=0.12)
    coverage = np.array([[wave.coverage for wave in history.waves] for history in histories])
    for wave, own in zip(result.forecast, coverage.T, strict=False):
        assert np.mean((wave["low"] <= own) & (own <= wave["high"])) >= 0.76


def test_the_interval_of_a_gain_ends_at_the_flights_that_are_wanted(shop):
    policy = ForecastPolicy(shop({"A": 0.1}, [(1, 1)]), "coins", None)
    [gains] = PairedComparison(Coins([1], 0), np.zeros((400, 1)), 0.02).gains([policy], "")
    assert gains.flights.low < gains.flights.high == 1
    assert gains.coverage.low < gains.coverage.high == 1
