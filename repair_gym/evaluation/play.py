"""Playing one episode."""

import time
from collections.abc import Callable
from numbers import Integral

from ..agent import Agent
from ..environments.schedule import RepairShopEnv
from ..model import Scenario
from ..runs import Record
from ..seeds import derive_agent_seed


def make_env(scenario: Scenario, agent: Agent, *, keep_history: bool = False) -> RepairShopEnv:
    """Return the shop that an agent is evaluated in."""
    ignore_capacity = getattr(agent, "ignore_capacity", False) is True
    return RepairShopEnv(scenario, ignore_capacity=ignore_capacity, keep_history=keep_history)


def play(env: RepairShopEnv, agent: Agent, seed: int) -> Record:
    """Play the episode with this seed. The agent gets only a one-way hash of it."""
    observation, _ = env.reset(seed=seed)
    agent.reset(seed=derive_agent_seed(seed))
    decisions, seconds, is_over = 0, 0.0, False
    while not is_over:
        began = time.perf_counter()
        action = agent.act(observation)
        seconds += time.perf_counter() - began
        decisions += 1
        observation, _, is_over, _, info = env.step(action)
    counts = getattr(agent, "counts", None)
    counts = counts if isinstance(counts, dict) else {}
    counts = {
        str(name): int(count) for name, count in counts.items() if isinstance(count, Integral)
    }
    return {
        "coverage": info["coverage"].tolist(),
        "ready": info["ready"].tolist(),
        "decisions": decisions,
        "decision_seconds": seconds,
        "fallbacks": counts.pop("fallbacks", 0),
        "counts": counts,
    }


def play_scenario(scenario: Scenario, build_agent: Callable[[], Agent], seed: int) -> Record:
    """Build an agent and its shop, and `play`."""
    agent = build_agent()
    return play(make_env(scenario, agent), agent, seed)
