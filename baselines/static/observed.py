"""The static problem that an observation poses."""

from dataclasses import replace

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Flags, Integers
from repair_gym.interface import duty, is_working, known_orders, observed_sizes, observed_work
from repair_gym.model.facts import FLYING, IN_SHOP, PLANNED, READY
from repair_gym.work.clocks import ALWAYS, Clock
from repair_gym.work.table import NO_ROW

from .problem import Problem

_MOST_SPANS = 200_000  # Of one trade's shifts. Later ones are left out, and nothing is proved.


def problem_from_observation(
    observation: Observation, horizon: int | None = None, *, visits: bool = True, until: int = 0
) -> Problem:
    """Return the problem over the next waves that have not started.

    An aircraft's job is its next stay in the shop. Until a planned stay begins, the aircraft is
    taken to fill one place in each wave. Without `visits`, planned repairs are left out. The clocks
    are true up to the last wave, or up to `until` if that is later.
    """
    sizes = observed_sizes(observation)
    now = int(observation["time"][0])
    fleet = slice(sizes.aircraft)
    first = int(observation["next_wave"][0])
    if not horizon:
        horizon = sizes.waves
    waves = slice(first, min(first + horizon, sizes.waves))
    wave_start = np.subtract(observation["wave_start"][waves], now, dtype=np.int64)
    needs = observation["needs"][waves, : sizes.types].astype(np.int64)
    types = observation["aircraft_type"][fleet].astype(np.int64)
    working = is_working(observation)

    arrived_by = np.zeros(sizes.aircraft, np.int64)
    has_visits = False
    if working:
        stay_from, has_visits = _next_stays(observation, sizes.aircraft, wave_start)
        if visits:
            for visitor in np.flatnonzero(stay_from < len(wave_start)):
                arrived_by[visitor] = wave_start[stay_from[visitor]]
                needs[: stay_from[visitor], types[visitor]] -= 1
    table = observed_work(observation, sizes, arrived_by)
    aircraft, tasks = table.jobs["aircraft"].copy(), table.tasks
    job = np.repeat(np.arange(len(aircraft)), table.jobs["last"] - table.jobs["first"])
    task = np.lexsort((tasks["turn"], tasks["trade"], job))
    if sizes.packages:
        task = task[tasks["row"][task] != NO_ROW]
    row, duration, crew, release = (tasks[k][task] for k in ("row", "duration", "crew", "release"))
    trade = tasks["trade"][task].view(np.int64)
    running = tasks["start_rank"][task] > 0

    status = observation["status"][fleet].copy()
    status[aircraft] = IN_SHOP
    flying = status == FLYING
    lands_for = wave_start.searchsorted(observation["lands_at"][fleet][flying] - now)
    landing = np.bincount(lands_for * sizes.types + types[flying], minlength=needs.size)
    count = np.bincount(types, minlength=sizes.types)
    total_rate = np.bincount(types, observation["failure_rate"][fleet], sizes.types)
    mean_rate = total_rate / np.maximum(count, 1)
    pass_pre, pass_post = np.exp(-observation["checks"][:2, None] * mean_rate)

    problem = Problem(
        table=table,
        task=task,
        capacity=observation["capacity"][: sizes.trades].astype(np.int64),
        clocks=(ALWAYS,) * sizes.trades,
        after=np.zeros((sizes.trades, sizes.trades), bool),
        aircraft=aircraft,
        job_type=types[aircraft],
        row=row,
        job=job[task],
        trade=trade,
        duration=np.maximum(duration, 1),
        crew=crew,
        running=running,
        release=release,
        wave_start=wave_start,
        wave_end=np.subtract(observation["wave_end"][waves], now, dtype=np.int64),
        needs=np.maximum(needs, 0),
        landing=landing[: needs.size].reshape(needs.shape),
        fleet=count,
        ready=np.bincount(types[status == READY], minlength=sizes.types),
        pass_pre=pass_pre,
        pass_post=pass_post,
        horizon=max(until, int(wave_start[-1]) if len(wave_start) else 0),
        is_exact=not has_visits,
    )
    if sizes.packages:
        problem = _with_packages(problem, observation, sizes.equipment)
    if working:
        return _with_working_rules(problem, observation)
    if observation["ignore_capacity"][0]:  # More may have started than the problem's crew can do.
        return replace(problem, running=_staffed(problem))
    return problem


def rules_in_use(observation: Observation) -> list[str]:
    """Return the names of the shop's rules that the paper's static problem lacks."""
    if not is_working(observation):
        return []
    rows, aircraft, arrival = known_orders(observation)
    backlogs = aircraft * len(observation["capacity"]) + observation["order_trade"][rows]
    lacks_parts = (arrival == 0) & (observation["order_not_before"][rows] > observation["time"][0])
    used = {
        "shifts": observation["shift_mask"].any(),
        "waits for parts": lacks_parts.any() or observation["parts_probability"].any(),
        "an order of trades": observation["after"].any(),
        "several work orders in one trade": len(np.unique(backlogs)) < len(backlogs),
        "planned visits": arrival.any(),
        "unchecked parked aircraft": not observation["parked"][0],
    }
    if "has_packages" in observation:
        used |= {
            "links": observation["link_mask"].any(),
            "parallel trades": observation["parallel"].any(),
            "equipment": observation["order_uses"].any(),
            "bays": observation["bays"].any() and observation["needs_bay"].any(),
            "due dates": (observation["order_due"][rows] >= 0).any(),
            "pins": (observation["order_pin"][rows] >= 0).any(),
        }
    return [rule for rule, is_used in used.items() if is_used]


def _next_stays(observation: Observation, fleet: int, waves: Integers) -> tuple[Integers, bool]:
    """Return the first wave that each aircraft's next stay touches, and whether a visit does."""
    _, aircraft, arrival = known_orders(observation)
    stay_from = np.full(fleet, len(waves))
    misses_from = np.searchsorted(waves, arrival)
    np.minimum.at(stay_from, aircraft, misses_from)
    return stay_from, bool((misses_from[arrival > 0] < len(waves)).any())


def _with_packages(problem: Problem, observation: Observation, kinds: int) -> Problem:
    """Add the equipment, bays and pins. A due date within the horizon makes the problem inexact."""
    pin = observation["order_pin"][problem.row]
    pinned = np.flatnonzero(problem.task_records["pin"] >= 0)
    due = observation["order_due"][observation["order_status"] == PLANNED]
    due = due[due >= 0] - observation["time"][0]  # No aircraft flies past it.
    return replace(
        problem,
        is_exact=problem.is_exact and not (due < problem.wave_end.max(initial=0)).any(),
        equipment=observation["equipment_count"][:kinds].astype(np.int64),
        bays=int(observation["bays"][0]),
        pins=pinned[np.lexsort((problem.row[pinned], pin[pinned]))],
    )


def _with_working_rules(problem: Problem, observation: Observation) -> Problem:
    """Add each trade's full crew and its clock, and the lesser rules."""
    now = int(observation["time"][0])
    horizon, is_exact = problem.horizon, problem.is_exact
    capacity, release = problem.capacity, problem.release  # These two are changed in place.
    clocks = list(problem.clocks)
    is_real = (observation["shift_mask"] > 0) & (horizon > 0)
    for trade in np.unique(observation["shift_trade"][is_real]).tolist():
        every = observation["shift_every"][is_real & (observation["shift_trade"] == trade)]
        changes = 2 * float((1 / every[every > 0]).sum())  # In one unit of time
        until = horizon if changes * horizon <= _MOST_SPANS else int(_MOST_SPANS / changes) + 1
        _, ends, crew = np.array(duty(observation, trade, now, now + until), np.int64).T
        here = problem.trade == trade
        wanted = max(problem.crew[here].max(initial=1), problem.crew[here & problem.running].sum())
        capacity[trade] = max(crew.max(), min(wanted, capacity[trade]))
        clocks[trade] = Clock.of(np.r_[0, ends - now], np.r_[crew, capacity[trade]])
        release[here] = clocks[trade].at(release[here])
        is_clock_exact = until == horizon and clocks[trade].is_on_or_off
        if here.any() and not is_clock_exact:
            is_exact = False
    running = _staffed(problem)
    rows = problem.row
    left = observation["order_duration"][rows] - observation["order_worked"][rows]
    return replace(
        problem,
        clocks=tuple(clocks),
        after=observation["after"][: problem.trades, : problem.trades] > 0,
        duration=np.maximum(left, 1, dtype=np.int64),
        running=running,
        checks_parked=bool(observation["parked"][0]),
        is_exact=is_exact and bool((running == problem.running).all()),
    )


def _staffed(problem: Problem) -> Flags:
    """Return the started repairs that fit side by side. The others have paused, and must queue."""
    running, free = problem.running.copy(), problem.capacity.tolist()
    for repair in np.flatnonzero(running).tolist():
        trade, crew = problem.trade[repair], problem.crew[repair]
        if crew <= free[trade]:
            free[trade] -= crew
        else:
            running[repair] = False
    return running
