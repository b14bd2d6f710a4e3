"""The earlier names of modules, as far as users' stored files hold them.

A pickle names each class by its module, and a results folder identifies an agent by a hash that
includes the modules of its classes. So when a module with a public name or an agent moves, its old
name goes in `MOVED`. It can then still be imported, and it still counts in that hash.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "repair_gym.baselines.heuristics.yardsticks": "repair_gym.baselines.heuristics.priority_rules",
    "repair_gym.benchmarking.placing": "repair_gym.benchmarking.comparison",
    "repair_gym.model.mistakes": "repair_gym.model.errors",
}
_FIRST_NAMES = {new: old for old, new in MOVED.items()}


def first_name(module: str) -> str:
    """Return the name under which a module was first released."""
    return _FIRST_NAMES.get(module, module)


class MovedModules(MetaPathFinder, Loader):
    """Answers the import of an old name with the module that took its place."""

    def find_spec(self, name: str, *_: Any, **__: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
