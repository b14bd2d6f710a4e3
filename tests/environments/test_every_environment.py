"""One suite over all the environments."""

import copy
import pickle
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium import wrappers
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from shops import play, random_shop, small_shop

from repair_gym import InputError, load_scenario

pytestmark = pytest.mark.parametrize(
    "name", ["RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0"]
)


def sampler(env, seed=0):
    space = copy.deepcopy(env.action_space)
    space.seed(seed)
    return lambda _: space.sample()


def test_gymnasiums_checker_passes_without_a_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(name).unwrapped, skip_render_check=True)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
def test_a_copy_in_mid_episode_goes_on_identically(name, clone):
    env = gymnasium.make(name, aircraft=10)
    act = sampler(env)
    env.reset(seed=1)
    for _ in range(5):
        env.step(act(None))
    twin = clone(env)
    for _ in range(600):
        action = act(None)
        step = env.step(action)
        assert data_equivalence(step, twin.step(action), exact=True)
        if step[2]:
            assert data_equivalence(env.reset(), twin.reset(), exact=True)


def test_observations_and_infos_are_new_objects(name):
    env = gymnasium.make(name)
    first = env.reset(seed=0)
    kept = copy.deepcopy(first)
    observation, *_, info = env.step(env.action_space.sample())
    for array in (*observation.values(), *info.values()):
        if isinstance(array, np.ndarray):
            array.fill(0)
    assert data_equivalence(first, kept, exact=True)
    assert data_equivalence(env.reset(seed=0), kept, exact=True)


@pytest.mark.parametrize("reward", ["coverage", "expected"])
def test_an_episode_of_waves_at_time_0_has_one_step_that_pays_for_them(name, reward):
    waves = [{"start": 0, "end": 3, "needs": {"jet": needs}} for needs in (1, 2)]
    env = gymnasium.make(name, scenario=small_shop(waves=waves), reward=reward)
    assert play(env, sampler(env))[1] == [1.5]


def test_the_return_over_the_waves_is_the_score(name):
    env = gymnasium.make(name)
    _, rewards, info = play(env, sampler(env))
    assert sum(rewards) / 30 == pytest.approx(info["score"]) == info["coverage"].mean()


def test_a_step_before_the_start_or_after_the_end_is_refused(name):
    env = gymnasium.make(name, scenario=small_shop()).unwrapped
    with pytest.raises(ResetNeeded, match="not begun"):
        env.step(env.action_space.sample())
    play(env, sampler(env))
    with pytest.raises(ResetNeeded, match="is over"):
        env.step(env.action_space.sample())


@pytest.mark.parametrize(
    "action", [np.nan, np.zeros(3), "wait", None, np.full((2, 1), np.nan), -1, 3]
)
def test_a_bad_action_is_refused_and_changes_nothing(name, action):
    env = gymnasium.make(name, scenario=small_shop())
    env.reset(seed=0)
    with pytest.raises(InputError, match="action"):
        env.step(action)
    assert env.step(env.action_space.sample())[1] == 1


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"reward": "expect"}, "Did you mean 'expected'"),
        ({"aircraft": 0}, "aircraft must be a whole number"),
        ({"aircraft": []}, "aircraft must be a whole number"),
        ({"aircraft": 10, "scenario": "paper-dynamic"}, "cannot go with"),
        ({"scenario": "paper-dynamc"}, "Did you mean 'paper-dynamic'"),
        ({"scenario": []}, "empty"),
        ({"pad_to": 12}, "pad_to's aircraft must be a whole number from 30"),
        ({"pad_to": {"wave": 40}}, "Did you mean 'waves'"),
        ({"ignore_capacity": "no"}, "True or False"),
    ],
)
def test_a_bad_argument_is_named(name, settings, cause):
    with pytest.raises(InputError, match=cause):
        gymnasium.make(name, **settings)


def test_a_seed_gives_one_episode_whatever_the_source_and_the_padding(name):
    shops = [random_shop(seed) for seed in range(4)]
    padded = gymnasium.make(name, scenario=shops, pad_to={"aircraft": 12, "trades": 5})
    alone = gymnasium.make(name, scenario=shops[2])
    infos = []
    for env, options in ((padded, {"scenario": shops[2].name}), (alone, None)):
        env.reset(seed=7, options=options)
        assert env.unwrapped.scenario == shops[2]
        action = -np.ones(env.action_space.shape) if env.action_space.shape else 0
        while not (step := env.step(action))[2]:
            assert step[0] in env.observation_space
        infos.append((step[4]["coverage"], step[4]["ready"]))
    assert data_equivalence(*infos, exact=True)


def test_each_reset_draws_a_new_instance_which_can_be_saved_and_replayed(name):
    env = gymnasium.make(name, aircraft=[10, 15])
    shops = [
        env.reset(seed=3 if count == 0 else None) and env.unwrapped.scenario for count in range(12)
    ]
    assert len({shop.fingerprint() for shop in shops}) == 12
    assert {len(shop.aircraft) for shop in shops} == {10, 15}
    again = gymnasium.make(name, scenario=shops[0], pad_to=15)
    assert again.observation_space == env.observation_space
    assert play(again, sampler(env), 3)[1] == play(env, sampler(env), 3)[1]


def test_the_usual_wrappers_work(name):
    env = wrappers.FlattenObservation(gymnasium.make(name, scenario=load_scenario("squadron")))
    env = wrappers.RecordEpisodeStatistics(wrappers.NormalizeObservation(env))
    observations, _, info = play(wrappers.NormalizeReward(env), sampler(env))
    assert np.isfinite(observations).all()
    assert info["episode"]["r"] == pytest.approx(info["coverage"].sum())


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
@pytest.mark.parametrize(
    ("argument", "advice"),
    [("aircrafts", "Did you mean 'aircraft'"), ("seed", "to reset"), ("zzz", "scenario, aircraft")],
)
def test_an_unknown_argument_is_refused_with_advice(name, make, argument, advice):
    with pytest.raises(InputError, match=f"{name} takes no argument '{argument}'.*{advice}"):
        make(name, **{argument: 3})


def test_an_argument_of_another_form_is_refused_with_where_it_belongs(name):
    with pytest.raises(InputError, match="for single environments"):
        gymnasium.make_vec(name, 2, keep_history=True)
    with pytest.raises(InputError, match="for the native vector form"):
        gymnasium.make(name, threads=2)
