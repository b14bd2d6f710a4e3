"""What follows from an observation for certain: who will be on duty, and where a plan leads."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...agent import Observation
from ...model import Scenario
from ...model.facts import FLYING, PLANNED, READY, Layout, Sizes
from ...model.limits import MAX_TIME
from ...simulator.drivers.list_scheduling import follow_list
from ...simulator.history.records import log_size, run_with_log
from ...simulator.rules.shifts import list_spans
from ...simulator.setup import prepare
from ...simulator.state.layout import Block, keep_log, open_shop
from ...simulator.state.loading import block_from_facts, block_from_scenario, sizes_of
from ...simulator.state.tables import ENDED, PAUSED, RESUMED, STARTED
from .buffer import ObservationBuffer
from .padding import padded
from .public_state import block_from_observation, observed_facts


class Timetable(NamedTuple):
    """When each row of the orders is worked on. A row without work has the times −1.

    So has the end of one that would not end before the largest time. A repair that is under way
    starts at the time of the observation.
    """

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    pieces: list[list[list[int]]]  # For each row, the [from, to] in which it is worked on.


def observe(scenario: Scenario) -> Observation:
    """Return a scenario's observation at time 0, before the checks and arrivals of that instant."""
    block = block_from_scenario(scenario)
    prepare(block)
    return _observation_of(block, sizes_of(scenario))


def with_order_table(observation: Observation) -> Observation:
    """Return an observation in the order-table layout, even if it is of the paper's shop."""
    if "order_mask" in observation:
        return observation
    block = block_from_observation(observation, Layout.ORDER_TABLE)
    return _observation_of(block, open_shop(block).sizes)


def _observation_of(block: Block, sizes: Sizes) -> Observation:
    buffer = ObservationBuffer(padded([sizes], None), 1)
    buffer.write_all(block, 0)
    return buffer.copy_first()


def duty(observation: Observation, trade: int, start: int, end: int) -> list[tuple[int, int, int]]:
    """Return the spans (from, to, crew on duty) of a trade, which cover the time from start to end.

    Neighbouring spans have different crews.
    """
    if "shift_mask" not in observation:
        return [(start, end, int(observation["capacity"][trade]))] if start < end else []
    return list_spans(block_from_observation(observation), trade, int(start), int(end))


def follow(
    observation: Observation, priority: ArrayLike, release: ArrayLike = 0, until: int = MAX_TIME
) -> Timetable:
    """Play the known repairs on their estimates, with nothing else happening, until all have ended.

    This is list scheduling. Each repair starts as soon as the shop's rules allow and its release
    time has come. Where several could, the lowest priority goes first. A planned repair arrives at
    its time, or at its aircraft's landing if that is in the air now. One with a due time is brought
    forward from its release on.

    Parameters
    ----------
    observation
        An observation of ``RepairShop-v0``.
    priority, release
        A number for each real row of the orders, or one for all. The rows of the paper's shop are
        its aircraft's trades, one aircraft after the other.
    until
        The time at which to give up.
    """
    facts, sizes = observed_facts(observation)
    if sizes.has_order_table:
        release = np.maximum(np.ravel(release), _delay_plans_until_landing(facts))
    # Nothing else is to happen, so all aircraft have landed and the next check is at the very end.
    status = facts["aircraft.status"]
    facts["aircraft.status"] = np.where(status == FLYING, READY, status)
    facts["aircraft.lands_at"] = 0
    facts["head.next_check"] = until
    sizes = sizes.with_order_table()
    block = block_from_facts(facts, sizes, log_size(sizes))
    keep_log(block, log_size(sizes))
    prepare(block)
    ranks = np.broadcast_to(np.ravel(priority), sizes.orders).astype(np.float64)
    times = np.broadcast_to(np.ravel(release), sizes.orders).clip(0, MAX_TIME).astype(np.int64)
    block, _ = run_with_log(block, follow_list, np.nan_to_num(ranks), times)
    shop = open_shop(block)
    return _read_timetable(shop.log[: shop.head["logged"]], sizes.orders)


def _delay_plans_until_landing(facts: dict[str, Any]) -> NDArray[Any]:
    """Keep planned orders from arriving before their aircraft lands, by changing `facts`.

    Return each order's earliest release: that landing for a planned one, and otherwise 0.
    """
    lands_at = facts["aircraft.lands_at"][facts["orders.aircraft"]]
    earliest = np.where(facts["orders.status"] == PLANNED, lands_at, 0)
    for name in ("orders.arrives", "orders.due", "orders.pin"):
        if name in facts:
            times = facts[name]  # −1 stands for none.
            facts[name] = np.where(times >= 0, np.maximum(times, earliest), times)
    return earliest


def _read_timetable(events: Any, rows: int) -> Timetable:
    """Return the timetable that the events of a shop's log describe."""
    table = Timetable(np.full(rows, -1), np.full(rows, -1), [[] for _ in range(rows)])
    for kind, time, row in events[["kind", "time", "order"]].tolist():
        pieces = table.pieces[row]
        if kind in (STARTED, RESUMED):
            pieces.append([time, MAX_TIME])
        elif kind in (PAUSED, ENDED):
            began, _ = pieces.pop()
            if began < time:  # A piece of no length is dropped.
                pieces.append([began, time])
        if kind == STARTED:
            table.starts[row] = time
        elif kind == ENDED:
            table.ends[row] = time
    return table
