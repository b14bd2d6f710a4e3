"""The state of one shop: its facts, and the totals and lists that the simulator derives."""

from typing import NamedTuple, cast

import numpy as np

from ...model.facts import AXES, FACTS, codes

# The kinds of event in the log.
ARRIVED, STARTED, PAUSED, RESUMED, ENDED, FLEW, WAITS = codes(7)

NEVER = cast(int, np.int64(2**31 - 1))
NOBODY = cast(int, np.int64(-1))
UNLIMITED = cast(int, np.int64(2**40))  # The crew of a trade whose capacity is ignored.
ROSTER_SPANS = 16


class Declared(NamedTuple):
    """An array in a shop's block. A wide table takes no room in the paper's layout."""

    axes: tuple[str, ...]
    dtype: np.dtype
    has_order_table: bool = False


def _records(name: str, *axes: str, has_order_table: bool = False, **derived: type) -> Declared:
    """Return a table with its declared facts and these other fields, the widest first."""
    fields = [(fact.field, fact.dtype) for fact in FACTS if fact.table == name]
    fields = sorted([*fields, *derived.items()], key=lambda field: -np.dtype(field[1]).itemsize)
    return Declared(axes or AXES[name], np.dtype(fields, align=True), has_order_table)


TABLES = {
    "head": _records(
        "head",
        logged=np.int64,  # It counts on when the log is full.
        oldest_wave=np.int64,  # All waves before this one have landed.
        last_early_landing=np.int64,  # Of the aircraft that began in the air.
        news=np.int64,  # Counts the failures, and a working shop's events.
        turn=np.int64,  # The place, in the asking order, of the trade that is asked.
        next_arrival=np.int64,  # Of a planned repair.
        unsettled=np.int64,  # A bit for each trade whose crew and queue must be gone through again.
        restaffed=np.int64,  # The same, for those in which only the crew on duty has changed.
        unestimated=np.int64,  # The same, for those whose expected ends must be found anew.
        bay_trades=np.int64,  # A bit for each trade that needs a bay.
        free_bays=np.int64,
        claimed=np.int64,  # A bit for each kind of equipment that a pinned order lacks.
        pins=np.int32,  # The length of `pins`, and its first entry that may not have started.
        first_pin=np.int32,
        next_pin=np.int32,  # When the next pinned order is released.
        windows=np.int32,  # The length of `windows`, and the range of it that is open.
        first_window=np.int32,
        next_window=np.int32,
        unpaid=np.float64,  # Reward earned since the last step.
        spacing=np.float64,  # The mean time between take-offs: the features' unit of time.
        mean_wanted=np.float64,
        pay_expected=np.bool_,
        by_orders=np.bool_,  # Whether the agent picks among orders, and can bring some forward.
        is_certain=np.bool_,  # Whether no check fails, and repairs take as long as their estimates.
        explains=np.bool_,  # Whether `following` logs why orders wait.
    ),
    "aircraft": _records(
        "aircraft",
        passes_pre=np.float64,  # The probabilities of passing the two checks.
        passes_post=np.float64,
        lot=np.float64,  # Its number in the draw of who flies.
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
        free=np.int64,
        queue=np.int64,  # The sum of duration × crew over its waiting repairs.
        follows=np.int64,  # A bit for each trade that it comes after.
        leads=np.int64,  # A bit for each trade that comes after it.
        waiting=np.int32,  # The lengths of its two lists.
        running=np.int32,
        first_running=np.uint32,  # Where its list begins in `running`.
        offered=np.int32,  # The number of its planned orders whose window is open.
        is_claimed=np.bool_,  # Whether a pinned order lacks its crew.
        next_end=np.int32,  # Real, and so hidden from agents.
        next_expected_end=np.int32,
        next_parts=np.int32,  # When the next waiting repair's parts come.
        smallest_crew=np.int32,  # Among the repairs that wait for nothing but crew.
        first_shift=np.int32,  # Its rows of `shifts`.
        shift_count=np.int32,
        asked=np.int32,  # Row i holds the trade that is asked i-th.
        in_order=np.int32,  # Row i holds the i-th trade in an order that keeps to `after`.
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
        coverage=np.float64,
        wanted=np.int32,
        ready=np.int32,  # The number of aircraft that were ready just before its take-off check.
        failures=np.int32,  # At its take-off check, and at the landings since the wave before.
    ),
    "needs": Declared(AXES["needs"], np.dtype(np.int32)),
    "flights": Declared(AXES["needs"], np.dtype(np.int32)),
    "visits": _records(
        "visits",
        has_order_table=True,
        open_trades=np.int64,  # A bit for each trade in which it has an unfinished repair.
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
        front=np.int32,  # The ends of its queue, and the first order in it whose parts are to come.
        back=np.int32,
        coming=np.int32,
        least_crew=np.int32,  # That any of its orders needs.
    ),
    "orders": _records(
        "orders",
        has_order_table=True,
        expected_end=np.int32,
        ahead=np.int32,  # Its neighbours in its backlog's queue.
        behind=np.int32,
        unmet=np.int32,  # The number of orders that it is linked after, and that have not ended.
        released=np.int32,  # When its aircraft first left the shop after it had ended, or 0.
        reason=np.int32,  # The one that was last logged for its wait, plus 1.
    ),
    # Most steps read none of the tables from here on, so `prefetch` leaves them out.
    # What work packages add to each order:
    "order_extras": _records(
        "order_extras",
        "package_orders",
        kinds=np.int64,  # A bit for each kind of equipment that it uses.
        group_trades=np.int64,  # A bit for each trade of the orders that come in with it.
        first_in_group=np.int32,  # Where the orders with its due time begin in `plans`.
        first_link=np.int32,  # Its rows of `links`, to the orders that come after it.
        links=np.int32,
        is_offered=np.bool_,
    ),
    "links": _records("links"),
    "equipment": _records("equipment", free=np.int32),
    "uses": Declared(AXES["uses"], np.dtype(np.int32)),
    # Lists of orders, each packed with a time and sorted by it.
    "plans": Declared(("orders",), np.dtype(np.int64)),  # By aircraft, and then by their arrival.
    "pins": Declared(("package_orders",), np.dtype(np.int64)),
    "windows": Declared(
        ("package_orders",), np.dtype(np.int64)
    ),  # By when they may be brought forward.
    # Room to work in, which holds nothing from one step to the next.
    "scratch": Declared(("scratch",), np.dtype(np.float64)),
    "placing": Declared(("queue",), np.dtype(np.int64)),  # One trade's queue, in order.
    # One trade's free crew. A step lasts until the next one's time; step 0 counts them in `free`.
    "profile": _records("profile", "steps", time=np.int64, free=np.int32, is_reduced=np.bool_),
    "starts": Declared(("starts",), np.dtype(np.int64)),
    # It comes last, so that a longer block makes room for a longer log.
    "log": _records(
        "log",
        "log",
        kind=np.int32,
        time=np.int32,
        aircraft=np.int32,
        subject=np.int32,  # A trade; for FLEW a wave; for WAITS a reason and its cause, packed.
        order=np.int32,  # The row of `tasks`.
        duration=np.int32,
        crew=np.int32,
        not_before=np.int32,
    ),
}
