"""The order of the tasks within one job. Each function leaves it in the tasks' keys."""

from typing import Any

from repair_gym.interface import NEVER
from repair_gym.jit import inlined, inner
from repair_gym.simulator.resource_profiles import Profile, copy_profile, open_steps
from repair_gym.simulator.sorting import pack, sort, unpack
from repair_gym.work.serial_sgs import fit_task, place_job, sort_tasks
from repair_gym.work.table import WorkTable

URGENT = 2**30  # What leads up to a pin has a key of about minus this.


@inlined
def sort_job(work: WorkTable, job: Any) -> None:
    """Let a job's tasks be placed in the order of their keys."""
    sort_tasks(work, work.order[job.first :], job.first, job.last)


@inlined
def has_choices(job: Any) -> bool:
    """Return whether the order of a job's tasks can matter."""
    return job.has_internal_conflicts and job.waiting > 1


@inner
def by_latest_starts(work: WorkTable, job: Any) -> None:
    """Give each task its latest start, if the job is to end at time 0, and put pins first."""
    for task in work.tasks[job.first : job.last]:
        task.key = 0
    for index in range(job.last - 1, job.first - 1, -1):
        task = work.tasks[index]
        task.key = min(task.key - task.duration, task.pin - URGENT if task.pin >= 0 else 0)
        for link in work.links[task.first_link : task.last_link]:
            work.tasks[link.before].key = min(work.tasks[link.before].key, task.key)


@inner
def justify(work: WorkTable, profile: Profile, trial: Profile, job: Any) -> tuple[int, int]:
    """Place a job by its keys, then from the back, then from the front again.

    The keys are then the better plan's starts. Return how late its pins are, and when it ends.
    """
    best = (2**62, 0)
    for turn in range(2):
        if turn:
            _from_the_back(work, profile, trial, job)
        sort_job(work, job)
        copy_profile(trial, profile)
        ready = place_job(work, trial, job, True)
        if (job.late, ready) <= best:
            best = job.late, ready
            for task in work.tasks[job.first : job.last]:
                task.noted = task.start
    for task in work.tasks[job.first : job.last]:
        task.key = task.noted
    return best


@inlined
def _from_the_back(work: WorkTable, profile: Profile, mirror: Profile, job: Any) -> None:
    """Shift each task as late as it goes, the last first, as if all resources were always free."""
    for resource in range(len(profile)):
        open_steps(mirror[resource], profile[resource, profile[resource, 0].free - 2].free, 0, 0)
    order = work.order[job.first : job.first + job.waiting]
    for place, index in enumerate(order):
        work.tasks[index].key = 0
        order[place] = pack(-min(work.tasks[index].end, NEVER), job.last - index)
    sort(order)
    for entry in order:
        task = work.tasks[job.last - unpack(entry)[1]]
        fit_task(work, mirror, job, task, task.key, True)
        task.key = -task.end
        for link in work.links[task.first_link : task.last_link]:
            work.tasks[link.before].key = max(work.tasks[link.before].key, task.end)
