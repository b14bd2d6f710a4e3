"""Scoring a policy on fixed episodes that training never sees."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from repair_gym.agent import Agent
from repair_gym.evaluation.play import make_env, play
from repair_gym.interface import begin_episode, open_shop
from repair_gym.model import Scenario
from repair_gym.seeds import derive_seed

from ..network.acting import DispatchPolicy


class Validation:
    """The same episodes for every policy, so that their scores differ by little but skill."""

    def __init__(self, shops: Sequence[Scenario], episodes: int) -> None:
        self._shops = shops
        seeds = (derive_seed("validation episode", episode) for episode in range(episodes))
        self._episodes = list(zip(islice(cycle(range(len(shops))), episodes), seeds, strict=True))

    def score(self, agent: Agent) -> float:
        """Return the mean coverage."""
        return float(np.mean([self._play(agent, index, seed) for index, seed in self._episodes]))

    def _play(self, agent: Agent, index: int, seed: int) -> float:
        shop = self._shops[index]
        if not isinstance(agent, DispatchPolicy):
            return float(np.mean(play(make_env(shop, agent), agent, seed)["coverage"]))
        block = begin_episode(shop, seed, pay_expected=True)
        agent.play(block, len(shop.waves))
        return float(open_shop(block).head["unpaid"]) / len(shop.waves)
