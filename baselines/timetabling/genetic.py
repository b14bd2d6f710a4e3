"""A genetic search for the order of one job's tasks.

A plan is a start for each task. A child takes the mother's order for the tasks that the father
starts within some span of time, and the father's elsewhere. Each is then justified: placed from
the front, from the back and from the front again.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.jit import inlined, inner
from repair_gym.simulator.random_numbers import RngKey, fold_in, uniform
from repair_gym.simulator.resource_profiles import Profile
from repair_gym.work.table import WorkTable

from ..search.sequences import by_latest_starts, justify, sort_job

MOST_PLANS = 80
_APART = 2**29  # Keeps the tasks before, within and after the span apart.
_MUTATIONS = 2  # The tasks that a child moves at random, on average.

Plans = NDArray[np.int64]  # Rows of starts, each followed by its pins' delay and its end.


@inner
def breed(
    work: WorkTable,
    profile: Profile,
    trial: Profile,
    job: Any,
    plans: Plans,
    children: int,
    key: RngKey,
) -> None:
    """Try so many plans, beginning with the job's own keys, and leave the job in the best order."""
    tasks, size, best = work.tasks[job.first : job.last], min(int(children**0.5), MOST_PLANS), 0
    for child in range(children):
        rng_key, slot = fold_in(key, child), child
        if child >= size:
            father, mother = (
                _parent(plans, size, fold_in(rng_key, -1)),
                int(uniform(rng_key, -2) * size),
            )
            _cross(tasks, plans[father], plans[mother], rng_key)
            slot = _worst(plans, size)
        elif child:
            by_latest_starts(work, job)
            _shake(tasks, 0.6 * (child - 1) / size, rng_key)
        cost = justify(work, profile, trial, job)
        if child < size or (cost <= _cost(plans[slot]) and _is_new(tasks, plans[:size], cost)):
            best = slot if cost < _cost(plans[best]) else best
            plans[slot, -2], plans[slot, -1] = cost
            for place, task in enumerate(tasks):
                plans[slot, place] = task.key
    for place, task in enumerate(tasks):
        task.key = plans[best, place]
    sort_job(work, job)


@inlined
def _cost(plan: Plans) -> tuple[int, int]:
    return plan[-2], plan[-1]


@inlined
def _parent(plans: Plans, size: int, rng_key: RngKey) -> int:
    one, other = int(uniform(rng_key, 0) * size), int(uniform(rng_key, 1) * size)
    return one if _cost(plans[one]) <= _cost(plans[other]) else other


@inlined
def _worst(plans: Plans, size: int) -> int:
    worst = 0
    for slot in range(1, size):
        worst = slot if _cost(plans[slot]) >= _cost(plans[worst]) else worst
    return worst


@inlined
def _is_new(tasks: Any, plans: Plans, cost: tuple[int, int]) -> bool:
    """A plan that moves only a few of an equally good one's tasks would crowd out the others."""
    for plan in plans:
        if _cost(plan) == cost:
            moved = 0
            for place, task in enumerate(tasks):
                moved += task.key != plan[place]
            if 4 * moved <= len(tasks):
                return False
    return True


@inlined
def _shake(tasks: Any, share: float, rng_key: RngKey) -> None:
    length = 0
    for task in tasks:
        length = max(length, -task.key * (task.key > -_APART))
    for place, task in enumerate(tasks):
        task.key = task.key + int(share * (length + 2) * uniform(rng_key, place))


@inlined
def _cross(tasks: Any, father: Plans, mother: Plans, rng_key: RngKey) -> None:
    one, other = (
        father[int(uniform(rng_key, -3) * len(tasks))],
        father[int(uniform(rng_key, -4) * len(tasks))],
    )
    since, until = min(one, other), max(one, other)
    for place, task in enumerate(tasks):
        task.key = father[place] + _APART * (1 if father[place] > until else -1)
        if since <= father[place] <= until:
            task.key = mother[place]
    for change in range(int(uniform(rng_key, -5) * (2 * _MUTATIONS + 1))):
        moved, beside = uniform(rng_key, 2 * change), uniform(rng_key, 2 * change + 1)
        tasks[int(moved * len(tasks))].key = tasks[int(beside * len(tasks))].key - 1
