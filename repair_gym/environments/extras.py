"""What an environment shows on request: the whole state, the action mask and uniform infos."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ..agent import Observation
from ..model.facts import Sizes
from ..simulator.layout import Block, open_shop
from .buffer import ObservationBuffer
from .feature_names import feature_space
from .observation import observation_space
from .options import checked_flag
from .source import score
from .steps import Flags


class StateReader:
    """Reads the observation of ``RepairShop-v0`` from shops at any moment of their episodes."""

    def __init__(self, sizes: Sizes) -> None:
        self._sizes, self.space = sizes, observation_space(sizes)

    def read(self, blocks: Block) -> Observation:
        """Return new arrays: those of one block, or with a row for each block of a batch."""
        rows = np.atleast_2d(blocks)
        buffer = ObservationBuffer(self._sizes, len(rows))
        for row, block in enumerate(rows):
            buffer.write_all(block, row)
        return buffer.copy_all() if blocks.ndim == 2 else buffer.copy_first()


class DispatchView:
    """The observation of ``RepairShopDispatch-v0``: the features, and what was asked for too."""

    def __init__(self, sizes: Sizes, with_mask: bool, with_state: bool) -> None:
        self._with_mask = checked_flag("mask_in_observation", with_mask)
        self._state = (
            StateReader(sizes) if checked_flag("state_in_observation", with_state) else None
        )
        self.is_plain = not (with_mask or with_state)
        self.features = self.space = feature_space(sizes)
        if self._state:
            self.space = spaces.Dict({**self.space.spaces, "state": self._state.space})
        if with_mask:
            mask = spaces.Box(0, 1, (sizes.aircraft + 1,), np.bool_)  # type: ignore[arg-type]
            self.space = spaces.Dict({"mask": mask, "obs": self.space})

    def show(self, features: Observation, blocks: Block, mask: Flags) -> dict[str, Any]:
        """Return the observation of one shop or of a batch."""
        shown = {**features, "state": self._state.read(blocks)} if self._state else features
        return {"mask": mask.copy(), "obs": shown} if self._with_mask else shown


def outcome(block: Block) -> dict[str, Any]:
    """Return the score, and each wave's coverage and ready share. Waves to come count as zero."""
    shop = open_shop(block)
    coverage = shop.waves["coverage"].copy()
    ready = shop.waves["ready"] / len(shop.aircraft)
    return {"score": score(block), "coverage": coverage, "ready": ready}


def uniform_outcome(block: Block, most_waves: int) -> dict[str, Any]:
    """Return the `outcome` in NumPy types, with shapes that are the same for every scenario."""
    found = outcome(block)
    waves = len(found["coverage"])
    by_wave = np.zeros((2, most_waves))
    by_wave[:, :waves] = found["coverage"], found["ready"]
    return {
        "score": np.float64(found["score"]),
        "coverage": by_wave[0],
        "ready": by_wave[1],
        "waves": np.int64(waves),
    }


def row_of(batch: Mapping[str, Any], row: int) -> dict[str, Any]:
    """Return a copy of one shop's part of a batch of observations."""
    return {
        key: row_of(rows, row) if isinstance(rows, dict) else rows[row].copy()
        for key, rows in batch.items()
    }
