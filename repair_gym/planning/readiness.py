"""When each aircraft leaves the shop, and how much sooner or later that may turn out."""

from functools import cache, partial
from typing import TypedDict

import numpy as np

from ..interface import Timetable, follow
from ..model import Scenario
from ..model.limits import MAX_TIME
from ..seeds import derive_seed
from .simulations import Futures
from .worklist import Integers, Worklist

_DRAWS = 200


class Stay(TypedDict):
    """An aircraft's time in the shop. The docstring of `Plan` describes the keys."""

    aircraft: str
    repairs: int
    arrived: int
    ready: int
    earliest: int
    latest: int


def ready_times(scenario: Scenario, work: Worklist, futures: Futures, seed: int) -> list[Stay]:
    """Return each stay that the known repairs cause, the first to end first.

    The futures tell when an aircraft that is in the shop now leaves it. For a planned visit, and
    where a future stops too soon, the orders are followed with randomly drawn overruns.
    """
    table = work.timetable()
    stays = work.stays(table)
    places = {plane.name: place for place, plane in enumerate(scenario.aircraft)}
    stopped = scenario.waves[futures.coverage.shape[1] - 1].start
    drawn = cache(partial(_ends_with_overruns, work, table, stays, seed))
    rows = []
    for place, stay in enumerate(stays):
        name, arrived = work.repairs[stay[0]].aircraft, int(work.arrivals[stay[0]])
        times = drawn()[:, place] if arrived else futures.leaves[:, places[name]]
        if not times.all():
            later = np.resize(drawn()[:, place], len(times)).clip(min=stopped)
            times = np.where(times > 0, times, later)
        ordered, tail, ready = np.sort(times), len(times) // 10, int(table.ends[stay].max())
        rows.append(
            Stay(
                aircraft=name,
                repairs=len(stay),
                arrived=arrived,
                ready=ready,
                earliest=min(int(ordered[tail]), ready),
                latest=max(int(ordered[-1 - tail]), ready),
            )
        )
    return sorted(rows, key=lambda row: row["ready"])


def _ends_with_overruns(
    work: Worklist, table: Timetable, stays: list[list[int]], seed: int
) -> Integers:
    """Return when the stays end, of shape (draws, stays). The orders keep their turns."""
    shop = work.observation
    if not np.any(shop.get("duration_spread", 0)):
        return np.array([[table.ends[stay].max() for stay in stays]], np.int64)
    generator = np.random.default_rng(derive_seed("overruns", seed))
    estimates, spread = shop["order_duration"], shop["duration_spread"][shop["order_trade"]]
    ends = []
    for _ in range(_DRAWS):
        real = np.round(estimates * np.exp(spread * generator.standard_normal(len(spread))))
        durations = (real.clip(1, MAX_TIME) * (estimates > 0)).astype(estimates.dtype)
        own = follow(shop | {"order_duration": durations}, table.starts).ends
        ends.append([np.where(own < 0, MAX_TIME, own)[stay].max() for stay in stays])
    return np.array(ends)
