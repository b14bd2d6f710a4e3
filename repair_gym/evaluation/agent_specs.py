"""The agents of an evaluation: how a worker builds each, and what identifies it in a folder."""

import inspect
import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import cloudpickle

from ..agent import Agent
from ..errors import InputError
from ..registry import agent_factory, checked_agent
from ..runs import Identity
from .agent_set import Agents, AgentSource, agent_set_of
from .identity import identity_by_name, identity_by_state


class AgentSpec(NamedTuple):
    """An agent that has been checked: a way to build it, and a way to identify it."""

    build: Callable[[], Agent]
    identify: Callable[[], Identity]  # Only a run with a folder needs it.


def agent_specs_of(agents: Agents, *, must_pickle: bool) -> dict[str, AgentSpec]:
    """Check every agent before any episode is played, and return them by label."""
    players = agent_set_of(agents).players
    return {label: _spec_of(label, source, must_pickle) for label, source in players.items()}


def identify_agents(specs: Mapping[str, AgentSpec]) -> dict[str, Identity]:
    """Return what each label stands for in a folder."""
    return {label: spec.identify() for label, spec in specs.items()}


def _spec_of(label: str, source: AgentSource, must_pickle: bool) -> AgentSpec:
    if isinstance(source, str | os.PathLike):
        build = agent_factory(source)
        agent = build()
        if not hasattr(agent, "weights_fingerprint"):
            # A new agent for each episode, so that nothing depends on which worker played what.
            return AgentSpec(build, partial(identity_by_name, agent, source, label))
    elif inspect.isclass(source):
        raise InputError(f"Give an agent, such as {source.__name__}(), and not its class.")
    else:
        agent = checked_agent(source, label)
    if must_pickle:
        _check_pickles(label, agent)
    # A trained agent travels whole, since a worker may not see its folder.
    return AgentSpec(partial(_same, agent), partial(identity_by_state, agent, source))


def _same(agent: Agent) -> Agent:
    return agent


def _check_pickles(label: str, agent: Agent) -> None:
    if hasattr(agent, "weights_fingerprint"):
        return
    agent.reset(seed=0)
    try:
        cloudpickle.dumps(agent)
    except Exception as error:
        raise InputError(
            f"Agent {label!r} cannot be pickled ({error}), which parallel and saved runs need. "
            "Name it as module:Class instead."
        ) from error
