"""Checks of an environment's arguments, and of the options of ``reset``."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from ..errors import InputError, suggest

# Given as options of `reset`, these were plainly meant as arguments of the environment.
_ARGUMENTS = ("aircraft", "reward", "epochs", "ignore_capacity", "pad_to", "render_mode", "seed")
# Options of `reset` that well-known wrappers read, and then pass down.
_WRAPPER_OPTIONS = ("minari_autoseed",)
# What to say of an argument that only another form of the environments takes.
_ADVICE = {
    "epochs": "It is for RepairShop-v0.",
    "actions": "It is for RepairShop-v0.",
    "keep_history": 'It is for single environments, or make_vec with vectorization_mode="sync".',
    "autoreset_mode": "It is for the native vector form, which gymnasium.make_vec gives.",
    "num_envs": "It is for gymnasium.make_vec.",
    "threads": "It is for the native vector form, which gymnasium.make_vec gives.",
    "seed": "Give the seed to reset().",
}


def check_argument_names(
    env_id: str, given: Iterable[str], view_options: Iterable[str], constructor: Callable[..., None]
) -> None:
    """Refuse an argument that neither an environment's constructor nor its view takes."""
    _self, *parameters = inspect.signature(constructor).parameters.values()
    named = [own.name for own in parameters if own.kind is not inspect.Parameter.VAR_KEYWORD]
    known = [*named, *view_options]
    for name in given:
        if name not in known:
            advice = _ADVICE[name] if name in _ADVICE else suggest(name, known)
            raise InputError(f"{env_id} takes no argument {name!r}. {advice}")


def checked_flag(name: str, value: object) -> bool:
    """Return an argument that is True or False, and refuse any other."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def scenario_option(options: Mapping[str, Any] | None) -> Any:
    """Return the option ``scenario``, or None.

    Wrappers pass their own options down, so an unknown one is refused only where it was plainly
    meant for the environment. Any other gets a warning.
    """
    if not options:
        return None
    if not isinstance(options, Mapping):
        raise InputError(f"The options of reset must be a dict, not {options!r}.")
    for name in options:
        if name == "scenario" or name in _WRAPPER_OPTIONS:
            continue
        message = f"reset has no option {name!r}. Its only option is 'scenario'."
        if name in _ARGUMENTS or get_close_matches(str(name).lower(), ["scenario"]):
            raise InputError(message)
        warnings.warn(f"{message} The environment ignores it.", stacklevel=2)
    return options.get("scenario")
