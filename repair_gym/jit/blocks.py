"""Tables that lie together in one array of bytes, a *block*, as a type in compiled code.

A block begins with a header of 32-bit words, which hold each table's offset and the lengths of its
axes. In compiled code an opened block is only the block's address, so it costs nothing to pass on.
Each table is an attribute, whose view is made where it is used, with a few additions.

This module knows nothing of shops. The simulator describes its tables with `BlockType`.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import wraps
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)
from numba.np.arrayobj import make_array, populate_array
from numpy.typing import NDArray

from .decorators import IS_PLAIN_PYTHON, Function, inner
from .plain_python import ProxyArray, to_proxy


class TableAddress(NamedTuple):
    """Where a block's header says that a table lies. A table without axes is a single row."""

    dtype: np.dtype
    offset_word: int
    axis_words: tuple[int, ...]


class BlockType(NamedTuple):
    """One kind of block, which is known by the type of its bytes.

    Its flags are attributes too. They are constants in compiled code, which is compiled apart for
    each kind, so a branch on a flag costs nothing.
    """

    name: str
    byte: np.dtype
    flags: Mapping[str, bool]
    tables: Mapping[str, TableAddress]


def compile_as_tables(kinds: Sequence[BlockType]) -> Callable[[Function], Function]:
    """Decorate a function that opens a block, so that compiled code can call it too.

    The function's own body serves only calls from Python.
    """

    def decorate(open_block: Function) -> Function:
        if IS_PLAIN_PYTHON:
            return cast(Function, _opening_proxies(open_block, kinds))
        by_byte = {numba.from_dtype(kind.byte): _OpenedBlock(kind) for kind in kinds}
        type_callable(open_block)(lambda context: lambda block: by_byte.get(block.dtype))
        lower_builtin(open_block, types.Array)(_build_open_block)
        cast(Any, open_block).compiled_from = repr(kinds)  # For the key of the cache.
        return open_block

    return decorate


def only_if(flag: str, function: Function) -> Function:
    """Like `inner`, for a function whose first argument is an opened block with this flag set.

    For other blocks it is not compiled at all, and a call does nothing and returns 0.
    """
    if IS_PLAIN_PYTHON:

        @wraps(function)
        def call_plainly(opened: Any, *others: Any) -> Any:
            return function(opened, *others) if getattr(opened, flag) else 0

        return cast(Function, call_plainly)

    dispatcher: Any = inner(function)

    @intrinsic
    def call(context: Any, *arguments: Any) -> Any:
        if not arguments[0].kind.flags[flag]:
            return types.int64(types.StarArgTuple.from_types(arguments)), _build_zero
        called: Any = types.Dispatcher(dispatcher).get_call_type(context, arguments, {})

        def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            overload = dispatcher.overloads[called.args]
            context.add_linking_libs([overload.library])
            unpacked = cgutils.unpack_tuple(builder, values[0])
            return context.call_internal(builder, overload.fndesc, called, unpacked)

        return called.return_type(types.StarArgTuple.from_types(called.args)), build

    cast(Any, call).py_func = function  # For the key of the cache.
    return cast(Function, call)


def view(array: NDArray[Any], dtype: Any) -> Any:
    """Return a contiguous array's bytes as a flat array of another type."""
    return array.reshape(-1).view(dtype)


def prefetch_byte(block: NDArray[Any], offset: int) -> None:
    """Ask the processor to load a byte into its cache. In plain Python this does nothing."""


# What follows opens a block in plain Python.


class _ProxyTables:
    def __init__(self, block: ProxyArray, kind: BlockType) -> None:
        self._block, self._tables = block.view(np.ndarray), kind.tables
        vars(self).update(kind.flags)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._tables:
            raise AttributeError(f"A block has no table {name!r}.")
        dtype, offset_word, axis_words = self._tables[name]
        header = np.frombuffer(self._block.data, np.uint32, offset_word + 1).tolist()
        shape = [header[word] for word in axis_words]
        table = np.ndarray(shape or 1, dtype, self._block.data, header[offset_word])
        vars(self)[name] = to_proxy(table if shape else table[0])
        return vars(self)[name]

    def __dir__(self) -> list[str]:
        """List the tables, so that a debugger shows them."""
        return [*self._tables, *(name for name in vars(self) if not name.startswith("_"))]


def _opening_proxies(open_block: Callable[..., Any], kinds: Sequence[BlockType]) -> Any:
    by_byte = {kind.byte: kind for kind in kinds}

    @wraps(open_block)
    def open_either(block: NDArray[Any]) -> Any:
        if isinstance(block, ProxyArray):  # The caller is a compiled function.
            return _ProxyTables(block, by_byte[block.dtype])
        return open_block(block)

    return open_either


# What follows teaches numba the types above, and generates their code for LLVM.


class _OpenedBlock(types.Type):
    def __init__(self, kind: BlockType) -> None:
        self.kind = kind
        super().__init__(kind.name)


@register_model(_OpenedBlock)
class _AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, opened: Any) -> None:
        super().__init__(manager, opened, cgutils.voidptr_t)


def _type_of(table: TableAddress) -> Any:
    item = numba.from_dtype(table.dtype)
    return types.Array(item, len(table.axis_words), "C") if table.axis_words else item


@infer_getattr
class _Attributes(AttributeTemplate):
    key = _OpenedBlock

    def generic_resolve(self, opened: Any, name: str) -> Any:  # type: ignore[override]
        if name in opened.kind.flags:
            return types.boolean
        return _type_of(opened.kind.tables[name]) if name in opened.kind.tables else None


@lower_getattr_generic(_OpenedBlock)
def _build_attribute(context: Any, builder: Any, opened: Any, start: Any, name: str) -> Any:
    if name in opened.kind.flags:
        return context.get_constant(types.boolean, opened.kind.flags[name])
    header = builder.bitcast(start, cgutils.int32_t.as_pointer())

    def read_word(index: int) -> Any:
        word = builder.load(cgutils.gep(builder, header, index))
        # The header stays as it is while a block is open, so LLVM may move reads out of loops.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return builder.zext(word, cgutils.intp_t)

    table = opened.kind.tables[name]
    address = builder.gep(start, [read_word(table.offset_word)])
    if not table.axis_words:
        return builder.bitcast(address, context.get_value_type(_type_of(table)))
    shape = list(map(read_word, table.axis_words))
    return _build_array(context, builder, _type_of(table), address, shape)


def _build_array(context: Any, builder: Any, kind: Any, address: Any, shape: list[Any]) -> Any:
    """Return a view of one or two axes. Made from an address, it has no reference count."""
    array = make_array(kind)(context, builder)
    item = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    strides = [*(builder.mul(item, length) for length in shape[1:]), item]
    populate_array(array, builder.bitcast(address, array.data.type), shape, strides, item, None)
    return array._getvalue()


def _build_open_block(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    block = make_array(signature.args[0])(context, builder, values[0])
    return behind_barrier(builder, builder.bitcast(block.data, cgutils.voidptr_t))


def behind_barrier(builder: Any, address: Any) -> Any:
    """Return an address through an empty instruction that LLVM cannot see through.

    Reads from the address are marked as invariant. Without this, LLVM could move them above the
    writes that filled that memory.
    """
    kind = cgutils.ir.FunctionType(address.type, [address.type])
    return builder.asm(kind, "", "=r,0,~{memory}", [address], side_effect=True)


def _build_zero(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.get_constant(types.int64, 0)


@type_callable(view)
def _type_view(context: Any) -> Callable[..., Any]:
    return lambda array, dtype: types.Array(dtype.dtype, 1, "C") if array.layout == "C" else None


@lower_builtin(view, types.Array, types.Any)
def _build_view(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, kind = make_array(signature.args[0])(context, builder, values[0]), signature.return_type
    item = cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))
    length = builder.udiv(builder.mul(array.nitems, array.itemsize), item)
    return _build_array(context, builder, kind, array.data, [length])


@type_callable(prefetch_byte)
def _type_prefetch_byte(context: Any) -> Callable[..., Any]:
    return lambda block, offset: types.none


@lower_builtin(prefetch_byte, types.Array, types.Integer)
def _build_prefetch_byte(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = make_array(signature.args[0])(context, builder, values[0]).data
    address, word = builder.gep(data, [values[1]]), cgutils.int32_t
    kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [address.type, word, word, word])
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    to_read, with_some_locality, as_data = word(0), word(2), word(1)
    builder.call(function, [address, to_read, with_some_locality, as_data])
    return context.get_dummy_value()
