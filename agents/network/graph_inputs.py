"""The inputs of the network for ``RepairShopGraph-v0``: a row for each legal order, and a summary.

The network passes no messages along the edges. They are used here, to join to each order:

- the features of its aircraft and of its trade;
- the derived inputs of `inputs`, which compare it with the other legal orders of its trade;
- what the `workload_forecast` says of it. That module defines a job and a backlog.

An order's *rivals* are the other jobs that reach its trade while it would run, and that it may
therefore delay.

Stored weights were trained on exactly these numbers, so their order and their formulas, with every
scale factor, are part of the format of a trained agent.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.environments.observations.feature_names import feature_record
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
from repair_gym.simulator.sorting import pack, sort, sort_key_of, unpack

from .inputs import CREW_TOLERANCE, DERIVED, softsign, unsquash, write_derived
from .workload_forecast import (
    AIRCRAFT_RECORD,
    END_OF_SEQUENCE,
    ORDER_RECORD,
    TARGET,
    WorkloadForecast,
    forecast_workload,
    has_predecessor,
    job_of,
    priority_of,
    ready_time,
)

_ROW_FEATURES = (
    *ORDER_FEATURES,
    *AIRCRAFT_NODE_FEATURES,  # Here its `priority` is set against the best order of the trade.
    *(f"trade_{name}" for name in TRADE_FEATURES),
    "fleet_priority",  # The aircraft's priority as observed, against the whole fleet's best.
    "best_crew",  # The crew of the trade's best order.
    "best_wait",  # The time until that crew is free.
)
_FROM_FORECAST = (
    "work_ahead",  # The work that is ahead of it in its trade.
    "log_queue",  # All the present work in its trade.
    "coming_work",  # The planned work in its trade.
    "later_work",  # The longest chain of its job's work in later trades.
    "starvation",  # High if one of those trades soon runs out of work.
    "total_float",  # How long its backlog could wait without delaying the job.
    "criticality",  # The chain of work from it on, as a share of the job's critical path.
    "log_backlog",  # The length of its backlog.
    "log_length",  # The length of its job.
    "log_cost",  # Its job's work, weighted by the queues that it meets.
    "log_bulk",  # The same for its job's bulk.
    "log_ready",  # When the job ends if it goes first in this trade.
    "next_wave_margin",  # How long before the next take-off that is.
    "first_wave_margin",  # How long before the first take-off that it makes.
    "loss_if_first",  # What the coming waves lose without its aircraft, if it goes first.
    "loss_if_next",  # What more they lose if it starts when the trade's next order ends.
    "loss_in_turn",  # What more they lose if it takes its turn, or if planned, comes when due.
    "log_due",  # For planned work, the time until it is due, in lengths of the job.
    "takes_bay",  # Its job needs a bay, and has none yet.
    "harm_to_rivals",  # How much it delays all its rivals, weighted by their priorities.
    "rival_priority",  # The priority of the first rival, against its own.
    "rival_nearness",  # High if that rival arrives soon.
    "rival_overlap",  # How long it then still runs.
    "rival_spare_crew",  # The crew that is left beside both.
)
_MOST_RIVALS = 16  # Only so many of the first jobs are considered.
_HORIZONS = (0.5, 1.5, 5.0)  # In gaps between take-offs.
_NEVER = 1e6  # A time later than any other.
_FORECAST_SUMMARY = (
    # The life that returns from the shop within about each horizon: all, and that of scarce types.
    *(f"{name}_{index}" for name in ("life", "needed") for index in range(len(_HORIZONS))),
    "ready_life",
    "flying_life",
    "leaving_life",  # The life that planned work will soon take out of service.
    "longest_queue",  # The most present work in any trade.
    "longest_coming",  # The most planned work in any trade.
    "bay_wait",  # The time until a bay is free.
    "bay_queue",  # The present work that waits for a bay.
    "bay_coming",  # The planned work that will need one.
)

ROW_FEATURE_COUNT = len(_ROW_FEATURES)
ROW_INPUTS = len(_ROW_FEATURES + DERIVED + _FROM_FORECAST)
SUMMARY_FEATURE_COUNT = len(
    GRAPH_FEATURES + COMING_WAVES * WAVE_FEATURES + AIRCRAFT_NODE_FEATURES + TRADE_FEATURES
)
SUMMARY_INPUTS = SUMMARY_FEATURE_COUNT + len(_FORECAST_SUMMARY)

_ROW_RECORD = feature_record((*_ROW_FEATURES, *DERIVED, *_FROM_FORECAST))
_FORECAST_SUMMARY_RECORD = feature_record(_FORECAST_SUMMARY)
_SHOP_RECORD = feature_record(GRAPH_FEATURES)
_WAVE_RECORD = feature_record(WAVE_FEATURES)
_LOAD_COLUMN = TRADE_FEATURES.index("load")
_FIRST_SHORTAGE_COLUMN = AIRCRAFT_NODE_FEATURES.index("shortage_1")


class _TradeQueue(NamedTuple):
    """What `write_derived` must know of a trade."""

    best_crew: float
    best_wait: np.float32
    time_to_check: float
    time_to_end: float


@inner
def write_graph_inputs(
    graphs: Graphs,
    sample: int,
    forecast: WorkloadForecast,
    legal: NDArray[np.int64],
    rows: Float32s,
    summary: Float32s,
) -> int:
    """Fill in the inputs for one observation of a batch, and return the number of legal orders.

    `legal` (orders,) gets those orders, trade by trade and by falling priority, and `rows`
    (orders, ROW_INPUTS) a row for each of them. `summary` has the shape (SUMMARY_INPUTS,).
    """
    forecast_workload(graphs, sample, forecast)
    _write_summary(graphs, sample, forecast, summary)
    count = _list_legal_orders(graphs, sample, legal)
    aircraft_of = graphs.order_to_aircraft[sample, TARGET]
    trade_of = graphs.order_to_trade[sample, TARGET]
    records = view(rows, _ROW_RECORD)
    for index in range(count):
        order = legal[index]
        column = _copy(graphs.order[sample, order], rows[index], 0)
        column = _copy(graphs.aircraft[sample, aircraft_of[order]], rows[index], column)
        _copy(graphs.trade[sample, trade_of[order]], rows[index], column)
        _write_forecast(graphs, sample, forecast, order, records[index])
        _write_rivals(graphs, sample, forecast, order, records[index])
    first = 0
    for end in range(1, count + 1):
        trade = trade_of[legal[first]]
        if end == count or trade_of[legal[end]] != trade:
            trade_load = forecast.trades[trade]
            best_order = trade_load.best_order if trade_load.has_best_order else legal[first]
            _compare_within_trade(graphs, sample, best_order, records[first:end])
            first = end
    return count


@inlined
def _list_legal_orders(graphs: Graphs, sample: int, legal: NDArray[np.int64]) -> int:
    """Sort the legal orders by trade and then by falling priority, and count them."""
    trade_of = graphs.order_to_trade[sample, TARGET]
    count = 0
    for order in range(len(trade_of)):
        if graphs.action_mask[sample, order]:
            # A priority lies in [0, 1], so the keys of two trades never overlap.
            sort_key = 2.0 * trade_of[order] - priority_of(graphs, sample, order)
            legal[count] = pack(sort_key_of(sort_key), order)
            count += 1
    sort(legal[:count])
    for index in range(count):
        legal[index] = unpack(legal[index])[1]
    return count


@inlined
def _compare_within_trade(graphs: Graphs, sample: int, best_order: int, rows: Any) -> None:
    """Set a trade's legal orders against each other, and against its best, which may not fit."""
    best_priority = priority_of(graphs, sample, best_order)
    best_crew = view(graphs.order[sample], ORDER_RECORD)[best_order].crew
    trade = graphs.order_to_trade[sample, TARGET, best_order]
    best_wait = _time_until_free(graphs, sample, trade, best_crew, rows[0].trade_free)
    for row in rows:
        row.fleet_priority = row.priority
        row.priority = min(row.priority / max(best_priority, float32(1e-6)), float32(1))
        row.best_crew = best_crew
        row.best_wait = best_wait
    time_to_check = view(graphs.shop[sample], _SHOP_RECORD)[0].time_to_check
    write_derived(rows, _TradeQueue(best_crew, best_wait, time_to_check, rows[0].trade_time_to_end))


@inlined
def _time_until_free(graphs: Graphs, sample: int, trade: int, crew: float, free: Any) -> np.float32:
    """Return the first end of a running order after which this much crew is free.

    The time is squashed like a feature, so 1 means never.
    """
    time = float32(0)
    while free + CREW_TOLERANCE < crew and time < 1:
        # Move on to the trade's next end, and free the crews of all the orders that end then.
        previous_end = time
        time = float32(1)
        freed = float32(0)
        for order, features in enumerate(view(graphs.order[sample], ORDER_RECORD)):
            if not features.running or graphs.order_to_trade[sample, TARGET, order] != trade:
                continue
            if features.time_to_end == time:
                freed = freed + features.crew
            elif previous_end < features.time_to_end < time:
                freed = features.crew
                time = features.time_to_end
        free += freed
    return time


@inlined
def _write_forecast(
    graphs: Graphs, sample: int, forecast: WorkloadForecast, order: int, row: Any
) -> None:
    """Fill in what the forecast says of an order's trade, backlog and job."""
    job_index = job_of(graphs, sample, order)
    trade = graphs.order_to_trade[sample, TARGET, order]
    job = forecast.jobs[job_index]
    backlog = forecast.backlogs[job_index, trade]
    ready_if_first = ready_time(forecast, job_index, True, trade)

    cost = 0.0
    bulk = 0.0
    least_at_hand = _NEVER  # In the later trades in which the job has work.
    for other, other_backlog in enumerate(forecast.backlogs[job_index]):
        other_load = forecast.trades[other]
        congestion = squash(0.5 * other_load.queue)
        cost += other_backlog.work * congestion
        bulk += other_backlog.bulk * congestion
        if other_backlog.length and has_predecessor(other_load, trade):
            least_at_hand = min(least_at_hand, other_load.at_hand)

    row.work_ahead = softsign(backlog.work_ahead)
    row.log_queue = _log_time(forecast.trades[trade].queue)
    row.coming_work = softsign(forecast.trades[trade].coming)
    row.later_work = softsign(backlog.tail)
    row.starvation = 2 - softsign(least_at_hand)
    row.total_float = softsign(max(ready_if_first - backlog.length - backlog.tail, 0))
    chain = forecast.order_tails[order] + backlog.tail
    row.criticality = 2 * min(chain / (job.length + 1e-6), 1)
    row.log_backlog = _log_time(backlog.length)
    row.log_length = _log_time(job.length)
    row.log_cost = _log_time(4 * cost)
    row.log_bulk = _log_time(4 * bulk)
    row.log_ready = _log_time(ready_if_first)
    row.takes_bay = 2 * job.needs_bay * (1 - row.has_bay)

    if row.planned:
        due = unsquash(1 - row.due_soon)
        row.log_due = math.log(due / (job.length + 0.01) + 0.1)
        ready_in_turn = due + job.length
    else:
        due = 0.0
        row.log_due = -0.0  # The sign that stored networks were trained on.
        ready_in_turn = job.ready
    next_end = unsquash(row.trade_time_to_end)
    ready_if_next = max(ready_if_first, next_end + backlog.length + backlog.tail)
    _write_waves(graphs, sample, order, row, ready_if_first, ready_if_next, ready_in_turn, due)


@inlined
def _write_waves(
    graphs: Graphs,
    sample: int,
    order: int,
    row: Any,
    ready_if_first: float,
    ready_if_next: float,
    ready_in_turn: float,
    due: float,
) -> None:
    """Fill in the margins, and what the coming waves lose for each of the job's three ends."""
    aircraft = graphs.order_to_aircraft[sample, TARGET, order]
    shortages = graphs.aircraft[sample, aircraft, _FIRST_SHORTAGE_COLUMN:]
    row.loss_if_first = row.loss_if_next = row.loss_in_turn = 0
    row.first_wave_margin = -2  # The least that `softsign` gives, for a job that makes no wave.
    # The last wave comes first, so that each margin is left by the earliest wave that sets it.
    for ahead in range(COMING_WAVES - 1, -1, -1):
        wave = view(graphs.wave[sample], _WAVE_RECORD)[ahead]
        take_off = unsquash(wave.time_to_start) + 1e-3
        row.next_wave_margin = softsign(4 * (take_off - ready_if_first))
        if take_off >= ready_if_first:
            row.first_wave_margin = softsign(take_off - ready_if_first)
        at_stake = 4 * wave.worth * shortages[ahead]
        row.loss_if_first += at_stake * _chance_to_miss(take_off, ready_if_first)
        row.loss_if_next += at_stake * _chance_to_miss(take_off, ready_if_next)
        lands_after_due = take_off + unsquash(wave.length) > due + 2e-3
        if lands_after_due:
            row.loss_in_turn += at_stake * _chance_to_miss(take_off, ready_in_turn)
    row.loss_if_next = 2 * (row.loss_if_next - row.loss_if_first)
    row.loss_in_turn = row.loss_in_turn - row.loss_if_first


@inlined
def _write_rivals(
    graphs: Graphs, sample: int, forecast: WorkloadForecast, order: int, row: Any
) -> None:
    """Fill in how an order would delay the present jobs that reach its trade while it runs."""
    planes = view(graphs.aircraft[sample], AIRCRAFT_RECORD)
    trade = graphs.order_to_trade[sample, TARGET, order]
    aircraft = graphs.order_to_aircraft[sample, TARGET, order]
    end = unsquash(row.time_to_end)
    row.harm_to_rivals = 0
    row.rival_priority = row.rival_nearness = row.rival_overlap = row.rival_spare_crew = 0
    for job in forecast.job_sequence[:_MOST_RIVALS]:
        if job == END_OF_SEQUENCE or job >= len(planes):  # The planned jobs come last.
            break
        backlog = forecast.backlogs[job, trade]
        if job != aircraft and backlog.length and 0 < backlog.arrival < end:
            weight = 2 * planes[job].priority / (planes[job].priority + row.priority + 1e-6)
            spare_crew = row.trade_on_duty - row.crew - backlog.crew
            overlap = end - backlog.arrival
            obstruction = 1.0 if spare_crew < -CREW_TOLERANCE else row.crew
            row.harm_to_rivals += weight * weight * squash(2 * overlap) * obstruction
            if row.rival_priority == 0:
                row.rival_priority = weight
                row.rival_nearness = 2 - softsign(backlog.arrival)
                row.rival_overlap = softsign(overlap)
                row.rival_spare_crew = softsign(4 * spare_crew + 0.1)
    row.harm_to_rivals = math.log1p(row.harm_to_rivals)


@inlined
def _log_time(time: float) -> float:
    return math.log(time + 0.05)


@inlined
def _chance_to_miss(take_off: float, ready: float) -> float:
    """Return a ramp from 0 to 1 around the take-off, which is wider for a later forecast."""
    return min(max(0.7 + (ready - take_off) / (0.02 + 0.3 * ready), 0.0), 1.0)


@inner
def _write_summary(
    graphs: Graphs, sample: int, forecast: WorkloadForecast, summary: Float32s
) -> None:
    """Fill in the shop, the waves, the mean aircraft, the mean trade by load, and the forecast."""
    summary.fill(0)
    column = _copy(graphs.shop[sample], summary, 0)
    for wave in range(COMING_WAVES):
        column = _copy(graphs.wave[sample, wave], summary, column)
    column = _write_mean(graphs.aircraft[sample], graphs.aircraft_mask[sample], summary, column)
    _write_mean(graphs.trade[sample], graphs.trade[sample, :, _LOAD_COLUMN], summary, column)
    _summarise_forecast(graphs, sample, forecast, summary[SUMMARY_FEATURE_COUNT:])


@inlined
def _summarise_forecast(
    graphs: Graphs, sample: int, forecast: WorkloadForecast, columns: Float32s
) -> None:
    """Fill in the columns of `_FORECAST_SUMMARY`, which must be 0 beforehand."""
    record = view(columns, _FORECAST_SUMMARY_RECORD)[0]
    planes = view(graphs.aircraft[sample], AIRCRAFT_RECORD)
    fleet_size = float32(0)
    bay_wait = float32(_NEVER)
    for aircraft, plane in enumerate(planes):
        job = forecast.jobs[aircraft]
        planned_job = forecast.jobs[len(planes) + aircraft]
        if graphs.aircraft_mask[sample, aircraft]:
            fleet_size += float32(1)
        life = float32(12) * plane.life
        if job.is_open:
            for index, horizon in enumerate(_HORIZONS):
                returning = life * float32(horizon) / (float32(horizon) + job.ready)
                columns[index] += returning
                columns[len(_HORIZONS) + index] += returning * (float32(1) - plane.type_supply)
        record.ready_life += life * plane.ready
        record.flying_life += life * plane.flying * plane.passes_post
        record.leaving_life += 4 * life * plane.visit_soon * squash(planned_job.length)
        record.bay_coming += 16 * planned_job.needs_bay * plane.visit_soon
        if plane.has_bay:
            bay_wait = min(bay_wait, job.ready)
        else:
            record.bay_queue += 8 * job.needs_bay * squash(job.length)
    for column in range(len(columns)):
        columns[column] /= fleet_size
    if view(graphs.shop[sample], _SHOP_RECORD)[0].free_bays == 0:
        record.bay_wait = softsign(bay_wait)
    for trade_load in forecast.trades:
        record.longest_queue = max(record.longest_queue, math.log1p(trade_load.queue))
        record.longest_coming = max(record.longest_coming, softsign(trade_load.coming))


@inlined
def _copy(features: Float32s, out: Float32s, start: int) -> int:
    """Copy features into `out` from a column on, and return the column after them."""
    for column in range(len(features)):
        out[start + column] = features[column]
    return start + len(features)


@inlined
def _write_mean(nodes: Float32s, weights: Any, out: Float32s, start: int) -> int:
    """Write the nodes' weighted mean over zeros in `out`, and return the column after it."""
    mean = out[start : start + nodes.shape[1]]
    total_weight = float32(1e-6)
    for node in range(len(nodes)):
        total_weight += float32(weights[node])
        for column in range(len(mean)):
            mean[column] += float32(weights[node]) * nodes[node, column]
    for column in range(len(mean)):
        mean[column] /= total_weight
    return start + len(mean)


@compiled
def write_graph_batch(
    batch: Graphs,
    scratch: WorkloadForecast,
    legal: NDArray[np.int64],
    counts: NDArray[np.int64],
    rows: Float32s,
    summaries: Float32s,
) -> None:
    """Fill in the inputs of many observations, with all their rows one after the other.

    `counts` (samples,) gets the number of rows of each observation.
    """
    graphs = by_reference(batch)
    forecast = by_reference(scratch)
    first_row = 0
    for sample in range(len(counts)):
        counts[sample] = write_graph_inputs(
            graphs, sample, forecast, legal[first_row:], rows[first_row:], summaries[sample]
        )
        first_row += counts[sample]
