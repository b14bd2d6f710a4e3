"""Filling in the work table from a shop's orders. See `table.py` for the terms.

This is the only module in which the planners learn what an order waits for. A job is listed in
three steps:

1. Its orders are collected trade by trade, each backlog in the sequence that the shop prefers.
2. With work packages, they are sorted topologically, so that each follows those linked before it.
3. Each order becomes a task, with its release time, its predecessors and its resources.

A *visit* is planned work that arrives together. Several named visits of one aircraft may be planned
for the same time, and their numbers tell them apart. All times count from now.
"""

from typing import Any

from ..jit import inlined, inner
from ..model.facts import NO_REPAIR, PLANNED, RUNNING
from ..simulator.resource_profiles import FOREVER
from ..simulator.rules.obstacles import in_same_visit
from ..simulator.sorting import unpack
from ..simulator.state.layout import Shop, order_table_only
from ..simulator.state.queues import rows_of
from ..simulator.state.row_types import Numbers, OrderRow
from ..simulator.state.tables import NEVER
from .table import (
    GUESS,
    LINK,
    NO_LINK,
    NO_PIN,
    NO_ROW,
    NO_TASK,
    TRADE,
    TURN,
    Packages,
    WorkTable,
    add_link,
    add_task,
    begin_job,
)

UNNAMED_VISIT = 0  # The visit number of orders that name no visit, and of all that are here now.


@inner
def list_job(
    shop: Shop, work: WorkTable, index: int, aircraft: int, since: int, until: int, max_waiting: int
) -> None:
    """Make the job at `index` from an aircraft's orders that arrive from `since` to `until`.

    Both ends are included, and orders that are here already arrive at 0. Only the first
    `max_waiting` waiting orders of a backlog become tasks. The last of them takes on the durations
    of the rest.
    """
    job = begin_job(work, index, aircraft)
    plane = shop.aircraft[aircraft]
    has_present_work = plane.waiting > 0 or plane.running > 0
    if shop.has_order_table:
        may_have_orders = has_present_work or until != 0 or next_arrival(shop, aircraft) <= 0
        if since < NEVER and may_have_orders:
            _list_orders(shop, work, job, (since, until), (UNNAMED_VISIT, NEVER), max_waiting)
        return
    # In the compact layout there is one repair for each trade, and none is planned for later.
    if not has_present_work or since != 0:
        return
    for trade in range(len(shop.trades)):
        repair = shop.repairs[aircraft, trade]
        if repair.status != NO_REPAIR:
            row = aircraft * len(shop.trades) + trade
            task = add_task(work, job, row, trade, repair.duration, repair.crew)
            task.start_rank = 1 if repair.status == RUNNING else 0


@inner
def list_visit(
    shop: Shop, work: WorkTable, index: int, aircraft: int, time: int, visit: int
) -> None:
    """Make the job at `index` from the orders of one visit that arrive at one time."""
    job = begin_job(work, index, aircraft)
    if time < NEVER:
        _list_orders(shop, work, job, (time, time), (visit, visit), FOREVER)


# Arrivals and visits


@inlined
def next_arrival(shop: Shop, aircraft: int) -> int:
    """Return the time for which an aircraft's next visit is planned."""
    arrival = shop.visits[aircraft].next_arrival if shop.has_order_table else NEVER
    return arrival - shop.head.time


@order_table_only
def arrival_after(shop: Shop, aircraft: int, time: int) -> int:
    """Return the first arrival of an aircraft's orders after a time, or NEVER."""
    first = NEVER
    for row in _known_rows(shop, aircraft):
        arrival = _arrival(shop, shop.orders[row])
        if arrival > time:
            first = min(first, arrival)
    return first


@order_table_only
def visit_after(shop: Shop, aircraft: int, time: int, visit: int) -> int:
    """Return the next higher number of a visit that arrives at the same time, or NEVER."""
    following = NEVER
    for row in _known_rows(shop, aircraft):
        order = shop.orders[row]
        if _visit_number(shop, order) > visit and _arrival(shop, order) == time:
            following = min(following, order.visit)
    return following


@order_table_only
def first_visit_with_parts(shop: Shop, aircraft: int, time: int) -> int:
    """Return, of an aircraft's visits that arrive at one time, the first to have all its parts."""
    if visit_after(shop, aircraft, time, UNNAMED_VISIT) == NEVER:
        return UNNAMED_VISIT
    best = visit = UNNAMED_VISIT
    soonest = NEVER
    while visit < NEVER:
        has_orders = False
        parts_at = shop.head.time
        for row in _known_rows(shop, aircraft):
            order = shop.orders[row]
            if order.visit == visit and _arrival(shop, order) == time:
                has_orders = True
                parts_at = max(parts_at, order.not_before)
        if has_orders and parts_at < soonest:
            best = visit
            soonest = parts_at
        visit = visit_after(shop, aircraft, time, visit)
    return best


@inlined
def _known_rows(shop: Shop, aircraft: int) -> range:
    """Return a range of the shop's orders that holds all of an aircraft's planned ones."""
    return range(shop.backlogs[aircraft, 0].first, shop.backlogs[aircraft, -1].last)


@inlined
def _visit_number(shop: Shop, order: OrderRow) -> int:
    """Return the number of an order's named visit, for as long as that is still to come."""
    if order.visit > 0 and _arrival(shop, order) > 0:
        return order.visit
    return UNNAMED_VISIT


@inner
def _arrival(shop: Shop, order: OrderRow) -> int:
    """Return when an order arrives.

    A pin brings its whole visit forward, but no order arrives before its aircraft has landed.
    """
    if order.status != PLANNED:
        return 0
    time = order.arrives
    if order.due >= 0:  # Only work with a due time can be brought forward.
        for entry in shop.pins[shop.head.first_pin : shop.head.pins]:
            pinned = shop.orders[unpack(entry)[1]]
            if pinned.aircraft == order.aircraft and in_same_visit(pinned, order):
                time = min(time, max(pinned.pin, pinned.not_before))
    return max(max(time, shop.aircraft[order.aircraft].lands_at) - shop.head.time, 0)


# Step 1: collecting the orders


@order_table_only
def _list_orders(
    shop: Shop,
    work: WorkTable,
    job: Any,
    times: tuple[int, int],
    visits: tuple[int, int],
    max_waiting: int,
) -> None:
    """List the orders whose arrivals and visit numbers lie in two ranges, ends included."""
    since, until = times
    first_visit, last_visit = visits
    rows = work.order[job.first :]  # The job's activity list is not in use yet.
    count = 0
    job.has_bay = shop.visits[job.aircraft].has_bay != 0 and since == 0
    for trade_row in shop.trades:
        trade = trade_row.in_order  # Each trade comes after those that it follows.
        first = count
        for row in range(*rows_of(shop, job.aircraft, trade)):
            order = shop.orders[row]
            if (
                order.status != NO_REPAIR
                and since <= _arrival(shop, order) <= until
                and first_visit <= _visit_number(shop, order) <= last_visit
            ):
                position = count  # An insertion sort, which is stable.
                while position > first and _turn(shop, rows[position - 1]) > _turn(shop, row):
                    rows[position] = rows[position - 1]
                    position -= 1
                rows[position] = row
                count += 1
        backlog = work.backlogs[trade]
        backlog.last_task = backlog.last_in_turn = NO_TASK
        backlog.waiting = backlog.duration = backlog.free_at = 0
        backlog.unsorted = count - first
        backlog.is_unordered = backlog.has_many_ends = False
    _sort_topologically(shop, work, work.packages, job, rows[:count])
    _add_orders(shop, work, job, rows[:count], max_waiting)


@inlined
def _turn(shop: Shop, row: int) -> tuple[bool, bool, int]:
    """Return the key by which the shop takes a backlog's orders. A tie goes by the row."""
    order = shop.orders[row]
    arrival = _arrival(shop, order)
    not_before = arrival if order.not_before < 0 else order.not_before - shop.head.time
    return order.status != RUNNING, arrival > 0, not_before


# Step 2: the topological sort


@inner
def _sort_topologically(
    shop: Shop, work: WorkTable, packages: Packages | None, job: Any, rows: Numbers
) -> None:
    """Sort rows that come by trade and turn, as in Kahn's algorithm, and note the links into each.

    The shop takes the first order of a backlog whose links are met, so the sequence depends on when
    they are met. The guess here is the sequence that the shop would take with unlimited crews.
    """
    if packages is None:
        return
    notes = packages.order_notes
    has_links = _note_incoming_links(shop, notes, packages.next_incoming, job.aircraft)
    for turn, row in enumerate(rows):
        order = shop.orders[row]
        notes[row].turn = turn
        is_linked = notes[row].first_incoming != NO_LINK
        if shop.trades[order.trade].parallel or order.pin >= 0 or is_linked:
            work.backlogs[order.trade].is_unordered = True
        for link in _outgoing_links(shop, row):
            notes[shop.links[link].after].unmet += 1
            has_links = True
    if not has_links:
        return
    for position in range(len(rows)):
        choice = position + _next_eligible(shop, work, notes, rows[position:])
        row = rows[choice]
        for later in range(choice, position, -1):
            rows[later] = rows[later - 1]
        rows[position] = row
        _release_successors(shop, work, notes, row)


@inlined
def _note_incoming_links(shop: Shop, notes: Any, next_incoming: Numbers, aircraft: int) -> bool:
    """Chain the links into each order of an aircraft. Return whether any leaves a planned order."""
    rows = range(shop.backlogs[aircraft, 0].first, shop.backlogs[aircraft, -1].last + 1)
    for row in rows:
        notes[row].task = NO_TASK
        notes[row].first_incoming = NO_LINK
        notes[row].unmet = notes[row].free_at = 0
    leaves_planned_order = False
    for row in rows:
        for link in _outgoing_links(shop, row):
            successor = notes[shop.links[link].after]
            next_incoming[link] = successor.first_incoming
            successor.first_incoming = link
            if shop.orders[row].status == PLANNED:
                arrives = shop.orders[row].arrives - shop.head.time
                successor.free_at = max(successor.free_at, arrives)
                leaves_planned_order = True
    return leaves_planned_order


@inlined
def _outgoing_links(shop: Shop, row: int) -> range:
    """Return the shop's links from an order. Once it has ended they are met, and do not count."""
    extras = shop.order_extras[row]
    count = 0 if shop.orders[row].status == NO_REPAIR else extras.links
    return range(extras.first_link, extras.first_link + count)


@inlined
def _next_eligible(shop: Shop, work: WorkTable, notes: Any, rows: Numbers) -> int:
    """Return the position of the row that would start first, of those with no predecessor left."""
    unfinished_trades = 0  # A bit for each.
    for trade, backlog in enumerate(work.backlogs):
        if backlog.unsorted > 0:
            unfinished_trades |= 1 << trade
    choice = 0
    soonest = FOREVER
    for position, row in enumerate(rows):
        order = shop.orders[row]
        trade_row = shop.trades[order.trade]
        if order.status == RUNNING:
            return position
        if notes[row].unmet or trade_row.follows & unfinished_trades:
            continue
        if trade_row.parallel or order.pin >= 0:  # It need not wait for a turn.
            return position
        turn_at = max(notes[row].free_at, work.backlogs[order.trade].free_at)
        if turn_at < soonest:
            choice = position
            soonest = turn_at
    return choice


@inlined
def _release_successors(shop: Shop, work: WorkTable, notes: Any, row: int) -> None:
    """Count an order as sorted, and pass its earliest end on to all that waits for it."""
    order = shop.orders[row]
    trade_row = shop.trades[order.trade]
    backlog = work.backlogs[order.trade]
    release = max(order.not_before, order.pin) - shop.head.time
    end = max(notes[row].free_at, backlog.free_at, release) + order.duration - order.worked
    backlog.unsorted -= 1
    for trade, other in enumerate(work.backlogs):
        takes_turns = trade == order.trade and not trade_row.parallel and order.pin < 0
        if takes_turns or _has_trade(trade_row.leads, trade):
            other.free_at = max(other.free_at, end)
    for link in _outgoing_links(shop, row):
        successor = notes[shop.links[link].after]
        successor.unmet -= 1
        successor.free_at = max(successor.free_at, end)


@inlined
def _has_trade(trades: int, trade: int) -> bool:
    """Return whether a set of trades, with a bit for each, holds this one."""
    return (trades >> trade) & 1 != 0


# Step 3: making the tasks


@inlined
def _add_orders(shop: Shop, work: WorkTable, job: Any, rows: Numbers, max_waiting: int) -> None:
    for row in rows:
        order = shop.orders[row]
        backlog = work.backlogs[order.trade]
        trade_row = shop.trades[order.trade]
        is_running = order.status == RUNNING
        if not is_running:
            if trade_row.parallel:
                backlog.duration = order.duration
            else:
                backlog.duration += order.duration
            uncertainty = trade_row.duration_spread * backlog.duration
            job.end_uncertainty = max(job.end_uncertainty, uncertainty)
        if backlog.waiting == max_waiting:
            work.tasks[backlog.last_task].duration += order.duration
            continue

        # In a backlog with a certain sequence, the later tasks inherit the first's predecessors.
        may_be_first = backlog.is_unordered or backlog.waiting == 0
        follows_trades = trade_row.follows != 0 and may_be_first and not is_running
        task = _add_order(shop, work, job, row, follows_trades)
        _add_package_facts(shop, work, work.packages, job, task)

        # A pinned task skips the queue of its backlog, but cannot interrupt a running one.
        previous = backlog.last_in_turn
        if previous != NO_TASK and (task.pin == NO_PIN or work.tasks[previous].start_rank):
            add_link(work, task, previous, GUESS if backlog.is_unordered else TURN)
        if not trade_row.parallel and task.pin == NO_PIN:
            backlog.last_in_turn = job.last - 1
        backlog.has_many_ends = backlog.is_unordered and backlog.last_task != NO_TASK
        backlog.last_task = job.last - 1
        if not task.start_rank:
            backlog.waiting += 1


@inlined
def _add_order(shop: Shop, work: WorkTable, job: Any, row: int, follows_trades: bool) -> Any:
    """Add and return an order's task, if asked with the precedences from the earlier trades."""
    order = shop.orders[row]
    trade_row = shop.trades[order.trade]
    if follows_trades:
        for trade, backlog in enumerate(work.backlogs):
            if _has_trade(trade_row.follows, trade) and backlog.has_many_ends:
                _add_dummy_end(work, job, trade)
    task = add_task(work, job, row, order.trade, order.duration, order.crew)
    if follows_trades:
        for trade, backlog in enumerate(work.backlogs):
            if _has_trade(trade_row.follows, trade) and backlog.last_task != NO_TASK:
                add_link(work, task, backlog.last_task, TRADE)
    if order.status == RUNNING:
        # An uncertain repair that has used up its estimate still has some way to go.
        least_left = int(0.5 * trade_row.duration_spread * order.duration)
        task.duration = max(order.duration - order.worked, least_left, 1)
        task.start_rank = order.started + 2  # The shift keeps every started task's rank above 0.
    else:
        arrival = _arrival(shop, order)
        task.release = max(order.not_before - shop.head.time, arrival)
        job.arrival = max(job.arrival, arrival)
    return task


@inlined
def _add_dummy_end(work: WorkTable, job: Any, trade: int) -> None:
    """Add a task without work after a whole backlog, so that each later task needs one link."""
    dummy = add_task(work, job, NO_ROW, trade, 0, 0)
    for index in range(job.first, job.last - 1):
        if work.tasks[index].trade == dummy.trade:
            add_link(work, dummy, index, TRADE)
    work.backlogs[trade].last_task = job.last - 1
    work.backlogs[trade].has_many_ends = False


@inlined
def _add_package_facts(
    shop: Shop, work: WorkTable, packages: Packages | None, job: Any, task: Any
) -> None:
    """Give the table's last task its earliest start, its pin, its links and its resources."""
    if packages is None:
        return
    now = shop.head.time
    order = shop.orders[task.row]
    notes = packages.order_notes[task.row]
    notes.task = job.last - 1
    task.turn = notes.turn
    task.earliest = task.release
    if order.status == PLANNED and order.due >= 0:
        task.is_flexible = True
        task.earliest = max(max(order.not_before, shop.aircraft[job.aircraft].lands_at) - now, 0)
    if not task.start_rank:
        if order.pin >= 0:
            task.pin = max(order.pin - now, 0)
            task.earliest = task.release = max(task.release, task.pin)
            job.pins += 1
        _add_incoming_links(shop, work, packages, task)

    for kind in range(len(shop.equipment)):
        if shop.uses[task.row, kind]:
            hold = packages.holds[task.last_hold]
            hold.resource = len(shop.trades) + kind
            hold.amount = shop.uses[task.row, kind]
            task.last_hold += 1
    task.needs_bay = _has_trade(shop.head.bay_trades, order.trade)
    task.is_sequential = not shop.trades[order.trade].parallel
    if task.needs_bay:
        job.needs_bay = True
    if task.needs_bay or not task.is_sequential or task.last_hold > task.first_hold:
        job.has_internal_conflicts = True


@inlined
def _add_incoming_links(shop: Shop, work: WorkTable, packages: Packages, task: Any) -> None:
    link = packages.order_notes[task.row].first_incoming
    while link != NO_LINK:
        before = shop.links[link].before
        predecessor = packages.order_notes[before].task
        if predecessor != NO_TASK:
            add_link(work, task, predecessor, LINK)
        else:  # The predecessor belongs to another job, so its earliest end acts as a release time.
            other = shop.orders[before]
            end = _arrival(shop, other) + max(other.duration - other.worked, 1)
            task.earliest = max(task.earliest, end)
            task.release = max(task.release, end)
        link = packages.next_incoming[link]
