from collections import Counter
from dataclasses import astuple
from itertools import pairwise

import gymnasium
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_shop import PlainShop
from shops import play, random_shop

from repair_gym import action_from_starts

seeds = st.integers(0, 2**32)


def random_actions(env, seed):
    """Values with ties, holds and delays, as well as plain priorities."""
    generator = np.random.default_rng(seed)

    def act(_):
        values = generator.uniform(-1.5, 1.2, env.action_space.shape).clip(-1, 1)
        return values.round(generator.choice([0, 1, 6])).astype(np.float32)

    return act


def make(name, seed, **settings):
    return gymnasium.make(name, scenario=random_shop(seed), keep_history=True, **settings).unwrapped


@settings(max_examples=200)
@given(seeds)
def test_a_plain_python_shop_gives_the_same_episode(seed):
    env = make("RepairShop-v0", seed)
    plain, draw = PlainShop(random_shop(seed), seed), random_actions(env, seed)

    def act(observation):
        assert observation["time"][0] == plain.time
        assert observation["failure_rate"].tolist() == plain.rates
        plain.step(action := draw(observation))
        return action

    _, rewards, info = play(env, act, seed)
    assert plain.is_over
    assert info["coverage"].tolist() == plain.coverage
    assert info["ready"].tolist() == plain.ready
    assert np.isclose(sum(rewards), sum(plain.coverage))
    fleet, trades = plain.scenario.aircraft, plain.scenario.trades
    assert [sorted(wave.flown) for wave in env.history.waves] == [
        [fleet[aircraft].name for aircraft in flown] for flown in plain.flown
    ]
    assert Counter(map(astuple, env.history.repairs)) == Counter(
        (fleet[aircraft].name, trades[trade].name, *rest)
        for aircraft, trade, *rest in map(dict.values, plain.repairs)
    )


def check_history(history):
    started = [repair for repair in history.repairs if repair.start is not None]
    for trade in history.scenario.trades:
        own = [repair for repair in started if repair.trade == trade.name]
        for time in {repair.start for repair in own}:
            assert (
                sum(r.crew for r in own if r.start <= time < r.start + r.duration) <= trade.capacity
            )
    assert all(repair.start >= repair.arrived for repair in started)
    for plane in history.scenario.aircraft:
        flights = [wave for wave in history.waves if plane.name in wave.flown]
        landed = plane.lands_at or 0
        for wave in flights:
            assert wave.start >= landed
            landed = wave.end
            for repair in history.repairs:
                if repair.aircraft == plane.name and repair.arrived <= wave.start:
                    assert repair.start + repair.duration <= wave.start


@settings(max_examples=100)
@given(seeds)
def test_capacity_holds_no_repair_is_interrupted_and_no_aircraft_is_lost(seed):
    env = make("RepairShop-v0", seed)
    observations, _, _ = play(env, random_actions(env, seed), seed)
    check_history(env.history)
    for before, after in pairwise(observations):
        assert after in env.observation_space
        assert set(after["status"]) <= {1, 2, 3}
        assert ((after["status"] == 3) == after["repair_status"].any(1)).all()
        left = before["duration"] - (after["time"] - before["time"])
        going_on = (before["repair_status"] == 2) & (left > 0)
        assert (after["repair_status"][going_on] == 2).all()
        assert (after["duration"][going_on] == left[going_on]).all()


@settings(max_examples=100)
@given(seeds)
def test_random_picks_keep_the_rules_and_give_the_same_episode_as_starts(seed):
    dispatch, generator = make("RepairShopDispatch-v0", seed), np.random.default_rng(seed)
    observations, rewards, info = play(
        dispatch, lambda _: generator.choice(np.flatnonzero(dispatch.action_masks())), seed
    )
    assert all(observation in dispatch.observation_space for observation in observations)
    check_history(dispatch.history)

    env, scenario = make("RepairShop-v0", seed), random_shop(seed)
    aircraft = [plane.name for plane in scenario.aircraft]
    trades = [trade.name for trade in scenario.trades]

    def act(observation):
        starts = np.full(env.action_space.shape, np.nan)
        for repair in dispatch.history.repairs:
            if repair.arrived <= observation["time"][0]:
                place = aircraft.index(repair.aircraft), trades.index(repair.trade)
                starts[place] = np.nan if repair.start is None else repair.start
        return action_from_starts(observation, starts)

    _, same_rewards, same_info = play(env, act, seed)
    assert env.history.repairs == dispatch.history.repairs
    assert env.history.waves == dispatch.history.waves
    assert np.isclose(sum(rewards), sum(same_rewards))
    assert info["score"] == same_info["score"]


@settings(max_examples=50)
@given(seeds)
def test_asking_only_at_failures_repeats_the_last_action(seed):
    rarely = make("RepairShop-v0", seed, epochs="failures")
    action = random_actions(rarely, seed)(None)
    observations, _, _ = play(rarely, lambda _: action, seed)
    always = make("RepairShop-v0", seed)
    play(always, lambda _: action, seed)
    assert rarely.history.repairs == always.history.repairs
    failures = {repair.arrived for repair in always.history.repairs} - {always.history.time}
    assert [int(o["time"][0]) for o in observations[:-1]] == sorted(failures | {0})
