"""A JSON or YAML file into a pydantic model, with every mistake in one message."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from ..errors import InputError
from ..model.errors import Keys, Mistake, mistakes_in, refusal
from ..model.parsing.value_parsers import show
from .decoding import read_text
from .json_parser import parse_json
from .yaml_parser import YamlDocument

Model = TypeVar("Model", bound=BaseModel)
_LONGEST_LOCATED_JSON = 2_000_000


def read_document(
    path: str | Path,
    model: type[Model],
    *,
    defaults: Mapping[str, Any] | None = None,
    as_text: bool = False,
    longest: Mapping[str, int] | None = None,
    context: Mapping[str, Any] | None = None,
) -> Model:
    """Read a user's JSON or YAML file into a model, or raise one `InputError` for all mistakes.

    Parameters
    ----------
    path
        A ``.json`` file is read as JSON, any other as YAML.
    model
        It should forbid extra keys, so that a misspelt one is reported.
    defaults
        Values for top-level keys that the file leaves out.
    as_text
        Hand every number to the model as it was written, so that a name such as 1.10 survives.
    longest
        Limits on top-level lists, at which the slow YAML parser stops early.
    context
        What the model's validators are told.
    """
    path = Path(path)
    text = read_text(path)
    content, mistakes, lines = _parse(path, text, as_text, longest or {})
    if not isinstance(content, dict):
        found = "Is empty" if content is None else f"Holds only {show(content)}"
        raise InputError(f"{path}: {found}. It needs keys: {', '.join(model.model_fields)}.")
    content |= {key: value for key, value in (defaults or {}).items() if content.get(key) is None}
    try:
        result = model.model_validate(content, context=context)
        if not mistakes:
            return result
    except ValidationError as error:
        mistakes += mistakes_in(error, model)
    lines = lines or _json_lines(text)
    mistakes.sort(key=lambda mistake: _line(lines, mistake.keys))
    raise refusal(path, [(_location(path, lines, keys), message) for keys, message in mistakes])


def validate_options(model: type[Model], values: Mapping[str, Any]) -> Model:
    """Return a model from a file's valid values with options in place of some, or refuse one."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = error.errors()[0]
        if not first["loc"]:  # The settings do not go together.
            raise InputError(f"{first['msg'].removeprefix('Value error, ')}.") from None
        raise InputError(f"{first['loc'][0]}: {first['msg']}, not {first['input']!r}.") from None


def _parse(
    path: Path, text: str, as_text: bool, longest: Mapping[str, int]
) -> tuple[Any, list[Mistake], dict[Keys, int]]:
    try:
        if path.suffix.lower() == ".json" and text.strip():
            return *parse_json(text, as_text), {}
        document = YamlDocument(text, as_text, longest)
        return document.content, document.mistakes, document.lines
    except json.JSONDecodeError as error:
        problem = f"Is not valid JSON: {error.msg.removesuffix(' at')}."
        raise _syntax_error(path, text, error.pos, problem, _json_hint(text, error.pos)) from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    except yaml.MarkedYAMLError as error:
        assert error.problem_mark is not None
        cause = str(error.problem)
        at = error.problem_mark
        if error.context == "refused":
            raise InputError(
                f"{path}, line {at.line + 1}: {cause[0].upper()}{cause[1:]}."
            ) from None
        hint = "Check the brackets and the indentation, and quote names that hold : # or a comma."
        if "\t" in text[max(at.index - at.column, 0) : at.index + 1]:
            hint = "Indent with spaces, not tabs."
        raise _syntax_error(path, text, at.index, f"Is not valid YAML: {cause}.", hint) from None
    except yaml.reader.ReaderError as error:
        at_character = max(text.find(chr(max(error.character, 0))), 0)
        problem = "Holds a control character."
        raise _syntax_error(path, text, at_character, problem, "Remove it.") from None


def _syntax_error(path: Path, text: str, position: int, problem: str, hint: str) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    near = text[position - min(column - 1, 20) : position + 25].partition("\n")[0].strip()
    if near.startswith("```"):
        hint = "Remove the lines of the Markdown code fence."
    location = f"{path}, line {line}, column {column}" + (f", near {near!r}" if near else "")
    return refusal(path, [(location, f"{problem} {hint}")])


def _json_hint(text: str, position: int) -> str:
    before = text[:position].rstrip()[-2:]
    after = text[position : position + 200]
    if after.startswith(("/", "#")):
        return "JSON has no comments: remove it, or use YAML."
    if re.match(r".?,\s*[]}]", before[-1:] + after):
        return "Remove the comma after the last item."
    if before[:1].isdigit() and before.endswith(",") and after[:1].isdigit():
        return "Write numbers with a decimal point, not a comma."
    return "Check the commas, brackets and double quotes."


def _json_lines(text: str) -> dict[Keys, int]:
    """Find the lines with the YAML parser, which reads nearly all JSON and, unlike json, counts."""
    if len(text) <= _LONGEST_LOCATED_JSON:
        with suppress(yaml.YAMLError):
            return YamlDocument(text.replace("\t", " "), True, {}).lines
    return {}


def _line(lines: Mapping[Keys, int], keys: Keys) -> int:
    """Return the line of a value, or else of the nearest thing that holds it, or else 0."""
    for length in range(len(keys), 0, -1):
        if keys[:length] in lines:
            return lines[keys[:length]]
    return 0


def _location(path: Path, lines: Mapping[Keys, int], keys: Keys) -> str:
    parts = [str(path)]
    if line := _line(lines, keys):
        parts.append(f"line {line}")
    parts += [f"item {key + 1}" if isinstance(key, int) else key[:60] for key in keys]
    return ", ".join(parts)
