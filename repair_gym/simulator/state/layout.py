"""A shop's tables, laid end to end in one block of bytes.

A shop is copied, pickled or stacked into a batch as that block, and it crosses from Python to
compiled code as one argument. A header holds the axes' lengths and the tables' offsets, by which
`open_shop` finds the tables, in Python and in compiled code alike.

A block in the wide layout has another type of byte than the paper's. Numba therefore compiles each
function once for each layout that is used, and the paper's shop pays nothing for the other's rules.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_jitable,
    register_model,
)
from numba.np.arrayobj import make_array, populate_array
from numpy.typing import NDArray

from ...jit.decorators import Function, inlined, inner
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


def open_shop(block: Block) -> Shop:
    """Return the tables of a block."""
    return Shop(block)


def view(array: NDArray[Any], dtype: Any) -> Any:
    """Return a contiguous array's bytes as a flat array of another type."""
    return array.reshape(-1).view(dtype)


def new_blocks(sizes: Sizes, *count: int, log: int = 0) -> Block:
    """Return room for one shop of up to these sizes, or for `count` of them."""
    size = _lay_out(np.zeros(_HEADER, np.int64), tuple(sizes)) + log * TABLES["log"].dtype.itemsize
    return np.zeros((*count, size), np.int8 if sizes.has_order_table else np.uint8)


@register_jitable(no_cfunc_wrapper=True)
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


@register_jitable(no_cfunc_wrapper=True)
def keep_log(block: Block, events: int) -> None:
    """Log up to this many events. The block must have room for them."""
    view(block, WORD)[_LOG] = events


@register_jitable(no_cfunc_wrapper=True)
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
        _prefetch_byte(block, 64 * line)


def order_table_only(function: Function) -> Function:
    """Like `inner`, for a function of a shop that is called under ``if shop.has_order_table``.

    It is not compiled for the paper's shop, where it only has a type: that of a whole number.
    """
    dispatcher: Any = inner(function)

    @intrinsic
    def call(context: Any, *arguments: Any) -> Any:
        callee = types.Dispatcher(dispatcher)
        called = (
            callee.get_call_type(context, arguments, {}) if arguments[0].has_order_table else None
        )
        given = types.StarArgTuple.from_types(called.args if called else arguments)

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if called is None:
                return context.get_constant(types.int64, 0)
            values = cgutils.unpack_tuple(builder, values[0])
            context.add_linking_libs([dispatcher.overloads[called.args].library])
            result = dispatcher.overloads[called.args].fndesc
            return context.call_internal(builder, result, called, values)

        return (called.return_type if called else types.int64)(given), build

    cast(Any, call).py_func = function  # For the cache.
    return cast(Function, call)


# What follows teaches numba the type of a shop. Its value is the block's address, and a table's
# view is made where it is used, which costs a few additions.


class _ShopType(types.Type):
    def __init__(self, has_order_table: bool) -> None:
        self.has_order_table = has_order_table
        super().__init__("WideShop" if has_order_table else "PaperShop")


@register_model(_ShopType)
class _ShopModel(models.PrimitiveModel):
    def __init__(self, manager: Any, shop: Any) -> None:
        super().__init__(manager, shop, cgutils.voidptr_t)


def _table(shop: _ShopType, name: str) -> tuple[str, tuple[str, ...]]:
    """Return the table behind an attribute, and the axes with which it is seen."""
    if name == "tasks":
        return "orders" if shop.has_order_table else "repairs", ("tasks",)
    return name, TABLES[name].axes


def _type_of(name: str, axes: tuple[str, ...]) -> Any:
    item = numba.from_dtype(TABLES[name].dtype)
    return types.Array(item, len(axes), "C") if axes else item


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _ShopType

    def generic_resolve(self, shop: Any, name: str) -> Any:  # type: ignore[override]
        if name == "is_wide":
            return types.boolean
        return _type_of(*_table(shop, name)) if name in (*TABLES, "tasks") else None


@lower_getattr_generic(_ShopType)
def _build_attribute(context: Any, builder: Any, shop_type: Any, shop: Any, name: str) -> Any:
    if name == "is_wide":
        return context.get_constant(types.boolean, shop_type.has_order_table)
    header = builder.bitcast(shop, cgutils.int32_t.as_pointer())

    def entry(index: int) -> Any:
        word = builder.load(cgutils.gep(builder, header, index))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return builder.zext(word, cgutils.intp_t)

    name, axes = _table(shop_type, name)
    address, kind = builder.gep(shop, [entry(TABLE_ENTRY[name])]), _type_of(name, axes)
    if not axes:
        return builder.bitcast(address, context.get_value_type(kind))
    return _build_array(context, builder, kind, address, [entry(AXIS_ENTRY[a]) for a in axes])


def _build_array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """A view that is made from an address has no count of references to keep."""
    array = make_array(kind)(context, builder)
    item = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [*(builder.mul(item, length) for length in shape[1:]), item]
    populate_array(array, builder.bitcast(address, array.data.type), shape, strides, item, None)
    return array._getvalue()


@numba.extending.type_callable(open_shop)
def _type_open_shop(context: Any) -> Callable[..., Any]:
    return lambda block: _ShopType(block.dtype == types.int8)


@numba.extending.lower_builtin(open_shop, types.Array)
def _build_open_shop(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    block = make_array(signature.args[0])(context, builder, values[0])
    address = builder.bitcast(block.data, cgutils.voidptr_t)
    # Reads of the header are marked as constant. This empty instruction keeps them from moving
    # above what was written to the block before it was opened.
    kind = cgutils.ir.FunctionType(address.type, [address.type])
    return builder.asm(kind, "", "=r,0,~{memory}", [address], side_effect=True)


@intrinsic
def _prefetch_byte(context: Any, block: Any = None, offset: Any = None) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = make_array(block)(context, builder, values[0]).data
        address, word = builder.gep(data, [values[1]]), cgutils.int32_t
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [address.type, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, word(0), word(2), word(1)])  # To read, as data.
        return context.get_dummy_value()

    return types.none(block, types.int64), build


@numba.extending.type_callable(view)
def _type_view(context: Any) -> Callable[..., Any]:
    return lambda array, dtype: types.Array(dtype.dtype, 1, "C") if array.layout == "C" else None


@numba.extending.lower_builtin(view, types.Array, types.Any)
def _build_view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, kind = make_array(signature.args[0])(context, builder, values[0]), signature.return_type
    item = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    length = builder.udiv(builder.mul(array.nitems, array.itemsize), item)
    return _build_array(context, builder, kind, array.data, [length])
