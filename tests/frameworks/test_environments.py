"""The environments in Tianshou, TorchRL and skrl, by the lines that the docs give."""

import gymnasium
import numpy as np
import pytest
import torch
from shops import random_shop
from skrl.envs.wrappers.torch import wrap_env
from tianshou.algorithm.random import MARLRandomDiscreteMaskedOffPolicyAlgorithm as RandomMasked
from tianshou.data import Collector, VectorReplayBuffer
from tianshou.env import DummyVectorEnv
from torchrl.envs import ActionMask, GymWrapper, TransformedEnv
from torchrl.envs.utils import check_env_specs

NAMES = ["repair_gym:RepairShop-v0", "repair_gym:RepairShopDispatch-v0"]
SHOPS = list(map(random_shop, range(8)))  # Their numbers of waves differ.


def test_tianshou_collects_legal_picks_from_unlike_shops():
    def make():
        return gymnasium.make(NAMES[1], scenario=SHOPS, mask_in_observation=True, uniform_info=True)

    envs, buffer = DummyVectorEnv([make] * 4), VectorReplayBuffer(2000, 4)
    envs.seed(0)
    collector = Collector(RandomMasked(make().action_space), envs, buffer)
    collected = collector.collect(n_step=400, reset_before_collect=True)
    steps = buffer.sample(0)[0]
    last = steps.info[steps.done]
    assert len(set(last.waves)) > 1
    assert not steps.info.illegal_action.any()
    assert (steps.act < make().action_space.n - 1).any()
    assert np.sum(last.coverage) == pytest.approx(collected.returns.sum())


def test_torchrl_samples_by_the_mask_in_the_observation():
    shop = gymnasium.make(NAMES[1], aircraft=10, mask_in_observation=True)
    env = TransformedEnv(
        GymWrapper(shop, categorical_action_encoding=True), ActionMask(mask_key="mask")
    )
    env.set_seed(0)
    steps = env.rollout(50)
    assert steps["mask"].gather(1, steps["action"][:, None]).all()
    assert not steps["mask"].all()


@pytest.mark.parametrize("name", NAMES)
def test_torchrl_registers_uniform_infos(name):
    shop = gymnasium.make(name, scenario=SHOPS, uniform_info=True)
    env = GymWrapper(shop, categorical_action_encoding=True).auto_register_info_dict()
    check_env_specs(env, seed=0)
    after = env.rollout(1000)["next"]
    score = after["reward"].sum() / after["waves"][-1]
    assert after["score"][-1].item() == pytest.approx(score.item())


@pytest.mark.parametrize("name", NAMES)
def test_torchrl_steps_the_native_vector(name):
    envs = gymnasium.make_vec(name, 3, scenario=SHOPS, autoreset_mode="SameStep")
    env = GymWrapper(envs, categorical_action_encoding=True)
    env.set_seed(0)
    steps = env.rollout(60, break_when_any_done=False)
    assert steps.shape == (3, 60)
    assert steps["next", "done"].any()


@pytest.mark.parametrize("name", NAMES)
def test_skrl_steps_the_native_vector(name):
    envs, twin = (gymnasium.make_vec(name, 3, aircraft=5) for _ in range(2))
    wrapped = wrap_env(envs, wrapper="gymnasium", verbose=False)
    wrapped.reset()
    envs.reset(seed=0), twin.reset(seed=0)
    for _ in range(20):
        actions = twin.action_space.sample()
        observations, rewards, *_ = wrapped.step(torch.as_tensor(actions).reshape(3, -1))
        assert rewards.flatten().tolist() == pytest.approx(twin.step(actions)[1])
    assert observations.shape == (3, gymnasium.spaces.flatdim(envs.single_observation_space))
    assert (
        wrapped.state() is None
    )  # skrl's trainers ask for it, and take None as "no critic state".
