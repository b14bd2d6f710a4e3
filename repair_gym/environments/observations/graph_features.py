"""Writing the observation of ``RepairShopGraph-v0``: first the nodes, and then the edges.

`graph_names` says what each feature means. Here `row` is one node's features and `summary` is the
shop's, both as records whose fields are the features' names. As in `features`, trained networks
depend on the values to the last bit.
"""

from typing import Any

from ...jit import float32, inlined, inner, view
from ...model.facts import FLYING, IN_SHOP, NO_REPAIR, PLANNED, READY, RUNNING
from ...simulator.rules.durations import count_work
from ...simulator.rules.estimates import (
    expected_end,
    expected_ready,
    update_estimates,
    work_end,
)
from ...simulator.rules.obstacles import BAY, CLAIM, EQUIPMENT, FREE, LINK, TRADE, TURN, obstacle
from ...simulator.rules.starting import may_start_order
from ...simulator.state.layout import Shop, has_packages, is_working
from .feature_names import feature_record
from .features import (
    LIFE_SCALE,
    describe_first_waves,
    least_work,
    shortage,
    time_to_next_end,
    update_outlook,
    worth,
)
from .graph_names import (
    AIRCRAFT_NODE_FEATURES,
    COMING_WAVES,
    EQUIPMENT_FEATURES,
    GRAPH_FEATURES,
    ORDER_FEATURES,
    TRADE_FEATURES,
    WAVE_FEATURES,
    Edges,
    Graphs,
    Mask,
)
from .scaling import squash, squash_time, wipe
from .working_features import comes_after, describe_shifts, time_until

_ORDER, _AIRCRAFT = feature_record(ORDER_FEATURES), feature_record(AIRCRAFT_NODE_FEATURES)
_TRADE, _WAVE = feature_record(TRADE_FEATURES), feature_record(WAVE_FEATURES)
_EQUIPMENT, _SHOP = feature_record(EQUIPMENT_FEATURES), feature_record(GRAPH_FEATURES)
_SHORTAGES = AIRCRAFT_NODE_FEATURES.index("shortage_1")


@inlined
def write_graph(shop: Shop, out: Graphs, batch_row: int) -> None:
    """Write a shop's observation in one row of a batch."""
    _write_nodes(shop, out, batch_row)
    _write_edges(shop, out, batch_row)


# Nodes


@inner
def _write_nodes(shop: Shop, out: Graphs, batch_row: int) -> None:
    """Write the features and masks of the nodes, the shop's features, and the action mask."""
    for features in (
        out.order[batch_row],
        out.aircraft[batch_row],
        out.trade[batch_row],
        out.wave[batch_row],
        out.equipment[batch_row],
    ):
        wipe(features)
    waves = min(COMING_WAVES, len(shop.waves) - shop.head.next_wave)
    _mark_first(out.aircraft_mask[batch_row], len(shop.aircraft))
    _mark_first(out.trade_mask[batch_row], len(shop.trades))
    _mark_first(out.wave_mask[batch_row], waves)
    _mark_first(out.equipment_mask[batch_row], len(shop.equipment))
    update_estimates(shop)
    summary = view(out.shop[batch_row], _SHOP)[0]
    aircraft = view(out.aircraft[batch_row], _AIRCRAFT)
    _describe_shop(shop, summary)
    _describe_fleet(shop, aircraft, summary)
    _describe_waves(shop, view(out.wave[batch_row], _WAVE)[:waves], out.aircraft[batch_row])
    _describe_trades(shop, view(out.trade[batch_row], _TRADE))
    legal = _describe_orders(
        shop,
        view(out.order[batch_row], _ORDER),
        out.order_mask[batch_row],
        out.action_mask[batch_row],
    )
    summary.legal = squash(legal / 4)
    for kind, stock in enumerate(shop.equipment):
        row = view(out.equipment[batch_row], _EQUIPMENT)[kind]
        row.free = max(stock.free, 0) / max(stock.count, 1)
        row.count = squash(stock.count / 4)


@inlined
def _mark_first(mask: Mask, count: int) -> None:
    """Mark so many entries as real, and the rest as padding."""
    for index in range(len(mask)):
        mask[index] = index < count


@inlined
def _describe_shop(shop: Shop, summary: Any) -> None:
    head = shop.head
    life = failures = 0.0
    for type_row in shop.types:
        if not type_row.has_outlook:
            update_outlook(shop, min(head.next_wave, len(shop.waves) - 1), type_row)
        life += type_row.life
        failures += type_row.failures
    summary.waves_left = squash((len(shop.waves) - head.next_wave) / 16)
    summary.few_waves_left = squash((len(shop.waves) - head.next_wave) / 2)
    summary.time_to_check = squash_time(shop, head.next_check - head.time)
    summary.fleet_size = squash(len(shop.aircraft) * 0.05)
    summary.fleet_life = life / (life + head.mean_wanted + 0.01)
    summary.failures_at_check = squash(failures * 0.5)
    summary.free_bays = min(max(head.free_bays, 0) / head.bays, 1.0) if head.bays else 1.0


@inlined
def _describe_fleet(shop: Shop, rows: Any, summary: Any) -> None:
    """Describe the aircraft.

    When each could be ready is left in the scratch table `starts`, for `_describe_orders`.
    """
    added_work = least_work(shop)
    now = shop.head.time
    best = float32(1e-6)
    for aircraft, plane in enumerate(shop.aircraft):
        row = rows[aircraft]
        supply = shop.types[plane.type].supply
        row.ready = plane.status == READY
        row.flying = plane.status == FLYING
        row.passes_pre = plane.passes_pre
        row.passes_post = plane.passes_post
        row.life = plane.life * LIFE_SCALE
        row.type_supply = supply
        row.time_to_land = squash_time(shop, max(plane.lands_at - now, 0))
        if is_working(shop):
            row.visit_soon = 1 - time_until(shop, shop.visits[aircraft].next_arrival)
            row.has_bay = shop.visits[aircraft].has_bay
        ready = now
        if plane.status == IN_SHOP:
            ready = max(expected_ready(shop, aircraft), now)
            row.work = squash(plane.work)
            row.waiting = squash(plane.waiting / 2)
            row.time_to_ready = squash_time(shop, ready - now)
            describe_first_waves(shop, plane.type, ready, row)
            if plane.waiting:
                row.priority = plane.life * (float32(1) - supply) / (plane.work + added_work)
                best = max(best, row.priority)
        shop.starts[aircraft] = ready
    for row in rows[: len(shop.aircraft)]:
        row.priority /= best
    summary.best_priority = squash(best / 4)


@inlined
def _describe_waves(shop: Shop, rows: Any, aircraft: Any) -> None:
    """Describe the coming waves, and write each type's shortage in them to its aircraft."""
    for ahead, row in enumerate(rows):
        wave = shop.head.next_wave + ahead
        wave_row = shop.waves[wave]
        flown: Any = float32(0)
        for aircraft_type, type_row in enumerate(shop.types):
            supply = type_row.available
            if ahead > 0:
                supply += type_row.coming
            flown += min(float32(shop.needs[wave, aircraft_type]), supply)
            short = shortage(shop, wave, aircraft_type)
            for member in shop.members[type_row.first : type_row.first + type_row.size]:
                aircraft[member, _SHORTAGES + ahead] = short
        row.time_to_start = squash_time(shop, wave_row.start - shop.head.time)
        row.length = squash_time(shop, wave_row.end - wave_row.start)
        row.worth = worth(shop, wave)
        row.wanted = min(wave_row.wanted / len(shop.aircraft), 1.0)
        row.coverage = min(flown / wave_row.wanted, 1.0) if wave_row.wanted > 0 else 1.0


@inlined
def _describe_trades(shop: Shop, rows: Any) -> None:
    for trade, trade_row in enumerate(shop.trades):
        row = rows[trade]
        row.load = trade_row.load
        row.job_work = squash(4 * trade_row.job_work)
        row.free = min(max(trade_row.free, 0) / trade_row.capacity, 1.0)
        row.queued = squash(trade_row.waiting / 8)
        row.queue_work = squash(trade_row.queue / (trade_row.mean_crew * shop.head.spacing * 2))
        row.time_to_end = squash_time(shop, time_to_next_end(shop, trade_row))
        row.on_duty = row.next_crew = row.mean_crew = row.time_to_shift_end = 1
        if is_working(shop):
            describe_shifts(shop, trade, row)
            row.parallel, row.needs_bay = trade_row.parallel, trade_row.needs_bay


@inlined
def _describe_orders(shop: Shop, rows: Any, real: Mask, legal: Mask) -> int:
    """Describe the orders, and write their mask and the action mask. Count the legal orders."""
    wipe(real)
    wipe(legal)
    now = shop.head.time
    is_asked = shop.head.turn < len(shop.trades)
    count = 0
    for index, task in enumerate(shop.tasks):
        if task.status == NO_REPAIR:
            continue
        real[index] = True
        row = rows[index]
        trade_row = shop.trades[task.trade]
        left = task.duration
        end = now + task.duration
        if task.status == RUNNING:
            row.running = 1
            left = count_work(shop, index)
            end = expected_end(shop, index)
        else:
            if is_working(shop):
                end = _describe_wait(shop, index, left, row)
            if is_asked and may_start_order(shop, index):
                row.legal = 1
                legal[index] = True
                count += 1
            free = min(trade_row.free, trade_row.capacity)
            row.crew_left = max(free - task.crew, 0) / trade_row.capacity
        if has_packages(shop):
            _describe_links_and_equipment(shop, index, row)
        row.duration = squash_time(shop, left)
        row.time_to_end = squash_time(shop, end - now)
        row.crew = min(float32(task.crew) / float32(trade_row.capacity), float32(1))
        row.repair_work = squash(2 * (left * task.crew * trade_row.work_scale))
        row.overrun = squash_time(shop, max(shop.starts[task.aircraft] - end, 0))
    legal[-1] = True  # Waiting is always legal.
    return count


@inner
def _describe_wait(shop: Shop, index: int, left: int, row: Any) -> int:
    """Describe what keeps an order from starting, and return when it could end."""
    order = shop.orders[index]
    now = shop.head.time
    reason = obstacle(shop, index)
    release = max(now, order.not_before, order.pin)
    if order.status == PLANNED and order.due >= 0:
        row.due_soon = 1 - time_until(shop, order.due)
    elif order.status == PLANNED:
        release = max(release, order.arrives)
    row.planned = order.status == PLANNED
    row.pinned = order.pin >= 0
    if reason != FREE:
        row.blocked = order.unmet > 0 or reason in (LINK, TRADE, TURN)
        row.lacks_room = reason in (BAY, EQUIPMENT, CLAIM)
    row.time_to_release = squash_time(shop, release - now)
    return work_end(shop, order.trade, release, left, order.crew)


@inner
def _describe_links_and_equipment(shop: Shop, index: int, row: Any) -> None:
    row.followers = squash(shop.order_extras[index].links / 2)
    for kind, stock in enumerate(shop.equipment):
        row.equipment = max(row.equipment, shop.uses[index, kind] / max(stock.count, 1))


# Edges. Only real nodes have any.


@inner
def _write_edges(shop: Shop, out: Graphs, batch_row: int) -> None:
    """Write the edges and their masks. The nodes must have been written."""
    is_real = out.order_mask[batch_row]
    to_aircraft = out.order_to_aircraft[batch_row]
    to_aircraft_mask = out.order_to_aircraft_mask[batch_row]
    to_trade = out.order_to_trade[batch_row]
    to_trade_mask = out.order_to_trade_mask[batch_row]
    to_wave = out.aircraft_to_wave[batch_row]
    to_wave_mask = out.aircraft_to_wave_mask[batch_row]
    _clear_edges(to_aircraft, to_aircraft_mask)
    _clear_edges(to_trade, to_trade_mask)
    _clear_edges(to_wave, to_wave_mask)
    _clear_edges(out.order_to_order[batch_row], out.order_to_order_mask[batch_row])
    _clear_edges(out.order_to_equipment[batch_row], out.order_to_equipment_mask[batch_row])
    _clear_edges(out.trade_to_trade[batch_row], out.trade_to_trade_mask[batch_row])
    for order, task in enumerate(shop.tasks):
        _set_edge(to_aircraft, to_aircraft_mask, order, order, task.aircraft, is_real[order])
        _set_edge(to_trade, to_trade_mask, order, order, task.trade, is_real[order])
    needs = shop.needs[shop.head.next_wave :]
    for aircraft, plane in enumerate(shop.aircraft):
        for ahead in range(min(COMING_WAVES, len(needs))):
            index = aircraft * COMING_WAVES + ahead
            _set_edge(to_wave, to_wave_mask, index, aircraft, ahead, needs[ahead, plane.type] > 0)
    if is_working(shop):
        _write_working_edges(shop, out, batch_row)


@inner
def _write_working_edges(shop: Shop, out: Graphs, batch_row: int) -> None:
    """Write the precedences between trades and between orders, and the uses of equipment."""
    edges, mask = out.trade_to_trade[batch_row], out.trade_to_trade_mask[batch_row]
    count = 0
    for trade, trade_row in enumerate(shop.trades):
        for earlier in range(len(shop.trades)):
            if comes_after(trade_row, earlier):
                _set_edge(edges, mask, count, earlier, trade, True)
                count += 1

    is_real = out.order_mask[batch_row]
    edges, mask = out.order_to_order[batch_row], out.order_to_order_mask[batch_row]
    for index, link in enumerate(shop.links):
        are_both_real = is_real[link.before] and is_real[link.after]
        _set_edge(edges, mask, index, link.before, link.after, are_both_real)

    edges, mask = out.order_to_equipment[batch_row], out.order_to_equipment_mask[batch_row]
    count = 0
    for equipment in range(len(shop.equipment)):
        for order in range(len(shop.orders)):
            if is_real[order] and shop.uses[order, equipment]:
                _set_edge(edges, mask, count, order, equipment, True)
                count += 1


@inlined
def _clear_edges(edges: Edges, mask: Mask) -> None:
    wipe(edges)
    wipe(mask)


@inlined
def _set_edge(
    edges: Edges, mask: Mask, index: int, source: int, target: int, is_real: bool
) -> None:
    """Write one edge. One that is not real is zeros, as all padding is."""
    edges[0, index] = source if is_real else 0
    edges[1, index] = target if is_real else 0
    mask[index] = is_real
