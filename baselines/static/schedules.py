"""From an order, or from starts for some of the jobs, to a start for every repair."""

import numpy as np

from repair_gym.interface import place_in_order

from .problem import Integers, Problem


def place_jobs(problem: Problem, order: Integers) -> Integers:
    """Return the starts, by job and trade, when each job in turn goes as early as it fits."""
    starts = np.zeros_like(problem.duration)
    for trade in range(problem.trades):
        queue = order[problem.waiting[order, trade]]
        starts[queue, trade] = place_repairs(problem, trade, queue)
    return starts


def place_repairs(
    problem: Problem, trade: int, queue: Integers, release: Integers | None = None
) -> Integers:
    """Return the starts of some jobs' repairs in one trade, placed in turn after those running."""
    running = problem.under_way(trade)
    jobs = np.concatenate([running, queue])
    releases = np.zeros(len(jobs), np.int64)
    if release is not None:
        releases[len(running) :] = release
    duration, crew = problem.duration[jobs, trade], problem.crew[jobs, trade]
    return place_in_order(int(problem.capacity[trade]), duration, crew, releases)[len(running) :]


def complete(
    problem: Problem, due: Integers, starts: Integers, *, left_shift: bool = True
) -> Integers:
    """Shift the jobs that have a due date left, and place the others after them by least work."""
    is_due = due < problem.waves
    completed = np.zeros_like(starts)
    for trade in range(problem.trades):
        queue = problem.queue(trade)
        planned = np.where(is_due, starts[:, trade], 0)
        queue = queue[np.lexsort((problem.work[queue], planned[queue], ~is_due[queue]))]
        release = None if left_shift else planned[queue]
        completed[queue, trade] = place_repairs(problem, trade, queue, release)
    return completed


def in_time_for(problem: Problem, starts: Integers) -> Integers:
    """Return the first wave that each job is ready for."""
    return problem.first_wave((starts + problem.duration).max(axis=1, initial=0))


def earliest_waves(problem: Problem) -> Integers:
    """Return the first wave that each job could be ready for, if no other job were waiting."""
    starts = np.zeros_like(problem.duration)
    for trade in range(problem.trades):
        times, free = free_crew(problem, trade)
        queue = problem.queue(trade)
        starts[queue, trade] = times[np.searchsorted(free, problem.crew[queue, trade])]
    return in_time_for(problem, starts)


def free_crew(problem: Problem, trade: int) -> tuple[Integers, Integers]:
    """Return rising times from 0, and the crew that running repairs leave free from each on."""
    running = problem.under_way(trade)
    running = running[np.argsort(problem.duration[running, trade], kind="stable")]
    times = np.concatenate([[0], problem.duration[running, trade]])
    freed = np.concatenate([[0], problem.crew[running, trade].cumsum()])
    return times, problem.capacity[trade] - freed[-1] + freed
