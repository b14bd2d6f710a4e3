"""Trained agents, loaded from their folders."""

import copy
from functools import lru_cache, partial
from pathlib import Path

from repair_gym.agent import Agent
from repair_gym.errors import check_whole_number

from .acting import DispatchPolicy, GraphPolicy
from .flat import PlainPolicy, plain_shapes
from .inference import weight_shapes
from .kinds import NETWORK_KINDS
from .storage import (
    DESCRIPTION_FILE,
    SHIPPED,
    WEIGHTS_FILE,
    Description,
    Weights,
    read_description,
    read_weights,
)

_SHIPPED_FOLDER_OF = {
    "ppo": "ppo",
    "ppo-dispatch": "ppo-dispatch",
    "imitation-ppo": "imitation-ppo",
    "imitation": "imitation",
    "ppo-v1": "imitation",
    "ppo-v0": "ppo-v0",
}
SEEDS = 5  # The number of runs with the default settings that ship.


def train_defaults(seed: int = 0) -> Agent:
    """Return what ``repair-gym train --seed`` gives, for a seed from 0 to 4."""
    number = check_whole_number("seed", seed, 0, SEEDS - 1)
    return load_agent(SHIPPED / "train-defaults" / f"seed-{number}")


def load_agent(folder: Path) -> Agent:
    """Return the agent in a training run's folder."""
    try:
        content = [(folder / name).read_bytes() for name in (DESCRIPTION_FILE, WEIGHTS_FILE)]
    except OSError:
        return build_agent(*read_agent(folder))  # This says what is wrong.
    return copy.copy(_decoded(folder, *content))


ppo = partial(load_agent, SHIPPED / "ppo")
ppo_dispatch = partial(load_agent, SHIPPED / "ppo-dispatch")
imitation_ppo = partial(load_agent, SHIPPED / "imitation-ppo")
imitation = partial(load_agent, SHIPPED / "imitation")
ppo_v0 = partial(load_agent, SHIPPED / "ppo-v0")


@lru_cache(maxsize=16)
def _decoded(folder: Path, *content: bytes) -> Agent:
    """Return a folder's agent from a cache, in which the files' `content` is part of the key.

    An evaluation loads an agent for each episode, and decoding costs more than playing.
    """
    return build_agent(*read_agent(folder))


def read_agent(source: str | Path) -> tuple[Description, Weights]:
    """Return the description and weights of a policy that ships, or of a training run's folder."""
    folder = Path(source)
    # A run's folder may have had one of the newer names before the policy did, and keeps it.
    if source == "ppo" or (
        source in _SHIPPED_FOLDER_OF and not (folder / DESCRIPTION_FILE).exists()
    ):
        folder = SHIPPED / _SHIPPED_FOLDER_OF[str(source)]
    description = read_description(folder)
    if description.sizes is None:
        shapes = weight_shapes(
            NETWORK_KINDS[description.environment], description.width, description.is_extended
        )
        return description, read_weights(folder, shapes)
    return description, read_weights(folder, plain_shapes(description.sizes, description.width))


def build_agent(description: Description, weights: Weights) -> Agent:
    """Return the agent with these weights."""
    if description.is_graph:
        return GraphPolicy(weights)
    if description.sizes is None:
        return DispatchPolicy(weights)
    return PlainPolicy(description.sizes, weights)
