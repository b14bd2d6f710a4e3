"""The work table: the waiting work as a resource-constrained project scheduling problem (RCPSP).

- A *task* is an unfinished order, and an activity of the RCPSP.
- A *job* is one stay of an aircraft in the shop, with all the tasks that belong to it.
- A *link* is a finish-to-start precedence between two tasks of one job.
- A *backlog* is the orders of one aircraft in one trade.
- A *pin* is a start that the user has fixed for an order.
- The renewable *resources* are the crews of the trades. With work packages, each kind of equipment
  follows them, and the bays come last.

Invariants: times count from now. The tasks of a job lie together in the table, in a topological
order, so that each comes after its predecessors. A range of rows includes its `first` and excludes
its `last`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined
from ..model.facts import Sizes, codes
from ..simulator.resource_profiles import STEP, Profile
from .clocks import Clock

# The reasons for a precedence. TURN: a backlog runs its orders one after the other. TRADE: one
# trade follows another. LINK: the user linked the two orders. GUESS: links or pins leave the
# sequence of a backlog open, and the table holds the likeliest one.
TURN, TRADE, LINK, GUESS = codes(4)

NO_ROW = -1  # The `row` of a dummy task, which only joins the ends of a backlog for later trades.
NO_PIN = -1
NO_TASK = -1
NO_LINK = -1


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_JOB = _record(
    aircraft=np.int64,
    first=np.int64,  # The range of its rows of `tasks`.
    last=np.int64,
    waiting=np.int64,  # How many of its tasks have not started.
    running_end=np.int64,  # When those that have started end.
    end_uncertainty=np.float64,  # How far its real end may lie from the planned one.
    arrival=np.int64,  # When its last order arrives.
    pins=np.int64,  # How many of its tasks are pinned.
    pin_delay=np.int64,  # The total tardiness of those tasks, when it was last placed.
    bay_start=np.int64,  # The interval in which it had a bay, when it was last placed.
    bay_end=np.int64,
    reserved_start=np.int64,  # The interval in which a bay is reserved for it until it is placed.
    reserved_end=np.int64,
    has_bay=np.bool_,  # Whether the aircraft is in a bay now.
    needs_bay=np.bool_,
    has_internal_conflicts=np.bool_,  # Whether its own tasks may compete for a resource.
)
_TASK = _record(
    trade=np.uint64,
    duration=np.int64,  # The working time that is left.
    crew=np.int64,
    release=np.int64,  # When it has arrived, its parts are there and its pin has come.
    first_link=np.int64,  # The range of its rows of `links`, which name its predecessors.
    last_link=np.int64,
    start=np.int64,  # Where it was last placed. The start is on its trade's clock,
    end=np.int64,  # and the end is a real time.
    row=np.int64,  # Its row of the shop's orders, or NO_ROW.
    start_rank=np.int64,  # 0 if it waits. Of the started tasks, the lowest ranks keep their crew.
    turn=np.int64,  # Rises along a backlog, in the sequence that the shop prefers.
    key=np.int64,  # Its priority, which a planner sets. `sort_tasks` puts the lowest first.
    scratch=np.int64,  # Free for a planner's own use.
    job=np.int64,  # The index of its job. Only the code that needs it fills it in.
    earliest=np.int64,  # Its release if it is brought forward.
    pin=np.int64,  # Its pinned start, or NO_PIN.
    reserved_start=np.int64,  # The interval reserved for its pin. Without one, the end is 0.
    reserved_end=np.int64,
    first_hold=np.int32,  # The range of its rows of `holds`.
    last_hold=np.int32,
    needs_bay=np.bool_,
    is_flexible=np.bool_,  # Whether it can be brought forward.
    is_sequential=np.bool_,  # Whether its backlog runs one order at a time.
)
_LINK = _record(before=np.int64, reason=np.int64)  # The predecessor's row of `tasks`, and why.
_HOLD = _record(resource=np.uint32, amount=np.int32)

# The next two are scratch space for `listing.py`, and hold only while one job is being listed.
_BACKLOG_NOTES = _record(
    last_task=np.int64,  # The task that stands for the end of the backlog, or NO_TASK.
    last_in_turn=np.int64,  # The task after which the next one takes its turn, or NO_TASK.
    waiting=np.int64,  # How many of its listed tasks have not started.
    duration=np.int64,  # Of its waiting orders so far, or of the last if they run in parallel.
    unsorted=np.int64,  # How many of its orders the topological sort has yet to take.
    free_at=np.int64,  # When its next order could start, if crews were unlimited.
    is_unordered=np.bool_,  # Whether its tasks have no certain sequence.
    has_many_ends=np.bool_,  # Whether a task other than `last_task` may end last.
)
_ORDER_NOTES = _record(
    task=np.int64,  # Its row of `tasks`, or NO_TASK.
    turn=np.int64,
    first_incoming=np.int64,  # The first of the shop's links into it, or NO_LINK.
    unmet=np.int64,  # How many of its predecessors the topological sort has yet to take.
    free_at=np.int64,  # When its predecessors would end, if crews were unlimited.
)


class Packages(NamedTuple):
    """The arrays that only work packages need.

    A function that takes ``packages`` as an argument of its own, and tests it against None, is
    compiled without the branch that does not apply. So other shops pay nothing for these rules.
    """

    holds: NDArray[Any]  # The equipment that the tasks hold from their start to their end.
    order_notes: NDArray[Any]  # (orders,)
    next_incoming: NDArray[np.int64]  # (links,) The next link into the same order, or NO_LINK.
    spare: Profile  # (2, resources, steps) Scratch profiles, for trial placements.


class WorkTable(NamedTuple):
    """Jobs, their tasks, and the precedences between the tasks."""

    jobs: NDArray[Any]
    tasks: NDArray[Any]
    links: NDArray[Any]
    # (tasks,) The activity lists. From a job's `first` on, its waiting tasks in placing order.
    order: NDArray[np.int64]
    backlogs: NDArray[Any]  # (trades,) Notes on the backlogs of the job that is being listed.
    packages: Packages | None = None
    clocks: Clock | None = None  # The joined clocks of all trades, or None to plan in real time.


def new_work_table(sizes: Sizes, jobs: int, spans: int = 0) -> WorkTable:
    """Return an empty table for a shop's orders in so many jobs.

    `spans` is the most changes of crew that a trade's resource profile will hold.
    """
    tasks = sizes.with_order_table().orders
    packages = None
    if sizes.packages:
        packages = Packages(
            holds=np.zeros(tasks * sizes.equipment, _HOLD),
            order_notes=np.zeros(tasks, _ORDER_NOTES),
            next_incoming=np.zeros(sizes.links, np.int64),
            spare=new_profiles(sizes, 2, spans),
        )
        tasks += tasks // 2  # Each dummy task joins at least two real ones.
    return WorkTable(
        jobs=np.zeros(jobs, _JOB),
        tasks=np.zeros(tasks, _TASK),
        links=np.zeros(sizes.orders * (sizes.trades + 1) + sizes.links, _LINK),
        order=np.zeros(tasks, np.int64),
        backlogs=np.zeros(sizes.trades, _BACKLOG_NOTES),
        packages=packages,
    )


def new_profiles(sizes: Sizes, count: int, spans: int, max_backlog: int = 2**31) -> Profile:
    """Return uninitialised resource profiles, as (count, resources, steps).

    Without work packages, no backlog may have more than `max_backlog` tasks.
    """
    # Each placement adds at most two steps to a resource.
    if sizes.packages:
        resources = sizes.trades + sizes.equipment + 1
        steps = 6 * sizes.orders  # There are dummy tasks, and a pinned task may be placed twice.
    else:
        resources = sizes.trades
        steps = 2 * min(sizes.with_order_table().orders, max_backlog * sizes.aircraft)
    return np.empty((count, resources, steps + spans + 4), STEP)


@inlined
def begin_job(work: WorkTable, index: int, aircraft: int) -> Any:
    """Make the job at this index the last of the table, as yet without tasks, and return it."""
    job = work.jobs[index]
    job.first = job.last = work.jobs[index - 1].last if index > 0 else 0
    job.aircraft = aircraft
    job.end_uncertainty = 0.0
    job.arrival = job.pins = job.pin_delay = 0
    job.has_bay = job.needs_bay = job.has_internal_conflicts = False
    return job


@inlined
def add_task(work: WorkTable, job: Any, row: int, trade: int, duration: int, crew: int) -> Any:
    """Append a task without predecessors to the table's last job, and return it."""
    task = work.tasks[job.last]
    task.row = row
    task.trade = trade
    task.duration = duration
    task.crew = crew
    task.release = task.earliest = task.start_rank = task.turn = task.reserved_end = 0
    task.pin = NO_PIN
    task.needs_bay = task.is_flexible = task.is_sequential = False
    if job.last > 0:
        previous = work.tasks[job.last - 1]
        task.first_link = task.last_link = previous.last_link
        task.first_hold = task.last_hold = previous.last_hold
    else:
        task.first_link = task.last_link = task.first_hold = task.last_hold = 0
    job.last += 1
    return task


@inlined
def add_link(work: WorkTable, task: Any, before: int, reason: int) -> None:
    """Give the table's last task a predecessor."""
    link = work.links[task.last_link]
    link.before = before
    link.reason = reason
    task.last_link += 1
