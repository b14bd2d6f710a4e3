"""Rescheduling for stability: work stays put, unless the rules or a real gain say otherwise.

`keep` repairs the earlier schedule so that it is feasible today. `improve` then takes over those
parts of a fresh plan that each gain more flights than a threshold.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...arrays import Integers
from ...model.limits import MAX_TIME
from ...simulator.history.holdings import equipment_of
from .flight_estimate import Flights
from .gaps import clear_way_for_pins, fill_gaps
from .previous_plan import Previous, Setting
from .priority_list import Mask, PriorityList, reach

_EFFORT = 300_000  # Rows, over the timetables of each stage.


class Move(NamedTuple):
    """A change that was worth making. It brings one aircraft forward, or with None, several.

    One that is made to keep a pin has no gain.
    """

    aircraft: str | None
    gain: float | None
    moved: Mask


def keep(fresh: PriorityList, previous: Previous) -> PriorityList:
    """Return the earlier plan as today's rules allow it.

    An order that is a little late keeps its turn. New orders, and those whose parts or visit now
    come after their old start, go into the gaps.
    """
    work, repairs = _carried_over(fresh, previous), fresh.scenario.repairs
    old = np.array([order.start if order else 0 for order in previous.orders])
    is_new = np.array([order is None for order in previous.orders], bool)
    ready = np.maximum([r.not_before or 0 for r in repairs], work.arrivals * ~work.have("due"))
    is_fixed = work.have("pin") | [repair.is_under_way for repair in repairs]
    is_free = (is_new | (ready > old.clip(min=0))) & ~is_fixed
    earliest = np.where(is_new, fresh.arrived, old.clip(min=0))
    turns = np.where(is_free, old.max() + 1 + fresh.table.starts, old)
    eager = replace(work, priority=turns, release=earliest)
    last = eager.end
    if not is_free.any() or 3 * last > reach(work.scenario):
        return clear_way_for_pins(eager)
    deferred = replace(eager, release=np.where(is_free, last, earliest))
    # What can only follow a free order is free too.
    return clear_way_for_pins(fill_gaps(deferred, deferred.table.starts >= last, earliest) or eager)


def _carried_over(fresh: PriorityList, previous: Previous) -> PriorityList:
    """Take over what the scenario cannot say: which started repair pauses first, and who flies."""
    arrivals, started = fresh.arrivals.copy(), fresh.observation["order_started"].copy()
    for index, repair in enumerate(fresh.scenario.repairs):
        old = previous.orders[index]
        if old and repair.is_under_way and old.began is not None:
            started[fresh.rows[index]] = np.clip(old.began, -MAX_TIME, -1)
        if old and repair.arrives and old.arrives == repair.arrives:
            arrivals[index] = old.arrived
    observation = fresh.observation | {"order_started": started}
    return replace(fresh, observation=observation, arrivals=arrivals)


def unchanged(fresh: PriorityList, previous: Previous) -> PriorityList | None:
    """Return the earlier plan, if today's scenario holds nothing that it did not foresee."""
    scenario, setting = fresh.scenario, previous.saved.setting
    orders = [order for order in previous.orders if order]
    if len(orders) < len(scenario.repairs) or any(order.end > 0 for order in previous.gone):
        return None
    if not setting or setting.seen_from(previous.elapsed) != Setting.of(scenario).seen_from(0):
        return None
    work = _carried_over(fresh, previous).at(np.array([max(old.start, 0) for old in orders]))
    if any(repair.pin == 0 for repair in scenario.repairs):
        # Pins that have passed all mean now. Only their starts still tell which of them goes first.
        pins = work.by_row(np.where(work.have("pin"), work.release, -1), -1)
        work = replace(work, observation=work.observation | {"order_pin": pins})
    present = {(repair.aircraft, repair.id) for repair in scenario.repairs}
    is_foreseen = all(
        (old.crew, old.uses) == (repair.crew, equipment_of(scenario, repair.trade, repair))
        and (max(old.start, 0), old.end) == (record.start, record.end)
        and max(old.pin or 0, 0) == (repair.pin or 0)
        and old.not_before <= max(record.not_before, record.arrived)
        and {id for id in old.after if (old.aircraft, id) in present} == set(repair.after)
        and repair.due in (None, old.due and max(old.due, 0))
        and (repair.due is None or repair.visit == old.visit)
        for old, repair, record in zip(orders, scenario.repairs, work.records, strict=True)
    )
    return work if is_foreseen else None


def improve(
    kept: PriorityList, fresh: PriorityList, threshold: float
) -> tuple[PriorityList, list[Move]]:
    """Make those changes towards a fresh plan that each gain more flights than the threshold."""
    flights, moves = Flights(kept.scenario), []
    tries = max(_EFFORT // len(kept.observation["order_mask"]), 5)
    owners = np.array([repair.aircraft for repair in kept.scenario.repairs])
    work, whole = kept, kept.at(fresh.table.starts)
    if whole.pin_delay < kept.pin_delay:
        work = _fewest_moves(kept, whole, flights, threshold, tries)[0]
        moves.append(Move(None, None, work.table.starts != kept.table.starts))
    value = flights.expected(work.absences)

    def is_worth_it(trial: PriorityList) -> bool:
        gain = flights.expected(trial.absences) - value
        return gain > threshold + 1e-9 and trial.pin_delay <= work.pin_delay

    for aircraft in _most_delayed(work, fresh, flights)[:tries]:
        trial = _blend(work, fresh.table.starts, owners == aircraft)
        if is_worth_it(trial):
            trial, gain = _fewest_moves(work, trial, flights, threshold, tries // 10)
            moves.append(Move(aircraft, gain, trial.table.starts != work.table.starts))
            work, value = trial, value + gain
    if is_worth_it(whole):
        trial, gain = _fewest_moves(work, whole, flights, threshold, tries)
        moves.append(Move(None, gain, trial.table.starts != work.table.starts))
        work = trial
    return work, moves


def _most_delayed(kept: PriorityList, fresh: PriorityList, flights: Flights) -> list[str]:
    """Return the aircraft that miss fewer waves in the fresh plan, by how many fewer."""
    waves = dict.fromkeys((absence.aircraft for absence in kept.absences), 0)
    for work, sign in ((kept, 1), (fresh, -1)):
        for absence in work.absences:
            waves[absence.aircraft] += sign * int(flights.missed(absence).sum())
    return sorted((name for name in waves if waves[name] > 0), key=lambda name: -waves[name])


def _blend(work: PriorityList, starts: Integers, is_taken: Mask) -> PriorityList:
    """Give some repairs other starts, and the right of way."""
    times = np.where(is_taken, starts, work.table.starts)
    return replace(work, priority=times - is_taken * (times.max() + 1), release=times)


def _fewest_moves(
    old: PriorityList, new: PriorityList, flights: Flights, threshold: float, tries: int
) -> tuple[PriorityList, float]:
    """Take back each part of a change that the gain does not need, and return what gain is left."""
    base, starts = flights.expected(old.absences), old.table.starts
    value = flights.expected(new.absences)
    for _, is_part in zip(range(tries), _parts(old, new), strict=False):
        trial = new.at(np.where(is_part, starts, new.table.starts))
        is_calmer = (trial.table.starts != starts).sum() < (new.table.starts != starts).sum()
        worth = flights.expected(trial.absences)
        is_enough = worth > base + threshold + 1e-9 or new.pin_delay < old.pin_delay
        is_cheap = worth >= value - threshold - 1e-9 and trial.pin_delay <= new.pin_delay
        if is_calmer and is_enough and is_cheap:
            new, value = trial, worth
    return new, value - base


def _parts(old: PriorityList, new: PriorityList) -> Iterator[Mask]:
    """Yield the moved repairs of each trade, of each aircraft, and then one by one."""
    moved, repairs = old.table.starts != new.table.starts, old.scenario.repairs
    for keys in ([r.trade for r in repairs], [r.aircraft for r in repairs], range(len(repairs))):
        column = np.array(keys)
        yield from (moved & (column == key) for key in np.unique(column[moved]))
