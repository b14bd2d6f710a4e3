"""From an observation to the scheduler's search, and back to starts that the shop can keep."""

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Integers
from repair_gym.interface import NEVER, Block, Timetable, block_from_observation, follow, open_shop
from repair_gym.jit import by_reference, compiled
from repair_gym.model.facts import Layout
from repair_gym.simulator.resource_profiles import Profile, open_profile
from repair_gym.work.listing import arrival_after, list_visit, visit_after
from repair_gym.work.serial_sgs import place_fixed
from repair_gym.work.table import NO_ROW, WorkTable, new_profiles, new_work_table

from .genetic import MOST_PLANS
from .local_search import SchedulerState, improve
from .objective import Cost, judge, new_outlook

_BUDGET = 1_500_000  # The tasks that are placed at an effort of 1, in a shop that needs as many.
_LEAST_TRIES = 150  # In a large shop, each task is placed this often instead.
_MOST_SPANS = 2_000  # Of one trade's calendar.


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
    now, due = int(shop.head["time"]), shop.orders["due"].clip(0).astype(np.int64)
    due[shop.orders["arrives"] <= now] = 0
    priority, release = (shop.orders["arrives"], due) if starts is None else (starts, starts)
    first = follow(observation, priority, release)
    horizon = 3 * (int(first.ends.max()) - now) // 2
    if horizon <= 0:
        return first.starts
    desk = _new_desk(block, horizon)
    work, timetables = desk.work, [first]
    is_real = work.tasks["row"] != NO_ROW
    rows = work.tasks["row"][is_real]
    _choose_first_order(desk, None if starts is None else first, now)
    budget = effort * max(_BUDGET, _LEAST_TRIES * len(rows))
    improve(desk, float(budget), np.uint64(seed % 2**64), starts is not None)

    # Where shifts or turns were guessed wrongly, the plan's order may serve better than its times.
    planned = np.zeros_like(due)
    planned[rows] = now + desk.best[is_real].clip(max=NEVER)
    timetables.append(follow(observation, planned, planned))
    timetables.append(follow(observation, planned, np.minimum(planned, due)))
    return min(timetables, key=lambda timetable: _cost(desk, timetable, now)).starts


def _new_desk(block: Block, horizon: int) -> SchedulerState:
    shop = open_shop(block)
    work = new_work_table(shop.sizes, shop.sizes.orders + 1, _MOST_SPANS)
    profiles = new_profiles(shop.sizes, 3, _MOST_SPANS)
    jobs = work.jobs[: _list_stays(block, work, profiles[0], horizon)]
    work = work._replace(jobs=jobs, tasks=work.tasks[: jobs["last"][-1]])
    _place_fixed(work, profiles[0])
    plans = np.zeros((MOST_PLANS, (jobs["last"] - jobs["first"]).max() + 2), np.int64)
    order, released = np.arange(len(jobs)), jobs["arrival"].copy()
    best = np.zeros(len(work.tasks), np.int64)
    return SchedulerState(work, new_outlook(shop, horizon), profiles, order, released, plans, best)


@compiled
def _list_stays(block: Block, work: WorkTable, profile: Profile, horizon: int) -> int:
    """Make a job of each aircraft's present work and of each of its visits, and count the jobs."""
    shop, count = open_shop(block), 0
    for aircraft in range(len(shop.aircraft)):
        time = 0
        while time < NEVER:
            visit = 0
            while visit < NEVER:
                list_visit(shop, by_reference(work), count, aircraft, time, visit)
                count += work.jobs[count].last > work.jobs[count].first
                visit = visit_after(shop, aircraft, time, visit)
            time = arrival_after(shop, aircraft, time)
    open_profile(shop, profile, horizon, _MOST_SPANS)
    return count


@compiled
def _place_fixed(work: WorkTable, profile: Profile) -> None:
    place_fixed(by_reference(work), profile)


def _choose_first_order(desk: SchedulerState, given: Timetable | None, now: int) -> None:
    """Take jobs in a bay first, and then go by a timetable's ends, or else by the jobs' size."""
    jobs, tasks = desk.work.jobs, desk.work.tasks
    keys: tuple[Integers, ...]
    if given is None:
        keys = np.add.reduceat(tasks["duration"] * tasks["crew"], jobs["first"]), jobs["arrival"]
    else:
        is_real = tasks["row"] != NO_ROW
        tasks["key"] = (given.starts[tasks["row"]] - now) * is_real
        keys = (np.maximum.reduceat(given.ends[tasks["row"]] * is_real, jobs["first"]),)
        begins = np.minimum.reduceat(np.where(is_real, tasks["key"], NEVER), jobs["first"])
        np.minimum(desk.released, begins, out=desk.released)
    desk.order[:] = np.lexsort((*keys, ~jobs["has_bay"]))


def _cost(desk: SchedulerState, timetable: Timetable, now: int) -> Cost:
    tasks, rows = desk.work.tasks, desk.work.tasks["row"]
    for key, times in (("start", timetable.starts), ("end", timetable.ends)):
        tasks[key] = np.where(times < 0, NEVER, times - now)[rows] * (rows != NO_ROW)
    return judge(desk.work, desk.outlook)
