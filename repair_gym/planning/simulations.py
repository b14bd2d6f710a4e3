"""Simulating the coming waves many times."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..agent import Agent
from ..evaluation.play import make_env
from ..model import Scenario
from ..runs import Record, Task, run_tasks
from ..seeds import derive_agent_seed, derive_seed
from ..simulator.history import History

Floats = NDArray[np.float64]

_WORTH_WORKERS = 8.0  # Seconds of work. Less is done sooner than new processes can start.


class Futures(NamedTuple):
    """What happened in some simulations of one shop.

    Attributes
    ----------
    coverage
        Of shape (futures, waves).
    leaves
        When each aircraft first left the shop, or −1, of shape (futures, aircraft).
    flights
        The total over the futures, of shape (waves, types).
    failures
        The total over the futures, at each wave's take-off and landing, of shape (waves,).
    """

    coverage: Floats
    leaves: NDArray[np.int64]
    flights: NDArray[np.int64]
    failures: NDArray[np.int64]


def joined(parts: Sequence[Futures]) -> Futures:
    """Return several sets of futures as one."""
    coverage, leaves, flights, failures = zip(*parts, strict=True)
    return Futures(np.concatenate(coverage), np.concatenate(leaves), sum(flights), sum(failures))


@dataclass
class Simulations:
    """Plays numbered futures with one agent. A number means the same luck in any shop."""

    label: str
    build_agent: Callable[[], Agent]
    waves: int
    seed: int
    jobs: int
    progress: bool

    def play(self, shops: Sequence[tuple[Scenario, range]], purpose: str) -> list[Futures]:
        """Return the futures with the given numbers, for each shop."""
        groups = [self._tasks(shop, numbers) for shop, numbers in shops]
        records = iter(self._run([task for group in groups for task in group], purpose))
        return [joined([next(records)["futures"] for _ in group]) for group in groups]

    def _tasks(self, shop: Scenario, numbers: range) -> list[Task]:
        return [
            Task(
                {"scenario": shop.name, "agent": self.label, "seed": seed},
                partial(_play_in_env, shop, self.build_agent, seed, self.waves),
            )
            for seed in (derive_seed("future", self.seed, number) for number in numbers)
        ]

    def _run(self, tasks: list[Task], purpose: str) -> list[Record]:
        """Time the second task, since the first may load compiled code, and then run the rest."""
        records = [task() for task in tasks[:1]]
        began = time.perf_counter()
        records += [task() for task in tasks[1:2]]
        is_long = (time.perf_counter() - began) * len(tasks) > _WORTH_WORKERS
        label = purpose if self.progress and tasks[2:] else None
        return records + run_tasks(tasks[2:], jobs=self.jobs if is_long else 1, progress=label)


def _play_in_env(shop: Scenario, build_agent: Callable[[], Agent], seed: int, waves: int) -> Record:
    """Play until this many waves have taken off. The agent still sees the later ones."""
    agent = build_agent()
    env = make_env(shop, agent, keep_history=True)
    observation, _ = env.reset(seed=seed)
    agent.reset(seed=derive_agent_seed(seed))
    assert env.history is not None
    while len(env.history.waves) < waves:
        observation = env.step(agent.act(observation))[0]
    return {"futures": _read_history(env.history, waves)}


def _read_history(history: History, count: int) -> Futures:
    shop, waves = history.scenario, history.waves[:count]
    kinds = {name: place for place, name in enumerate(shop.types)}
    types = {plane.name: kinds[plane.type] for plane in shop.aircraft}
    flights, failures = np.zeros((count, len(kinds)), np.int64), np.zeros(count, np.int64)
    landings, take_offs = {}, {}
    for place, wave in enumerate(waves):
        take_offs.setdefault(wave.start, place)
        for name in wave.flown:
            flights[place, types[name]] += 1
            landings[name, wave.end] = place
    for name, when in {(repair.aircraft, repair.arrived) for repair in history.failures}:
        if (at := landings.get((name, when), take_offs.get(when))) is not None:
            failures[at] += 1
    coverage = [wave.coverage for wave in waves]
    return Futures(np.array([coverage]), np.array([_first_leaves(history)]), flights, failures)


def _first_leaves(history: History) -> list[int]:
    ends: dict[str, float] = {}
    for repair in history.repairs:
        if repair.arrived < ends.get(repair.aircraft, np.inf):
            end = np.inf if repair.end is None else repair.end
            ends[repair.aircraft] = max(ends.get(repair.aircraft, 0), end)
    times = (ends.get(plane.name, np.inf) for plane in history.scenario.aircraft)
    return [int(end) if end < np.inf else -1 for end in times]
