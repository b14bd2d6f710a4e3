"""The network's inputs: the features of ``RepairShopDispatch-v0``, and some that follow from them.

A network could learn the derived ones only slowly, or not at all: logarithms, products, and what
else would fit beside a repair. They use nothing but the observation.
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
    record_of,
)
from repair_gym.interface import DispatchFeatures
from repair_gym.jit import compiled, float32, inlined, inner, view

DERIVED = (
    "log_priority",
    "log_life",
    "log_work",
    "log_duration",
    "idle",  # The crew that stays idle if it starts, and then the best repairs that still fit.
    "yield_",  # The crew of all those repairs, each weighted by its priority.
    "regret",  # How far that lies below the best yield of any pick.
    "excluded",  # The best priority among the legal repairs that no longer fit beside it.
    "mismatch",  # How much longer it lasts than the first of its companions.
    "blocks",  # How long it keeps the best repair in the queue waiting.
    "past_check",  # How far it runs past the next check, and past the trade's next end.
    "past_end",
    "last_call",  # Near 1 if a short delay would cost it its wave.
)
_POOLED = ("ready_life", "flying_life", "started_life", "queued_life", "quick_life", "needed_life")
_MOST_COMPANIONS = 12

# The first part of each input is what the networks of format 1 read.
ROW, SHOP = len(AIRCRAFT_FEATURES), len(SHOP_FEATURES)
ROW_INPUTS = ROW + len(DERIVED) + len(AIRCRAFT_WORKING_FEATURES)
SHOP_INPUTS = SHOP + len(SHOP_WORKING_FEATURES)
SUMMARY_INPUTS = ROW + SHOP_INPUTS + len(_POOLED)
LEGAL, WAVES_LEFT = AIRCRAFT_FEATURES.index("legal"), SHOP_FEATURES.index("waves_left")

_FEATURES, _SUMMARY = record_of(AIRCRAFT_FEATURES), record_of(SHOP_FEATURES)
_INPUTS = record_of(
    (*AIRCRAFT_FEATURES, *DERIVED, *(f"working_{name}" for name in AIRCRAFT_WORKING_FEATURES))
)
_WORKING, _POOL = ROW + len(DERIVED), record_of(_POOLED)


@inner
def write_inputs(
    seen: DispatchFeatures, legal: NDArray[np.int64], rows: Float32s, summary: Float32s
) -> int:
    """Fill in the legal aircraft, their rows and the summary, and return their number."""
    _write_summary(seen, summary)
    return _write_rows(seen, legal, rows)


@inlined
def _write_rows(seen: DispatchFeatures, legal: NDArray[np.int64], rows: Float32s) -> int:
    """The aircraft go by falling priority."""
    features, count = view(seen.aircraft, _FEATURES), 0
    for aircraft, own in enumerate(features):
        if own.legal:
            place, count = count, count + 1
            while place and features[legal[place - 1]].priority < own.priority:
                legal[place], place = legal[place - 1], place - 1
            legal[place] = aircraft
    for place in range(count):
        for column in range(ROW):
            rows[place, column] = seen.aircraft[legal[place], column]
        for column in range(ROW_INPUTS - _WORKING):
            rows[place, _WORKING + column] = seen.aircraft_working[legal[place], column]
    derive(view(rows, _INPUTS)[:count], view(seen.shop, _SUMMARY)[0])
    return count


@inlined
def derive(inputs: Any, summary: Any) -> None:
    """Fill in the derived inputs of one trade's legal repairs, which go by falling priority."""
    best = 0.0
    for place, row in enumerate(inputs):
        _derive(row, summary)
        _pack(inputs, place)
        best = max(best, row.yield_)
    for row in inputs:
        row.regret = 4 * (best - row.yield_)


@inlined
def odds(squashed: float) -> float:
    """Return the quantity that a feature stands for."""
    return squashed / (1.000001 - squashed)


@inlined
def signed(value: Any) -> float:
    """Bring any number into (−2, 2)."""
    return 2 * value / (0.5 + abs(value))


@inlined
def _derive(row: Any, summary: Any) -> None:
    duration = odds(row.duration)
    row.log_priority, row.log_life = (
        math.log(row.priority + 1e-3) + 1,
        math.log(8 * row.life + 1e-3),
    )
    row.log_work, row.log_duration = math.log(odds(row.work) + 0.01) + 1, math.log(duration + 0.01)
    is_in_the_way = row.priority < 1 and row.crew + summary.best_crew > 1.001
    row.blocks = signed(max(duration - odds(summary.best_wait), 0)) * is_in_the_way
    row.past_check = signed(duration - odds(summary.time_to_check))
    row.past_end = signed(duration - odds(summary.time_to_end))
    row.last_call = 2 * max(1 - 4 * row.slack, 0) * (row.first_worth > 0)


@inlined
def _pack(inputs: Any, place: int) -> None:
    row = inputs[place]
    left, total, excluded, partner = row.crew_left + 1e-4, row.priority * row.crew, 0.0, -1.0
    for rank, other in enumerate(inputs[:_MOST_COMPANIONS]):
        if rank == place:
            continue
        if other.crew > row.crew_left + 1e-4:
            excluded = max(excluded, other.priority)
        elif other.crew <= left:
            left, total = left - other.crew, total + other.priority * other.crew
            partner = other.duration if partner < 0 else partner
    row.idle, row.yield_, row.excluded = 4 * left, 2 * total, 2 * excluded
    row.mismatch = signed(odds(row.duration) - odds(partner)) if partner >= 0 else 0.0


@inlined
def _write_summary(seen: DispatchFeatures, out: Float32s) -> None:
    """Fill in the mean aircraft, the shop, and means of products."""
    out.fill(0)
    pool, fleet = view(out[ROW + SHOP_INPUTS :], _POOL)[0], float32(0)
    for aircraft, own in enumerate(view(seen.aircraft, _FEATURES)):
        for column in range(ROW):
            out[column] += seen.aircraft[aircraft, column]
        life, fleet = 12 * own.life, fleet + own.real
        in_shop, ease = life * (1 - own.ready - own.flying), (1 - own.work) * (own.work > 0)
        pool.ready_life += life * own.ready
        pool.flying_life += life * own.flying * own.passes_post
        pool.started_life += in_shop * (own.work == 0)
        pool.queued_life += in_shop * ease
        pool.quick_life += in_shop * ease * ease * ease
        pool.needed_life += life * (1 - own.type_supply) * (1 - own.work)
    for column in range(SUMMARY_INPUTS):
        out[column] /= fleet
    for column in range(SHOP):
        out[ROW + column] = seen.shop[column]
    for column in range(SHOP_INPUTS - SHOP):
        out[ROW + SHOP + column] = seen.shop_working[column]


@compiled
def write_batch(
    batch: DispatchFeatures,
    legal: NDArray[np.int64],
    counts: NDArray[np.int64],
    rows: Float32s,
    out: Float32s,
) -> None:
    """Fill in the inputs of many observations, with all their legal rows one after the other."""
    done = 0
    for n in range(len(counts)):
        seen = DispatchFeatures(
            batch.aircraft[n], batch.shop[n], batch.aircraft_working[n], batch.shop_working[n]
        )
        counts[n] = write_inputs(seen, legal[done:], rows[done:], out[n])
        done += counts[n]
