"""Copying the public facts of shops into the arrays of their observations.

An observation of ``RepairShop-v0`` has dozens of small arrays. So that a compiled step need not
take each as an argument, they all lie in one buffer of 32-bit words, which one loop fills.
The loop follows a table of *copies*, each of which says where one fact lies in a shop's block and
where it goes in the buffer. The table depends only on the sizes of the spaces. A shop's own sizes
and offsets are read from its block's header, so one table serves every shop that fits.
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

_WORD_BYTES = WORD.itemsize
_ONE = AXIS_ENTRY["one"]  # The header's entry that holds 1: the length of an axis that is absent.
_HEADER = 0  # As a copy's table: the words come from the header itself.

# One row of the table of copies. Sizes and offsets count words.
_COPY = np.dtype(
    [
        (name, np.uint32)
        for name in (
            "table",  # The header's entry with the table's offset in bytes, or _HEADER.
            "field",  # The fact's offset in a record.
            "record",  # The size of a record.
            "width",  # The size of the fact.
            "rows",  # The header's entries with the lengths of the two axes.
            "columns",
            "target",  # Where the first shop's array begins in the buffer.
            "target_shop",  # The sizes of one shop's array, and of a row in it.
            "target_row",
            "changes",  # Whether the fact can change during an episode.
        )
    ]
)


class ObservationBuffer:
    """The observations of some shops.

    `arrays` has each key's array, with a leading axis for the shops. They are views of `words`.
    `changing` is the table of the copies that a step must repeat, for `write_facts`.
    """

    def __init__(self, sizes: Sizes, shops: int) -> None:
        self._locations, self._every, self.changing, length = _layout(sizes, shops)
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
            for key, (shape, dtype, offset) in self._locations.items()
        }
        self._first = [(key, array[0]) for key, array in self.arrays.items()]


@lru_cache(maxsize=256)
def _layout(sizes: Sizes, shops: int) -> tuple[dict[str, tuple[Any, ...]], Words, Words, int]:
    """Lay out a buffer.

    Return each array's shape, type and offset in bytes; the table of all copies; the table of the
    copies whose facts change; and the buffer's length in words.
    """
    locations = {}
    copies = []
    length = 0
    for key, (shape, dtype) in _arrays_of(sizes).items():
        locations[key] = (shops, *shape), dtype, length * _WORD_BYTES
        width = dtype.itemsize // _WORD_BYTES
        size = math.prod(shape) * width
        for entry, (source, axes, changes) in enumerate(_sources(key, sizes)):
            target = length + entry * width, size, size // shape[0]
            copies.append((*source, width, *axes, *target, changes))
        length += shops * size
        length += length % 2  # An even number of words keeps 64-bit floats aligned.
    table = np.array(copies, _COPY)
    return locations, view(table, WORD), view(table[table["changes"] > 0], WORD), length


@lru_cache(maxsize=256)
def _arrays_of(sizes: Sizes) -> dict[str, tuple[Any, Any]]:
    return {key: (box.shape, box.dtype) for key, box in observation_space(sizes).items()}


def _sources(key: str, sizes: Sizes) -> Iterator[tuple[Any, ...]]:
    """Yield a copy's (table, field, record), (rows, columns) and changes for each fact of a key."""
    for axis in public_axes(sizes):
        if key == MASKS[axis]:  # Records of size 0 copy the header's 1 to each real entry.
            yield (_HEADER, _ONE, 0), (AXIS_ENTRY[axis], _ONE), False
    for fact in facts_by_key(sizes).get(key, ()):
        record: Any = TABLES[fact.table].dtype
        field = record.fields[fact.field][1] if record.fields else 0
        source = TABLE_ENTRY[fact.table], field // _WORD_BYTES, record.itemsize // _WORD_BYTES
        axes = [AXIS_ENTRY[axis] for axis in AXES[fact.table]]
        yield source, [*axes, _ONE, _ONE][:2], fact.changes


@compiled
def _write_all(block: Block, out: Words, copies: Words, shop: int) -> None:
    for copy in view(copies, _COPY):
        start = copy.target + shop * copy.target_shop
        # A fact without an axis shares its array with others, and clears only its own entry.
        size = copy.width if copy.rows == _ONE else copy.target_shop
        out[start : start + size] = 0
    write_facts(block, out, copies, shop)


@compiled
def _write_rows(blocks: Block, rows: NDArray[np.int64], out: Words, copies: Words) -> None:
    for row in rows:
        _write_all(blocks[row], out, copies, row)


@inner
def write_facts(block: Block, out: Words, copies: Words, shop: int) -> None:
    """Write the facts that a table of copies names, for the shop with this index in a buffer."""
    update_progress(open_shop(block))
    words = view(block, WORD)
    for copy in view(copies, _COPY):
        table_start = 0 if copy.table == _HEADER else words[copy.table] // _WORD_BYTES
        # Unsigned indices spare the loop numba's test for negative ones.
        source = np.uint64(copy.field + table_start)
        target = np.uint64(copy.target + shop * copy.target_shop)
        rows, columns = np.uint64(words[copy.rows]), np.uint64(words[copy.columns])
        if columns * copy.width == copy.target_row:  # Without padding, all rows are one run.
            rows, columns = np.uint64(1), rows * columns
        for row in range(rows):
            for word in range(copy.width):
                start = source + row * columns * copy.record + word
                out_start = target + row * copy.target_row + word
                for column in range(columns):
                    out[out_start + column * copy.width] = words[start + column * copy.record]
