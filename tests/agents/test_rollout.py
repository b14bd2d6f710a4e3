"""The rollout algorithm, and its estimates of what a plan earns in sampled futures."""

import gymnasium
import numpy as np
import pytest
from shops import play, small_shop

from repair_gym import evaluate, from_policy, make_agent, paper_dynamic
from repair_gym.agents.rollout.futures import Futures
from repair_gym.suites import draw_shop


def test_one_observation_gives_one_decision_whatever_the_hidden_seed():
    env = gymnasium.make("RepairShop-v0", scenario=paper_dynamic(20, seed=2))
    agent, actions = make_agent("rollout:budget=100"), []
    for hidden in (0, 1, 7):
        agent.reset(seed=7)
        actions.append(agent.act(env.reset(seed=hidden)[0]))
        assert 24 < agent.counts["simulations"] <= 100
    assert np.array_equal(actions[0], actions[1])
    assert np.array_equal(actions[0], actions[2])


def two_repairs():
    """There is time for one. A's aircraft is the likelier to fly the only wave."""
    return small_shop(
        aircraft=[
            {"name": n, "type": "jet", "failure_rate": r} for n, r in (("A", 0.1), ("B", 0.7))
        ],
        repairs=[{"aircraft": n, "trade": "engine", "duration": 8, "crew": 2} for n in "AB"],
    )


def first_legal(observation, info):
    return info["action_mask"].argmax(axis=-1)


def ten(observation, info):
    return np.full(info["action_mask"].shape[:-1], 10.0)


@pytest.mark.parametrize(
    "policy", ["imitation", "fifo", first_legal, from_policy(first_legal, pad_to=4)]
)
def test_a_future_pays_the_expected_coverage_of_its_plan_and_the_value_of_the_rest(policy):
    shop = two_repairs()
    longer = shop.model_copy(
        update={"waves": [*shop.waves, {"start": 17, "end": 18, "needs": {"jet": 1}}]}
    )
    actions = list(np.array([[[0], [1]], [[0.8], [0]]], np.float32))
    for scenario, value, rest in (shop, None, 0), (shop, ten, 0), (longer, ten, 10):
        futures = Futures(policy, value, depth=1)
        futures.begin(gymnasium.make("RepairShop-v0", scenario=scenario).reset(seed=0)[0])
        earned = futures.returns(actions, np.arange(3, dtype=np.uint64))
        assert earned[0] == pytest.approx(np.exp(-0.1) / 2 + rest)
        assert rest or earned[1] == pytest.approx(np.exp(-0.7) / 2)


def test_a_users_policy_and_value_decide_the_plan():
    def misleading(observation, info):
        """It prizes a shop in which many repairs wait."""
        return 100 * (observation["state"]["repair_status"] == 1).sum(axis=(1, 2))

    policy = from_policy(first_legal, batched=True, state_in_observation=True)
    agents = {
        "sound": make_agent("rollout:budget=96,depth=1", policy=policy),
        "misled": make_agent("rollout:budget=96,depth=1", policy=policy, value=misleading),
    }
    summary = evaluate(
        paper_dynamic(15, waves=8, seed=0), agents, episodes=20, progress=False
    ).summary
    assert summary["difference_high"][1] < 0


def test_with_one_candidate_it_is_the_learned_search():
    for shop in paper_dynamic(15, seed=0), draw_shop("parts", seed=0):
        env = gymnasium.make("RepairShop-v0", scenario=shop)
        search, rollout = map(make_agent, ["learned-search", "rollout:candidates=1"])
        assert play(env, rollout.act)[1] == play(env, search.act)[1]


def test_looking_ahead_improves_on_the_released_policy_in_the_toy_shop():
    agents = ["ppo-v0", "rollout:budget=200,policy=ppo-v0"]
    summary = evaluate("toy", agents, episodes=200, progress=False).summary
    assert summary["difference_low"][1] > 0
