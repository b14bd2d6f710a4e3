"""What each update of a training run does, and what callbacks see of it."""

from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pandas as pd
import pytest
from sb3_contrib import MaskablePPO
from shops import small_shop
from stable_baselines3.common.callbacks import BaseCallback, CheckpointCallback, EvalCallback

from repair_gym import InputError, evaluate, make_sb3_vec_env, paper_dynamic
from repair_gym.agents import from_sb3, train
from repair_gym.agents.network.loading import read_agent
from repair_gym.agents.training import collecting
from repair_gym.agents.training.advantages import baseline_from_copies, estimate_advantages
from repair_gym.agents.training.config import TrainingConfig
from repair_gym.environments.observations.feature_names import AIRCRAFT_FEATURES
from repair_gym.environments.source import begin_episode
from repair_gym.suites import draw_shop

TINY = {"environments": 4, "rollout_steps": 16, "batch_size": 64, "validate_every": 1}
TINY |= {"training_shops": 2, "validation_episodes": 2, "progress": False}


def policies(out, **settings):
    """Train, and return a fingerprint of the weights at each validation."""
    seen = []
    train(
        out=out,
        callbacks=lambda _, agent: seen.append(agent.weights_fingerprint),
        **TINY | settings,
    )
    return seen


def test_every_update_learns_in_a_short_run_and_in_a_short_extension(tmp_path):
    seen = policies(tmp_path, steps=60) + policies(tmp_path, steps=65)
    assert len(seen) == len(set(seen)) == 3


def test_the_learning_rate_falls_in_equal_steps_and_never_reaches_zero(tmp_path):
    class Rates(BaseCallback):
        def _on_step(self):
            return True

        def _on_rollout_start(self):
            rates.append(self.model.policy.optimizer.param_groups[0]["lr"])

        _on_training_end = _on_rollout_start

    rates = []
    train(out=tmp_path, steps=3 * 64 + 1, learning_rate=0.004, callbacks=[Rates()], **TINY)
    assert rates[1:] == pytest.approx([0.004, 0.003, 0.002, 0.001])


def test_a_rollout_that_leaves_a_minibatch_of_one_trains(tmp_path):
    assert len(set(policies(tmp_path, environments=5, rollout_steps=13, steps=130))) == 3
    with np.load(tmp_path / "checkpoint.npz") as arrays:
        assert np.isfinite(arrays["actor.row.weight"]).all()


def test_runs_in_threads_give_the_weights_of_a_lone_run(tmp_path):
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(lambda name: policies(tmp_path / name, steps=128), "ab")
    assert first == second == policies(tmp_path / "alone", steps=128)


class StopAt100(BaseCallback):
    def _on_step(self):
        return self.num_timesteps < 100


@pytest.mark.parametrize("stop", [StopAt100(), lambda point, agent: point["steps"] < 64])
def test_a_callback_stops_a_run_which_then_resumes(tmp_path, stop):
    train(out=tmp_path, steps=192, callbacks=stop, **TINY)
    assert pd.read_csv(tmp_path / "progress.csv")["steps"].tolist() == [0, 64]
    train(out=tmp_path, steps=192, **TINY)
    assert pd.read_csv(tmp_path / "progress.csv")["steps"].tolist() == [0, 64, 128, 192]


@pytest.mark.parametrize("wrong", [StopAt100, "stop", lambda point: None])
def test_what_is_no_callback_is_refused_at_once(tmp_path, wrong):
    with pytest.raises(InputError, match="A callback must be"):
        train(out=tmp_path / "run", callbacks=wrong, **TINY)
    assert not (tmp_path / "run").exists()


@pytest.mark.filterwarnings("ignore:The model has no environment")
def test_callbacks_can_use_the_model_as_they_do_in_learn(tmp_path):
    class Scores(BaseCallback):
        def _on_step(self):
            assert self.training_env.num_envs == self.model.n_envs == len(self.locals["dones"]) == 4
            return True

        def _on_rollout_end(self):
            self.score, self.episodes = score(from_sb3(self.model)), [*self.model.ep_info_buffer]

    def score(agent):
        shops = [paper_dynamic(12, waves=4, seed=1), draw_shop("parts", seed=1)]
        return evaluate(shops, {"it": agent}, episodes=1, progress=False).summary["coverage"][0]

    larger = make_sb3_vec_env("RepairShopDispatch-v0", 1, aircraft=7)
    scores, checks = Scores(), EvalCallback(larger, n_eval_episodes=1, eval_freq=16, verbose=0)
    callbacks = [scores, checks, CheckpointCallback(16, str(tmp_path))]
    train(out=tmp_path / "run", scenarios="toy", steps=64, callbacks=callbacks, **TINY)
    assert score(from_sb3(MaskablePPO.load(tmp_path / "rl_model_64_steps"))) == scores.score
    assert 0 < checks.last_mean_reward <= 30
    assert scores.episodes
    assert all(0 <= episode["r"] <= 6 and episode["l"] > 0 for episode in scores.episodes)


def test_copies_have_common_random_numbers_and_differ_in_their_picks():
    shops = [paper_dynamic(12, waves=3, seed=seed) for seed in range(20)]
    config = TrainingConfig(environments=6, copies=3, rollout_steps=60)
    collector = collecting.Collector(shops, config, seed=0)
    for _ in range(2):
        collector.collect(read_agent("ppo-dispatch")[1])
        steps, summaries, *_ = collector.buffer
        assert len(np.unique(summaries[:, 0], axis=0)) == 2
        assert np.array_equal(summaries[0, 0], summaries[2, 0])
        assert len(np.unique(steps["action"], axis=0)) > 2


def test_a_steps_baseline_comes_from_the_other_copies_between_the_same_checks():
    steps = np.zeros((4, 3), [("is_over", bool), ("next_check", np.int32)])
    steps["next_check"] = [[5, 5, 9], [5, 9, 9], [5, 5, 5], [5, 5, 7]]
    steps["is_over"][2, 0] = True  # Its later steps are of another episode than those of row 3.
    advantages = np.array([[1, 3, 4], [10, 20, 30], [7, 8, 9], [2, 4, 6]], np.float32)
    expected = [[10, 10, 25], [2, 4, 4], [3, 0, 0], [7, 7, 0]]
    assert baseline_from_copies(steps, advantages, copies=2).tolist() == expected


def one_shop(steps, **settings):
    return TrainingConfig(environments=1, rollout_steps=steps, reward="coverage", **settings)


def collected(shop, monkeypatch):
    """Return the first episode that training collects, and the same picks in the environment."""
    monkeypatch.setattr(collecting, "begin_episode", lambda s, _, **k: begin_episode(s, 0, **k))
    collector = collecting.Collector([shop], one_shop(3000), seed=0)
    collector.collect(read_agent("ppo-v0")[1])
    env = gymnasium.make("RepairShopDispatch-v0", scenario=shop, keep_history=True).unwrapped
    env.reset(seed=0)
    steps, waves, rewards, is_over = collector.buffer.steps, [len(env.history.waves)], [], False
    while not is_over:
        _, reward, is_over, _, info = env.step(int(steps["action"][0, len(rewards)]))
        assert not info["illegal_action"]
        rewards.append(reward)
        waves.append(len(env.history.waves))
    return steps, np.array(waves), np.array(rewards)


@pytest.mark.parametrize("kind", ["paper-dynamic", "shifts", "parts"])
def test_training_collects_the_steps_of_the_environment(kind, monkeypatch):
    steps, waves, rewards = collected(draw_shop(kind, seed=1), monkeypatch)
    first = steps[0, : len(rewards)]
    assert first["reward"] == pytest.approx(rewards, abs=1e-6)
    assert first["waves"].tolist() == np.diff(waves).tolist()
    assert first["is_over"].nonzero()[0].tolist() == [len(rewards) - 1]


def test_the_discount_applies_once_for_each_wave_even_if_it_pays_nothing_or_shares_a_step(
    monkeypatch,
):
    steps, waves, rewards = collected(paper_dynamic(3, seed=1), monkeypatch)
    assert (np.diff(waves) > 1).any()
    assert ((np.diff(waves) > 0) & (rewards == 0)).any()
    returns = estimate_advantages(steps, np.zeros((1, steps.size + 1)), discount=0.5, gae_lambda=1)
    expected = [rewards[t:] @ 0.5 ** (waves[t:-1] - waves[t]) for t in range(len(rewards))]
    assert returns[0, : len(rewards)] == pytest.approx(expected, abs=1e-4)


def test_the_kinds_of_shop_to_train_on_are_honoured_or_refused(tmp_path):
    paper, parts = (policies(tmp_path / k, steps=64, kinds={k: 1}) for k in ("tiny", "parts"))
    assert paper[0] == parts[0]
    assert paper[1] != parts[1]
    with pytest.raises(InputError, match="kinds"):
        policies(tmp_path / "unknown", kinds={"part": 1})
    with pytest.raises(InputError, match="kinds"):
        policies(tmp_path / "both", kinds={"parts": 1}, scenarios="toy")


def test_the_labels_are_what_the_search_starts_at_once():
    shop = small_shop(  # Only one of the two fits, and only B's can make the wave.
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0.1} for name in "AB"],
        repairs=[
            {"aircraft": name, "trade": "engine", "duration": duration, "crew": 2}
            for name, duration in (("A", 50), ("B", 9))
        ],
    )
    collector = collecting.Collector([shop], one_shop(2, imitate=True), seed=0)
    collector.collect(read_agent("ppo-dispatch")[1])
    durations = collector.buffer.rows[:2, AIRCRAFT_FEATURES.index("duration")]
    assert collector.buffer.labels[:2][durations.argsort()].tolist() == [True, False]


def test_imitation_alone_beats_random_and_is_refused_where_it_cannot_work(tmp_path):
    few = {"environments": 32, "rollout_steps": 64, "batch_size": 256, "epochs": 4}
    few |= {"training_shops": 30, "validation_episodes": 30, "kinds": {"paper-dynamic": 1}}
    agent = train(out=tmp_path / "run", imitate=True, steps=12_000, progress=False, **few)
    shops = [paper_dynamic(20, seed=seed) for seed in range(4)]
    summary = evaluate(shops, {"random": "random", "clone": agent}, progress=False).summary
    assert summary["difference_low"][1] > 0.02
    with pytest.raises(InputError, match="imitate needs"):
        train("plain-ppo", out=tmp_path / "plain", imitate=True)
