"""MaskablePPO from stock parts, with subprocess environments and masked evaluation.

Usage: python maskable_ppo.py [STEPS]
"""

import sys

import gymnasium
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.evaluation import evaluate_policy
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import SubprocVecEnv

import repair_gym
from repair_gym.agents import from_sb3


def make_env() -> gymnasium.Env:
    return gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10, reward="expected")


def main(steps: int = 50_000) -> None:
    envs = make_vec_env(
        make_env, 2, seed=0, vec_env_cls=SubprocVecEnv, vec_env_kwargs={"start_method": "spawn"}
    )
    model = MaskablePPO("MultiInputPolicy", envs, n_steps=512, batch_size=256, n_epochs=4, seed=0)
    model.learn(steps)

    # Stable-Baselines3's own evaluate_policy would ignore the masks.
    mean_return, _ = evaluate_policy(model, envs, n_eval_episodes=4)
    print(f"Mean coverage: {mean_return / 30:.3f}")

    agents = {"random": "random", "mine": from_sb3(model)}  # It asks envs about their wrappers.
    envs.close()
    print(repair_gym.evaluate("paper-dynamic-10-1", agents, episodes=5))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
