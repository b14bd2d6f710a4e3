"""Sorting rows by a number, without any memory: each is packed with its number into one integer."""

import numpy as np

from ..jit import float32, inlined, inner
from .state.row_types import Numbers


@inlined
def pack(number: int, row: int) -> int:
    """Return an integer that sorts by a number of 32 bits, and then by the row."""
    return number << 32 | row


@inlined
def unpack(packed: int) -> tuple[int, int]:
    """Return the number and the row."""
    return packed >> 32, packed & 0xFFFFFFFF


@inlined
def rank_of(value: float) -> int:
    """Return a whole number that sorts as a value of an action does."""
    bits = int(float32(value).view(np.int32))
    return bits if bits >= 0 else -(bits & 0x7FFFFFFF)


@inner
def sort(items: Numbers) -> None:
    """Shell's sort, which is a plain insertion sort for the usual few items."""
    gap = len(items)
    while gap > 1:
        gap = gap // 4 + 1 if gap > 12 else 1
        for last in range(gap, len(items)):
            item, place = items[last], last
            while place >= gap and items[place - gap] > item:
                items[place] = items[place - gap]
                place -= gap
            items[place] = item
