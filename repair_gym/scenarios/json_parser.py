"""JSON into plain values, within limits, and with no duplicate key lost in silence."""

import json
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..model.errors import Keys, Mistake
from ..model.limits import MAX_MISTAKES
from .input_limits import MAX_COLLECTIONS, MAX_DEPTH, MAX_JSON_VALUES, MAX_KEYS
from .yaml_parser import duplicate_key

_TOO_DEEP = f"The nesting is deeper than the limit of {MAX_DEPTH} levels."


class _WithDuplicates(dict[str, Any]):
    duplicates: list[str]


def parse_json(text: str, as_text: bool) -> tuple[Any, list[Mistake]]:
    """Return the content and its duplicate keys. With `as_text`, numbers stay as they are written.

    It raises `json.JSONDecodeError` for bad syntax, and `ValueError` past a limit.
    """
    # Counting marks costs nothing, and the parser cannot be stopped halfway.
    if text.count("{") + text.count("[") > MAX_COLLECTIONS:
        raise ValueError(
            f"Is too large or too deep: the limit is {MAX_COLLECTIONS:,} lists and mappings."
        )
    if text.count(",") > MAX_JSON_VALUES:
        raise ValueError(f"Has more than the limit of {MAX_JSON_VALUES:,} values.")
    number = str if as_text else None
    try:
        content = json.loads(
            text,
            object_pairs_hook=_mapping,
            parse_int=number,
            parse_float=number,
            parse_constant=number,
            strict=False,
        )
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    return content, list(islice(_duplicates(content, ()), MAX_MISTAKES))


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > MAX_KEYS:
        raise ValueError(f"A mapping has more than the limit of {MAX_KEYS:,} keys.")
    if len(mapping := dict(pairs)) == len(pairs):
        return mapping
    marked = _WithDuplicates()
    marked.duplicates = []
    for key, value in pairs:
        if key in marked:
            marked.duplicates.append(key)
        marked.setdefault(key, value)
    return marked


def _duplicates(value: Any, keys: Keys) -> Iterator[Mistake]:
    if not isinstance(value, dict | list):
        return
    if len(keys) >= MAX_DEPTH:
        raise ValueError(_TOO_DEEP)
    if isinstance(value, _WithDuplicates):
        yield from (duplicate_key(keys, key) for key in value.duplicates)
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(item, (dict, list)):
            yield from _duplicates(item, (*keys, key))
