"""From a shop's bare facts to a state that can run.

The part of setting up that only the wide layout needs.

The part of setting up that only work packages need.
"""

import math

from ..jit import compiled, inlined, inner
from ..model.facts import NO_REPAIR, PLANNED, RUNNING, WAITING
from .random_numbers import RngKey
from .rules.checks import set_failure_rate
from .rules.clock import settle
from .rules.durations import draw_overruns
from .rules.repairs import reopen
from .rules.shifts import update_roster
from .rules.starting import find_smallest_crew
from .rules.visits import find_next_visit, open_windows
from .sorting import pack, sort, unpack
from .state.layout import Block, Shop, open_shop, order_table_only
from .state.queues import next_task
from .state.tables import NEVER, NOBODY, UNLIMITED

_LEAST_LOAD = 0.02  # Work in a trade that future failures rarely need still counts for something.


@compiled
def prepare(block: Block) -> None:
    """Call `prepare_shop` from Python."""
    prepare_shop(open_shop(block))


@inner
def prepare_shop(shop: Shop) -> None:
    """Derive the totals and lists that follow from the facts in a newly filled block.

    The shop has no luck yet: repairs take as long as their estimates, until `set_rng_key`.
    """
    first, last = shop.waves[0].start, shop.waves[-1].start
    shop.head.spacing = (last - first) / (len(shop.waves) - 1) if last > first else max(last, 1)
    _prepare_fleet(shop)
    for trade, pool in enumerate(shop.trades):
        pool.first_running = trade * len(shop.aircraft)
        pool.mean_crew = pool.on_duty = pool.capacity
        pool.free = UNLIMITED if shop.head.ignore_capacity else pool.capacity
        pool.next_end = pool.next_parts = pool.smallest_crew = NEVER
    if shop.has_order_table:
        prepare_orders(shop)
        prepare_working_trades(shop)
        prepare_packages(shop)
    _weigh_trades(shop)
    if shop.has_order_table:
        open_orders(shop)
        settle(shop)
    else:
        _open_repairs(shop)


@inlined
def set_rng_key(shop: Shop, key: RngKey) -> None:
    """Let everything that is not yet known in a shop follow from this key."""
    shop.head.key = key
    if shop.has_order_table and not shop.head.is_certain:
        draw_overruns(shop)


@inlined
def _open_repairs(shop: Shop) -> None:
    for trade in range(len(shop.trades)):
        for aircraft in range(len(shop.aircraft)):
            repair = shop.repairs[aircraft, trade]
            repair.aircraft, repair.trade = aircraft, trade
            if repair.status != NO_REPAIR:
                reopen(shop, next_task(shop, aircraft, trade))
        find_smallest_crew(shop, trade)


@inner
def _prepare_fleet(shop: Shop) -> None:
    for plane in shop.aircraft:
        set_failure_rate(shop, plane, plane.failure_rate)
        shop.types[plane.type].size += 1
        shop.head.last_early_landing = max(shop.head.last_early_landing, plane.lands_at)
    first = 0
    for group in shop.types:
        group.first = first
        first += group.size
        group.size = 0
    for aircraft, plane in enumerate(shop.aircraft):
        group = shop.types[plane.type]
        shop.members[group.first + group.size] = aircraft
        group.size += 1
    for aircraft_type, group in enumerate(shop.types):
        total = 0
        for wave, record in enumerate(shop.waves):
            record.wanted += shop.needs[wave, aircraft_type]
            total += shop.needs[wave, aircraft_type]
        group.mean_needs = total / len(shop.waves)
        shop.head.mean_wanted += total
    shop.head.mean_wanted /= len(shop.waves)


@inner
def _weigh_trades(shop: Shop) -> None:
    none_later = 0.0  # The logarithm of the probability that no trade from here on is needed.
    heaviest = 0.0
    for trade in range(len(shop.trades) - 1, -1, -1):
        pool = shop.trades[trade]
        is_last_chance = none_later == 0.0
        none_later += math.log1p(-pool.probability)
        if pool.probability > 0:
            share = 1.0 if is_last_chance else pool.probability / -math.expm1(none_later)
            pool.probability_if_first = share
        mean_duration = (pool.min_duration + pool.max_duration) / 2
        if pool.mean_duration:
            mean_duration = min(max(pool.mean_duration, pool.min_duration), pool.max_duration)
        mean_area = mean_duration * (pool.min_crew + pool.max_crew) / 2
        pool.job_work = pool.probability * (mean_area / (pool.mean_crew * shop.head.spacing))
        heaviest = max(heaviest, pool.job_work)
    for trade, pool in enumerate(shop.trades):
        pool.load = max(pool.job_work / heaviest, _LEAST_LOAD)
        pool.work_scale = pool.load / (pool.mean_crew * shop.head.spacing)
        # The busiest trade is asked first, whatever its place in the scenario.
        place = 0
        for other, rival in enumerate(shop.trades):
            place += rival.job_work > pool.job_work or (
                rival.job_work == pool.job_work and other < trade
            )
        shop.trades[place].asked = trade


@order_table_only
def prepare_orders(shop: Shop) -> None:
    """Find the rows of each backlog, and list each aircraft's planned visits."""
    if not shop.head.is_working:
        _adopt_paper_shop(shop)
    for pool in shop.trades:
        pool.first_running = 0
    for aircraft in range(len(shop.aircraft)):
        for trade in range(len(shop.trades)):
            repair, backlog = shop.repairs[aircraft, trade], shop.backlogs[aircraft, trade]
            repair.status = repair.duration = repair.crew = backlog.order = 0
            backlog.first = backlog.first_waiting = len(shop.orders)
            backlog.front = backlog.back = backlog.coming = NOBODY
            backlog.least_crew = NEVER
    for row, order in enumerate(shop.orders):
        backlog = shop.backlogs[order.aircraft, order.trade]
        backlog.first, backlog.last = min(backlog.first, row), row
        shop.trades[order.trade].first_running += 1
        if not shop.head.has_packages:
            order.due = order.pin = -1
    end = 0
    for pool in shop.trades:  # So far, it holds the number of the trade's rows.
        pool.first_running, end = end, end + pool.first_running
    _list_plans(shop)


@inlined
def _list_plans(shop: Shop) -> None:
    shop.head.next_arrival, end = NEVER, 0
    for aircraft, visit in enumerate(shop.visits):
        visit.first_plan = end
        for row in range(shop.backlogs[aircraft, 0].first, shop.backlogs[aircraft, -1].last):
            if shop.orders[row].status == PLANNED:
                shop.plans[end], end = pack(shop.orders[row].arrives, row), end + 1
        visit.end_of_plans = end
        sort(shop.plans[visit.first_plan : end])
        find_next_visit(shop, aircraft)
        arrival = max(visit.next_arrival, shop.aircraft[aircraft].lands_at)
        shop.head.next_arrival = min(shop.head.next_arrival, arrival)


@inlined
def _adopt_paper_shop(shop: Shop) -> None:
    """A paper shop among working ones has one row of orders for each aircraft and trade."""
    shop.head.parked = 1
    for row, order in enumerate(shop.orders):
        order.aircraft, order.trade = divmod(row, len(shop.trades))
        repair = shop.repairs[order.aircraft, order.trade]
        if order.status == NO_REPAIR and repair.status != NO_REPAIR:
            order.status, order.duration, order.crew = repair.status, repair.duration, repair.crew
            order.arrives = order.not_before = shop.aircraft[order.aircraft].arrived
            order.started = -1 if repair.status == RUNNING else 0


@order_table_only
def prepare_working_trades(shop: Shop) -> None:
    """Find each trade's shifts, its mean crew and its place in the order of work."""
    for row, shift in enumerate(
        shop.shifts[: 0 if shop.head.ignore_capacity else len(shop.shifts)]
    ):
        pool = shop.trades[shift.trade]
        pool.first_shift = row - pool.shift_count
        pool.shift_count += 1
    for trade, pool in enumerate(shop.trades):
        regular = 0.0
        for shift in shop.shifts[pool.first_shift : pool.first_shift + pool.shift_count]:
            regular += shift.crew * (shift.end - shift.start) / shift.every if shift.every else 0
        pool.mean_crew = regular or pool.mean_crew
        update_roster(shop, trade)
        for other in range(len(shop.trades)):
            pool.follows |= (shop.after[trade, other] != 0) << other
            pool.leads |= (shop.after[other, trade] != 0) << other
    for trade, pool in enumerate(shop.trades):
        # `after` holds through chains, so a later trade has every bit of an earlier one, and more.
        place = 0
        for other, rival in enumerate(shop.trades):
            place += (rival.follows, other) < (pool.follows, trade)
        shop.trades[place].in_order = trade


@order_table_only
def open_orders(shop: Shop) -> None:
    """Put the orders that have arrived in their backlogs, any that is under way first."""
    for trade in range(len(shop.trades)):
        for aircraft in range(len(shop.aircraft)):
            backlog = shop.backlogs[aircraft, trade]
            for status in (RUNNING, WAITING):
                for row in range(backlog.first, backlog.last + 1):
                    if shop.orders[row].status == status:
                        reopen(shop, row)


@order_table_only
def prepare_packages(shop: Shop) -> None:
    """Count links and free resources, and list the pins and the windows. No order is open yet."""
    head = shop.head
    head.next_pin = NEVER
    if not head.has_packages:
        return
    for place, link in enumerate(shop.links):
        tie = shop.order_extras[link.before]
        tie.first_link, tie.links = place - tie.links, tie.links + 1
        shop.orders[link.after].unmet += shop.orders[link.before].status != NO_REPAIR
    for stock in shop.equipment:
        stock.free = stock.count
    for trade, pool in enumerate(shop.trades):
        head.bay_trades |= (pool.needs_bay != 0 and head.bays > 0) << trade
    head.free_bays = head.bays
    for aircraft, visit in enumerate(shop.visits):
        head.free_bays -= visit.has_bay
        _find_groups(shop, aircraft)
    for row, order in enumerate(shop.orders):
        for kind in range(len(shop.equipment)):
            shop.order_extras[row].kinds |= (shop.uses[row, kind] > 0) << kind
        if order.pin >= 0 and order.status in (WAITING, PLANNED):
            shop.pins[head.pins], head.pins = pack(order.pin, row), head.pins + 1
        elif order.due >= 0 and order.status == PLANNED:
            shop.windows[head.windows], head.windows = pack(order.not_before, row), head.windows + 1
    sort(shop.pins[: head.pins])
    sort(shop.windows[: head.windows])
    open_windows(shop)


@inlined
def _find_groups(shop: Shop, aircraft: int) -> None:
    """Tell each of an aircraft's planned orders of those that come in with it."""
    first, last = shop.visits[aircraft].first_plan, shop.visits[aircraft].end_of_plans
    while first < last:
        time, end = unpack(shop.plans[first])[0], first
        while end < last and unpack(shop.plans[end])[0] == time:
            end += 1
        visit = 0
        while visit < NEVER:
            visit = _mark_group(shop, first, end, visit)
        first = end


@inlined
def _mark_group(shop: Shop, first: int, end: int, visit: int) -> int:
    """Mark one visit's orders in a range of `plans`. Return the next visit's number, or NEVER."""
    trades, next_visit = 0, NEVER
    for entry in shop.plans[first:end]:
        order = shop.orders[unpack(entry)[1]]
        if order.visit > visit:
            next_visit = min(next_visit, order.visit)
        elif order.visit == visit and order.due >= 0:
            trades |= 1 << order.trade
    for entry in shop.plans[first:end]:
        row = unpack(entry)[1]
        if shop.orders[row].visit == visit:
            shop.order_extras[row].first_in_group, shop.order_extras[row].group_trades = (
                first,
                trades,
            )
    return next_visit
