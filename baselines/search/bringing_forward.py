"""When to begin planned work that is not due yet.

A visit with a due time may be *brought forward*. The rule here is a one-step comparison: it begins
now, unless a later time would cost the waves fewer flights. The later times that are tried are the
due time and each landing before it. The constants are in `ForwardWeights`.
"""

import math
from typing import Any

from repair_gym.interface import Shop, Values, may_start_order
from repair_gym.jit import inlined, inner
from repair_gym.simulator.sorting import pack, sort, unpack
from repair_gym.work.serial_sgs import place_job
from repair_gym.work.table import WorkTable

from .state import SCRATCH_ORDER, SETTLED, SearchState
from .task_order import set_latest_start_keys, sort_job


@inner
def bring_forward(shop: Shop, state: SearchState, action: Values) -> None:
    """Place the next visits after the present jobs, the nearest first, either now or when due."""
    work = state.work
    profile = state.profiles[SETTLED]
    fleet = len(shop.aircraft)
    visits = state.orders[SCRATCH_ORDER]  # Each entry packs an arrival and an aircraft.
    count = 0
    has_choice = False
    last_choice = 0  # The last of the entries that could begin now.
    for aircraft, job in enumerate(work.jobs[fleet:]):
        state.job_notes[aircraft].visit_start = state.job_notes[aircraft].visit_end = 0
        if job.waiting:
            visits[count] = pack(job.arrival, aircraft)
            if _may_begin_now(shop, state, job):
                has_choice = True
                last_choice = max(last_choice, visits[count])
            count += 1
    if not has_choice:
        return
    sort(visits[:count])

    # Each choice depends on when the other aircraft are away, so first take all to come when due.
    for entry in visits[:count]:
        arrival, aircraft = unpack(entry)
        job = work.jobs[fleet + aircraft]
        set_latest_start_keys(work, job)
        sort_job(work, job)
        state.job_notes[aircraft].visit_start = arrival
        state.job_notes[aircraft].visit_end = place_job(work, profile, job, False)

    for entry in visits[:count]:
        if entry > last_choice:
            break
        job = work.jobs[fleet + unpack(entry)[1]]
        notes = state.job_notes[job.aircraft]
        begins_now = _may_begin_now(shop, state, job) and _release_if_best_now(shop, state, job)
        notes.visit_end = place_job(work, profile, job, True)
        if begins_now:
            notes.visit_start = 0
            for task in work.tasks[job.first : job.last]:
                if task.start == 0 and task.duration > 0:
                    action[task.row] = 0


@inlined
def is_awaited(work: WorkTable, job: Any) -> bool:
    """Return whether a visit's aircraft will still be in the shop when the visit is due.

    That is so above all if present work is linked after the visit.
    """
    present = work.jobs[job.aircraft]
    for task in work.tasks[present.first : present.last]:
        if task.release > job.arrival:
            return True
    return present.running_end > job.arrival


@inlined
def _may_begin_now(shop: Shop, state: SearchState, job: Any) -> bool:
    """Return whether the shop would let a visit be brought forward now."""
    for task in state.work.tasks[job.first : job.last]:
        if task.earliest == 0 and task.duration > 0 and may_start_order(shop, task.row):
            return True
    return False


@inner
def _release_if_best_now(shop: Shop, state: SearchState, job: Any) -> bool:
    """Return whether a visit should begin now. If so, its tasks are left released early."""
    work = state.work
    end_if_due = place_job(work, state.profiles[SETTLED], job, False)
    _swap_releases(work, job)
    end_if_now = place_job(work, state.profiles[SETTLED], job, False)
    if _starts_now(work, job) and (
        is_awaited(work, job) or _is_cheapest_now(shop, state, job, end_if_now, end_if_due)
    ):
        return True
    _swap_releases(work, job)
    return False


@inlined
def _swap_releases(work: WorkTable, job: Any) -> None:
    """Let a visit be placed as if it were brought forward, or undo that."""
    for task in work.tasks[job.first : job.last]:
        task.release, task.earliest = task.earliest, task.release


@inlined
def _starts_now(work: WorkTable, job: Any) -> bool:
    for task in work.tasks[job.first : job.last]:  # noqa: SIM110 (numba cannot compile `any`)
        if task.start == 0 and task.duration > 0:
            return True
    return False


@inlined
def _is_cheapest_now(shop: Shop, state: SearchState, job: Any, length: int, due_end: int) -> bool:
    """Compare the flights lost by a visit that ends at `length` with those lost at later times."""
    weights = state.forward_weights
    now = shop.head.time
    later_length = weights.stretch * length
    waves = _find_wave_losses(shop, state, job.aircraft, due_end + 2 * later_length)

    loss_later = _flights_lost(shop, state, waves, job.arrival, due_end + later_length - length)
    waiting_cost = (weights.bay if job.needs_bay else weights.crew) * length / shop.head.spacing
    for wave in shop.waves[shop.head.next_wave : shop.head.next_wave + waves]:
        landing = wave.end - now
        if landing < job.arrival:
            loss = _flights_lost(shop, state, waves, landing, landing + later_length)
            loss_later = min(loss_later, loss + waiting_cost)

    # While the aircraft is in the shop in any case, the visit costs nothing.
    away_until = state.job_notes[job.aircraft].ready - now if _is_in_shop(shop, job.aircraft) else 0
    loss_now = 0.0
    if length > away_until:
        loss_now = _flights_lost(shop, state, waves, away_until, length)
    return loss_later > 0 and loss_now <= loss_later * weights.advance_threshold


@inlined
def _is_in_shop(shop: Shop, aircraft: int) -> bool:
    return shop.aircraft[aircraft].waiting + shop.aircraft[aircraft].running > 0


@inlined
def _find_wave_losses(shop: Shop, state: SearchState, aircraft: int, until: float) -> int:
    """Fill in the flights that each wave up to a time loses without an aircraft. Count them."""
    weights = state.forward_weights
    now = shop.head.time
    aircraft_type = shop.aircraft[aircraft].type
    type_row = shop.types[aircraft_type]
    count = min(len(shop.waves) - shop.head.next_wave, len(state.wave_losses))
    for ahead in range(count):
        wave = shop.waves[shop.head.next_wave + ahead]
        if wave.start - now > until:
            return ahead
        supply = 0.0
        for other in shop.members[type_row.first : type_row.first + type_row.size]:
            plane = shop.aircraft[other]
            notes = state.job_notes[other]
            in_repair = _is_in_shop(shop, other) and notes.ready > wave.start
            on_visit = notes.visit_start < wave.end - now and wave.start - now < notes.visit_end
            if other == aircraft or in_repair or on_visit or plane.lands_at > wave.start:
                continue
            # The further ahead the wave, the likelier that a failure has taken the aircraft away.
            failure_chance = 1 - plane.passes_pre * plane.passes_post
            absence = weights.failure_absence * failure_chance * ahead / (ahead + 1)
            supply += plane.passes_pre / (1 + absence)
        needs = shop.needs[shop.head.next_wave + ahead, aircraft_type]
        if needs > 0:
            chance_short = 1 / (1 + math.exp((supply + weights.margin - needs) / weights.width))
            state.wave_losses[ahead] = weights.floor + (1 - weights.floor) * chance_short
        else:
            state.wave_losses[ahead] = 0.0
    return count


@inlined
def _flights_lost(shop: Shop, state: SearchState, waves: int, since: int, until: float) -> float:
    """Return the flights that an absence costs. A wave near its end may or may not be missed."""
    spread = state.forward_weights.end_spread * (until - since) + 1e-9
    loss = 0.0
    for ahead in range(waves):
        wave = shop.waves[shop.head.next_wave + ahead]
        if wave.end - shop.head.time > since:
            chance_missed = 0.5 + (until - 0.5 + shop.head.time - wave.start) / spread
            loss += state.wave_losses[ahead] * min(max(chance_missed, 0), 1)
    return loss
