"""A rough forecast of all the waiting work, from the observation of ``RepairShopGraph-v0`` alone.

The aircraft take their turns by falling priority, and each trade works off what is ahead of them
at its mean pace. No other order of work is tried. Times count in gaps between take-offs.

An aircraft has two jobs: its present orders, and those that could be brought forward now.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.environments.observations.feature_names import record_of
from repair_gym.environments.observations.graph_names import (
    AIRCRAFT_NODE_FEATURES,
    ORDER_FEATURES,
    TRADE_FEATURES,
    Graphs,
)
from repair_gym.environments.observations.scaling import wipe
from repair_gym.jit import float32, inlined, inner, view
from repair_gym.simulator.sorting import pack, rank_of, sort, unpack

from .inputs import odds

ORDER, AIRCRAFT, TRADE = map(record_of, (ORDER_FEATURES, AIRCRAFT_NODE_FEATURES, TRADE_FEATURES))
_JOB = record_of(("ready", "length", "needs_bay", "is_open"))
_BACKLOG = record_of(
    (
        "length",  # Of its waiting orders, like the next four.
        "area",  # In the whole trade's time.
        "bulk",  # The same with each crew squared, since a large crew leaves little room beside it.
        "crew",  # Of the first.
        "release",
        "busy",  # Until its running ones end.
        "turn",  # The work that is ahead of it in its trade.
        "arrives",  # When it waits for nothing but its turn.
        "after",  # The longest chain of its job's work in later trades.
        "end",
    )
)
_POOL = np.dtype(
    [
        ("follows", np.int64),  # A bit for each trade that comes first.
        ("in_order", np.int64),  # Row i holds the i-th trade in an order that keeps to that.
        ("best", np.int64),  # Its best order that waits for crew alone, plus 1.
        ("queue", np.float32),  # All its present work.
        ("at_hand", np.float32),  # The part of it that runs, or waits for crew alone.
        ("coming", np.float32),  # Its planned work, weighted by how soon it comes.
    ],
    align=True,
)


class WorkloadForecast(NamedTuple):
    """The second half of the jobs are those that could be brought forward."""

    jobs: NDArray[Any]
    backlogs: NDArray[Any]  # (jobs, trades)
    pools: NDArray[Any]  # One for each trade.
    tails: Float32s  # For each order, the longest chain of links from its start on.
    turns: NDArray[np.int64]  # The jobs in their order, and then −1.


def new_workload_forecast(seen: Graphs) -> WorkloadForecast:
    """Return room for observations like these."""
    jobs, trades = 2 * seen.aircraft.shape[1], seen.trade.shape[1]
    tables = np.zeros(jobs, _JOB), np.zeros((jobs, trades), _BACKLOG), np.zeros(trades, _POOL)
    return WorkloadForecast(
        *tables, np.zeros(seen.order.shape[1], np.float32), np.zeros(jobs + 1, np.int64)
    )


@inner
def forecast_workload(seen: Graphs, n: int, out: WorkloadForecast) -> None:
    """Fill in the forecast for observation `n`."""
    wipe(out.jobs)
    wipe(out.backlogs)
    _order_trades(seen, n, out.pools)
    _find_tails(seen, n, out.tails)
    for order in range(len(out.tails)):
        if seen.order_mask[n, order]:
            _add_order(seen, n, order, out)
    planes, count = view(seen.aircraft[n], AIRCRAFT), 0
    for number, job in enumerate(out.jobs):
        if job.is_open:
            rank = -planes[number].priority if number < len(planes) else 1.0
            out.turns[count], count = pack(rank_of(rank), number), count + 1
    sort(out.turns[:count])
    out.turns[count] = -1
    for place in range(count):
        number = out.turns[place] = unpack(out.turns[place])[1]
        for trade, backlog in enumerate(out.backlogs[number]):
            backlog.turn = out.pools[trade].queue
            out.pools[trade].queue += backlog.area * (number < len(planes))
        out.jobs[number].ready = ready_time(out, number, -1)
        out.jobs[number].length = _length(out, number)


@inlined
def job_of(seen: Graphs, n: int, order: int) -> int:
    """Return the job that an order belongs to."""
    is_planned = view(seen.order[n], ORDER)[order].planned > 0
    return seen.order_to_aircraft[n, 1, order] + seen.aircraft.shape[1] * is_planned


@inner
def ready_time(sketch: WorkloadForecast, job: int, first_in: int) -> Any:
    """Return when a job ends, if it goes first in this trade and takes its turn in the others."""
    backlogs, ready = sketch.backlogs[job], float32(0)
    for pool in sketch.pools:
        backlog, earlier = backlogs[pool.in_order], sketch.pools[pool.in_order].follows
        backlog.end = backlog.busy
        if backlog.length:
            start = backlog.release
            for other in range(len(backlogs) if earlier else 0):
                start = max(start, backlogs[other].end * float32(earlier >> other & 1))
            backlog.arrives = start if first_in < 0 else backlog.arrives
            start = max(start, backlog.turn * float32(pool.in_order != first_in))
            backlog.end = max(backlog.busy, start + backlog.length)
        ready = max(ready, backlog.end)
    return ready


@inlined
def _length(sketch: WorkloadForecast, job: int) -> np.float32:
    """Return the longest chain of a job's waiting work, and note what comes after each backlog."""
    backlogs, longest = sketch.backlogs[job], float32(0)
    for place in range(len(backlogs) - 1, -1, -1):
        trade = sketch.pools[place].in_order
        tail, earlier = backlogs[trade].length + backlogs[trade].after, sketch.pools[trade].follows
        for other in range(len(backlogs) if earlier else 0):
            own = backlogs[other]
            own.after = max(own.after, tail * float32(earlier >> other & 1))
        longest = max(longest, tail)
    return longest


@inlined
def _order_trades(seen: Graphs, n: int, pools: Any) -> None:
    """The edges include those through a chain, so a later trade has more of them."""
    wipe(pools)
    for edge in range(seen.trade_to_trade_mask.shape[1]):
        if seen.trade_to_trade_mask[n, edge]:
            later = pools[seen.trade_to_trade[n, 1, edge]]
            later.follows |= 1 << seen.trade_to_trade[n, 0, edge]
            later.best += 1
    for trade, pool in enumerate(pools):
        place = 0
        for other, rival in enumerate(pools):
            place += (rival.best, other) < (pool.best, trade)
        pools[place].in_order = trade
    for pool in pools:
        pool.best = 0


@inlined
def _find_tails(seen: Graphs, n: int, tails: Float32s) -> None:
    orders, links = view(seen.order[n], ORDER), seen.order_to_order[n]
    for order, own in enumerate(orders):
        tails[order] = own.duration / (float32(1.000001) - own.duration)
    for _ in range(len(orders)):  # No chain is longer, unless an edited graph has a circle.
        has_changed = False
        for link in range(links.shape[1] - 1, -1, -1):
            if seen.order_to_order_mask[n, link]:
                before = links[0, link]
                tail = float32(odds(orders[before].duration) + tails[links[1, link]])
                has_changed |= tail > tails[before]
                tails[before] = max(tails[before], tail)
        if not has_changed:
            break


@inlined
def _add_order(seen: Graphs, n: int, order: int, out: WorkloadForecast) -> None:
    orders, planes = view(seen.order[n], ORDER), view(seen.aircraft[n], AIRCRAFT)
    own, trade, number = orders[order], seen.order_to_trade[n, 1, order], job_of(seen, n, order)
    kind, pool, job = view(seen.trade[n], TRADE)[trade], out.pools[trade], out.jobs[number]
    backlog, area = out.backlogs[number, trade], odds(own.duration) * own.crew
    area /= max(kind.mean_crew, 0.01)
    if own.planned:
        pool.coming += area * (own.due_soon or 1 - own.time_to_release)
        if own.time_to_release or not own.due_soon:
            return
    release, end = odds(own.time_to_release), odds(own.time_to_end)
    job.is_open, job.needs_bay = 1, max(job.needs_bay, kind.needs_bay)
    if own.running:
        pool.queue, pool.at_hand = pool.queue + area, pool.at_hand + area
        backlog.busy = max(backlog.busy, end)
        backlog.release = max(backlog.release, end * (1 - kind.parallel))
        return
    backlog.area, backlog.release = backlog.area + area, max(backlog.release, release)
    backlog.bulk, backlog.crew = backlog.bulk + area * own.crew, backlog.crew or own.crew
    length = max(end - release, backlog.area) if kind.parallel else backlog.length + end - release
    backlog.length = max(backlog.length, length, out.tails[order])
    if not own.blocked + own.lacks_room + own.pinned + own.planned + own.time_to_release:
        rival = seen.order_to_aircraft[n, 1, max(pool.best - 1, 0)]
        if not pool.best or planes[number].priority > planes[rival].priority:
            pool.best = order + 1
        pool.at_hand += area
