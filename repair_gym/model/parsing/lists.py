"""Lists in one cell: names, as in ``a, b``, and amounts, as in ``crane, tester: 2``."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BeforeValidator

from ..limits import MAX_LIST_TEXT
from .value_parsers import read_name, refuse_unreadable, show, tidy

_QUOTED = r'\s*+"((?:[^"]|"")++)"\s*+'
_NAME = re.compile(rf"{_QUOTED}(?=[,;]|$)|([^,;\n]+)")
_ITEM = re.compile(rf"(?:{_QUOTED}(?=[:,;]|$)|([^:,;\n]+))(?::([^,;\n]*))?")
_NOTHING = "none"


def name_list(most: int) -> BeforeValidator:
    """Return the validator of a list of names, or of a text with commas or semicolons between."""

    def read(value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = list(filter(tidy, map(_unquoted, _NAME.finditer(_whole(value)))))
        elif not isinstance(value, list | tuple):
            value = [value]
        if len(value) > most:
            raise ValueError(f"Has {len(value):,} names. The limit is {most:,}.")
        return tuple(dict.fromkeys(map(read_name, value)))

    return BeforeValidator(read)


def read_amounts(value: Any) -> Mapping[Any, Any]:
    """Return amounts by name from a mapping, a list or a text. A name alone counts once."""
    refuse_unreadable(value)
    if isinstance(value, Mapping):
        return {name: 1 if amount is None else amount for name, amount in value.items()}
    if isinstance(value, str):
        text = _whole(value).strip()
        items = _ITEM.finditer("" if text.lower() == _NOTHING else text)
        pairs = [(_unquoted(item), item[3] and item[3].strip()) for item in items if tidy(item[0])]
    elif isinstance(value, list | tuple):
        pairs = [(read_name(name), None) for name in value]
    else:
        raise ValueError(f"Must be equipment such as 'crane, tester: 2', not {show(value)}.")
    if len(dict(pairs)) < len(pairs):
        raise ValueError("Names one kind twice. Name it once, with its number, as in 'crane: 2'.")
    return read_amounts(dict(pairs))


def format_names(names: Iterable[str]) -> str:
    """Return names as `name_list` reads them."""
    return ", ".join(_quoted(name, ',;"') for name in names)


def format_amounts(amounts: Mapping[str, int]) -> str:
    """Return amounts as `read_amounts` reads them."""
    if not amounts:
        return _NOTHING
    items = []
    for name, amount in amounts.items():
        quoted = _quoted(name, ':,;"')
        items.append(quoted if amount == 1 else f"{quoted}: {amount}")
    return ", ".join(items)


def _whole(text: str) -> str:
    if len(text) > MAX_LIST_TEXT:
        limit = f"the limit of {MAX_LIST_TEXT:,} characters"
        raise ValueError(f"Is past {limit}. Shorten it, or write it as a list in YAML or JSON.")
    return text


def _unquoted(match: re.Match[str]) -> str:
    return (match[1] or match[2]).replace('""', '"')


def _quoted(name: str, marks: str) -> str:
    """Quote a name that would be taken for several, or for an empty cell."""
    is_plain = not re.search(f"[{marks}]|^([-–—]|{_NOTHING})$", name, re.IGNORECASE)
    return name if is_plain else '"{}"'.format(name.replace('"', '""'))
