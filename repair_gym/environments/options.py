"""Checks of an environment's on-or-off arguments, and of the options of ``reset``."""

import warnings
from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

import numpy as np

from ..errors import InputError

_ARGUMENTS = ("aircraft", "reward", "epochs", "ignore_capacity", "pad_to", "render_mode", "seed")
_OF_WRAPPERS = ("minari_autoseed",)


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
        if name == "scenario" or name in _OF_WRAPPERS:
            continue
        message = f"reset has no option {name!r}. Its only option is 'scenario'."
        if name in _ARGUMENTS or get_close_matches(str(name).lower(), ["scenario"]):
            raise InputError(message)
        warnings.warn(f"{message} The environment ignores it.", stacklevel=2)
    return options.get("scenario")
