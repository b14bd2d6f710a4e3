"""From a priority list, or from starts for some of the jobs, to a start for every repair.

This applies the serial schedule generation scheme (serial SGS) of `repair_gym.work` to a `Problem`:
each repair in turn starts as early as its predecessors and the resources allow. Running repairs
keep the start 0. All starts have the shape (repairs,), and are on the trades' clocks.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from repair_gym.arrays import Flags, Integers
from repair_gym.jit import by_reference, compiled, inlined
from repair_gym.model.facts import Sizes
from repair_gym.simulator.resource_profiles import FOREVER, STEP, Profile, open_steps
from repair_gym.work.clocks import ALWAYS, Clock
from repair_gym.work.serial_sgs import place_fixed, place_job, place_task, sort_tasks
from repair_gym.work.table import GUESS, WorkTable, new_work_table

from .problem import Problem


def place_jobs(problem: Problem, order: Integers) -> Integers:
    """Return the starts when each job in turn goes as early as it fits."""
    return _place_by(problem, np.lexsort((problem.task, order.argsort()[problem.job])))


def place(problem: Problem, order: Integers, release: Integers | int = 0) -> Integers:
    """Return all starts when some repairs go in turn, after those running, as early as they fit.

    The order must hold whatever its repairs wait for, and keep each job's order within a trade.
    With work packages any order will do, and each job goes whole when its first repair comes.
    """
    if not problem.has_packages:
        order = order[problem.after.sum(axis=1)[problem.trade[order]].argsort(kind="stable")]
    return _place_by(problem, order, np.maximum(problem.release, release))


def _place_by(problem: Problem, order: Integers, release: Integers | None = None) -> Integers:
    work = WorkTable(*problem.table[:-1], Clock.joined(problem.clocks))
    repairs = _Repairs(
        problem.task,
        problem.duration,
        problem.release if release is None else release,
        problem.running,
    )
    if work.packages is None:
        profile = np.empty((problem.trades, 2 * len(problem.job) + 4), STEP)
        return _place(work, profile, problem.capacity, repairs, problem.task[order], True)
    work.tasks["key"], work.tasks["reserved_end"] = 0, 0
    work.tasks["key"][problem.task[order]] = np.arange(len(order))
    jobs = np.array([*dict.fromkeys(problem.job[order].tolist())], np.int64)
    bays = problem.bays if problem.bays > 0 else FOREVER
    amounts = np.r_[problem.capacity, problem.equipment, bays]
    return _place_packages(work, np.empty_like(work.packages.spare[0]), amounts, repairs, jobs)


class _Repairs(NamedTuple):
    task: Integers
    duration: Integers
    release: Integers
    running: Flags


@inlined
def _prepare(work: WorkTable, profile: Profile, amounts: Integers, repairs: _Repairs) -> None:
    for repair, index in enumerate(repairs.task):
        task = work.tasks[index]
        task.duration, task.release = repairs.duration[repair], repairs.release[repair]
        task.start_rank, task.start, task.end = repairs.running[repair], 0, 0
    for resource, amount in enumerate(amounts):
        open_steps(profile[resource], amount, 0, 0)
    place_fixed(work, profile)


@inlined
def _read_starts(work: WorkTable, repairs: _Repairs, starts: Integers) -> None:
    for repair, index in enumerate(repairs.task):
        starts[repair] = work.tasks[index].start


@compiled
def _place(
    given: WorkTable,
    profile: Profile,
    amounts: Integers,
    repairs: _Repairs,
    order: Integers,
    reserves: bool,
) -> Integers:
    work = by_reference(given)
    _prepare(work, profile, amounts, repairs)
    for index in order:
        if not work.tasks[index].start_rank:
            place_task(work, profile, work.jobs[0], work.tasks[index], 0, reserves)
    starts = np.empty_like(repairs.task)
    _read_starts(work, repairs, starts)
    return starts


@compiled
def _place_packages(
    given: WorkTable, profile: Profile, amounts: Integers, repairs: _Repairs, jobs: Integers
) -> Integers:
    work = by_reference(given)
    _prepare(work, profile, amounts, repairs)
    for has_bay in (True, False):  # Until those in a bay are placed, nobody knows when it is free.
        for index in jobs:
            job = work.jobs[index]
            if job.has_bay == has_bay:
                sort_tasks(work, work.order[job.first :], job.first, job.last)
                place_job(work, profile, job, True)
    starts = np.empty_like(repairs.task)
    _read_starts(work, repairs, starts)
    return starts


def warm_up() -> None:
    """Compile the serial SGS, with shifts and without."""
    nothing, profile = np.zeros(0, np.int64), np.empty((0, 0), STEP)
    repairs = _Repairs(nothing, nothing, nothing, nothing > 0)
    for clocks in (None, ALWAYS):
        work = new_work_table(Sizes(0, 0, 0, 0), 0)._replace(clocks=clocks)
        _place(work, profile, nothing, repairs, nothing, True)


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
    ends = np.zeros((problem.jobs, problem.trades), np.int64)
    np.maximum.at(ends, (problem.job, problem.trade), starts + problem.duration)
    return np.max(list(map(np.searchsorted, problem.deadline, ends.T)), axis=0)


def earliest_starts(problem: Problem) -> Integers:
    """Return the first start that each repair could have, if no other job were waiting."""
    tasks, links = problem.table.tasks.copy(), problem.table.links.copy()
    owner = np.repeat(np.arange(len(tasks)), tasks["last_link"] - tasks["first_link"])
    # A bound must not rest on a guess. A task has no end yet when it looks at a link from itself.
    links["before"] = np.where(links["reason"] == GUESS, owner, links["before"])
    work = WorkTable(
        problem.table.jobs, tasks, links, *problem.table[3:5], None, Clock.joined(problem.clocks)
    )
    profile = np.empty((problem.trades, 2 * len(problem.job) + 4), STEP)
    repairs = _Repairs(problem.task, problem.duration, problem.release, problem.running)
    return _place(work, profile, problem.capacity, repairs, np.arange(len(tasks)), False)


def earliest_waves(problem: Problem) -> Integers:
    """Return the first wave that each job could be ready for, if no other job were waiting."""
    return in_time_for(problem, earliest_starts(problem))


def unqueued_waves(problem: Problem) -> Integers:
    """Return the first wave that each job would be ready for with unlimited crew."""
    unlimited = replace(problem, capacity=np.full(problem.trades, FOREVER))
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
