"""From the shop's orders to tasks. Here alone do planners learn what an order waits for.

Putting a job's orders in an order that keeps to their links.
"""

from typing import Any

from ..jit import inlined, inner
from ..model.facts import NO_REPAIR, PLANNED, RUNNING
from ..simulator.resource_profiles import FOREVER
from ..simulator.rules.obstacles import come_together
from ..simulator.sorting import unpack
from ..simulator.state.layout import Shop, order_table_only
from ..simulator.state.queues import rows_of
from ..simulator.state.row_types import Numbers, Order
from ..simulator.state.tables import NEVER
from .table import (
    GUESS,
    LINK,
    NO_ROW,
    TRADE,
    TURN,
    Packages,
    WorkTable,
    add_link,
    add_task,
    begin_job,
)


@inner
def list_job(
    shop: Shop, work: WorkTable, index: int, aircraft: int, since: int, until: int, most: int
) -> None:
    """Make the next job of an aircraft's orders that arrive from `since` to `until`, 0 being now.

    Of a backlog's waiting orders, the first `most` are tasks, and the last stands for the rest too.
    """
    job, plane = begin_job(work, index, aircraft), shop.aircraft[aircraft]
    if shop.has_order_table:
        if since < NEVER and (
            plane.waiting or plane.running or until or next_arrival(shop, aircraft) <= 0
        ):
            _list_orders(shop, work, job, (since, until), (0, NEVER), most)
        return
    for trade in range(len(shop.trades) if plane.waiting or plane.running else 0):
        repair, row = shop.repairs[aircraft, trade], aircraft * len(shop.trades) + trade
        if repair.status != NO_REPAIR and not since:
            task = add_task(work, job, row, trade, repair.duration, repair.crew)
            task.start_rank = repair.status == RUNNING


@inner
def list_visit(
    shop: Shop, work: WorkTable, index: int, aircraft: int, time: int, visit: int
) -> None:
    """Make the next job of an aircraft's orders that arrive at a time from now, with one visit.

    The number 0 stands for the orders that name no visit, and for all that are here now.
    """
    job = begin_job(work, index, aircraft)
    if time < NEVER:
        _list_orders(shop, work, job, (time, time), (visit, visit), FOREVER)


@order_table_only
def visit_after(shop: Shop, aircraft: int, time: int, visit: int) -> int:
    """Return the next number of a visit that arrives at the same time from now, or NEVER."""
    following = NEVER
    for order in shop.orders[shop.backlogs[aircraft, 0].first : shop.backlogs[aircraft, -1].last]:
        if _visit(shop, order) > visit and _arrival(shop, order) == time:
            following = min(following, order.visit)
    return following


@order_table_only
def readiest_visit(shop: Shop, aircraft: int, time: int) -> int:
    """Return, of an aircraft's visits that arrive at one time, the first to have all its parts."""
    if visit_after(shop, aircraft, time, 0) == NEVER:
        return 0
    own = shop.orders[shop.backlogs[aircraft, 0].first : shop.backlogs[aircraft, -1].last]
    best, soonest, visit = 0, NEVER, 0
    while visit < NEVER:
        has_orders, ready = False, shop.head.time
        for order in own:
            if order.visit == visit and _arrival(shop, order) == time:
                has_orders, ready = True, max(ready, order.not_before)
        if has_orders and ready < soonest:
            best, soonest = visit, ready
        visit = visit_after(shop, aircraft, time, visit)
    return best


@inlined
def _visit(shop: Shop, order: Order) -> int:
    """Return the number of an order's named visit while that is still to come, and else 0."""
    return order.visit if order.visit > 0 and _arrival(shop, order) > 0 else 0


@inlined
def next_arrival(shop: Shop, aircraft: int) -> int:
    """Return the time from now for which an aircraft's next visit is planned."""
    return (shop.visits[aircraft].next_arrival if shop.has_order_table else NEVER) - shop.head.time


@order_table_only
def arrival_after(shop: Shop, aircraft: int, time: int) -> int:
    """Return when an aircraft's first order arrives after a time from now, or NEVER."""
    first = NEVER
    for order in shop.orders[shop.backlogs[aircraft, 0].first : shop.backlogs[aircraft, -1].last]:
        if _arrival(shop, order) > time:
            first = min(first, _arrival(shop, order))
    return first


@inner
def _arrival(shop: Shop, order: Order) -> int:
    """A pin brings its whole visit forward, but none arrives before a landing."""
    if order.status != PLANNED:
        return 0
    time = order.arrives
    for entry in shop.pins[shop.head.first_pin : shop.head.pins if order.due >= 0 else 0]:
        pinned = shop.orders[unpack(entry)[1]]
        if pinned.aircraft == order.aircraft and come_together(pinned, order):
            time = min(time, max(pinned.pin, pinned.not_before))
    return max(max(time, shop.aircraft[order.aircraft].lands_at) - shop.head.time, 0)


@inlined
def _turn(shop: Shop, row: int) -> tuple[bool, bool, int]:
    """Return the key by which the shop takes a backlog's orders. A tie goes by the row."""
    order = shop.orders[row]
    arrival = _arrival(shop, order)
    not_before = arrival if order.not_before < 0 else order.not_before - shop.head.time
    return order.status != RUNNING, arrival > 0, not_before


@order_table_only
def _list_orders(
    shop: Shop,
    work: WorkTable,
    job: Any,
    times: tuple[int, int],
    visits: tuple[int, int],
    most: int,
) -> None:
    """List the orders whose arrivals and visits' numbers lie in two ranges, ends included."""
    since, until = times
    rows, count = work.order[job.first :], 0
    job.has_bay = shop.visits[job.aircraft].has_bay != 0 and not since
    for pool in shop.trades:
        backlog, first = work.backlogs[pool.in_order], count
        for row in range(*rows_of(shop, job.aircraft, pool.in_order)):
            order = shop.orders[row]
            if (
                order.status != NO_REPAIR
                and since <= _arrival(shop, order) <= until
                and visits[0] <= _visit(shop, order) <= visits[1]
            ):
                place, count = count, count + 1
                while place > first and _turn(shop, rows[place - 1]) > _turn(shop, row):
                    rows[place], place = rows[place - 1], place - 1
                rows[place] = row
        backlog.last = backlog.chain = -1
        backlog.waiting = backlog.duration = backlog.free_at = 0
        backlog.unlisted, backlog.is_open, backlog.has_many_ends = count - first, False, False
    sort_by_links(shop, work, work.packages, job, rows[:count])
    _add_orders(shop, work, job, rows[:count], most)


@inlined
def _add_orders(shop: Shop, work: WorkTable, job: Any, rows: Numbers, most: int) -> None:
    for row in rows:
        order = shop.orders[row]
        backlog, pool = work.backlogs[order.trade], shop.trades[order.trade]
        if order.status != RUNNING:
            backlog.duration = order.duration + backlog.duration * (not pool.parallel)
            job.end_uncertainty = max(job.end_uncertainty, pool.duration_spread * backlog.duration)
        if backlog.waiting == most:
            work.tasks[backlog.last].duration += order.duration
            continue
        earlier = pool.follows * (backlog.is_open or not backlog.waiting)
        task = _add_order(shop, work, job, row, earlier * (order.status != RUNNING))
        _add_package_facts(shop, work, work.packages, job, task)
        if backlog.chain >= 0 and (task.pin < 0 or work.tasks[backlog.chain].start_rank):
            add_link(work, task, backlog.chain, GUESS if backlog.is_open else TURN)
        if not pool.parallel and task.pin < 0:
            backlog.chain = job.last - 1
        backlog.has_many_ends = backlog.is_open and backlog.last >= 0
        backlog.last, backlog.waiting = job.last - 1, backlog.waiting + (not task.start_rank)


@inlined
def _add_order(shop: Shop, work: WorkTable, job: Any, row: int, earlier: int) -> Any:
    """Add an order's task, which waits for the trades that have a bit in `earlier`."""
    order, count = shop.orders[row], len(work.backlogs) if earlier else 0
    for trade in range(count):
        if earlier >> trade & 1 and work.backlogs[trade].has_many_ends:
            _gather_ends(work, job, trade)
    task = add_task(work, job, row, order.trade, order.duration, order.crew)
    for trade in range(count):
        if earlier >> trade & 1 and work.backlogs[trade].last >= 0:
            add_link(work, task, work.backlogs[trade].last, TRADE)
    if order.status == RUNNING:
        # An uncertain repair that has used up its estimate still has some way to go.
        doubt = int(0.5 * shop.trades[order.trade].duration_spread * order.duration)
        task.duration = max(order.duration - order.worked, doubt, 1)
        task.start_rank = order.started + 2
    else:
        task.release = max(order.not_before - shop.head.time, _arrival(shop, order))
        job.arrival = max(job.arrival, _arrival(shop, order))
    return task


@inlined
def _gather_ends(work: WorkTable, job: Any, trade: int) -> None:
    end = add_task(work, job, NO_ROW, trade, 0, 0)
    for index in range(job.first, job.last - 1):
        if work.tasks[index].trade == end.trade:
            add_link(work, end, index, TRADE)
    work.backlogs[trade].last, work.backlogs[trade].has_many_ends = job.last - 1, False


@inlined
def _add_package_facts(
    shop: Shop, work: WorkTable, packages: Packages | None, job: Any, task: Any
) -> None:
    if packages is None:
        return
    order, notes, now = shop.orders[task.row], packages.rows[task.row], shop.head.time
    notes.task, task.turn, task.earliest = job.last - 1, notes.turn, task.release
    if order.status == PLANNED and order.due >= 0:
        task.is_flexible = True
        task.earliest = max(max(order.not_before, shop.aircraft[job.aircraft].lands_at) - now, 0)
    if order.pin >= 0 and not task.start_rank:
        task.pin, job.pins = max(order.pin - now, 0), job.pins + 1
        task.earliest = task.release = max(task.release, task.pin)
    link = -1 if task.start_rank else notes.incoming
    while link >= 0:
        before = shop.links[link].before
        if packages.rows[before].task >= 0:
            add_link(work, task, packages.rows[before].task, LINK)
        else:  # It belongs to another stay.
            other = shop.orders[before]
            end = _arrival(shop, other) + max(other.duration - other.worked, 1)
            task.earliest, task.release = max(task.earliest, end), max(task.release, end)
        link = packages.further[link]
    for kind in range(len(shop.equipment)):
        if shop.uses[task.row, kind]:
            hold = packages.holds[task.last_hold]
            hold.resource, hold.amount = len(shop.trades) + kind, shop.uses[task.row, kind]
            task.last_hold += 1
    task.needs_bay = shop.head.bay_trades >> order.trade & 1 != 0
    task.is_alone = not shop.trades[order.trade].parallel
    job.needs_bay |= task.needs_bay
    job.has_internal_conflicts |= (
        task.needs_bay or not task.is_alone or task.last_hold > task.first_hold
    )


@inner
def sort_by_links(
    shop: Shop, work: WorkTable, packages: Packages | None, job: Any, rows: Numbers
) -> None:
    """Sort rows that come by trade and turn, and note the links into each.

    A backlog's next order is the first of those whose links are met, so its turns depend on when
    they are met. The guess here is the order that the shop would take if it had all the crew.
    """
    if packages is None:
        return
    notes, has_links = packages.rows, False
    own = range(shop.backlogs[job.aircraft, 0].first, shop.backlogs[job.aircraft, -1].last + 1)
    for row in own:
        notes[row].task = notes[row].incoming = -1
        notes[row].unmet = notes[row].free_at = 0
    for row in own:
        for link in range(shop.order_extras[row].first_link, _end_of_links(shop, row)):
            after = notes[shop.links[link].after]
            packages.further[link], after.incoming = after.incoming, link
            if shop.orders[row].status == PLANNED:
                arrives = shop.orders[row].arrives - shop.head.time
                after.free_at, has_links = max(after.free_at, arrives), True
    for turn, row in enumerate(rows):
        order, notes[row].turn = shop.orders[row], turn
        is_open = shop.trades[order.trade].parallel or order.pin >= 0 or notes[row].incoming >= 0
        work.backlogs[order.trade].is_open |= is_open != 0
        for link in range(shop.order_extras[row].first_link, _end_of_links(shop, row)):
            notes[shop.links[link].after].unmet += 1
            has_links = True
    for place in range(len(rows) if has_links else 0):
        choice = place + _next(shop, work, notes, rows[place:])
        row = rows[choice]
        for later in range(choice, place, -1):
            rows[later] = rows[later - 1]
        rows[place] = row
        _finish(shop, work, notes, row)


@inlined
def _end_of_links(shop: Shop, row: int) -> int:
    """The links from an order that has ended are met, and do not count."""
    tie = shop.order_extras[row]
    return tie.first_link + tie.links * (shop.orders[row].status != NO_REPAIR)


@inlined
def _next(shop: Shop, work: WorkTable, notes: Any, rows: Numbers) -> int:
    """Return the place of the first row whose turn would come."""
    unfinished, choice, soonest = 0, 0, FOREVER
    for trade, backlog in enumerate(work.backlogs):
        unfinished |= (backlog.unlisted > 0) << trade
    for place, row in enumerate(rows):
        order = shop.orders[row]
        pool = shop.trades[order.trade]
        if order.status == RUNNING:
            return place
        if not (notes[row].unmet or pool.follows & unfinished):
            if pool.parallel or order.pin >= 0:
                return place
            turn_at = max(notes[row].free_at, work.backlogs[order.trade].free_at)
            if turn_at < soonest:
                choice, soonest = place, turn_at
    return choice


@inlined
def _finish(shop: Shop, work: WorkTable, notes: Any, row: int) -> None:
    order = shop.orders[row]
    pool, backlog = shop.trades[order.trade], work.backlogs[order.trade]
    release = max(order.not_before, order.pin) - shop.head.time
    end = max(notes[row].free_at, backlog.free_at, release) + order.duration - order.worked
    backlog.unlisted -= 1
    for trade, other in enumerate(work.backlogs):
        takes_turns = trade == order.trade and not pool.parallel and order.pin < 0
        if takes_turns or pool.leads >> trade & 1:
            other.free_at = max(other.free_at, end)
    for link in range(shop.order_extras[row].first_link, _end_of_links(shop, row)):
        after = notes[shop.links[link].after]
        after.unmet, after.free_at = after.unmet - 1, max(after.free_at, end)
