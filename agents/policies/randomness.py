"""Seeding a policy and the global generators for one episode, without disturbing the caller's."""

import inspect
import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import numpy as np


class _Generator(NamedTuple):
    seed: Callable[[int], Any]
    get_state: Callable[[], Any]
    set_state: Callable[[Any], Any]


class EpisodeRandomness:
    """An episode's own states of the global generators of Python, NumPy and torch on the CPU."""

    def __init__(self, seed: int | None) -> None:
        self._seed = seed
        self._states: dict[str, Any] = {}

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Swap the states in, and then out again. Without a seed, the caller's are used."""
        if self._seed is None:
            yield
            return
        generators = _global_generators()
        callers = {name: generator.get_state() for name, generator in generators.items()}
        for name, generator in generators.items():
            if name in self._states:
                generator.set_state(self._states[name])
            else:
                generator.seed(self._seed % 2**32)
        try:
            yield
        finally:
            for name, generator in generators.items():
                self._states[name] = generator.get_state()
                generator.set_state(callers[name])


def reset_policy(policy: Any, seed: Any) -> None:
    """Call the `reset` of a policy, or of the object whose method it is."""
    while isinstance(policy, partial):
        policy = policy.func
    reset = getattr(policy.__self__ if inspect.ismethod(policy) else policy, "reset", None)
    if reset is None:
        return
    if "seed" in inspect.signature(reset).parameters:
        reset(seed=seed)
    else:
        reset()


def _global_generators() -> dict[str, _Generator]:
    generators = {
        "python": _Generator(random.seed, random.getstate, random.setstate),
        "numpy": _Generator(np.random.seed, np.random.get_state, np.random.set_state),
    }
    if torch := sys.modules.get("torch"):
        cpu = torch.default_generator
        generators["torch"] = _Generator(cpu.manual_seed, cpu.get_state, cpu.set_state)
    return generators
