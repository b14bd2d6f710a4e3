"""Scoring a policy on fixed episodes that training never sees."""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from repair_gym.agent import Agent
from repair_gym.environments.source import begin_episode
from repair_gym.interface import open_shop
from repair_gym.model import Scenario
from repair_gym.playing.loop import play_all
from repair_gym.seeds import derive_seed


class Validation:
    """The same episodes for every policy. Common random numbers make the scores comparable."""

    def __init__(self, shops: Sequence[Scenario], episodes: int) -> None:
        self._shops = list(islice(cycle(shops), episodes))
        self._seeds = [derive_seed("validation episode", episode) for episode in range(episodes)]

    def score(self, agent: Agent) -> float:
        """Return the mean expected coverage."""
        episodes = zip(self._shops, self._seeds, strict=True)
        blocks = [begin_episode(shop, seed, pay_expected=True) for shop, seed in episodes]
        waves = np.array([len(shop.waves) for shop in self._shops])
        play_all(agent, blocks, range(len(blocks)), waves)
        total_rewards = [open_shop(block).head["unpaid"] for block in blocks]
        return float(np.mean(total_rewards / waves))
