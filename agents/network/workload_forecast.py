"""A rough forecast of all the waiting work, from the observation of ``RepairShopGraph-v0`` alone.

It is a fluid approximation of list scheduling. The aircraft take their turns by falling priority,
and each trade works off what is ahead of an aircraft at the pace of its mean crew. The precedences
between trades and between orders are kept. No other sequence is tried.

A *job* is work on one aircraft. Each aircraft has two: its present orders, and the planned ones
that could be brought forward now. With n aircraft, those are the jobs i and n + i. A *backlog* is
one job's work in one trade. Times count from now, in mean gaps between take-offs.

The forecast is part of the graph network's inputs, so stored weights depend on its exact numbers.

Terms
-----
The features come with the observation. `repair_gym.environments.observations.graph_names` lists
them, and `graph_features` beside it computes them. These matter most here:

priority
    An aircraft's expected remaining flights for each unit of its work, weighted by how scarce its
    type is. It is scaled so that the best aircraft has 1, and it is never negative.
crew, mean_crew
    The people that an order needs, and those on duty on average, as shares of the trade's capacity.
due_soon
    For a planned order, this rises to 1 as its due time nears. It is 0 without a due time, and
    only an order that has one can be brought forward.
lacks_room
    1 if the order waits for a bay or for equipment, or gives way to an order with a fixed start.

A time x is *squashed* to the feature x / (1 + x), which lies between 0 and 1. `unsquash` undoes it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.environments.observations.feature_names import feature_record
from repair_gym.environments.observations.graph_names import (
    AIRCRAFT_NODE_FEATURES,
    ORDER_FEATURES,
    TRADE_FEATURES,
    Graphs,
)
from repair_gym.environments.observations.scaling import wipe
from repair_gym.jit import float32, inlined, inner, view
from repair_gym.simulator.sorting import pack, sort, sort_key_of, unpack

from .inputs import unsquash

ORDER_RECORD = feature_record(ORDER_FEATURES)
AIRCRAFT_RECORD = feature_record(AIRCRAFT_NODE_FEATURES)
_TRADE_RECORD = feature_record(TRADE_FEATURES)
SOURCE, TARGET = 0, 1  # The two rows of an array of edges.
END_OF_SEQUENCE = -1

_JOB = feature_record(
    (
        "ready",  # When it ends, if it takes its turn in every trade.
        "length",  # Its critical path: the longest chain of its waiting work.
        "needs_bay",
        "is_open",  # 1 if it has any order.
    )
)
_BACKLOG = feature_record(
    (
        "length",  # The least time that its waiting orders take.
        "work",  # The time that they would take the whole trade.
        "bulk",  # The same with each crew squared, since little fits beside a large crew.
        "crew",  # Of the first of them.
        "release",  # The earliest time at which they may start.
        "busy_until",  # When its running orders end.
        "work_ahead",  # The work that is ahead of it in its trade.
        "arrival",  # When it waits for nothing but its turn.
        "tail",  # The longest chain of its job's work in later trades.
        "end",
    )
)
_TRADE_LOAD = np.dtype(
    [
        ("predecessors", np.int64),  # A bit for each trade that must come before it.
        ("predecessor_count", np.int64),
        ("best_order", np.int64),  # The one of highest priority that waits for crew alone.
        ("queue", np.float32),  # All its present work.
        ("at_hand", np.float32),  # The part of that which runs, or waits for crew alone.
        ("coming", np.float32),  # Its planned work, weighted by how soon it comes.
        ("has_best_order", np.bool_),
    ],
    align=True,
)


class WorkloadForecast(NamedTuple):
    """The tables of the forecast for one observation. They are reused for the next."""

    jobs: NDArray[Any]  # (jobs,)
    backlogs: NDArray[Any]  # (jobs, trades)
    trades: NDArray[Any]  # (trades,)
    trade_sequence: NDArray[np.int64]  # (trades,): a topological order of the trades.
    order_tails: Float32s  # (orders,): the longest chain of linked orders from each one's start.
    job_sequence: NDArray[np.int64]  # (jobs + 1,): the open jobs in turn, then END_OF_SEQUENCE.


def new_workload_forecast(graphs: Graphs) -> WorkloadForecast:
    """Return empty tables for observations of these sizes."""
    jobs = 2 * graphs.aircraft.shape[1]
    trades = graphs.trade.shape[1]
    return WorkloadForecast(
        jobs=np.zeros(jobs, _JOB),
        backlogs=np.zeros((jobs, trades), _BACKLOG),
        trades=np.zeros(trades, _TRADE_LOAD),
        trade_sequence=np.zeros(trades, np.int64),
        order_tails=np.zeros(graphs.order.shape[1], np.float32),
        job_sequence=np.zeros(jobs + 1, np.int64),
    )


@inner
def forecast_workload(graphs: Graphs, sample: int, forecast: WorkloadForecast) -> None:
    """Fill in the forecast for one observation of a batch."""
    wipe(forecast.jobs)
    wipe(forecast.backlogs)
    wipe(forecast.trades)
    _sequence_trades(graphs, sample, forecast)
    _find_order_tails(graphs, sample, forecast.order_tails)
    for order in range(len(forecast.order_tails)):
        if graphs.order_mask[sample, order]:
            _add_order(graphs, sample, order, forecast)
    for position in range(_sequence_jobs(graphs, sample, forecast)):
        job = forecast.job_sequence[position]
        is_present_work = job < graphs.aircraft.shape[1]
        for trade, backlog in enumerate(forecast.backlogs[job]):
            backlog.work_ahead = forecast.trades[trade].queue
            if is_present_work:
                forecast.trades[trade].queue += backlog.work
        forecast.jobs[job].ready = ready_time(forecast, job, False, 0)
        forecast.jobs[job].length = _critical_path(forecast, job)


@inlined
def job_of(graphs: Graphs, sample: int, order: int) -> int:
    """Return the job that an order belongs to."""
    is_planned = view(graphs.order[sample], ORDER_RECORD)[order].planned > 0
    first_job = graphs.aircraft.shape[1] if is_planned else 0
    return first_job + graphs.order_to_aircraft[sample, TARGET, order]


@inlined
def has_predecessor(trade_load: Any, trade: int) -> bool:
    """Return whether `trade` must come before the trade of this row."""
    return (trade_load.predecessors >> trade) & 1 == 1


@inner
def ready_time(forecast: WorkloadForecast, job: int, jumps_queue: bool, in_trade: int) -> Any:
    """Return when a job ends, by a forward pass over the trades.

    With `jumps_queue`, the job goes first in `in_trade` and takes its turn in the others. Without,
    it takes its turn everywhere, and the arrival of each of its backlogs is noted.
    """
    backlogs = forecast.backlogs[job]
    ready = float32(0)
    for trade in forecast.trade_sequence:
        backlog = backlogs[trade]
        trade_load = forecast.trades[trade]
        backlog.end = backlog.busy_until
        if backlog.length:
            start = backlog.release
            if trade_load.predecessor_count > 0:
                for other in range(len(backlogs)):
                    if has_predecessor(trade_load, other):
                        start = max(start, backlogs[other].end)
            if not jumps_queue:
                backlog.arrival = start
            if not (jumps_queue and trade == in_trade):
                start = max(start, backlog.work_ahead)
            backlog.end = max(backlog.busy_until, start + backlog.length)
        ready = max(ready, backlog.end)
    return ready


@inlined
def _critical_path(forecast: WorkloadForecast, job: int) -> np.float32:
    """Return the longest chain of a job's waiting work, by a backward pass that notes each tail."""
    backlogs = forecast.backlogs[job]
    longest = float32(0)
    for position in range(len(backlogs) - 1, -1, -1):
        trade = forecast.trade_sequence[position]
        trade_load = forecast.trades[trade]
        chain = backlogs[trade].length + backlogs[trade].tail
        if trade_load.predecessor_count > 0:
            for other in range(len(backlogs)):
                if has_predecessor(trade_load, other):
                    backlogs[other].tail = max(backlogs[other].tail, chain)
        longest = max(longest, chain)
    return longest


@inlined
def _sequence_trades(graphs: Graphs, sample: int, forecast: WorkloadForecast) -> None:
    """Note each trade's predecessors, and sort the trades by their number of them.

    That is a topological order, because the edges are transitively closed.
    """
    for edge in range(graphs.trade_to_trade_mask.shape[1]):
        if graphs.trade_to_trade_mask[sample, edge]:
            later = forecast.trades[graphs.trade_to_trade[sample, TARGET, edge]]
            later.predecessors |= 1 << graphs.trade_to_trade[sample, SOURCE, edge]
            later.predecessor_count += 1
    for trade, trade_load in enumerate(forecast.trades):
        position = 0
        for other, other_load in enumerate(forecast.trades):
            if (other_load.predecessor_count, other) < (trade_load.predecessor_count, trade):
                position += 1
        forecast.trade_sequence[position] = trade


@inlined
def _sequence_jobs(graphs: Graphs, sample: int, forecast: WorkloadForecast) -> int:
    """List the open jobs and count them: the present by falling priority, and then the planned."""
    planes = view(graphs.aircraft[sample], AIRCRAFT_RECORD)
    sequence = forecast.job_sequence
    count = 0
    for job in range(len(forecast.jobs)):
        if forecast.jobs[job].is_open:
            # The lowest key goes first. Those of present jobs are at most 0, so the planned
            # jobs, with 1.0, follow them all.
            sort_key = -planes[job].priority if job < len(planes) else 1.0
            sequence[count] = pack(sort_key_of(sort_key), job)
            count += 1
    sort(sequence[:count])
    for position in range(count):
        sequence[position] = unpack(sequence[position])[1]
    sequence[count] = END_OF_SEQUENCE
    return count


@inlined
def _find_order_tails(graphs: Graphs, sample: int, tails: Float32s) -> None:
    """Find the longest chain of precedences from each order on, as Bellman–Ford does."""
    orders = view(graphs.order[sample], ORDER_RECORD)
    links = graphs.order_to_order[sample]
    for order, features in enumerate(orders):
        # This is `unsquash` in 32 bits, which rounds differently. The constant is a little above
        # 1 so that a feature of exactly 1 gives a finite time.
        tails[order] = features.duration / (float32(1.000001) - features.duration)
    for _ in range(len(orders)):  # No chain is longer, unless an edited graph has a cycle.
        has_changed = False
        for link in range(links.shape[1] - 1, -1, -1):
            if graphs.order_to_order_mask[sample, link]:
                before, after = links[SOURCE, link], links[TARGET, link]
                tail = float32(unsquash(orders[before].duration) + tails[after])
                if tail > tails[before]:
                    tails[before] = tail
                    has_changed = True
        if not has_changed:
            break


@inlined
def _add_order(graphs: Graphs, sample: int, order: int, forecast: WorkloadForecast) -> None:
    """Add an order's work to its trade, its job and its backlog."""
    features = view(graphs.order[sample], ORDER_RECORD)[order]
    trade = graphs.order_to_trade[sample, TARGET, order]
    trade_features = view(graphs.trade[sample], _TRADE_RECORD)[trade]
    trade_load = forecast.trades[trade]
    work = unsquash(features.duration) * features.crew
    # This gives the time that the whole trade would need. The floor keeps that finite where
    # hardly anyone is ever on duty.
    work /= max(trade_features.mean_crew, 0.01)
    if features.planned:
        nearness = features.due_soon if features.due_soon > 0 else 1 - features.time_to_release
        trade_load.coming += work * nearness
        can_be_brought_forward = features.due_soon > 0 and features.time_to_release == 0
        if not can_be_brought_forward:
            return

    job = job_of(graphs, sample, order)
    forecast.jobs[job].is_open = 1
    forecast.jobs[job].needs_bay = max(forecast.jobs[job].needs_bay, trade_features.needs_bay)
    backlog = forecast.backlogs[job, trade]
    release = unsquash(features.time_to_release)
    end = unsquash(features.time_to_end)
    if features.running:
        trade_load.queue += work
        trade_load.at_hand += work
        backlog.busy_until = max(backlog.busy_until, end)
        if not trade_features.parallel:
            backlog.release = max(backlog.release, end)
        return

    backlog.work += work
    backlog.bulk += work * features.crew
    backlog.release = max(backlog.release, release)
    if backlog.crew == 0:
        backlog.crew = features.crew
    if trade_features.parallel:
        length = max(end - release, backlog.work)
    else:
        length = backlog.length + end - release
    backlog.length = max(backlog.length, length, forecast.order_tails[order])
    if _waits_for_crew_alone(features):
        trade_load.at_hand += work
        is_best: bool | np.bool_ = True
        if trade_load.has_best_order:
            best_priority = priority_of(graphs, sample, trade_load.best_order)
            is_best = priority_of(graphs, sample, order) > best_priority
        if is_best:
            trade_load.best_order = order
            trade_load.has_best_order = True


@inlined
def _waits_for_crew_alone(order: Any) -> bool:
    is_held_up = order.blocked > 0 or order.lacks_room > 0 or order.time_to_release > 0
    return not is_held_up and order.pinned == 0 and order.planned == 0


@inlined
def priority_of(graphs: Graphs, sample: int, order: int) -> np.float32:
    """Return the priority of an order's aircraft."""
    aircraft = graphs.order_to_aircraft[sample, TARGET, order]
    return view(graphs.aircraft[sample], AIRCRAFT_RECORD)[aircraft].priority
