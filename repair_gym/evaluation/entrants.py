"""The agents of an evaluation: each one's label, how a worker builds it, and its fingerprint."""

import hashlib
import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

import cloudpickle

from ..agent import Agent
from ..errors import InputError
from ..registry import agent_factory, checked_agent, revision_of

AgentSource: TypeAlias = str | os.PathLike[str] | Agent
Agents: TypeAlias = AgentSource | Sequence[AgentSource] | Mapping[str, AgentSource]


class Entrant(NamedTuple):
    """`fingerprint` is None for a built-in agent that its name and the versions describe."""

    build: Callable[[], Agent]
    fingerprint: str | None
    revision: int


def enter(agents: Agents, *, must_pickle: bool) -> dict[str, Entrant]:
    """Check every agent before any episode is played, and return them by label."""
    if not isinstance(agents, Mapping):
        listed = (
            agents if isinstance(agents, Sequence) and not isinstance(agents, str) else [agents]
        )
        labels = [_label(agent) for agent in listed]
        if twice := next((label for label in labels if labels.count(label) > 1), None):
            raise InputError(
                f"The agent {twice!r} is given twice. Give it once; or, from Python, give a dict "
                "with a label for each agent."
            )
        agents = dict(zip(labels, listed, strict=True))
    if not agents:
        raise InputError("Give at least one agent.")
    return {str(label): _enter(str(label), agent, must_pickle) for label, agent in agents.items()}


def _label(agent: AgentSource) -> str:
    return str(agent) if isinstance(agent, str | os.PathLike) else type(agent).__name__


def _enter(label: str, source: AgentSource, must_pickle: bool) -> Entrant:
    if isinstance(source, str | os.PathLike):
        build = agent_factory(source)
        agent = build()
        if not hasattr(agent, "weights_fingerprint"):
            # A new agent for each episode, so that nothing depends on which worker played what.
            return Entrant(
                build,
                _code_fingerprint(agent, None if source == label else source),
                revision_of(source),
            )
    elif inspect.isclass(source):
        raise InputError(f"Give an agent, such as {source.__name__}(), and not its class.")
    else:
        agent = checked_agent(source, label)
    # A trained agent travels whole, since a worker may not see its folder.
    return Entrant(
        partial(_same, agent),
        _state_fingerprint(label, agent) if must_pickle else None,
        revision_of(source),
    )


def _same(agent: Agent) -> Agent:
    return agent


def _code_fingerprint(agent: Agent, name: object) -> str | None:
    """Return a hash of the file of a user's class, and the name if the label hides it."""
    file = getattr(inspect.getmodule(type(agent)), "__file__", None)
    is_users = file is not None and not type(agent).__module__.startswith("repair_gym.")
    code = _hash(Path(file).read_bytes()) if file and is_users and Path(file).is_file() else None
    return " ".join(str(part) for part in (name, code) if part) or None


def _state_fingerprint(label: str, agent: Agent) -> str:
    if hasattr(agent, "weights_fingerprint"):
        return str(agent.weights_fingerprint)
    agent.reset(seed=0)
    try:
        cloudpickle.dumps(agent)
    except Exception as error:
        raise InputError(
            f"Agent {label!r} cannot be pickled ({error}), which parallel and saved runs need. "
            "Name it as module:Class instead."
        ) from error
    return _hash(_stable_bytes(agent))


def _stable_bytes(agent: Agent) -> bytes:
    # Cloudpickle marks a class from a script with a new id in each process, so the class is
    # hashed by its source, and only the state by its pickle.
    try:
        code = inspect.getsource(type(agent))
    except (OSError, TypeError):
        code = type(agent).__qualname__
    return code.encode() + bytes(cloudpickle.dumps(getattr(agent, "__dict__", None)))


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
