"""When to bring work forward: now, unless a later time would cost the waves less."""

import math
from typing import Any

from repair_gym.interface import Shop, Values, may_start_order
from repair_gym.jit import inlined, inner
from repair_gym.simulator.sorting import pack, sort, unpack
from repair_gym.work.serial_sgs import place_job
from repair_gym.work.table import WorkTable

from .sequences import by_latest_starts, sort_job
from .state import SearchState


@inner
def bring_forward(shop: Shop, state: SearchState, action: Values) -> None:
    """Place the next visits after the present jobs, the nearest first, now or when due."""
    work, profile, fleet = state.work, state.profiles[1], len(shop.aircraft)
    visits, count, last_choice = state.orders[1], 0, -1
    for aircraft, job in enumerate(work.jobs[fleet:]):
        if job.waiting:
            visits[count], count = pack(job.arrival, aircraft), count + 1
            if _could_begin(shop, state, job):
                last_choice = max(last_choice, visits[count - 1])
        state.jobs[aircraft].leaves = state.jobs[aircraft].returns = 0
    if last_choice < 0:
        return
    sort(visits[:count])
    for entry in visits[:count]:
        arrival, aircraft = unpack(entry)
        job, notes = work.jobs[fleet + aircraft], state.jobs[aircraft]
        by_latest_starts(work, job)
        sort_job(work, job)
        notes.leaves, notes.returns = arrival, place_job(work, profile, job, False)
    for entry in visits[:count]:
        if entry > last_choice:
            break
        job = work.jobs[fleet + unpack(entry)[1]]
        comes_now = _could_begin(shop, state, job) and _comes_now(shop, state, job)
        state.jobs[job.aircraft].returns = place_job(work, profile, job, True)
        if comes_now:
            state.jobs[job.aircraft].leaves = 0
            for task in work.tasks[job.first : job.last]:
                if task.start == 0 and task.duration:
                    action[task.row] = 0


@inlined
def _could_begin(shop: Shop, state: SearchState, job: Any) -> bool:
    """Return whether the shop would let a planned job be brought forward now."""
    for task in state.work.tasks[job.first : job.last]:
        if task.earliest == 0 and task.duration and may_start_order(shop, task.row):
            return True
    return False


@inlined
def is_awaited(work: WorkTable, job: Any) -> bool:
    """Return whether a planned job's aircraft will be in the shop when it is due in any case.

    That is so if present work is linked after it.
    """
    present = work.jobs[job.aircraft]
    for task in work.tasks[present.first : present.last]:
        if task.release > job.arrival:
            return True
    return present.busy > job.arrival


@inlined
def _swap_releases(state: SearchState, job: Any) -> None:
    """Let a planned job be placed as if it were brought forward, or undo that."""
    for task in state.work.tasks[job.first : job.last]:
        task.release, task.earliest = task.earliest, task.release


@inner
def _comes_now(shop: Shop, state: SearchState, job: Any) -> bool:
    """Decide on a job, and if it is to come now, leave it released."""
    work, w, now = state.work, state.timing, shop.head.time
    end_if_due = place_job(work, state.profiles[1], job, False)
    _swap_releases(state, job)
    length, begins = place_job(work, state.profiles[1], job, False), False
    for task in work.tasks[job.first : job.last]:
        begins |= task.start == 0 and task.duration > 0
    if begins and is_awaited(work, job):
        return True
    if begins:
        stretched = w.stretch * length
        count = _price_waves(shop, state, job.aircraft, end_if_due + 2 * stretched)
        later = _loss(shop, state, count, job.arrival, end_if_due + stretched - length)
        bonus = (w.bay if job.needs_bay else w.crew) * length / shop.head.spacing
        for wave in shop.waves[shop.head.next_wave : shop.head.next_wave + count]:
            if wave.end - now < job.arrival:
                loss = _loss(shop, state, count, wave.end - now, wave.end - now + stretched)
                later = min(later, loss + bonus)
        since = state.jobs[job.aircraft].ready - now if _is_in_shop(shop, job.aircraft) else 0
        loss = _loss(shop, state, count, since, max(length, since)) * (length > since)
        if later > 0 and loss <= later * w.eagerness:
            return True
    _swap_releases(state, job)
    return False


@inlined
def _is_in_shop(shop: Shop, aircraft: int) -> bool:
    return shop.aircraft[aircraft].waiting + shop.aircraft[aircraft].running > 0


@inlined
def _price_waves(shop: Shop, state: SearchState, aircraft: int, until: float) -> int:
    """Find what each wave up to a time loses without an aircraft, in flights. Count them."""
    w, now, kind = state.timing, shop.head.time, shop.aircraft[aircraft].type
    group, count = shop.types[kind], min(len(shop.waves) - shop.head.next_wave, len(state.prices))
    for ahead in range(count):
        wave = shop.waves[shop.head.next_wave + ahead]
        if wave.start - now > until:
            return ahead
        supply = 0.0
        for other in shop.members[group.first : group.first + group.size]:
            plane, notes = shop.aircraft[other], state.jobs[other]
            is_away = _is_in_shop(shop, other) and notes.ready > wave.start
            is_away |= notes.leaves < wave.end - now and wave.start - now < notes.returns
            if other != aircraft and not is_away and plane.lands_at <= wave.start:
                wear = w.thinning * (1 - plane.passes_pre * plane.passes_post) * ahead / (ahead + 1)
                supply += plane.passes_pre / (1 + wear)
        needs = shop.needs[shop.head.next_wave + ahead, kind]
        is_short = 1 / (1 + math.exp((supply + w.margin - needs) / w.width))
        state.prices[ahead] = (w.floor + (1 - w.floor) * is_short) * (needs > 0)
    return count


@inlined
def _loss(shop: Shop, state: SearchState, count: int, since: int, until: float) -> float:
    """Return the flights that an absence costs. A wave near its end may or may not be missed."""
    loss, doubt = 0.0, state.timing.doubt * (until - since) + 1e-9
    for ahead in range(count):
        wave = shop.waves[shop.head.next_wave + ahead]
        if wave.end - shop.head.time > since:
            missed = 0.5 + (until - 0.5 + shop.head.time - wave.start) / doubt
            loss += state.prices[ahead] * min(max(missed, 0), 1)
    return loss
