"""The order of the tasks within one job: a priority rule, and forward-backward improvement.

The priority rule is "latest start time" (LST). Forward-backward improvement, also known as double
justification, shifts all tasks of a schedule as late as they go, and then as early as they go,
which often closes gaps. See Valls, Ballestín and Quintanilla (2005), "Justification and RCPSP: a
technique that pays".

Both leave their result in the tasks' keys, from which `sort_job` makes the job's activity list.
"""

from typing import Any

from repair_gym.interface import NEVER
from repair_gym.jit import inlined, inner
from repair_gym.simulator.resource_profiles import Profile, copy_profile, open_steps
from repair_gym.simulator.sorting import pack, sort, unpack
from repair_gym.work.serial_sgs import fit_task, place_job, sort_tasks
from repair_gym.work.table import NO_PIN, WorkTable

_PIN_OFFSET = 2**30  # Taken off the latest start of a pinned task, so that it comes first.
_WORST_DELAY = 2**62


@inlined
def sort_job(work: WorkTable, job: Any) -> None:
    """Sort a job's activity list by its tasks' keys."""
    sort_tasks(work, work.order[job.first :], job.first, job.last)


@inlined
def order_matters(job: Any) -> bool:
    """Return whether the order of a job's tasks can change its schedule."""
    return job.has_internal_conflicts and job.waiting > 1


@inner
def set_latest_start_keys(work: WorkTable, job: Any) -> None:
    """Make each task's key its latest start, by the backward pass of the critical path method.

    The job is taken to end at time 0, so a key is minus the longest chain from its task on. Pinned
    tasks, and all that they wait for, get far lower keys: see `leads_to_pin`.
    """
    for task in work.tasks[job.first : job.last]:
        task.key = 0
    for index in range(job.last - 1, job.first - 1, -1):
        task = work.tasks[index]
        task.key -= task.duration  # Until here, the key was its latest end.
        if task.pin != NO_PIN:
            task.key = min(task.key, task.pin - _PIN_OFFSET)
        for link in work.links[task.first_link : task.last_link]:
            predecessor = work.tasks[link.before]
            predecessor.key = min(predecessor.key, task.key)


@inlined
def leads_to_pin(task: Any) -> bool:
    """Return whether a task is pinned or precedes a pin, from its latest-start key."""
    return task.key <= -_PIN_OFFSET // 2


@inner
def improve_forward_backward(
    work: WorkTable, profile: Profile, trial: Profile, job: Any
) -> tuple[int, int]:
    """Schedule a job forward by its keys, then backward, and then forward again.

    The keys become the starts of the better forward schedule. Return its pins' delay and its end.
    `profile` stays as it is, and `trial` is scratch space.
    """
    best = (_WORST_DELAY, 0)
    for forward_pass in range(2):
        if forward_pass > 0:
            _schedule_backward(work, profile, trial, job)
        sort_job(work, job)
        copy_profile(trial, profile)
        end = place_job(work, trial, job, True)
        if (job.pin_delay, end) <= best:
            best = job.pin_delay, end
            for task in work.tasks[job.first : job.last]:
                task.scratch = task.start
    for task in work.tasks[job.first : job.last]:
        task.key = task.scratch
    return best


@inlined
def _schedule_backward(work: WorkTable, profile: Profile, mirror: Profile, job: Any) -> None:
    """Shift each task as late as it goes, the last to end first, and make its start its key.

    This is a forward pass in mirrored time, in which the job has every resource to itself.
    """
    for resource in range(len(profile)):
        steps = profile[resource]
        step_count = steps[0].free  # The first entry is a header, and the last a sentinel.
        full_capacity = steps[step_count - 2].free
        open_steps(mirror[resource], full_capacity, 0, 0)
    order = work.order[job.first : job.first + job.waiting]
    for position, index in enumerate(order):
        work.tasks[index].key = 0  # Until it is placed, the key is its release in mirrored time.
        # The index is mirrored too, so that a tie puts a task before its predecessors.
        order[position] = pack(-min(work.tasks[index].end, NEVER), job.last - index)
    sort(order)
    for entry in order:
        task = work.tasks[job.last - unpack(entry)[1]]
        fit_task(work, mirror, job, task, task.key, True)
        task.key = -task.end
        for link in work.links[task.first_link : task.last_link]:
            predecessor = work.tasks[link.before]
            predecessor.key = max(predecessor.key, task.end)
