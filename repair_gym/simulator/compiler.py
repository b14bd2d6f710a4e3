"""The decorators that compile our functions with numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from .cache import Cache
from .pipeline import Pipeline, widen_arguments

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Function, *, is_brief: bool = False) -> Function:
    """Compile a function that Python calls. Other threads run meanwhile, unless it is brief.

    A brief one must make no new array. It counts no references, which makes the call cheaper.
    """
    dispatcher = _jit(function, _nrt=not is_brief, nogil=not is_brief)
    dispatcher._cache = Cache(dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that makes no new array.

    It counts no references to its arrays, which would cost more than the simulation does. It is
    cached as part of its callers.
    """
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False))


def allocating(function: Function) -> Function:
    """Like `inner`, for a function that makes or returns arrays."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=True, forceinline=True))


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function on a hot path."""
    return cast(Function, _jit(function, no_cpython_wrapper=True, _nrt=False, forceinline=True))


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.jit(function, pipeline_class=Pipeline, **_OPTIONS, **options)
    widen_arguments(dispatcher)
    return dispatcher
