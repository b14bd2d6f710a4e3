"""Checking anyone's schedule, by having the simulator carry it out."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.errors import InputError, check_whole_number
from repair_gym.interface import Timetable, find_waits, follow, order_rows, scheduled_records
from repair_gym.model import Scenario
from repair_gym.model.entities import Repair
from repair_gym.model.limits import MAX_TIME
from repair_gym.suites import ScenarioSource, load_scenario

from .answers import initial_instance, prefixing_errors, scored_result
from .result import Result
from .static.instance import Instance
from .static.scoring import score


class _GivenRepair(NamedTuple):
    start: int
    end: int | None
    worked: int  # The sum of its pieces, or 0 if none are given
    arrived: object


_Key = tuple[str, str, str | None]  # Aircraft, trade and ID


def check_schedule(
    scenario: ScenarioSource,
    schedule: Iterable[Mapping[str, Any]],
    *,
    waves: int | None = None,
    objective: str = "flights",
    postpone: bool = True,
) -> Result:
    """Check that a schedule keeps the shop's rules, and score it as `solve` scores its own.

    Parameters
    ----------
    scenario
        Anything that `repair_gym.load_scenario` takes.
    schedule
        For each repair, its ``aircraft``, ``trade`` and ``start``, and its ``id`` if it has one, as
        in `Result.schedule`. An ``end`` is checked too. Repairs under way may be left out.
        A repair arrives as the scenario says, unless its ``arrived`` is the landing of a wave that
        its aircraft may be flying at that time, as in the orders of `repair_gym.planning.plan`.
    waves, objective
        As for `solve`.
    postpone
        Whether a finished job may be due for a later wave than the first that it is in time for,
        where that gives more flights. The solvers may do so. The paper's rules do not.

    Returns
    -------
    Result
        The schedule with its ends, and what it earns. It has no bound.

    Raises
    ------
    InputError
        If the schedule lacks a repair, names an unknown one, or breaks a rule.

    Examples
    --------
    >>> from repair_gym.baselines import check_schedule, solve
    >>> result = solve("toy", "dispatch")
    >>> check_schedule("toy", result.schedule).objective == result.objective
    True
    """
    if not isinstance(postpone, bool):
        raise InputError(f"postpone must be true or false, not {postpone!r}.")
    shop = load_scenario(scenario)
    instance = initial_instance(shop, waves, objective)
    with prefixing_errors(shop.name):
        entries = _match(shop, _read(schedule))
        timetable = _carry_out(shop, instance, entries)
    solution = score(instance, timetable, postpone=postpone)
    return scored_result(shop, "given", instance, timetable, solution)


def _read(schedule: object) -> dict[_Key, list[_GivenRepair]]:
    """Return the entries that share a key, by start."""
    if isinstance(schedule, str | Mapping) or not isinstance(schedule, Iterable):
        raise InputError(f"a schedule is a list of repairs, not {type(schedule).__name__}.")
    entries: dict[_Key, list[_GivenRepair]] = {}
    for number, entry in enumerate(schedule, 1):
        where = f"entry {number} of the schedule"
        if not isinstance(entry, Mapping) or not {"aircraft", "trade", "start"} <= entry.keys():
            raise InputError(f"{where} needs the keys aircraft, trade and start.")
        start = check_whole_number(f"the start of {where}", entry["start"], 0, MAX_TIME)
        if (end := entry.get("end")) is not None:
            end = check_whole_number(f"the end of {where}", end, 0)
        try:
            worked = sum(int(to - since) for since, to in entry.get("pieces") or ())
        except (TypeError, ValueError):
            raise InputError(f"the pieces of {where} must be pairs of times.") from None
        name = None if entry.get("id") is None else str(entry["id"])
        key = str(entry["aircraft"]), str(entry["trade"]), name
        entries.setdefault(key, []).append(_GivenRepair(start, end, worked, entry.get("arrived")))
    return {key: sorted(each, key=lambda entry: entry.start) for key, each in entries.items()}


def _match(shop: Scenario, entries: dict[_Key, list[_GivenRepair]]) -> dict[int, _GivenRepair]:
    """Return each row's entry. Repairs that share a key go by their length, and then in turn."""
    repairs = {row: repair for row, repair in enumerate(order_rows(shop)) if repair is not None}
    matched = {}
    missing = []
    for row, repair in sorted(repairs.items(), key=lambda item: _turn(item[1])):
        unmatched = entries.get((repair.aircraft, repair.trade, repair.id), [])
        fitting = [entry for entry in unmatched if _length(entry) == repair.duration]
        if not fitting:
            fitting = unmatched
        # A repair under way may be left out, so it must not take the entry of one that waits.
        has_start_at_0 = any(entry.start == 0 for entry in fitting)
        if repair.is_under_way and not has_start_at_0 and not _is_alone(shop, repair):
            continue
        if fitting:
            matched[row] = fitting[0]
            unmatched.remove(matched[row])
        elif not repair.is_under_way:
            missing.append(repair)
    for key, unmatched in entries.items():
        if unmatched:
            name = _name(*key)
            raise InputError(f"the schedule has {name}, which the scenario lacks or has once.")
    if missing:
        repair = missing[0]
        raise InputError(f"the schedule lacks {_name(repair.aircraft, repair.trade, repair.id)}.")
    return matched


def _carry_out(shop: Scenario, instance: Instance, entries: dict[int, _GivenRepair]) -> Timetable:
    """Return the timetable of some starts, and refuse the first that the simulator cannot keep."""
    repairs = order_rows(shop)
    starts = np.array([entries[row].start if row in entries else 0 for row in range(len(repairs))])
    crews = [0 if each is None else each.crew + sum((each.uses or {}).values()) for each in repairs]
    priority = np.lexsort(np.array([crews, starts])).argsort()
    arrives = _arrivals(shop, entries)
    observation = instance.observation
    if arrives:
        observation = observation | {"order_arrives": observation["order_arrives"].copy()}
        observation["order_arrives"][list(arrives)] = list(arrives.values())
    timetable = follow(observation, priority, starts)
    simulated = _never_as_latest(timetable.starts)
    for row in sorted(entries, key=lambda row: min(starts[row], simulated[row])):
        repair, start, end = repairs[row], entries[row].start, entries[row].end
        assert repair is not None
        name, began = _name(repair.aircraft, repair.trade, repair.id), timetable.starts[row]
        if began != start:
            when = "never start" if began < 0 else f"start at {began}"
            why = _obstacle(shop, timetable, arrives, row, start) if began > start else ""
            fault = f"cannot start at {start}{why}. By the shop's rules it would {when}."
        elif end not in (None, timetable.ends[row]):
            fault = f"ends at {timetable.ends[row]}, and not at {end}."
        else:
            continue
        hint = "" if _is_alone(shop, repair) else " Its own id would tell it from the others."
        raise InputError(f"{name} {fault}{hint}")
    return timetable


def _arrivals(shop: Scenario, entries: dict[int, _GivenRepair]) -> dict[int, int]:
    """Return the rows that a schedule has arrive at a landing, each with that time.

    Work that is planned for a time at which its aircraft is in the air arrives when that lands.
    Who flies is drawn at the take-off, so only the schedule can say whether it counts on that.
    """
    repairs, types = order_rows(shop), {plane.name: plane.type for plane in shop.aircraft}
    arrivals = {}
    for row, entry in entries.items():
        repair = repairs[row]
        if repair is None or repair.arrives is None or entry.arrived in (None, repair.arrives):
            continue
        for wave in shop.waves:
            is_out = wave.start < repair.arrives < wave.end and types[repair.aircraft] in wave.needs
            if is_out and entry.arrived == wave.end:
                arrivals[row] = wave.end
    return arrivals


def _obstacle(
    shop: Scenario, timetable: Timetable, arrivals: dict[int, int], row: int, time: int
) -> str:
    """Return a clause on what a row waits for at a time, if the simulator knows."""
    repairs = {row: each for row, each in enumerate(order_rows(shop)) if each is not None}
    rows = list(repairs)
    index = rows.index(row)
    starts = _never_as_latest(timetable.starts[rows]).tolist()
    ends = _never_as_latest(timetable.ends[rows]).tolist()
    pieces = [timetable.pieces[each] for each in rows]
    planned = [arrivals.get(at, each.due or each.arrives or 0) for at, each in repairs.items()]
    records = scheduled_records(list(repairs.values()), starts, ends, pieces, planned)
    if time < records[index].arrived:
        return ", before it has arrived"
    waits = find_waits(shop, records, time + 1)[index]
    if not waits:
        return ""
    _, _, reason, cause = waits[-1]
    if cause is None:
        return f", since it waits ({reason})"
    return f", since it waits ({reason} {cause!r})"


def _never_as_latest(times: Integers) -> Integers:
    """Turn a timetable's -1, which means never, into a time after all others."""
    return times % MAX_TIME


def _turn(repair: Repair) -> tuple[bool, int]:
    """Return a key that sorts repairs under way first, and the others by their release."""
    return not repair.is_under_way, repair.not_before or repair.arrives or 0


def _length(entry: _GivenRepair) -> int | None:
    """Return the working time that an entry states, if it states one."""
    if entry.worked != 0:
        return entry.worked
    if entry.end is None:
        return None
    return entry.end - entry.start


def _is_alone(shop: Scenario, repair: Repair) -> bool:
    """Return whether no other repair has the same aircraft, trade and ID."""
    key = repair.aircraft, repair.trade, repair.id
    return sum((each.aircraft, each.trade, each.id) == key for each in shop.repairs) == 1


def _name(aircraft: str, trade: str, name: str | None) -> str:
    return f"the repair {'' if name is None else f'{name!r} '}of {aircraft!r} in {trade!r}"
