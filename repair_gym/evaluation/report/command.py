"""The command that reproduces an evaluation."""

import os
import re
import shlex

from ..request import Request


def reproducing_command(request: Request, *, windows: bool = os.name == "nt") -> str:
    """Return a line for this system's shell, or Python if the scenarios were built in Python."""
    settings = {"episodes": request.episodes, "seed": request.seed}
    settings |= {"first_waves": request.first_waves} if request.first_waves else {}
    if request.sources is None:
        arguments = ", ".join(f"{name}={value}" for name, value in settings.items())
        labelled = {agent: request.groups.get(agent, agent) for agent in request.agents}
        agents = labelled if request.groups else request.agents
        return f"repair_gym.evaluate(scenarios, {agents!r}, {arguments})"
    words = ["repair-gym", "evaluate"]
    words += [f"./{source}" if source.startswith("-") else source for source in request.sources]
    for agent in request.agents:
        words += ["--agent", agent]
    for group, members in request.groups.items():
        words += [word for member in members for word in ("--group", f"{group}={member}")]
    for name, value in settings.items():
        words += [f"--{name.replace('_', '-')}", str(value)]
    return " ".join(map(_quoted_for_powershell if windows else shlex.quote, words))


def _quoted_for_powershell(word: str) -> str:
    if re.fullmatch(r"[\w./\\:-]+", word):
        return word
    return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
