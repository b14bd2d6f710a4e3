"""Playing the episodes that PPO learns from."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from repair_gym.environments.source import begin_episode
from repair_gym.interface import Block, open_shop
from repair_gym.model import Scenario

from ..network.inference import network_from_weights, new_memory
from ..network.kinds import KINDS
from ..network.storage import Weights
from .config import TrainingConfig
from .recording import RECORDERS, STEP, Rollout
from .teaching import TeacherState, new_teacher_state


@dataclass
class _Episode:
    block: Block
    lesson: TeacherState | None = None
    reward: float = 0.0
    steps: int = 0


class Collector:
    """Keeps an episode going in each of some environments.

    These form groups of `copies`. At the start of a rollout, all of a group become copies of its
    last, luck included. They go on to the same episodes, so only their picks differ.
    """

    def __init__(self, shops: Sequence[Scenario], config: TrainingConfig, seed: int) -> None:
        environments, steps = config.environments, config.rollout_steps
        self.config, self._shops = config, shops
        self._generator, self._began = np.random.default_rng(seed), time.monotonic()
        self._episodes = [self._begin() for _ in range(environments // config.copies)]
        self._kind, self._record = KINDS[config.environment], RECORDERS[config.environment]
        self.rollout = Rollout(
            np.zeros((environments, steps), STEP),
            np.zeros((environments, steps + 1, self._kind.summary[1]), np.float32),
            np.empty((12 * environments * steps, self._kind.row[1]), np.float32),
            np.empty(12 * environments * steps, np.bool_),
        )
        self._used = 0

    def collect(self, weights: Weights) -> dict[tuple[int, int], dict[str, Any]]:
        """Fill the rollout. Return each finished episode's last info, by environment and step."""
        memories = cache(partial(new_memory, network_from_weights(weights, self._kind), self._kind))
        infos, self._used = {}, 0
        for row, steps in enumerate(self.rollout.steps):
            group, place = divmod(row, self.config.copies)
            if place == 0:
                course = [self._episodes[group]]
            done = number = 0
            while done < len(steps):
                episode = replace(course[number], block=course[number].block.copy())
                done += self._play(episode, memories, row, done)
                if steps[done - 1]["is_over"]:
                    infos[row, done - 1], number = self._last_info(episode), number + 1
                    course += [self._begin()] if number == len(course) else []
                    episode = course[number]
            self._episodes[group] = episode
        return infos

    def _play(self, episode: _Episode, memories: Any, row: int, done: int) -> int:
        """Fill a row's further steps until the episode is over, and count them."""
        shop, key = open_shop(episode.block), self._generator.integers(2**64, dtype=np.uint64)
        memory, steps = memories(shop.sizes), self.rollout.steps[row, done:]
        self._make_room(self._used + len(steps) * len(memory.legal))
        if self.config.imitate and episode.lesson is None:
            episode.lesson = new_teacher_state(shop)
        out = Rollout(steps, self.rollout.summaries[row, done:], *self.rollout[2:])
        arguments = episode.block, memory, episode.lesson, out, self._used, key
        played, self._used = self._record(*arguments)
        episode.reward += float(steps["reward"][:played].sum())
        episode.steps += played
        return played

    def _begin(self) -> _Episode:
        shop, seed = self._generator.integers([len(self._shops), 2**63]).tolist()
        is_expected = self.config.reward == "expected"
        return _Episode(begin_episode(self._shops[shop], seed, pay_expected=is_expected))

    def _last_info(self, episode: _Episode) -> dict[str, Any]:
        record = {"r": episode.reward, "l": episode.steps, "t": time.monotonic() - self._began}
        return {
            "score": float(open_shop(episode.block).waves["coverage"].mean()),
            "episode": record,
        }

    def _make_room(self, rows: int) -> None:
        if rows > len(self.rollout.rows):
            self.rollout = self.rollout._replace(
                rows=np.resize(self.rollout.rows, (2 * rows, self._kind.row[1])),
                labels=np.resize(self.rollout.labels, 2 * rows),
            )
