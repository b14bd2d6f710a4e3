"""Mistakes in a user's input: from pydantic's errors to one message that lists them all."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from ..errors import InputError, suggest
from ..terminal import printable
from .limits import MAX_MISTAKES
from .parsing.value_parsers import Unreadable, show

Keys = tuple[str | int, ...]  # The path to a value, such as ("waves", 3, "end").
Findings = list[tuple[str, str]]  # Locations in files, each with what is wrong there.
_MOST_LOCATIONS = 3  # Named in one warning.
MISSING = "Is missing. Fill it in."
_NEEDS_NOW = {
    "days": "Days of the week need dates. Give the scenario a `now`.",
    "since": "A wave that repeats needs dates. Give the scenario a `now`.",
    "until": "A wave that repeats needs dates. Give the scenario a `now`.",
}
# The keys that a dated scenario's calendar reads before a row is validated.
_CALENDAR_KEYS = {"Shift": ["days"], "Wave": ["days", "since", "until"]}
_GATHERED = ContextVar[Findings | None]("gathered", default=None)
_SHAPES = {
    **dict.fromkeys(("tuple_type", "list_type"), "a list"),
    **dict.fromkeys(("dict_type", "model_type"), "a mapping of keys to values"),
}


class InputWarning(UserWarning):
    """A file was read, but some of it was ignored, left out or had to be guessed.

    Examples
    --------
    >>> import warnings
    >>> import repair_gym
    >>> from repair_gym.scenarios import InputWarning
    >>> with warnings.catch_warnings(action="error", category=InputWarning):
    ...     repair_gym.load_scenario("flight-line", now="2027-03-01 10:00")
    Traceback (most recent call last):
    repair_gym.model.errors.InputWarning: ... 1 wave took off before now, ...
    """


class Mistake(NamedTuple):
    """What is wrong, and the keys and list positions that lead to it."""

    keys: Keys
    message: str


def warn(location: object, message: str) -> None:
    """Tell the user of something in a file that is no mistake but may be a surprise."""
    if (gathered := _GATHERED.get()) is None:
        warnings.warn(printable(f"{location}: {message}"), InputWarning, stacklevel=2)
    else:
        gathered.append((str(location), message))


@contextmanager
def gathered_warnings() -> Iterator[Findings]:
    """Hold warnings in a list, and at the end give one for all the locations of each message."""
    gathered = Findings()
    token = _GATHERED.set(gathered)
    try:
        yield gathered
    finally:
        _GATHERED.reset(token)
        is_outermost = _GATHERED.get() is None  # If not, they are passed on to the outer list.
        to_give = merge_by_message(gathered) if is_outermost else gathered
        for location, message in to_give:
            warn(location, message)


def merge_by_message(findings: Findings) -> Findings:
    """Return each message once, with its first few locations."""
    locations: dict[str, dict[str, None]] = {}
    for location, message in findings:
        locations.setdefault(message, {})[location] = None
    merged = Findings()
    for message, found in locations.items():
        listed = "; ".join(islice(found, _MOST_LOCATIONS))
        if len(found) > _MOST_LOCATIONS:
            listed += f" and {len(found) - _MOST_LOCATIONS:,} more"
        merged.append((listed, message))
    return merged


def refusal(source: object, findings: Findings) -> InputError:
    """Return the error that lists locations and what is wrong at each."""
    lines = list(dict.fromkeys(": ".join(filter(None, finding)) for finding in findings))
    if len(lines) == 1:
        return InputError(printable(lines[0]))
    title = f"{source} has {len(lines)} mistakes:"
    if len(lines) >= MAX_MISTAKES:
        title = f"{source} has at least {len(lines):,} mistakes. The first {MAX_MISTAKES} are:"
    return InputError("\n  ".join(map(printable, [title, *lines[:MAX_MISTAKES]])))


def newer_format(version: object) -> str:
    """Return what to say of a format that this version does not know."""
    return (
        f"This repair-gym cannot read format {show(version)}. If it is newer, upgrade repair-gym."
    )


def as_validation_error(model: type[BaseModel], mistakes: Iterable[Mistake]) -> ValidationError:
    """Return the error that a validator raises to report several mistakes."""
    details: list[InitErrorDetails] = [
        {
            "type": PydanticCustomError("mistake", "{message}", {"message": printable(message)}),
            "loc": keys,
            "input": None,
        }
        for keys, message in mistakes
    ]
    return ValidationError.from_exception_data(model.__name__, details, hide_input=True)


def mistakes_in(error: ValidationError, model: type[BaseModel]) -> Iterator[Mistake]:
    """Yield the mistakes that a model found, each with its remedy."""
    details = error.errors(include_url=False)
    for detail in details:
        if detail["loc"] == ("format",) and detail["type"] == "literal_error":
            # Whatever else looks wrong may be right in that format.
            yield Mistake(("format",), newer_format(detail["input"]))
            return
    unknown = (detail for detail in details if detail["type"] == "extra_forbidden")
    hints = {d["loc"]: _hint(model, d) for d in islice(unknown, MAX_MISTAKES)}
    # A key that is missing because it was misspelt is reported once, as the unknown key.
    hinted = {(keys[:-1], hint) for keys, hint in hints.items()}
    calendar_keys = _CALENDAR_KEYS.get(model.__name__, [])
    for detail in details:
        keys = detail["loc"]
        if detail["type"] == "extra_forbidden" and keys[-1] in calendar_keys:
            given = detail["input"]
            needs_now = _NEEDS_NOW[str(keys[-1])]
            yield Mistake(keys, given.reason if isinstance(given, Unreadable) else needs_now)
        elif detail["type"] == "extra_forbidden":
            yield Mistake(keys, f"Unknown key {show(keys[-1])}. {hints.get(keys, 'Remove it.')}")
        elif detail["type"] != "missing":
            yield Mistake(tuple(key for key in keys if key != "[key]"), _reword(detail))
        elif (keys[:-1], suggest(keys[-1], [str(keys[-1])])) not in hinted:
            yield Mistake(keys, MISSING)


def _reword(detail: ErrorDetails) -> str:
    kind = detail["type"]
    given = show(detail["input"])
    if kind == "mistake":
        return detail["msg"]
    if kind == "value_error":
        return str(detail["ctx"]["error"])
    if kind in _SHAPES:
        return f"Must be {_SHAPES[kind]}, not {given}."
    if kind == "string_type":
        return f"Must be text, not {given}. Put it in quotes."
    return f"{detail['msg'].replace('Input should', 'Must')}, not {given}."


def _hint(model: type[BaseModel], detail: ErrorDetails) -> str:
    """Return the remedy for an unknown key, which is usually the nearest key that its row has."""
    *parents, key = detail["loc"]
    if str(key).isdigit() and detail["input"] is None:
        return "Inside braces a comma ends a value: write numbers with a point, as in 0.5."
    models = [model]
    for parent in parents:
        fields = [m.model_fields[str(parent)] for m in models if parent in m.model_fields]
        models = [inner for field in fields for inner in _models_in(field.annotation)] or models
    known = [field.alias or name for m in models for name, field in m.model_fields.items()]
    return suggest(str(key)[:100], known + _CALENDAR_KEYS.get(models[0].__name__, []))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
