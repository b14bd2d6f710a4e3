"""The placer: it puts one task after the other at the first time that it fits.

Started tasks come first, and then the room for pins. The others follow job by job, because an
aircraft keeps its bay from its first task that needs one until its last.
"""

from typing import Any

from ..jit import inlined, inner
from ..simulator.resource_profiles import (
    FOREVER,
    Profile,
    blocked_until,
    copy_profile,
    fit,
    hold,
    next_gap,
    reserve,
)
from ..simulator.sorting import pack, sort, unpack
from ..simulator.state.row_types import Numbers
from ..simulator.state.tables import NEVER
from .clocks import convert
from .table import Packages, WorkTable

UNKNOWN = 2**40  # When a bay is free again whose aircraft has not been placed yet.


@inner
def place_fixed(work: WorkTable, profile: Profile) -> None:
    """Place what no planner can move, on a profile that is all free. List what is left."""
    count = 0
    for index in range(work.jobs[-1].last if len(work.jobs) else 0):
        if work.tasks[index].start_rank:
            work.order[count], count = pack(work.tasks[index].start_rank, index), count + 1
    sort(work.order[:count])
    for entry in work.order[:count]:
        fit_task(work, profile, work.jobs[0], work.tasks[unpack(entry)[1]], 0, True)
    _keep_room(work, work.packages, profile)
    for job in work.jobs:
        job.busy = job.waiting = 0
        for index in range(job.first, job.last):
            if work.tasks[index].start_rank:
                job.busy = max(job.busy, work.tasks[index].end)
            else:
                work.order[job.first + job.waiting] = index
                job.waiting += 1


@inlined
def place_job(work: WorkTable, profile: Profile, job: Any, reserves: bool) -> int:
    """Place a job's waiting tasks in their order, and return when it ends."""
    return _place_job(work, work.packages, profile, job, reserves)


@inlined
def place_task(
    work: WorkTable, profile: Profile, job: Any, task: Any, since: int, reserves: bool
) -> int:
    """Place a task whose predecessors are placed, and return its end. It takes no bay."""
    release = max(task.release, _links_met(work, task, since))
    if not _takes_kept_room(work.packages, task, release):
        fit_task(work, profile, job, task, release, reserves)
    return task.end


@inlined
def _links_met(work: WorkTable, task: Any, since: int) -> int:
    """Return what a task's clock shows once a time has come and its predecessors have ended."""
    for link in range(task.first_link, task.last_link):
        since = max(since, work.tasks[work.links[link].before].end)
    return convert(work.clocks, task.trade, since, True)


@inlined
def fit_task(
    work: WorkTable, profile: Profile, job: Any, task: Any, release: int, reserves: bool
) -> None:
    """Find the first start from a time on its clock at which a task has all that it needs."""
    crews = profile[task.trade]
    while True:
        task.start, end, step = fit(crews, release, task.duration, task.crew)
        task.end = convert(work.clocks, task.trade, end, False)
        release = _take_equipment(work, work.packages, profile, job, task, reserves)
        if not release:
            break
    if reserves:
        reserve(crews, task.start, end, step, task.crew, task.crew)


@inlined
def waiting_tasks(work: WorkTable, job: Any) -> range:
    """Return a job's places in `work.order`."""
    return range(job.first, job.first + job.waiting)


@inner
def sort_tasks(work: WorkTable, order: Numbers, first: int, last: int) -> None:
    """Fill an order with the waiting tasks of some rows, by key, but after all they wait for."""
    count = 0
    for index in range(first, last):
        task = work.tasks[index]
        if task.start_rank:
            task.key = -NEVER
            continue
        task.key = min(max(task.key, -NEVER), NEVER)
        for link in range(task.first_link, task.last_link):
            task.key = max(task.key, work.tasks[work.links[link].before].key)
        order[count], count = pack(task.key, index), count + 1
    sort(order[:count])
    for place in range(count):
        order[place] = unpack(order[place])[1]


# What follows is for work packages.


@inlined
def _place_job(
    work: WorkTable, packages: Packages | None, profile: Profile, job: Any, reserves: bool
) -> int:
    if packages is not None:
        return _place_package(work, packages.spare, profile, job, reserves)
    ready = job.busy
    for place in waiting_tasks(work, job):
        task = work.tasks[work.order[place]]
        ready = max(ready, place_task(work, profile, job, task, 0, reserves))
    return ready


@inner
def _place_package(
    work: WorkTable, spare: Profile, profile: Profile, job: Any, reserves: bool
) -> int:
    if job.has_internal_conflicts and not reserves:
        copy_profile(spare[0], profile)
        profile, reserves = spare[0], True
    bays, since, until = profile[-1], 0, FOREVER
    if job.needs_bay:
        hold(bays, job.kept_start, job.kept_end, -1)
    if job.needs_bay and not job.has_bay:
        since, until = next_gap(bays, 0)
    while until < FOREVER and not since <= job.kept_start < min(until, job.kept_end):
        copy_profile(spare[1], profile)
        _place_tasks(work, spare[1], job, since, True)
        if job.bay_end <= until:
            break
        since, until = next_gap(bays, until)
    ready = _place_tasks(work, profile, job, since, reserves)
    hold(bays, job.bay_start, job.bay_end, 1)
    return ready


@inner
def _place_tasks(work: WorkTable, profile: Profile, job: Any, bay_from: int, reserves: bool) -> int:
    ready, job.late = job.busy, 0
    job.bay_start, job.bay_end = 0 if job.has_bay else FOREVER, 0
    for place in waiting_tasks(work, job):
        task = work.tasks[work.order[place]]
        ready = max(
            ready, place_task(work, profile, job, task, bay_from * task.needs_bay, reserves)
        )
    for task in work.tasks[job.first : job.last if job.needs_bay or job.pins else 0]:
        if task.needs_bay:
            job.bay_start = min(job.bay_start, _real(work, task, task.start))
            job.bay_end = max(job.bay_end, task.end)
        if task.pin >= 0:
            job.late += task.start - task.release
    return ready


@inlined
def _real(work: WorkTable, task: Any, start: int) -> int:
    """Return the time of a start on a task's clock."""
    return convert(work.clocks, task.trade, start + 1, False) - 1


@inlined
def _takes_kept_room(packages: Packages | None, task: Any, release: int) -> bool:
    if packages is None or not task.kept_end or task.kept_start < release:
        return False
    task.start, task.end = task.kept_start, task.kept_end
    return True


@inlined
def _take_equipment(
    work: WorkTable,
    packages: Packages | None,
    profile: Profile,
    job: Any,
    task: Any,
    reserves: bool,
) -> int:
    """Return 0 if a task can have the time that its crew has, or else the next start to try."""
    if packages is None:
        return 0
    start = _real(work, task, task.start)
    holds = packages.holds[task.first_hold : task.last_hold]
    for need in holds:
        free_at = blocked_until(profile[need.resource], start, task.end, need.amount)
        if free_at and not task.start_rank:
            return convert(work.clocks, task.trade, free_at, True)
    if job.pins and task.is_alone and not task.start_rank:
        for pinned in work.tasks[job.first : job.last]:
            is_rival = pinned.trade == task.trade and pinned.row != task.row
            if (
                is_rival
                and start < pinned.kept_end
                and _real(work, pinned, pinned.kept_start) < task.end
            ):
                return convert(work.clocks, task.trade, pinned.kept_end, True)
    for need in holds[: len(holds) * reserves]:
        hold(profile[need.resource], start, task.end, need.amount)
    return 0


@inlined
def _keep_room(work: WorkTable, packages: Packages | None, profile: Profile) -> None:
    """Keep crew and equipment for each pin, and a bay for each job that has one or a pin.

    Only a pin that can still be met has room. Room for a missed one would move on with the time,
    and could hold up for ever the very work that it waits for.
    """
    if packages is None:
        return
    count = 0
    for number, job in enumerate(work.jobs):
        for index in range(job.first, job.last if job.pins else 0):
            task = work.tasks[index]
            if not task.start_rank:  # Find when it could start if no other job were waiting.
                place_task(work, profile, job, task, 0, False)
            if task.pin > 0 and _links_met(work, task, 0) <= task.release:
                work.order[count], count, task.job = pack(task.pin, index), count + 1, number
    sort(work.order[:count])
    for entry in work.order[:count]:
        task = work.tasks[unpack(entry)[1]]
        fit_task(work, profile, work.jobs[task.job], task, task.start, True)
        task.kept_start, task.kept_end = task.start, task.end
    for job in work.jobs:
        job.kept_start, job.kept_end = 0 if job.has_bay else FOREVER, 0
        for task in work.tasks[job.first : job.last if job.has_bay or job.pins else 0]:
            if task.needs_bay and task.kept_end:
                job.kept_start = min(job.kept_start, _real(work, task, task.start))
            if task.needs_bay:
                is_known = task.start_rank or not job.has_bay
                job.kept_end = max(job.kept_end, task.end if is_known else UNKNOWN)
        hold(profile[-1], job.kept_start, job.kept_end, 1)
