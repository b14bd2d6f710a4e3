"""Timing for the benchmarks."""

import argparse
import statistics
import time
from collections.abc import Callable
from typing import Any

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


def parser_for(description: str | None, parts: list[Callable[..., Any]]) -> argparse.ArgumentParser:
    """Return a parser whose `parts` are the functions that a command names, or else all."""
    by_name = {part.__name__.replace("_", "-"): part for part in parts}

    def find(name: str) -> Callable[..., Any]:
        if name not in by_name:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(by_name)}")
        return by_name[name]

    parser = argparse.ArgumentParser(description=description)
    words = f"Any of {', '.join(by_name)}. By default, all."
    parser.add_argument("parts", nargs="*", type=find, default=parts, metavar="PART", help=words)
    return parser
