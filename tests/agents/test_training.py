import gymnasium
import numpy as np
import pandas as pd
import pytest
from gymnasium.wrappers import FlattenObservation
from sb3_contrib import MaskablePPO
from shops import play
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.vec_env import VecNormalize

from repair_gym import InputError, RunError, evaluate, make_agent, make_sb3_vec_env, paper_dynamic
from repair_gym.agents import ShopPolicy, from_sb3, train
from repair_gym.agents.network.loading import read_agent
from repair_gym.agents.training.config import load_config
from repair_gym.agents.training.models import make_model, set_weights
from repair_gym.agents.training.validation import Validation
from repair_gym.scenarios import InputWarning
from repair_gym.shipped import shipped_files

TINY = {
    "environments": 4,
    "rollout_steps": 32,
    "batch_size": 64,
    "training_shops": 4,
    "validation_episodes": 4,
    "validate_every": 128,
    "progress": False,
}


def test_a_short_run_beats_random(tmp_path):
    few = {"training_shops": 50, "validation_episodes": 50, "environments": 64, "rollout_steps": 64}
    agent = train(out=tmp_path, steps=50_000, progress=False, **few)
    shops = [paper_dynamic(20, seed=seed) for seed in range(4)]
    summary = evaluate(shops, {"random": "random", "trained": agent}, progress=False).summary
    assert summary["difference_low"][1] > 0.01
    assert (tmp_path / "learning-curve.png").stat().st_size > 5000
    assert list((tmp_path / "tensorboard").glob("events.*"))


def test_a_config_and_a_seed_reproduce_a_run(tmp_path):
    def last_weights(name, seed):
        train(out=tmp_path / name, steps=256, seed=seed, **TINY)
        with np.load(tmp_path / name / "checkpoint.npz") as arrays:
            return arrays["actor.row.weight"].tolist()

    assert last_weights("a", 1) == last_weights("b", 1) != last_weights("c", 2)


def test_a_run_resumes_keeps_its_best_policy_and_refuses_other_settings(tmp_path):
    train(out=tmp_path, steps=256, **TINY)
    (tmp_path / "weights.npz").unlink()
    agent = train(out=tmp_path, steps=512, **TINY)
    curve = pd.read_csv(tmp_path / "progress.csv")
    assert curve["steps"].tolist() == [0, 128, 256, 384, 512]
    with np.load(tmp_path / "checkpoint.npz") as arrays:
        assert arrays["optimiser/0/step"] == 4 * 2 * load_config("default", {}).epochs
        is_last = np.array_equal(
            arrays["actor.row.weight"], read_agent(tmp_path)[1]["actor.row.weight"]
        )
    assert is_last == (curve["validation"].idxmax() == 4)
    with pytest.raises(InputError, match="another seed"):
        train(out=tmp_path, steps=512, seed=9, **TINY)
    assert make_agent(tmp_path).weights_fingerprint == agent.weights_fingerprint


@pytest.mark.parametrize(("scores", "best"), [([0.5, 0.4, 0.5], 0), ([0.5, 0.6, 0.55], 1)])
def test_fine_tuning_keeps_the_starting_policy_unless_it_finds_a_better_one(
    tmp_path, monkeypatch, scores, best
):
    seen = []
    monkeypatch.setattr(Validation, "score", lambda self, agent: scores[len(seen)])
    settings = TINY | {"callbacks": lambda point, agent: seen.append(agent.weights_fingerprint)}
    agent = train(out=tmp_path, start_from="imitation", steps=256, **settings)
    assert len(set(seen)) == 3
    assert seen[0] == make_agent("imitation").weights_fingerprint
    assert agent.weights_fingerprint == seen[best]


def test_a_run_that_began_from_ppo_resumes_after_other_weights_ship(tmp_path, monkeypatch):
    train(out=tmp_path / "tuned", start_from="ppo", steps=128, **TINY)
    train(out=tmp_path / "ppo-dispatch", width=8, steps=128, **TINY)
    monkeypatch.setattr("repair_gym.agents.network.loading.SHIPPED", tmp_path)
    train(out=tmp_path / "tuned", start_from="ppo", steps=256, **TINY)
    assert pd.read_csv(tmp_path / "tuned" / "progress.csv")["steps"].tolist() == [0, 128, 256]
    with pytest.raises(InputError, match="another start_from"):
        train(out=tmp_path / "tuned", start_from=str(tmp_path / "ppo-dispatch"), steps=256, **TINY)


def test_a_folder_with_someone_elses_files_is_left_alone(tmp_path):
    (tmp_path / "config.yaml").write_text("mine")
    with pytest.raises(InputError, match="left as it is"):
        train(out=tmp_path, steps=128, **TINY)
    assert (tmp_path / "config.yaml").read_text() == "mine"


def test_plain_ppo_acts_without_torch_as_it_does_with_it_and_refuses_a_larger_shop(tmp_path):
    shop = paper_dynamic(10, seed=0)
    agent = train("plain-ppo", out=tmp_path, scenarios=shop, steps=128, **TINY)
    description, weights = read_agent(tmp_path)
    model = make_model(load_config("plain-ppo", {}), description, [shop], 0)
    set_weights(model, weights)
    observation, _ = gymnasium.make("RepairShop-v0", aircraft=7).reset(seed=0)
    assert agent.act(observation) == pytest.approx(from_sb3(model).act(observation), abs=1e-6)
    with pytest.raises(InputError, match="at most 10 aircraft, and this shop has 15"):
        agent.act(gymnasium.make("RepairShop-v0", aircraft=15).reset(seed=0)[0])


@pytest.mark.parametrize("name", shipped_files("training"))
def test_each_shipped_config_loads_and_a_misspelt_setting_does_not(name):
    assert load_config(name, {"steps": 5}).steps == 5
    with pytest.raises(InputError, match="Did you mean 'steps'"):
        load_config(name, {"step": 5})


@pytest.mark.parametrize(
    ("algorithm", "policy", "name"),
    [
        (PPO, "MultiInputPolicy", "RepairShop-v0"),
        (PPO, "MlpPolicy", "RepairShop-v0"),
        (PPO, "MlpPolicy", "RepairShopDispatch-v0"),
        (DQN, "MultiInputPolicy", "RepairShopDispatch-v0"),
        (MaskablePPO, "MultiInputPolicy", "RepairShopDispatch-v0"),
        (MaskablePPO, ShopPolicy, "RepairShopDispatch-v0"),
    ],
)
def test_any_sb3_model_as_an_agent_plays_its_own_episode(algorithm, policy, name):
    shop = paper_dynamic(8, waves=5, seed=3)
    env = gymnasium.make(name, scenario=shop, pad_to=10, keep_history=True)
    env = FlattenObservation(env) if policy == "MlpPolicy" else env
    model = algorithm(policy, env, seed=0, **({"buffer_size": 10} if algorithm is DQN else {}))

    def predict(observation):
        masks = {"action_masks": env.unwrapped.action_masks()} if algorithm is MaskablePPO else {}
        return model.predict(observation, deterministic=True, **masks)[0]

    play(env, predict)
    other = gymnasium.make("RepairShop-v0", scenario=shop, keep_history=True)
    play(other, from_sb3(model, env).act)
    assert other.unwrapped.history.repairs == env.unwrapped.history.repairs


def test_an_sb3_models_normalisation_is_applied():
    env = VecNormalize(make_sb3_vec_env("RepairShop-v0", 2, aircraft=5))
    model = PPO("MultiInputPolicy", env, n_steps=16, batch_size=32, n_epochs=1, seed=0).learn(32)
    observation, _ = gymnasium.make("RepairShop-v0", aircraft=5).reset(seed=0)
    expected = model.predict(env.normalize_obs(observation), deterministic=True)[0]
    assert np.array_equal(from_sb3(model).act(observation), expected)


def test_shop_policy_survives_sb3s_own_files_and_fits_a_larger_shop(tmp_path):
    env = gymnasium.make("RepairShopDispatch-v0", aircraft=5)
    model = MaskablePPO(ShopPolicy, env, policy_kwargs={"width": 8}, seed=0)
    model.save(tmp_path / "model")
    observation, _ = gymnasium.make("RepairShop-v0", aircraft=40).reset(seed=0)
    loaded = from_sb3(MaskablePPO.load(tmp_path / "model"))
    assert np.array_equal(loaded.act(observation), from_sb3(model).act(observation))


def test_a_run_that_diverges_says_so_and_keeps_its_best_policy(tmp_path):
    with pytest.raises(RunError, match="diverged"):
        train(out=tmp_path / "run", steps=768, learning_rate=1e30, **TINY)
    assert all(np.isfinite(array).all() for array in read_agent(str(tmp_path / "run"))[1].values())
    with pytest.warns(InputWarning, match="has the width 32"):
        train(out=tmp_path / "next", steps=1, start_from=tmp_path / "run", width=8, **TINY)
