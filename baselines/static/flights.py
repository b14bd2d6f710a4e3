"""The aircraft that are expected for each wave (equations 3 and 4), and how many of them fly."""

import numpy as np

from repair_gym.arrays import Floats, Integers

from .problem import Problem
from .schedules import unqueued_waves

TOLERANCE = 1e-6  # Z may exceed E by this much.


def greedy_flights(problem: Problem, repaired: Integers, most: Integers | None = None) -> Integers:
    """Return Z when each wave takes all that it can, up to its needs or `most`.

    `repaired` is U, with the shape (waves, ..., types), and Z has the same shape. Unless waves
    overlap, no Z has a larger sum: an aircraft that flies now costs later waves less than one that
    flies after it.
    """
    most = problem.needs if most is None else most
    flights = np.empty(repaired.shape, np.int64)
    back = np.zeros((problem.waves + 1, *repaired.shape[1:]))
    left = problem.ready
    for wave in range(problem.waves):
        landed = (problem.landing[wave] + back[wave]) * problem.pass_post
        expected = (left + repaired[wave] + landed) * problem.pass_pre
        flights[wave] = np.minimum(most[wave], np.maximum(expected + TOLERANCE, 0))
        back[problem.return_wave[wave]] += flights[wave]
        left = np.maximum(expected - flights[wave], -TOLERANCE) * problem.parked_weight
    return flights


def availability_coefficients(
    problem: Problem, aircraft_type: int
) -> tuple[Floats, Floats, Floats]:
    """Return `base`, `gain` and `loss` such that E = base + gain @ U - loss @ Z for one type.

    This is the recursion of equations 3 and 4, unrolled. `base` has the shape (waves,), and the
    others (waves, waves).
    """
    pre, post = problem.pass_pre[aircraft_type], problem.pass_post[aircraft_type]
    waves = np.arange(problem.waves)
    # checks[w, v] counts the take-offs from wave v to wave w, both included.
    checks = waves[:, None] - np.arange(problem.waves + 2) + 1
    stays = pre if problem.checks_parked else 1.0
    remains = np.where(checks > 0, stays ** np.maximum(checks, 0), 0.0)
    survives = remains if problem.checks_parked else remains * pre
    gain = survives[:, waves]
    base = gain[:, 0] * problem.ready[aircraft_type]
    base += gain @ problem.landing[:, aircraft_type] * post
    return base, gain, remains[:, waves + 1] - post * survives[:, problem.return_wave]


def simple_bound(problem: Problem) -> int:
    """Return a bound on the objective: no queues, and no check but a wave's own."""
    earliest = unqueued_waves(problem)
    if problem.values is not None:
        return int(problem.values[np.arange(problem.jobs), earliest].sum())
    repaired = problem.count_due(earliest)
    present = problem.ready + (repaired + problem.landing).cumsum(axis=0)
    return int(np.minimum(problem.needs, np.floor(present * problem.pass_pre + TOLERANCE)).sum())
