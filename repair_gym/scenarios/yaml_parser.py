"""YAML into plain values, built from the parser's events so that limits hold all the way."""

import re
from collections.abc import Mapping
from typing import Any

import yaml

from ..model.errors import Keys, Mistake
from ..model.limits import MAX_TEXT
from ..model.parsing.value_parsers import show
from .input_limits import MAX_COLLECTIONS, MAX_DEPTH, MAX_KEYS, MAX_VALUES

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "null", "seq", "map")
}
_NULLS = {"", "~", "null", "Null", "NULL"}
_WHOLE = re.compile(r"[+-]?(0|[1-9](_?[0-9]){0,30})")
_REAL = re.compile(r"[+-]?((0|[1-9][0-9]*)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_LOCATED_DEPTH = 3


class YamlDocument:
    """One parsed document. It raises `yaml.YAMLError` for bad syntax and past a limit.

    Unlike in YAML 1.1, `no`, `007` and `12:30` stay text, and `1e-3` is a number. With `as_text`
    every value but null stays text, so that the field that takes it decides what it is.
    `longest` holds the limits of the lists at the top level.
    """

    def __init__(self, text: str, as_text: bool, longest: Mapping[str, int]) -> None:
        self.lines: dict[Keys, int] = {}
        self.mistakes: list[Mistake] = []
        self.content: Any = None
        self._as_text = as_text
        self._longest = longest
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._collections = 0
        # Text from a web page has no-break spaces, which YAML does not take for spaces.
        self._events = yaml.parse(text.replace("\xa0", " "), _LOADER)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                content = self._node(event, ())
                if content is not None and self.content is not None:
                    raise _error(event, "a second document begins here. Keep one in a file")
                self.content = self.content if content is None else content

    def _node(self, event: Any, keys: Keys) -> Any:
        before = self._values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error(event, "this alias has no finished anchor above it. Quote a leading *")
            value, size = self._anchors[str(event.anchor)]
            self._count(event, size)
            return value
        if event.tag not in _TAGS:
            raise _error(event, f"the tag {show(event.tag)} is not allowed. Remove it")
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event)
        else:
            self._collections += 1
            if len(keys) >= MAX_DEPTH:
                raise _error(event, f"the nesting is deeper than the limit of {MAX_DEPTH} levels")
            if self._collections > MAX_COLLECTIONS:
                raise _error(event, f"the limit is {MAX_COLLECTIONS:,} lists and mappings")
            is_list = isinstance(event, yaml.SequenceStartEvent)
            value = self._list(keys) if is_list else self._mapping(keys)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MAX_VALUES:
            limit = f"the limit of {MAX_VALUES:,} values"
            raise _error(event, f"with its aliases expanded, the file is past {limit}")

    def _scalar(self, event: yaml.ScalarEvent) -> Any:
        text = event.value
        if event.style or event.tag == "tag:yaml.org,2002:str":
            return text
        if text in _NULLS:
            return None
        if self._as_text:
            return text
        if text.lower() in ("true", "false"):
            return text.lower() == "true"
        if _WHOLE.fullmatch(text):
            return int(text)
        return float(text) if _REAL.fullmatch(text) else text

    def _list(self, keys: Keys) -> list[Any]:
        items: list[Any] = []
        most = self._longest.get(str(keys[0]), MAX_VALUES) if len(keys) == 1 else MAX_VALUES
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if len(items) == most:
                raise _error(event, f"there are more than the limit of {most:,} {keys[0]}")
            items.append(self._node(event, self._locate(event, (*keys, len(items)))))
        return items

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if len(key := self._key(event)) > MAX_TEXT:
                raise _error(event, f"a key is longer than the limit of {MAX_TEXT:,} characters")
            value = self._node(next(self._events), self._locate(event, (*keys, key)))
            if key == "<<" and not getattr(event, "style", None):
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise _error(event, "only mappings can be merged with <<")
                    for name, item in source.items():
                        merged.setdefault(name, item)
            elif key in own:
                self.mistakes.append(duplicate_key(keys, key))
            else:
                own[key] = value
            if len(own) + len(merged) > MAX_KEYS or len(self.mistakes) > MAX_KEYS:
                raise _error(event, f"the limit is {MAX_KEYS:,} keys in a mapping, or duplicates")
        return merged | own

    def _key(self, event: Any) -> str:
        if isinstance(event, yaml.ScalarEvent):
            if event.anchor:
                self._anchors[event.anchor] = event.value, 1
            return event.value
        if isinstance(event, yaml.AliasEvent) and isinstance(key := self._node(event, ()), str):
            return key
        raise _error(event, "a key must be a name, not a list or a mapping")

    def _locate(self, event: Any, keys: Keys) -> Keys:
        if len(keys) <= _LOCATED_DEPTH and len(self.lines) < MAX_COLLECTIONS:
            self.lines[keys] = event.start_mark.line + 1
        return keys


def duplicate_key(keys: Keys, key: str) -> Mistake:
    """Return the mistake of a key that a mapping has twice."""
    return Mistake((*keys, key), f"Duplicate key {show(key)}. Keep one.")


def _error(event: Any, problem: str) -> yaml.YAMLError:
    return yaml.MarkedYAMLError(context="refused", problem=problem, problem_mark=event.start_mark)
