"""From the agents that `evaluate` is given to their labels, and to the groups that they form."""

import glob
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..agent import Agent
from ..errors import InputError

AgentSource: TypeAlias = str | os.PathLike[str] | Agent
Agents: TypeAlias = (
    AgentSource | Sequence[AgentSource] | Mapping[str, AgentSource | Sequence[AgentSource]]
)


class AgentSet(NamedTuple):
    """Who plays, and how they are shown."""

    players: dict[str, AgentSource]  # By label. Each member of a group plays by itself.
    rows: list[str]  # The labels of single agents and of groups.
    groups: dict[str, list[str]]  # The labels of each group's members.


def agent_set_of(agents: Agents) -> AgentSet:
    """Label every agent, and refuse a label that would stand for two things."""
    given = agents if isinstance(agents, Mapping) else by_label(agents)
    if not given:
        raise InputError("Give at least one agent.")
    rows: dict[str, Any] = {str(label): source for label, source in given.items()}
    groups = {label: _members(label, row) for label, row in rows.items() if _is_list(row)}
    players = {label: source for label, source in rows.items() if label not in groups}
    for members in groups.values():
        for label, source in members.items():
            other = players.setdefault(label, source)
            is_same_agent = other is source or (_is_name(other) and str(other) == label)
            if label in groups or not is_same_agent:
                raise InputError(
                    f"The label {label!r} stands for two things. Give one another label."
                )
    return AgentSet(players, list(rows), {label: list(group) for label, group in groups.items()})


def by_label(agents: Any) -> dict[str, Any]:
    """Label each of a list of agents by its name, or else by its class."""
    listed = agents if _is_list(agents) else [agents]
    if any(map(_is_list, listed)):
        raise InputError('A group needs a label. Give a dict, such as {"mine": [first, second]}.')
    labels = [str(agent) if _is_name(agent) else type(agent).__name__ for agent in listed]
    return _each_once(list(zip(labels, listed, strict=True)))


def _members(group: str, sources: Sequence[Any]) -> dict[str, AgentSource]:
    """Return a group's members by label.

    A member with a name keeps it, so episodes that it played alone count for the group too.
    """
    found = [member for source in sources for member in _matches(group, source)]
    if len(found) < 2:
        raise InputError(
            f"The group {group!r} needs at least two members, to tell how much they differ. It "
            f"has {len(found)}."
        )
    return _each_once(
        [(str(m) if _is_name(m) else f"{group}[{n}]", m) for n, m in enumerate(found)]
    )


def _matches(group: str, source: Any) -> list[Any]:
    """Return the folders that a name with ``*`` stands for, or else the source itself."""
    if not (isinstance(source, str) and "*" in source):
        return [source]
    if folders := sorted(filter(os.path.isdir, glob.glob(source))):  # noqa: PTH207
        return folders
    raise InputError(f"The group {group!r}: no folder matches {source}.")


def _each_once(labelled: list[tuple[str, AgentSource]]) -> dict[str, AgentSource]:
    labels = [label for label, _ in labelled]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(
            f"The agent {twice!r} is given twice. Give it once; or, from Python, give a dict "
            "with a label for each agent."
        )
    return dict(labelled)


def _is_name(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_list(source: object) -> bool:
    return (
        isinstance(source, Sequence) and not isinstance(source, str) and not hasattr(source, "act")
    )
