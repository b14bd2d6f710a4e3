"""The graph network's inputs: a row for each legal order, and a summary.

A row joins the order's features to those of its aircraft and its trade, to the ones that `inputs`
derives, and to its place in the `sketch` of all the waiting work.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.environments.observations.feature_names import record_of
from repair_gym.environments.observations.graph_names import (
    AIRCRAFT_NODE_FEATURES,
    COMING_WAVES,
    GRAPH_FEATURES,
    ORDER_FEATURES,
    TRADE_FEATURES,
    WAVE_FEATURES,
    Graphs,
)
from repair_gym.environments.observations.scaling import squash
from repair_gym.jit import by_reference, compiled, float32, inlined, inner, view
from repair_gym.simulator.sorting import pack, rank_of, sort, unpack

from .inputs import DERIVED, derive, odds, signed
from .workload_forecast import (
    AIRCRAFT,
    ORDER,
    WorkloadForecast,
    forecast_workload,
    job_of,
    ready_time,
)

_FEATURES = (
    *ORDER_FEATURES,
    *AIRCRAFT_NODE_FEATURES,
    *(f"trade_{name}" for name in TRADE_FEATURES),
    *("fleet_priority", "best_crew", "best_wait"),
)
_SKETCHED = (
    "turn",  # The work that is ahead of it in its trade.
    "queue",  # All the work in its trade, and that which is planned.
    "coming",
    "after",  # Its job's work in later trades, and how soon the hungriest of those runs dry.
    "feeds",
    "room",  # How long its backlog could wait without delaying the job.
    "tail",  # The chain of orders from it on, as a share of the job's longest.
    "log_backlog",
    "log_length",
    "log_cost",  # Its job's work, weighted by the queues that it meets.
    "log_bulk",
    "log_ready",  # When the job ends if it goes first here.
    "fits",  # How long before the next take-off that is.
    "margin",  # How long before the first that it makes.
    "missed",  # What the coming waves lose without its aircraft, if it goes first here,
    "missed_later",  # if it goes when the trade's next order ends,
    "missed_in_turn",  # and if it takes its turn, or for planned work, comes when it is due.
    "log_due",  # The time until then, in the job's lengths.
    "takes_bay",
    "harm",  # How much it is in the way of the jobs that reach its trade while it runs.
    "rival",  # The priority of the best of those beside its own, when that comes,
    "rival_wait",
    "rival_overlap",  # how long it then still runs, and what crew is left beside both.
    "rival_room",
)
_MOST_RIVALS, _HORIZONS = 16, (0.5, 1.5, 5.0)
_POOLED = (
    *(f"{kind}_{horizon}" for kind in ("life", "needed") for horizon in range(len(_HORIZONS))),
    *("ready_life", "flying_life", "leaving_life", "longest_queue", "longest_coming"),
    *("bay_wait", "bay_queue", "bay_coming"),
)
_ROW, _POOL = record_of((*_FEATURES, *DERIVED, *_SKETCHED)), record_of(_POOLED)
_SHOP, _WAVE = record_of(GRAPH_FEATURES), record_of(WAVE_FEATURES)
_LOAD, _SHORTAGES = TRADE_FEATURES.index("load"), AIRCRAFT_NODE_FEATURES.index("shortage_1")
ROW, ROW_INPUTS = len(_FEATURES), len(_FEATURES + DERIVED + _SKETCHED)
SHOP = len(GRAPH_FEATURES + COMING_WAVES * WAVE_FEATURES + AIRCRAFT_NODE_FEATURES + TRADE_FEATURES)
SUMMARY_INPUTS = SHOP + len(_POOLED)


class _Queue(NamedTuple):
    """What `derive` must know of an order's trade."""

    best_crew: float
    best_wait: np.float32
    time_to_check: float
    time_to_end: float


@inner
def write_inputs(
    seen: Graphs,
    n: int,
    sketch: WorkloadForecast,
    legal: NDArray[np.int64],
    rows: Float32s,
    summary: Float32s,
) -> int:
    """Fill in the legal orders of observation `n`, their rows and the summary. Count the orders.

    They go trade by trade, and by falling priority.
    """
    forecast_workload(seen, n, sketch)
    _write_summary(seen, n, sketch, summary)
    owners, trades = seen.order_to_aircraft[n, 1], seen.order_to_trade[n, 1]
    planes, count = view(seen.aircraft[n], AIRCRAFT), 0
    for order in range(len(owners)):
        if seen.action_mask[n, order]:
            rank = rank_of(2.0 * trades[order] - planes[owners[order]].priority)
            legal[count], count = pack(rank, order), count + 1
    sort(legal[:count])
    inputs, first = view(rows, _ROW), 0
    for place in range(count):
        order = legal[place] = unpack(legal[place])[1]
        column = _copy(seen.order[n, order], rows[place], 0)
        column = _copy(seen.aircraft[n, owners[order]], rows[place], column)
        _copy(seen.trade[n, trades[order]], rows[place], column)
        _place_in_sketch(seen, n, sketch, order, inputs[place])
        _meet_rivals(seen, n, sketch, order, inputs[place])
    for end in range(1, count + 1):
        if end == count or trades[legal[end]] != trades[legal[first]]:
            best = sketch.pools[trades[legal[first]]].best - 1
            _compare(seen, n, legal[first] if best < 0 else best, inputs[first:end])
            first = end
    return count


@inlined
def _compare(seen: Graphs, n: int, best: int, queue: Any) -> None:
    """Add what follows from comparing a trade's legal orders, and the best that waits for crew."""
    highest = view(seen.aircraft[n], AIRCRAFT)[seen.order_to_aircraft[n, 1, best]].priority
    crew, check = view(seen.order[n], ORDER)[best].crew, view(seen.shop[n], _SHOP)[0].time_to_check
    wait = _time_of_room(seen, n, seen.order_to_trade[n, 1, best], crew, queue[0].trade_free)
    for row in queue:
        row.fleet_priority, row.best_crew, row.best_wait = row.priority, crew, wait
        row.priority = min(row.priority / max(highest, float32(1e-6)), float32(1))
    derive(queue, _Queue(crew, wait, check, queue[0].trade_time_to_end))


@inlined
def _time_of_room(seen: Graphs, n: int, trade: int, crew: float, free: Any) -> np.float32:
    """Return the first end of a running order after which this much crew is free."""
    time = float32(0)
    while free + 1e-4 < crew and time < 1:
        after, time, freed = time, float32(1), float32(0)
        for order, own in enumerate(view(seen.order[n], ORDER)):
            is_rival = own.running and seen.order_to_trade[n, 1, order] == trade
            if is_rival and after < own.time_to_end <= time:
                freed = own.crew + (freed if own.time_to_end == time else float32(0))
                time = own.time_to_end
        free += freed
    return time


@inlined
def _place_in_sketch(seen: Graphs, n: int, sketch: WorkloadForecast, order: int, row: Any) -> None:
    number, trade = job_of(seen, n, order), seen.order_to_trade[n, 1, order]
    job, backlog, pool = sketch.jobs[number], sketch.backlogs[number, trade], sketch.pools[trade]
    ready, cost, dry = ready_time(sketch, number, trade), 0.0, 1e6
    bulk = 0.0
    for other, own in enumerate(sketch.backlogs[number]):
        pressure = squash(0.5 * sketch.pools[other].queue)
        cost, bulk = cost + own.area * pressure, bulk + own.bulk * pressure
        if own.length and sketch.pools[other].follows >> trade & 1:
            dry = min(dry, sketch.pools[other].at_hand)
    row.turn, row.queue, row.coming = signed(backlog.turn), _log(pool.queue), signed(pool.coming)
    row.after, row.feeds = signed(backlog.after), 2 - signed(dry)
    row.room = signed(max(ready - backlog.length - backlog.after, 0))
    row.tail = 2 * min((sketch.tails[order] + backlog.after) / (job.length + 1e-6), 1)
    row.log_backlog, row.log_length = _log(backlog.length), _log(job.length)
    row.log_cost, row.log_bulk, row.log_ready = _log(4 * cost), _log(4 * bulk), _log(ready)
    due = odds(1 - row.due_soon) * row.planned
    row.log_due = math.log(due / (job.length + 0.01) + 0.1) * row.planned
    row.takes_bay = 2 * job.needs_bay * (1 - row.has_bay)
    later = max(ready, odds(row.trade_time_to_end) + backlog.length + backlog.after)
    in_turn = due + job.length if row.planned else job.ready
    row.missed = row.missed_later = row.missed_in_turn = 0
    row.fits = row.margin = -2
    shortages = seen.aircraft[n, seen.order_to_aircraft[n, 1, order], _SHORTAGES:]
    for ahead in range(COMING_WAVES - 1, -1, -1):
        wave = view(seen.wave[n], _WAVE)[ahead]
        start, pay = odds(wave.time_to_start) + 1e-3, 4 * wave.worth * shortages[ahead]
        row.fits = signed(4 * (start - ready))
        row.margin = signed(start - ready) if start >= ready else row.margin
        row.missed += pay * _chance_to_miss(start, ready)
        row.missed_later += pay * _chance_to_miss(start, later)
        is_hit = start + odds(wave.length) > due + 2e-3
        row.missed_in_turn += pay * _chance_to_miss(start, in_turn) * is_hit
    row.missed_later, row.missed_in_turn = (
        2 * (row.missed_later - row.missed),
        row.missed_in_turn - row.missed,
    )


@inlined
def _meet_rivals(seen: Graphs, n: int, sketch: WorkloadForecast, order: int, row: Any) -> None:
    planes, trade = view(seen.aircraft[n], AIRCRAFT), seen.order_to_trade[n, 1, order]
    own, end = seen.order_to_aircraft[n, 1, order], odds(row.time_to_end)
    row.harm = row.rival = row.rival_wait = row.rival_overlap = row.rival_room = 0
    for job in sketch.turns[:_MOST_RIVALS]:
        if not 0 <= job < len(planes):
            break
        backlog = sketch.backlogs[job, trade]
        if job != own and backlog.length and 0 < backlog.arrives < end:
            weight = 2 * planes[job].priority / (planes[job].priority + row.priority + 1e-6)
            room, overlap = row.trade_on_duty - row.crew - backlog.crew, end - backlog.arrives
            row.harm += weight * weight * squash(2 * overlap) * (1.0 if room < -1e-4 else row.crew)
            if not row.rival:
                row.rival, row.rival_wait = weight, 2 - signed(backlog.arrives)
                row.rival_overlap, row.rival_room = signed(overlap), signed(4 * room + 0.1)
    row.harm = math.log1p(row.harm)


@inlined
def _log(time: float) -> float:
    return math.log(time + 0.05)


@inlined
def _chance_to_miss(take_off: float, ready: float) -> float:
    return min(max(0.7 + (ready - take_off) / (0.02 + 0.3 * ready), 0.0), 1.0)


@inner
def _write_summary(seen: Graphs, n: int, sketch: WorkloadForecast, out: Float32s) -> None:
    """Fill in the shop, the waves, the mean aircraft, the mean trade by load, and the sketch."""
    out.fill(0)
    column = _copy(seen.shop[n], out, 0)
    for wave in range(COMING_WAVES):
        column = _copy(seen.wave[n, wave], out, column)
    column = _add_mean(seen.aircraft[n], seen.aircraft_mask[n], out, column)
    _add_mean(seen.trade[n], seen.trade[n, :, _LOAD], out, column)
    pooled, planes = view(out[SHOP:], _POOL)[0], view(seen.aircraft[n], AIRCRAFT)
    fleet, bay_wait = float32(0), float32(1e6)
    for aircraft, plane in enumerate(planes):
        job, planned = sketch.jobs[aircraft], sketch.jobs[len(planes) + aircraft]
        life, fleet = float32(12) * plane.life, fleet + seen.aircraft_mask[n, aircraft]
        for place, horizon in enumerate(_HORIZONS):
            lasting = life * job.is_open * float32(horizon) / (float32(horizon) + job.ready)
            out[SHOP + place] += lasting
            out[SHOP + len(_HORIZONS) + place] += lasting * (float32(1) - plane.type_supply)
        pooled.ready_life += life * plane.ready
        pooled.flying_life += life * plane.flying * plane.passes_post
        pooled.leaving_life += 4 * life * plane.visit_soon * squash(planned.length)
        pooled.bay_queue += 8 * job.needs_bay * (1 - plane.has_bay) * squash(job.length)
        pooled.bay_coming += 16 * planned.needs_bay * plane.visit_soon
        bay_wait = min(bay_wait, job.ready) if plane.has_bay else bay_wait
    for column in range(SHOP, SUMMARY_INPUTS):
        out[column] /= fleet
    pooled.bay_wait = signed(bay_wait) * (view(seen.shop[n], _SHOP)[0].free_bays == 0)
    for pool in sketch.pools:
        pooled.longest_queue = max(pooled.longest_queue, math.log1p(pool.queue))
        pooled.longest_coming = max(pooled.longest_coming, signed(pool.coming))


@inlined
def _copy(features: Float32s, out: Float32s, start: int) -> int:
    for column in range(len(features)):
        out[start + column] = features[column]
    return start + len(features)


@inlined
def _add_mean(nodes: Float32s, weights: Any, out: Float32s, start: int) -> int:
    total, mean = float32(1e-6), out[start : start + nodes.shape[1]]
    for node in range(len(nodes)):
        total += float32(weights[node])
        for column in range(len(mean)):
            mean[column] += float32(weights[node]) * nodes[node, column]
    for column in range(len(mean)):
        mean[column] /= total
    return start + len(mean)


@compiled
def write_graph_batch(
    batch: Graphs,
    sketch: WorkloadForecast,
    legal: NDArray[np.int64],
    counts: NDArray[np.int64],
    rows: Float32s,
    out: Float32s,
) -> None:
    """Fill in the inputs of many observations, with all their rows one after the other."""
    seen, room, done = by_reference(batch), by_reference(sketch), 0
    for n in range(len(counts)):
        counts[n] = write_inputs(seen, n, room, legal[done:], rows[done:], out[n])
        done += counts[n]
