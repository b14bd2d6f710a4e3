"""Asking the processor to load a block into its cache while it works on another."""

from typing import Any

import numba
import numpy as np
from numba.core import cgutils
from numba.extending import intrinsic

from .compiler import inlined
from .state import Block

_CACHE_LINE = 64
_MOST_BYTES = 8192  # Of a large shop, a step reads only a small part.


@inlined
def prefetch(block: Block) -> None:
    """Begin to load a block. It is only a hint, and changes nothing."""
    for offset in range(0, min(len(block), _MOST_BYTES), _CACHE_LINE):
        _prefetch_line(block.ctypes.data + np.uint64(offset))


@intrinsic
def _llvm_prefetch(context: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        to_write, keep_close, is_data = map(cgutils.int32_t, (1, 3, 1))
        values = [builder.inttoptr(arguments[0], cgutils.voidptr_t), to_write, keep_close, is_data]
        kind = cgutils.ir.FunctionType(cgutils.ir.VoidType(), [value.type for value in values])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), values
        )
        return context.get_dummy_value()

    return numba.types.void(address), build


_prefetch_line: Any = _llvm_prefetch  # Callers leave out the context.
