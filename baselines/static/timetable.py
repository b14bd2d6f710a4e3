"""From a solution to the times at which the shop's own rules carry it out."""

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Integers
from repair_gym.interface import Timetable, follow, is_working, known_orders, observed_sizes
from repair_gym.model.facts import PLANNED
from repair_gym.simulator.resource_profiles import FOREVER

from .flights import greedy_flights
from .observed import problem_from_observation
from .problem import Problem
from .schedules import in_time_for
from .solution import make_solution


def make_timetable(
    observation: Observation, problem: Problem, starts: Integers, *, may_reorder: bool = False
) -> Timetable:
    """Return the legal schedule that some starts lead to, on the estimates of the durations.

    If the problem is exact, it keeps to them. If not, they give the order, and repairs also wait
    for them if that earns more. With `may_reorder`, larger crews go first if that earns more,
    since a clock does not know that they fit fewer shifts.
    """
    now, times = int(observation["time"][0]), real_starts(problem, starts)
    if not is_working(observation):
        spans = np.full((problem.fleet.sum() * problem.trades, 1, 2), -1)
        spans[problem.row, 0, 0] = now + times
        spans[problem.row, 0, 1] = now + times + problem.duration
        return Timetable(spans[:, 0, 0], spans[:, 0, 1], spans.tolist())
    priority = _priority(observation, problem, np.argsort(times, kind="stable"))
    release = np.zeros_like(priority)
    release[problem.row] = now + np.minimum(times, problem.horizon)
    due = np.zeros_like(priority)  # The problem brings nothing forward.
    if problem.has_packages:
        is_planned = observation["order_status"][: len(due)] == PLANNED
        due = np.where(is_planned, observation["order_due"][: len(due)], 0)
    as_planned = follow(observation, priority, np.maximum(release, due))
    if problem.is_exact and not problem.has_packages:
        return as_planned
    without_waiting = follow(observation, priority, due)
    # The first of these wins a tie.
    timetables = (
        [as_planned, without_waiting] if problem.is_exact else [without_waiting, as_planned]
    )
    if may_reorder:
        order = np.lexsort((times, -problem.crew, in_time_for(problem, starts)[problem.job]))
        timetables.append(follow(observation, _priority(observation, problem, order), due))

    def earned(timetable: Timetable) -> int:
        return make_solution(problem, waves_made(observation, problem, timetable), starts).objective

    return max(timetables, key=earned)


def real_starts(problem: Problem, starts: Integers) -> Integers:
    """Return starts on the trades' clocks as times from now."""
    times = starts.copy()
    for trade, clock in enumerate(problem.clocks):
        if not clock.never_stops:
            times[problem.trade == trade] = clock.starts(starts[problem.trade == trade])
    return times


def waves_made(observation: Observation, problem: Problem, timetable: Timetable) -> Integers:
    """Return the first wave that each job is ready for."""
    ends = np.zeros(problem.jobs, np.int64)
    np.maximum.at(ends, problem.job, _ends(observation, timetable)[problem.row])
    return problem.first_wave(ends)


def expected_flights(observation: Observation, horizon: int, timetable: Timetable) -> Integers:
    """Return Z for a timetable, with each aircraft away during each of its stays in the shop."""
    problem = problem_from_observation(observation, horizon, visits=False)
    rows, owners, arrival = known_orders(observation)
    aircraft, stay = np.unique(owners, return_inverse=True)
    opened = np.zeros((problem.waves + 1, len(aircraft)), np.int64)
    np.add.at(opened, (problem.first_wave(arrival), stay), 1)
    np.add.at(opened, (problem.first_wave(_ends(observation, timetable)[rows]), stay), -1)
    is_away = np.vstack([np.isin(aircraft, problem.aircraft), opened.cumsum(axis=0)[:-1] > 0])
    returned = np.zeros((problem.types, problem.waves), np.int64)
    comes_back = -np.diff(is_away.astype(np.int64), axis=0)  # It is -1 where an aircraft leaves.
    np.add.at(returned, observation["aircraft_type"][aircraft], comes_back.T)
    return greedy_flights(problem, returned.T)


def _priority(observation: Observation, problem: Problem, order: Integers) -> Integers:
    """Return each row's position in an order of the repairs. Visits that are left out go last."""
    rows = observed_sizes(observation).orders
    priority = rows + observation["order_arrives"][:rows].astype(np.int64)
    priority[problem.row[order]] = np.arange(len(order))
    return priority


def _ends(observation: Observation, timetable: Timetable) -> Integers:
    """Return the ends as times from now."""
    return np.where(timetable.ends < 0, FOREVER, timetable.ends - observation["time"][0])
