"""Simulating the coming waves many times."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass
from functools import partial

from ...agent import Agent
from ...playing.compiled_agents import can_play_compiled
from ...progress import progress_bar
from ...runs import Record, Task, run_tasks
from ...seeds import derive_seed
from .policy import ForecastPolicy, SimulatedFutures, joined, play_futures

_BATCH = 20  # Futures in one task, for an agent that plays in compiled code.
_WORTH_WORKERS = 8.0  # Seconds of work. Less is done sooner than new processes can start.


@dataclass
class Simulations:
    """Plays numbered futures. A number gives the same random numbers under every policy."""

    waves: int
    seed: int
    jobs: int
    progress: bool

    def play(
        self, policies: Sequence[tuple[ForecastPolicy, range]], purpose: str
    ) -> list[SimulatedFutures]:
        """Return the futures with the given numbers, for each policy."""
        agents = [policy.build_agent and policy.build_agent() for policy, _ in policies]
        is_compiled = all(agent is None or can_play_compiled(agent) for agent in agents)
        groups = [
            self._tasks(index, policy, agents[index] if is_compiled else None, numbers, is_compiled)
            for index, (policy, numbers) in enumerate(policies)
        ]
        run = self._run_in_threads if is_compiled else self._run_in_processes
        tasks = [task for group in groups for task in group]
        records = iter(run(tasks, purpose if self.progress else None) if tasks else ())
        return [
            joined([next(records)["futures"] for _ in group] * (len(own) if policy.repeats else 1))
            for (policy, own), group in zip(policies, groups, strict=True)
        ]

    def _tasks(
        self,
        index: int,
        policy: ForecastPolicy,
        agent: Agent | None,
        numbers: range,
        is_compiled: bool,
    ) -> list[Task]:
        played, size = numbers[:1] if policy.repeats else numbers, _BATCH if is_compiled else 1
        seeds = [derive_seed("future", self.seed, number) for number in played]
        # Records are told apart by their keys, and changed shops share their name and their seeds.
        key = {"scenario": policy.scenario.name, "agent": policy.label, "variant": index}
        return [
            Task(
                key | {"seed": seeds[first]},
                partial(_play, policy, agent, seeds[first : first + size], self.waves),
            )
            for first in range(0, len(seeds), size)
        ]

    def _run_in_threads(self, tasks: list[Task], label: str | None) -> list[Record]:
        """Compiled code lets other threads run, and threads take no time to start."""
        records, pool = [tasks[0]()], ThreadPoolExecutor(self.jobs)  # The first loads the code.
        try:
            with progress_bar(label, len(tasks), 1) as advance:
                for record in pool.map(lambda task: task(), tasks[1:]):
                    records.append(record)
                    advance(1)
        finally:
            pool.shutdown(cancel_futures=True)
        return records

    def _run_in_processes(self, tasks: list[Task], label: str | None) -> list[Record]:
        """Time the second task, since the first may load compiled code, and then run the rest."""
        records = [tasks[0]()]
        began = time.perf_counter()
        records += [task() for task in tasks[1:2]]
        is_long = (time.perf_counter() - began) * len(tasks) > _WORTH_WORKERS
        return records + run_tasks(tasks[2:], jobs=self.jobs if is_long else 1, progress=label)


def _play(policy: ForecastPolicy, compiled: Agent | None, seeds: list[int], waves: int) -> Record:
    """A compiled agent is copied for its working memory. Any other is built where it plays."""
    agent = deepcopy(compiled) or (policy.build_agent() if policy.build_agent else None)
    return {"futures": play_futures(policy, agent, seeds, waves)}
