import copy
import multiprocessing

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers import vector as wrappers
from shops import random_shop

from repair_gym import InputError, paper_dynamic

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


def assert_within(ours, theirs):
    """Each entry of the native info is as in Gymnasium's, which also has `coverage` and `ready`."""
    for key, value in ours.items():
        if isinstance(value, dict):
            assert_within(value, theirs[key])
        elif key == "final_obs":
            assert data_equivalence(list(value), list(theirs[key]), exact=True)
        else:
            assert data_equivalence(value, theirs[key], exact=True), key


@pytest.mark.parametrize("mode", [AutoresetMode.SAME_STEP, "SameStep", "NextStep"])
@pytest.mark.parametrize("is_rich", [False, True])
def test_autoreset_and_the_options_are_as_in_gymnasiums_own_vector(name, mode, is_rich):
    shops = [random_shop(seed) for seed in range(30)]
    settings = {"scenario": [shop for shop in shops if len(shop.waves) == len(shops[0].waves)]}
    if is_rich:
        pad_to = {"aircraft": 12, "trades": 8, "types": 12, "waves": 30}
        settings = {"scenario": lambda rng: shops[rng.integers(30)], "pad_to": pad_to}
        settings["uniform_info"] = True
        if "Dispatch" in name:
            settings |= {"mask_in_observation": True, "state_in_observation": True}
    native = gymnasium.make_vec(name, 3, autoreset_mode=mode, **settings)
    plain = gymnasium.make_vec(name, 3, "sync", {"autoreset_mode": mode}, **settings)
    assert native.metadata["autoreset_mode"] is AutoresetMode(mode)
    assert native.observation_space == plain.observation_space
    assert data_equivalence(native.reset(seed=5), plain.reset(seed=5), exact=True)
    native.action_space.seed(0)
    episodes = 0
    while episodes < 10:
        actions = native.action_space.sample()
        (*ours, info), (*theirs, their_info) = native.step(actions), plain.step(actions)
        assert data_equivalence(ours, theirs, exact=True)
        assert_within(info, their_info)
        assert ("final_obs" in info) == ("final_obs" in their_info)
        episodes += ours[2].sum()


def test_each_shop_can_be_given_its_scenario(name):
    small, large = paper_dynamic(5, seed=0), paper_dynamic(8, seed=0)
    envs = gymnasium.make_vec(name, 3, scenario=[small, large])
    envs.reset(options={"scenario": [1, paper_dynamic(6, seed=0), 0]})
    assert envs.state()["aircraft_mask"].sum(axis=1).tolist() == [8, 6, 5]
    with pytest.raises(InputError, match="Give one scenario, or 3; not 2"):
        envs.reset(options={"scenario": [0, 1]})


def test_an_autoreset_mode_that_it_lacks_is_refused(name):
    with pytest.raises(InputError, match="'NextStep' or 'SameStep'"):
        gymnasium.make_vec(name, 2, autoreset_mode=AutoresetMode.DISABLED)


def steps_of(envs, count):
    envs.action_space.seed(0)
    return [envs.reset(seed=3), *(envs.step(envs.action_space.sample()) for _ in range(count))]


@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_threads_change_no_episode(name, mode):
    settings = {"scenario": list(map(random_shop, range(30))), "autoreset_mode": mode}
    one, three = (
        steps_of(gymnasium.make_vec(name, 200, threads=n, **settings), 25) for n in (1, 3)
    )
    assert sum(step[2].sum() for step in one[1:]) > 50
    for ours, theirs in zip(one, three, strict=True):
        assert data_equivalence(ours[:-1], theirs[:-1], exact=True)
        assert_within(ours[-1], theirs[-1])
    with pytest.raises(InputError, match="threads"):
        gymnasium.make_vec(name, 2, threads=0)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="It needs fork.")
@pytest.mark.filterwarnings("ignore:.*fork.*")
def test_an_environment_with_threads_goes_on_after_a_fork_and_as_a_copy(name):
    envs = gymnasium.make_vec(name, 200, aircraft=5, threads=2)
    expected = steps_of(envs, 20)

    def in_child():
        assert data_equivalence(steps_of(envs, 20), expected, exact=True)

    child = multiprocessing.get_context("fork").Process(target=in_child, daemon=True)
    child.start()
    child.join(120)
    assert child.exitcode == 0
    assert data_equivalence(steps_of(copy.deepcopy(envs), 20), expected, exact=True)
