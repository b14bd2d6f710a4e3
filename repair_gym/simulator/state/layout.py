"""A shop's tables, laid end to end in one block of bytes.

A shop is copied, pickled or stacked into a batch as that block, and it crosses from Python to
compiled code as one argument. A header holds the axes' lengths and the tables' offsets, by which
`open_shop` finds the tables, in Python and in compiled code alike.

A block in the wide layout has another type of byte than the paper's. Numba therefore compiles each
function once for each layout that is used, and the paper's shop pays nothing for the other's rules.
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
from .tables import ROSTER_SPANS, TABLES

Block = NDArray[Any]

# The header's entries. The axis "one" stands in where a table has fewer than two.
_ROOM = ("tasks", "package_orders", "queue", "scratch", "steps", "starts", "spans", "one")
_AXES = (*Sizes._fields, "log", *_ROOM)
AXIS_ENTRY = {axis: entry for entry, axis in enumerate(_AXES)}
TABLE_ENTRY = {table: entry for entry, table in enumerate(TABLES, len(_AXES))}
WORD = np.dtype(np.uint32)
_HEADER = len(_AXES) + len(TABLES)
_ORDERS, _PACKAGES, _LOG = map(AXIS_ENTRY.__getitem__, ("orders", "packages", "log"))
_FIRST_TABLE, _COLD, _MOST_LINES = len(_AXES), TABLE_ENTRY["order_extras"], 600
_SHAPES = np.array(
    [
        [*(AXIS_ENTRY[axis] for axis in (*axes, "one", "one")[:2]), dtype.itemsize, has_order_table]
        for axes, dtype, has_order_table in TABLES.values()
    ]
)


class Shop(Tables):
    """Views of one block, with an attribute for each of `TABLES`.

    Compiled code reads ``shop.table[i].field``, and Python ``shop.table["field"]``. The views are
    valid only while the caller holds the block.

    Compiled code also has ``shop.tasks``, with a row for each repair in either layout. It is
    `orders` in the wide one, and in the paper's it is `repairs`, one aircraft after the other.
    """

    def __init__(self, block: Block) -> None:
        self._block, self._header = block, block[: 4 * _HEADER].view(WORD).tolist()
        self.has_order_table = block.dtype == np.int8
        self.sizes = Sizes(*self._header[: len(Sizes._fields)])

    def _find(self, name: str) -> Any:
        axes, dtype, _ = TABLES[name]
        shape = [self._header[AXIS_ENTRY[axis]] for axis in axes]
        table = np.ndarray(shape or 1, dtype, self._block.data, self._header[TABLE_ENTRY[name]])
        vars(self)[name] = table if axes else table[0]
        return vars(self)[name]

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
    """Return room for one shop of up to these sizes, or for `count` of them."""
    size = _lay_out(np.zeros(_HEADER, np.int64), tuple(sizes)) + log * TABLES["log"].dtype.itemsize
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
    """Log up to this many events. The block must have room for them."""
    view(block, WORD)[_LOG] = events


@jitable
def _lay_out(header: NDArray[Any], sizes: tuple[int, ...]) -> int:
    """Fill in a header, and return the number of bytes that its tables span."""
    for entry, length in enumerate(sizes):
        header[entry] = length
    aircraft, trades, orders = sizes[0], sizes[1], int(np.int64(header[_ORDERS]))
    tied = orders * int(np.int64(header[_PACKAGES]))
    queue = max(aircraft, tied)  # Without work packages, a backlog offers one order at a time.
    room = max(aircraft + 1, trades), 2 * queue + 4, max(aircraft * trades, tied) + 1
    tasks = max(aircraft * trades, orders)
    for entry, length in enumerate((tasks, tied, queue, *room, ROSTER_SPANS, 1)):
        header[_LOG + 1 + entry] = length
    offset = 4 * _HEADER
    for table in range(len(_SHAPES)):
        offset = (offset + 7) // 8 * 8
        header[_FIRST_TABLE + table] = offset
        if orders > 0 or not _SHAPES[table, 3]:
            rows, columns = header[_SHAPES[table, 0]], header[_SHAPES[table, 1]]
            offset += int(np.int64(rows) * np.int64(columns) * _SHAPES[table, 2])
    return offset


@inlined
def is_working(shop: Shop) -> bool:
    """Return whether a shop uses any rule that the paper's lacks. Its own layout settles that."""
    return shop.has_order_table and shop.head.is_working != 0


@inlined
def has_packages(shop: Shop) -> bool:
    """Return whether a shop has work packages."""
    return shop.has_order_table and shop.head.has_packages != 0


@inlined
def prefetch(block: Block, third: int) -> None:
    """Ask the processor for the first, second or last third of what a shop's next step reads.

    A large batch does not fit its cache. So each third of the next shop is fetched while a part of
    this shop's step runs.
    """
    lines = min(int(view(block, WORD)[_COLD]) // 64, _MOST_LINES) // 3 + 1
    for line in range(third * lines, (third + 1) * lines):
        prefetch_byte(block, 64 * line)


def order_table_only(function: Function) -> Function:
    """Like `inner`, for a function of a shop that has an order table.

    It is not compiled for the compact layout, in which a call does nothing and returns 0.
    """
    return only_if("has_order_table", function)
