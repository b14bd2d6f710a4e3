"""Playing a scenario's episodes with any agent, and recording them."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..agent import Agent, asks_for_unlimited_crew
from ..environments.info import outcome
from ..environments.schedule import RepairShopEnv
from ..environments.source import begin_episode
from ..errors import InputError
from ..model import Scenario
from ..model.facts import Sizes
from ..playing.loop import Effort, counts_of, is_fast_agent, play_all, play_through
from ..runs import Record, Task
from ..seeds import derive_agent_seed
from ..simulator.state.layout import Block
from ..simulator.state.loading import sizes_of
from .agent_specs import AgentSpec

_BATCH = 256  # The most episodes in one batch.


def make_env(scenario: Scenario, agent: Agent, *, keep_history: bool = False) -> RepairShopEnv:
    """Return the shop that an agent is evaluated in."""
    ignore_capacity = asks_for_unlimited_crew(agent)
    return RepairShopEnv(scenario, ignore_capacity=ignore_capacity, keep_history=keep_history)


def play(env: Any, agent: Agent, seed: int) -> Record:
    """Play the episode with this seed in an environment. The agent gets a one-way hash of it."""
    agent.reset(seed=derive_agent_seed(seed))
    effort, info = play_through(env, lambda observation, _: agent.act(observation), seed)
    return _record(info, effort._replace(counts=counts_of(agent)))


def play_scenario(scenario: Scenario, build_agent: Callable[[], Agent], seed: int) -> Record:
    """Build an agent and its shop, and return what `play` would."""
    return play_scenarios(build_agent, [(scenario, seed)])[0]


def play_scenarios(
    build_agent: Callable[[], Agent], episodes: Sequence[tuple[Scenario, int]]
) -> list[Record]:
    """Return the records of some episodes, which a batched policy plays together."""
    blocks, efforts = play_episodes(build_agent(), episodes)
    return [_record(outcome(block), effort) for block, effort in zip(blocks, efforts, strict=True)]


def episode_tasks(
    specs: Mapping[str, AgentSpec],
    episodes: Sequence[tuple[Scenario, int]],
    play: Callable[..., list[Record]] = play_scenarios,
    **fields: str,
) -> list[Task]:
    """Return a task for each episode and agent. A batched policy's are played together.

    They go episode by episode, so that an unfinished run has as much of one agent as of another.
    """
    tasks = {}
    for label, spec in specs.items():
        for indices in in_batches(spec.build(), [scenario for scenario, _ in episodes]):
            batch = partial(play, spec.build)
            for index in indices:
                episode = episodes[index]
                scenario, seed = episode
                key = {**fields, "scenario": scenario.name, "agent": label, "seed": seed}
                tasks[index, label] = Task(key, partial(_only, batch, episode), batch, episode)
    return [tasks[index, label] for index in range(len(episodes)) for label in specs]


def _only(batch: Callable[..., list[Record]], episode: tuple[Scenario, int]) -> Record:
    return batch([episode])[0]


def in_batches(agent: Agent, scenarios: Sequence[Scenario]) -> list[list[int]]:
    """Return the indices of the episodes that an agent should be given together."""
    if not (is_fast_agent(agent) and agent.batched):
        return [[index] for index in range(len(scenarios))]
    keys: dict[Sizes, Hashable] = {}
    groups = defaultdict(list)
    for index, sizes in enumerate(map(sizes_of, scenarios)):
        if sizes not in keys:
            keys[sizes] = None
            with suppress(InputError):  # A shop that is too large is refused when it is played.
                keys[sizes] = agent.batch_key(sizes)
        groups[keys[sizes]].append(index)
    return [
        part.tolist()
        for group in groups.values()
        for part in np.array_split(group, math.ceil(len(group) / _BATCH))
    ]


def play_episodes(
    agent: Agent, episodes: Sequence[tuple[Scenario, int]], waves: int | None = None
) -> tuple[list[Block], list[Effort]]:
    """Play each scenario with its seed until this many waves have taken off, or to its end."""
    settings = {
        "pay_expected": is_fast_agent(agent) and agent.reward == "expected",
        "ignore_capacity": asks_for_unlimited_crew(agent),
    }
    blocks = [begin_episode(scenario, seed, **settings) for scenario, seed in episodes]
    seeds = [derive_agent_seed(seed) for _, seed in episodes]
    limits = np.array([len(scenario.waves[:waves]) for scenario, _ in episodes])
    return blocks, play_all(agent, blocks, seeds, limits)


def _record(info: dict[str, Any], effort: Effort) -> Record:
    counts = dict(effort.counts)
    return {
        "coverage": info["coverage"].tolist(),
        "ready": info["ready"].tolist(),
        "decisions": max(effort.decisions, 1),  # An episode has a step even if all waves are at 0.
        "decision_seconds": effort.seconds,
        "fallbacks": counts.pop("fallbacks", 0),
        "counts": counts,
    }
