"""The static problem without capacity, by forward dynamic programming over the waves.

Its optimum is an upper bound, and it takes any number of waves. Dominated states are dropped after
each wave. With a limit on the states it becomes a beam search.

Without capacity the types are independent. Unless waves overlap, all that a type carries from one
wave to the next is one number, of which more is never worse, and each wave takes all that it can.
An aircraft in the air misses the checks of the waves that take off meanwhile, so before a wave that
overlaps the next, it can pay to keep some back.
"""

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Integers

from .budget import Budget
from .flights import TOLERANCE
from .problem import Problem

_WORK_PER_STEP = 5e-6
# For the beam search: the flights that an aircraft at hand is taken to be worth, and the share of
# that for one in the air.
_FLIGHTS_PER_AIRCRAFT = 1.5
_AWAY_WEIGHT = 0.7


class _State(NamedTuple):
    """One type after a wave."""

    flights: int
    carried: float  # Expected aircraft at the next take-off, before its check
    lateness: int  # The sum of the due dates so far
    due: tuple[int, ...]  # Of the jobs used so far
    away: tuple[int, ...]  # For each aircraft that misses the next wave, the one it is back for
    sent: tuple  # This wave's flights, and the `sent` before it


class Relaxation(NamedTuple):
    """An optimum with as few repairs as any."""

    repaired: Integers  # (waves, types) U
    flights: Integers  # (waves, types) Z


def solve_relaxation(
    problem: Problem,
    earliest: Integers,
    budget: Budget,
    *,
    latest: bool = False,
    postpone: bool = True,
    most_steps: int | None = None,
) -> Relaxation | None:
    """Return an optimum, or None if a limit is reached.

    With `latest`, it also has the latest due dates, which takes longer to find. Without
    `postpone`, each job is due for its `earliest` wave. With `most_steps`, only the most promising
    states are kept where there are too many, so that the result may fall short of the optimum.
    """
    possible = problem.count_due(earliest).cumsum(axis=0)
    result = Relaxation(np.zeros_like(possible), np.zeros_like(possible))
    is_long = problem.return_wave > np.arange(problem.waves) + 1
    holds_back = np.logical_or.accumulate(is_long[::-1])[::-1].tolist()
    for aircraft_type in range(problem.types):
        needs = problem.needs[:, aircraft_type].tolist()
        states = [_State(0, float(problem.ready[aircraft_type]), 0, (), (), ())]
        for wave, most in enumerate(possible[:, aircraft_type].tolist()):
            steps = min(most, needs[wave]) + 1  # The successors of one state, at most
            if holds_back[wave]:
                steps *= min(needs[wave], int(problem.fleet[aircraft_type])) + 1
            if most_steps is not None:
                width = max(most_steps // (possible.size * steps), 1)
                states = heapq.nlargest(width, states, key=_beam_priority)
            budget.spend(_WORK_PER_STEP * len(states) * steps)
            if budget.reached:
                return None
            fewest = 0 if postpone else most
            after = _after_wave(
                problem, aircraft_type, wave, states, fewest, most, holds_back[wave]
            )
            states = _pareto_front(after, latest)
        best = max(states, key=lambda state: (state.flights, -len(state.due), state.lateness))
        np.add.at(result.repaired[:, aircraft_type], list(best.due), 1)
        sent = best.sent
        for wave in reversed(range(problem.waves)):
            result.flights[wave, aircraft_type], sent = sent
    return result


def assign_due_dates(problem: Problem, repaired: Integers, order: Integers) -> Integers:
    """Return due dates with up to U jobs for each wave. Jobs that come first get the earliest."""
    due = np.empty(problem.jobs, np.int64)
    for aircraft_type, so_far in enumerate(repaired.cumsum(axis=0).T):
        jobs = order[problem.job_type[order] == aircraft_type]
        due[jobs] = np.searchsorted(so_far, np.arange(len(jobs)), side="right")
    return due


def _after_wave(
    problem: Problem,
    aircraft_type: int,
    wave: int,
    states: list[_State],
    fewest_due: int,
    most_due: int,
    holds_back: bool,
) -> Iterator[_State]:
    """Yield the successors of some states by equation 4, for each number of jobs due by a wave.

    If the wave `holds_back`, it may send any number of the aircraft that it could.
    """
    pre = float(problem.pass_pre[aircraft_type])
    post = float(problem.pass_post[aircraft_type])
    needs = int(problem.needs[wave, aircraft_type])
    parked_weight = float(problem.parked_weight[aircraft_type])
    landed = float(problem.landing[wave, aircraft_type]) * post
    return_wave = int(problem.return_wave[wave])
    for flights, carried, lateness, due, away, sent in states:
        returning = away.count(wave + 1)
        for added in range(max(fewest_due - len(due), 0), most_due + 1 - len(due)):
            expected = (carried + added + landed) * pre
            most_flown = min(needs, int(expected + TOLERANCE))
            fewest_flown = 0 if holds_back else most_flown
            new_lateness = lateness + added * wave
            new_due = due + (wave,) * added
            for flown in range(fewest_flown, most_flown + 1):
                left = (expected - flown) * parked_weight + returning * post
                new_away = away[returning:]
                if return_wave == wave + 1:
                    left += flown * post
                elif return_wave < problem.waves:
                    new_away = tuple(sorted(new_away + (return_wave,) * flown))
                yield _State(flights + flown, left, new_lateness, new_due, new_away, (flown, sent))
            if most_flown == needs:  # Further jobs do better to wait for the next wave.
                break


def _beam_priority(state: _State) -> float:
    """Count each aircraft that is at hand, or yet to be repaired, as more than one more flight."""
    aircraft = state.carried + _AWAY_WEIGHT * len(state.away) - len(state.due)
    return state.flights + _FLIGHTS_PER_AIRCRAFT * aircraft


def _pareto_front(states: Iterator[_State], latest: bool) -> list[_State]:
    """Of the states with as many jobs used and aircraft away, drop those that another matches."""
    fronts: dict[tuple[int, tuple[int, ...]], list[_State]] = {}
    for state in sorted(states, key=lambda state: state[:4], reverse=True):
        front = fronts.setdefault((len(state.due), state.away), [])
        if not any(
            other.carried >= state.carried and (not latest or other.lateness >= state.lateness)
            for other in reversed(front)
        ):
            front.append(state)
    return [state for front in fronts.values() for state in front]
