"""Advantages, discounted by waves instead of by steps.

A wave takes as many steps as there are picks before it. A discount at every step would therefore
reward a policy for making fewer picks, about as much as for filling flights.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s


def estimate_advantages(
    steps: NDArray[Any], values: Float32s, discount: float, gae_lambda: float
) -> Float32s:
    """Return each step's advantage. `values` has one more entry in each row, for the end."""
    discounts = ~steps["is_over"] * discount ** steps["waves"]
    advantages = steps["reward"] + discounts * values[:, 1:] - values[:, :-1]
    for step in range(steps.shape[1] - 2, -1, -1):
        advantages[:, step] += gae_lambda * discounts[:, step] * advantages[:, step + 1]
    return advantages.astype(np.float32)


def shared_part(steps: NDArray[Any], advantages: Float32s, copies: int) -> Float32s:
    """Return, for each step, the mean advantage in the other copies between the same two checks.

    That is mostly the luck and the critic's error that they share. It does not depend on the
    step's own action, so taking it away leaves the gradient unbiased, and far less noisy.
    """
    episodes = steps["is_over"].cumsum(1) - steps["is_over"]
    rows = np.arange(len(steps))[:, None]

    def totals(owners: NDArray[Any]) -> NDArray[Any]:
        keys = (owners * steps.shape[1] + episodes << 32) + steps["next_check"]
        bins = np.unique(keys.ravel(), return_inverse=True)[1]
        return np.array([np.bincount(bins, advantages.ravel()), np.bincount(bins)])[:, bins]

    total, count = totals(rows // copies) - totals(rows)
    return (total / np.maximum(count, 1)).astype(np.float32).reshape(steps.shape)
