"""Bounds on the area of the repairs that a trade can finish by a wave."""

from functools import lru_cache

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from ..static.schedules import free_crew
from .assignment import Assignment


def bound_total_area(assignment: Assignment) -> None:
    """Relaxation 20 or 24: all that is due fits before the trade's latest due date."""
    problem, model = assignment.problem, assignment.model
    for trade in range(problem.trades):
        queue = np.flatnonzero(problem.area[:, trade])
        due_by = assignment.due_by[queue]
        reaches = model.integers(np.ones(problem.waves))  # The latest due date is this or later.
        for wave in range(1, problem.waves):
            signs = [1] + [-1] * len(queue) + [1] * len(queue)
            model.at_most([reaches[wave], *due_by[:, -1], *due_by[:, wave - 1]], signs, 0)
        room = room_by_wave(problem, trade, np.arange(problem.capacity[trade] + 1)[None])[0]
        gained = np.diff(room, prepend=0)
        sizes = [*problem.area[queue, trade], *-gained]
        model.roughly_at_most([*due_by[:, -1], *reaches], sizes, 0)


def bound_area_by_wave(assignment: Assignment) -> None:
    """Relaxation 22: all that is due by a wave fits before it."""
    for trade, capacity in enumerate(assignment.problem.capacity):
        _bound_areas(assignment, trade, np.arange(capacity + 1)[None])


def bound_scaled_areas(assignment: Assignment) -> None:
    """Relaxation 22 for the crews as they are, and as each dual feasible function sees them."""
    for trade, capacity in enumerate(assignment.problem.capacity):
        _bound_areas(assignment, trade, dual_feasible_functions(int(capacity)))


@lru_cache(maxsize=64)
def dual_feasible_functions(capacity: int) -> Integers:
    """Return rows f, indexed by crew, such that crews that fit into c have Σ f(crew) ≤ f(c).

    They count a large crew as larger, since little fits beside it, and pay for that by counting
    a small one as smaller. The two families are Martello and Toth's, and Carlier, Clautiaux and
    Moukrim's. The first row is the crew itself.
    """
    crew = np.arange(capacity + 1)
    rows = [crew]
    for small in sorted({-(-capacity * tenths // 10) for tenths in (2, 3, 4, 5)}):
        if 1 < small <= (capacity + 1) // 2:
            rows.append(np.where(crew > capacity - small, capacity, crew * (crew >= small)))
        if 1 < small <= capacity // 2:
            whole = capacity // small
            below, above = 2 * (crew // small), 2 * (whole - (capacity - crew) // small)
            rows.append(
                np.select([2 * crew < capacity, 2 * crew > capacity], [below, above], whole)
            )
    distinct = {(row // np.gcd.reduce(row)).tobytes(): row for row in rows}
    return np.array(list(distinct.values()))


def _bound_areas(assignment: Assignment, trade: int, functions: Integers) -> None:
    problem, allowed = assignment.problem, assignment.allowed
    areas, room = job_areas(problem, trade, functions), room_by_wave(problem, trade, functions)
    for function, wave in np.argwhere(areas @ allowed > room):
        counts = allowed[:, wave] & (areas[function] > 0)
        due = assignment.due_by[counts, wave]
        assignment.model.roughly_at_most(due, areas[function, counts], room[function, wave])


def job_areas(problem: Problem, trade: int, functions: Integers) -> Integers:
    """Return the area of the repairs that wait for a trade, by function and job."""
    queue, areas = problem.queue(trade), np.zeros((problem.jobs, len(functions)), np.int64)
    sizes = functions[:, problem.crew[queue]] * problem.duration[queue]
    np.add.at(areas, problem.job[queue], sizes.T)
    return areas.T


def room_by_wave(problem: Problem, trade: int, functions: Integers) -> Integers:
    """Return the area that running repairs leave before each wave, by function and wave."""
    times, free = free_crew(problem, trade)
    deadline = problem.deadline[trade]
    edges = np.minimum(np.append(times, deadline[-1])[:, None], deadline)
    return functions[:, free] @ np.diff(edges, axis=0)
