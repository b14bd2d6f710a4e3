"""Discounting by waves instead of by steps.

A wave takes as many steps as there are picks before it. A discount at every step would therefore
reward a policy for making fewer picks, about as much as for filling flights.
"""

import numpy as np
import torch
from sb3_contrib.common.maskable.buffers import MaskableDictRolloutBuffer


class WaveDiscountBuffer(MaskableDictRolloutBuffer):
    """Applies `gamma` only at the steps that pay a reward, which are those with a take-off."""

    def compute_returns_and_advantage(self, last_values: torch.Tensor, dones: np.ndarray) -> None:
        next_values = np.vstack([self.values[1:], last_values.cpu().numpy().ravel()])
        goes_on = 1 - np.vstack([self.episode_starts[1:], dones])
        discounts = goes_on * np.where(self.rewards > 0, self.gamma, 1)
        errors = self.rewards + discounts * next_values - self.values
        advantage = np.zeros(self.n_envs)
        for step in reversed(range(self.buffer_size)):
            advantage = errors[step] + discounts[step] * self.gae_lambda * advantage
            self.advantages[step] = advantage
        self.returns = self.advantages + self.values
