"""The one scorer: what a schedule earns, whoever made it."""

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.interface import Timetable, is_working, known_orders

from .budget import Budget
from .flights import greedy_flights
from .instance import Instance
from .problem import Problem
from .relaxation import assign_due_dates, solve_relaxation
from .solution import Solution, make_solution
from .timetable import expected_flights, waves_made

_MOST_STEPS = 300_000  # It is fixed, so that a schedule's score depends on no limit.


def score(instance: Instance, timetable: Timetable, *, postpone: bool = True) -> Solution:
    """Return a timetable's due dates, flights and objective. The starts are the timetable's."""
    observation, problem, objective = instance
    due = waves_made(observation, problem, timetable)
    starts = timetable.starts[problem.row]
    if problem.is_exact:
        due, flights = best_flights(problem, due, postpone=postpone and objective == "flights")
    else:
        flights = expected_flights(observation, problem.waves, timetable)
    if objective == "ready":
        return Solution(due, starts, flights, -int(_ready_times(instance, timetable).sum()))
    return make_solution(problem, due, starts, flights)


def rank(instance: Instance, timetable: Timetable) -> list[int]:
    """Return what our solvers maximise: how early each pinned order starts, and then the score."""
    pinned = timetable.starts[instance.problem.row[instance.problem.pins]]
    return [*(-pinned).tolist(), score(instance, timetable).objective]


def best_flights(problem: Problem, first: Integers, *, postpone: bool) -> tuple[Integers, Integers]:
    """Return the best due dates and Z for jobs that are in time for their `first` waves.

    An aircraft that waits on the ground is checked at every take-off, and one that is not yet due
    is not. So E can gain when a finished job is called due later, as a solver may call it.
    """
    flights = greedy_flights(problem, problem.count_due(first))
    if not (postpone or problem.waves_overlap):
        return first, flights
    best = solve_relaxation(problem, first, Budget(), postpone=postpone, most_steps=_MOST_STEPS)
    assert best is not None
    later = assign_due_dates(problem, best.repaired, np.argsort(first, kind="stable"))
    later_flights = greedy_flights(problem, best.repaired, best.flights)
    gains = later_flights.sum(axis=0) > flights.sum(axis=0)
    return np.where(gains[problem.job_type], later, first), np.where(gains, later_flights, flights)


def _ready_times(instance: Instance, timetable: Timetable) -> Integers:
    """Return when each job's aircraft first has no work left. A visit can prolong its stay."""
    observation, problem, _ = instance
    ends = timetable.ends - observation["time"][0]
    ready = np.zeros(problem.fleet.sum(), np.int64)
    np.maximum.at(ready, problem.aircraft[problem.job], ends[problem.row])
    if is_working(observation):
        rows, aircraft, arrival = known_orders(observation)
        for order in np.flatnonzero(arrival)[np.argsort(arrival[arrival > 0])]:
            if arrival[order] <= ready[aircraft[order]]:
                ready[aircraft[order]] = max(ready[aircraft[order]], ends[rows[order]])
    return ready[problem.aircraft]
