"""Timing for the benchmarks."""

import statistics
import time
from collections.abc import Callable

Work = Callable[[], int]  # Does some work, and returns the number of steps that it took.


def steps_a_second(works: dict[str, Work], rounds: int = 15) -> dict[str, float]:
    """Return each work's median rate. They take turns, so that a slow moment slows all alike."""
    rates: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(rounds + 1):
        for name, work in works.items():
            began = time.perf_counter()
            rates[name].append(work() / (time.perf_counter() - began))
    return {name: statistics.median(measured[1:]) for name, measured in rates.items()}


def seconds(work: Callable[[], object]) -> float:
    """Return the time that a call takes."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
