"""Copying the public facts of shops into the arrays of their observations.

One compiled loop does it for every fact, in 32-bit words, by a table that says where each lies.
"""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...agent import Observation
from ...jit import compiled, inner, view
from ...model.facts import AXES, MASKS, Sizes, public_axes
from ...simulator.rules.durations import update_progress
from ...simulator.state.layout import AXIS_ENTRY, TABLE_ENTRY, WORD, Block, open_shop
from ...simulator.state.tables import TABLES
from .public_state import facts_by_key, observation_space

Words = NDArray[np.uint32]

_COPY = np.dtype(
    [
        (name, np.uint32)
        for name in (
            "table",  # The header's entry with the table's offset, or 0 for the header itself.
            "field",  # The fact's place in a record.
            "record",  # The size of a record.
            "width",  # The size of the fact.
            "rows",  # The header's entries with the lengths of the two axes.
            "columns",
            "target",  # Where the first shop's array begins in the buffer.
            "target_shop",  # The sizes of one shop's array, and of a row in it.
            "target_row",
            "changes",
        )
    ]
)


class ObservationBuffer:
    """The observations of some shops, as `arrays` with a leading axis, all within `words`."""

    def __init__(self, sizes: Sizes, shops: int) -> None:
        self._places, self._every, self.changing, length = _layout(sizes, shops)
        self.words = np.zeros(length, WORD)
        self._find_arrays()

    def write_all(self, block: Block, shop: int) -> None:
        """Write every fact of one shop, and clear its padding."""
        _write_all(block, self.words, self._every, shop)

    def write_rows(self, blocks: Block, rows: NDArray[np.int64]) -> None:
        """Do `write_all` for these rows of a batch."""
        _write_rows(blocks, rows, self.words, self._every)

    def copy_all(self) -> Observation:
        """Return new arrays with the observations of all shops."""
        return {key: array.copy() for key, array in self.arrays.items()}

    def copy_first(self) -> Observation:
        """Return new arrays with the observation of the first shop."""
        return {key: array.copy() for key, array in self._first}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._find_arrays()  # A copy of a view is no longer a view.

    def _find_arrays(self) -> None:
        self.arrays: Observation = {
            key: np.ndarray(shape, dtype, self.words.data, offset)
            for key, (shape, dtype, offset) in self._places.items()
        }
        self._first = [(key, array[0]) for key, array in self.arrays.items()]


@lru_cache(maxsize=256)
def _layout(sizes: Sizes, shops: int) -> tuple[dict[str, tuple[Any, ...]], Words, Words, int]:
    """Return each array's place, the tables of all copies and of the changing, and the length."""
    places, copies, length = {}, [], 0
    for key, (shape, dtype) in _arrays_of(sizes).items():
        places[key] = (shops, *shape), dtype, length * WORD.itemsize
        width = dtype.itemsize // WORD.itemsize
        size = math.prod(shape) * width
        for entry, (source, axes, changes) in enumerate(_sources(key, sizes)):
            target = length + entry * width, size, size // shape[0]
            copies.append((*source, width, *axes, *target, changes))
        length += (shops * size + 1) // 2 * 2  # Reals stay aligned.
    table = np.array(copies, _COPY)
    return places, view(table, WORD), view(table[table["changes"] > 0], WORD), length


@lru_cache(maxsize=256)
def _arrays_of(sizes: Sizes) -> dict[str, tuple[Any, Any]]:
    return {key: (box.shape, box.dtype) for key, box in observation_space(sizes).items()}


def _sources(key: str, sizes: Sizes) -> Iterator[tuple[Any, ...]]:
    """Yield where each entry of a key lies in a block, its two axes, and whether it changes."""
    one = AXIS_ENTRY["one"]
    for axis in public_axes(sizes):
        if key == MASKS[axis]:  # The header holds a 1, which is copied to each real entry.
            yield (0, one, 0), (AXIS_ENTRY[axis], one), False
    for fact in facts_by_key(sizes).get(key, ()):
        record: Any = TABLES[fact.table].dtype
        field = record.fields[fact.field][1] if record.fields else 0
        source = TABLE_ENTRY[fact.table], field // WORD.itemsize, record.itemsize // WORD.itemsize
        yield source, [*map(AXIS_ENTRY.get, AXES[fact.table]), one, one][:2], fact.changes


@compiled
def _write_all(block: Block, out: Words, copies: Words, shop: int) -> None:
    for copy in view(copies, _COPY):
        start = copy.target + shop * copy.target_shop
        out[start : start + (copy.target_shop if copy.rows != _ONE else copy.width)] = 0
    write_facts(block, out, copies, shop)


@compiled
def _write_rows(blocks: Block, rows: NDArray[np.int64], out: Words, copies: Words) -> None:
    for row in rows:
        _write_all(blocks[row], out, copies, row)


_ONE = AXIS_ENTRY["one"]


@inner
def write_facts(block: Block, out: Words, copies: Words, shop: int) -> None:
    """Write the facts that a table of copies names, for the shop with this place in a buffer."""
    tables, words = open_shop(block), view(block, WORD)
    update_progress(tables)
    for copy in view(copies, _COPY):
        source = np.uint64(copy.field + (words[copy.table] // 4 if copy.table else 0))
        target = np.uint64(copy.target + shop * copy.target_shop)
        rows, columns = np.uint64(words[copy.rows]), np.uint64(words[copy.columns])
        if columns * copy.width == copy.target_row:  # Without padding, all rows are one run.
            rows, columns = np.uint64(1), rows * columns
        for row in range(rows):
            for word in range(copy.width):
                start = source + row * columns * copy.record + word
                place = target + row * copy.target_row + word
                for column in range(columns):
                    out[place + column * copy.width] = words[start + column * copy.record]
