"""What identifies an agent in a results folder, so that a changed one never gets old scores.

The aliases are the fingerprints that earlier versions stored. A folder's next run replaces them.
"""

import hashlib
import inspect
import re
import sys
from pathlib import Path

import cloudpickle

from ..agent import Agent
from ..registry import AGENTS, revision_of
from ..runs import Identity
from .digest import digest


def identity_by_name(agent: Agent, name: object, label: str) -> Identity:
    """Identify an agent that each episode builds anew. A built-in one needs only its name."""
    hidden_name = None if name == label else name
    if re.split("[:,]", str(name))[0] in AGENTS:
        return Identity(_joined(hidden_name), revision_of(name))
    # The file counts too, since workers import it as it is now.
    by_file = _joined(hidden_name, None if _is_built_in(agent) else _file_hash(agent))
    return Identity(_joined(by_file, digest(agent)), aliases=(by_file, *_earlier(by_file, agent)))


def identity_by_state(agent: Agent, source: object) -> Identity:
    """Identify an agent by its code and by what it holds at the start of an episode."""
    revision = revision_of(source)
    if (weights := getattr(agent, "weights_fingerprint", None)) is not None:
        code = None if _is_built_in(agent) else digest(type(agent))
        aliases = str(weights), *_earlier(weights, type(agent))
        return Identity(_joined(weights, code), revision, aliases)
    agent.reset(seed=0)
    return Identity(digest(agent), revision, (_pickle_hash(agent), *_earlier(None, agent)))


def _earlier(first: object, value: object) -> list[str | None]:
    """Return the fingerprint that version 0.2 gave, where it differs from today's."""
    if sys.version_info >= (3, 13):
        return [_joined(first, digest(value, with_lines=True))]
    return []


def _is_built_in(agent: Agent) -> bool:
    return type(agent).__module__.startswith("repair_gym.")


def _joined(*parts: object) -> str | None:
    """Return a fingerprint of the parts that are given, or None if none is."""
    text = " ".join(str(part) for part in parts if part is not None)
    return text if text else None


def _file_hash(agent: Agent) -> str | None:
    file = getattr(inspect.getmodule(type(agent)), "__file__", None)
    return _hash(Path(file).read_bytes()) if file and Path(file).is_file() else None


def _pickle_hash(agent: Agent) -> str:
    try:
        code = inspect.getsource(type(agent))
    except (OSError, TypeError):
        code = type(agent).__qualname__
    return _hash(code.encode() + bytes(cloudpickle.dumps(getattr(agent, "__dict__", None))))


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
