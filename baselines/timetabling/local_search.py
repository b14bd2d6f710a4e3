"""The scheduler's search: a randomised local search over the serial schedule generation scheme.

It has four phases:

1. Move whole jobs in their priority list, and change when planned jobs are brought forward.
2. Improve the order of each job's tasks with the genetic algorithm.
3. Move jobs again.
4. Move tasks in one activity list of all jobs, so that the jobs may interleave.

A move is accepted unless it makes the schedule worse. The budget counts the tasks that are placed,
and not time, so the result does not depend on the machine.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.jit import by_reference, compiled, inlined, inner
from repair_gym.simulator.random_numbers import RngKey, fold_in, uniform
from repair_gym.simulator.resource_profiles import FOREVER, Profile, copy_profile
from repair_gym.work.serial_sgs import place_job, place_task, sort_tasks
from repair_gym.work.table import WorkTable

from ..search.task_order import order_matters, set_latest_start_keys, sort_job
from .genetic import Population, evolve_task_order
from .objective import Cost, Outlook, cost_of

# The indices of `SchedulerState.profiles`. FIXED holds what the started tasks and the pins leave.
FIXED, CURRENT, TRIAL = 0, 1, 2

_WORST_COST = (FOREVER, 0.0, 0.0)
_MAX_SHIFT = 16  # The most positions by which a job or a task is moved.
_WAVES_PER_TASK = 25  # Scoring so many waves of an aircraft takes about as long as placing a task.
_MOVE_SHARE = 0.2  # Of the budget, for each of the three phases of moves.
_GENETIC_SHARE = 0.5  # Of the budget. A single job has nothing to move, and gets it all.
_RELEASE_CHANCE = 0.6  # That a move of a planned job changes its release,
_ALSO_SHIFT_CHANCE = 0.5  # and that it then changes its position too.
_WHOLE_JOB_CHANCE = 0.3  # That a task takes the rest of its job along.


class SchedulerState(NamedTuple):
    """All that the search works on."""

    work: WorkTable
    outlook: Outlook
    profiles: Profile  # (3, resources, steps)
    job_order: NDArray[np.int64]  # (jobs,) The priority list.
    releases: NDArray[np.int64]  # (jobs,) The time to which each job is brought forward.
    population: Population
    best_starts: NDArray[np.int64]  # (tasks,) The best schedule so far.


@compiled
def improve(given: SchedulerState, budget: float, rng_key: RngKey, has_keys: bool) -> None:
    """Fill in `best_starts`. With `has_keys`, the tasks' keys hold a schedule to set out from."""
    state = by_reference(given)
    work = state.work
    jobs, tasks = len(work.jobs), len(work.tasks)
    for job in work.jobs:
        if not has_keys:
            set_latest_start_keys(work, job)
        sort_job(work, job)

    scored_waves = (len(state.outlook.planes) + jobs) * len(state.outlook.take_offs)
    evaluations = budget / (tasks + scored_waves / _WAVES_PER_TASK)
    moves = int(_MOVE_SHARE * evaluations)
    # A small shop has few different moves, and needs less than its budget.
    job_moves = min(moves, 20 * jobs**2)
    task_moves = min(moves, 10 * tasks**2)
    genetic_budget = budget * _GENETIC_SHARE if jobs > 1 else budget

    best = _WORST_COST
    for phase in range(2):
        best = _move_jobs(state, best, job_moves, fold_in(rng_key, phase))
        if phase == 0:
            _evolve_task_orders(state, work.packages, genetic_budget, fold_in(rng_key, 2))
    if jobs > 1:
        _move_tasks(state, best, task_moves, fold_in(rng_key, 3))


@inlined
def _keep_if_best(state: SchedulerState, cost: Cost, best: Cost) -> Cost:
    """Store the tasks' starts if their cost beats the best, and return the new best."""
    if cost >= best:
        return best
    for index, task in enumerate(state.work.tasks):
        state.best_starts[index] = task.start
    return cost


@inlined
def _nearby_position(position: int, length: int, draw: float) -> int:
    """Return a position of a list within `_MAX_SHIFT` of another, for a draw from [0, 1)."""
    first = max(position - _MAX_SHIFT, 0)
    last = min(position + _MAX_SHIFT + 1, length)
    return first + int(draw * (last - first))


# Moving jobs


@inner
def _move_jobs(state: SchedulerState, best: Cost, moves: int, rng_key: RngKey) -> Cost:
    """Try so many moves of a job to another position or release. Return the best cost so far."""
    order = state.job_order
    cost = _schedule_jobs(state)
    best = _keep_if_best(state, cost, best)
    for move in range(moves):
        move_key = fold_in(rng_key, move)
        position = int(uniform(move_key, 0) * len(order))
        index = order[position]
        job = state.work.jobs[index]
        old_release = state.releases[index]
        if state.work.tasks[job.last - 1].is_flexible and uniform(move_key, 1) < _RELEASE_CHANCE:
            state.releases[index] = _draw_release(state.outlook, job, uniform(move_key, 2))
        keeps_release = state.releases[index] == old_release
        new_position = position
        if keeps_release or uniform(move_key, 3) < _ALSO_SHIFT_CHANCE:
            new_position = _nearby_position(position, len(order), uniform(move_key, 4))
        if keeps_release and new_position == position:
            continue
        _shift(order, position, new_position)
        new_cost = _schedule_jobs(state)
        if new_cost <= cost:
            cost = new_cost
            best = _keep_if_best(state, cost, best)
        else:
            _shift(order, new_position, position)
            state.releases[index] = old_release
    _schedule_jobs(state)  # The next phase reads the accepted schedule, and not the last one tried.
    return best


@inner
def _schedule_jobs(state: SchedulerState) -> Cost:
    """Place the jobs in their order and from their releases, and return the cost."""
    profile = state.profiles[CURRENT]
    copy_profile(profile, state.profiles[FIXED])
    for index in state.job_order:
        job = state.work.jobs[index]
        if job.arrival > 0:
            for task in state.work.tasks[job.first : job.last]:
                if task.is_flexible:
                    task.release = max(task.earliest, state.releases[index])
        place_job(state.work, profile, job, True)
    return cost_of(state.work, state.outlook)


@inlined
def _draw_release(outlook: Outlook, job: Any, draw: float) -> int:
    """Return now, the time at which a job is due, or a landing between them, all equally likely."""
    waves_before = 0
    for take_off in outlook.take_offs:
        if take_off < job.arrival:
            waves_before += 1
    choice = int(draw * (waves_before + 2))
    if choice == 0:
        return 0
    if choice <= waves_before:
        return min(outlook.landings[choice - 1], job.arrival)
    return job.arrival


@inlined
def _shift(order: NDArray[np.int64], source: int, target: int) -> None:
    """Move an entry of a list to another position."""
    step = 1 if target > source else -1
    for position in range(source, target, step):
        order[position], order[position + step] = order[position + step], order[position]


# Ordering each job's tasks


@inlined
def _evolve_task_orders(
    state: SchedulerState, packages: object, budget: float, rng_key: RngKey
) -> None:
    """Give each job in turn its best order, in the capacity that those before it leave."""
    if packages is None:
        return
    work = state.work
    profile = state.profiles[CURRENT]
    trial = state.profiles[TRIAL]
    tasks = 0
    for job in work.jobs:
        if order_matters(job):
            tasks += job.waiting
    copy_profile(profile, state.profiles[FIXED])
    for index in state.job_order:
        job = work.jobs[index]
        if order_matters(job):
            affordable = budget / (3 * tasks)  # An evaluation places each task three times.
            evaluations = int(min(max(affordable, 4), 5 * job.waiting**2))
            job_key = fold_in(rng_key, index)
            evolve_task_order(work, profile, trial, job, state.population, evaluations, job_key)
        place_job(work, profile, job, True)


# Moving tasks


@inner
def _move_tasks(state: SchedulerState, best: Cost, moves: int, rng_key: RngKey) -> None:
    """Try so many moves in one activity list of all tasks.

    Each task's `scratch` holds its start in the accepted schedule.
    """
    work = state.work
    count = 0
    for index, job in enumerate(work.jobs):
        count += job.waiting
        for task in work.tasks[job.first : job.last]:
            task.scratch = task.start
            task.job = index
    if count == 0:
        return
    cost = _WORST_COST
    for move in range(moves):
        for task in work.tasks:
            task.key = 2 * task.scratch  # That leaves an odd key between any two starts.
        if move > 0:  # The first round only makes the activity list, and finds its cost.
            _move_a_task(work, count, fold_in(rng_key, move))
        is_feasible = _schedule_tasks(state, count)
        new_cost = cost_of(work, state.outlook)
        if is_feasible and new_cost <= cost:
            cost = new_cost
            best = _keep_if_best(state, cost, best)
            for task in work.tasks:
                task.scratch = task.start


@inlined
def _move_a_task(work: WorkTable, count: int, rng_key: RngKey) -> None:
    """Change the keys, so that one of `count` tasks comes just before or after a nearby one."""
    position = int(uniform(rng_key, 0) * count)
    moved = work.tasks[work.order[position]]
    target = work.tasks[work.order[_nearby_position(position, count, uniform(rng_key, 1))]]
    side = 1 if uniform(rng_key, 2) < 0.5 else -1
    shift = target.key - moved.key + side
    moves_whole_job = uniform(rng_key, 3) < _WHOLE_JOB_CHANCE
    job = work.jobs[moved.job]
    for task in work.tasks[job.first : job.last]:
        if moves_whole_job or task.row == moved.row:
            task.key += shift


@inlined
def _schedule_tasks(state: SchedulerState, count: int) -> bool:
    """Place the `count` waiting tasks by their keys.

    No bay is taken here, so return whether each job has kept to the interval in which it had one.
    """
    work = state.work
    profile = state.profiles[CURRENT]
    sort_tasks(work, work.order, 0, len(work.tasks))
    copy_profile(profile, state.profiles[FIXED])
    is_feasible = True
    for index in work.order[:count]:
        task = work.tasks[index]
        job = work.jobs[task.job]
        since = job.bay_start if task.needs_bay else 0
        place_task(work, profile, job, task, since, True)
        if task.needs_bay and task.end > job.bay_end:
            is_feasible = False
    return is_feasible
