"""Relaxations of the subproblems: limits on the area that a trade can finish by a wave.

A repair's area is its duration × crew. The repairs that are due by a wave cannot have more area
than the trade's capacity offers until then, which is a simple form of energetic reasoning. The same
holds after a dual feasible function has been applied to all crews and to the capacity.
"""

import math
from functools import lru_cache

import numpy as np

from repair_gym.arrays import Integers

from ..static.problem import Problem
from ..static.schedules import free_crew
from .assignment import Assignment


def add_total_area_relaxation(assignment: Assignment) -> None:
    """Add relaxation 20 or 24: all that is due fits before the trade's latest due date."""
    problem, model = assignment.problem, assignment.model
    for trade in range(problem.trades):
        queue = np.flatnonzero(problem.area[:, trade])
        due_by = assignment.due_by[queue]
        reaches = model.integers(np.ones(problem.waves))  # The latest due date is this or later.
        for wave in range(1, problem.waves):
            signs = [1] + [-1] * len(queue) + [1] * len(queue)
            model.at_most([reaches[wave], *due_by[:, -1], *due_by[:, wave - 1]], signs, 0)
        available = available_areas(problem, trade, np.arange(problem.capacity[trade] + 1)[None])[0]
        gained = np.diff(available, prepend=0)
        sizes = [*problem.area[queue, trade], *-gained]
        model.at_most_relaxed([*due_by[:, -1], *reaches], sizes, 0)


def add_interval_relaxation(assignment: Assignment) -> None:
    """Add relaxation 22: all that is due by a wave fits before it."""
    for trade, capacity in enumerate(assignment.problem.capacity):
        _add_area_constraints(assignment, trade, np.arange(capacity + 1)[None])


def add_dual_feasible_relaxation(assignment: Assignment) -> None:
    """Add relaxation 22 under each dual feasible function, of which the first is the identity."""
    for trade, capacity in enumerate(assignment.problem.capacity):
        _add_area_constraints(assignment, trade, dual_feasible_functions(int(capacity)))


@lru_cache(maxsize=64)
def dual_feasible_functions(capacity: int) -> Integers:
    """Return rows f, indexed by crew, such that crews that fit into c have Σ f(crew) ≤ f(c).

    They count a large crew as larger, since little fits beside it, and pay for that by counting
    a small one as smaller. The two families are Martello and Toth's, and Carlier, Clautiaux and
    Moukrim's. The first row is the crew itself.
    """
    crew = np.arange(capacity + 1)
    rows = [crew]
    # The thresholds below which a crew counts as small
    for small in sorted({math.ceil(capacity * tenths / 10) for tenths in (2, 3, 4, 5)}):
        if 1 < small <= (capacity + 1) // 2:
            rows.append(np.select([crew > capacity - small, crew >= small], [capacity, crew], 0))
        if 1 < small <= capacity // 2:
            whole = capacity // small
            below = 2 * (crew // small)
            above = 2 * (whole - (capacity - crew) // small)
            rows.append(
                np.select([2 * crew < capacity, 2 * crew > capacity], [below, above], whole)
            )
    distinct = {(row // np.gcd.reduce(row)).tobytes(): row for row in rows}
    return np.array(list(distinct.values()))


def _add_area_constraints(assignment: Assignment, trade: int, functions: Integers) -> None:
    """Add a constraint for each function and wave, but for those that could never be violated."""
    problem, allowed = assignment.problem, assignment.allowed
    areas, available = (
        job_areas(problem, trade, functions),
        available_areas(problem, trade, functions),
    )
    for function, wave in np.argwhere(areas @ allowed > available):
        counts = allowed[:, wave] & (areas[function] > 0)
        due = assignment.due_by[counts, wave]
        assignment.model.at_most_relaxed(due, areas[function, counts], available[function, wave])


def job_areas(problem: Problem, trade: int, functions: Integers) -> Integers:
    """Return the area of the repairs that wait for a trade, by function and job."""
    queue = problem.queue(trade)
    areas = np.zeros((problem.jobs, len(functions)), np.int64)
    sizes = functions[:, problem.crew[queue]] * problem.duration[queue]
    np.add.at(areas, problem.job[queue], sizes.T)
    return areas.T


def available_areas(problem: Problem, trade: int, functions: Integers) -> Integers:
    """Return the area that running repairs leave before each wave, by function and wave."""
    times, free = free_crew(problem, trade)
    deadline = problem.deadline[trade]
    edges = np.minimum(np.append(times, deadline[-1])[:, None], deadline)
    return functions[:, free] @ np.diff(edges, axis=0)
