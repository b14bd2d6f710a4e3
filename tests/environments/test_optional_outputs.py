"""The mask and the state in the observation, uniform infos, and specs as JSON."""

from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.envs.registration import EnvSpec
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import check_env, data_equivalence
from shops import play, random_shop, small_shop

from repair_gym import InputError, load_scenario, save_scenario

SCHEDULE, DISPATCH = "RepairShop-v0", "RepairShopDispatch-v0"
both = pytest.mark.parametrize("name", [SCHEDULE, DISPATCH])


def same(first, second):
    return data_equivalence(first, second, exact=True)


def idle(env):
    """Return the action that starts nothing."""
    space = env.action_space
    return np.ones(space.shape, np.float32) if space.shape else int(space.n) - 1


def test_the_mask_and_the_state_come_beside_unchanged_features():
    plain = gymnasium.make(DISPATCH, aircraft=10)
    rich = gymnasium.make(
        DISPATCH, aircraft=10, mask_in_observation=True, state_in_observation=True
    )
    check_env(rich.unwrapped, skip_render_check=True)
    (features, info), (observation, _) = plain.reset(seed=0), rich.reset(seed=0)
    over = False
    while not over:
        assert observation in rich.observation_space
        inner = features | {"state": plain.unwrapped.state()}
        assert same(observation, {"obs": inner, "mask": info["action_mask"]})
        action = info["action_mask"].argmax()
        features, _, over, _, info = plain.step(action)
        observation = rich.step(action)[0]


@pytest.mark.parametrize("seed", range(5))
def test_the_dispatch_state_is_what_the_other_view_observes_at_that_time(seed):
    schedule, dispatch = (gymnasium.make(name, aircraft=10) for name in (SCHEDULE, DISPATCH))
    observations = play(schedule, lambda _: idle(schedule), seed)[0]
    assert same(schedule.unwrapped.state(), observations[-1])
    by_time = {observation["time"][0]: observation for observation in observations}
    dispatch.reset(seed=seed)
    while not dispatch.step(idle(dispatch))[2]:
        state = dispatch.unwrapped.state()
        assert same(state, by_time[state["time"][0]])


def test_the_state_shows_a_pick_at_once():
    env = gymnasium.make(DISPATCH, aircraft=30, state_in_observation=True)
    before, info = env.reset(seed=0)
    aircraft, trade = info["action_mask"].argmax(), before["trade"].argmax()
    after = env.step(aircraft)[0]
    assert after["state"]["time"] == before["state"]["time"]
    assert [seen["state"]["repair_status"][aircraft, trade] for seen in (before, after)] == [1, 2]


@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
@pytest.mark.parametrize("argument", ["mask_in_observation", "state_in_observation"])
def test_what_cannot_be_shown_is_refused(make, argument):
    with pytest.raises(InputError, match="is for RepairShopDispatch-v0"):
        make(SCHEDULE, **{argument: True})
    with pytest.raises(InputError, match="True or False"):
        make(DISPATCH, **{argument: "no"})
    with pytest.raises(ResetNeeded):
        make(DISPATCH).unwrapped.state()


@both
def test_uniform_infos_have_one_form_and_end_with_the_usual_outcome(name):
    shops = list(map(random_shop, range(6)))
    assert len({len(shop.waves) for shop in shops}) > 1
    env = gymnasium.make(name, scenario=shops, uniform_info=True)
    usual, forms = gymnasium.make(name, scenario=shops), set()
    for seed in range(12):
        infos, over = [env.reset(seed=seed)[1]], False
        while not over:
            *_, over, _, info = env.step(idle(env))
            infos.append(info)
        forms |= {tuple((key, v.dtype, v.shape) for key, v in each.items()) for each in infos}
        expected = play(usual, lambda _: idle(usual), seed)[2]
        assert info["score"] == expected["score"]
        for key in ("coverage", "ready"):
            assert same(info[key][: info["waves"]], expected[key])
            assert not info[key][info["waves"] :].any()
    assert len(forms) == 1


@both
def test_shops_with_unlike_waves_can_end_together_in_a_sync_vector(name):
    wave = {"start": 0, "end": 3, "needs": {"jet": 1}}
    shops = [small_shop(waves=[wave] * count) for count in (2, 3)]
    settings = {"pad_to": {"waves": 3}, "uniform_info": True}
    envs = gymnasium.vector.SyncVectorEnv(
        [lambda shop=shop: gymnasium.make(name, scenario=shop, **settings) for shop in shops]
    )
    envs.reset(seed=0)
    *_, over, _, info = envs.step(envs.action_space.sample())
    assert over.all()
    assert info["coverage"].tolist() == [[1, 1, 0], [1, 1, 0]]  # Two aircraft for each
    assert info["waves"].tolist() == [2, 3]
    assert info["score"].tolist() == [1, 2 / 3]


@both
@pytest.mark.parametrize("make", [gymnasium.make, gymnasium.make_vec])
def test_a_spec_goes_through_json(name, make, tmp_path):
    path = Path(tmp_path, "shop.json")
    save_scenario(random_shop(0), path)
    for settings in (
        {"scenario": load_scenario("squadron")},
        {"scenario": (random_shop(1), path, "toy")},
        {"aircraft": range(5, 7), "pad_to": np.int64(8)},
    ):
        env = make(name, **settings)
        again = make(EnvSpec.from_json(env.spec.to_json()))
        for seed in range(6):
            assert same(env.reset(seed=seed), again.reset(seed=seed))
            if make is gymnasium.make:
                assert (
                    env.unwrapped.scenario.fingerprint() == again.unwrapped.scenario.fingerprint()
                )


def test_a_dict_that_is_no_scenario_is_refused():
    with pytest.raises(InputError, match="not a scenario"):
        gymnasium.make(SCHEDULE, scenario={"name": "shop"})
