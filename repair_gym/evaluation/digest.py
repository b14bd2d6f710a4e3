"""A hash of an object's data and of the user's code in it, which is the same in every process.

A pickle would not do. It holds addresses, the arbitrary order of sets, and for most classes only a
name. This is a structural hash instead: an object's hash is that of its type's name and of its
parts' hashes, as in a Merkle tree. The user's own classes and functions count by their bytecode,
with the global variables that they use. Those of installed libraries count by name.

Results folders store these hashes, so the parts and their order must never change.
"""

import dis
import hashlib
import inspect
import random
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

from ..moved import first_name

_PLAIN = (type(None), type(...), bool, int, float, complex, str)
_FIRST_LINE = "__firstlineno__"
_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)


def digest(value: object, *, with_lines: bool = False) -> str:
    """Return 16 hexadecimal digits. The package of the value's class is the user's own.

    From Python 3.13 on, a class holds the number of its first line. `with_lines` lets that count
    where version 0.2 did.
    """
    kind = value if isinstance(value, type) else type(value)
    return _Digester(kind.__module__.partition(".")[0], with_lines).of(value).hex()[:16]


class _Digester:
    def __init__(self, own_package: str, with_lines: bool) -> None:
        self._with_lines = with_lines
        self._own = {"__main__", own_package} - {"repair_gym", "builtins"}
        self._seen: dict[int, tuple[object, bytes]] = {}  # Holding a value keeps its id taken.

    def of(self, value: Any) -> bytes:
        if isinstance(value, _GENERATORS):  # Playing moves them on, or makes them where None was.
            value = None
        if type(value) in _PLAIN:
            return hashlib.sha256(ascii(value).encode()).digest()
        if type(value) is bytes:
            return hashlib.sha256(b"bytes" + value).digest()
        if id(value) not in self._seen:
            # A placeholder, which ends the recursion if the value refers to itself.
            self._seen[id(value)] = value, b"a circle"
            parts = map(self.of, (type(value).__name__, *self._parts(value)))
            self._seen[id(value)] = value, hashlib.sha256(b"".join(parts)).digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> Iterable[Any]:
        torch = sys.modules.get("torch")
        if type(value) in (list, tuple):
            return value
        if type(value) in (dict, MappingProxyType):
            return value.items()
        if isinstance(value, set | frozenset):
            return sorted(map(self.of, value))
        if torch and isinstance(value, torch.Tensor):
            flat = value.detach().cpu().to_dense().reshape(-1).contiguous()
            return str(value.dtype), tuple(value.shape), flat.view(torch.uint8).numpy()
        if torch and isinstance(value, torch.Generator):
            return ()
        if type(value) is np.ndarray:
            content = value.tolist() if value.dtype.hasobject else value.tobytes()
            return str(value.dtype), value.shape, content
        return self._code_parts(value)

    def _code_parts(self, value: Any) -> Iterable[Any]:
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, CodeType) and not self._with_lines and _FIRST_LINE in value.co_names:
            return _class_body(value)
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names, value.co_exceptiontable
        if isinstance(value, ModuleType):
            return self._module(value, vars(value))
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return value.fget, value.fset
        inner = inspect.getattr_static(value, "__wrapped__", None)
        if inner is not None and self._is_library(type(value).__module__):
            return [getattr(value, "__func__", inner)]  # Such as a cached or compiled function.
        return _state(value)

    def _class(self, kind: type) -> Iterator[Any]:
        if self._is_library(kind.__module__):
            yield from (first_name(kind.__module__), kind.__qualname__)
            return
        yield kind.__bases__
        for name, member in sorted(vars(kind).items()):
            if name.startswith("__annotate") and not self._with_lines:
                continue  # It holds all that the class does, with the line.
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType):
                yield name, member

    def _function(self, function: FunctionType) -> Iterator[Any]:
        if self._is_library(str(function.__globals__.get("__name__"))):
            yield first_name(function.__module__), function.__qualname__
            if "<locals>" not in function.__code__.co_qualname:
                return
        else:
            yield function.__code__
            yield from self._variables(function.__globals__, set(_names(function.__code__)))
        yield function.__defaults__, function.__kwdefaults__
        for cell in function.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # The variable has no value yet.
                yield None

    def _module(self, module: ModuleType, names: Iterable[str]) -> Iterator[Any]:
        yield module.__name__
        if not self._is_library(module.__name__):
            yield from self._variables(vars(module), set(names))

    def _variables(self, namespace: dict[str, Any], names: set[str]) -> Iterator[Any]:
        """Yield the named variables. Of a module among them, only members of those names count."""
        for name in sorted(names & namespace.keys()):
            if name.startswith("__"):
                continue
            value = namespace[name]
            if isinstance(value, ModuleType):
                value = list(self._module(value, names - {name}))
            yield name, value

    def _is_library(self, module: str) -> bool:
        package = module.partition(".")[0]
        return package not in self._own and _is_installed(package)


def _state(value: Any) -> Iterable[Any]:
    """Return what a pickle would hold, or what can be read of an object that has none."""
    try:
        recipe = value.__reduce_ex__(4)
    except Exception:
        weights = value.state_dict() if hasattr(type(value), "state_dict") else None
        return type(value), getattr(value, "__dict__", None), weights
    if isinstance(recipe, str):
        return [recipe]
    return [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _class_body(code: CodeType) -> list[Any]:
    """Return the instructions of a class inside a function, but for the one with its line."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    return [step for step, then in pairwise([*steps, None]) if then != ("STORE_NAME", _FIRST_LINE)]


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_installed(package: str) -> bool:
    if package in ("repair_gym", *sys.builtin_module_names):
        return True
    module = sys.modules.get(package)
    path = getattr(module, "__file__", None)
    if not path:  # A namespace package has only folders.
        path = next(iter(getattr(module, "__path__", ())), None)
    return path is not None and any(map(Path(path).is_relative_to, _library_folders()))


@cache
def _library_folders() -> list[str]:
    standard = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib")]
    return [*standard, *site.getsitepackages(), site.getusersitepackages()]
