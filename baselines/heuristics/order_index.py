"""``index`` in a shop with work packages: a linear priority rule over orders, not aircraft.

This is one step of a parallel schedule generation scheme. At each decision, every order that may
start gets a weighted sum of features. The orders are taken from the highest sum down, and each
starts if its resources are still free.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    CompiledScheduler,
    Shop,
    Values,
    has_any_choice,
    may_start_order,
    scheduler_loop,
)
from repair_gym.jit import by_reference, inlined, inner
from repair_gym.simulator.resource_profiles import hold, next_gap
from repair_gym.simulator.sorting import pack, sort, sort_key_of, unpack
from repair_gym.work.serial_sgs import BAYS, fit_task

from ..search.bringing_forward import is_awaited
from ..search.state import FIXED, SearchState, list_jobs, new_search_state
from ..search.task_order import leads_to_pin, set_latest_start_keys

_VISIT_PRIORITY = -100  # Puts work that is brought forward after all present work.
_MAX_SPARE = 2  # More spare aircraft, or a greater shortage, make no further difference.


class OrderWeights(NamedTuple):
    """``benchmarks/tune.py`` found these, on generated shops that belong to no suite.

    The names are the keys of `OrderIndex.weights`, and so part of that agent's identity.
    """

    # These three weigh logarithms.
    life: float = 1.18  # The aircraft's flights until its next failure.
    work: float = -0.45  # Its waiting work.
    length: float = -0.76  # Its critical path, which is its longest chain of orders.
    tail: float = 1.08  # The longest chain from this order on, as a share of the critical path.
    crew: float = 0.7  # The order's crew, as a share of the trade's.
    has_bay: float = 0.19
    spare: float = -0.32  # The aircraft of its type in service, beyond the next wave's needs.
    # Work is brought forward if this sum is positive, and it could cost a wave when it is due.
    forward: float = -0.14
    forward_bay: float = 0.29  # Whether it needs a bay.
    forward_fits: float = 1.9  # The share of its length that lies before the next take-off.
    forward_slack: float = -0.51  # The logarithm of the time until it is due, in its own lengths.
    forward_spare: float = 0.62


class _OrderIndexMemory(NamedTuple):
    state: SearchState
    weights: OrderWeights
    queue: NDArray[np.int64]  # (orders,) Each entry packs a priority and a task's index.


@inlined
def _plan(shop: Shop, given: _OrderIndexMemory, action: Values) -> None:
    """Take the orders that may start, the highest priority first, and start each that fits."""
    shop.head.by_orders = True  # So that work which can be brought forward is a choice.
    if not has_any_choice(shop):
        return
    memory = by_reference(given)
    work = memory.state.work
    profile = memory.state.profiles[FIXED]
    bays = profile[BAYS]
    list_jobs(shop, memory.state, shop.waves[-1].start - shop.head.time)
    count = 0
    for job_index in range(len(work.jobs)):
        count = _enqueue_orders(shop, memory, job_index, count)
    sort(memory.queue[:count])
    for position, entry in enumerate(memory.queue[:count]):
        task = work.tasks[unpack(entry)[1]]
        job = work.jobs[task.job]
        critical_path = task.scratch
        takes_bay = task.needs_bay and not job.has_bay
        if takes_bay and not _is_bay_free(bays, job, critical_path):
            continue
        fit_task(work, profile, job, task, 0, False)
        if task.start == 0:
            fit_task(work, profile, job, task, 0, True)
            if takes_bay:
                hold(bays, 0, min(critical_path, job.reserved_start), 1)
                job.has_bay = True
            action[task.row] = position / count - 1  # Negative values start now, the lowest first.


@inlined
def _is_bay_free(bays: Any, job: Any, length: int) -> bool:
    """Return whether a bay is free from now on, until a job could end or has one reserved."""
    gap_start, gap_end = next_gap(bays, 0)
    return job.reserved_start == 0 or (
        gap_start == 0 and gap_end >= min(length, job.reserved_start)
    )


@inner
def _enqueue_orders(shop: Shop, memory: _OrderIndexMemory, job_index: int, count: int) -> int:
    """Add a job's orders that may start to `count` others in the queue, and count them all.

    Each such task's `scratch` is left holding the length of its job's critical path.
    """
    work = memory.state.work
    weights = memory.weights
    job = work.jobs[job_index]
    if not job.waiting:
        return count
    set_latest_start_keys(work, job)
    critical_path = 1
    for task in work.tasks[job.first : job.last]:
        chain = task.duration if leads_to_pin(task) else -task.key
        critical_path = max(critical_path, chain)
    spare = _spare_aircraft(shop, shop.aircraft[job.aircraft].type)

    is_visit = job_index >= len(shop.aircraft)
    if is_visit:
        is_wanted = _is_worth_bringing_forward(shop, weights, job, critical_path, spare)
        if not (is_wanted or job.pins or is_awaited(work, job)):
            return count
        job_priority = _VISIT_PRIORITY - math.log(job.arrival)  # The nearest comes first.
    else:
        job_priority = _job_priority(shop, weights, job, critical_path, spare)

    for index in range(job.first, job.last):
        task = work.tasks[index]
        if task.duration > 0 and not task.start_rank and may_start_order(shop, task.row):
            task_priority = weights.tail * -task.key / critical_path
            task_priority += weights.crew * task.crew / shop.trades[task.trade].capacity
            task.job = job_index
            task.scratch = critical_path
            memory.queue[count] = pack(sort_key_of(-job_priority - task_priority), index)
            count += 1
    return count


@inlined
def _job_priority(shop: Shop, weights: OrderWeights, job: Any, length: int, spare: float) -> float:
    plane = shop.aircraft[job.aircraft]
    log_life = math.log(plane.life + 1e-6)  # The offsets keep the logarithms finite.
    log_work = math.log(plane.work + 0.02)
    has_bay = 1.0 if job.has_bay else 0.0
    total = weights.life * log_life + weights.work * log_work
    total += weights.length * math.log(length) + weights.has_bay * has_bay + weights.spare * spare
    return total


@inlined
def _is_worth_bringing_forward(
    shop: Shop, weights: OrderWeights, job: Any, length: int, spare: float
) -> bool:
    now = shop.head.time
    needs_bay = 1.0 if job.needs_bay else 0.0
    fits = min((shop.waves[shop.head.next_wave].start - now) / length, 1)
    total = weights.forward + weights.forward_bay * needs_bay + weights.forward_fits * fits
    total += weights.forward_slack * math.log(job.arrival / length) + weights.forward_spare * spare
    return total > 0 and now + job.arrival < shop.waves[-1].end


@inlined
def _spare_aircraft(shop: Shop, aircraft_type: int) -> float:
    """Return how many of a type are expected to be fit to fly, beyond the next wave's needs."""
    type_row = shop.types[aircraft_type]
    spare = -float(shop.needs[shop.head.next_wave, aircraft_type])
    for aircraft in shop.members[type_row.first : type_row.first + type_row.size]:
        plane = shop.aircraft[aircraft]
        if plane.waiting + plane.running == 0:
            spare += plane.passes_pre
    return min(max(spare, -_MAX_SPARE), _MAX_SPARE)


class OrderIndex(CompiledScheduler):
    """A linear priority rule over orders. It leaves crew idle only where a pin has reserved it."""

    values_orders = True
    _loop = scheduler_loop(_plan)

    def __init__(self) -> None:
        self.weights = OrderWeights()._asdict()

    def _new_memory(self, shop: Shop) -> _OrderIndexMemory:
        queue = np.zeros(shop.sizes.orders, np.int64)
        return _OrderIndexMemory(new_search_state(shop.sizes), OrderWeights(**self.weights), queue)
