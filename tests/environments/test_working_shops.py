"""Working shops in both environments and their vector forms, alone and among paper shops."""

import copy
import pickle
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env, data_equivalence
from shops import random_shop
from working_shops import random_working_shop, worked_example

from repair_gym import InputError

pytestmark = pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])
PAD_TO = {"aircraft": 12, "trades": 5, "types": 4, "waves": 9, "orders": 150, "shifts": 12}


def episode(env, seed, options=None):
    """Play random actions that do not depend on the padding, and return all that was seen."""
    observation, info = env.reset(seed=seed, options=options)
    generator, scenario = np.random.default_rng(seed), env.unwrapped.scenario
    real = len(scenario.aircraft), len(scenario.trades)
    observations, rewards, is_over = [observation], [], False
    while not is_over:
        if "action_mask" in info:
            action = generator.choice(np.flatnonzero(info["action_mask"]))
        else:
            action = np.zeros(env.action_space.shape, np.float32)
            action[: real[0], : real[1]] = generator.uniform(-1, 1, real)
        observation, reward, is_over, _, info = env.step(action)
        assert observation in env.observation_space
        observations.append(observation)
        rewards.append(reward)
    return observations, rewards


def assert_only_padded(padded, plain):
    assert padded[1] == plain[1]
    for large, small in zip(padded[0], plain[0], strict=True):
        for key, array in small.items():
            widths = [(0, more) for more in np.subtract(large[key].shape, array.shape)]
            np.testing.assert_array_equal(large[key], np.pad(array, widths), key)


def test_gymnasiums_checker_passes_without_a_warning(name):
    env = gymnasium.make(name, scenario=[random_working_shop(1), random_shop(2), worked_example()])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped, skip_render_check=True)


@pytest.mark.parametrize("shop", [random_working_shop, random_shop])
def test_a_shop_plays_the_same_among_larger_ones_of_both_kinds(name, shop):
    shops = [shop(seed) for seed in range(25)]
    others = [random_shop(25), random_working_shop(26)]
    mixed = gymnasium.make(name, scenario=shops + others, pad_to=PAD_TO, keep_history=True)
    for index, scenario in enumerate(shops):
        alone = gymnasium.make(name, scenario=scenario, keep_history=True)
        assert_only_padded(episode(mixed, index, {"scenario": index}), episode(alone, index))
        assert mixed.unwrapped.history.repairs == alone.unwrapped.history.repairs
        assert mixed.unwrapped.history.failures == alone.unwrapped.history.failures


def test_padding_orders_gives_generated_shops_the_working_keys_and_the_same_episodes(name):
    roomy = gymnasium.make(name, aircraft=10, pad_to={"shifts": 2})
    padded, plain = episode(roomy, 3), episode(gymnasium.make(name, aircraft=10), 3)
    assert_only_padded(padded, plain)
    further = padded[0][0].keys() - plain[0][0].keys()
    if "Dispatch" in name:
        assert further == {"aircraft_working", "shop_working"}
        assert not any(seen[key].any() for seen in padded[0] for key in further)
    else:
        assert {"order_mask", "shift_mask", "on_duty"} < further
        assert padded[0][0]["asks_at_events"] == 0
    assert sum(episode(roomy, 0, {"scenario": worked_example()})[1]) <= 1
    assert roomy.unwrapped.state()["asks_at_events"] == 1


def test_a_working_shop_that_the_spaces_cannot_hold_is_refused_with_the_padding_it_needs(name):
    with pytest.raises(InputError, match=r"at least \{'orders': 4, 'shifts': 2\}"):
        gymnasium.make(name).reset(options={"scenario": worked_example()})
    with pytest.raises(InputError, match="pad_to's orders must be a whole number from 4"):
        gymnasium.make(name, scenario=worked_example(), pad_to={"orders": 3})


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_the_native_vector_plays_the_episodes_of_single_environments(name, mode):
    shops = [*map(random_working_shop, range(10)), *map(random_shop, range(10, 14))]
    settings = {"scenario": shops, "reward": "expected", "uniform_info": True}
    native = gymnasium.make_vec(name, 3, autoreset_mode=mode, **settings)
    plain = gymnasium.make_vec(name, 3, "sync", {"autoreset_mode": mode}, **settings)
    assert data_equivalence(native.reset(seed=5), plain.reset(seed=5), exact=True)
    native.action_space.seed(0)
    episodes = 0
    while episodes < 25:
        actions = native.action_space.sample()
        ours, theirs = native.step(actions)[:4], plain.step(actions)[:4]
        assert data_equivalence(ours, theirs, exact=True)
        episodes += ours[2].sum()


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("is_vector", [False, True])
def test_a_copy_in_mid_episode_goes_on_identically(name, clone, is_vector):
    shops = [random_working_shop(seed) for seed in range(8)]
    if is_vector:
        env = gymnasium.make_vec(name, 2, scenario=shops)
    else:
        env = gymnasium.wrappers.Autoreset(gymnasium.make(name, scenario=shops, keep_history=True))
    env.reset(seed=1)
    env.action_space.seed(0)
    for step in range(150):
        if step % 50 == 3:
            twin = clone(env)
        action = env.action_space.sample()
        outcome = env.step(action)
        assert step < 3 or data_equivalence(outcome, twin.step(action), exact=True)
    assert is_vector or env.unwrapped.history.repairs == twin.unwrapped.history.repairs
