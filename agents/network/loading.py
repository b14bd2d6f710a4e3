"""Trained agents, loaded from their folders."""

from pathlib import Path

import numpy as np

from repair_gym.agent import Agent, Observation
from repair_gym.interface import Values, action_from_starts, block_from_observation, observed_sizes

from .acting import plan_to_epoch, warm_up
from .flat import PlainPolicy, plain_shapes
from .inference import network_from_weights, new_workspace, weight_shapes
from .storage import SHIPPED, Description, Weights, fingerprint, read_description, read_weights


class DispatchPolicy:
    """Fills its plan by running ahead to its next decision, on its own copy of the shop."""

    def __init__(self, weights: Weights) -> None:
        self.network = network_from_weights(weights)
        self.weights_fingerprint = fingerprint(weights)

    def reset(self, seed: int | None = None) -> None:
        warm_up(self.network)

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        space = new_workspace(self.network, observed_sizes(observation).aircraft)
        starts = plan_to_epoch(block, self.network, space, 0.0, np.uint64(0))
        return action_from_starts(observation, starts)


def shipped_policy() -> Agent:
    """Return ``ppo``."""
    return load_agent(SHIPPED)


def load_agent(folder: Path) -> Agent:
    """Return the agent in a training run's folder."""
    return build_agent(*read_agent(folder))


def read_agent(source: str | Path) -> tuple[Description, Weights]:
    """Return the description and weights of ``"ppo"`` or of a training run's folder."""
    folder = SHIPPED if source == "ppo" else Path(source)
    description = read_description(folder)
    if description.sizes is None:
        return description, read_weights(folder, weight_shapes(description.width))
    return description, read_weights(folder, plain_shapes(description.sizes, description.width))


def build_agent(description: Description, weights: Weights) -> Agent:
    """Return the agent with these weights."""
    if description.sizes is None:
        return DispatchPolicy(weights)
    return PlainPolicy(description.sizes, weights)
