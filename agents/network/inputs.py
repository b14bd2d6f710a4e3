"""The inputs of the network for ``RepairShopDispatch-v0``: its features, and some derived ones.

The actor reads one row for each legal aircraft: its features, the derived inputs, and its working
features. The critic reads a summary: the mean aircraft, the shop's features, the shop's working
features, and some means over the fleet.

The derived inputs are what a small network could learn only slowly, or not at all: logarithms,
products, and a greedy packing of the other repairs into the crew that a repair leaves free. They
use nothing but the observation.

Stored weights were trained on exactly these numbers, so their order and their formulas, with every
scale factor, are part of the format of a trained agent. The factors bring each input to a size of
about 1.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.environments.observations.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    SHOP_FEATURES,
    SHOP_WORKING_FEATURES,
    feature_record,
)
from repair_gym.interface import DispatchFeatures
from repair_gym.jit import compiled, float32, inlined, inner, view

# A repair's companions are the other legal repairs that would start beside it, if they were taken
# by falling priority for as long as their crews fit.
DERIVED = (
    "log_priority",
    "log_life",
    "log_work",
    "log_duration",
    "idle_crew",  # The crew that stays idle once it and its companions have started.
    "packing_value",  # The crews of it and its companions, each weighted by its priority.
    "regret",  # How far that lies below the best packing value of any legal repair.
    "excluded_priority",  # The best priority among the legal repairs that no longer fit beside it.
    "duration_mismatch",  # How much longer it lasts than the first of its companions.
    "delay_to_best",  # How long it keeps the best repair in the queue waiting.
    "past_check",  # How far it runs past the next check.
    "past_end",  # How far it runs past the next end of a repair in its trade.
    "urgency",  # High if a short delay would make its aircraft miss its wave.
)
# Each is a mean over the fleet of the aircraft's life, weighted by how far the remark applies.
_FLEET_MEANS = (
    "ready_life",  # It is ready.
    "flying_life",  # It flies, and passes the check after its flight.
    "started_life",  # It is in the shop, and all its repairs have started.
    "queued_life",  # It is in the shop, and little of its work waits.
    "quick_life",  # The same, with far more weight on the least work.
    "needed_life",  # Its type is scarce, and little of its work waits.
)
_MOST_COMPANIONS = 12  # Only so many of the best repairs are tried as companions.
CREW_TOLERANCE = 1e-4  # Crews are rounded shares of a capacity, so an exact fit may seem not to.

# The features come first in each input. They are all that the networks of format 1 read.
ROW_FEATURE_COUNT = len(AIRCRAFT_FEATURES)
SHOP_FEATURE_COUNT = len(SHOP_FEATURES)
ROW_INPUTS = ROW_FEATURE_COUNT + len(DERIVED) + len(AIRCRAFT_WORKING_FEATURES)
SHOP_INPUTS = SHOP_FEATURE_COUNT + len(SHOP_WORKING_FEATURES)
SUMMARY_INPUTS = ROW_FEATURE_COUNT + SHOP_INPUTS + len(_FLEET_MEANS)

_FIRST_WORKING_COLUMN = ROW_FEATURE_COUNT + len(DERIVED)
_AIRCRAFT_RECORD = feature_record(AIRCRAFT_FEATURES)
_SHOP_RECORD = feature_record(SHOP_FEATURES)
_FLEET_MEANS_RECORD = feature_record(_FLEET_MEANS)
_ROW_RECORD = feature_record(
    (*AIRCRAFT_FEATURES, *DERIVED, *(f"working_{name}" for name in AIRCRAFT_WORKING_FEATURES))
)


@inlined
def unsquash(feature: float) -> float:
    """Return the quantity x that a feature x / (1 + x) stands for. A feature of 1 stays finite."""
    return feature / (1.000001 - feature)


@inlined
def softsign(value: Any) -> float:
    """Bring any number into (−2, 2), with a softsign function that is steep around 0."""
    return 2 * value / (0.5 + abs(value))


@inner
def write_inputs(
    features: DispatchFeatures, legal: NDArray[np.int64], rows: Float32s, summary: Float32s
) -> int:
    """Fill in the inputs for one observation, and return the number of legal aircraft.

    `legal` (aircraft,) gets those aircraft by falling priority, and `rows` (aircraft, ROW_INPUTS)
    a row for each of them. `summary` has the shape (SUMMARY_INPUTS,).
    """
    _write_summary(features, summary)
    count = _list_legal_aircraft(features, legal)
    for index in range(count):
        aircraft = legal[index]
        for column in range(ROW_FEATURE_COUNT):
            rows[index, column] = features.aircraft[aircraft, column]
        for column in range(ROW_INPUTS - _FIRST_WORKING_COLUMN):
            working_feature = features.aircraft_working[aircraft, column]
            rows[index, _FIRST_WORKING_COLUMN + column] = working_feature
    write_derived(view(rows, _ROW_RECORD)[:count], view(features.shop, _SHOP_RECORD)[0])
    return count


@inlined
def _list_legal_aircraft(features: DispatchFeatures, legal: NDArray[np.int64]) -> int:
    """Put the legal aircraft in order of falling priority, by insertion sort, and count them."""
    planes = view(features.aircraft, _AIRCRAFT_RECORD)
    count = 0
    for aircraft, plane in enumerate(planes):
        if plane.legal:
            position = count
            while position > 0 and planes[legal[position - 1]].priority < plane.priority:
                legal[position] = legal[position - 1]
                position -= 1
            legal[position] = aircraft
            count += 1
    return count


@inlined
def write_derived(rows: Any, queue: Any) -> None:
    """Fill in the derived inputs of one trade's legal repairs, which go by falling priority.

    `queue` has the trade's ``best_crew``, ``best_wait``, ``time_to_check`` and ``time_to_end``.
    """
    best_value = 0.0
    for index, row in enumerate(rows):
        _write_logarithms(row)
        _write_timing(row, queue)
        _write_packing(rows, index)
        best_value = max(best_value, row.packing_value)
    for row in rows:
        row.regret = 4 * (best_value - row.packing_value)


@inlined
def _write_logarithms(row: Any) -> None:
    row.log_priority = math.log(row.priority + 1e-3) + 1
    row.log_life = math.log(8 * row.life + 1e-3)
    row.log_work = math.log(unsquash(row.work) + 0.01) + 1
    row.log_duration = math.log(unsquash(row.duration) + 0.01)


@inlined
def _write_timing(row: Any, queue: Any) -> None:
    duration = unsquash(row.duration)
    # The best repair has the priority 1, and the whole trade is a crew of 1.
    if row.priority < 1 and row.crew + queue.best_crew > 1.001:
        row.delay_to_best = softsign(max(duration - unsquash(queue.best_wait), 0))
    else:
        row.delay_to_best = 0
    row.past_check = softsign(duration - unsquash(queue.time_to_check))
    row.past_end = softsign(duration - unsquash(queue.time_to_end))
    row.urgency = 2 * max(1 - 4 * row.slack, 0) if row.first_worth > 0 else 0.0


@inlined
def _write_packing(rows: Any, index: int) -> None:
    """Start one repair, fill the crew that is left greedily, and describe the result in its row."""
    row = rows[index]
    free_crew = row.crew_left + CREW_TOLERANCE
    value = row.priority * row.crew
    excluded_priority = 0.0
    has_companion = False
    row.duration_mismatch = 0
    for other_index, other in enumerate(rows[:_MOST_COMPANIONS]):
        if other_index == index:
            continue
        if other.crew > row.crew_left + CREW_TOLERANCE:
            excluded_priority = max(excluded_priority, other.priority)
        elif other.crew <= free_crew:
            free_crew = free_crew - other.crew
            value = value + other.priority * other.crew
            if not has_companion:
                row.duration_mismatch = softsign(unsquash(row.duration) - unsquash(other.duration))
                has_companion = True
    row.idle_crew = 4 * free_crew
    row.packing_value = 2 * value
    row.excluded_priority = 2 * excluded_priority


@inlined
def _write_summary(features: DispatchFeatures, summary: Float32s) -> None:
    """Fill in the mean aircraft, the shop's features, and the means over the fleet."""
    summary.fill(0)
    means = view(summary[ROW_FEATURE_COUNT + SHOP_INPUTS :], _FLEET_MEANS_RECORD)[0]
    fleet_size = float32(0)
    for aircraft, plane in enumerate(view(features.aircraft, _AIRCRAFT_RECORD)):
        for column in range(ROW_FEATURE_COUNT):
            summary[column] += features.aircraft[aircraft, column]
        fleet_size = fleet_size + plane.real
        life = 12 * plane.life
        life_in_shop = life * (1 - plane.ready - plane.flying)
        means.ready_life += life * plane.ready
        means.flying_life += life * plane.flying * plane.passes_post
        if plane.work > 0:
            ease = 1 - plane.work
            means.queued_life += life_in_shop * ease
            means.quick_life += life_in_shop * ease * ease * ease
        else:
            means.started_life += life_in_shop
        means.needed_life += life * (1 - plane.type_supply) * (1 - plane.work)
    for column in range(SUMMARY_INPUTS):
        summary[column] /= fleet_size
    for column in range(SHOP_FEATURE_COUNT):
        summary[ROW_FEATURE_COUNT + column] = features.shop[column]
    for column in range(SHOP_INPUTS - SHOP_FEATURE_COUNT):
        summary[ROW_FEATURE_COUNT + SHOP_FEATURE_COUNT + column] = features.shop_working[column]


@compiled
def write_batch(
    batch: DispatchFeatures,
    legal: NDArray[np.int64],
    counts: NDArray[np.int64],
    rows: Float32s,
    summaries: Float32s,
) -> None:
    """Fill in the inputs of many observations, with all their legal rows one after the other.

    `counts` (samples,) gets the number of rows of each observation.
    """
    first_row = 0
    for sample in range(len(counts)):
        features = DispatchFeatures(
            batch.aircraft[sample],
            batch.shop[sample],
            batch.aircraft_working[sample],
            batch.shop_working[sample],
        )
        count = write_inputs(features, legal[first_row:], rows[first_row:], summaries[sample])
        counts[sample] = count
        first_row += count
