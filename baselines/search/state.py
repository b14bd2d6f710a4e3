"""All that the search works on: the table of the waiting work, and what it notes beside it."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop
from repair_gym.jit import inlined, inner
from repair_gym.model.facts import Sizes
from repair_gym.simulator.resource_profiles import FOREVER, open_profile
from repair_gym.work.listing import arrival_after, list_job, list_visit, readiest_visit
from repair_gym.work.serial_sgs import place_fixed
from repair_gym.work.table import WorkTable, new_profiles, new_work_table

MOST_WAVES = 96  # The search looks no further ahead.
_MOST_SPANS = 48  # After so many changes of crew, a trade is taken to be always at its best.
_MOST_ORDERS = 4  # Of one backlog without packages. The last task stands for the later orders too.

_JOB = np.dtype(
    [
        ("ratio", np.float64),  # Value for work, which gives the first order.
        ("without", np.float64),  # Its value in the order that lacks the job that is moved.
        ("arrived", np.int64),  # Its arrival and place at the last decision, or 0 for no place.
        ("place", np.int64),
        ("waiting", np.int64),  # Its number of tasks then.
        ("checked", np.int64),  # The time of the next check then.
        ("ready", np.int64),  # When it ends in the last plan. This time is absolute too.
        ("leaves", np.int64),  # When the aircraft's next visit is planned to begin and end.
        ("returns", np.int64),
    ]
)


class Timing(NamedTuple):
    """The constants by which work is brought forward. ``benchmarks/tune.py`` found them."""

    eagerness: float = 1.08  # Work comes now if it costs at most this share of the best later time.
    stretch: float = 1.16  # Later, it is taken to last this much longer.
    bay: float = 0.08  # The cost of waiting for a better time, for each wave of its length.
    crew: float = 0.03  # The same for work that needs no bay.
    doubt: float = 0.32  # How far its end is spread, as a share of its length.
    thinning: float = 1.52  # For how many waves a failure takes an aircraft away.
    floor: float = 0.1  # These three are as in `Valuing`.
    margin: float = 0.48
    width: float = 0.8


class SearchState(NamedTuple):
    """Each aircraft has the job of its own index. With packages, their next visits follow."""

    work: WorkTable
    jobs: NDArray[Any]  # One for each aircraft.
    take_offs: NDArray[np.int64]  # From now: those that count, and then FOREVER.
    values: NDArray[np.float64]  # (aircraft, take-offs): by the first that it makes.
    orders: NDArray[np.int64]  # (3, aircraft): the order, and two to work in.
    profiles: NDArray[Any]  # (4, resources, steps): with what cannot move, and three to work in.
    starts: NDArray[np.int64]  # With packages, each order's start in the last plan.
    prices: NDArray[np.float64]  # Room for a number for each coming wave.
    timing: Timing


def new_search_state(sizes: Sizes) -> SearchState:
    """Return room for a shop of these sizes."""
    waves = min(sizes.waves, MOST_WAVES) + 2
    return SearchState(
        new_work_table(sizes, sizes.aircraft * (1 + sizes.packages), _MOST_SPANS),
        np.zeros(sizes.aircraft, _JOB),
        np.zeros(waves, np.int64),
        np.zeros((sizes.aircraft, waves)),
        np.zeros((3, sizes.aircraft), np.int64),
        new_profiles(sizes, 4, _MOST_SPANS, _MOST_ORDERS + 1),
        np.zeros(sizes.orders, np.int64),
        np.zeros(sizes.waves),
        Timing(),
    )


@inner
def list_jobs(shop: Shop, state: SearchState, horizon: int) -> None:
    """Fill in the table, and the first profile."""
    most = FOREVER if shop.head.has_packages else _MOST_ORDERS
    for aircraft in range(len(shop.aircraft)):
        list_job(shop, state.work, aircraft, aircraft, 0, 0, most)
    _list_visits(shop, state.work, state.work.packages)
    open_profile(shop, state.profiles[0], horizon, _MOST_SPANS)
    place_fixed(state.work, state.profiles[0])


@inlined
def _list_visits(shop: Shop, work: WorkTable, packages: object) -> None:
    if packages is not None:
        for aircraft in range(len(shop.aircraft)):
            time = arrival_after(shop, aircraft, 0)
            visit = readiest_visit(shop, aircraft, time)
            list_visit(shop, work, len(shop.aircraft) + aircraft, aircraft, time, visit)
