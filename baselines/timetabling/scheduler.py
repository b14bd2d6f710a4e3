"""From an observation to the scheduler's search, and back to starts that the shop can keep.

The work table only approximates some of the shop's rules. So the search's result is played in the
simulator by list scheduling (`follow`), and what is returned is a timetable that really occurred.
"""

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Integers
from repair_gym.interface import NEVER, Block, Timetable, block_from_observation, follow, open_shop
from repair_gym.jit import by_reference, compiled
from repair_gym.model.facts import Layout
from repair_gym.simulator.resource_profiles import Profile, open_profile
from repair_gym.work.listing import UNNAMED_VISIT, arrival_after, list_visit, visit_after
from repair_gym.work.serial_sgs import place_fixed
from repair_gym.work.table import NO_ROW, WorkTable, new_profiles, new_work_table

from .genetic import new_population
from .local_search import FIXED, SchedulerState, improve
from .objective import Cost, new_outlook, schedule_cost

_BUDGET = 1_500_000  # The most tasks that are placed at an effort of 1.
_MIN_PLACEMENTS = 150  # In a large shop, the budget grows so that each task is placed this often.
_MAX_SPANS = 2_000  # The changes of crew in one trade's calendar.


def order_work(
    observation: Observation, starts: Integers | None = None, *, effort: float = 1.0, seed: int = 0
) -> Integers:
    """Return a start for each row of the orders, or −1, which `follow` carries out exactly.

    The plan keeps its pins as well as it can, then fills the most flights, and then has the
    aircraft ready soonest. By that measure it is no worse than the given starts, which it sets out
    from. Its work is counted and not timed, and grows in proportion to the effort.
    """
    block = block_from_observation(observation, Layout.ORDER_TABLE)
    shop = open_shop(block)
    now = int(shop.head["time"])
    due = shop.orders["due"].clip(0).astype(np.int64)
    due[shop.orders["arrives"] <= now] = 0
    if starts is None:  # First come, first served, with nothing brought forward.
        first = follow(observation, shop.orders["arrives"], due)
    else:
        first = follow(observation, starts, starts)
    horizon = 3 * (int(first.ends.max()) - now) // 2  # Other timetables may end later.
    if horizon <= 0:
        return first.starts

    state = _new_state(block, horizon)
    if starts is None:
        _order_by_arrival_and_size(state)
    else:
        _order_as_in(state, first, now)
    is_real = state.work.tasks["row"] != NO_ROW
    rows = state.work.tasks["row"][is_real]
    budget = effort * max(_BUDGET, _MIN_PLACEMENTS * len(rows))
    improve(state, float(budget), np.uint64(seed % 2**64), starts is not None)

    planned = np.zeros_like(due)
    planned[rows] = now + state.best_starts[is_real].clip(max=NEVER)
    at_planned_times = follow(observation, planned, planned)
    # Where shifts or turns were guessed wrongly, the plan's order may serve better than its times.
    in_planned_order = follow(observation, planned, np.minimum(planned, due))
    timetables = first, at_planned_times, in_planned_order
    return min(timetables, key=lambda timetable: _cost(state, timetable, now)).starts


def _new_state(block: Block, horizon: int) -> SchedulerState:
    shop = open_shop(block)
    work = new_work_table(shop.sizes, shop.sizes.orders + 1, _MAX_SPANS)
    profiles = new_profiles(shop.sizes, 3, _MAX_SPANS)
    job_count = _list_stays(block, work, profiles[FIXED], horizon)
    jobs = work.jobs[:job_count]
    work = work._replace(jobs=jobs, tasks=work.tasks[: jobs["last"][-1]])
    _place_fixed(work, profiles[FIXED])
    return SchedulerState(
        work=work,
        outlook=new_outlook(shop, horizon),
        profiles=profiles,
        job_order=np.arange(job_count),
        releases=jobs["arrival"].copy(),
        population=new_population((jobs["last"] - jobs["first"]).max()),
        best_starts=np.zeros(len(work.tasks), np.int64),
    )


@compiled
def _list_stays(block: Block, work: WorkTable, profile: Profile, horizon: int) -> int:
    """Make a job of each aircraft's present work and of each of its visits, and count the jobs.

    The profile is filled with all of the shop's capacity.
    """
    shop = open_shop(block)
    count = 0
    for aircraft in range(len(shop.aircraft)):
        time = 0
        while time < NEVER:
            visit = UNNAMED_VISIT
            while visit < NEVER:
                list_visit(shop, by_reference(work), count, aircraft, time, visit)
                if work.jobs[count].last > work.jobs[count].first:  # An empty job is overwritten.
                    count += 1
                visit = visit_after(shop, aircraft, time, visit)
            time = arrival_after(shop, aircraft, time)
    open_profile(shop, profile, horizon, _MAX_SPANS)
    return count


@compiled
def _place_fixed(work: WorkTable, profile: Profile) -> None:
    place_fixed(by_reference(work), profile)


def _order_by_arrival_and_size(state: SchedulerState) -> None:
    """Begin with the jobs in a bay, and then go by arrival, and then by least work."""
    jobs, tasks = state.work.jobs, state.work.tasks
    size = np.add.reduceat(tasks["duration"] * tasks["crew"], jobs["first"])
    state.job_order[:] = np.lexsort((size, jobs["arrival"], ~jobs["has_bay"]))


def _order_as_in(state: SchedulerState, timetable: Timetable, now: int) -> None:
    """Take the tasks' keys and the jobs' releases from a timetable, and order the jobs by its ends.

    Jobs in a bay still come first.
    """
    jobs, tasks = state.work.jobs, state.work.tasks
    is_real = tasks["row"] != NO_ROW
    tasks["key"] = np.where(is_real, timetable.starts[tasks["row"]] - now, 0)
    job_starts = np.minimum.reduceat(np.where(is_real, tasks["key"], NEVER), jobs["first"])
    task_ends = np.where(is_real, timetable.ends[tasks["row"]], 0)
    job_ends = np.maximum.reduceat(task_ends, jobs["first"])
    np.minimum(state.releases, job_starts, out=state.releases)
    state.job_order[:] = np.lexsort((job_ends, ~jobs["has_bay"]))


def _cost(state: SchedulerState, timetable: Timetable, now: int) -> Cost:
    """Write a timetable into the work table, and return its cost."""
    tasks = state.work.tasks
    is_real = tasks["row"] != NO_ROW
    for field, times in (("start", timetable.starts), ("end", timetable.ends)):
        from_now = np.where(times < 0, NEVER, times - now)
        tasks[field] = np.where(is_real, from_now[tasks["row"]], 0)
    return schedule_cost(state.work, state.outlook)
