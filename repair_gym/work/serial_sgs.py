"""The serial schedule generation scheme (serial SGS) for the work table.

The scheme takes the tasks in the order of an activity list, and *places* each at the first time at
which its predecessors have ended and its resources are free. See Kolisch (1996), "Serial and
parallel resource-constrained project scheduling methods revisited".

`place_fixed` comes first. It places the started tasks, and reserves resources for the pins. The
planner then calls `place_job` for one job after the other. Jobs are placed whole, because an
aircraft keeps its bay from its first task that needs one until its last.

Invariants: a task is placed only after its predecessors. A `profile`, of the shape (resources,
steps), holds the free capacity of each resource over time, with the bays last. A placement always
writes the task's start and end, but takes capacity from the profile only if `reserves` is true.

Terms
-----
The *work table* holds the jobs, their tasks and the precedences. `table.py` defines those terms and
every field. A *pin* is a start that the user has fixed. A *bay* is a place in the hangar. A task's
`start_rank` is 0 while it waits, and is positive once it has started, lowest for the earliest.

There are two kinds of time, and both count from now. A trade's *working time* leaves out its breaks
(see `clocks.py`), so that a task that pauses overnight is one interval. Crews are booked in it, and
it measures a task's `start`, `release` and `duration`. *Real time* is common to all trades.
Bays and equipment are booked in it, and a task's `end` is in it, as other trades wait for that.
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
from .clocks import to_real_time, to_working_time
from .table import NO_PIN, Packages, WorkTable

BAYS = -1  # Their index among the resources of a profile.
UNKNOWN_END = 2**40  # When a bay is free again whose aircraft has not been placed yet.


@inner
def place_fixed(work: WorkTable, profile: Profile) -> None:
    """Place what no planner can move, on a profile that is all free.

    Each job's activity list then holds its waiting tasks, in the order of the table.
    """
    task_count = work.jobs[-1].last if len(work.jobs) else 0
    started = 0
    for index in range(task_count):
        if work.tasks[index].start_rank:
            work.order[started] = pack(work.tasks[index].start_rank, index)
            started += 1
    sort(work.order[:started])
    for entry in work.order[:started]:
        # Any job will do, since only a waiting task has to make way for the pins of its job.
        fit_task(work, profile, work.jobs[0], work.tasks[unpack(entry)[1]], 0, True)
    _reserve_for_pins(work, work.packages, profile)
    for job in work.jobs:
        job.running_end = job.waiting = 0
        for index in range(job.first, job.last):
            if work.tasks[index].start_rank:
                job.running_end = max(job.running_end, work.tasks[index].end)
            else:
                work.order[job.first + job.waiting] = index
                job.waiting += 1


@inner
def sort_tasks(work: WorkTable, order: Numbers, first: int, last: int) -> None:
    """Fill `order` with an activity list of the waiting tasks from row `first` up to `last`.

    The lowest key comes first, and a tie goes by the row. Each key is first raised to those of the
    task's predecessors, so that the list keeps to the precedences whatever the keys were.
    """
    count = 0
    for index in range(first, last):
        task = work.tasks[index]
        if task.start_rank:
            task.key = -NEVER
            continue
        task.key = min(max(task.key, -NEVER), NEVER)
        for link in range(task.first_link, task.last_link):
            task.key = max(task.key, work.tasks[work.links[link].before].key)
        order[count] = pack(task.key, index)
        count += 1
    sort(order[:count])
    for position in range(count):
        order[position] = unpack(order[position])[1]


@inlined
def place_job(work: WorkTable, profile: Profile, job: Any, reserves: bool) -> int:
    """Place a job's waiting tasks in the order of its activity list, and return when it ends."""
    return _place_job(work, work.packages, profile, job, reserves)


@inlined
def _place_job(
    work: WorkTable, packages: Packages | None, profile: Profile, job: Any, reserves: bool
) -> int:
    if packages is not None:
        return _place_package(work, packages.spare, profile, job, reserves)
    end = job.running_end
    for position in _list_positions(job):
        task = work.tasks[work.order[position]]
        end = max(end, place_task(work, profile, job, task, 0, reserves))
    return end


@inlined
def place_task(
    work: WorkTable, profile: Profile, job: Any, task: Any, since: int, reserves: bool
) -> int:
    """Place a task no earlier than the real time `since`, and return its end. It takes no bay."""
    release = max(task.release, _predecessors_end(work, task, since))
    if not _take_reserved_interval(work.packages, task, release):
        fit_task(work, profile, job, task, release, reserves)
    return task.end


@inlined
def fit_task(
    work: WorkTable, profile: Profile, job: Any, task: Any, release: int, reserves: bool
) -> None:
    """Place a task at the first working time from `release` on at which its resources are free.

    Precedences are left to the caller.
    """
    crews = profile[task.trade]
    while True:
        task.start, working_end, step = fit(crews, release, task.duration, task.crew)
        task.end = to_real_time(work.clocks, task.trade, working_end)
        fits, release = _take_equipment(work, work.packages, profile, job, task, reserves)
        if fits:
            break
    if reserves:
        reserve(crews, task.start, working_end, step, task.crew, task.crew)


@inlined
def _predecessors_end(work: WorkTable, task: Any, since: int) -> int:
    """Return the working time at which `since` has come and a task's predecessors have ended."""
    for link in range(task.first_link, task.last_link):
        since = max(since, work.tasks[work.links[link].before].end)
    return to_working_time(work.clocks, task.trade, since)


@inlined
def _list_positions(job: Any) -> range:
    """Return the positions of a job's activity list in `work.order`."""
    return range(job.first, job.first + job.waiting)


# The rest serves only work packages, which bring bays, equipment and pins.


@inner
def _place_package(
    work: WorkTable, spare: Profile, profile: Profile, job: Any, reserves: bool
) -> int:
    """Place a job in the first gap among the bays that is long enough, and return its end."""
    # A job has internal conflicts if its own tasks may compete for a resource. `spare` is two
    # scratch profiles: one for this case, and one for trying a gap among the bays.
    if job.has_internal_conflicts and not reserves:
        # Its tasks must see what the others take, so they reserve on a copy of the profile.
        copy_profile(spare[0], profile)
        profile = spare[0]
        reserves = True
    bays = profile[BAYS]
    gap_start, gap_end = 0, FOREVER
    if job.needs_bay:
        hold(
            bays, job.reserved_start, job.reserved_end, -1
        )  # Give back the bay that was reserved for it.
        if not job.has_bay:
            gap_start, gap_end = next_gap(bays, 0)
    while gap_end < FOREVER:
        if gap_start <= job.reserved_start < min(gap_end, job.reserved_end):
            break  # This gap holds its pin, which a later one would miss.
        copy_profile(spare[1], profile)
        _place_tasks(work, spare[1], job, gap_start, True)
        if job.bay_end <= gap_end:
            break
        gap_start, gap_end = next_gap(bays, gap_end)
    end = _place_tasks(work, profile, job, gap_start, reserves)
    hold(bays, job.bay_start, job.bay_end, 1)
    return end


@inner
def _place_tasks(work: WorkTable, profile: Profile, job: Any, bay_from: int, reserves: bool) -> int:
    """Place a job that has a bay from a time on. Note its use of the bay and its pins' delay."""
    end = job.running_end
    for position in _list_positions(job):
        task = work.tasks[work.order[position]]
        since = bay_from if task.needs_bay else 0
        end = max(end, place_task(work, profile, job, task, since, reserves))
    job.pin_delay = 0
    job.bay_start = 0 if job.has_bay else FOREVER
    job.bay_end = 0
    if job.needs_bay or job.pins:
        for task in work.tasks[job.first : job.last]:
            if task.needs_bay:
                job.bay_start = min(job.bay_start, _real_start(work, task, task.start))
                job.bay_end = max(job.bay_end, task.end)
            # Every pin counts here, even one whose time has come, which is stored as 0.
            if task.pin != NO_PIN:
                job.pin_delay += task.start - task.release
    return end


@inlined
def _real_start(work: WorkTable, task: Any, start: int) -> int:
    """Return the real time of a start on a task's clock, which lies after any break."""
    return to_real_time(work.clocks, task.trade, start + 1) - 1


@inlined
def _take_reserved_interval(packages: Packages | None, task: Any, release: int) -> bool:
    """Put a task in the interval reserved for its pin, if there is one that it can still make."""
    if packages is None or task.reserved_end == 0 or task.reserved_start < release:
        return False
    task.start = task.reserved_start
    task.end = task.reserved_end
    return True


@inlined
def _take_equipment(
    work: WorkTable,
    packages: Packages | None,
    profile: Profile,
    job: Any,
    task: Any,
    reserves: bool,
) -> tuple[bool, int]:
    """Take a task's equipment for the interval that was found for its crew.

    Return whether it can run then, and if not, the next working time that is worth a try.
    """
    if packages is None:
        return True, 0
    start = _real_start(work, task, task.start)
    holds = packages.holds[task.first_hold : task.last_hold]
    if not task.start_rank:  # A started task has its equipment already.
        for need in holds:
            free_at = blocked_until(profile[need.resource], start, task.end, need.amount)
            if free_at:
                return False, to_working_time(work.clocks, task.trade, free_at)
        if job.pins and task.is_sequential:  # It must not overlap a pinned task of its own backlog.
            for other in work.tasks[job.first : job.last]:
                if (
                    other.trade == task.trade
                    and other.row != task.row
                    and start < other.reserved_end
                    and _real_start(work, other, other.reserved_start) < task.end
                ):
                    return False, to_working_time(work.clocks, task.trade, other.reserved_end)
    if reserves:
        for need in holds:
            hold(profile[need.resource], start, task.end, need.amount)
    return True, 0


@inlined
def _reserve_for_pins(work: WorkTable, packages: Packages | None, profile: Profile) -> None:
    """Reserve crew and equipment for each pin, and a bay for each job that has a bay or a pin.

    Only a pin that can still be met gets a reservation. That of a missed pin would move on with the
    time, and could hold up for ever the very work that the pinned task waits for.
    """
    if packages is None:
        return
    count = 0
    for job_index, job in enumerate(work.jobs):
        if not job.pins:
            continue
        for index in range(job.first, job.last):
            task = work.tasks[index]
            if not task.start_rank:  # Find when it could start if no other job were waiting.
                place_task(work, profile, job, task, 0, False)
            # Only a pin in the future is reserved. NO_PIN is negative, and a pin of 0 is one
            # whose time has come while its task still waits.
            if task.pin > 0 and _predecessors_end(work, task, 0) <= task.release:
                task.job = job_index
                work.order[count] = pack(task.pin, index)
                count += 1
    sort(work.order[:count])
    for entry in work.order[:count]:
        task = work.tasks[unpack(entry)[1]]
        fit_task(work, profile, work.jobs[task.job], task, task.start, True)
        task.reserved_start = task.start
        task.reserved_end = task.end
    for job in work.jobs:
        _reserve_bay(work, profile, job)


@inlined
def _reserve_bay(work: WorkTable, profile: Profile, job: Any) -> None:
    """Reserve a bay from now if a job is in one, or else from its first pin that needs one."""
    job.reserved_start = 0 if job.has_bay else FOREVER
    job.reserved_end = 0
    if not (job.has_bay or job.pins):
        return
    for task in work.tasks[job.first : job.last]:
        if task.needs_bay:
            if task.reserved_end:
                job.reserved_start = min(job.reserved_start, _real_start(work, task, task.start))
            is_end_known = task.start_rank != 0 or not job.has_bay
            job.reserved_end = max(job.reserved_end, task.end if is_end_known else UNKNOWN_END)
    hold(profile[BAYS], job.reserved_start, job.reserved_end, 1)
