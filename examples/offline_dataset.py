"""An offline dataset of LBBD's decisions, written and read back with Minari.

Needs `pip install "minari[create,hdf5]"`. The dataset goes to ./datasets, unless
MINARI_DATASETS_PATH names another place.

Usage: python offline_dataset.py [EPISODES]
"""

import os
import sys

import gymnasium
import minari

import repair_gym


def main(episodes: int = 10) -> None:
    os.environ.setdefault("MINARI_DATASETS_PATH", os.path.abspath("datasets"))  # noqa: PTH100
    name = f"repair-gym/lbbd-v{len(minari.list_local_datasets())}"

    env = minari.DataCollector(gymnasium.make("RepairShop-v0", aircraft=10))
    agent = repair_gym.make_agent("lbbd:P31")
    for seed in range(episodes):
        observation, _ = env.reset(seed=seed)
        agent.reset()
        terminated = False
        while not terminated:
            observation, _, terminated, _, _ = env.step(agent.act(observation))
    env.create_dataset(name, algorithm_name="lbbd:P31", description="LBBD on shops of 10 aircraft")

    dataset = minari.load_dataset(name)
    print(f"{name}: {dataset.total_episodes} episodes, {dataset.total_steps} decisions")
    for episode in dataset:
        waves = episode.observations["wave_mask"][0].sum()
        print(f"actions {episode.actions.shape}, coverage {episode.rewards.sum() / waves:.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
