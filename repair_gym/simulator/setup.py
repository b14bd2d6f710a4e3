"""From a shop's bare facts to a state that can run.

A newly filled block holds only the facts of `model.facts`, whether they come from a scenario, a
generator or an observation. `prepare_shop` derives all other fields of `state.tables` from them,
and relies on those being zero. Repairs that wait or are under way are entered through the same
functions as during an episode, so that both ways give the same totals and lists.

The steps for every shop come first, then those for the order table, and then those for work
packages.
"""

import math

from ..jit import compiled, inlined, inner
from ..model.facts import NO_REPAIR, NO_TIME, PLANNED, RUNNING, STARTED_EARLIER, WAITING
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
from .state.queues import has_due_time, is_pinned, next_task
from .state.tables import NEVER, NOBODY, UNLIMITED

_LEAST_LOAD = 0.02  # Work in a trade that future failures rarely need still counts for something.


@compiled
def prepare(block: Block) -> None:
    """Call `prepare_shop` from Python."""
    prepare_shop(open_shop(block))


@inner
def prepare_shop(shop: Shop) -> None:
    """Derive the totals and lists that follow from the facts in a newly filled block.

    It draws no random numbers. Repairs take as long as their estimates, until `set_rng_key`.
    """
    first, last = shop.waves[0].start, shop.waves[-1].start
    if last > first:
        shop.head.spacing = (last - first) / (len(shop.waves) - 1)
    else:
        shop.head.spacing = max(last, 1)
    _prepare_fleet(shop)
    for trade, trade_row in enumerate(shop.trades):
        trade_row.first_running = trade * len(shop.aircraft)
        trade_row.mean_crew = trade_row.on_duty = trade_row.capacity
        trade_row.free = UNLIMITED if shop.head.ignore_capacity else trade_row.capacity
        trade_row.next_end = trade_row.next_parts = trade_row.smallest_crew = NEVER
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
    """Enter the compact layout's repairs that wait or are under way."""
    for trade in range(len(shop.trades)):
        for aircraft in range(len(shop.aircraft)):
            repair = shop.repairs[aircraft, trade]
            repair.aircraft, repair.trade = aircraft, trade
            if repair.status != NO_REPAIR:
                reopen(shop, next_task(shop, aircraft, trade))
        find_smallest_crew(shop, trade)


@inner
def _prepare_fleet(shop: Shop) -> None:
    """Find each aircraft's chances at the checks, group the fleet by type, and sum the needs."""
    for plane in shop.aircraft:
        set_failure_rate(shop, plane, plane.failure_rate)
        shop.types[plane.type].size += 1
        shop.head.last_early_landing = max(shop.head.last_early_landing, plane.lands_at)
    # A counting sort fills `members`. Each size is counted once more as the aircraft are entered.
    first = 0
    for type_row in shop.types:
        type_row.first = first
        first += type_row.size
        type_row.size = 0
    for aircraft, plane in enumerate(shop.aircraft):
        type_row = shop.types[plane.type]
        shop.members[type_row.first + type_row.size] = aircraft
        type_row.size += 1
    for aircraft_type, type_row in enumerate(shop.types):
        total = 0
        for wave, wave_row in enumerate(shop.waves):
            wave_row.wanted += shop.needs[wave, aircraft_type]
            total += shop.needs[wave, aircraft_type]
        type_row.mean_needs = total / len(shop.waves)
        shop.head.mean_wanted += total
    shop.head.mean_wanted /= len(shop.waves)


@inner
def _weigh_trades(shop: Shop) -> None:
    """Find how likely and how heavy each trade's work is, and the order in which they are asked."""
    log_none_needed = 0.0  # The logarithm of the probability that no trade from here on is needed.
    heaviest = 0.0
    for trade in range(len(shop.trades) - 1, -1, -1):
        trade_row = shop.trades[trade]
        is_last_chance = log_none_needed == 0.0  # No later trade is ever needed.
        if trade_row.probability < 1:
            log_none_needed += math.log1p(-trade_row.probability)
        else:
            log_none_needed = -math.inf
        if trade_row.probability > 0:
            share = 1.0 if is_last_chance else trade_row.probability / -math.expm1(log_none_needed)
            trade_row.probability_if_first = share
        mean_duration = (trade_row.min_duration + trade_row.max_duration) / 2
        if trade_row.mean_duration:
            mean_duration = min(
                max(trade_row.mean_duration, trade_row.min_duration), trade_row.max_duration
            )
        mean_area = mean_duration * (trade_row.min_crew + trade_row.max_crew) / 2
        trade_row.job_work = trade_row.probability * (
            mean_area / (trade_row.mean_crew * shop.head.spacing)
        )
        heaviest = max(heaviest, trade_row.job_work)
    for trade, trade_row in enumerate(shop.trades):
        trade_row.load = max(trade_row.job_work / heaviest, _LEAST_LOAD)
        trade_row.work_scale = trade_row.load / (trade_row.mean_crew * shop.head.spacing)
        # The busiest trade is asked first. Only a tie is broken by the scenario's order.
        index = 0
        for other, rival in enumerate(shop.trades):
            is_tie = rival.job_work == trade_row.job_work
            if rival.job_work > trade_row.job_work or (is_tie and other < trade):
                index += 1
        shop.trades[index].asked = trade


@order_table_only
def prepare_orders(shop: Shop) -> None:
    """Find the rows of each backlog, and list each aircraft's planned visits."""
    if not shop.head.is_working:
        _adopt_paper_shop(shop)
    for trade_row in shop.trades:
        trade_row.first_running = 0
    for aircraft in range(len(shop.aircraft)):
        for trade in range(len(shop.trades)):
            repair, backlog = shop.repairs[aircraft, trade], shop.backlogs[aircraft, trade]
            repair.status = repair.duration = repair.crew = backlog.order = 0
            backlog.first = backlog.first_waiting = len(shop.orders)
            backlog.front = backlog.back = backlog.first_awaiting_parts = NOBODY
            backlog.least_crew = NEVER
    for row, order in enumerate(shop.orders):
        backlog = shop.backlogs[order.aircraft, order.trade]
        backlog.first = min(backlog.first, row)
        backlog.last = row
        shop.trades[order.trade].first_running += 1
        if not shop.head.has_packages:
            order.due = order.pin = NO_TIME
    end = 0
    for trade_row in shop.trades:
        row_count = trade_row.first_running  # The loop above has counted the trade's rows there.
        trade_row.first_running = end
        end += row_count
    _list_plans(shop)


@inlined
def _list_plans(shop: Shop) -> None:
    """Fill `plans` with each aircraft's planned orders, by their arrival."""
    shop.head.next_arrival = NEVER
    end = 0
    for aircraft, visit in enumerate(shop.visits):
        visit.first_plan = end
        for row in range(shop.backlogs[aircraft, 0].first, shop.backlogs[aircraft, -1].last):
            if shop.orders[row].status == PLANNED:
                shop.plans[end] = pack(shop.orders[row].arrives, row)
                end += 1
        visit.end_of_plans = end
        sort(shop.plans[visit.first_plan : end])
        find_next_visit(shop, aircraft)
        arrival = max(visit.next_arrival, shop.aircraft[aircraft].lands_at)
        shop.head.next_arrival = min(shop.head.next_arrival, arrival)


@inlined
def _adopt_paper_shop(shop: Shop) -> None:
    """Copy a paper shop's repairs into the order table, one row for each aircraft and trade."""
    shop.head.parked = 1
    for row, order in enumerate(shop.orders):
        order.aircraft, order.trade = divmod(row, len(shop.trades))
        repair = shop.repairs[order.aircraft, order.trade]
        if order.status == NO_REPAIR and repair.status != NO_REPAIR:
            order.status = repair.status
            order.duration = repair.duration
            order.crew = repair.crew
            order.arrives = order.not_before = shop.aircraft[order.aircraft].arrived
            order.started = STARTED_EARLIER if repair.status == RUNNING else 0


@order_table_only
def prepare_working_trades(shop: Shop) -> None:
    """Find each trade's shifts, its mean crew and its position in the precedence order."""
    if not shop.head.ignore_capacity:
        for row, shift in enumerate(shop.shifts):  # Each trade's shifts lie together.
            trade_row = shop.trades[shift.trade]
            trade_row.first_shift = row - trade_row.shift_count
            trade_row.shift_count += 1
    for trade, trade_row in enumerate(shop.trades):
        regular_crew = 0.0
        for shift in shop.shifts[
            trade_row.first_shift : trade_row.first_shift + trade_row.shift_count
        ]:
            if shift.every:
                regular_crew += shift.crew * (shift.end - shift.start) / shift.every
        if regular_crew != 0:
            trade_row.mean_crew = regular_crew
        update_roster(shop, trade)
        for other in range(len(shop.trades)):
            if shop.after[trade, other]:
                trade_row.follows |= 1 << other
            if shop.after[other, trade]:
                trade_row.leads |= 1 << other
    # `after` is transitive, so a later trade follows all that an earlier one does, and more.
    # Sorting the trades by these sets, as numbers, is therefore a topological sort.
    for trade, trade_row in enumerate(shop.trades):
        index = 0
        for other, rival in enumerate(shop.trades):
            if (rival.follows, other) < (trade_row.follows, trade):
                index += 1
        shop.trades[index].in_order = trade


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
    for index, link in enumerate(shop.links):  # The links from one order lie together.
        extras = shop.order_extras[link.before]
        extras.first_link = index - extras.links
        extras.links += 1
        if shop.orders[link.before].status != NO_REPAIR:
            shop.orders[link.after].unmet += 1
    for equipment_row in shop.equipment:
        equipment_row.free = equipment_row.count
    for trade, trade_row in enumerate(shop.trades):
        if trade_row.needs_bay and head.bays > 0:
            head.bay_trades |= 1 << trade
    head.free_bays = head.bays
    for aircraft, visit in enumerate(shop.visits):
        if visit.has_bay:
            head.free_bays -= 1
        _find_groups(shop, aircraft)
    for row, order in enumerate(shop.orders):
        for kind in range(len(shop.equipment)):
            if shop.uses[row, kind] > 0:
                shop.order_extras[row].kinds |= 1 << kind
        if is_pinned(order) and order.status in (WAITING, PLANNED):
            shop.pins[head.pins] = pack(order.pin, row)
            head.pins += 1
        elif has_due_time(order) and order.status == PLANNED:
            shop.windows[head.windows] = pack(order.not_before, row)
            head.windows += 1
    sort(shop.pins[: head.pins])
    sort(shop.windows[: head.windows])
    open_windows(shop)


@inlined
def _find_groups(shop: Shop, aircraft: int) -> None:
    """Tell each of an aircraft's planned orders of its *group*: those that come in with it."""
    first, last = shop.visits[aircraft].first_plan, shop.visits[aircraft].end_of_plans
    while first < last:
        time = unpack(shop.plans[first])[0]
        end = first
        while end < last and unpack(shop.plans[end])[0] == time:
            end += 1
        visit = 0  # Orders with one due time may still belong to several named visits.
        while visit < NEVER:
            visit = _mark_group(shop, first, end, visit)
        first = end


@inlined
def _mark_group(shop: Shop, first: int, end: int, visit: int) -> int:
    """Mark one visit's orders in a range of `plans`. Return the next visit's number, or NEVER."""
    trades = 0
    next_visit = NEVER
    for entry in shop.plans[first:end]:
        order = shop.orders[unpack(entry)[1]]
        if order.visit > visit:
            next_visit = min(next_visit, order.visit)
        elif order.visit == visit and has_due_time(order):
            trades |= 1 << order.trade
    for entry in shop.plans[first:end]:
        row = unpack(entry)[1]
        if shop.orders[row].visit == visit:
            shop.order_extras[row].first_in_group = first
            shop.order_extras[row].group_trades = trades
    return next_visit
