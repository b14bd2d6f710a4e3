"""One suite over all agents."""

import gymnasium
import numpy as np
import pytest
from shops import play, random_shop, small_shop

from repair_gym import InputError, make_agent
from repair_gym.registry import AGENTS

NAMES = [name for name in AGENTS if name not in ("optimal", "rollout")]
NAMES += ["rollout:budget=48", "rollout:budget=96,optimiser=true"]


def episode(name, shop, seed=0, **settings):
    env = gymnasium.make(
        "RepairShop-v0", scenario=shop, ignore_capacity=name == "relaxed", **settings
    )
    agent = make_agent(name)
    agent.reset(seed=seed)

    def act(observation):
        for array in observation.values():
            array.flags.writeable = False
        action = agent.act(observation)
        assert action in env.action_space
        return action

    return play(env, act, seed)[2]["coverage"].tolist()


@pytest.mark.parametrize("name", NAMES)
def test_it_acts_legally_in_awkward_shops_and_padding_changes_nothing(name):
    padding = {"aircraft": 11, "trades": 4, "types": 5, "waves": 9}
    for seed in range(4):
        shop = random_shop(seed)
        assert episode(name, shop, seed) == episode(name, shop, seed, pad_to=padding)


@pytest.mark.parametrize("name", NAMES)
def test_it_makes_the_one_repair_that_fills_the_wave(name):
    shop = small_shop(repairs=[{"aircraft": "A", "trade": "engine", "duration": 4, "crew": 1}])
    assert episode(name, shop) == [1]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lbdd", "Did you mean 'lbbd'"),
        ("lbbd:P3", "a policy such as P31"),
        ("ppo:P31", "should be an option=value"),
        ("lbbd:horizn=2", "Did you mean 'horizon'"),
        ("fifo:fast=true", "takes no options"),
        ("rollout:budget=-1", "budget must be a whole number"),
        ("runs/absent", "no such folder"),
        ("absent_module:Agent", "working directory"),
        ("json:JSONDecodr", "Did you mean 'JSONDecoder'"),
        ("json:JSONDecoder", "no method reset"),
    ],
)
def test_a_bad_name_gets_its_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        make_agent(name)


def test_relaxed_refuses_a_shop_with_capacities():
    observation, _ = gymnasium.make("RepairShop-v0").reset(seed=0)
    with pytest.raises(InputError, match="ignore_capacity=True"):
        make_agent("relaxed").act(observation)


@pytest.mark.parametrize(
    ("name", "first"), [("least-work", 1), ("lowest-failure-rate", 2), ("fifo", 0)]
)
def test_each_priority_rule_takes_its_own_job_first(name, first):
    shop = small_shop(
        aircraft=[
            {"name": n, "type": "jet", "failure_rate": r}
            for n, r in zip("ABC", (2, 3, 1), strict=True)
        ],
        repairs=[
            {"aircraft": n, "trade": "engine", "duration": d, "crew": c}
            for n, d, c in (("A", 2, 2), ("B", 3, 1), ("C", 5, 1))
        ],
    )
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    assert np.argmin(make_agent(name).act(observation)) == first
