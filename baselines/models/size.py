"""Refusing a model that would take too long to build, or too much memory."""

import numpy as np

from repair_gym.errors import InputError

from ..static.problem import Problem

MAX_TERMS = 1_000_000


class ModelTooLargeError(InputError):
    """A method cannot be used on a problem of this size."""


def assignment_terms(problem: Problem) -> int:
    """Return about how many terms the due dates, flights and area bounds take."""
    repairs = int(np.count_nonzero(problem.area))
    return problem.waves * (2 * problem.types * problem.waves + 3 * problem.jobs + repairs)


def check_size(model: str, terms: int, remedy: str = "or plan for fewer waves") -> None:
    """Refuse a model before it is built."""
    if terms > MAX_TERMS:
        raise ModelTooLargeError(
            f"{model} would have about {terms:,} terms, and the limit is {MAX_TERMS:,}. "
            f"Use the method lbbd or dispatch, which fit any size, {remedy}."
        )
