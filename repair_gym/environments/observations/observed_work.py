"""The table of the waiting work that an observation shows."""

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
    """Return whether the shop uses any key that the paper's lacks."""
    return "asks_at_events" in observation and bool(observation["asks_at_events"][0])


def known_orders(observation: Observation) -> tuple[Integers, Integers, Integers]:
    """Return a working shop's unfinished rows, their aircraft, and their arrivals from now."""
    rows = np.flatnonzero(observation["order_status"])
    aircraft = observation["order_aircraft"][rows].astype(np.int64)
    arrives = observation["order_arrives"][rows]
    if "order_pin" in observation:  # A pin brings its whole visit forward.
        pin, due, parts = (observation[f"order_{k}"][rows] for k in ("pin", "due", "not_before"))
        visit = observation["order_visit"][rows] if "order_visit" in observation else 0 * rows
        for one in np.flatnonzero((pin >= 0) & (due >= 0)):
            group = (aircraft == aircraft[one]) & (due == due[one]) & (visit == visit[one])
            arrives[group] = np.minimum(arrives[group], max(pin[one], parts[one]))
    arrives = np.maximum(arrives, observation["lands_at"][aircraft])
    is_planned = observation["order_status"][rows] == PLANNED
    return rows, aircraft, np.maximum(arrives - observation["time"][0], 0) * is_planned


def observed_work(observation: Observation, sizes: Sizes, until: Integers) -> WorkTable:
    """Return a job for each aircraft that has orders, or will have by its entry of `until`."""
    if is_working(observation):
        work = new_work_table(sizes, sizes.aircraft)
        jobs, tasks, links = _list_orders(block_from_observation(observation), work, until)
    else:  # To build a shop would take longer than the paper's rule takes to plan.
        repairs = observation["repair_status"], observation["duration"], observation["crew"]
        work = new_work_table(Sizes(*sizes[:4]), sizes.aircraft)
        (jobs, tasks), links = _list_repairs(*repairs, sizes.trades, work), 0
    return WorkTable(work.jobs[:jobs], work.tasks[:tasks], work.links[:links], *work[3:])


@compiled
def _list_orders(block: Block, work: WorkTable, until: Integers) -> tuple[int, int, int]:
    jobs = tasks = 0
    for aircraft, time in enumerate(until):
        list_job(open_shop(block), by_reference(work), jobs, aircraft, 0, time, FOREVER)
        jobs, tasks = jobs + (work.jobs[jobs].last > tasks), work.jobs[jobs].last
    return jobs, tasks, work.tasks[tasks - 1].last_link if tasks else 0


@compiled
def _list_repairs(
    status: Integers, duration: Integers, crew: Integers, trades: int, work: WorkTable
) -> tuple[int, int]:
    jobs = 0
    for aircraft in range(len(work.jobs)):
        job = begin_job(work, jobs, aircraft)
        for trade in range(trades):
            if status[aircraft, trade]:
                size = duration[aircraft, trade], crew[aircraft, trade]
                task = add_task(work, job, aircraft * trades + trade, trade, *size)
                task.start_rank = status[aircraft, trade] == RUNNING
        jobs += job.last > job.first
    return jobs, work.jobs[jobs - 1].last if jobs else 0
