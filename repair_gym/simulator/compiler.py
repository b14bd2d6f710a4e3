"""Numba's decorator, with a cache that is never stale and never required.

Numba's own cache misses a change to a function in another file, and fails in a read-only
install. Here each module is cached in a folder named by a hash of its source and of all the
compiled modules that it imports, under the user's cache folder.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_ALWAYS_HASHED = ("compiler.py", "state.py", "../model/limits.py")
_SHOP_PACKAGES = ("repair_gym.simulator", "repair_gym.environments", "repair_gym.suites")
_stamps: dict[str, str] = {}


def compiled(function: Function) -> Function:
    """Compile a function that Python calls, or that makes arrays."""
    return _cached(function, _nrt=True)


def compiled_inline(function: Function) -> Function:
    """Like `compiled`, for a function that makes no new array and is inlined in its callers."""
    return _cached(function, _nrt=False, forceinline=True)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that makes no new array.

    It counts no references to its arrays, which would cost more than the simulation does. It is
    cached as part of its callers.
    """
    _stamp(function)
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False))


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function on a hot path."""
    _stamp(function)
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False, forceinline=True))


def _cached(function: Function, **options: bool) -> Function:
    folder = _cache_folder()
    if folder is None:
        return cast(Function, _jit(function, **options))
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder / _stamp(function))
    try:
        return cast(Function, _jit(function, cache=True, **options))
    finally:
        config.CACHE_DIR = users_folder


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    return numba.jit(function, **options)


def _stamp(function: Callable[..., Any]) -> str:
    module = function.__module__
    if module not in _stamps:
        files = [Path(function.__code__.co_filename)]
        files += [Path(__file__).parent / name for name in _ALWAYS_HASHED]
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        parts = [module, os.environ.get("NUMBA_BOUNDSCHECK", "")]
        parts += [_stamps[name] for name in sorted(imported & _stamps.keys())]
        source = b"".join(file.read_bytes() for file in files) + repr(parts).encode()
        _stamps[module] = hashlib.sha256(source).hexdigest()[:16]
    return _stamps[module]


@cache
def _cache_folder() -> Path | None:
    """Return a writable folder, or None to compile anew in each process."""
    try:
        folder = Path(
            os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("repair-gym")
        )
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


class _Notice(event.Listener):
    """Explains the pause, once, when a function of ours is not in the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"].py_func.__module__ in _stamps:
            self.given = True
            after = (
                "Later runs use the cache."
                if _cache_folder()
                else "Set NUMBA_CACHE_DIR to a writable folder to keep the result."
            )
            print(f"repair-gym: compiling, which takes some seconds. {after}", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


class _ShortLoops(event.Listener):
    """Keeps LLVM from vectorising the shop's loops. They are so short that it only costs time.

    Numba has this setting only for the whole process, so it is changed while we compile.
    """

    def __init__(self) -> None:
        self._earlier: list[int] = []

    def on_start(self, started: Any) -> None:
        config: Any = numba.config
        self._earlier.append(config.LOOP_VECTORIZE)
        if str(started.data["dispatcher"].py_func.__module__).startswith(_SHOP_PACKAGES):
            config.LOOP_VECTORIZE = 0

    def on_end(self, ended: Any) -> None:
        config: Any = numba.config
        config.LOOP_VECTORIZE = self._earlier.pop()


event.register("numba:compile", _Notice())
event.register("numba:compile", _ShortLoops())
