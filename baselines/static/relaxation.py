"""The static problem without capacity, by dynamic programming. It takes any number of waves.

Without capacity the types are independent. Unless waves overlap, all that a type carries from one
wave to the next is one number, of which more is never worse, and each wave takes all that it can.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .budget import Budget
from .flights import TOLERANCE
from .problem import Integers, Problem

_WORK_PER_STEP = 5e-6


class _State(NamedTuple):
    """One type after a wave."""

    flights: int
    carried: float  # Expected aircraft at the next take-off, before its check
    lateness: int  # The sum of the due dates so far
    due: tuple[int, ...]  # Of the jobs used so far


class Relaxation(NamedTuple):
    """An optimum with as few repairs as any."""

    repaired: Integers  # (waves, types) U
    flights: Integers  # (types,)


def solve_relaxation(
    problem: Problem, earliest: Integers, budget: Budget, *, latest: bool = False
) -> Relaxation | None:
    """Return an optimum, or None if waves overlap or a limit is reached.

    With `latest`, it also has the latest due dates, which takes longer to find.
    """
    if problem.waves_overlap:
        return None
    possible = problem.count_due(earliest).cumsum(axis=0)
    result = Relaxation(np.zeros_like(possible), np.zeros(problem.types, np.int64))
    for aircraft_type in range(problem.types):
        needs = problem.needs[:, aircraft_type].tolist()
        states = [_State(0, float(problem.ready[aircraft_type]), 0, ())]
        for wave, most in enumerate(possible[:, aircraft_type].tolist()):
            budget.spend(_WORK_PER_STEP * len(states) * (min(most, needs[wave]) + 1))
            if budget.reached:
                return None
            states = _undominated(_after_wave(problem, aircraft_type, wave, states, most), latest)
        best = max(states, key=lambda state: (state.flights, -len(state.due), state.lateness))
        np.add.at(result.repaired[:, aircraft_type], list(best.due), 1)
        result.flights[aircraft_type] = best.flights
    return result


def assign_due_dates(problem: Problem, repaired: Integers, order: Integers) -> Integers:
    """Return due dates with up to U jobs for each wave. Jobs that come first get the earliest."""
    due = np.empty(problem.jobs, np.int64)
    for aircraft_type, so_far in enumerate(repaired.cumsum(axis=0).T):
        jobs = order[problem.job_type[order] == aircraft_type]
        due[jobs] = np.searchsorted(so_far, np.arange(len(jobs)), side="right")
    return due


def _after_wave(
    problem: Problem, aircraft_type: int, wave: int, states: list[_State], most: int
) -> Iterator[_State]:
    """Equation 4, for each number of further jobs that may be due for the wave."""
    pre, post = float(problem.pass_pre[aircraft_type]), float(problem.pass_post[aircraft_type])
    needs, spared = int(problem.needs[wave, aircraft_type]), float(problem.spared[aircraft_type])
    landed = float(problem.landing[wave, aircraft_type]) * post
    for flights, carried, lateness, due in states:
        for added in range(most + 1 - len(due)):
            expected = (carried + added + landed) * pre
            flown = min(needs, int(expected + TOLERANCE))
            left = (expected - flown) * spared + flown * post
            yield _State(flights + flown, left, lateness + added * wave, due + (wave,) * added)
            if flown == needs:  # Further jobs do better to wait for the next wave.
                break


def _undominated(states: Iterator[_State], latest: bool) -> list[_State]:
    """Of the states that used as many jobs, drop those that another matches in all respects."""
    fronts: dict[int, list[_State]] = {}
    for state in sorted(states, reverse=True):
        front = fronts.setdefault(len(state.due), [])
        if not any(
            other.carried >= state.carried and (not latest or other.lateness >= state.lateness)
            for other in reversed(front)
        ):
            front.append(state)
    return [state for front in fronts.values() for state in front]
