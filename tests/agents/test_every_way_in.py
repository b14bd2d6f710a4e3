"""Every way to enter an agent runs on a shop of every suite, with and without padding."""

from functools import cache

import gymnasium
import numpy as np
import pytest
from shops import ROOT, play
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import Simulator, Teacher, from_policy, load_scenarios, make_agent
from repair_gym.environments.views import VIEWS
from repair_gym.evaluation.play import play_scenario
from repair_gym.seeds import derive_agent_seed
from repair_gym.simulator.state.loading import sizes_of
from repair_gym.suites.catalogue import SUITES

SCHEDULE = "RepairShop-v0"
PICKING = [env_id for env_id in VIEWS if env_id != SCHEDULE]
each_shop = pytest.mark.parametrize("kind", [*SUITES, "every rule"])


@cache
def shop_of(kind):
    """It keeps four waves."""
    if kind == "every rule":
        return random_working_shop(3, (*RULES, *PACKAGE_RULES))
    shop = load_scenarios(kind)[0]
    return shop.model_copy(update={"waves": shop.waves[:4]})


def paddings(shop):
    """None; the order-table layout alone; and more of every axis, those of work packages too."""
    sizes = sizes_of(shop).with_order_table()._asdict()
    more = {axis: size + 1 for axis, size in sizes.items() if axis not in ("orders", "packages")}
    more["named_visits"] = 1
    return None, {"shifts": max(sizes["shifts"], 1)}, more


def busy(observation, info):
    """Starts the last legal repair, or the shortest first; in one shop or a batch."""
    if "action_mask" in info:
        legal = info["action_mask"][..., :-1]
        return (legal * np.arange(1, legal.shape[-1] + 1)).argmax(axis=-1)
    return (-1 / (1 + observation["duration"])).astype(np.float32)


class OwnClass:
    def reset(self, seed=None):
        pass

    def act(self, observation):
        return busy(observation, {})


@cache
def model():
    from sb3_contrib import MaskablePPO

    from repair_gym.agents import ShopPolicy

    env = gymnasium.make("RepairShopDispatch-v0", aircraft=10, pad_to={"shifts": 1})
    return MaskablePPO(ShopPolicy, env, seed=0)


def evaluated(agent, shop):
    return play_scenario(shop, lambda: agent, 0)["coverage"]


def acted(agent, shop, pad_to):
    agent.reset(derive_agent_seed(0))
    env = gymnasium.make(SCHEDULE, scenario=shop, pad_to=pad_to)
    return play(env, agent.act, 0)[2]["coverage"].tolist()


@each_shop
@pytest.mark.parametrize("env_id", VIEWS)
def test_a_policy_scores_as_in_its_own_environment(kind, env_id):
    shop = shop_of(kind)
    env, is_over = gymnasium.make(env_id, scenario=shop), False
    observation, info = env.reset(seed=0)
    while not is_over:
        observation, _, is_over, _, info = env.step(busy(observation, info))
    padding_options = paddings(shop)
    for index, pad_to in enumerate(padding_options):
        agent = from_policy(busy, env_id=env_id, pad_to=pad_to, batched=index == 1)
        own = info["coverage"].tolist()
        assert evaluated(agent, shop) == own == acted(agent, shop, padding_options[index - 1])


@each_shop
@pytest.mark.parametrize("way", ["from_sb3", "class", "folder", "index", "search", "ppo"])
def test_padding_changes_nothing_for_an_agent(kind, way):
    from repair_gym.agents import from_sb3

    names = {
        "class": f"{__name__}:OwnClass",
        "folder": ROOT / "tests/release/0.2.0/training/dispatch",
    }
    agent = from_sb3(model()) if way == "from_sb3" else make_agent(names.get(way, way))
    shop = shop_of(kind)
    assert evaluated(agent, shop) == acted(agent, shop, paddings(shop)[2])


@each_shop
@pytest.mark.parametrize("env_id", PICKING)
def test_a_teacher_gives_the_same_legal_labels_with_any_padding(kind, env_id):
    shop = shop_of(kind)
    envs = [gymnasium.make(env_id, scenario=shop, pad_to=pad_to) for pad_to in paddings(shop)]
    solver = "dispatch:P11" if kind == "large" else "lbbd:P31"
    agents = solver, "search", "imitation", OwnClass(), from_policy(busy, env_id=env_id)
    for agent in agents:
        labels = []
        for env in envs:
            mask = env.reset(seed=0)[1]["action_mask"]
            label = Teacher(agent).pick(env)
            assert mask[label]
            labels.append(None if label == len(mask) - 1 else label)
        assert labels == labels[:1] * 3


@each_shop
def test_rollout_and_the_simulator_play(kind):
    shop = shop_of(kind)
    agent = make_agent("rollout:budget=48,depth=1")
    assert evaluated(agent, shop) == acted(agent, shop, paddings(shop)[2])
    earned = []
    for pad_to in paddings(shop):
        env = gymnasium.make(SCHEDULE, scenario=shop, pad_to=pad_to)
        earned.append(Simulator(env.reset(seed=0)[0], 2, seed=0).play("index").tolist())
    assert earned == earned[:1] * 3
