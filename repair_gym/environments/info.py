"""What an info says of an episode's outcome."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit import compiled
from ..simulator.state.layout import Block, open_shop


def outcome(block: Block) -> dict[str, Any]:
    """Return the score, and each wave's coverage and ready share. Waves to come count as zero."""
    found = uniform_outcome(block, open_shop(block).sizes.waves)
    return {"score": float(found["score"]), "coverage": found["coverage"], "ready": found["ready"]}


def uniform_outcome(block: Block, most_waves: int) -> dict[str, Any]:
    """Return the `outcome` in NumPy types, with shapes that are the same for every scenario."""
    return {key: rows[0] for key, rows in uniform_outcomes(block[np.newaxis], most_waves).items()}


def uniform_outcomes(blocks: Block, most_waves: int) -> dict[str, NDArray[Any]]:
    """Return the `uniform_outcome` of a batch.

    ``score`` and ``waves`` have the shape (shops,), and ``coverage`` and ``ready`` have the shape
    (shops, most_waves).
    """
    count = len(blocks)
    scores = np.empty(count)
    waves = np.empty(count, np.int64)
    coverage = np.zeros((count, most_waves))
    ready = np.zeros((count, most_waves))
    _write_outcomes(blocks, scores, coverage, ready, waves)
    return {"score": scores, "coverage": coverage, "ready": ready, "waves": waves}


@partial(compiled, allocates=False)
def _write_outcomes(
    blocks: Block,
    scores: NDArray[np.float64],
    coverage: NDArray[np.float64],
    ready: NDArray[np.float64],
    waves: NDArray[np.int64],
) -> None:
    """Fill in each shop's row. `coverage` and `ready` must hold zeros, which waves to come keep."""
    for row in range(len(blocks)):
        shop = open_shop(blocks[row])
        total = 0.0
        for index in range(shop.head.next_wave):
            wave = shop.waves[index]
            coverage[row, index] = wave.coverage
            ready[row, index] = wave.ready / len(shop.aircraft)
            total += wave.coverage
        scores[row] = total / len(shop.waves)
        waves[row] = len(shop.waves)


def row_of(batch: Mapping[str, Any], row: int) -> dict[str, Any]:
    """Return a copy of one shop's part of a batch of observations."""
    return {
        key: row_of(rows, row) if isinstance(rows, dict) else rows[row].copy()
        for key, rows in batch.items()
    }
