"""A steady-state genetic algorithm for the order of one job's tasks.

An individual is a schedule, with a start for each task. Read as priority keys, the starts give an
activity list for the serial schedule generation scheme.

- The first population is the job's own order, and latest-start keys with growing noise.
- The father wins a binary tournament, and the mother is drawn at random.
- Crossover has two points in time. The tasks that the father starts between them take the mother's
  order, and the others keep his. Mutation then moves a few tasks.
- Every individual goes through forward-backward improvement.
- A child replaces the worst individual, unless it is worse still or nearly a duplicate.

Costs are compared by the pins' delay, and then by the job's end.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.jit import inlined, inner
from repair_gym.simulator.random_numbers import RngKey, fold_in, uniform
from repair_gym.simulator.resource_profiles import Profile
from repair_gym.work.table import WorkTable

from ..search.task_order import (
    improve_forward_backward,
    leads_to_pin,
    set_latest_start_keys,
    sort_job,
)

Population = NDArray[np.int64]  # (individuals, tasks + 2)
Individual = NDArray[np.int64]  # The tasks' starts, and in the last two entries the cost.
_PIN_DELAY, _END = -2, -1

_MAX_POPULATION = 80
_MAX_NOISE = 0.6  # In the keys of the first population, as a share of the job's critical path.
_MEAN_MUTATIONS = 2  # The tasks that are moved in each child.
_SEGMENT_OFFSET = 2**29  # Keeps apart the keys before, between and after the crossover points.

# A child's random numbers are indexed. Those of its tasks and mutations count up from 0.
_FATHER_DRAW, _MOTHER_DRAW, _FIRST_POINT_DRAW, _SECOND_POINT_DRAW = -1, -2, -3, -4
_MUTATION_COUNT_DRAW = -5


def new_population(tasks: int) -> Population:
    """Return an empty population for jobs of up to so many tasks."""
    return np.zeros((_MAX_POPULATION, tasks + 2), np.int64)


@inner
def evolve_task_order(
    work: WorkTable,
    profile: Profile,
    trial: Profile,
    job: Any,
    population: Population,
    evaluations: int,
    rng_key: RngKey,
) -> None:
    """Evaluate so many individuals, and leave the job's tasks in the order of the best.

    `profile` stays as it is. `trial` and `population` are scratch space.
    """
    tasks = work.tasks[job.first : job.last]
    size = min(int(evaluations**0.5), _MAX_POPULATION)
    best = 0
    for child in range(evaluations):
        child_key = fold_in(rng_key, child)
        is_founder = child < size
        if is_founder:
            slot = child
            if child > 0:
                set_latest_start_keys(work, job)
                _add_noise(tasks, _MAX_NOISE * (child - 1) / size, child_key)
        else:
            father = _tournament(population, size, fold_in(child_key, _FATHER_DRAW))
            mother = int(uniform(child_key, _MOTHER_DRAW) * size)
            _cross_over(tasks, population[father], population[mother], child_key)
            _mutate(tasks, child_key)
            slot = _worst(population, size)
        cost = improve_forward_backward(work, profile, trial, job)
        if is_founder or (
            cost <= _cost(population[slot]) and _is_distinct(tasks, population[:size], cost)
        ):
            if cost < _cost(population[best]):
                best = slot
            population[slot, _PIN_DELAY], population[slot, _END] = cost
            for index, task in enumerate(tasks):
                population[slot, index] = task.key
    for index, task in enumerate(tasks):
        task.key = population[best, index]
    sort_job(work, job)


@inlined
def _cost(individual: Individual) -> tuple[int, int]:
    return individual[_PIN_DELAY], individual[_END]


@inlined
def _add_noise(tasks: Any, share: float, rng_key: RngKey) -> None:
    """Raise each latest-start key at random, by up to a share of the job's critical path."""
    critical_path = 0
    for task in tasks:
        if not leads_to_pin(task):
            critical_path = max(critical_path, -task.key)
    for index, task in enumerate(tasks):
        task.key += int(share * (critical_path + 2) * uniform(rng_key, index))


@inlined
def _tournament(population: Population, size: int, rng_key: RngKey) -> int:
    one = int(uniform(rng_key, 0) * size)
    other = int(uniform(rng_key, 1) * size)
    return one if _cost(population[one]) <= _cost(population[other]) else other


@inlined
def _cross_over(tasks: Any, father: Individual, mother: Individual, rng_key: RngKey) -> None:
    """Give the tasks the keys of a child."""
    one = father[int(uniform(rng_key, _FIRST_POINT_DRAW) * len(tasks))]
    other = father[int(uniform(rng_key, _SECOND_POINT_DRAW) * len(tasks))]
    since, until = min(one, other), max(one, other)
    for index, task in enumerate(tasks):
        if father[index] < since:
            task.key = father[index] - _SEGMENT_OFFSET
        elif father[index] > until:
            task.key = father[index] + _SEGMENT_OFFSET
        else:
            task.key = mother[index]


@inlined
def _mutate(tasks: Any, rng_key: RngKey) -> None:
    """Move a few tasks, each to just before another."""
    count = int(uniform(rng_key, _MUTATION_COUNT_DRAW) * (2 * _MEAN_MUTATIONS + 1))
    for mutation in range(count):
        moved = int(uniform(rng_key, 2 * mutation) * len(tasks))
        target = int(uniform(rng_key, 2 * mutation + 1) * len(tasks))
        tasks[moved].key = tasks[target].key - 1


@inlined
def _worst(population: Population, size: int) -> int:
    worst = 0
    for slot in range(1, size):
        if _cost(population[slot]) >= _cost(population[worst]):
            worst = slot
    return worst


@inlined
def _is_distinct(tasks: Any, population: Population, cost: tuple[int, int]) -> bool:
    """Return whether over a quarter of a child's starts differ from each equally good individual's.

    Near duplicates would crowd out the others.
    """
    for individual in population:
        if _cost(individual) == cost:
            moved = 0
            for index, task in enumerate(tasks):
                if task.key != individual[index]:
                    moved += 1
            if 4 * moved <= len(tasks):
                return False
    return True
