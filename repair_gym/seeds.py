"""Seeds that are derived from others."""

import hashlib
import json

import numpy as np


def derive_seed(*parts: int | str) -> int:
    """Return a one-way hash of the parts. It has 48 bits, so JSON readers keep it exact."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:6], "big")


def derive_agent_seed(episode_seed: int) -> int:
    """Return the seed for an episode's agent: a one-way hash, in a range that any library takes."""
    return derive_seed("agent", episode_seed) % 2**32


def agent_generator(seed: int | None) -> np.random.Generator:
    """Return an agent's own stream, which is unrelated to the episode with the same seed."""
    return np.random.default_rng(None if seed is None else derive_seed("agent stream", int(seed)))


def derive_episode_seed(seed: int, fingerprint: str, episode: int) -> int:
    """Return the seed of one episode of an evaluation. Each scenario gets its own."""
    return derive_seed("episode", seed, fingerprint, episode)
