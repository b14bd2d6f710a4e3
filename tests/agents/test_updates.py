"""What each update of a training run does, and what callbacks see of it."""

from concurrent.futures import ThreadPoolExecutor

import gymnasium
import numpy as np
import pandas as pd
import pytest
from stable_baselines3.common.callbacks import BaseCallback

from repair_gym import InputError, make_sb3_vec_env, paper_dynamic
from repair_gym.agents import train
from repair_gym.agents.training.config import load_config
from repair_gym.agents.training.models import make_model
from repair_gym.agents.training.returns import WaveCounter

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


def test_the_discount_applies_once_for_each_wave_even_if_it_pays_nothing_or_shares_a_step():
    shop, steps = paper_dynamic(3, seed=1), 200
    settings = {"environments": 1, "rollout_steps": steps, "batch_size": steps, "gae_lambda": 1}
    config = load_config("default", settings | {"discount": 0.5})
    model = make_model(config, make_sb3_vec_env(config.environment, 1, scenario=shop), 8, seed=0)
    model.train = lambda: None
    buffer = model.rollout_buffer
    model.learn(steps, WaveCounter(buffer))

    env = gymnasium.make(config.environment, scenario=shop, keep_history=True).unwrapped
    env.reset(seed=0)
    waves, rewards, is_over = [len(env.history.waves)], [], False
    while not is_over:
        _, reward, is_over, _, _ = env.step(int(buffer.actions[len(rewards), 0, 0]))
        rewards.append(reward)
        waves.append(len(env.history.waves))
    waves, rewards = np.array(waves), np.array(rewards)
    assert (np.diff(waves) > 1).any()
    assert ((np.diff(waves) > 0) & (rewards == 0)).any()
    expected = [rewards[t:] @ 0.5 ** (waves[t:-1] - waves[t]) for t in range(len(rewards))]
    assert buffer.returns[: len(rewards), 0] == pytest.approx(expected, abs=1e-4)
