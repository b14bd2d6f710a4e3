"""The scheduler's search. It moves whole jobs, breeds each job's order, and then moves tasks.

A move is kept unless it makes the plan worse. The budget counts the tasks that are placed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.jit import by_reference, compiled, inlined, inner
from repair_gym.simulator.random_numbers import RngKey, fold_in, uniform
from repair_gym.simulator.resource_profiles import FOREVER, Profile, copy_profile
from repair_gym.work.serial_sgs import place_job, place_task, sort_tasks
from repair_gym.work.table import WorkTable

from ..search.sequences import by_latest_starts, has_choices, sort_job
from .genetic import Plans, breed
from .objective import Cost, Outlook, cost_of

_REACH = 16  # The most places that a job or a task is moved by.
_CELLS = 25  # Counting so many of an aircraft's waves takes about as long as placing a task.


class SchedulerState(NamedTuple):
    """All that the search works on."""

    work: WorkTable
    outlook: Outlook
    profiles: Profile  # With what cannot move, and two to work in.
    order: NDArray[np.int64]  # Of the jobs.
    released: NDArray[np.int64]  # For each job, the time from which it may be brought forward.
    plans: Plans
    best: NDArray[np.int64]  # The start of each task.


@compiled
def improve(given: SchedulerState, budget: float, key: RngKey, is_seeded: bool) -> None:
    """Fill in `best`. If it is seeded, the tasks' keys are a plan to set out from."""
    desk = by_reference(given)
    work, jobs, tasks = desk.work, len(desk.work.jobs), len(desk.work.tasks)
    for job in work.jobs:
        if not is_seeded:
            by_latest_starts(work, job)
        sort_job(work, job)
    tries = budget / (tasks + (len(desk.outlook.planes) + jobs) * len(desk.outlook.starts) / _CELLS)
    moves, best = min(int(0.2 * tries), 20 * jobs**2), (FOREVER, 0.0, 0.0)
    for turn in range(2):
        best = _move_jobs(desk, best, moves, fold_in(key, turn))
        if not turn:
            _breed_jobs(desk, work.packages, budget * (0.5 if jobs > 1 else 1), fold_in(key, 2))
    if jobs > 1:
        _move_tasks(desk, best, min(int(0.2 * tries), 10 * tasks**2), fold_in(key, 3))


@inner
def _place_jobs(desk: SchedulerState) -> Cost:
    copy_profile(desk.profiles[1], desk.profiles[0])
    for index in desk.order:
        job = desk.work.jobs[index]
        for task in desk.work.tasks[job.first : job.last if job.arrival else 0]:
            if task.is_flexible:
                task.release = max(task.earliest, desk.released[index])
        place_job(desk.work, desk.profiles[1], job, True)
    return cost_of(desk.work, desk.outlook)


@inlined
def _keep(desk: SchedulerState, cost: Cost, best: Cost) -> Cost:
    if cost >= best:
        return best
    for index, task in enumerate(desk.work.tasks):
        desk.best[index] = task.start
    return cost


@inner
def _move_jobs(desk: SchedulerState, best: Cost, moves: int, key: RngKey) -> Cost:
    """Move a job to another place in the order, or bring it forward to another time."""
    order, cost = desk.order, _place_jobs(desk)
    best = _keep(desk, cost, best)
    for move in range(moves):
        rng_key = fold_in(key, move)
        place = other = int(uniform(rng_key, 0) * len(order))
        index = order[place]
        before, job = desk.released[index], desk.work.jobs[index]
        if desk.work.tasks[job.last - 1].is_flexible and uniform(rng_key, 1) < 0.6:
            desk.released[index] = _another_time(desk.outlook, job, uniform(rng_key, 2))
        if desk.released[index] == before or uniform(rng_key, 3) < 0.5:
            other = _near(place, len(order), uniform(rng_key, 4))
        if other == place and desk.released[index] == before:
            continue
        _shift(order, place, other)
        tried = _place_jobs(desk)
        if tried <= cost:
            cost, best = tried, _keep(desk, tried, best)
        else:
            _shift(order, other, place)
            desk.released[index] = before
    _place_jobs(desk)
    return best


@inlined
def _another_time(outlook: Outlook, job: Any, share: float) -> int:
    """Return now, the time at which a job is due, or a landing between them."""
    count = 0
    for start in outlook.starts:
        count += start < job.arrival
    wave = int(share * (count + 2)) - 1
    return 0 if wave < 0 else min(outlook.ends[wave], job.arrival) if wave < count else job.arrival


@inlined
def _near(place: int, length: int, share: float) -> int:
    first = max(place - _REACH, 0)
    return first + int(share * (min(place + _REACH + 1, length) - first))


@inlined
def _shift(order: NDArray[np.int64], place: int, other: int) -> None:
    step = 1 if other > place else -1
    for at in range(place, other, step):
        order[at], order[at + step] = order[at + step], order[at]


@inlined
def _breed_jobs(desk: SchedulerState, packages: object, budget: float, key: RngKey) -> None:
    """Give each job in turn its best order, in the room that those before it leave."""
    if packages is None:
        return
    work, (base, profile, trial) = desk.work, (desk.profiles[0], desk.profiles[1], desk.profiles[2])
    tasks = 0
    for job in work.jobs:
        tasks += job.waiting * has_choices(job)
    copy_profile(profile, base)
    for index in desk.order:
        job = work.jobs[index]
        if has_choices(job):
            children = int(min(max(budget / (3 * tasks), 4), 5 * job.waiting**2))
            breed(work, profile, trial, job, desk.plans, children, fold_in(key, index))
        place_job(work, profile, job, True)


@inner
def _move_tasks(desk: SchedulerState, best: Cost, moves: int, key: RngKey) -> None:
    """Let the jobs' tasks mingle. Each aircraft keeps to the time in which it has its bay."""
    work, count, cost = desk.work, 0, (FOREVER, 0.0, 0.0)
    for index, job in enumerate(work.jobs):
        count += job.waiting
        for task in work.tasks[job.first : job.last]:
            task.noted, task.job = task.start, index
    for move in range(moves if count else 0):
        rng_key, is_legal = fold_in(key, move), True
        for task in work.tasks:
            task.key = 2 * task.noted
        if move:
            place = int(uniform(rng_key, 0) * count)
            task = work.tasks[work.order[place]]
            beside = work.tasks[work.order[_near(place, count, uniform(rng_key, 1))]]
            step = beside.key - task.key + (1 if uniform(rng_key, 2) < 0.5 else -1)
            job, is_whole = work.jobs[task.job], uniform(rng_key, 3) < 0.3
            for other in work.tasks[job.first : job.last]:
                other.key += step * (is_whole or other.row == task.row)
        sort_tasks(work, work.order, 0, len(work.tasks))
        copy_profile(desk.profiles[1], desk.profiles[0])
        for index in work.order[:count]:
            task = work.tasks[index]
            job = work.jobs[task.job]
            since = job.bay_start * task.needs_bay
            place_task(work, desk.profiles[1], job, task, since, True)
            is_legal &= not task.needs_bay or task.end <= job.bay_end
        tried = cost_of(work, desk.outlook)
        if is_legal and tried <= cost:
            cost, best = tried, _keep(desk, tried, best)
            for task in work.tasks:
                task.noted = task.start
