"""The noise of a model that was trained with generalised state-dependent exploration (gSDE)."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import torch


class Noise:
    """An episode's own gSDE noise. The model's is whatever training or loading left in it."""

    def __init__(self, model: Any) -> None:
        self._actor = getattr(model.policy, "actor", model.policy)
        self._every = model.sde_sample_freq  # Below 1, one draw lasts the whole episode.

    def reset(self) -> None:
        self._matrix: Any = None
        self._steps = 0

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Lend the noise to the model for one step, and leave the model as it was."""
        distribution = self._actor.action_dist
        if self._matrix is None or (self._every > 0 and self._steps % self._every == 0):
            std = distribution.get_std(self._actor.log_std).detach()
            self._matrix = std * torch.randn(std.shape).to(std)
        self._steps += 1
        kept = distribution.exploration_mat
        distribution.exploration_mat = self._matrix
        try:
            yield
        finally:
            distribution.exploration_mat = kept
