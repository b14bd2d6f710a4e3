"""Public names that are imported on first use.

``lazy_loader`` does the same, but needs a stub file for each package, and puts the subpackages in
``__all__``, so that ``import *`` would load them all.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def lazy_names(package: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """Return a package's ``__getattr__``. A name whose home is ``.name`` is that module itself."""

    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(homes[name], package)
        return module if homes[name] == f".{name}" else getattr(module, name)

    return find
