"""Running compiled functions as plain Python, for debuggers and for measuring test coverage.

``NUMBA_DISABLE_JIT=1`` alone is not enough, because numba and NumPy read the same code differently:

- In numba, a row of a structured array has its fields as attributes, as in ``order.crew``.
- Numba computes with 64-bit integers whatever an array holds, where NumPy's small ones overflow.
- Numba cuts an integer down to the size of the field that it is stored in, where NumPy refuses it.
- Numba widens a 32-bit float that meets any other number, where NumPy may keep it narrow.

So the arrays that Python hands to a `compiled` function are wrapped in proxies that follow numba.
The proxies share the arrays' memory, and none of them is handed back to Python.
"""

import operator
from collections.abc import Callable, Iterator
from functools import cache, wraps
from typing import Any

import numpy as np


def _float32_operator(operation: Callable[[float, float], float]) -> Any:
    def method(left: "Float32", right: Any) -> Any:
        if isinstance(right, Float32 | np.float32 | bool):
            return Float32(operation(float(left), float(right)))
        return operation(float(left), right)

    return method


def _reflected(operation: Callable[[float, float], float]) -> Any:
    return _float32_operator(lambda right, left: operation(left, right))


class Float32(float):
    """A 32-bit float, which stays one only in arithmetic with its own kind or with a bool."""

    __slots__ = ()
    __array_ufunc__ = None  # NumPy's numbers then leave the arithmetic to this class.

    def __new__(cls, value: Any = 0.0) -> "Float32":
        return super().__new__(cls, np.float32(value))

    __add__ = __radd__ = _float32_operator(operator.add)
    __mul__ = __rmul__ = _float32_operator(operator.mul)
    __sub__, __rsub__ = _float32_operator(operator.sub), _reflected(operator.sub)
    __truediv__ = _float32_operator(operator.truediv)
    __rtruediv__ = _reflected(operator.truediv)

    def __neg__(self) -> "Float32":
        return Float32(-float(self))

    def __abs__(self) -> "Float32":
        return Float32(abs(float(self)))

    def view(self, dtype: Any) -> Any:
        """Return the same four bytes as a number of another type."""
        return np.float32(self).view(dtype).item()


class Row:
    """A row of a structured array. `_row_class` gives it a property for each field."""

    __slots__ = ("_record",)

    def __init__(self, record: np.void) -> None:
        self._record = record

    def __repr__(self) -> str:
        fields = zip(self._record.dtype.names or (), self._record.item(), strict=True)
        return f"Row({', '.join(f'{name}={value}' for name, value in sorted(fields))})"


@cache
def _row_class(dtype: np.dtype) -> type[Row]:
    def field(name: str) -> property:
        def read(row: Row) -> Any:
            return to_proxy(row._record[name])

        def write(row: Row, value: Any) -> None:
            row._record[name] = _stored_as(dtype[name], value)

        return property(read, write)

    properties = {name: field(name) for name in dtype.names or ()}
    return type("Row", (Row,), {"__slots__": (), **properties})


class ProxyArray(np.ndarray):
    """An array whose entries are read as Python's own numbers, or as rows."""

    def __getitem__(self, index: Any) -> Any:
        return to_proxy(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, _stored_as(self.dtype, value))

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))


def to_proxy(value: Any) -> Any:
    """Return a value as compiled code would see it."""
    if isinstance(value, np.void):
        return _row_class(value.dtype)(value)
    if isinstance(value, np.float32):
        return Float32(value)
    if isinstance(value, np.generic):
        return value.item()
    if type(value) is np.ndarray:
        return value.view(ProxyArray)
    return _map_tuple(to_proxy, value) if isinstance(value, tuple) else value


def _from_proxy(value: Any) -> Any:
    """Return a value as compiled code would hand it to Python."""
    if isinstance(value, ProxyArray):
        return value.view(np.ndarray)
    if isinstance(value, Float32):
        return float(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list):
        return list(map(_from_proxy, value))
    return _map_tuple(_from_proxy, value) if isinstance(value, tuple) else value


def _map_tuple(convert: Callable[[Any], Any], values: tuple[Any, ...]) -> tuple[Any, ...]:
    make = getattr(type(values), "_make", tuple)  # A named tuple keeps its class.
    return make(map(convert, values))


def _stored_as(dtype: np.dtype, value: Any) -> Any:
    if isinstance(value, Row):
        return value._record
    if dtype.kind in "iu" and isinstance(value, int | np.integer):
        low_bits = int(value) % 2**64
        return np.uint64(low_bits).astype(dtype)
    return value


def called_from_python(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a function that runs the given one on proxies of its arguments."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        proxies = {name: to_proxy(value) for name, value in keywords.items()}
        with np.errstate(all="ignore"):  # The random numbers' integers overflow on purpose.
            return _from_proxy(function(*map(to_proxy, arguments), **proxies))

    return call
