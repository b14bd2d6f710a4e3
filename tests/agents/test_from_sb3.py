"""`from_sb3` gives a model's own score, or a refusal that says what to pass."""

import threading

import gymnasium
import numpy as np
import pytest
import torch
from gymnasium import spaces, wrappers
from sb3_contrib import MaskablePPO, RecurrentPPO
from sb3_contrib.common.maskable.utils import get_action_masks
from sb3_contrib.common.wrappers import ActionMasker
from shops import play
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common import vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, VecFrameStack, VecNormalize
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, evaluate, make_sb3_vec_env, paper_dynamic
from repair_gym.agents import ShopPolicy, from_sb3
from repair_gym.model import InputWarning

DISPATCH, GRAPH, SCHEDULE = "RepairShopDispatch-v0", "RepairShopGraph-v0", "RepairShop-v0"
SHOP = paper_dynamic(8, waves=6, seed=3)
flat = wrappers.FlattenObservation


def make(env_id=DISPATCH, **options):
    return gymnasium.make(env_id, scenario=SHOP, pad_to=10, keep_history=True, **options)


def bare(env):
    return env


def normalised(env):
    return wrappers.NormalizeObservation(flat(env))


def stacked(env):
    return flat(wrappers.FrameStackObservation(flat(env), 3))


def rescaled(env):
    return wrappers.RescaleObservation(flat(env), np.float32(-1), np.float32(1))


def with_feature(env):
    def add_time(observation):  # It holds on to the environment, as users' closures do.
        time = env.unwrapped.state()["time"][0]
        return np.append(observation, (time + 1) / (time + 50)).astype(np.float32)

    size = spaces.flatdim(env.observation_space) + 1
    return wrappers.TransformObservation(flat(env), add_time, spaces.Box(0, 1, (size,)))


def masked(env):
    return ActionMasker(env, lambda env: env.unwrapped.action_masks() & (np.arange(11) % 2 == 0))


def trained(envs, algorithm=MaskablePPO):
    """A few steps fill the statistics. Large random weights make every input matter."""
    policy = "MultiInput" if isinstance(envs.observation_space, spaces.Dict) else "Mlp"
    policy += "LstmPolicy" if algorithm is RecurrentPPO else "Policy"
    network = {"net_arch": [16]} | ({"lstm_hidden_size": 8} if algorithm is RecurrentPPO else {})
    settings = {"n_steps": 16, "batch_size": 16, "n_epochs": 1, "policy_kwargs": network}
    model = algorithm(policy, envs, seed=0, **settings).learn(16)
    for weights in model.policy.parameters():
        torch.nn.init.normal_(weights, std=0.3)
    return model


def own_repairs(model, envs, seed):
    """Play as Stable-Baselines3's own evaluation does, with any statistics frozen."""
    single = envs.unwrapped.envs[0]
    single.set_wrapper_attr("update_running_mean", False)
    if normaliser := vec_env.unwrap_vec_normalize(envs):
        normaliser.training = False
    envs.seed(seed)
    observation, state, is_over = envs.reset(), None, False
    history = single.unwrapped.history
    while not is_over:
        masks = {"action_masks": get_action_masks(envs)} if isinstance(model, MaskablePPO) else {}
        action, state = model.predict(observation, state, deterministic=True, **masks)
        observation, _, (is_over,), _ = envs.step(action)
    return history.repairs


def agents_repairs(agent, seed, shop=SHOP):
    env = gymnasium.make(SCHEDULE, scenario=shop, keep_history=True)
    agent.reset(seed)
    play(env, agent.act, seed)
    return env.unwrapped.history.repairs


def reloaded(model, folder, **arguments):
    model.save(folder / "model")
    return type(model).load(folder / "model", **arguments)


def stacked_then_normalised(envs):
    return VecNormalize(vec_env.VecMonitor(VecFrameStack(envs, 2)))


SETUPS = {
    "NormalizeObservation": (normalised, bare),
    "FrameStackObservation": (stacked, bare),
    "RescaleObservation": (rescaled, bare),
    "an extra feature": (with_feature, bare),
    "ActionMasker": (masked, bare),
    "VecNormalize": (bare, VecNormalize),
    "VecNormalize of one key": (bare, lambda envs: VecNormalize(envs, norm_obs_keys=["shop"])),
    "VecFrameStack": (flat, lambda envs: VecFrameStack(envs, 3)),
    "VecExtractDictObs": (bare, lambda envs: vec_env.VecExtractDictObs(envs, "aircraft")),
    "several": (masked, stacked_then_normalised),
}


@pytest.mark.parametrize("setup", SETUPS)
def test_a_model_behind_wrappers_plays_its_own_episodes_or_is_refused(setup, tmp_path):
    wrap, wrap_vector = SETUPS[setup]
    envs = wrap_vector(DummyVecEnv([lambda: wrap(make(reward="expected"))]))
    model = trained(envs)
    loaded = reloaded(model, tmp_path)
    agents = from_sb3(model), from_sb3(model, model.get_env()), from_sb3(loaded, envs)
    for seed in range(2):
        own = own_repairs(model, envs, seed)
        assert [agents_repairs(agent, seed) == own for agent in agents] == [True] * 3
    assert agents[0].batched == setup.startswith("Vec")

    if setup == "ActionMasker":  # It leaves no trace in the file.
        with pytest.warns(InputWarning, match=r"masks of your own.*from_sb3\(model, env\)"):
            from_sb3(loaded)
    else:
        with pytest.raises(InputError, match=r"from_sb3\(model, (env|VecNormalize)"):
            from_sb3(loaded)


@pytest.mark.parametrize("wrap", [stacked, with_feature, masked])
def test_wrap_takes_the_place_of_the_environment(wrap, tmp_path):
    envs = DummyVecEnv([lambda: wrap(make())])
    model = reloaded(trained(envs), tmp_path)
    assert agents_repairs(from_sb3(model, wrap=wrap, pad_to=10), 0) == own_repairs(model, envs, 0)
    with pytest.raises(InputError, match="pad_to="):
        agents_repairs(from_sb3(model, wrap=wrap), 0)


@pytest.mark.parametrize(
    ("algorithm", "env_id", "options"),
    [
        (RecurrentPPO, DISPATCH, {}),
        (MaskablePPO, DISPATCH, {"mask_in_observation": True, "state_in_observation": True}),
        (PPO, SCHEDULE, {"epochs": "failures"}),
    ],
)
def test_recurrent_state_and_the_environments_options_are_kept(algorithm, env_id, options):
    envs = VecNormalize(DummyVecEnv([lambda: flat(make(env_id, **options))]))
    model = trained(envs, algorithm)
    agent = from_sb3(model)
    for seed in range(2):
        assert agents_repairs(agent, seed) == own_repairs(model, envs, seed)


@pytest.mark.parametrize("algorithm", [MaskablePPO, RecurrentPPO])
def test_a_batch_gives_each_episode_the_score_that_it_has_alone(algorithm):
    model = trained(stacked_then_normalised(DummyVecEnv([lambda: flat(make())])), algorithm)
    agents = {"batch": from_sb3(model), "alone": from_sb3(model, wrap=lambda env: flat(env))}
    assert [agent.batched for agent in agents.values()] == [True, False]
    shops = [SHOP, paper_dynamic(6, waves=4, seed=1)]
    scores = evaluate(shops, agents, episodes=3, progress=False).episodes.groupby("agent")["score"]
    assert scores.get_group("batch").tolist() == scores.get_group("alone").tolist()


def test_a_graph_model_of_the_papers_shops_plays_a_working_one_that_fits_its_rows():
    model = MaskablePPO("MultiInputPolicy", gymnasium.make(GRAPH, aircraft=30))
    assert agents_repairs(from_sb3(model), 0, random_working_shop(3))


@pytest.mark.parametrize(
    ("env_id", "wrap"), [(DISPATCH, bare), (DISPATCH, flat), (GRAPH, bare), (SCHEDULE, bare)]
)
def test_a_model_of_working_shops_plays_them_and_the_papers_too(env_id, wrap, tmp_path):
    shops = [random_working_shop(3), SHOP, random_working_shop(2, RULES + PACKAGE_RULES)]
    envs = DummyVecEnv([lambda: wrap(gymnasium.make(env_id, scenario=shops, keep_history=True))])
    model = trained(envs, PPO if env_id == SCHEDULE else MaskablePPO)
    with pytest.warns(InputWarning):
        agents = from_sb3(model), from_sb3(reloaded(model, tmp_path))
    for shop in shops:
        envs.set_options({"scenario": shop})
        own = own_repairs(model, envs, 0)
        assert [agents_repairs(agent, 0, shop) == own for agent in agents] == [True] * 2


def test_a_model_of_the_papers_shops_refuses_a_working_one_that_its_input_cannot_show():
    model = MaskablePPO("MlpPolicy", flat(make()))
    with pytest.raises(InputError, match="trained on the paper's shops"):
        agents_repairs(from_sb3(model), 0, random_working_shop(3))


def test_a_model_loaded_without_its_normaliser_is_refused(tmp_path):
    model = trained(VecNormalize(DummyVecEnv([make])))
    for arguments in ({}, {"env": make()}):
        with pytest.raises(InputError, match="trained under VecNormalize"):
            from_sb3(reloaded(model, tmp_path, **arguments), make())


def test_workers_and_a_results_folder_follow_the_wrappers_and_statistics(tmp_path):
    envs = VecNormalize(DummyVecEnv([lambda: masked(with_feature(make()))]))
    model = trained(envs)

    def coverage(**arguments):
        agents = {"likeliest": from_sb3(model), "sampled": from_sb3(model, deterministic=False)}
        results = evaluate(SHOP, agents, episodes=3, progress=False, **arguments)
        return results.episodes.sort_values(["agent", "seed"])["coverage"].tolist()

    first = coverage()
    assert first[:3] != first[3:]
    assert first == coverage(jobs=2, out=tmp_path)
    assert first == coverage() == coverage(out=tmp_path)
    envs.obs_rms.mean += 1
    with pytest.raises(InputError, match="changed"):
        coverage(out=tmp_path)


class Remote(vec_env.VecEnv):
    """Like a ``SubprocVecEnv``, it can only be asked about its environments."""

    reset = step_async = step_wait = close = set_attr = env_is_wrapped = None

    def __init__(self, env):
        envs = DummyVecEnv([lambda: env])
        self.get_attr, self.env_method = envs.get_attr, envs.env_method
        super().__init__(1, env.observation_space, env.action_space)

    get_attr = env_method = None


def test_wrappers_out_of_reach_are_asked_for():
    model = MaskablePPO("MultiInputPolicy", Remote(masked(make())))
    with pytest.raises(InputError, match=r"\(ActionMasker\) are in other processes"):
        from_sb3(model)
    assert agents_repairs(from_sb3(model, masked(make())), 0) == agents_repairs(
        from_sb3(model, wrap=masked, pad_to=10), 0
    )
    locked = masked(make())
    locked.lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be copied.*wrap="):
        from_sb3(model, locked)


def test_a_model_whose_processes_have_ended_plays_with_a_warning():
    envs = vec_env.SubprocVecEnv([make], start_method="fork")
    model = MaskablePPO("MultiInputPolicy", envs)
    expected = agents_repairs(from_sb3(model), 0)
    envs.close()
    with pytest.warns(InputWarning, match="or a closed one"):
        assert agents_repairs(from_sb3(model), 0) == expected


def test_the_epochs_of_an_environment_in_another_process_are_read():
    def make_schedule_env():
        return gymnasium.make("RepairShop-v0", scenario="toy", epochs="failures").unwrapped

    envs = vec_env.SubprocVecEnv([make_schedule_env], start_method="fork")
    try:
        assert from_sb3(PPO("MultiInputPolicy", envs)).options["epochs"] == "failures"
    finally:
        envs.close()


def test_other_things_that_cannot_be_reproduced_are_refused():
    class Doubling(VecNormalize):
        pass

    with pytest.raises(InputError, match="vector wrapper Doubling"):
        from_sb3(PPO("MultiInputPolicy", Doubling(DummyVecEnv([make]))))
    with pytest.raises(InputError, match="CartPoleEnv cannot be reproduced"):
        from_sb3(PPO("MlpPolicy", "CartPole-v1"))
    with pytest.raises(InputError, match="must be deterministic"):
        from_sb3(DQN("MultiInputPolicy", make(), buffer_size=1), deterministic=False)


@pytest.mark.parametrize("keys", [None, ["aircraft"], ["shop"]])
def test_shop_policy_refuses_to_train_on_normalised_features(keys):
    envs = VecNormalize(make_sb3_vec_env(DISPATCH, 4, aircraft=5), norm_obs_keys=keys)
    with pytest.raises(InputError, match="norm_obs=False"):
        MaskablePPO(ShopPolicy, envs, n_steps=4, batch_size=16, seed=0).learn(16)


def test_shop_policy_with_normalised_rewards_fits_a_larger_shop():
    envs = VecNormalize(make_sb3_vec_env(DISPATCH, 4, aircraft=5), norm_obs=False)
    model = MaskablePPO(ShopPolicy, envs, n_steps=4, batch_size=16, seed=0).learn(16)
    own = gymnasium.make(DISPATCH, scenario=SHOP, keep_history=True)
    play(own, model.policy.best_action)
    assert agents_repairs(from_sb3(model), 0) == own.unwrapped.history.repairs


@pytest.mark.parametrize(
    "new_env",
    [lambda: normalised(make()), lambda: VecNormalize(DummyVecEnv([lambda: flat(make())]))],
)
def test_a_normaliser_that_was_made_anew_is_refused(new_env, tmp_path):
    model = MaskablePPO("MlpPolicy", new_env(), n_steps=32, batch_size=32, n_epochs=1).learn(32)
    with pytest.raises(InputError, match="not with the statistics that the model was trained on"):
        from_sb3(reloaded(model, tmp_path), new_env())


def test_shop_policy_keeps_unlimited_crew_if_it_is_asked_to():
    model = MaskablePPO(ShopPolicy, make())
    assert from_sb3(model, ignore_capacity=True).ignore_capacity
    assert not from_sb3(model).ignore_capacity


@pytest.mark.parametrize(("algorithm", "settings"), [(PPO, {}), (SAC, {"buffer_size": 10})])
@pytest.mark.parametrize("every", [-1, 2])
def test_the_noise_of_gsde_follows_from_the_agents_seed(algorithm, settings, every):
    settings = settings | {"use_sde": True, "sde_sample_freq": every, "seed": 0}
    model = algorithm("MlpPolicy", flat(make(SCHEDULE)), **settings)
    actor = getattr(model.policy, "actor", model.policy)
    agent = from_sb3(model, deterministic=False)

    def first_action(seed):
        agent.reset(seed=seed)
        return agent.act(make(SCHEDULE).reset(seed=0)[0]).tolist()

    first = first_action(1)
    actor.reset_noise()
    own_noise = actor.action_dist.exploration_mat
    assert first_action(1) == first != first_action(2)
    assert actor.action_dist.exploration_mat is own_noise
