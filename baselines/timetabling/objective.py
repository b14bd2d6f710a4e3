"""What makes one timetable better than another: its pins, then its flights, then its haste."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop
from repair_gym.jit import by_reference, compiled, inlined, inner
from repair_gym.simulator.resource_profiles import FOREVER
from repair_gym.work.table import WorkTable

_MOST_WAVES = 500

# The pins' delays, the flights negated, and the aircraft's time in the shop. Less is better.
Cost = tuple[int, float, float]


class Outlook(NamedTuple):
    """The coming waves and the fleet. Times count from now."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    needs: NDArray[np.int64]  # (types, waves)
    in_the_air: NDArray[np.int64]  # (types, waves) Those that earlier waves still want.
    planes: NDArray[Any]  # The shop's table of aircraft.
    now: int
    sums: NDArray[np.float64]  # Room for the mean and the variance of the supply.
    presence: NDArray[np.float64]  # Room for one aircraft's chance to be out of the shop.


def new_outlook(shop: Shop, horizon: int) -> Outlook:
    """Return the outlook on the waves that take off within a time from now."""
    now, first = int(shop.head["time"]), int(shop.head["next_wave"])
    count = min(int((shop.waves["start"][first:] <= now + horizon).sum()), _MOST_WAVES)
    starts, ends = (
        shop.waves[key][first:][:count].astype(np.int64) - now for key in ("start", "end")
    )
    needs = shop.needs[first:][:count].T.astype(np.int64, order="C")
    overlaps = np.triu(ends[:, None] > starts, 1)
    room = np.zeros((2, *needs.shape)), np.zeros(count)
    return Outlook(starts, ends, needs, needs @ overlaps, np.array(shop.aircraft), now, *room)


@inner
def cost_of(work: WorkTable, outlook: Outlook) -> Cost:
    """Return the cost of the tasks' starts and ends. The jobs must come by aircraft."""
    late, in_shop, index, presence = 0, 0.0, 0, outlook.presence
    outlook.sums.fill(0)
    for aircraft, plane in enumerate(outlook.planes):
        for wave, start in enumerate(outlook.starts):
            presence[wave] = start >= plane.lands_at - outlook.now
        while index < len(work.jobs) and work.jobs[index].aircraft == aircraft:
            job, index = work.jobs[index], index + 1
            since, ready, is_flexible = job.arrival, 0, False
            for task in work.tasks[job.first : job.last]:
                late += task.start - task.pin if task.pin >= 0 else 0
                since = min(since, task.start if task.duration else FOREVER)
                ready, is_flexible = max(ready, task.end), is_flexible or task.is_flexible
            in_shop += ready - since + 1e-6 * since  # Sooner leaves room for failures.
            _take_away(outlook, since, ready, job.end_uncertainty, is_flexible)
        for wave, share in enumerate(presence):
            chance = share * plane.passes_pre * plane.passes_post
            outlook.sums[0, plane.type, wave] += chance
            outlook.sums[1, plane.type, wave] += chance * (1 - chance)
    flights = 0.0
    for kind, needs in enumerate(outlook.needs):
        for wave, before in enumerate(outlook.in_the_air[kind]):
            mean, variance = outlook.sums[0, kind, wave], outlook.sums[1, kind, wave]
            flights += _flown(mean, variance, before + needs[wave]) if needs[wave] else 0
            flights -= _flown(mean, variance, before) if before and needs[wave] else 0
    return late, -np.rint(flights * 1e6) / 1e6, in_shop


@compiled
def judge(work: WorkTable, outlook: Outlook) -> Cost:
    """Call `cost_of` from Python."""
    return cost_of(by_reference(work), by_reference(outlook))


@inlined
def _take_away(
    outlook: Outlook, since: int, ready: int, end_uncertainty: float, is_flexible: bool
) -> None:
    """An aircraft whose work has a due time does not fly past that work's beginning."""
    for wave, start in enumerate(outlook.starts):
        if start > ready + 1.5 * end_uncertainty:
            break
        if start >= since or (is_flexible and outlook.ends[wave] > since):
            share = (
                0.5 + (start - ready) / (3 * end_uncertainty)
                if end_uncertainty
                else 1.0 * (start >= ready)
            )
            outlook.presence[wave] *= max(share, 0)


@inlined
def _flown(mean: float, variance: float, wanted: int) -> float:
    """Return the mean of min(wanted, supply), for a supply that is normally distributed."""
    if variance < 1e-12:
        return min(mean, wanted)
    spread = math.sqrt(variance)
    excess = (mean - wanted) / spread
    density = math.exp(-0.5 * excess**2) / math.sqrt(2 * math.pi)
    return mean - spread * (density + 0.5 * excess * math.erfc(-excess / math.sqrt(2)))
