"""``index`` in a shop with work packages, where it weighs each order and not each aircraft."""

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
from repair_gym.simulator.sorting import pack, rank_of, sort, unpack
from repair_gym.work.serial_sgs import fit_task

from ..search.sequences import URGENT, by_latest_starts
from ..search.state import SearchState, list_jobs, new_search_state
from ..search.windows import is_awaited


class Weights(NamedTuple):
    """``benchmarks/tune.py`` found these, on generated shops that belong to no suite."""

    # These three weigh logarithms.
    life: float = 1.18  # The aircraft's flights until its next failure.
    work: float = -0.45  # Its waiting work.
    length: float = -0.76  # Its longest chain of orders.
    tail: float = 1.08  # The longest chain from this order on, as a share of that.
    crew: float = 0.7  # As a share of the trade's.
    has_bay: float = 0.19
    spare: float = -0.32  # The aircraft of its type in service, beyond the next wave's needs.
    # Work is brought forward if this sum is positive, and it could cost a wave when it is due.
    forward: float = -0.14
    forward_bay: float = 0.29  # Whether it needs a bay.
    forward_fits: float = 1.9  # The share of its length that lies before the next take-off.
    forward_slack: float = -0.51  # The logarithm of the time until it is due, in its own lengths.
    forward_spare: float = 0.62


class _Memory(NamedTuple):
    state: SearchState
    weights: Weights
    queue: NDArray[np.int64]


@inlined
def _plan(shop: Shop, given: _Memory, action: Values) -> None:
    """Take the orders that may start, the highest sum first, and start each that still fits."""
    shop.head.by_orders = True  # So that work which can be brought forward is a choice.
    if not has_any_choice(shop):
        return
    memory, count = by_reference(given), 0
    state = memory.state
    work, profile = state.work, state.profiles[0]
    list_jobs(shop, state, shop.waves[-1].start - shop.head.time)
    for number in range(len(work.jobs)):
        count = _weigh(shop, memory, number, count)
    sort(memory.queue[:count])
    for place, entry in enumerate(memory.queue[:count]):
        task = work.tasks[unpack(entry)[1]]
        job, bays = work.jobs[task.job], profile[-1]
        takes_bay = task.needs_bay and not job.has_bay
        if takes_bay and not _has_room(bays, job, task.noted):
            continue
        fit_task(work, profile, job, task, 0, False)
        if task.start == 0:
            fit_task(work, profile, job, task, 0, True)
            hold(bays, 0, min(task.noted, job.kept_start) * takes_bay, 1)
            action[task.row], job.has_bay = place / count - 1, job.has_bay or takes_bay


@inlined
def _has_room(bays: Any, job: Any, length: int) -> bool:
    """Return whether a bay is free from now on, until a job could end or one is kept for it."""
    since, until = next_gap(bays, 0)
    return job.kept_start == 0 or (since == 0 and until >= min(length, job.kept_start))


@inner
def _weigh(shop: Shop, memory: _Memory, number: int, count: int) -> int:
    """Add a job's orders that may start to `count` others in the queue, and count them all."""
    work, w, now = memory.state.work, memory.weights, shop.head.time
    job = work.jobs[number]
    plane, length = shop.aircraft[job.aircraft], 1
    if not job.waiting:
        return count
    by_latest_starts(work, job)
    for task in work.tasks[job.first : job.last]:
        length = max(length, -task.key if task.key > -URGENT // 2 else task.duration)
    spare, is_planned = _spare(shop, plane.type), number >= len(shop.aircraft)
    total = w.life * math.log(plane.life + 1e-6) + w.work * math.log(plane.work + 0.02)
    total += w.length * math.log(length) + w.has_bay * job.has_bay + w.spare * spare
    if is_planned:
        fits = min((shop.waves[shop.head.next_wave].start - now) / length, 1)
        urge = w.forward + w.forward_bay * job.needs_bay + w.forward_fits * fits
        urge += w.forward_slack * math.log(job.arrival / length) + w.forward_spare * spare
        is_wanted = urge > 0 and now + job.arrival < shop.waves[-1].end
        if not (is_wanted or job.pins or is_awaited(work, job)):
            return count
        total = -100 - math.log(job.arrival)  # After all present work, the nearest first.
    for index in range(job.first, job.last):
        task = work.tasks[index]
        if task.duration and not task.start_rank and may_start_order(shop, task.row):
            own = (
                w.tail * -task.key / length + w.crew * task.crew / shop.trades[task.trade].capacity
            )
            task.job, task.noted = number, length
            memory.queue[count], count = pack(rank_of(-total - own), index), count + 1
    return count


@inlined
def _spare(shop: Shop, kind: int) -> float:
    group, spare = shop.types[kind], -float(shop.needs[shop.head.next_wave, kind])
    for aircraft in shop.members[group.first : group.first + group.size]:
        plane = shop.aircraft[aircraft]
        spare += plane.passes_pre * (plane.waiting + plane.running == 0)
    return min(max(spare, -2), 2)


class OrderIndex(CompiledScheduler):
    """A linear priority rule over orders. It leaves crew idle only to keep room for a pin."""

    values_orders = True
    _loop = scheduler_loop(_plan)

    def __init__(self) -> None:
        self.weights = Weights()._asdict()

    def _new_memory(self, shop: Shop) -> _Memory:
        queue = np.zeros(shop.sizes.orders, np.int64)
        return _Memory(new_search_state(shop.sizes), Weights(**self.weights), queue)
