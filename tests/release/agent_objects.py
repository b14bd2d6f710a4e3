"""What a release makes of the agents in `stored_agents.py`: their identities, and their pickles.

Both name our classes by module, and their attributes by name, so moving code can break them.
"""

import json
import pickle
import sys
import zlib
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import repair_gym
from repair_gym.evaluation.identity import identity_by_state

IDENTITIES, PICKLES = Path("agent-objects.json"), Path("agent-objects.pickle.z")


def made_with():
    """An identity holds bytecode, and what the libraries pickle."""
    libraries = [version(name) for name in ("numpy", "pydantic", "gymnasium")]
    return [sys.implementation.cache_tag, *libraries]


def build():
    """Return the agents. The working directory must be a release's folder."""
    sys.path.insert(0, str(Path.cwd()))
    return import_module("stored_agents").agents()


def identities(agents):
    """Return the fingerprints under which a results folder would recognise each agent."""
    found = {name: identity_by_state(agent, agent) for name, agent in agents.items()}
    return {name: [identity[0], *identity.aliases] for name, identity in found.items()}


def coverage(agent):
    return repair_gym.evaluate("toy", agent, episodes=2, progress=False).episodes.coverage.tolist()


def load():
    sys.path.insert(0, str(Path.cwd()))
    return pickle.loads(zlib.decompress(PICKLES.read_bytes()))


def write():
    agents = build()
    stored = {name: each[0] for name, each in identities(agents).items()}
    # The first reads only shops of its own size, and the second would make the file large.
    kept = {name: agents[name] for name in agents if name not in ("training/plain", "rollout")}
    PICKLES.write_bytes(zlib.compress(pickle.dumps(kept)))
    played = {name: coverage(agent) for name, agent in kept.items()}
    content = {"made with": made_with(), "identities": stored, "coverage": played}
    IDENTITIES.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
