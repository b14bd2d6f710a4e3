"""Discounting by waves instead of by steps.

A wave takes as many steps as there are picks before it. A discount at every step would therefore
reward a policy for making fewer picks, about as much as for filling flights.
"""

from typing import cast

import numpy as np
import torch
from numpy.typing import NDArray
from sb3_contrib.common.maskable.buffers import MaskableDictRolloutBuffer
from stable_baselines3.common.callbacks import BaseCallback

from repair_gym.environments.sb3 import ShopVecEnv
from repair_gym.interface import Block, compiled, open_shop


class WaveDiscountBuffer(MaskableDictRolloutBuffer):
    """Applies `gamma` once for each wave that takes off in a step, which `WaveCounter` notes."""

    def reset(self) -> None:
        super().reset()
        self.waves = np.full((self.buffer_size, self.n_envs), np.nan)

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: np.ndarray) -> None:
        if np.isnan(self.waves).any():
            raise RuntimeError("A WaveDiscountBuffer needs a WaveCounter among the callbacks.")
        next_values = np.vstack([self.values[1:], last_values.cpu().numpy().ravel()])
        goes_on = 1 - np.vstack([self.episode_starts[1:], dones])
        discounts = goes_on * self.gamma**self.waves
        errors = self.rewards + discounts * next_values - self.values
        advantage = np.zeros(self.n_envs)
        for step in reversed(range(self.buffer_size)):
            advantage = errors[step] + discounts[step] * self.gae_lambda * advantage
            self.advantages[step] = advantage
        self.returns = self.advantages + self.values


class WaveCounter(BaseCallback):
    """Tells a buffer how many waves take off in each step, whether or not they earn a reward."""

    def __init__(self, buffer: WaveDiscountBuffer) -> None:
        super().__init__()
        self._buffer = buffer

    def _on_rollout_start(self) -> None:
        self._before = self._count()

    def _on_step(self) -> bool:
        after = self._count()
        # A shop that has begun a new episode counts down, and nothing is left to discount there.
        self._buffer.waves[self._buffer.pos] = np.maximum(after - self._before, 0)
        self._before = after
        return True

    def _count(self) -> NDArray[np.int64]:
        blocks = cast(ShopVecEnv, self.training_env.unwrapped).shops._blocks
        counts = np.empty(len(blocks), np.int64)
        _count_waves(blocks, counts)
        return counts


@compiled
def _count_waves(blocks: Block, counts: NDArray[np.int64]) -> None:
    for row in range(len(blocks)):
        counts[row] = open_shop(blocks[row]).head.next_wave
