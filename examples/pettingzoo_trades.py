"""One agent for each trade, through PettingZoo. The trades take turns, and share the reward.

Each learns a linear rule of its own by REINFORCE. An episode is played several times under common
random numbers, and the mean return is the baseline. It needs `pip install pettingzoo`.

Usage: python pettingzoo_trades.py [TRAINING EPISODES] [EPISODES]
"""

import sys

import gymnasium
import numpy as np
import scipy.special
from gymnasium import spaces
from pettingzoo import AECEnv

import repair_gym

PLAYS = 4  # Of each episode.
LEARNING_RATE = 0.5


class Trades(AECEnv):
    """RepairShopDispatch-v0, in which the trade that asks is the agent whose turn it is."""

    def __init__(self, **settings) -> None:
        super().__init__()
        self.metadata = {"name": "repair_shop_trades_v0", "render_modes": []}
        self.shop = gymnasium.make("repair_gym:RepairShopDispatch-v0", **settings)
        features, actions = self.shop.observation_space, self.shop.action_space
        mask = spaces.MultiBinary(int(actions.n))
        self._spaces = spaces.Dict({"observation": features, "action_mask": mask}), actions
        self.possible_agents = [f"trade_{n}" for n in range(features["trade"].shape[0])]

    def observation_space(self, agent: str) -> spaces.Space:
        return self._spaces[0]

    def action_space(self, agent: str) -> spaces.Space:
        return self._spaces[1]

    def observe(self, agent: str) -> dict:
        mask = self._mask if agent == self.agent_selection else np.zeros_like(self._mask)
        return {"observation": self._features, "action_mask": mask.astype(np.int8)}

    def reset(self, seed: int | None = None, options: dict | None = None) -> None:
        self.agents = list(self.possible_agents)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {agent: {} for agent in self.agents}
        features, info = self.shop.reset(seed=seed)
        self._show(features, 0.0, False, False, info)

    def step(self, action: int | None) -> None:
        if self.terminations[self.agent_selection]:
            return self._was_dead_step(action)
        self._cumulative_rewards[self.agent_selection] = 0.0
        self._show(*self.shop.step(action))
        return self._accumulate_rewards()

    def _show(self, features: dict, reward: float, is_over: bool, _: bool, info: dict) -> None:
        self._features, self._mask = features, info["action_mask"]
        self.agent_selection = self.possible_agents[features["trade"].argmax()]
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations = dict.fromkeys(self.agents, is_over)


def play(env: Trades, rules: np.ndarray, seed: int, generator: np.random.Generator) -> tuple:
    """Return the episode's return, and the gradient of the log-probability of all its picks."""
    env.reset(seed=seed)
    total = 0.0
    gradient = np.zeros_like(rules)
    for agent in env.agent_iter():
        seen, _, is_over, _, _ = env.last()
        if is_over:
            break
        trade = env.possible_agents.index(agent)
        legal = np.flatnonzero(seen["action_mask"][:-1])  # These rules never wait.
        rows = seen["observation"]["aircraft"][legal]
        probabilities = scipy.special.softmax(rows @ rules[trade])
        choice = generator.choice(len(legal), p=probabilities)
        gradient[trade] += rows[choice] - probabilities @ rows
        env.step(int(legal[choice]))
        total += env.rewards[agent]
    return total, gradient


def train(episodes: int) -> np.ndarray:
    env = Trades(aircraft=20, reward="expected")
    generator = np.random.default_rng(0)
    features = env.shop.observation_space
    rules = np.zeros((len(env.possible_agents), features["aircraft"].shape[1]))
    for seed in range(episodes // PLAYS):
        plays = [play(env, rules, seed, generator) for _ in range(PLAYS)]
        totals, gradients = map(np.array, zip(*plays, strict=True))
        rules += LEARNING_RATE * np.tensordot(totals - totals.mean(), gradients, 1) / PLAYS
    return rules


def main(training: int = 2000, episodes: int = 10) -> None:
    rules = train(training)

    def policy(observation: dict, info: dict) -> int:
        scores = observation["aircraft"] @ rules[observation["trade"].argmax()]
        return int(np.where(info["action_mask"][:-1], scores, -np.inf).argmax())

    agents = {"lbbd:P31": "lbbd:P31", "trades": repair_gym.from_policy(policy)}
    shops = [f"paper-dynamic-20-{number}" for number in range(1, 6)]
    print(repair_gym.evaluate(shops, agents, episodes=episodes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
