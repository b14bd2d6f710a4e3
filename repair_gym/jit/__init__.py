"""Just-in-time compilation with numba. No other package imports numba or llvmlite.

The rest of the project writes ordinary loops over arrays, and marks them with the decorators that
are listed here. With ``NUMBA_DISABLE_JIT=1`` the same functions run as plain Python, so that a
debugger can step through them.

==================  ================================================================================
Module              Holds
==================  ================================================================================
`decorators`        The decorators, and the fall-back for an untested release of numba.
`plain_python`      The proxies that give plain Python the arithmetic and the records of numba.
`blocks`            Tables that lie together in one array of bytes, as a type in compiled code.
`references`        Passing a named tuple of many arrays as one address.
`dense`             A dense layer of a neural network, with vector instructions.
`pipeline`          A shorter way through numba's compiler.
`cache`             Stored machine code, and the key under which it is found.
`carried`           The machine code that a wheel brings with it.
==================  ================================================================================
"""

from .blocks import BlockType, TableAddress, compile_as_tables, only_if, prefetch_byte, view
from .decorators import Function, allocating, compiled, float32, inlined, inner, jitable
from .dense import add_layer
from .references import by_reference

__all__ = [
    "BlockType",
    "Function",
    "TableAddress",
    "add_layer",
    "allocating",
    "by_reference",
    "compile_as_tables",
    "compiled",
    "float32",
    "inlined",
    "inner",
    "jitable",
    "only_if",
    "prefetch_byte",
    "view",
]
