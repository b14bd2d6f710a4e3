"""Simulating the coming waves many times."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..agent import Agent
from ..evaluation.play import make_env
from ..evaluation.statistics import Floats
from ..model import Scenario
from ..runs import Record, Task, run_tasks
from ..seeds import derive_agent_seed, derive_seed

_WORTH_WORKERS = 5.0  # Seconds of work. Less is done sooner than new processes can start.


@dataclass
class Simulations:
    """Plays numbered futures with one agent. A number means the same luck in any shop."""

    label: str
    build_agent: Callable[[], Agent]
    waves: int
    seed: int
    jobs: int
    progress: bool

    def play(self, shops: Sequence[Scenario], numbers: range, purpose: str) -> Floats:
        """Return the coverage, of shape (shops, numbers, waves)."""
        tasks = [
            Task(
                {"scenario": shop.name, "agent": self.label, "seed": seed},
                partial(_play_waves, shop, self.build_agent, seed, self.waves),
            )
            for shop in shops
            for seed in (derive_seed("future", self.seed, number) for number in numbers)
        ]
        began = time.perf_counter()
        tasks[0]()
        is_long = (time.perf_counter() - began) * len(tasks) > _WORTH_WORKERS
        records = run_tasks(
            tasks, jobs=self.jobs if is_long else 1, progress=purpose if self.progress else None
        )
        coverage = np.array([record["coverage"] for record in records])
        return coverage.reshape(len(shops), len(numbers), self.waves)


def _play_waves(shop: Scenario, build_agent: Callable[[], Agent], seed: int, waves: int) -> Record:
    """Play until this many waves have taken off. The agent still sees the later ones."""
    agent = build_agent()
    env = make_env(shop, agent, keep_history=waves < len(shop.waves))
    observation, _ = env.reset(seed=seed)
    agent.reset(seed=derive_agent_seed(seed))
    while env.history is None or len(env.history.waves) < waves:
        observation, _, is_over, _, info = env.step(agent.act(observation))
        if is_over:
            return {"coverage": info["coverage"][:waves]}
    return {"coverage": [wave.coverage for wave in env.history.waves[:waves]]}
