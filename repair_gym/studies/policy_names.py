"""Reading the method and the policy from an agent's name."""

import re

_NAME = re.compile(r"([\w-]+):(P[1-9][1-9f])(,.*)?")


def split_policy(agent: str) -> tuple[str, str | None]:
    """Split ``mip:P31,left_shift=false`` into ``mip,left_shift=false`` and ``P31``."""
    match = _NAME.fullmatch(agent)
    return (match[1] + (match[3] or ""), match[2]) if match else (agent, None)
