"""Playing episodes: through the environment, or for our own fast agents in compiled code."""

import time
from collections.abc import Callable, Sequence
from numbers import Integral
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..agent import Agent
from ..environments.compiled_agents import CompiledAgent, can_play_compiled
from ..environments.schedule import RepairShopEnv
from ..environments.source import begin_episode
from ..model import Scenario
from ..runs import Record
from ..seeds import derive_agent_seed
from ..simulator.layout import Shop, open_shop

clock = time.perf_counter  # It times the decisions. Stored episodes use processor time instead.


class Outcomes(NamedTuple):
    """What happened in some episodes. The first axis of each array is the episode."""

    coverage: NDArray[np.float64]  # (waves,)
    ready: NDArray[np.int32]  # (waves,): the aircraft that were ready just before the take-off.
    flights: NDArray[np.int32]  # (waves, types)
    failures: NDArray[np.int32]  # (waves,): at the take-off, and at landings since the one before.
    first_released: NDArray[np.int32]  # (aircraft,): when each first left the shop, or 0 if never.


def make_env(scenario: Scenario, agent: Agent, *, keep_history: bool = False) -> RepairShopEnv:
    """Return the shop that an agent is evaluated in."""
    return RepairShopEnv(scenario, ignore_capacity=_is_relaxed(agent), keep_history=keep_history)


def play(env: RepairShopEnv, agent: Agent, seed: int) -> Record:
    """Play the episode with this seed. The agent gets only a one-way hash of it."""
    observation, _ = env.reset(seed=seed)
    agent.reset(seed=derive_agent_seed(seed))
    decisions, seconds, is_over = 0, 0.0, False
    while not is_over:
        began = clock()
        action = agent.act(observation)
        seconds += clock() - began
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
    """Build an agent and its shop, and return what `play` would."""
    agent = build_agent()
    if not can_play_compiled(agent):
        return play(make_env(scenario, agent), agent, seed)
    shop, decisions, seconds = _play_compiled(scenario, agent, seed, len(scenario.waves))
    return {
        "coverage": shop.waves["coverage"].tolist(),
        "ready": (shop.waves["ready"] / shop.sizes.aircraft).tolist(),
        "decisions": max(decisions, 1),  # An episode has a step even if all its waves are at 0.
        "decision_seconds": seconds,  # The simulator's share cannot be told apart here.
        "fallbacks": 0,
        "counts": {},
    }


def play_compiled(
    scenario: Scenario, agent: Agent, seeds: Sequence[int], waves: int | None = None
) -> Outcomes | None:
    """Play until this many waves have taken off, or return None if the agent needs `play`."""
    if not can_play_compiled(agent):
        return None
    waves = min(waves or len(scenario.waves), len(scenario.waves))
    return outcomes_of([_play_compiled(scenario, agent, seed, waves)[0] for seed in seeds], waves)


def outcomes_of(shops: Sequence[Shop], waves: int) -> Outcomes:
    """Return what has happened in shops of one scenario, up to the take-off of this many waves."""
    records = np.array([shop.waves[:waves] for shop in shops])
    return Outcomes(
        coverage=records["coverage"],
        ready=records["ready"],
        flights=np.array([shop.flights[:waves] for shop in shops]),
        failures=records["failures"],
        first_released=np.array([shop.aircraft["first_released"] for shop in shops]),
    )


def _play_compiled(
    scenario: Scenario, agent: CompiledAgent, seed: int, waves: int
) -> tuple[Shop, int, float]:
    block = begin_episode(scenario, seed, ignore_capacity=_is_relaxed(agent))
    agent.reset(seed=derive_agent_seed(seed))
    agent.play(block, 0)  # Loading the compiled code is no part of deciding.
    began = clock()
    decisions = agent.play(block, waves)
    return open_shop(block), decisions, clock() - began


def _is_relaxed(agent: Agent) -> bool:
    return getattr(agent, "ignore_capacity", False) is True
