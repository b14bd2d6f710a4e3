"""The work that an observation of ``RepairShop-v0`` shows, as the `WorkTable` of the schedulers.

In that table a job is one aircraft's stay in the shop, and a task is one of its repairs.
"""

import numpy as np

from ...agent import Observation
from ...arrays import Integers
from ...jit import by_reference, compiled
from ...model.facts import PLANNED, RUNNING, Sizes
from ...simulator.resource_profiles import FOREVER
from ...simulator.state.layout import Block, open_shop
from ...work.listing import list_job
from ...work.table import WorkTable, add_task, begin_job, new_work_table
from .public_state import block_from_observation


def is_working(observation: Observation) -> bool:
    """Return whether this is a working shop: one with any rule that the paper's shop lacks."""
    return "asks_at_events" in observation and bool(observation["asks_at_events"][0])


def known_orders(observation: Observation) -> tuple[Integers, Integers, Integers]:
    """Return a working shop's unfinished orders, as three arrays of one length.

    They hold each order's row, its aircraft, and the time until it arrives, which is 0 if it has.
    """
    rows = np.flatnonzero(observation["order_status"])
    aircraft = observation["order_aircraft"][rows].astype(np.int64)
    arrives = observation["order_arrives"][rows]
    if "order_pin" in observation:  # A pin brings its whole visit forward.
        pin = observation["order_pin"][rows]
        due = observation["order_due"][rows]
        parts = observation["order_not_before"][rows]
        has_visits = "order_visit" in observation
        visit = observation["order_visit"][rows] if has_visits else np.zeros_like(rows)
        for pinned in np.flatnonzero((pin >= 0) & (due >= 0)):
            is_in_visit = (
                (aircraft == aircraft[pinned]) & (due == due[pinned]) & (visit == visit[pinned])
            )
            release = max(pin[pinned], parts[pinned])
            arrives[is_in_visit] = np.minimum(arrives[is_in_visit], release)
    arrives = np.maximum(arrives, observation["lands_at"][aircraft])
    time_to_arrival = np.maximum(arrives - observation["time"][0], 0)
    is_planned = observation["order_status"][rows] == PLANNED
    return rows, aircraft, np.where(is_planned, time_to_arrival, 0)


def observed_work(observation: Observation, sizes: Sizes, until: Integers) -> WorkTable:
    """Return a job for each aircraft that has orders, or will have by its entry of `until`."""
    if is_working(observation):
        work = new_work_table(sizes, sizes.aircraft)
        jobs, tasks, links = _list_orders(block_from_observation(observation), work, until)
    else:  # To build a shop would take longer than the paper's rule takes to plan.
        # They are copied, since numba would compile once more for read-only arrays.
        status, duration, crew = (
            observation[key].copy() for key in ("repair_status", "duration", "crew")
        )
        paper_sizes = Sizes(sizes.aircraft, sizes.trades, sizes.types, sizes.waves)
        work = new_work_table(paper_sizes, sizes.aircraft)
        jobs, tasks = _list_repairs(status, duration, crew, sizes.trades, work)
        links = 0
    return WorkTable(work.jobs[:jobs], work.tasks[:tasks], work.links[:links], *work[3:])


@compiled
def _list_orders(block: Block, work: WorkTable, until: Integers) -> tuple[int, int, int]:
    """Fill the table from a working shop. Return the numbers of jobs, tasks and links."""
    jobs = tasks = 0
    for aircraft, time in enumerate(until):
        list_job(open_shop(block), by_reference(work), jobs, aircraft, 0, time, FOREVER)
        end_of_tasks = work.jobs[jobs].last
        if end_of_tasks > tasks:  # Otherwise the job is empty, and the next aircraft takes its row.
            jobs += 1
        tasks = end_of_tasks
    links = work.tasks[tasks - 1].last_link if tasks > 0 else 0
    return jobs, tasks, links


@compiled
def _list_repairs(
    status: Integers, duration: Integers, crew: Integers, trades: int, work: WorkTable
) -> tuple[int, int]:
    """Fill the table from arrays of (aircraft, trades). Return the numbers of jobs and tasks."""
    jobs = 0
    for aircraft in range(len(work.jobs)):
        job = begin_job(work, jobs, aircraft)
        for trade in range(trades):
            if status[aircraft, trade]:
                size = duration[aircraft, trade], crew[aircraft, trade]
                task = add_task(work, job, aircraft * trades + trade, trade, *size)
                task.start_rank = 1 if status[aircraft, trade] == RUNNING else 0
        if job.last > job.first:
            jobs += 1
    tasks = work.jobs[jobs - 1].last if jobs > 0 else 0
    return jobs, tasks
