"""A user's own function as the method. It is given the problem, and returns the starts."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np
from numpy.typing import ArrayLike

from repair_gym.arrays import Integers
from repair_gym.errors import InputError
from repair_gym.model.limits import MAX_TIME

from .static.problem import Problem
from .static.schedules import place

OwnMethod = Callable[[Problem], ArrayLike]


def name_of(method: OwnMethod | str) -> str:
    """Return what results and messages call a method."""
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def follow_function(function: OwnMethod, problem: Problem, *, left_shift: bool) -> Integers:
    """Place the repairs in the order of the function's starts, or else at exactly those starts."""
    name, count = name_of(function), len(problem.job)
    if count == 0:
        return np.zeros(0, np.int64)
    returned = function(deepcopy(problem))  # What it changes must not change the score.
    try:
        wanted = np.asarray(returned, np.float64)
    except (TypeError, ValueError):
        wanted = None
    if wanted is None or wanted.shape != (count,) or np.isnan(wanted).any():
        raise InputError(
            f"The method {name} must return a start for each of the problem's {count} repairs, "
            f"but returned {returned!r:.80}."
        )
    order = _in_turn(problem, wanted)
    if left_shift:
        return place(problem, order)
    release = np.where(problem.running, 0, wanted.clip(0, MAX_TIME).astype(np.int64))
    starts = place(problem, order, release)
    is_moved = (starts != wanted) & ~problem.running
    if is_moved.any():
        repair = order[is_moved[order]][0]
        raise InputError(
            f"The method {name} starts repair {repair} at {wanted[repair]:g}, but the shop's rules "
            f"first let it start at {starts[repair]}. With left_shift, only the order counts."
        )
    return starts


def _in_turn(problem: Problem, starts: ArrayLike) -> Integers:
    """Return the repairs by start, but none before its predecessor in the same job and trade."""
    keys = np.where(problem.running, -np.inf, starts)
    for repair in np.flatnonzero(problem.previous >= 0):
        keys[repair] = max(keys[repair], keys[problem.previous[repair]])
    return np.argsort(keys, kind="stable")
