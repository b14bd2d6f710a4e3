"""The scheduler's lexicographic objective.

One timetable is better than another if it delays the pins less, then if it fills more flights in
expectation, and then if the aircraft spend less time in the shop.

The flights come from a normal approximation. Each aircraft is available for a wave with some
chance, and the supply of a type is the sum of those independent events.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop
from repair_gym.jit import by_reference, compiled, inlined, inner
from repair_gym.work.table import NO_PIN, WorkTable

# The pins' delays, the flights negated, and the aircraft's time in the shop. Less is better.
Cost = tuple[int, float, float]

_MAX_WAVES = 500
_UNCERTAINTY_REACH = 1.5  # A job's real end is uniform within so many times its `end_uncertainty`.
_FLIGHT_RESOLUTION = 1e6  # Flights are rounded, so that rounding errors break no ties.
_START_WEIGHT = 1e-6  # Of two equally long stays the sooner wins, as it leaves time for failures.


class Outlook(NamedTuple):
    """The coming waves and the fleet. Times count from now, but for those in `planes`."""

    take_offs: NDArray[np.int64]  # (waves,)
    landings: NDArray[np.int64]  # (waves,)
    needs: NDArray[np.int64]  # (types, waves)
    in_the_air: NDArray[np.int64]  # (types, waves) The needs of earlier waves that have not landed.
    planes: NDArray[Any]  # (aircraft,) The shop's table of aircraft.
    now: int
    # The rest is scratch space.
    supply_mean: NDArray[np.float64]  # (types, waves)
    supply_variance: NDArray[np.float64]  # (types, waves)
    availability: NDArray[np.float64]  # (waves,) One aircraft's chance to be out of the shop.


def new_outlook(shop: Shop, horizon: int) -> Outlook:
    """Return the outlook on the waves that take off within a time from now."""
    now = int(shop.head["time"])
    first = int(shop.head["next_wave"])
    count = min(int((shop.waves["start"][first:] <= now + horizon).sum()), _MAX_WAVES)
    waves = slice(first, first + count)
    take_offs = shop.waves["start"][waves].astype(np.int64) - now
    landings = shop.waves["end"][waves].astype(np.int64) - now
    needs = shop.needs[waves].T.astype(np.int64, order="C")
    overlaps = np.triu(landings[:, None] > take_offs, 1)  # (earlier wave, later wave)
    return Outlook(
        take_offs=take_offs,
        landings=landings,
        needs=needs,
        in_the_air=needs @ overlaps,
        planes=np.array(shop.aircraft),
        now=now,
        supply_mean=np.zeros(needs.shape),
        supply_variance=np.zeros(needs.shape),
        availability=np.zeros(count),
    )


@compiled
def schedule_cost(work: WorkTable, outlook: Outlook) -> Cost:
    """Call `cost_of` from Python."""
    return cost_of(by_reference(work), by_reference(outlook))


@inner
def cost_of(work: WorkTable, outlook: Outlook) -> Cost:
    """Return the cost of the tasks' starts and ends. The jobs must be sorted by aircraft."""
    pin_delay = 0
    time_in_shop = 0.0
    outlook.supply_mean.fill(0)
    outlook.supply_variance.fill(0)
    index = 0
    for aircraft, plane in enumerate(outlook.planes):
        for wave, take_off in enumerate(outlook.take_offs):
            has_landed = take_off >= plane.lands_at - outlook.now
            outlook.availability[wave] = 1.0 if has_landed else 0.0
        while index < len(work.jobs) and work.jobs[index].aircraft == aircraft:
            job = work.jobs[index]
            index += 1
            start = job.arrival
            end = 0
            is_flexible = False
            for task in work.tasks[job.first : job.last]:
                if task.pin != NO_PIN:
                    pin_delay += task.start - task.pin
                if task.duration > 0:
                    start = min(start, task.start)
                end = max(end, task.end)
                is_flexible = is_flexible or task.is_flexible
            time_in_shop += end - start + _START_WEIGHT * start
            _count_absence(outlook, start, end, job.end_uncertainty, is_flexible)
        for wave, availability in enumerate(outlook.availability):
            chance = availability * plane.passes_pre * plane.passes_post
            outlook.supply_mean[plane.type, wave] += chance
            outlook.supply_variance[plane.type, wave] += chance * (1 - chance)
    flights = np.rint(_expected_flights(outlook) * _FLIGHT_RESOLUTION) / _FLIGHT_RESOLUTION
    return pin_delay, -flights, time_in_shop


@inlined
def _count_absence(
    outlook: Outlook, start: int, end: int, end_uncertainty: float, is_flexible: bool
) -> None:
    """Lower an aircraft's availability for the waves that a stay in the shop may cost it.

    If the work has a due time, the aircraft also misses a wave that would land after it begins.
    """
    for wave, take_off in enumerate(outlook.take_offs):
        if take_off > end + _UNCERTAINTY_REACH * end_uncertainty:
            break
        if take_off >= start or (is_flexible and outlook.landings[wave] > start):
            if end_uncertainty > 0:
                chance_ready = 0.5 + (take_off - end) / (2 * _UNCERTAINTY_REACH * end_uncertainty)
                outlook.availability[wave] *= max(chance_ready, 0)
            elif take_off < end:
                outlook.availability[wave] = 0.0


@inlined
def _expected_flights(outlook: Outlook) -> float:
    """Return the flights of all waves. Each gets what the waves still in the air leave over."""
    flights = 0.0
    for aircraft_type, needs in enumerate(outlook.needs):
        for wave, in_the_air in enumerate(outlook.in_the_air[aircraft_type]):
            if needs[wave] > 0:
                mean = outlook.supply_mean[aircraft_type, wave]
                variance = outlook.supply_variance[aircraft_type, wave]
                flights += _expected_minimum(mean, variance, in_the_air + needs[wave])
                if in_the_air > 0:
                    flights -= _expected_minimum(mean, variance, in_the_air)
    return flights


@inlined
def _expected_minimum(mean: float, variance: float, wanted: int) -> float:
    """Return the mean of min(wanted, supply) for a normal supply, by the normal loss function."""
    if variance < 1e-12:
        return min(mean, wanted)
    deviation = math.sqrt(variance)
    z = (mean - wanted) / deviation
    density = math.exp(-0.5 * z**2) / math.sqrt(2 * math.pi)
    return mean - deviation * (density + 0.5 * z * math.erfc(-z / math.sqrt(2)))
