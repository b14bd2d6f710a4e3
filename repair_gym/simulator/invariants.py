"""The relations between a shop's facts that the simulator and the planners rely on.

A scenario's validation ensures them at time 0, and the simulator preserves them. They are checked
here for facts that come from an observation, which anyone may have edited. A state that broke one
could make compiled code loop for ever, write outside an array, or return a wrong number.

Each function takes a block that is not yet prepared, and whose facts are all within their bounds.
It returns the first violation as (rule, row, column), where the rule is an index into `RULES` and
the other two locate an entry of that rule's key. A function may rely on those before it.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ..jit import compiled, inlined
from ..model.facts import ABSENT, FLYING, IN_SHOP, NO_REPAIR, PLANNED, RUNNING, WAITING
from ..model.limits import MAX_SPREAD
from .state.layout import Block, Shop, open_shop
from .state.queues import has_due_time, is_pinned

Counts = NDArray[np.int64]
Violation = tuple[int, int, int]


class Rule(NamedTuple):
    """What to tell the user of an entry that breaks a rule."""

    key: str
    cause: str  # It continues "The observation's key[row, column] is value, ".


RULES: list[Rule] = []


def _rule(key: str, cause: str) -> int:
    """Add a rule to `RULES`, and return its index in the one type that compiled code uses."""
    RULES.append(Rule(key, cause))
    return cast(int, np.int64(len(RULES) - 1))


NO_VIOLATION = cast(int, np.int64(-1))
_SHORTEST_MEDIAN = 0.01  # As in a scenario.
_ABOVE_CREW = "which is more than the trade's capacity, or than its shifts ever have on duty"
_ABOVE_CAPACITY = "but the trade's started repairs would then hold more crew than its capacity"

_NO_SUCH_WAVE = _rule("next_wave", "which is more than the number of waves")
_CHECK_PASSED = _rule("time", "which is after next_check. Step a Simulator to move time on")
_CHECK_AFTER_END = _rule("next_check", "but it must equal time once the last wave has taken off")
_WAVE_MISSED = _rule("wave_start", "which is before next_check, though the wave has not taken off")
_WAVES_UNSORTED = _rule("wave_start", "which is before the start of the wave ahead of it")
_WAVE_TOO_SHORT = _rule("wave_end", "which is not after its wave_start")
_NO_SUCH_TYPE = _rule("aircraft_type", "which is not one of the types in type_mask")
_NO_STATUS = _rule("status", "which is only for padding. Give 1, 2 or 3")
_LANDING_MISSED = _rule("lands_at", "which is before next_check, though its status is 2 (flying)")
_LANDING_ON_GROUND = _rule("lands_at", "but the aircraft's status is not 2 (flying)")
_NO_CAPACITY = _rule("capacity", "but it must be at least 1")
_NO_TRADE_NEEDED = _rule("probability", "as in every trade, so no failure could be repaired")
_DURATION_RANGE = _rule("min_duration", "but it must be from 1 to the trade's max_duration")
_CREW_RANGE = _rule("min_crew", "but it must be from 1 to the trade's max_crew")
_MAX_CREW = _rule("max_crew", _ABOVE_CREW)


@compiled
def check_waves_and_fleet(block: Block, most_crew: Counts) -> Violation:
    """Check what every shop has. `most_crew` is the largest crew that each trade has on duty."""
    shop = open_shop(block)
    head = shop.head
    if head.next_wave > len(shop.waves):
        return _NO_SUCH_WAVE, 0, 0
    if head.time > head.next_check:
        return _CHECK_PASSED, 0, 0
    if head.next_wave == len(shop.waves) and head.next_check != head.time:
        return _CHECK_AFTER_END, 0, 0
    for row in range(len(shop.waves)):
        wave = shop.waves[row]
        if row >= head.next_wave and wave.start < head.next_check:
            return _WAVE_MISSED, row, 0
        if row > 0 and wave.start < shop.waves[row - 1].start:
            return _WAVES_UNSORTED, row, 0
        if wave.end <= wave.start:
            return _WAVE_TOO_SHORT, row, 0
    for row in range(len(shop.aircraft)):
        plane = shop.aircraft[row]
        if plane.type >= len(shop.types):
            return _NO_SUCH_TYPE, row, 0
        if plane.status == ABSENT:
            return _NO_STATUS, row, 0
        if plane.status == FLYING and plane.lands_at < head.next_check:
            return _LANDING_MISSED, row, 0
        if plane.status != FLYING and plane.lands_at > head.time:
            return _LANDING_ON_GROUND, row, 0
    is_any_needed = False
    for row in range(len(shop.trades)):
        trade = shop.trades[row]
        if trade.capacity < 1:
            return _NO_CAPACITY, row, 0
        if trade.min_duration < 1 or trade.min_duration > trade.max_duration:
            return _DURATION_RANGE, row, 0
        if trade.min_crew < 1 or trade.min_crew > trade.max_crew:
            return _CREW_RANGE, row, 0
        if trade.max_crew > most_crew[row]:
            return _MAX_CREW, row, 0
        is_any_needed |= trade.probability > 0
    if not is_any_needed:
        return _NO_TRADE_NEEDED, 0, 0
    return NO_VIOLATION, 0, 0


_NO_DURATION = _rule("duration", "but a repair takes at least 1")
_NO_CREW = _rule("crew", "but a repair needs at least 1")
_CREW = _rule("crew", _ABOVE_CREW)
_REPAIRS_ABOVE_CAPACITY = _rule("repair_status", _ABOVE_CAPACITY)
_NOT_IN_SHOP = _rule("status", "but an aircraft with a waiting or started repair has the status 3")
_IDLE_IN_SHOP = _rule("status", "but the aircraft has no waiting or started repair")


@compiled
def check_repairs(block: Block) -> Violation:
    """Check the compact layout's repairs, of which an aircraft has one in each trade."""
    shop = open_shop(block)
    for trade in range(len(shop.trades)):
        capacity = shop.trades[trade].capacity
        busy = 0
        for aircraft in range(len(shop.aircraft)):
            repair = shop.repairs[aircraft, trade]
            if repair.status == NO_REPAIR:
                continue
            if repair.duration < 1:
                return _NO_DURATION, aircraft, trade
            if repair.crew < 1:
                return _NO_CREW, aircraft, trade
            if repair.crew > capacity:
                return _CREW, aircraft, trade
            if repair.status == RUNNING and not shop.head.ignore_capacity:
                busy += repair.crew
            if busy > capacity:
                return _REPAIRS_ABOVE_CAPACITY, aircraft, trade
    for aircraft in range(len(shop.aircraft)):
        has_work = False
        for trade in range(len(shop.trades)):
            has_work |= shop.repairs[aircraft, trade].status != NO_REPAIR
        if has_work != (shop.aircraft[aircraft].status == IN_SHOP):
            return (_NOT_IN_SHOP if has_work else _IDLE_IN_SHOP), aircraft, 0
    return NO_VIOLATION, 0, 0


_LEAD_TIME_RANGE = _rule("min_lead_time", "which is above the trade's max_lead_time")
_NO_MEDIAN = _rule(
    "median_duration", f"but beside a mean_duration it must be at least {_SHORTEST_MEDIAN}"
)
_MEAN_BELOW_MEDIAN = _rule("mean_duration", "which is below the trade's median_duration")
_SPREAD = _rule("duration_spread", f"but it must be from 0 to {MAX_SPREAD}")
_TRADES_CIRCLE = _rule("after", "which makes a circle of trades")
_CHAIN_LEFT_OUT = _rule("after", "but the first trade comes after the second through a chain")


@compiled
def check_working_trades(block: Block) -> Violation:
    """Check the trades' parts and durations, and that `after` is a strict partial order."""
    shop = open_shop(block)
    count = len(shop.trades)
    for row in range(count):
        trade = shop.trades[row]
        if trade.min_lead_time > trade.max_lead_time:
            return _LEAD_TIME_RANGE, row, 0
        if trade.mean_duration > 0 and trade.median_duration < _SHORTEST_MEDIAN:
            return _NO_MEDIAN, row, 0
        if trade.mean_duration < trade.median_duration:
            return _MEAN_BELOW_MEDIAN, row, 0
        if trade.duration_spread > MAX_SPREAD:
            return _SPREAD, row, 0
        for middle in range(count):
            if not shop.after[row, middle]:
                continue
            if shop.after[middle, row]:
                return _TRADES_CIRCLE, row, middle
            for first in range(count):
                if shop.after[middle, first] and not shop.after[row, first]:
                    return _CHAIN_LEFT_OUT, row, first
    return NO_VIOLATION, 0, 0


_ROWS_IN_ORDER = "but the orders must be sorted by aircraft and trade, with a row for each pair"
_AIRCRAFT_UNSORTED = _rule("order_aircraft", _ROWS_IN_ORDER)
_TRADES_UNSORTED = _rule("order_trade", _ROWS_IN_ORDER)
_ROWS_MISSING = _rule("order_mask", "and it is the last, but each aircraft and trade needs a row")
_NO_SUCH_ORDER = _rule("next_order", "which is not one of the rows in order_mask")
_NOT_PAPER_SHOP = _rule("asks_at_events", "but the observation has orders or shifts of its own")
_STATUSES_DIFFER = _rule("order_status", "but in a paper shop it must equal its repair_status")


@inlined
def _is_for_failures(shop: Shop, row: int) -> bool:
    """Return whether a row is the last of its aircraft and trade, which failures reuse."""
    if row + 1 == len(shop.orders):
        return True
    order, following = shop.orders[row], shop.orders[row + 1]
    return order.aircraft != following.aircraft or order.trade != following.trade


@compiled
def check_order_rows(block: Block) -> Violation:
    """Check that the table of orders has its rows where the simulator looks for them."""
    shop = open_shop(block)
    trades, pairs = len(shop.trades), len(shop.aircraft) * len(shop.trades)
    is_paper_shop = not shop.head.is_working
    if is_paper_shop and (len(shop.orders) > pairs or len(shop.shifts) or shop.head.has_packages):
        return _NOT_PAPER_SHOP, 0, 0
    pair = 0  # The aircraft and trade that the next row must have, as one number.
    for row in range(len(shop.orders)):
        order = shop.orders[row]
        aircraft, trade = pair // trades, pair % trades
        if pair == pairs or order.aircraft != aircraft:
            return _AIRCRAFT_UNSORTED, row, 0
        if order.trade != trade:
            return _TRADES_UNSORTED, row, 0
        if shop.backlogs[aircraft, trade].order >= len(shop.orders):
            return _NO_SUCH_ORDER, aircraft, trade
        if is_paper_shop and order.status != shop.repairs[aircraft, trade].status:
            return _STATUSES_DIFFER, row, 0
        if _is_for_failures(shop, row):
            pair += 1
    if pair != pairs:
        return _ROWS_MISSING, len(shop.orders) - 1, 0
    return NO_VIOLATION, 0, 0


_NO_ORDER_DURATION = _rule("order_duration", "but an order takes at least 1")
_NO_ORDER_CREW = _rule("order_crew", "but an order needs at least 1")
_ORDER_CREW = _rule("order_crew", _ABOVE_CREW)
_WORKED_UNSTARTED = _rule("order_worked", "but the order's status is not 2 (started)")
_FOR_FAILURES = "but the last row of each aircraft and trade is kept for failures"
_PLANNED_FAILURE = _rule("order_status", _FOR_FAILURES)
_ARRIVAL_MISSED = _rule("order_arrives", "which has passed, though the order is still planned")
_TWO_AT_ONCE = _rule(
    "order_status", "but the aircraft has another started order in a trade that is not parallel"
)
_ORDERS_ABOVE_CAPACITY = _rule("order_status", _ABOVE_CAPACITY)


@compiled
def check_orders(block: Block, most_crew: Counts, free_crew: Counts) -> Violation:
    """Check each order. `free_crew` is what a trade's started orders may hold, and is used up."""
    shop = open_shop(block)
    has_work = has_started = False  # Of the present aircraft, and of its present trade.
    for row in range(len(shop.orders)):
        order = shop.orders[row]
        plane, is_last = shop.aircraft[order.aircraft], _is_for_failures(shop, row)
        if order.status != NO_REPAIR:
            if order.duration < 1:
                return _NO_ORDER_DURATION, row, 0
            if order.crew < 1:
                return _NO_ORDER_CREW, row, 0
            if order.crew > most_crew[order.trade]:
                return _ORDER_CREW, row, 0
        if order.status == PLANNED:
            if is_last:
                return _PLANNED_FAILURE, row, 0
            if order.arrives < shop.head.time and plane.status != FLYING:
                return _ARRIVAL_MISSED, row, 0
        if order.status == RUNNING:
            if has_started and not shop.trades[order.trade].parallel:
                return _TWO_AT_ONCE, row, 0
            if order.crew > free_crew[order.trade]:
                return _ORDERS_ABOVE_CAPACITY, row, 0
            free_crew[order.trade] -= order.crew
            has_started = True
        elif order.worked:
            return _WORKED_UNSTARTED, row, 0
        has_work |= order.status in (WAITING, RUNNING)
        if is_last:
            has_started = False
        if is_last and order.trade == len(shop.trades) - 1:
            if has_work != (plane.status == IN_SHOP):
                return (_NOT_IN_SHOP if has_work else _IDLE_IN_SHOP), order.aircraft, 0
            has_work = False
    return NO_VIOLATION, 0, 0


_NO_EQUIPMENT = _rule("equipment_count", "but it must be at least 1")
_USES_ABOVE_COUNT = _rule("order_uses", "which is more than the equipment_count of that kind")
_HELD_ABOVE_COUNT = _rule(
    "order_uses", "but the started orders would then hold more than the equipment_count"
)
_FAILURE_DUE = _rule("order_due", _FOR_FAILURES)
_FAILURE_PINNED = _rule("order_pin", _FOR_FAILURES)
_DUE_DIFFERS = _rule("order_due", "but a planned order's due time must equal its order_arrives")
_NEEDLESS_BAY = _rule("has_bay", "but bays is 0, or none of the aircraft's open work needs a bay")
_TOO_FEW_BAYS = _rule("bays", "but more aircraft have a bay, or started work that needs one")


@compiled
def check_packages(block: Block) -> Violation:
    """Check equipment, due times, pins and bays."""
    shop = open_shop(block)
    for kind in range(len(shop.equipment)):
        count = shop.equipment[kind].count
        held = 0
        if count < 1:
            return _NO_EQUIPMENT, kind, 0
        for row in range(len(shop.orders)):
            uses, status = shop.uses[row, kind], shop.orders[row].status
            if uses > count and (status != NO_REPAIR or _is_for_failures(shop, row)):
                return _USES_ABOVE_COUNT, row, kind
            if status == RUNNING:
                held += uses
            if held > count:
                return _HELD_ABOVE_COUNT, row, kind
    bays_in_use = 0
    needs_bay = works_in_bay = False  # Of the present aircraft.
    for row in range(len(shop.orders)):
        order, is_last = shop.orders[row], _is_for_failures(shop, row)
        if is_last and has_due_time(order):
            return _FAILURE_DUE, row, 0
        if is_last and is_pinned(order):
            return _FAILURE_PINNED, row, 0
        if order.status == PLANNED and has_due_time(order) and order.due != order.arrives:
            return _DUE_DIFFERS, row, 0
        if shop.head.bays and shop.trades[order.trade].needs_bay:
            needs_bay |= order.status in (WAITING, RUNNING)
            works_in_bay |= order.status == RUNNING
        if is_last and order.trade == len(shop.trades) - 1:
            has_bay = shop.visits[order.aircraft].has_bay != 0
            if has_bay and not needs_bay:
                return _NEEDLESS_BAY, order.aircraft, 0
            if has_bay or works_in_bay:
                bays_in_use += 1
            needs_bay = works_in_bay = False
    if bays_in_use > shop.head.bays:
        return _TOO_FEW_BAYS, 0, 0
    return NO_VIOLATION, 0, 0


_NOT_A_KNOWN_ORDER = "which is not a row in order_mask, or is one that is kept for failures"
_BAD_PREDECESSOR = _rule("link_before", _NOT_A_KNOWN_ORDER)
_BAD_SUCCESSOR = _rule("link_after", _NOT_A_KNOWN_ORDER)
_LINKS_UNSORTED = _rule("link_before", "but the links must be sorted by it")
_OTHER_AIRCRAFT = _rule("link_after", "which belongs to another aircraft than its link_before")
_LINK_NOT_MET = _rule("link_after", "an order that has started before its link_before has ended")
_LINKS_CIRCLE = _rule(
    "link_after", "an order that could never start: the links and the trades' order make a circle"
)


@compiled
def check_links(block: Block) -> Violation:
    """Check that the links join orders of one aircraft, and that all of those can end."""
    shop = open_shop(block)
    rows = len(shop.orders)
    for index in range(len(shop.links)):
        link = shop.links[index]
        if link.before >= rows or _is_for_failures(shop, link.before):
            return _BAD_PREDECESSOR, index, 0
        if link.after >= rows or _is_for_failures(shop, link.after):
            return _BAD_SUCCESSOR, index, 0
        if index > 0 and link.before < shop.links[index - 1].before:
            return _LINKS_UNSORTED, index, 0
        before, after = shop.orders[link.before], shop.orders[link.after]
        if before.aircraft != after.aircraft:
            return _OTHER_AIRCRAFT, index, 0
        if after.status == RUNNING and before.status != NO_REPAIR:
            return _LINK_NOT_MET, index, 0
    return NO_VIOLATION, 0, 0


@compiled
def check_precedence(block: Block, scratch: Counts) -> Violation:
    """Look for a cycle with Kahn's topological sort. `scratch` is zeros, (5, orders + 1).

    An order that has not started waits for the orders that it is linked after, and for each earlier
    trade in which its aircraft has unfinished orders.
    """
    shop = open_shop(block)
    trades = len(shop.trades)
    waits_for, stack, first_link = scratch[0], scratch[1], scratch[2]
    unfinished, first_row = scratch[3], scratch[4]  # These two are by aircraft and trade.

    # Count each order's predecessors, and stack those that have none.
    for link in shop.links:
        first_link[link.before + 1] += 1
        if shop.orders[link.before].status != NO_REPAIR:
            waits_for[link.after] += 1
    for row in range(len(shop.orders)):
        order = shop.orders[row]
        pair = order.aircraft * trades + order.trade
        first_link[row + 1] += first_link[row]
        first_row[pair + 1] = row + 1
        if order.status != NO_REPAIR:
            unfinished[pair] += 1
    height = 0
    for row in range(len(shop.orders)):
        order = shop.orders[row]
        if order.status == NO_REPAIR:
            continue
        for trade in range(trades):
            is_earlier = shop.after[order.trade, trade] and order.status != RUNNING
            if is_earlier and unfinished[order.aircraft * trades + trade]:
                waits_for[row] += 1
        if waits_for[row] == 0:
            stack[height] = row
            height += 1

    # End the stacked orders one by one. Any that is never stacked lies on or behind a cycle.
    while height:
        height -= 1
        row = stack[height]
        order = shop.orders[row]
        for index in range(first_link[row], first_link[row + 1]):
            height = _release(shop, shop.links[index].after, waits_for, stack, height)
        first_pair = order.aircraft * trades
        unfinished[first_pair + order.trade] -= 1
        if unfinished[first_pair + order.trade] == 0:
            for later in range(first_row[first_pair], first_row[first_pair + trades]):
                if shop.after[shop.orders[later].trade, order.trade]:
                    height = _release(shop, later, waits_for, stack, height)
    for index in range(len(shop.links)):
        link = shop.links[index]
        if _is_stuck(shop, link.before, waits_for) and _is_stuck(shop, link.after, waits_for):
            return _LINKS_CIRCLE, index, 0
    return NO_VIOLATION, 0, 0


@inlined
def _release(shop: Shop, row: int, waits_for: Counts, stack: Counts, height: int) -> int:
    """Strike off one thing that an order waits for, and return the stack's new height."""
    if shop.orders[row].status in (WAITING, PLANNED):
        waits_for[row] -= 1
        if waits_for[row] == 0:
            stack[height] = row
            return height + 1
    return height


@inlined
def _is_stuck(shop: Shop, row: int, waits_for: Counts) -> bool:
    return shop.orders[row].status != NO_REPAIR and waits_for[row] > 0
