"""A cache of compiled code that is never stale and never required.

Numba's own cache misses a change in another file, and fails on a damaged file or a full disk. Here
a file's name is a hash of all that shapes its machine code:

- the function's bytecode, with that of every function that it reaches, and every constant that
  they read;
- the types of its arguments;
- the source of this package, which generates code of its own, and the version of repair-gym;
- the versions and settings of the compiler, and the kind of processor.

A file that cannot be read is compiled anew, and one that cannot be written is done without.
"""

import hashlib
import os
import pickle
import sys
import zlib
from collections.abc import Iterator
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize, types
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from .. import __version__
from ..folders import replace_file
from ..terminal import say_once
from . import carried

# Numba's settings, from its environment variables, that change the code that it generates.
_SETTINGS = ("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")

# Why compiled code could not be stored in this process. Only `repair-gym compile` fails on that.
storage_errors: list[str] = []


class Cache(NullCache):
    """The stored forms of one function, one for each signature and kind of processor."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored function, or None to have it compiled."""
        # This passes over a missing file, damage that zlib's checksum finds, and a changed numba.
        with suppress(Exception):
            context.refresh()
            for path in self._candidates(signature):
                with suppress(Exception):
                    payload = pickle.loads(zlib.decompress(path.read_bytes()))
                    return CompileResult._rebuild(context, *payload)
        say_once("repair-gym: compiling, which can take half a minute. Later runs reuse it.")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        """Store a function that was just compiled, if that is possible."""
        if result.library.has_dynamic_globals:  # It holds addresses that die with this process.
            return
        try:
            path = self._own_path(signature)
            path.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, zlib.compress(serialize.dumps(result._reduce()), 1))
        except Exception as error:  # A full disk, or a numba whose internals have changed.
            storage_errors.append(str(error))
            say_once("repair-gym: set NUMBA_CACHE_DIR to a writable folder to keep compiled code.")

    def _candidates(self, signature: Any) -> Iterator[Path]:
        """Yield the file for this very processor, and then the wheel's if it runs here."""
        yield self._own_path(signature)
        if target := carried.usable_target():
            yield carried.FOLDER / self._file_name(signature, target)

    def _own_path(self, signature: Any) -> Path:
        target = self._dispatcher.targetctx.codegen().magic_tuple()
        return cache_folder() / self._file_name(signature, target)

    def _file_name(self, signature: Any, target: carried.Target) -> str:
        function = self._dispatcher
        parts = _compiler_digest(), target, signature, _digest(function), *_field_names(signature)
        return f"{function.__name__}-{_hash(repr(parts).encode())}.compiled"


def cache_folder() -> Path:
    """Return where compiled code is kept."""
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("repair-gym"))


@cache
def _compiler_digest() -> str:
    """Return a hash of what shapes all compiled code without being reached from any of it.

    Python's patch level and NumPy's minor version do not count. Machine code depends on neither,
    and a wheel's code must serve every installation that the wheel allows.
    """
    python, numpy = sys.implementation.cache_tag, np.__version__.partition(".")[0]
    versions = __version__, python, numpy, numba.__version__, llvmlite.__version__
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return _hash(sources + repr((versions, settings)).encode())


@cache
def _digest(function: Any) -> str:
    """Return a hash of a compiled or plain function, and of all that it names."""
    options = sorted(getattr(function, "targetoptions", {}).items())
    plain = getattr(function, "py_func", function)
    codes = list(_code_objects(plain.__code__))
    names = sorted({name for code in codes for name in code.co_names})
    values = [plain.__globals__.get(name) for name in names]
    for module in [value for value in values if isinstance(value, ModuleType)]:
        if module.__name__.partition(".")[0] not in ("math", "numba", "numpy"):
            values += [vars(module).get(name) for name in names]
    values += [*(plain.__defaults__ or ()), *(c.cell_contents for c in plain.__closure__ or ())]
    values += [constant for code in codes for constant in code.co_consts]
    values.append(getattr(plain, "compiled_from", None))  # See `compile_as_tables`.
    parts = [plain.__module__, plain.__qualname__, options, names, [c.co_code for c in codes]]
    return _hash(repr([*parts, [_spell(v) for v in values if v is not function]]).encode())


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _field_names(kinds: Any) -> Iterator[tuple[str, ...]]:
    """Yield the fields of each named tuple among some types, which their own names leave out."""
    for kind in kinds:
        if isinstance(kind, types.NamedTuple | types.NamedUniTuple):
            yield kind.fields
        if isinstance(kind, types.BaseTuple):
            yield from _field_names(kind)


def _spell(value: Any) -> Any:
    """Return what compiled code can depend on in a value, the same in every process."""
    if isinstance(value, FunctionType) or hasattr(value, "py_func"):
        return _digest(value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, _hash(value.tobytes())
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_spell(item) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, type):
        members = list(value) if issubclass(value, Enum) else getattr(value, "_fields", ())
        return value.__qualname__, members
    is_constant = isinstance(value, int | float | str | bytes | Enum | np.generic | np.dtype)
    return value if is_constant else None


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]
