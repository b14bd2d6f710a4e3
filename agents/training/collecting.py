"""Collecting rollouts: playing the episodes that PPO learns from."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from repair_gym.environments.source import begin_episode
from repair_gym.interface import Block, open_shop
from repair_gym.model import Scenario
from repair_gym.model.facts import Sizes

from ..network.inference import NetworkMemory, network_from_weights, new_memory
from ..network.kinds import NETWORK_KINDS
from ..network.storage import Weights
from .config import TrainingConfig
from .recording import RECORDERS, STEP, RolloutBuffer
from .teaching import TeacherState, new_teacher_state

LastInfos = dict[tuple[int, int], dict[str, Any]]

_ROWS_PER_STEP = 12  # A first guess at the legal picks of a step. The buffer grows if need be.


@dataclass
class _TrainingEpisode:
    """An episode under way, with its return and its length so far."""

    block: Block
    teacher: TeacherState | None = None
    reward: float = 0.0
    steps: int = 0

    def copy(self) -> "_TrainingEpisode":
        return replace(self, block=self.block.copy())


class Collector:
    """Keeps an episode going in each of some environments, and fills the rollout buffer.

    The environments form groups of `copies`, which play under common random numbers. At the start
    of a rollout, all of a group become copies of its last one, with the same future failures. They
    also go on to the same further episodes. So only their picks differ, and they can give each
    other a baseline: see `advantages.baseline_from_copies`.
    """

    def __init__(self, shops: Sequence[Scenario], config: TrainingConfig, seed: int) -> None:
        environments, steps = config.environments, config.rollout_steps
        self.config = config
        self._shops = shops
        self._generator = np.random.default_rng(seed)
        self._start_time = time.monotonic()
        self._group_episodes = [self._new_episode() for _ in range(environments // config.copies)]
        self._kind = NETWORK_KINDS[config.environment]
        self._record = RECORDERS[config.environment]
        capacity = _ROWS_PER_STEP * environments * steps
        self.buffer = RolloutBuffer(
            steps=np.zeros((environments, steps), STEP),
            summaries=np.zeros((environments, steps + 1, self._kind.summary.total), np.float32),
            rows=np.empty((capacity, self._kind.row.total), np.float32),
            labels=np.empty(capacity, np.bool_),
        )
        self._rows_used = 0

    def collect(self, weights: Weights) -> LastInfos:
        """Fill the buffer. Return each finished episode's last info, by environment and step."""
        network = network_from_weights(weights, self._kind)
        memory_for = cache(partial(new_memory, network, self._kind))
        infos: LastInfos = {}
        self._rows_used = 0
        copies = self.config.copies
        for group, current in enumerate(self._group_episodes):
            shared_episodes = [current]
            for environment in range(group * copies, (group + 1) * copies):
                unfinished = self._fill(environment, shared_episodes, memory_for, infos)
            self._group_episodes[group] = unfinished
        return infos

    def _fill(
        self,
        environment: int,
        shared_episodes: list[_TrainingEpisode],
        memory_for: Callable[[Sizes], NetworkMemory],
        infos: LastInfos,
    ) -> _TrainingEpisode:
        """Fill one environment's steps from copies of its group's episodes, adding more as needed.

        Return the episode with which it would go on.
        """
        steps = self.buffer.steps[environment]
        filled = 0
        finished = 0
        while filled < len(steps):
            episode = shared_episodes[finished].copy()
            filled += self._play(episode, memory_for, environment, filled)
            if steps[filled - 1]["is_over"]:
                infos[environment, filled - 1] = self._last_info(episode)
                finished += 1
                if finished == len(shared_episodes):
                    shared_episodes.append(self._new_episode())
                episode = shared_episodes[finished]
        return episode

    def _play(
        self,
        episode: _TrainingEpisode,
        memory_for: Callable[[Sizes], NetworkMemory],
        environment: int,
        first_step: int,
    ) -> int:
        """Fill an environment's further steps until the episode is over, and count them."""
        shop = open_shop(episode.block)
        sampling_key = self._generator.integers(2**64, dtype=np.uint64)
        memory = memory_for(shop.sizes)
        steps = self.buffer.steps[environment, first_step:]
        self._reserve_rows(self._rows_used + len(steps) * len(memory.legal))
        if self.config.imitate and episode.teacher is None:
            episode.teacher = new_teacher_state(shop)
        summaries = self.buffer.summaries[environment, first_step:]
        part = self.buffer._replace(steps=steps, summaries=summaries)
        played, self._rows_used = self._record(
            episode.block, memory, episode.teacher, part, self._rows_used, sampling_key
        )
        episode.reward += float(steps["reward"][:played].sum())
        episode.steps += played
        return played

    def _new_episode(self) -> _TrainingEpisode:
        index, seed = self._generator.integers([len(self._shops), 2**63]).tolist()
        is_expected = self.config.reward == "expected"
        return _TrainingEpisode(begin_episode(self._shops[index], seed, pay_expected=is_expected))

    def _last_info(self, episode: _TrainingEpisode) -> dict[str, Any]:
        """Return the score, and the record that Stable-Baselines3's ``Monitor`` would add."""
        elapsed = time.monotonic() - self._start_time
        return {
            "score": float(open_shop(episode.block).waves["coverage"].mean()),
            "episode": {"r": episode.reward, "l": episode.steps, "t": elapsed},
        }

    def _reserve_rows(self, rows: int) -> None:
        if rows > len(self.buffer.rows):
            self.buffer = self.buffer._replace(
                rows=np.resize(self.buffer.rows, (2 * rows, self._kind.row.total)),
                labels=np.resize(self.buffer.labels, 2 * rows),
            )
