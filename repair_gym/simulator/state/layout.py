"""A shop's tables, laid end to end in one block of bytes.

A shop is copied, pickled or stacked into a batch as that block, and it crosses from Python to
compiled code as one argument. A header holds the axes' lengths and the tables' offsets, by which
`open_shop` finds the tables, in Python and in compiled code alike.

There are two layouts. The compact one has a repair for each aircraft and trade, and the order-table
one adds the tables of a working shop. A compact block is an array of ``uint8``, and the other of
``int8``. Numba therefore compiles each function once for each layout that is used, with
``shop.has_order_table`` as a constant, and a paper shop pays nothing for the other rules.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...jit import (
    BlockType,
    Function,
    TableAddress,
    compile_as_tables,
    inlined,
    inner,
    jitable,
    only_if,
    prefetch_byte,
    view,
)
from ...model.facts import Sizes
from .row_types import Tables
from .tables import ROSTER_SPANS, TABLES, Declared

Block = NDArray[Any]

# The header has one word for the length of each axis, and then one for the offset of each table.
# The lengths of the derived axes follow from the `Sizes`. The axis "one" has the length 1, and
# stands in where a table has fewer than two axes.
_DERIVED_AXES = ("tasks", "package_orders", "queue", "scratch", "steps", "starts", "spans", "one")
_AXES = (*Sizes._fields, "log", *_DERIVED_AXES)
AXIS_ENTRY = {axis: entry for entry, axis in enumerate(_AXES)}
TABLE_ENTRY = {table: entry for entry, table in enumerate(TABLES, len(_AXES))}
WORD = np.dtype(np.uint32)
_HEADER_WORDS = len(_AXES) + len(TABLES)
_HEADER_BYTES = _HEADER_WORDS * WORD.itemsize

# Compiled code cannot read a dictionary, so the entries that it needs have names of their own.
_ORDERS = AXIS_ENTRY["orders"]
_PACKAGES = AXIS_ENTRY["packages"]
_LOG = AXIS_ENTRY["log"]
_FIRST_DERIVED_AXIS = AXIS_ENTRY[_DERIVED_AXES[0]]
_FIRST_TABLE = len(_AXES)
_FIRST_RARELY_READ_TABLE = TABLE_ENTRY["order_extras"]

_ALIGNMENT = 8  # Each table begins at a multiple of this many bytes.
_CACHE_LINE = 64  # In bytes.
_MOST_PREFETCHED_LINES = 600


def _shape_of(table: Declared) -> list[int]:
    """Return the header's entries for a table's rows and columns, and the bytes of one item."""
    rows, columns = (*table.axes, "one", "one")[:2]
    return [AXIS_ENTRY[rows], AXIS_ENTRY[columns], table.dtype.itemsize]


_SHAPES = np.array([_shape_of(table) for table in TABLES.values()])
_NEEDS_ORDER_TABLE = np.array([table.has_order_table for table in TABLES.values()])


class Shop(Tables):
    """Views of one block, with an attribute for each of `TABLES`.

    Compiled code reads ``shop.table[i].field``, and Python ``shop.table["field"]``. The views are
    valid only while the caller holds the block.

    Compiled code also has ``shop.tasks``, with a row for each repair in either layout. It is
    `orders` if there is an order table, and otherwise `repairs`, one aircraft after the other.
    """

    def __init__(self, block: Block) -> None:
        self._block = block
        self._header = block[:_HEADER_BYTES].view(WORD).tolist()
        self.has_order_table = block.dtype == np.int8
        self.sizes = Sizes(*self._header[: len(Sizes._fields)])

    def _find(self, name: str) -> Any:
        """Return a table, and keep it as an attribute for the next time."""
        axes, dtype, _ = TABLES[name]
        offset = self._header[TABLE_ENTRY[name]]
        if axes:
            shape = [self._header[AXIS_ENTRY[axis]] for axis in axes]
            table = np.ndarray(shape, dtype, self._block.data, offset)
        else:  # The head is a single record.
            table = np.ndarray(1, dtype, self._block.data, offset)[0]
        vars(self)[name] = table
        return table

    if not TYPE_CHECKING:  # Type checkers know the tables by name, and so reject any other.
        __getattr__ = _find


def _block_type(name: str, byte: type, has_order_table: bool) -> BlockType:
    """Describe a layout to the compiler."""

    def address(table: str, axes: tuple[str, ...]) -> TableAddress:
        axis_words = tuple(AXIS_ENTRY[axis] for axis in axes)
        return TableAddress(TABLES[table].dtype, TABLE_ENTRY[table], axis_words)

    tables = {table: address(table, declared.axes) for table, declared in TABLES.items()}
    tables["tasks"] = address("orders" if has_order_table else "repairs", ("tasks",))
    return BlockType(name, np.dtype(byte), {"has_order_table": has_order_table}, tables)


@compile_as_tables(
    [
        _block_type("CompactShop", np.uint8, has_order_table=False),
        _block_type("OrderTableShop", np.int8, has_order_table=True),
    ]
)
def open_shop(block: Block) -> Shop:
    """Return the tables of a block."""
    return Shop(block)


def new_blocks(sizes: Sizes, *count: int, log: int = 0) -> Block:
    """Return zeros for one shop of up to these sizes, or for `count` of them as rows.

    Each has space for `log` events.
    """
    table_bytes = _lay_out(np.zeros(_HEADER_WORDS, np.int64), tuple(sizes))
    size = table_bytes + log * TABLES["log"].dtype.itemsize
    return np.zeros((*count, size), np.int8 if sizes.has_order_table else np.uint8)


@jitable
def clear_block(block: Block, sizes: tuple[int, ...]) -> None:
    """Empty a block, which must be large enough, and lay out a shop with these `Sizes` in it."""
    block[:] = 0
    _lay_out(view(block, WORD), sizes)


@inner
def paper_shop_in(block: Block, aircraft: int, trades: int, types: int, waves: int) -> Shop:
    """Empty a block of either layout, and lay out a paper shop in it."""
    orders = aircraft * trades if open_shop(block).has_order_table else 0
    clear_block(block, (aircraft, trades, types, waves, orders, 0))
    return open_shop(block)


@jitable
def keep_log(block: Block, events: int) -> None:
    """Log up to this many events. The block must be long enough for them."""
    view(block, WORD)[_LOG] = events


@jitable
def _lay_out(header: NDArray[Any], sizes: tuple[int, ...]) -> int:
    """Fill in a header, and return the number of bytes that its tables span."""
    for entry, length in enumerate(sizes):
        header[entry] = length
    aircraft, trades = sizes[0], sizes[1]
    # These two are read from the header, because compiled callers give only the first few sizes.
    orders = int(np.int64(header[_ORDERS]))
    package_orders = orders if header[_PACKAGES] else 0

    tasks = max(aircraft * trades, orders)
    # Without work packages, a backlog offers one order at a time.
    queue = max(aircraft, package_orders)
    scratch = max(aircraft + 1, trades)
    steps = 2 * queue + 4  # Each repair adds at most two steps to a resource profile.
    starts = max(aircraft * trades, package_orders) + 1
    derived_lengths = tasks, package_orders, queue, scratch, steps, starts, ROSTER_SPANS, 1
    for entry, length in enumerate(derived_lengths):
        header[_FIRST_DERIVED_AXIS + entry] = length

    offset = _HEADER_BYTES
    for table in range(len(_SHAPES)):
        offset = (offset + _ALIGNMENT - 1) // _ALIGNMENT * _ALIGNMENT
        header[_FIRST_TABLE + table] = offset
        if orders > 0 or not _NEEDS_ORDER_TABLE[table]:
            rows, columns = header[_SHAPES[table, 0]], header[_SHAPES[table, 1]]
            item_bytes = _SHAPES[table, 2]
            offset += int(np.int64(rows) * np.int64(columns) * item_bytes)
    return offset


@inlined
def is_working(shop: Shop) -> bool:
    """Return whether a shop has any rule beyond the paper's. A compact one never has."""
    return shop.has_order_table and shop.head.is_working != 0


@inlined
def has_packages(shop: Shop) -> bool:
    """Return whether a shop has work packages."""
    return shop.has_order_table and shop.head.has_packages != 0


@inlined
def prefetch(block: Block, third: int) -> None:
    """Ask the processor for the first, second or last third of what a shop's next step reads.

    A large batch does not fit the processor's cache. So each third of the next shop is fetched
    while a part of this shop's step runs.
    """
    often_read_bytes = int(view(block, WORD)[_FIRST_RARELY_READ_TABLE])
    lines = min(often_read_bytes // _CACHE_LINE, _MOST_PREFETCHED_LINES) // 3 + 1
    for line in range(third * lines, (third + 1) * lines):
        prefetch_byte(block, _CACHE_LINE * line)


def order_table_only(function: Function) -> Function:
    """Like `inner`, for a function of a shop that has an order table.

    It is not compiled for the compact layout, in which a call does nothing and returns 0.
    """
    return only_if("has_order_table", function)
