"""Sorting rows by a key, in place.

The simulator's inner loops may not allocate, which rules out ``argsort``. So a row and its key are
packed into one 64-bit integer, with the key in the upper half. Sorting those integers sorts by the
key, and breaks ties by the row.
"""

import numpy as np

from ..jit import float32, inlined, inner
from .state.row_types import Numbers

_MOST_FOR_INSERTION_SORT = 12


@inlined
def pack(number: int, row: int) -> int:
    """Return an integer that sorts by a number of 32 bits, and then by the row."""
    return number << 32 | row


@inlined
def unpack(packed: int) -> tuple[int, int]:
    """Return the number and the row."""
    return packed >> 32, packed & 0xFFFFFFFF


@inlined
def sort_key_of(value: float) -> int:
    """Return a 32-bit integer that sorts as a value does, once that is rounded to float32.

    The bits of a float that is not negative already sort as it does. A negative float holds a sign
    and a magnitude, so its key is minus the magnitude.
    """
    bits = int(float32(value).view(np.int32))
    return bits if bits >= 0 else -(bits & 0x7FFFFFFF)


@inner
def sort(items: Numbers) -> None:
    """Sort in ascending order by Shellsort, which is an insertion sort for a few items."""
    gap = len(items)
    while gap > 1:
        gap = gap // 4 + 1 if gap > _MOST_FOR_INSERTION_SORT else 1
        for last in range(gap, len(items)):
            item = items[last]
            index = last
            while index >= gap and items[index - gap] > item:
                items[index] = items[index - gap]
                index -= gap
            items[index] = item
