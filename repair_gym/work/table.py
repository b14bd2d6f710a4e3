"""The table of the waiting work. Times count from now.

A task is an unfinished order. A job is one stay of an aircraft in the shop, and its tasks lie
together in the table, each after all that it waits for. The resources are the trades' crews, and
with work packages then each kind of equipment, and last the bays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import inlined
from ..model.facts import Sizes, codes
from ..simulator.resource_profiles import STEP, Profile
from .clocks import Clock

# Why one task waits for another: its turn in a backlog, the order of the trades, or a link. Where
# links or pins leave a backlog's turns open, the table holds a guess at them.
TURN, TRADE, LINK, GUESS = codes(4)
NO_ROW = -1  # Of a task without work, which only gathers the ends of a backlog for later trades.


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


_JOB = _record(
    aircraft=np.int64,
    first=np.int64,  # Its rows of `tasks`.
    last=np.int64,
    waiting=np.int64,  # How many have not started.
    busy=np.int64,  # When the others end.
    end_uncertainty=np.float64,  # How far its real end may lie from the planned one.
    arrival=np.int64,  # Of its last order.
    pins=np.int64,
    late=np.int64,  # By how much they were missed in all, when it was last placed.
    bay_start=np.int64,  # When it then had a bay.
    bay_end=np.int64,
    kept_start=np.int64,  # When a bay is kept for it until it is placed.
    kept_end=np.int64,
    has_bay=np.bool_,
    needs_bay=np.bool_,
    has_internal_conflicts=np.bool_,  # Whether its own tasks may be in each other's way.
)
_TASK = _record(
    trade=np.uint64,
    duration=np.int64,  # The working time that is left.
    crew=np.int64,
    release=np.int64,  # When it has arrived, its parts are there and its pin has come.
    first_link=np.int64,  # Its rows of `links`.
    last_link=np.int64,
    start=np.int64,  # Where it was last placed. The start is on its trade's clock.
    end=np.int64,
    row=np.int64,  # Of the shop's orders.
    start_rank=np.int64,  # 0 if it waits. Of the started ones, the lowest keep their crew.
    turn=np.int64,  # Rises along a backlog, in the order that the shop prefers.
    key=np.int64,  # A planner's: `sort_tasks` puts the lowest first.
    noted=np.int64,  # These two are a planner's too.
    job=np.int64,
    earliest=np.int64,  # Its release if it is brought forward.
    pin=np.int64,  # Or −1.
    kept_start=np.int64,  # The room that is kept for its pin.
    kept_end=np.int64,
    first_hold=np.int32,  # Its rows of `holds`.
    last_hold=np.int32,
    needs_bay=np.bool_,
    is_flexible=np.bool_,  # Whether it can be brought forward.
    is_alone=np.bool_,  # Whether its backlog runs one order at a time.
)
_LINK = _record(before=np.int64, reason=np.int64)
_HOLD = _record(resource=np.uint32, amount=np.int32)
_BACKLOG = _record(
    last=np.int64,  # The task that stands for its end.
    chain=np.int64,  # The task whose turn came last.
    waiting=np.int64,
    duration=np.int64,
    unlisted=np.int64,
    free_at=np.int64,
    is_open=np.bool_,  # Whether its tasks have no certain order.
    has_many_ends=np.bool_,
)
_ROW = _record(task=np.int64, turn=np.int64, incoming=np.int64, unmet=np.int64, free_at=np.int64)


class Packages(NamedTuple):
    """What only work packages need. Without them, none of their code is compiled."""

    holds: NDArray[Any]  # The equipment that the tasks hold from start to end.
    rows: NDArray[Any]  # Room for notes on each order while a job is listed.
    further: NDArray[np.int64]  # For each of the shop's links, the next into the same order.
    spare: Profile  # Two profiles for trials.


class WorkTable(NamedTuple):
    """Jobs, their tasks, and what each task waits for."""

    jobs: NDArray[Any]
    tasks: NDArray[Any]
    links: NDArray[Any]
    order: NDArray[np.int64]  # From each job's first row on, its waiting tasks as they are placed.
    backlogs: NDArray[Any]  # Room for notes on each trade while a job is listed.
    packages: Packages | None = None
    clocks: Clock | None = None  # Of all trades, if they do not simply show the time.


def new_work_table(sizes: Sizes, jobs: int, spans: int = 0) -> WorkTable:
    """Return room for a shop's orders in so many jobs, and for calendars of so many spans."""
    tasks, packages = sizes.with_order_table().orders, None
    if sizes.packages:
        packages = Packages(
            np.zeros(tasks * sizes.equipment, _HOLD),
            np.zeros(tasks, _ROW),
            np.zeros(sizes.links, np.int64),
            new_profiles(sizes, 2, spans),
        )
        tasks += tasks // 2
    return WorkTable(
        np.zeros(jobs, _JOB),
        np.zeros(tasks, _TASK),
        np.zeros(sizes.orders * (sizes.trades + 1) + sizes.links, _LINK),
        np.zeros(tasks, np.int64),
        np.zeros(sizes.trades, _BACKLOG),
        packages,
    )


def new_profiles(sizes: Sizes, count: int, spans: int, most: int = 2**31) -> Profile:
    """Return room for profiles. Without packages, a backlog must have at most `most` tasks."""
    if sizes.packages:  # A pinned task may be placed twice.
        shape = sizes.trades + sizes.equipment + 1, 6 * sizes.orders
    else:
        shape = sizes.trades, 2 * min(sizes.with_order_table().orders, most * sizes.aircraft)
    return np.empty((count, shape[0], shape[1] + spans + 4), STEP)


@inlined
def begin_job(work: WorkTable, index: int, aircraft: int) -> Any:
    """Make this the last job, as yet without tasks, and return it."""
    job = work.jobs[index]
    job.first = job.last = work.jobs[index - 1].last if index else 0
    job.aircraft, job.end_uncertainty = aircraft, 0.0
    job.arrival = job.pins = job.late = 0
    job.has_bay = job.needs_bay = job.has_internal_conflicts = False
    return job


@inlined
def add_task(work: WorkTable, job: Any, row: int, trade: int, duration: int, crew: int) -> Any:
    """Give the last job a further task that waits for nothing, and return it."""
    task, before = work.tasks[job.last], work.tasks[job.last - 1]
    task.row, task.trade, task.duration, task.crew = row, trade, duration, crew
    task.release = task.earliest = task.start_rank = task.turn = task.kept_end = 0
    task.pin = -1
    task.needs_bay = task.is_flexible = task.is_alone = False
    task.first_link = task.last_link = before.last_link if job.last else 0
    task.first_hold = task.last_hold = before.last_hold if job.last else 0
    job.last += 1
    return task


@inlined
def add_link(work: WorkTable, task: Any, before: int, reason: int) -> None:
    """Let the last task wait for an earlier one."""
    link = work.links[task.last_link]
    link.before, link.reason = before, reason
    task.last_link += 1
