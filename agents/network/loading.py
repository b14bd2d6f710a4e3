"""Trained agents, loaded from their folders."""

import copy
from functools import lru_cache, partial
from pathlib import Path

from repair_gym.agent import Agent
from repair_gym.errors import check_whole_number

from .acting import DispatchPolicy, GraphPolicy
from .flat import PlainPolicy, plain_shapes
from .inference import weight_shapes
from .kinds import KINDS
from .storage import (
    DESCRIPTION_FILE,
    SHIPPED,
    WEIGHTS_FILE,
    Description,
    Weights,
    read_description,
    read_weights,
)

_FOLDERS = ("ppo", "ppo-dispatch", "imitation-ppo", "imitation", "ppo-v0")
_NAMED = {name: name for name in _FOLDERS} | {"ppo-v1": "imitation"}
SEEDS = 5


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


ppo, ppo_dispatch, imitation_ppo, imitation, ppo_v0 = (
    partial(load_agent, SHIPPED / name) for name in _FOLDERS
)


@lru_cache(maxsize=16)
def _decoded(folder: Path, *content: bytes) -> Agent:
    """An evaluation loads an agent for each episode, and decoding costs more than playing."""
    return build_agent(*read_agent(folder))


def read_agent(source: str | Path) -> tuple[Description, Weights]:
    """Return the description and weights of a policy that ships, or of a training run's folder."""
    folder = Path(source)
    # A run's folder may have had one of the newer names before the policy did, and keeps it.
    if source == "ppo" or (source in _NAMED and not (folder / DESCRIPTION_FILE).exists()):
        folder = SHIPPED / _NAMED[str(source)]
    found = read_description(folder)
    if found.sizes is None:
        shapes = weight_shapes(KINDS[found.environment], found.width, found.is_extended)
        return found, read_weights(folder, shapes)
    return found, read_weights(folder, plain_shapes(found.sizes, found.width))


def build_agent(description: Description, weights: Weights) -> Agent:
    """Return the agent with these weights."""
    if description.is_graph:
        return GraphPolicy(weights)
    if description.sizes is None:
        return DispatchPolicy(weights)
    return PlainPolicy(description.sizes, weights)
