"""The arrays that the search works on, some of which it keeps from one decision to the next."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import Shop
from repair_gym.jit import inlined, inner
from repair_gym.model.facts import Sizes
from repair_gym.simulator.resource_profiles import FOREVER, open_profile
from repair_gym.work.listing import arrival_after, first_visit_with_parts, list_job, list_visit
from repair_gym.work.serial_sgs import place_fixed
from repair_gym.work.table import WorkTable, new_profiles, new_work_table

_MAX_WAVES = 96  # The search looks no further ahead.
_MAX_SPANS = 48  # After so many changes of crew, a trade is taken to have its full crew for good.
_MAX_WAITING = 4  # The waiting tasks of a backlog, without work packages. See `list_job`.

# The indices of `SearchState.profiles`. Each holds the capacity that is left by:
FIXED = 0  # the started tasks and the pins;
SETTLED = 1  # those, and the jobs whose position is final;
PREFIX = 2  # those, and the jobs before the position that is being tried;
TRIAL = 3  # whatever is being tried.

# The indices of `SearchState.orders`.
BEST_ORDER = 0
SCRATCH_ORDER = 1
MOVE_ORDER = 2  # The sequence in which the local search picks the jobs to move.

UNRANKED = 0  # The rank of a job that was not in the last plan.

_JOB_NOTES = np.dtype(
    [
        ("priority", np.float64),  # Its value for its work, which gives the first order.
        ("value", np.float64),  # Its value in the order that was last evaluated.
        # The next five describe it at the last decision. Their times are absolute.
        ("arrived", np.int64),
        ("rank", np.int64),  # Its position in the plan, counted from 1, or UNRANKED.
        ("waiting", np.int64),  # The number of its waiting orders.
        ("next_check", np.int64),
        ("ready", np.int64),  # Its planned end.
        # When the aircraft's next visit is planned to begin and end, from now.
        ("visit_start", np.int64),
        ("visit_end", np.int64),
    ]
)


class ForwardWeights(NamedTuple):
    """The constants by which work is brought forward. ``benchmarks/tune.py`` found them."""

    advance_threshold: float = 1.08  # Work begins now if it costs at most this × the best later.
    stretch: float = 1.16  # Work that is put off is taken to last this many times as long.
    bay: float = 0.08  # The cost of waiting for a better time, for each wave of the work's length.
    crew: float = 0.03  # The same, for work that needs no bay.
    end_spread: float = 0.32  # How far the work's end is spread, as a share of its length.
    failure_absence: float = 1.52  # For how many waves a failure takes an aircraft away.
    floor: float = 0.1  # These three are as in `ValueWeights`.
    margin: float = 0.48
    width: float = 0.8


class SearchState(NamedTuple):
    """All that the search works on.

    In the work table, job `i` is the present work of aircraft `i`. With work packages, job
    `aircraft + i` is its next visit.
    """

    work: WorkTable
    job_notes: NDArray[Any]  # (aircraft,)
    take_offs: NDArray[np.int64]  # (waves + 2,) The times from now that count, and then FOREVER.
    values: NDArray[np.float64]  # (aircraft, waves + 2) By the first take-off that a job makes.
    orders: NDArray[np.int64]  # (3, aircraft) Orders of the jobs.
    profiles: NDArray[Any]  # (4, resources, steps) Free capacity over time.
    starts: NDArray[np.int64]  # (orders,) With work packages, the absolute starts of the last plan.
    wave_losses: NDArray[np.float64]  # (waves,) The flights that each loses without one aircraft.
    forward_weights: ForwardWeights


def new_search_state(sizes: Sizes) -> SearchState:
    """Return an empty state for a shop of these sizes."""
    take_offs = min(sizes.waves, _MAX_WAVES) + 2
    jobs = 2 * sizes.aircraft if sizes.packages else sizes.aircraft
    return SearchState(
        work=new_work_table(sizes, jobs, _MAX_SPANS),
        job_notes=np.zeros(sizes.aircraft, _JOB_NOTES),
        take_offs=np.zeros(take_offs, np.int64),
        values=np.zeros((sizes.aircraft, take_offs)),
        orders=np.zeros((3, sizes.aircraft), np.int64),
        profiles=new_profiles(sizes, 4, _MAX_SPANS, _MAX_WAITING + 1),  # One more may be running.
        starts=np.zeros(sizes.orders, np.int64),
        wave_losses=np.zeros(sizes.waves),
        forward_weights=ForwardWeights(),
    )


@inner
def list_jobs(shop: Shop, state: SearchState, horizon: int) -> None:
    """Fill in the work table, and the FIXED profile with the shifts up to a time from now."""
    max_waiting = FOREVER if shop.head.has_packages else _MAX_WAITING
    for aircraft in range(len(shop.aircraft)):
        list_job(shop, state.work, aircraft, aircraft, 0, 0, max_waiting)
    _list_next_visits(shop, state.work, state.work.packages)
    open_profile(shop, state.profiles[FIXED], horizon, _MAX_SPANS)
    place_fixed(state.work, state.profiles[FIXED])


@inlined
def _list_next_visits(shop: Shop, work: WorkTable, packages: object) -> None:
    if packages is not None:
        for aircraft in range(len(shop.aircraft)):
            time = arrival_after(shop, aircraft, 0)
            visit = first_visit_with_parts(shop, aircraft, time)
            list_visit(shop, work, len(shop.aircraft) + aircraft, aircraft, time, visit)
