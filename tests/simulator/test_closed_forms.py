"""The simulator against results that are known in closed form."""

import math

import gymnasium
import numpy as np
import pytest
from shops import ANSWERS, CASES, play, small_shop

from repair_gym import evaluate


def jets(*rates):
    return [{"name": f"A{n}", "type": "jet", "failure_rate": rate} for n, rate in enumerate(rates)]


def waves(*times, needs=1):
    return [{"start": start, "end": end, "needs": {"jet": needs}} for start, end in times]


def last_observations(shop, value, steps, count=20_000, **settings):
    envs = gymnasium.make_vec("RepairShop-v0", count, scenario=shop, **settings)
    envs.reset(seed=0)
    for _ in range(steps):
        observation, rewards, *_ = envs.step(np.full(envs.action_space.shape, value))
    return observation, rewards


def test_an_unrepaired_aircraft_flies_again_if_it_passes_three_checks_with_wear():
    shop = small_shop(
        aircraft=jets(0.3), waves=waves((5, 8), (20, 22)), checks={"wear_percent": 50}
    )
    _, rewards = last_observations(shop, 1, steps=3)
    assert rewards.mean() == pytest.approx(math.exp(-0.3 - 3 * 0.45 - 0.45), abs=0.007)


@pytest.mark.parametrize(("reward", "tolerance"), [("coverage", 0.006), ("expected", 1e-12)])
def test_a_wave_that_wants_two_of_three_has_the_binomial_mean(reward, tolerance):
    a, b, c = (math.exp(-rate) for rate in (0.2, 0.5, 0.9))
    shop = small_shop(aircraft=jets(0.2, 0.5, 0.9), waves=waves((5, 8), needs=2))
    _, rewards = last_observations(shop, 1, steps=1, reward=reward)
    assert rewards.mean() == pytest.approx((a + b + c - a * b * c) / 2, abs=tolerance)


def test_flyers_are_drawn_fairly_and_aircraft_that_are_not_wanted_are_checked_too():
    shop = small_shop(aircraft=jets(0, 0, 0), waves=waves((5, 8)))
    observation, _ = last_observations(shop, 1, steps=1)
    assert (observation["status"] == 2).mean(0) == pytest.approx([1 / 3] * 3, abs=0.012)
    observation, rewards = last_observations(
        small_shop(aircraft=jets(0.5), waves=waves((5, 8), needs=0)), 1, steps=1
    )
    assert (observation["status"] == 3).mean() == pytest.approx(1 - math.exp(-0.5), abs=0.012)
    assert (rewards == 1).all()


def test_a_job_needs_each_trade_with_its_probability_given_that_it_needs_one():
    trades = [
        {"name": "a", "capacity": 4, "probability": 0.2, "min_duration": 2, "max_duration": 4},
        {"name": "b", "capacity": 4, "probability": 0.5, "min_crew": 2, "max_crew": 3},
        {"name": "c", "capacity": 4, "probability": 0},
    ]
    observation, _ = last_observations(small_shop(aircraft=jets(50), trades=trades), 1, steps=1)
    needed = observation["repair_status"][:, 0] == 1
    assert needed.any(1).all()
    assert needed.mean(0) == pytest.approx([0.2 / 0.6, 0.5 / 0.6, 0], abs=0.012)
    durations = np.bincount(observation["duration"][needed[:, 0], 0, 0]) / needed[:, 0].sum()
    assert durations == pytest.approx([0, 0, 1 / 3, 1 / 3, 1 / 3], abs=0.02)
    assert set(observation["crew"][needed[:, 1], 0, 1]) == {2, 3}


@pytest.mark.parametrize(("duration", "coverage"), [(10, 1), (11, 0.5)])
def test_a_repair_that_ends_at_take_off_is_in_time(duration, coverage):
    repairs = [{"aircraft": "A", "trade": "engine", "duration": duration, "crew": 1}]
    env = gymnasium.make("RepairShop-v0", scenario=small_shop(repairs=repairs))
    assert play(env, lambda _: -np.ones((2, 1)))[1] == [coverage]


def test_an_aircraft_that_lands_at_take_off_flies_again_but_not_in_an_overlapping_wave():
    shop = small_shop(aircraft=jets(0), waves=waves((0, 4), (4, 9), (6, 7)))
    env = gymnasium.make("RepairShop-v0", scenario=shop)
    _, rewards, info = play(env, lambda _: np.zeros((1, 1)))
    assert info["coverage"].tolist() == [1, 1, 0]
    assert rewards == [2, 0]


@pytest.mark.parametrize("name", [name for name in ANSWERS if name.startswith("dynamic")])
def test_the_relaxed_reference_matches_an_independent_implementation(name):
    with pytest.warns(UserWarning, match="durations"):
        results = evaluate(
            CASES / f"{name}.json", "relaxed", episodes=200, first_waves=28, progress=False
        )
    scores, answer = results.episodes["score"], ANSWERS[name]["relaxed"]
    error = math.hypot(scores.sem(), answer["standard_error"])
    assert abs(scores.mean() - answer["coverage_of_28_waves"]) < 3.5 * error
