"""Trained agents, loaded from their folders."""

import copy
from functools import lru_cache
from pathlib import Path

from repair_gym.agent import Agent

from .acting import DispatchPolicy
from .flat import PlainPolicy, plain_shapes
from .inference import weight_shapes
from .storage import (
    DESCRIPTION_FILE,
    SHIPPED,
    WEIGHTS_FILE,
    Description,
    Weights,
    read_description,
    read_weights,
)

_EARLIER = {"ppo-v0": SHIPPED.with_name("ppo-v0")}


def shipped_policy() -> Agent:
    """Return ``ppo``."""
    return load_agent(SHIPPED)


def first_shipped_policy() -> Agent:
    """Return ``ppo-v0``, which was ``ppo`` in version 0.1."""
    return load_agent(_EARLIER["ppo-v0"])


def load_agent(folder: Path) -> Agent:
    """Return the agent in a training run's folder."""
    try:
        content = [(folder / name).read_bytes() for name in (DESCRIPTION_FILE, WEIGHTS_FILE)]
    except OSError:
        return build_agent(*read_agent(folder))  # This says what is wrong.
    return copy.copy(_decoded(folder, *content))


@lru_cache(maxsize=16)
def _decoded(folder: Path, *content: bytes) -> Agent:
    """An evaluation loads an agent for each episode, and decoding costs more than playing."""
    return build_agent(*read_agent(folder))


def read_agent(source: str | Path) -> tuple[Description, Weights]:
    """Return the description and weights of ``"ppo"``, ``"ppo-v0"`` or a training run's folder."""
    folder = SHIPPED if source == "ppo" else Path(source)
    if source in _EARLIER and not (folder / DESCRIPTION_FILE).exists():
        folder = _EARLIER[str(source)]
    found = read_description(folder)
    if found.sizes is None:
        return found, read_weights(folder, weight_shapes(found.width, found.is_extended))
    return found, read_weights(folder, plain_shapes(found.sizes, found.width))


def build_agent(description: Description, weights: Weights) -> Agent:
    """Return the agent with these weights."""
    if description.sizes is None:
        return DispatchPolicy(weights)
    return PlainPolicy(description.sizes, weights)
