"""The actor that plain PPO trains on ``RepairShop-v0``, on plain arrays.

It is a multilayer perceptron with a Gaussian policy, and acts with the Gaussian's mean.
"""

import numpy as np
from gymnasium import spaces

from repair_gym.agent import Observation
from repair_gym.interface import (
    Values,
    checked_observation,
    observation_space,
    observed_sizes,
    with_order_table,
)
from repair_gym.model.facts import Sizes

from ..padding import check_fits, repadded, resized
from .storage import Weights, fingerprint

INPUT_SCALE = 0.2  # Inputs are this times log(1 + x), since times run into the thousands.


def plain_shapes(sizes: tuple[int, ...], width: int) -> dict[str, tuple[int, ...]]:
    """Return the names and shapes of the arrays, as Stable-Baselines3 has them."""
    aircraft, trades = sizes[:2]
    inputs = spaces.flatdim(observation_space(Sizes(*sizes)))
    outputs = aircraft * trades
    layers = {"action_net": (outputs, width), "value_net": (1, width)}
    for side in ("policy_net", "value_net"):
        layers[f"mlp_extractor.{side}.0"] = width, inputs
        layers[f"mlp_extractor.{side}.2"] = width, width
    shapes: dict[str, tuple[int, ...]] = {"log_std": (outputs,)}
    for name, shape in layers.items():
        shapes |= {f"{name}.weight": shape, f"{name}.bias": shape[:1]}
    return shapes


class PlainPolicy:
    """Two tanh layers over the flattened observation. It fits shops up to its training's sizes."""

    def __init__(self, sizes: tuple[int, ...], weights: Weights) -> None:
        self._sizes = Sizes(*sizes)
        self._weights = weights
        self._space = observation_space(self._sizes)
        self.weights_fingerprint = fingerprint(weights)

    def reset(self, seed: int | None = None) -> None:
        pass

    def act(self, observation: Observation) -> Values:
        observation = checked_observation(observation)
        check_fits(observed_sizes(observation), self._sizes)
        if self._sizes.has_order_table:
            observation = with_order_table(observation)
        arrays = [array.ravel() for array in repadded(observation, self._space).values()]
        flattened = np.concatenate(arrays, dtype=np.float32)
        values = np.float32(INPUT_SCALE) * np.log1p(flattened.clip(0))
        for layer in ("mlp_extractor.policy_net.0", "mlp_extractor.policy_net.2"):
            values = np.tanh(self._apply(layer, values))
        action = self._apply("action_net", values).clip(-1, 1).reshape(self._sizes[:2])
        return resized(action, observation["duration"].shape)

    def _apply(self, layer: str, values: Values) -> Values:
        return self._weights[f"{layer}.weight"] @ values + self._weights[f"{layer}.bias"]
