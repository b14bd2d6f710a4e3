"""Changing values in the text of a YAML or JSON file. Its comments and its layout stay."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from ...model.parsing.normalise import AIRCRAFT_NAMES
from .changes import TOP, Changes, is_first_format

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class _Node:
    """A value and its span in the text. A mapping's children are its keys and values in turn."""

    event: Any
    start: int
    end: int
    children: list["_Node"] = field(default_factory=list)

    @property
    def entries(self) -> dict[str, tuple["_Node", "_Node"]]:
        if not isinstance(self.event, yaml.MappingStartEvent):
            raise LookupError("An alias cannot be changed where it stands.")
        pairs = zip(self.children[::2], self.children[1::2], strict=True)
        return {getattr(key.event, "value", ""): (key, value) for key, value in pairs}


class _Edit(NamedTuple):
    start: int
    end: int
    text: str


def edited_text(text: str, changes: Changes, *, is_json: bool) -> str:
    """Return a document with the changes made. It raises `LookupError` if a row is not found."""
    # What the parser would refuse is replaced by something of the same length.
    plain = re.sub(r"\\.", "__", text) if is_json else text
    events = yaml.parse(plain.replace("\xa0", " ").replace("\t", " "), _LOADER)
    top = _node(next(event for event in events if isinstance(event, yaml.NodeEvent)), events)
    editor = _Editor(text, is_json)
    tables = top.entries
    edits: list[_Edit] = []
    for table, rows in changes.items():
        if table == TOP:
            stated = getattr(tables["format"][1].event, "value", 0) if "format" in tables else 0
            if is_first_format(stated):
                edits += editor.edits(top, rows[0])
        elif table == "checks" and table in tables and tables[table][1].children:
            edits += editor.edits(tables[table][1], rows[0])
        elif table == "checks":
            edits += editor.edits(top, {table: {k: v for k, v in rows[0].items() if v is not None}})
        else:
            listed = tables[next(name for name in (table, *AIRCRAFT_NAMES) if name in tables)][1]
            for index, values in rows.items():
                edits += editor.edits(listed.children[index], values)
    pieces = []
    done = 0  # The text before this position has been copied or replaced.
    for start, end, new in sorted(edits, key=lambda edit: edit[:2]):
        pieces += [text[done:start], new]
        done = end
    return "".join([*pieces, text[done:]])


def _node(event: Any, events: Iterator[Any]) -> _Node:
    node = _Node(event, event.start_mark.index, event.end_mark.index)
    if isinstance(event, yaml.CollectionStartEvent):
        for inner in events:
            if type(inner) in (yaml.MappingEndEvent, yaml.SequenceEndEvent):
                break
            node.children.append(_node(inner, events))
        # A block ends only where the next thing starts, which is after any comments.
        node.end = inner.end_mark.index if event.flow_style else node.children[-1].end
    return node


@dataclass
class _Editor:
    text: str
    is_json: bool

    def edits(self, mapping: _Node, values: dict[str, Any]) -> Iterator[_Edit]:
        """Yield what gives a mapping these values."""
        entries = mapping.entries
        for key, value in values.items():
            if key not in entries:
                if value is not None or "<<" in entries:  # Then null hides a merged value.
                    yield self._added(mapping, f"{self._written(key)}: {self._written(value)}")
            elif value is None and "<<" not in entries and key != next(iter(entries)):
                yield self._removed(mapping, *entries[key])
            else:
                old = entries[key][1]
                text = self._written(value)
                if old.start == old.end:  # An empty value has no space after its colon.
                    text = f" {text}"
                yield _Edit(old.start, old.end, text)

    def _added(self, mapping: _Node, entry: str) -> _Edit:
        first = mapping.children[0]
        end = mapping.children[-1].end
        indent = " " * first.event.start_mark.column
        if mapping.event.flow_style:
            has_lines = "\n" in self.text[mapping.start : first.start]
            return _Edit(end, end, f",\n{indent}{entry}" if has_lines else f", {entry}")
        end = self._line_end(end - 1)
        return _Edit(end, end, f"\n{indent}{entry}")

    def _removed(self, mapping: _Node, key: _Node, value: _Node) -> _Edit:
        if mapping.event.flow_style:
            return _Edit(len(self.text[: key.start].rstrip().removesuffix(",")), value.end, "")
        end = self._line_end(value.end)
        if comment := self.text[value.end : end].lstrip():
            return _Edit(key.start, end, comment)
        return _Edit(self.text.rfind("\n", 0, key.start), end, "")

    def _line_end(self, position: int) -> int:
        return end if (end := self.text.find("\n", position)) >= 0 else len(self.text)

    def _written(self, value: Any) -> str:
        """Return a value as JSON. In YAML, the keys and the durations need no quotes."""
        text = json.dumps(value)
        return text if self.is_json else re.sub(r'"([\w. ]+)"', r"\1", text)
