"""Whether a user's subclass of one of our classes still behaves as ours does.

Compiled loops and copies of a shop never call the methods of the agent or the environment that they
stand for. They give its results only if the user has replaced none of those methods.
"""

import inspect

from ..errors import InputError

# These have no effect on an episode.
_DISPLAY_ATTRIBUTES = {"render", "close", "metadata", "render_mode", "spec"}


def our_class(instance: object) -> type | None:
    """Return the nearest class of this package that an object derives from, if there is one."""
    for parent in type(instance).__mro__:
        if parent.__module__.startswith("repair_gym."):
            return parent
    return None


def overridden(instance: object, base: type) -> set[str]:
    """Return the attributes of `base` that an object's own classes, or the object, replace.

    New attributes do not count, and neither do special methods such as ``__init__``.
    """
    added_classes = [parent for parent in type(instance).__mro__ if parent not in base.__mro__]
    by_classes = {name for added in added_classes for name in vars(added) if hasattr(base, name)}
    # An object's data is read on every path, so only a method that was patched on it counts.
    patched = {name for name in vars(instance) if inspect.isfunction(getattr(base, name, None))}
    return {name for name in by_classes | patched if not name.startswith("__")}


def check_reproducible(env: object) -> type:
    """Refuse an unwrapped environment that copies of ours cannot stand for. Return our class."""
    base = our_class(env)
    if base is None:
        cause = "it is not one of ours"
    elif names := overridden(env, base) - _DISPLAY_ATTRIBUTES:
        cause = f"it overrides {', '.join(sorted(names))}, which a copy of the shop would not call"
    else:
        return base
    raise InputError(
        f"The environment {type(env).__name__} cannot be reproduced: {cause}. Use one of "
        "repair-gym's environments, with any changes made by wrappers."
    )
