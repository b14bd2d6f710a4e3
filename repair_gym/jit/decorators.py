"""The decorators that compile our functions with numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, NoReturn, TypeVar, cast

import numba

from ..errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

# The releases of numba whose internals `pipeline.py` was tested with. Others keep their own.
TESTED = tuple(f"0.{minor}." for minor in range(62, 69))
IS_TESTED = numba.__version__.startswith(TESTED)
_PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")


def compiled(function: Function, *, is_brief: bool = False, allocates: bool = True) -> Function:
    """Compile a function that Python calls. Other threads run meanwhile, unless it is brief.

    One that makes no new array counts no references, which is faster. A brief one must make none.
    """
    dispatcher = _jit(function, _nrt=allocates and not is_brief, nogil=not is_brief)
    with suppress(ImportError):  # On a numba that has moved what it needs, each run compiles.
        from .cache import Cache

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
    if cast(Any, numba.config).DISABLE_JIT:
        return wraps(function)(lambda *_, **__: _refuse_to_interpret())
    is_inner = "no_cpython_wrapper" in options
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options.setdefault("forceinline", False)  # Otherwise it is taken from the first caller.
    if IS_TESTED:
        from .pipeline import Pipeline, widen_arguments

        dispatcher = numba.jit(function, pipeline_class=Pipeline, **options)
        widen_arguments(dispatcher)
    else:
        known = {name: value for name, value in options.items() if name not in _unknown_options()}
        dispatcher = numba.jit(function, **known)
    if is_inner:
        dispatcher.__class__ = _without_entry(type(dispatcher))
    return dispatcher


def _refuse_to_interpret() -> NoReturn:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but the simulator of repair-gym runs only as compiled code. "
        "Unset it, or set it to 0."
    )


@cache
def _unknown_options() -> set[str]:
    """Return the private options that this numba refuses. They only make the code faster."""
    unknown = set()
    for name in _PRIVATE_OPTIONS:
        try:
            cast(Any, numba.njit)("void()", **{name: True})(lambda: None)
        except (KeyError, NameError, TypeError):
            unknown.add(name)
    return unknown


@cache
def _without_entry(dispatcher_class: type) -> type:
    """Return a class whose functions refuse a call from Python, which would crash it."""

    def refuse(dispatcher: Any, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(
            f"Only compiled code can call {dispatcher.__name__}. To reach it from Python, call it "
            "in a function that is marked `compiled`."
        )

    return type("InnerFunction", (dispatcher_class,), {"__call__": refuse})
