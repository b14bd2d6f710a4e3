"""Scenarios that are chosen as training goes on, and new random numbers for copies."""

import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from shops import play, random_shop, small_shop

from repair_gym import InputError, paper_dynamic

pytestmark = pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])


def eager(env):
    """Return a policy that starts repairs in the order of the aircraft."""
    if env.action_space.shape:
        return lambda _: -np.ones(env.action_space.shape, np.float32)
    return lambda _: env.unwrapped.action_masks().argmax()


def rest_of_episode(env):
    while not (step := env.step(eager(env)(None)))[2]:
        pass
    return tuple(step[4]["ready"])


@pytest.mark.parametrize("keep_history", [False, True])
def test_a_scenario_plays_the_same_episode_however_it_is_given(name, keep_history):
    shops = list(map(random_shop, range(12)))
    listed = gymnasium.make(name, scenario=shops)
    axes = {"aircraft": 30, "trades": 8, "types": 12, "waves": 30}
    settings = {"pad_to": axes, "keep_history": keep_history}
    stage = [shops[0]]
    called = gymnasium.make(name, scenario=lambda _: stage[0], **settings)
    given = gymnasium.make(name, **settings)
    for seed, stage[0] in enumerate(shops):
        listed.reset(seed=seed, options={"scenario": seed})
        called.reset(seed=seed)
        given.reset(seed=seed, options={"scenario": stage[0]})
        assert called.unwrapped.scenario is given.unwrapped.scenario is stage[0]
        assert rest_of_episode(listed) == rest_of_episode(called) == rest_of_episode(given)
    given.reset()
    assert given.unwrapped.scenario.name.startswith("dynamic-")


def test_the_functions_generator_follows_the_seed(name):
    env = gymnasium.make(name, scenario=lambda rng: paper_dynamic(5, seed=int(rng.integers(2**31))))

    def three_shops(seed):
        return [
            env.reset(seed=own) and env.unwrapped.scenario.fingerprint()
            for own in (seed, None, None)
        ]

    assert three_shops(0) == three_shops(0)
    assert len({*three_shops(0), *three_shops(1)}) == 6


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_a_scenario_that_does_not_fit_is_refused_and_the_episode_goes_on(name, make):
    stage = [paper_dynamic(5, seed=0)]
    env = make(name, scenario=lambda _: stage[0])
    env.reset(seed=0)
    before = env.unwrapped.state()
    stage[0] = paper_dynamic(6, seed=0)
    for options in (None, {"scenario": stage[0]}):
        with pytest.raises(InputError, match=r"6 aircraft where they hold 5.*\{'aircraft': 6"):
            env.reset(options=options)
    stage[0] = "toy"
    with pytest.raises(InputError, match="must return a Scenario, not 'toy'"):
        env.reset()
    assert data_equivalence(env.unwrapped.state(), before, exact=True)
    env.step(env.action_space.sample())


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_no_option_of_reset_is_ignored_in_silence(name, make):
    env = make(name, scenario=small_shop())
    for option in ("senario", "Scenarios", "aircraft"):
        with pytest.raises(InputError, match=f"no option '{option}'"):
            env.reset(options={option: 0})
    with pytest.warns(UserWarning, match="no option 'difficulty'"):
        env.reset(options={"difficulty": 0})


def test_reseeding_keeps_the_present_and_changes_the_future(name):
    env = gymnasium.make(name, aircraft=10)
    env.reset(seed=0)
    env.step(eager(env)(None))

    def future(seed):
        twin = copy.deepcopy(env)
        twin.unwrapped.reseed(seed)
        assert data_equivalence(twin.unwrapped.state(), env.unwrapped.state(), exact=True)
        assert twin.unwrapped.scenario == env.unwrapped.scenario
        return rest_of_episode(twin)

    futures = [future(seed) for seed in (0, 1, 2, 0)]
    real = rest_of_episode(env)
    assert futures[0] == futures[3]
    assert len({*futures, real}) == 4
    assert real == tuple(play(env, eager(env), 0)[2]["ready"])


def test_a_batch_is_reseeded_shop_by_shop(name):
    envs, env = gymnasium.make_vec(name, 2, aircraft=10), gymnasium.make(name, aircraft=10)
    envs.reset(seed=0), env.reset(seed=1)
    envs.reseed(7), env.unwrapped.reseed(8)
    over = False
    while not over:
        action = eager(env)(None)
        _, reward, over, *_ = env.step(action)
        assert envs.step([action, action])[1][1] == reward


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_reseeding_needs_an_episode_and_a_seed(name, make):
    env = make(name).unwrapped
    with pytest.raises(ResetNeeded):
        env.reseed(0)
    env.reset()
    with pytest.raises(InputError, match="seed must be a whole number"):
        env.reseed(None)
