"""From an order, or from starts for some of the jobs, to a start for every repair."""

from dataclasses import replace

import numpy as np

from repair_gym.interface import clear, compiled, first_fit, new_profile, reserve

from .problem import Integers, Problem

_FOREVER = 2**61


def place_jobs(problem: Problem, order: Integers) -> Integers:
    """Return the starts when each job in turn goes as early as it fits."""
    return place(problem, np.argsort(np.argsort(order)[problem.job], kind="stable"))


def place(
    problem: Problem,
    order: Integers,
    release: Integers | int = 0,
    *,
    trades: list[int] | None = None,
    alone: bool = False,
) -> Integers:
    """Return all starts when some repairs go in turn, after those running, as early as they fit.

    The order must hold whatever its repairs wait for, and keep each job's order within a trade.
    With `alone`, each is placed as if no other job were waiting.
    """
    starts, release = np.zeros_like(problem.duration), np.maximum(problem.release, release)
    order = order[~problem.running[order]]
    for trade in trades or [trade for group in problem.groups for trade in group]:
        for earlier, later in problem.handovers:
            if problem.trade[later[0]] == trade:
                ends = starts[earlier] + problem.duration[earlier]
                ends = problem.clocks[problem.trade[earlier[0]]].ends(ends)
                release[later] = np.maximum(release[later], problem.clocks[trade].at(ends))
        running = problem.under_way(trade)
        queue = np.concatenate([running, order[problem.trade[order] == trade]])
        sizes = problem.duration, problem.crew, problem.previous
        reserving = len(running if alone else queue)
        _place(int(problem.capacity[trade]), queue, reserving, *sizes, release, starts)
    return starts


@compiled
def _place(
    capacity: int,
    queue: Integers,
    reserving: int,
    duration: Integers,
    crew: Integers,
    previous: Integers,
    release: Integers,
    starts: Integers,
) -> None:
    """Fill in the starts of one trade's queue. Only the first `reserving` take crew from others."""
    profile = new_profile(reserving)
    steps = clear(profile, capacity)
    for position, repair in enumerate(queue):
        start, before = release[repair], previous[repair]
        if before >= 0:
            start = max(start, starts[before] + duration[before])
        starts[repair] = first_fit(profile, start, duration[repair], crew[repair], _FOREVER)
        if position < reserving:
            steps = reserve(profile, steps, starts[repair], duration[repair], crew[repair])


def warm_up() -> None:
    """Compile the placing."""
    nothing = np.zeros(0, np.int64)
    _place(1, nothing, 0, nothing, nothing, nothing, nothing, nothing)


def complete(
    problem: Problem, due: Integers, starts: Integers, *, left_shift: bool = True
) -> Integers:
    """Shift the jobs that have a due date left, and place the others after them, cheapest first."""
    is_due = due[problem.job] < problem.waves
    planned = np.where(is_due, starts, 0)
    order = np.lexsort((cost(problem)[problem.job], planned, ~is_due))
    return place(problem, order, 0 if left_shift else planned)


def cost(problem: Problem) -> Integers:
    """Return a key that sorts the jobs by their work or, if they have values, by work for value."""
    if problem.values is None:
        return problem.work
    return np.argsort(np.argsort(problem.work / (problem.values[:, 0] + 1), kind="stable"))


def in_time_for(problem: Problem, starts: Integers) -> Integers:
    """Return the first wave that each job is ready for."""
    ends = problem.total((starts + problem.duration) * problem.is_last)
    return np.max(list(map(np.searchsorted, problem.deadline, ends.T)), axis=0)


def earliest_starts(problem: Problem) -> Integers:
    """Return the first start that each repair could have, if no other job were waiting."""
    return place(problem, np.arange(len(problem.job)), alone=True)


def earliest_waves(problem: Problem) -> Integers:
    """Return the first wave that each job could be ready for, if no other job were waiting."""
    return in_time_for(problem, earliest_starts(problem))


def unqueued_waves(problem: Problem) -> Integers:
    """Return the first wave that each job would be ready for with unlimited crew."""
    unlimited = replace(problem, capacity=np.full(problem.trades, _FOREVER))
    return earliest_waves(unlimited)


def running_waves(problem: Problem) -> Integers:
    """Return the first wave that each job's running repairs have ended for."""
    return in_time_for(problem, np.where(problem.running, 0, -problem.duration))


def remaining_after(problem: Problem) -> Integers:
    """Return the working time of the repairs that follow each one in its job and trade."""
    done, lasts = problem.duration.cumsum(), np.flatnonzero(problem.is_last)
    return done[lasts[np.searchsorted(lasts, np.arange(len(done)))]] - done


def free_crew(problem: Problem, trade: int) -> tuple[Integers, Integers]:
    """Return rising times from 0, and the crew that running repairs leave free from each on."""
    running = problem.under_way(trade)
    running = running[np.argsort(problem.duration[running], kind="stable")]
    times = np.concatenate([[0], problem.duration[running]])
    freed = np.concatenate([[0], problem.crew[running].cumsum()])
    return times, problem.capacity[trade] - freed[-1] + freed
