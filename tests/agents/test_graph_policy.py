"""The network that sees all the waiting work: in torch, on plain arrays, and in training."""

import json

import gymnasium
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from shops import play, random_shop
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, evaluate, make_agent, paper_dynamic
from repair_gym.agents import ShopPolicy, from_sb3, train
from repair_gym.agents.network.acting import GraphPolicy
from repair_gym.agents.training.collecting import Collector
from repair_gym.agents.training.config import TrainingConfig
from repair_gym.agents.training.models import get_weights
from repair_gym.environments.source import begin_episode
from repair_gym.suites import draw_shop

GRAPH = "RepairShopGraph-v0"
SHOPS = [
    paper_dynamic(12, waves=6, seed=0),
    random_shop(7),
    *(random_working_shop(seed, RULES + PACKAGE_RULES) for seed in range(4)),
]


@pytest.fixture(scope="module")
def model():
    """Large random weights make every input matter."""
    model = MaskablePPO(ShopPolicy, gymnasium.make(GRAPH, aircraft=5), seed=0)
    for weights in model.policy.parameters():
        torch.nn.init.normal_(weights, std=0.08)
    return model


@pytest.mark.parametrize("number", range(len(SHOPS)))
def test_training_records_what_torch_computes_in_the_environment(model, number, monkeypatch):
    start = lambda shop, _, **settings: begin_episode(shop, 0, **settings)  # noqa: E731
    monkeypatch.setattr("repair_gym.agents.training.collecting.begin_episode", start)
    config = TrainingConfig(environment=GRAPH, environments=1, rollout_steps=40)
    collector = Collector([SHOPS[number]], config, seed=0)
    collector.collect(get_weights(model))
    env = gymnasium.make(GRAPH, scenario=SHOPS[number], reward="expected", pad_to=20)
    graph, _ = env.reset(seed=0)
    for step in collector.buffer.steps[0]:
        action = step["action"] if step["choice"] < step["count"] else env.action_space.n - 1
        batch = model.policy.obs_to_tensor(graph)[0]
        log = model.policy.evaluate_actions(batch, torch.tensor([action]))[1].item()
        graph, reward, is_over, _, info = env.step(action)
        assert not info["illegal_action"]
        assert [log, reward] == pytest.approx([step["log_probability"], step["reward"]], abs=1e-4)
        if is_over:
            break


def test_it_plays_the_same_without_torch_in_batches_and_step_by_step(model):
    agent = GraphPolicy(get_weights(model))
    agents = {"arrays": agent, "torch": from_sb3(model)}
    scores = evaluate(SHOPS, agents, episodes=2, progress=False).episodes.groupby("agent")["score"]
    assert scores.get_group("arrays").tolist() == scores.get_group("torch").tolist()
    own, other = (
        gymnasium.make(name, scenario=SHOPS[-1], keep_history=True).unwrapped
        for name in (GRAPH, "RepairShop-v0")
    )
    play(own, lambda graph: model.predict(graph, deterministic=True)[0])
    play(other, agent.act)
    assert sorted(map(repr, other.history.repairs)) == sorted(map(repr, own.history.repairs))


@pytest.mark.parametrize("settings", [{"copies": 8}, {"copies": 1, "imitate": True}])
def test_a_short_run_beats_random_and_is_stored_as_plain_arrays(tmp_path, settings):
    few = {"training_shops": 30, "validation_episodes": 20, "kinds": {"paper-dynamic": 1}}
    few |= {"environments": 64, "batch_size": 256, "steps": 20_000, "progress": False}
    train("graph", out=tmp_path, **few | settings)
    assert json.loads((tmp_path / "agent.json").read_text())["format"] == 3
    with np.load(tmp_path / "weights.npz", allow_pickle=False) as arrays:
        assert arrays["actor.row.weight"].shape == (32, 54)
    shops = [paper_dynamic(20, seed=seed) for seed in range(4)]
    agents = {"random": "random", "trained": make_agent(tmp_path)}
    assert evaluate(shops, agents, progress=False).summary["difference_low"][1] > 0.01
    with pytest.raises(InputError, match="cannot start a run"):
        train(out=tmp_path / "other", start_from=tmp_path)


def test_ppo_brings_work_forward_in_a_shop_with_packages():
    shop = draw_shop("packages", seed=0)
    env = gymnasium.make("RepairShop-v0", scenario=shop, keep_history=True).unwrapped
    play(env, make_agent("ppo").act)
    assert any(r.repair and r.arrived < (r.repair.due or 0) for r in env.history.repairs)
