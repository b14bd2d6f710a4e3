import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector as wrappers
from shops import random_shop

from repair_gym import InputError

pytestmark = pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])


@pytest.mark.parametrize(
    "settings", [{"aircraft": [5, 10]}, {"scenario": list(map(random_shop, range(30)))}]
)
def test_the_native_one_plays_the_episodes_of_single_environments(name, settings):
    native = gymnasium.make_vec(name, 3, reward="expected", **settings)
    plain = gymnasium.make_vec(name, 3, vectorization_mode="sync", reward="expected", **settings)
    assert type(native).__module__.startswith("repair_gym")
    assert native.metadata["autoreset_mode"] == AutoresetMode.NEXT_STEP
    assert data_equivalence(native.reset(seed=5)[0], plain.reset(seed=5)[0], exact=True)
    native.action_space.seed(0)
    episodes = 0
    while episodes < 7:
        actions = native.action_space.sample()
        *ours, info = native.step(actions)
        *theirs, their_info = plain.step(actions)
        assert data_equivalence(ours, theirs, exact=True)
        for key in info:
            assert np.array_equal(info[key], their_info[key])
        episodes += ours[2].sum()


def test_a_copy_goes_on_identically_and_observations_are_new(name):
    envs = gymnasium.make_vec(name, 2)
    first = envs.reset(seed=0)
    kept, twin = copy.deepcopy(first), copy.deepcopy(envs)
    actions = envs.action_space.sample()
    given = actions.copy()
    assert data_equivalence(envs.step(actions), twin.step(actions), exact=True)
    assert data_equivalence(first, kept, exact=True)
    assert np.array_equal(actions, given)


def test_bad_actions_are_refused(name):
    envs = gymnasium.make_vec(name, 2)
    envs.reset(seed=0)
    with pytest.raises(InputError, match="shape"):
        envs.step(envs.action_space.sample()[:1])
    with pytest.raises(InputError, match="action"):
        envs.step(envs.action_space.sample() * np.nan)


def test_gymnasiums_vector_wrappers_work(name):
    envs = wrappers.RecordEpisodeStatistics(gymnasium.make_vec(name, 2, scenario=random_shop(1)))
    envs = wrappers.DictInfoToList(wrappers.NormalizeObservation(wrappers.FlattenObservation(envs)))
    envs.reset(seed=0)
    while not (step := envs.step(envs.action_space.sample()))[2][0]:
        assert np.isfinite(step[0]).all()
    assert step[4][0]["episode"]["r"] == pytest.approx(
        step[4][0]["score"] * len(random_shop(1).waves)
    )


def test_gymnasiums_async_environment_works(name):
    envs = gymnasium.make_vec(
        f"repair_gym:{name}", 1, vectorization_mode="async", vector_kwargs={"context": "spawn"}
    )
    native = gymnasium.make_vec(name, 1)
    envs.reset(seed=1), native.reset(seed=1)
    actions = envs.action_space.sample()
    assert data_equivalence(envs.step(actions)[:4], native.step(actions)[:4], exact=True)
    envs.close()
