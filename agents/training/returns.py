"""Discounting by waves instead of by steps.

A wave takes as many steps as there are picks before it. A discount at every step would therefore
reward a policy for making fewer picks, about as much as for filling flights.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..network.inputs import Floats


def estimate_advantages(
    steps: NDArray[Any], values: Floats, discount: float, gae_lambda: float
) -> Floats:
    """Return each step's advantage. `values` has one more entry in each row, for the end."""
    discounts = ~steps["is_over"] * discount ** steps["waves"]
    advantages = steps["reward"] + discounts * values[:, 1:] - values[:, :-1]
    for step in range(steps.shape[1] - 2, -1, -1):
        advantages[:, step] += gae_lambda * discounts[:, step] * advantages[:, step + 1]
    return advantages.astype(np.float32)
