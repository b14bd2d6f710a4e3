"""The state of one shop, as tables with named fields.

A table holds its *facts*, which `model.facts` declares, and the fields that are listed here. These
are the totals and lists that the simulator derives from the facts and keeps up to date, so that no
event has to go through the whole shop. After a change here, run ``make stubs``.

A "set" below is an integer with a bit for each trade, or for each kind of equipment. A "packed"
entry holds a time and a row, as `sorting.pack` makes it.
"""

from typing import NamedTuple, cast

import numpy as np

from ...model.facts import AXES, FACTS, codes

# The kinds of event in the log.
ARRIVED, STARTED, PAUSED, RESUMED, ENDED, FLEW, WAITS = codes(7)

# These are NumPy's integers for the reason that `codes` gives.
NEVER = cast(int, np.int64(2**31 - 1))  # The time of something that will not happen.
NOBODY = cast(int, np.int64(-1))  # Stands for None where a row, a trade or a wave is expected.
UNLIMITED = cast(int, np.int64(2**40))  # The crew of a trade whose capacity is ignored.
ALL_TRADES = cast(int, np.int64(-1))  # The set of trades in which every bit is set.
ROSTER_SPANS = 16  # How many spans of constant crew each trade's roster looks ahead.


class Declared(NamedTuple):
    """An array in a shop's block. With `has_order_table`, it is left out of the compact layout."""

    axes: tuple[str, ...]
    dtype: np.dtype
    has_order_table: bool = False


def _records(name: str, *axes: str, has_order_table: bool = False, **derived: type) -> Declared:
    """Return a table with its declared facts and these derived fields.

    A table that holds facts has its axes in `AXES`, and any other gives them here.
    """
    fields = [(fact.field, fact.dtype) for fact in FACTS if fact.table == name]
    fields += derived.items()
    fields.sort(key=lambda field: -np.dtype(field[1]).itemsize)  # Widest first, to save padding.
    return Declared(axes or AXES[name], np.dtype(fields, align=True), has_order_table)


TABLES = {
    # One record for all that concerns the whole shop.
    "head": _records(
        "head",
        logged=np.int64,  # The number of events, with any that did not fit in the log.
        oldest_wave=np.int64,  # All waves before this one have landed.
        last_early_landing=np.int64,  # When the last aircraft lands that began in the air.
        news=np.int64,  # Counts the failures, and a working shop's events.
        turn=np.int64,  # The position, in the asking order, of the trade that is asked.
        next_arrival=np.int64,  # When the next planned repair arrives.
        # Sets of trades in which something has changed, so that these must be found anew:
        trades_to_review=np.int64,  # Who works on what, and which waiting orders may start.
        trades_to_restaff=np.int64,  # Only who works on what, after a change of shift.
        trades_to_estimate=np.int64,  # The expected ends.
        bay_trades=np.int64,  # The set of trades that need a bay.
        free_bays=np.int64,
        claimed_equipment=np.int64,  # The set of kinds that a pinned order lacks.
        pins=np.int32,  # The length of the table `pins`.
        first_pin=np.int32,  # All of its entries before this one have started.
        next_pin=np.int32,  # When the next pinned order is released.
        windows=np.int32,  # The length of the table `windows`, and the range of it that is open.
        first_window=np.int32,
        next_window=np.int32,
        unpaid=np.float64,  # Reward earned since the last step.
        spacing=np.float64,  # The mean time between take-offs: the features' unit of time.
        mean_wanted=np.float64,  # The mean number of aircraft that a wave wants.
        pay_expected=np.bool_,  # Whether the reward is the expected coverage, or the drawn one.
        by_orders=np.bool_,  # Whether the agent picks among orders, and can bring some forward.
        is_certain=np.bool_,  # Whether no check fails, and repairs take as long as their estimates.
        logs_waits=np.bool_,  # Whether `list_scheduling` logs why orders wait.
    ),
    "aircraft": _records(
        "aircraft",
        passes_pre=np.float64,  # The probabilities of passing the two checks.
        passes_post=np.float64,
        lot=np.float64,  # Its number in the lottery for who flies. The lowest win.
        life=np.float32,  # About how many flights it makes before it fails.
        wave=np.int32,  # The wave that it flies; NOBODY if it began in the air.
        waiting=np.int32,  # The numbers of its repairs that wait and run.
        running=np.int32,
        busy_until=np.int32,  # The last expected end of its running repairs.
        next_end=np.int32,  # Expected, if its next repair in the asking trade started now.
        next_ready=np.int32,  # When it could then be ready. The features keep these two.
        first_released=np.int32,  # When it first left the shop, or 0.
        work=np.float32,  # Its waiting work, in waves of a whole trade's time, weighted by load.
    ),
    "repairs": _records(
        "repairs",
        aircraft=np.uint16,
        trade=np.uint8,
        is_held=np.bool_,  # Whether it waits for anything but crew.
    ),
    "trades": _records(
        "trades",
        probability_if_first=np.float64,  # Given that no earlier trade is needed, and some is.
        load=np.float64,  # Its mean work for each job, relative to the busiest trade's.
        job_work=np.float64,  # That mean work, in waves of the whole trade's time.
        work_scale=np.float64,  # Turns duration × crew into the unit of an aircraft's work.
        mean_crew=np.float64,  # On duty, over its regular week.
        free=np.int64,  # The crew that is on duty and not at work.
        queue=np.int64,  # The sum of duration × crew over its waiting repairs.
        follows=np.int64,  # The set of its predecessors: the trades that it comes after.
        leads=np.int64,  # The set of its successors.
        waiting=np.int32,  # The lengths of its lists in the tables `waiting` and `running`.
        running=np.int32,
        first_running=np.uint32,  # Where its list begins in `running`.
        offered=np.int32,  # The number of its planned orders whose window is open.
        is_claimed=np.bool_,  # Whether a pinned order lacks its crew.
        next_end=np.int32,  # The first real end of its running repairs. Agents do not see it.
        next_expected_end=np.int32,
        next_parts=np.int32,  # When the next waiting repair's parts come.
        smallest_crew=np.int32,  # Among the repairs that wait for nothing but crew.
        first_shift=np.int32,  # Its rows of `shifts`.
        shift_count=np.int32,
        asked=np.int32,  # Row i holds the trade that is asked i-th.
        in_order=np.int32,  # Row i holds the i-th trade in a topological order of `after`.
    ),
    "types": _records(
        "types",
        "types",
        mean_needs=np.float32,
        # The outlook: sums over its aircraft that need no further decision, kept for the features.
        available=np.float32,  # Expected to pass the next take-off check.
        coming=np.float32,  # Expected to pass a later one.
        supply=np.float32,  # Both of those, against the mean needs.
        life=np.float32,
        failures=np.float32,  # Expected at the next check.
        has_outlook=np.bool_,  # Whatever changes those sums clears this.
        size=np.int32,
        first=np.int32,  # Where its aircraft begin in `members`.
    ),
    "members": Declared(("aircraft",), np.dtype(np.uint16)),  # The aircraft, grouped by type.
    # For each trade, the aircraft whose next repair there waits, and the tasks that have started.
    "waiting": Declared(("trades", "aircraft"), np.dtype(np.uint16)),
    "running": Declared(("tasks",), np.dtype(np.uint32)),
    "waves": _records(
        "waves",
        coverage=np.float64,  # The share of the wanted aircraft that flew.
        wanted=np.int32,  # Its needs, summed over the types.
        ready=np.int32,  # The number of aircraft that were ready just before its take-off check.
        failures=np.int32,  # At its take-off check, and at the landings since the wave before.
    ),
    "needs": Declared(AXES["needs"], np.dtype(np.int32)),
    "flights": Declared(AXES["needs"], np.dtype(np.int32)),  # How many of those needed flew.
    "visits": _records(
        "visits",
        has_order_table=True,
        open_trades=np.int64,  # The set of trades in which the aircraft has unfinished repairs.
        next_arrival=np.int64,  # Of its planned repairs.
        next_due=np.int32,
        first_plan=np.int32,  # The range of `plans` that is still to come.
        end_of_plans=np.int32,
    ),
    "after": Declared(AXES["after"], np.dtype(np.int32), has_order_table=True),
    "shifts": _records("shifts", has_order_table=True),
    # Each trade's next spans of time with one crew. The first is the present one.
    "rosters": _records(
        "rosters", "trades", "spans", has_order_table=True, until=np.int64, crew=np.int64
    ),
    "backlogs": _records(
        "backlogs",
        has_order_table=True,
        area=np.int64,  # The sums of duration × crew and of duration over the orders that wait.
        duration=np.int64,
        waiting=np.int32,
        running=np.int32,
        expected_end=np.int32,  # Of those that run.
        not_before=np.int32,  # Of the next one.
        first=np.uint32,  # Its rows of `orders`. The last is for a failure.
        last=np.uint32,
        first_waiting=np.uint32,  # No order before this row waits.
        front=np.int32,  # The two ends of its queue, which is a doubly linked list.
        back=np.int32,
        first_awaiting_parts=np.int32,  # The first order in the queue whose parts are to come.
        least_crew=np.int32,  # A lower bound on the crew of its orders.
    ),
    "orders": _records(
        "orders",
        has_order_table=True,
        expected_end=np.int32,
        ahead=np.int32,  # Its neighbours in its backlog's queue.
        behind=np.int32,
        unmet=np.int32,  # The number of its linked predecessors that have not ended.
        released=np.int32,  # When its aircraft first left the shop after it had ended, or 0.
        # The reason for its wait that was last logged, so that only changes are logged.
        has_logged_wait=np.bool_,
        logged_obstacle=np.int16,
        logged_cause=np.int32,
    ),
    # Most steps read none of the tables from here on, so `prefetch` leaves them out.
    # What work packages add to each order:
    "order_extras": _records(
        "order_extras",
        "package_orders",
        kinds=np.int64,  # The set of kinds of equipment that it uses.
        group_trades=np.int64,  # The set of trades of the orders that come in with it.
        first_in_group=np.int32,  # Where the orders with its due time begin in `plans`.
        first_link=np.int32,  # Its rows of `links`, to the orders that come after it.
        links=np.int32,
        is_offered=np.bool_,  # Whether it is still planned, and its window is open.
    ),
    "links": _records("links"),
    "equipment": _records("equipment", free=np.int32),
    "uses": Declared(AXES["uses"], np.dtype(np.int32)),
    # Lists of orders, each packed with a time and sorted by it.
    "plans": Declared(("orders",), np.dtype(np.int64)),  # By aircraft, and then by their arrival.
    "pins": Declared(("package_orders",), np.dtype(np.int64)),  # By their pin.
    "windows": Declared(("package_orders",), np.dtype(np.int64)),  # By when their window opens.
    # Scratch space, which holds nothing from one step to the next.
    "scratch": Declared(("scratch",), np.dtype(np.float64)),
    "candidates": Declared(("queue",), np.dtype(np.int64)),  # One trade's tasks that could start.
    # One trade's free crew over time. See `resource_profiles`.
    "profile": _records("profile", "steps", time=np.int64, free=np.int32, is_reduced=np.bool_),
    "starts": Declared(("starts",), np.dtype(np.int64)),  # A step's schedule, as packed entries.
    # It comes last, so that a longer block has space for a longer log.
    "log": _records(
        "log",
        "log",
        kind=np.int32,
        time=np.int32,
        aircraft=np.int32,
        subject=np.int32,  # The task's trade, or the wave of a FLEW event.
        order=np.int32,  # The row of `tasks`.
        duration=np.int32,
        crew=np.int32,
        not_before=np.int32,
        obstacle=np.int32,  # Only a WAITS event has these two. See `obstacles.explain`.
        cause=np.int32,
    ),
}
