"""Generalised advantage estimation (GAE; Schulman et al., 2016), and a baseline for it.

The discount applies for each wave, and not for each step. A wave takes as many steps as there are
picks before it. A discount at every step would therefore reward a policy for making fewer picks,
about as much as for filling flights.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s


def estimate_advantages(
    steps: NDArray[Any], values: Float32s, discount: float, gae_lambda: float
) -> Float32s:
    """Return the advantage of each of the rollout buffer's steps, (environments, steps).

    `values` is (environments, steps + 1): the critic's estimate before each step, and at the end.
    """
    discounts = np.where(steps["is_over"], 0.0, discount ** steps["waves"])
    advantages = steps["reward"] + discounts * values[:, 1:] - values[:, :-1]  # The TD errors.
    for step in range(steps.shape[1] - 2, -1, -1):
        advantages[:, step] += gae_lambda * discounts[:, step] * advantages[:, step + 1]
    return advantages.astype(np.float32)


def baseline_from_copies(steps: NDArray[Any], advantages: Float32s, copies: int) -> Float32s:
    """Return a leave-one-out baseline from common random numbers, (environments, steps).

    Each `copies` environments in a row play the same episodes with the same random numbers. A
    step's baseline is the mean advantage in the other copies between the same two checks, or 0 if
    they have no step there. That is mostly the chance events and the critic's error that the
    copies share. It does not depend on the step's own action, so subtracting it leaves the
    gradient unbiased, and far less noisy.
    """
    episodes = steps["is_over"].cumsum(1) - steps["is_over"]  # Counted within each environment.
    environments = np.arange(len(steps))[:, None]

    def sums_and_counts(owners: NDArray[Any]) -> NDArray[Any]:
        """For each step, total the steps that have the same owner, episode and next check."""
        owner_and_episode = owners * steps.shape[1] + episodes
        keys = (owner_and_episode << 32) + steps["next_check"]
        bins = np.unique(keys.ravel(), return_inverse=True)[1]
        return np.array([np.bincount(bins, advantages.ravel()), np.bincount(bins)])[:, bins]

    total, count = sums_and_counts(environments // copies) - sums_and_counts(environments)
    return (total / np.maximum(count, 1)).astype(np.float32).reshape(steps.shape)
