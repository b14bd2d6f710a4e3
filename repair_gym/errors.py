"""The errors that users see, and the checks and phrases that their messages share."""

import inspect
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """A file, name, option or action cannot be used. The message gives the place and the cause.

    Examples
    --------
    >>> import repair_gym
    >>> try:
    ...     repair_gym.load_scenario("squadon")
    ... except repair_gym.InputError as error:
    ...     print(error)
    squadon: there is no such file or suite. Did you mean 'squadron'?
    """


class MissingExtraError(ImportError):
    """An optional library is not installed."""


class RunError(RuntimeError):
    """An agent or a solver raised an error during a run, or a worker died.

    Examples
    --------
    >>> import repair_gym
    >>> class Broken:
    ...     def reset(self, seed=None): ...
    ...     def act(self, observation):
    ...         raise KeyError("crews")
    >>> try:
    ...     repair_gym.evaluate("toy", Broken(), episodes=1, progress=False)
    ... except repair_gym.RunError as error:
    ...     print("KeyError" in str(error))
    True
    """


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else lists the known ones."""
    words = list(known)
    by_case = {known_word.casefold(): known_word for known_word in words}
    if nearest := get_close_matches(str(word).casefold(), by_case, n=1):
        return f"Did you mean {by_case[nearest[0]]!r}?"
    return f"Choose from: {', '.join(words[:30])}{', …' if len(words) > 30 else '.'}"


def check_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of the choices."""
    known = list(choices)
    if value not in known:
        raise InputError(f"Unknown {name} {value!r}. {suggest(value, known)}")


def check_whole_number(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return a value that is a whole number in range, and refuse any other."""
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or value < low or (high is not None and value > high):
        span = f"of at least {low}" if high is None else f"from {low} to {high:,}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import of an optional library into the command that installs it."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{purpose} needs {error.name or 'a library'}, which comes with the {extra!r} extra. "
            f'Install it with: pip install "repair-gym[{extra}]" '
            f'(in a clone: pip install ".[{extra}]")'
        ) from error


def check_signature(name: str, function: Any, *arguments: str) -> None:
    """Refuse what cannot be called with arguments of these names."""
    call = f"{name}({', '.join(arguments)})"
    if not callable(function):
        raise InputError(f"{name} must be a function {call}, not {type(function).__name__}.")
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError as error:
        raise InputError(f"{name} cannot be called as {call}: {error}.") from None
    except ValueError:
        pass  # Some built-in functions have no signature.
