"""The decorators that compile our functions with numba.

Python calls only functions that are marked `compiled`. Each of those is compiled together with all
that it calls, and stored as a whole. The other decorators mark its helpers, and leave out the entry
from Python, which would take longer to compile than most helpers do.
"""

import multiprocessing
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from ..terminal import say_once
from .plain_python import Float32, called_from_python

Function = TypeVar("Function", bound=Callable[..., Any])

IS_PLAIN_PYTHON = bool(cast(Any, numba.config).DISABLE_JIT)

# The releases of numba whose internals `pipeline.py` was tested with. Any other release compiles
# through its own pipeline, which gives the same results and takes about twice as long.
TESTED_RELEASES = tuple(f"0.{minor}" for minor in range(62, 69))
IS_TESTED_RELEASE = ".".join(numba.__version__.split(".")[:2]) in TESTED_RELEASES
_PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")

# Compiled functions write ``float32(x)`` for ``np.float32(x)``. See `Float32` for the reason.
float32 = cast(type[np.float32], Float32 if IS_PLAIN_PYTHON else np.float32)


def compiled(function: Function, *, is_brief: bool = False, allocates: bool = True) -> Function:
    """Compile a function that Python calls.

    Parameters
    ----------
    is_brief
        Whether it returns within microseconds. It then keeps the global interpreter lock, since to
        release that would cost more than the call. A brief function must make no new array.
    allocates
        Whether it makes any new array. If not, it needs no reference counts, and is faster.
    """
    if IS_PLAIN_PYTHON:
        return cast(Function, called_from_python(function))
    dispatcher = _jit(function, _nrt=allocates and not is_brief, nogil=not is_brief)
    try:
        from .cache import Cache
    except ImportError:
        _tell_user(f"numba {numba.__version__} cannot use our cache, so every run compiles.")
    else:
        dispatcher._cache = Cache(dispatcher)
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that makes no new array.

    It counts no references to its arrays, which would cost more than the simulation does.
    """
    return _helper(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `inner`, for a small function on a hot path."""
    return _helper(function, _nrt=False, forceinline=True)


def allocating(function: Function) -> Function:
    """Like `inlined`, for a function that makes or returns arrays."""
    return _helper(function, _nrt=True, forceinline=True)


def jitable(function: Function) -> Function:
    """Leave a function as it is for Python, and let compiled code call it too."""
    known_options = _without_unknown({"no_cfunc_wrapper": True})
    return cast(Function, register_jitable(**known_options)(function))


def _helper(function: Function, **options: Any) -> Function:
    if IS_PLAIN_PYTHON:
        return function
    dispatcher = _jit(function, no_cpython_wrapper=True, **options)
    dispatcher.__class__ = _refusing_python(dispatcher.__class__)
    return cast(Function, dispatcher)


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    options.setdefault("forceinline", False)  # Otherwise it is taken from the first caller.
    if not IS_TESTED_RELEASE:
        _tell_user(
            f"numba {numba.__version__} has not been tested with this version, so compiling takes "
            "a slower way. The results are the same. For the quick way, run: "
            f'pip install "numba=={TESTED_RELEASES[-1]}.*"'
        )
        return numba.jit(function, **_without_unknown(options))
    from .pipeline import Pipeline, widen_arguments

    dispatcher = numba.jit(function, pipeline_class=Pipeline, **options)
    widen_arguments(dispatcher)
    return dispatcher


def _tell_user(message: str) -> None:
    if multiprocessing.current_process().name == "MainProcess":  # Workers would only repeat it.
        say_once(f"repair-gym: {message}")


def _without_unknown(options: dict[str, Any]) -> dict[str, Any]:
    """Leave out the private options that this numba refuses. They only make the code faster."""
    if IS_TESTED_RELEASE or IS_PLAIN_PYTHON:
        return options
    return {name: value for name, value in options.items() if name not in _unknown_options()}


@cache
def _unknown_options() -> set[str]:
    unknown = set()
    for name in _PRIVATE_OPTIONS:
        try:
            cast(Any, numba.njit)("void()", **{name: True})(lambda: None)
        except (KeyError, NameError, TypeError):
            unknown.add(name)
    return unknown


@cache
def _refusing_python(dispatcher_class: type) -> type:
    """Return a class whose functions refuse a call from Python, which would crash it."""

    def refuse(dispatcher: Any, *_: Any, **__: Any) -> NoReturn:
        raise TypeError(
            f"Only compiled code can call {dispatcher.__name__}. To reach it from Python, call it "
            "in a function that is marked `compiled`."
        )

    return type("InnerFunction", (dispatcher_class,), {"__call__": refuse})
