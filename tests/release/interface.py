"""What a program can rely on: the public names with their signatures, and the commands' options."""

import contextlib
import inspect
import io
import re
import runpy
import sys
from functools import reduce
from unittest import mock

import gymnasium

import repair_gym

PARTS = ("agents", "baselines", "evaluation", "figures", "planning", "scenarios", "studies")
PARTS += tuple(p for p in ("benchmarking", "fitting") if hasattr(repair_gym, p))  # After 0.1.0.


def command(*arguments):
    """Run a command in this process, and return what it prints."""
    output = io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["repair-gym", *arguments]),
        contextlib.redirect_stdout(output),
    ):
        try:
            runpy.run_module("repair_gym", run_name="__main__")
        except SystemExit as stop:
            assert not stop.code, f"repair-gym {' '.join(arguments)} exited with {stop.code}"
    return output.getvalue()


def find(name):
    """Return what a name such as ``baselines.solve`` stands for."""
    return reduce(getattr, name.split("."), repair_gym)


def public_names():
    """Return the names in the ``__all__`` of the package and of its public parts."""
    return repair_gym.__all__ + [f"{part}.{name}" for part in PARTS for name in find(part).__all__]


def members(name):
    """Return the names of the public methods and properties that a class itself defines."""
    own = vars(find(name)) if inspect.isclass(find(name)) else {}
    return [
        f"{name}.{key}"
        for key, value in own.items()
        if not key.startswith(("_", "model_config", "model_post")) and hasattr(value, "__get__")
    ]


def parameters(value):
    """Return the name, kind and default of each parameter, or None if there is no signature."""
    try:
        signature = inspect.signature(value)
    except (TypeError, ValueError):
        return None
    return [[p.name, p.kind.name, _default(p)] for p in signature.parameters.values()]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    is_plain = isinstance(parameter.default, str | int | float | tuple | None)
    return repr(parameter.default) if is_plain else "optional"


def options(*name):
    """Return the options that a command's help lists."""
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", command(*name, "--help"), re.MULTILINE)


def describe():
    """Return the whole interface, for a release to store."""
    names = [each for name in public_names() for each in (name, *members(name))]
    commands = re.findall(r"^  (\w+)", command("--help").partition("Commands:")[2], re.MULTILINE)
    return {
        "signatures": {name: parameters(find(name)) for name in names},
        "commands": {name: options(name) for name in commands},
        "environments": {
            name: spec.entry_point
            for name, spec in gymnasium.registry.items()
            if name.startswith("RepairShop")
        },
    }
