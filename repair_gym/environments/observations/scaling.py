"""Bringing quantities into [0, 1], for the features."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...jit import float32, inlined, view
from ...simulator.state.layout import Shop
from .feature_names import Features

_ONE, _BYTE = float32(1), np.dtype(np.uint8)


@inlined
def clear(values: Features, count: int) -> None:
    """Set the first entries to 0. A constant count compiles to a few stores, unlike `fill`."""
    for index in range(count):
        values[index] = 0


@inlined
def wipe(array: NDArray[Any]) -> None:
    """Set a contiguous array of any shape to 0, in a loop that compiles to `memset`."""
    content = view(array, _BYTE)
    for index in range(len(content)):
        content[index] = 0


@inlined
def squash(value: float | np.float32) -> np.float32:
    """Map 0 to 0, 1 to a half, and infinity to 1."""
    return float32(value) / (_ONE + float32(value))


@inlined
def squash_time(shop: Shop, time: int) -> np.float32:
    """Squash a length of time, counted in mean gaps between take-offs."""
    return float32(time) / (float32(shop.head.spacing) + float32(time))
