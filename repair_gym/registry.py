"""Agents by name. Their modules are named as strings, and loaded only when asked for."""

import inspect
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from .agent import Agent
from .errors import InputError, suggest


class BuiltInAgent(NamedTuple):
    """A built-in agent."""

    description: str
    home: str  # Its class or factory within this package, as module:attribute.
    is_method: bool = False  # A static method, which a rescheduling policy applies.
    revision: int = 0  # Raise it when the agent's actions change: saved runs then keep both apart.


def _method(description: str, revision: int = 0) -> BuiltInAgent:
    return BuiltInAgent(
        description, "baselines.rescheduling:Rescheduler", is_method=True, revision=revision
    )


AGENTS = {
    "ppo": BuiltInAgent(
        "A graph network trained from the reward", "agents.network.loading:ppo", revision=2
    ),
    "ppo-dispatch": BuiltInAgent(
        "The same, on the dispatch environment", "agents.network.loading:ppo_dispatch"
    ),
    "imitation-ppo": BuiltInAgent(
        "A network that imitated, and then learned from the reward",
        "agents.network.loading:imitation_ppo",
    ),
    "imitation": BuiltInAgent(
        "A network that imitates learned-search", "agents.network.loading:imitation"
    ),
    "ppo-v1": BuiltInAgent(
        "imitation, which was ppo in version 0.2", "agents.network.loading:imitation"
    ),
    "ppo-v0": BuiltInAgent("The policy of version 0.1", "agents.network.loading:ppo_v0"),
    "train-defaults": BuiltInAgent(
        "What train gives by default, with seed=0 to 4", "agents.network.loading:train_defaults"
    ),
    "rollout": BuiltInAgent(
        "Tries several plans on sampled futures", "agents.rollout:Rollout", revision=2
    ),
    "learned-search": BuiltInAgent(
        "The search, on learned job values", "agents.learned_search.agent:LearnedSearch"
    ),
    "search": BuiltInAgent("A search over the order of the jobs", "baselines.search.agent:Search"),
    "index": BuiltInAgent("A tuned linear priority rule", "baselines.heuristics.index:Index"),
    "lbbd": _method("The paper's decomposition made strong: the reference", revision=2),
    "mip": _method("The paper's mixed integer program"),
    "cp": _method("The paper's constraint program, made strong", revision=1),
    "cp-plain": _method("The paper's constraint program"),
    "benders-mip": _method("Benders, MIP master"),
    "benders-mip-t": _method("Benders, MIP master, tighter relaxation"),
    "benders-cp": _method("Benders, CP master"),
    "benders-cp-t": _method("Benders, CP master, tighter relaxation"),
    "mip-hybrid": _method("mip, bounded by the dispatch rule"),
    "benders-mip-t-hybrid": _method("benders-mip-t, bounded by the dispatch rule"),
    "dispatch": _method("The paper's dispatch rule", revision=1),
    "dispatch-duration": _method("The rule, ranking by duration", revision=1),
    "dispatch-area": _method("The rule, ranking by duration × crew", revision=1),
    "dispatch-two-stage": _method("The rule in two stages", revision=1),
    "random": BuiltInAgent(
        "Repairs in a random order", "baselines.heuristics.priority_rules:Random"
    ),
    "fifo": BuiltInAgent("The oldest job first", "baselines.heuristics.priority_rules:Fifo"),
    "least-work": BuiltInAgent(
        "The job with the least work first", "baselines.heuristics.priority_rules:LeastWork"
    ),
    "lowest-failure-rate": BuiltInAgent(
        "The most reliable aircraft first", "baselines.heuristics.priority_rules:LowestFailureRate"
    ),
    "relaxed": BuiltInAgent(
        "A reference with unlimited crew", "baselines.heuristics.priority_rules:Relaxed"
    ),
    "optimal": BuiltInAgent("The exact optimum, for toy shops only", "baselines.optimum:Optimal"),
}
# A run's folder may have had one of these names before the agent did, and keeps it.
_NEWER_NAMES = (
    *("index", "learned-search", "ppo-v0", "search"),
    *("imitation", "imitation-ppo", "ppo-dispatch", "ppo-v1", "train-defaults"),
)
_POLICY = re.compile(r"P([1-9])([1-9f])", re.IGNORECASE)
_USERS_CLASS = re.compile(r"([^\W\d][\w.]*):([^\W\d][\w.]*)(?:,(.*))?")


def make_agent(name: str | os.PathLike[str], **options: Any) -> Agent:
    """Return an agent for ``RepairShop-v0``.

    Parameters
    ----------
    name
        A built-in name with any policy and options, such as ``"lbbd:P31"`` or
        ``"rollout:budget=2000"``; a training run's folder; ``"module:Class"``; or your own method
        for the static problem with a policy, as in ``"module:function:P31"``.
    **options
        More options, which win over those in the name.

    Returns
    -------
    Agent
        A new one. Call its `reset` before each episode.

    Raises
    ------
    InputError
        If there is no such agent, or it has no such option.

    Examples
    --------
    >>> import gymnasium, repair_gym
    >>> agent = repair_gym.make_agent("dispatch:P11")
    >>> observation, info = gymnasium.make("RepairShop-v0", aircraft=10).reset(seed=0)
    >>> agent.reset(seed=0)
    >>> agent.act(observation).shape
    (10, 4)
    """
    return agent_factory(name, **options)()


def agent_factory(name: str | os.PathLike[str], **options: Any) -> Callable[[], Agent]:
    """Check a name and its options, and return a function that builds the agent in any process."""
    if not isinstance(name, str | os.PathLike):
        raise InputError(f"An agent's name must be text or a path, not {type(name).__name__}.")
    factory, named = _find(name)
    options = named | options
    try:
        inspect.signature(factory).bind(**options)
    except TypeError as error:
        known = list(inspect.signature(factory).parameters)
        unknown = next((option for option in options if option not in known), None)
        hint = suggest(unknown, known) if known else "It takes no options."
        cause = f"there is no option {unknown!r}. {hint}" if unknown else f"{error}."
        raise InputError(f"Agent {str(name)!r}: {cause}") from None
    return partial(_build, str(name), factory, options)


def revision_of(agent: object) -> int:
    """Return the revision of a built-in agent, given by name or as an object, and else 0."""
    if isinstance(agent, str):
        entry = AGENTS.get(re.split("[:,]", agent)[0])
        return entry.revision if entry else 0
    # An object does not know its name, so any revision of its class counts.
    home = f"{type(agent).__module__}:{type(agent).__name__}"
    return sum(e.revision for e in AGENTS.values() if f"{__package__}.{e.home}" == home)


def _build(name: str, factory: Callable[..., Any], options: dict[str, Any]) -> Agent:
    try:
        return checked_agent(factory(**options), name)
    except InputError as error:
        raise error if name in str(error) else InputError(f"Agent {name!r}: {error}") from None
    except Exception as error:
        raise InputError(
            f"Agent {name!r} could not be made: {type(error).__name__}: {error}"
        ) from error


def checked_agent(agent: Any, name: str) -> Agent:
    """Return an object that has an agent's two methods, and refuse any other."""
    if callable(agent) and not hasattr(agent, "act"):
        raise InputError(
            f"Agent {name!r} has no method act. If it is a policy, give "
            "repair_gym.from_policy(policy) in its place."
        )
    for method in ("reset", "act"):
        if not callable(getattr(agent, method, None)):
            raise InputError(
                f"Agent {name!r} has no method {method}. It needs reset(seed) and act(observation)."
            )
    return agent


def _find(name: str | os.PathLike[str]) -> tuple[Callable[..., Any], dict[str, Any]]:
    """Return what builds the named agent, and the options that the name gives."""
    text = str(name)
    base, *after_base = re.split("[:,]", text, maxsplit=1)
    rest = "".join(after_base)
    is_own_run = base in _NEWER_NAMES and os.path.isfile(f"{text}/agent.json")  # noqa: PTH113
    if isinstance(name, str) and base in AGENTS and not is_own_run:
        entry = AGENTS[base]
        factory = _import(f"{__package__}.{entry.home}")
        if entry.is_method:
            factory = partial(factory, base)
        return factory, _options(text, rest, entry)
    if os.path.isdir(text):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return partial(_import(f"{__package__}.agents.network.loading:load_agent"), Path(text)), {}
    if match := re.fullmatch(r"([^:,]+:[^:,]+)[:,](P[1-9][1-9f](?:,.*)?)", text):
        method = _method("A user's own")
        factory = _import(f"{__package__}.{method.home}")
        return partial(factory, users_function(match[1])), _options(text, match[2], method)
    if match := _USERS_CLASS.fullmatch(text):
        module, attribute, rest = match.groups("")
        if not _POLICY.fullmatch(attribute):
            return _users_class(module, attribute), _options(text, rest, None)
    if re.search(r"[/\\]", base) or Path(base).suffix:
        raise InputError(
            f"Agent {text!r}: there is no such folder. Give the folder of a training run, or a "
            "class as module:Class."
        )
    raise InputError(f"Unknown agent {base!r}. {suggest(base, AGENTS)}")


def _options(name: str, text: str, entry: BuiltInAgent | None) -> dict[str, Any]:
    """Read a list such as ``P31,budget=2``. P31 plans for 3 waves, and replans after each one."""
    options: dict[str, Any] = {}
    takes_policy = entry is not None and entry.is_method
    for part in filter(None, map(str.strip, text.split(","))):
        if (policy := _POLICY.fullmatch(part)) and takes_policy:
            options |= {"horizon": int(policy[1]), "every": _parse(policy[2].lower())}
        elif "=" in part:
            option, value = part.split("=", 1)
            options[option.strip()] = _parse(value.strip())
        else:
            policies = "a policy such as P31 or P3f, or " if takes_policy else ""
            raise InputError(f"Agent {name!r}: {part!r} should be {policies}an option=value.")
    return options


def _parse(value: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(value)
    return {"true": True, "false": False, "none": None}.get(value.lower(), value)


def _import(home: str) -> Any:
    module, attribute = home.split(":")
    return getattr(import_module(module), attribute)


def users_function(name: str) -> Callable[..., Any]:
    """Return the method for the static problem that is named as ``module:function``."""
    module, _, attribute = name.partition(":")
    return _users_class(module, attribute, "Method")


def _users_class(module: str, attribute: str, kind: str = "Agent") -> Callable[..., Any]:
    name = f"{module}:{attribute}"
    if str(Path.cwd()) not in sys.path:
        sys.path.insert(0, str(Path.cwd()))
    try:
        found: Any = import_module(module)
    except Exception as error:
        hint = ""
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            hint = " It must be installed or lie in the working directory."
        raise InputError(
            f"{kind} {name!r}: importing {module} failed: {type(error).__name__}: {error}.{hint}"
        ) from error
    for part in attribute.split("."):
        if not hasattr(found, part):
            classes = [key for key, value in vars(found).items() if inspect.isclass(value)]
            hint = f" {suggest(part, classes)}" if classes else ""
            raise InputError(f"{kind} {name!r}: {module} has no {attribute}.{hint}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{kind} {name!r}: {attribute} is not a class or a function.")
    return found
