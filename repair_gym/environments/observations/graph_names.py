"""The observation of ``RepairShopGraph-v0``: nodes with scaled features, and the edges between.

Features lie in [0, 1], and are scaled as those of ``RepairShopDispatch-v0`` are. Each kind of node
and of edge has a mask, whose key ends in ``_mask``. What a mask leaves out is 0.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from ...model.facts import Sizes
from .feature_names import Features

Mask = NDArray[np.bool_]
Edges = NDArray[np.int32]  # (2, edges): the indices of the sources, and of the targets.

COMING_WAVES = 4
ORDER_FEATURES = (
    "legal",
    "running",
    "planned",  # It has not arrived.
    "pinned",
    "blocked",  # Another order of its aircraft must end first.
    "lacks_room",  # It waits for a bay or for equipment, or gives way to a pinned order.
    "duration",  # What is left of it, by the estimate.
    "crew",  # As a share of its trade's capacity, like the next.
    "crew_left",  # What would stay free if it started.
    "repair_work",
    "time_to_release",  # Until its parts, its pin or its arrival lets it start.
    "time_to_end",  # If it starts then, with the hours in which too few are on duty.
    "overrun",  # How long after that its aircraft would be ready, at best.
    "due_soon",  # 1 if it is due now, and 0 if it cannot be brought forward.
    "equipment",  # The largest share of a kind of equipment that it uses.
    "followers",  # The number of orders that are linked after it.
)
AIRCRAFT_NODE_FEATURES = (
    "ready",
    "flying",
    "passes_pre",
    "passes_post",
    "life",
    "type_supply",
    "time_to_land",
    "visit_soon",
    *(f"shortage_{ahead + 1}" for ahead in range(COMING_WAVES)),  # Of its type, in each wave.
    # The rest are 0 unless it is in the shop.
    "work",
    "waiting",  # The number of its orders that wait.
    "has_bay",
    "priority",  # Life for each unit of waiting work, against the best aircraft's.
    "time_to_ready",  # At best.
    "waves_missed",
    "slack",
    "first_shortage",
    "first_worth",
    "second_shortage",
)
TRADE_FEATURES = (
    "load",
    "job_work",
    "free",
    "queue_work",
    "queued",
    "time_to_end",
    "on_duty",
    "next_crew",
    "mean_crew",
    "time_to_shift_end",
    "spread",
    "parallel",
    "needs_bay",
)
WAVE_FEATURES = ("time_to_start", "length", "wanted", "worth", "coverage")
EQUIPMENT_FEATURES = ("free", "count")
GRAPH_FEATURES = (
    "waves_left",
    "few_waves_left",
    "time_to_check",
    "fleet_size",
    "fleet_life",
    "failures_at_check",
    "best_priority",
    "legal",  # The number of orders that may start.
    "free_bays",  # As a share of all, or 1 if there is no limit.
)


class Graphs(NamedTuple):
    """The observations of some shops. Every array has a first axis with an entry for each."""

    shop: Features
    action_mask: Mask
    order: Features
    order_mask: Mask
    aircraft: Features
    aircraft_mask: Mask
    trade: Features
    trade_mask: Mask
    wave: Features
    wave_mask: Mask
    equipment: Features
    equipment_mask: Mask
    order_to_aircraft: Edges
    order_to_aircraft_mask: Mask
    order_to_trade: Edges
    order_to_trade_mask: Mask
    order_to_order: Edges  # From an order to one that is linked after it.
    order_to_order_mask: Mask
    order_to_equipment: Edges
    order_to_equipment_mask: Mask
    trade_to_trade: Edges  # From a trade to one that comes after it.
    trade_to_trade_mask: Mask
    aircraft_to_wave: Edges  # Where the wave wants the aircraft's type.
    aircraft_to_wave_mask: Mask


def graph_space(sizes: Sizes) -> spaces.Dict:
    """Return the observation space."""
    boxes: dict[str, Any] = {
        key: spaces.Box(0, high, shape, dtype)
        for key, (high, shape, dtype) in _array_specs(sizes).items()
    }
    return spaces.Dict(boxes)


def new_graphs(sizes: Sizes) -> Graphs:
    """Return the arrays for a batch of one observation."""
    specs = _array_specs(sizes)
    return Graphs(**{key: np.zeros((1, *shape), dtype) for key, (_, shape, dtype) in specs.items()})


def _array_specs(sizes: Sizes) -> dict[str, tuple[int, tuple[int, ...], Any]]:
    """Return each array's upper bound, shape and type.

    Some libraries refuse an empty array, so every kind of node and edge has at least one entry.
    """
    orders = sizes.with_order_table().orders
    nodes = {
        "order": (orders, len(ORDER_FEATURES)),
        "aircraft": (sizes.aircraft, len(AIRCRAFT_NODE_FEATURES)),
        "trade": (sizes.trades, len(TRADE_FEATURES)),
        "wave": (COMING_WAVES, len(WAVE_FEATURES)),
        "equipment": (max(sizes.equipment, 1), len(EQUIPMENT_FEATURES)),
    }
    edges = {
        "order_to_aircraft": orders,
        "order_to_trade": orders,
        "order_to_order": max(sizes.links, 1),
        "order_to_equipment": max(orders * sizes.equipment, 1),
        "trade_to_trade": max(sizes.trades * (sizes.trades - 1) // 2, 1),
        "aircraft_to_wave": sizes.aircraft * COMING_WAVES,
    }
    specs: dict[str, Any] = {"shop": (1, (len(GRAPH_FEATURES),), np.float32)}
    for key, (count, features) in nodes.items():
        specs[key] = 1, (count, features), np.float32
        specs[f"{key}_mask"] = 1, (count,), np.bool_
    for key, count in edges.items():
        source, target = key.split("_to_")
        highest_index = max(nodes[source][0], nodes[target][0]) - 1
        specs[key] = max(highest_index, 1), (2, count), np.int32
        specs[f"{key}_mask"] = 1, (count,), np.bool_
    specs["action_mask"] = 1, (orders + 1,), np.bool_
    return specs


def graph_sizes(shapes: Mapping[str, tuple[int, ...]]) -> dict[str, int]:
    """Return the ``pad_to`` that gives an observation these shapes."""
    nodes = {"orders": "order", "aircraft": "aircraft", "trades": "trade"}
    sizes = {axis: shapes[key][0] for axis, key in nodes.items()}
    if shapes["order_to_equipment"][1] > 1:  # Without work packages, it has one entry of padding.
        sizes |= {"links": shapes["order_to_order"][1], "equipment": shapes["equipment"][0]}
    return sizes
