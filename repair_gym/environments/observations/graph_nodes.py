"""The nodes of ``RepairShopGraph-v0``. `graph_names` says what each feature means."""

from typing import Any

from ...jit import float32, inlined, inner, view
from ...model.facts import FLYING, IN_SHOP, NO_REPAIR, PLANNED, READY, RUNNING
from ...simulator.rules.durations import count_work
from ...simulator.rules.estimates import (
    expected_end,
    expected_ready,
    next_expected_end,
    update_estimates,
    work_end,
)
from ...simulator.rules.obstacles import BAY, CLAIM, EQUIPMENT, FREE, LINK, TRADE, TURN, obstacle
from ...simulator.rules.starting import may_start_order
from ...simulator.state.layout import Shop, has_packages, is_working
from .feature_names import record_of
from .features import describe_first_waves, shortage, update_outlook, worth
from .graph_names import (
    AIRCRAFT_NODE_FEATURES,
    COMING_WAVES,
    EQUIPMENT_FEATURES,
    GRAPH_FEATURES,
    ORDER_FEATURES,
    TRADE_FEATURES,
    WAVE_FEATURES,
    Graphs,
    Mask,
)
from .scaling import squash, squash_time, wipe
from .working_features import describe_shifts, time_until

_ORDER, _AIRCRAFT = record_of(ORDER_FEATURES), record_of(AIRCRAFT_NODE_FEATURES)
_TRADE, _WAVE = record_of(TRADE_FEATURES), record_of(WAVE_FEATURES)
_EQUIPMENT, _SHOP = record_of(EQUIPMENT_FEATURES), record_of(GRAPH_FEATURES)
_SHORTAGES = AIRCRAFT_NODE_FEATURES.index("shortage_1")


@inner
def write_nodes(shop: Shop, out: Graphs, n: int) -> None:
    """Fill in the features and masks of the nodes, and the action mask, in entry `n` of a batch."""
    for features in (out.order[n], out.aircraft[n], out.trade[n], out.wave[n], out.equipment[n]):
        wipe(features)
    waves = min(COMING_WAVES, len(shop.waves) - shop.head.next_wave)
    _mark_first(out.aircraft_mask[n], len(shop.aircraft))
    _mark_first(out.trade_mask[n], len(shop.trades))
    _mark_first(out.wave_mask[n], waves)
    _mark_first(out.equipment_mask[n], len(shop.equipment))
    update_estimates(shop)
    summary, aircraft = view(out.shop[n], _SHOP)[0], view(out.aircraft[n], _AIRCRAFT)
    _describe_shop(shop, summary)
    _describe_fleet(shop, aircraft, summary)
    _describe_waves(shop, view(out.wave[n], _WAVE)[:waves], out.aircraft[n])
    _describe_trades(shop, view(out.trade[n], _TRADE))
    legal = _describe_orders(
        shop, view(out.order[n], _ORDER), out.order_mask[n], out.action_mask[n]
    )
    summary.legal = squash(legal / 4)
    for kind, stock in enumerate(shop.equipment):
        row = view(out.equipment[n], _EQUIPMENT)[kind]
        row.free, row.count = max(stock.free, 0) / max(stock.count, 1), squash(stock.count / 4)


@inlined
def _mark_first(mask: Mask, count: int) -> None:
    """Mark so many entries as real, and the rest as padding."""
    for index in range(len(mask)):
        mask[index] = index < count


@inlined
def _describe_shop(shop: Shop, summary: Any) -> None:
    head, life, failures = shop.head, 0.0, 0.0
    for group in shop.types:
        if not group.has_outlook:
            update_outlook(shop, min(head.next_wave, len(shop.waves) - 1), group)
        life, failures = life + group.life, failures + group.failures
    summary.waves_left = squash((len(shop.waves) - head.next_wave) / 16)
    summary.few_waves_left = squash((len(shop.waves) - head.next_wave) / 2)
    summary.time_to_check = squash_time(shop, head.next_check - head.time)
    summary.fleet_size = squash(len(shop.aircraft) * 0.05)
    summary.fleet_life = life / (life + head.mean_wanted + 0.01)
    summary.failures_at_check = squash(failures * 0.5)
    summary.free_bays = min(max(head.free_bays, 0) / head.bays, 1.0) if head.bays else 1.0


@inlined
def _describe_fleet(shop: Shop, rows: Any, summary: Any) -> None:
    """It also leaves in `starts` when each aircraft could be ready."""
    least_work = float32(0.25 * shop.trades[shop.trades[0].asked].job_work + 1e-6)
    now, best = shop.head.time, float32(1e-6)
    for aircraft, plane in enumerate(shop.aircraft):
        row, supply = rows[aircraft], shop.types[plane.type].supply
        row.ready, row.flying = plane.status == READY, plane.status == FLYING
        row.passes_pre, row.passes_post = plane.passes_pre, plane.passes_post
        row.life, row.type_supply = plane.life * float32(0.125), supply
        row.time_to_land = squash_time(shop, max(plane.lands_at - now, 0))
        if is_working(shop):
            row.visit_soon = 1 - time_until(shop, shop.visits[aircraft].next_arrival)
            row.has_bay = shop.visits[aircraft].has_bay
        ready = now
        if plane.status == IN_SHOP:
            ready = max(expected_ready(shop, aircraft), now)
            row.work, row.waiting = squash(plane.work), squash(plane.waiting / 2)
            row.time_to_ready = squash_time(shop, ready - now)
            describe_first_waves(shop, plane.type, ready, row)
            if plane.waiting:
                row.priority = plane.life * (float32(1) - supply) / (plane.work + least_work)
                best = max(best, row.priority)
        shop.starts[aircraft] = ready
    for row in rows[: len(shop.aircraft)]:
        row.priority /= best
    summary.best_priority = squash(best / 4)


@inlined
def _describe_waves(shop: Shop, rows: Any, aircraft: Any) -> None:
    for ahead, row in enumerate(rows):
        wave, flown = shop.head.next_wave + ahead, float32(0)
        record = shop.waves[wave]
        for kind, group in enumerate(shop.types):
            there = group.available + group.coming * float32(ahead > 0)
            flown += min(float32(shop.needs[wave, kind]), there)
            short = shortage(shop, wave, kind)
            for member in shop.members[group.first : group.first + group.size]:
                aircraft[member, _SHORTAGES + ahead] = short
        row.time_to_start = squash_time(shop, record.start - shop.head.time)
        row.length, row.worth = squash_time(shop, record.end - record.start), worth(shop, wave)
        row.wanted = min(record.wanted / len(shop.aircraft), 1.0)
        row.coverage = min(flown / record.wanted, 1.0) if record.wanted else 1.0


@inlined
def _describe_trades(shop: Shop, rows: Any) -> None:
    for trade, pool in enumerate(shop.trades):
        row, head = rows[trade], shop.head
        row.load, row.job_work = pool.load, squash(4 * pool.job_work)
        row.free = min(max(pool.free, 0) / pool.capacity, 1.0)
        row.queued = squash(pool.waiting / 8)
        row.queue_work = squash(pool.queue / (pool.mean_crew * head.spacing * 2))
        row.time_to_end = squash_time(
            shop, (next_expected_end(shop, pool) - head.time) * (pool.running > 0)
        )
        row.on_duty = row.next_crew = row.mean_crew = row.time_to_shift_end = 1
        if is_working(shop):
            describe_shifts(shop, trade, row)
            row.parallel, row.needs_bay = pool.parallel, pool.needs_bay


@inlined
def _describe_orders(shop: Shop, rows: Any, real: Mask, legal: Mask) -> int:
    """Return the number of legal orders."""
    wipe(real)
    wipe(legal)
    now, is_asked, count = shop.head.time, shop.head.turn < len(shop.trades), 0
    for index, task in enumerate(shop.tasks):
        if task.status == NO_REPAIR:
            continue
        row, pool, real[index] = rows[index], shop.trades[task.trade], True
        left, end = task.duration, now + task.duration
        if task.status == RUNNING:
            row.running, left, end = 1, count_work(shop, index), expected_end(shop, index)
        else:
            if is_working(shop):
                end = _describe_wait(shop, index, left, row)
            row.legal = legal[index] = is_asked and may_start_order(shop, index)
            row.crew_left = max(min(pool.free, pool.capacity) - task.crew, 0) / pool.capacity
            count += legal[index]
        if has_packages(shop):
            _describe_ties(shop, index, row)
        row.duration, row.time_to_end = squash_time(shop, left), squash_time(shop, end - now)
        row.crew = min(float32(task.crew) / float32(pool.capacity), float32(1))
        row.repair_work = squash(2 * (left * task.crew * pool.work_scale))
        row.overrun = squash_time(shop, max(shop.starts[task.aircraft] - end, 0))
    legal[-1] = True
    return count


@inner
def _describe_wait(shop: Shop, index: int, left: int, row: Any) -> int:
    """Describe what keeps an order from starting, and return when it could end."""
    order, now, reason = shop.orders[index], shop.head.time, obstacle(shop, index)
    release = max(now, order.not_before, order.pin)
    if order.status == PLANNED and order.due >= 0:
        row.due_soon = 1 - time_until(shop, order.due)
    elif order.status == PLANNED:
        release = max(release, order.arrives)
    row.planned, row.pinned = order.status == PLANNED, order.pin >= 0
    if reason != FREE:
        row.blocked = order.unmet > 0 or reason in (LINK, TRADE, TURN)
        row.lacks_room = reason in (BAY, EQUIPMENT, CLAIM)
    row.time_to_release = squash_time(shop, release - now)
    return work_end(shop, order.trade, release, left, order.crew)


@inner
def _describe_ties(shop: Shop, index: int, row: Any) -> None:
    row.followers = squash(shop.order_extras[index].links / 2)
    for kind, stock in enumerate(shop.equipment):
        row.equipment = max(row.equipment, shop.uses[index, kind] / max(stock.count, 1))
