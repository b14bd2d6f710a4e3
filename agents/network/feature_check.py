"""The check of a batch of features, before compiled code derives the network's inputs from it.

That code tests no index, so the arrays' shapes must agree and each edge must join two nodes. The
observation of ``RepairShop-v0`` has its own check, in `observations.checking`.
"""

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from repair_gym.environments.observations import feature_names, graph_names
from repair_gym.errors import InputError

Arrays = Mapping[str, NDArray[Any]]

_NODE_FEATURES = {
    "order": graph_names.ORDER_FEATURES,
    "aircraft": graph_names.AIRCRAFT_NODE_FEATURES,
    "trade": graph_names.TRADE_FEATURES,
    "wave": graph_names.WAVE_FEATURES,
    "equipment": graph_names.EQUIPMENT_FEATURES,
}
_EDGES = [key for key in graph_names.Graphs._fields if "_to_" in key and not key.endswith("_mask")]


def check_features(arrays: Arrays) -> None:
    """Refuse a batch of observations of the dispatch or the graph environment that is unsound."""
    is_graph = "order" in arrays
    shapes = _graph_shapes(arrays) if is_graph else _dispatch_shapes(arrays)
    for key, shape in shapes.items():
        array = _array(arrays, key)
        if array.shape != shape:
            raise InputError(
                f"The observations' {key} has the shape {array.shape}, but it must have {shape}."
            )
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            _refuse(key, array, ~np.isfinite(array), "which is not a finite number")
    if is_graph:
        _check_edges(arrays)


def _check_edges(arrays: Arrays) -> None:
    for key in _EDGES:
        edges = arrays[key]
        # (2, 1): the numbers of nodes of the sources' kind, and of the targets'.
        node_counts = np.array([[arrays[end].shape[1]] for end in key.split("_to_")])
        is_outside = (edges < 0) | (edges >= node_counts)
        if is_outside.any():
            _refuse(key, edges, is_outside, "which is not the index of a node")


def _dispatch_shapes(arrays: Arrays) -> dict[str, tuple[int, ...]]:
    samples, aircraft = _length(arrays, "shop", 0), _length(arrays, "aircraft", 1)
    shapes = {
        "shop": (samples, len(feature_names.SHOP_FEATURES)),
        "aircraft": (samples, aircraft, len(feature_names.AIRCRAFT_FEATURES)),
        "shop_working": (samples, len(feature_names.SHOP_WORKING_FEATURES)),
        "aircraft_working": (samples, aircraft, len(feature_names.AIRCRAFT_WORKING_FEATURES)),
    }
    return {key: shape for key, shape in shapes.items() if key in arrays}


def _graph_shapes(arrays: Arrays) -> dict[str, tuple[int, ...]]:
    samples, orders = _length(arrays, "shop", 0), _length(arrays, "order", 1)
    shapes: dict[str, tuple[int, ...]] = {
        "shop": (samples, len(graph_names.GRAPH_FEATURES)),
        "action_mask": (samples, orders + 1),
    }
    for key, features in _NODE_FEATURES.items():
        count = graph_names.COMING_WAVES if key == "wave" else _length(arrays, key, 1)
        shapes |= {key: (samples, count, len(features)), f"{key}_mask": (samples, count)}
    for key in _EDGES:
        has_one_for_each_order = key in ("order_to_aircraft", "order_to_trade")
        count = orders if has_one_for_each_order else _length(arrays, key, 2)
        shapes |= {key: (samples, 2, count), f"{key}_mask": (samples, count)}
    return shapes


def _array(arrays: Arrays, key: str) -> NDArray[Any]:
    if key not in arrays:
        raise InputError(f"The observations have no key {key!r}.")
    return arrays[key]


def _length(arrays: Arrays, key: str, axis: int) -> int:
    shape = _array(arrays, key).shape
    if len(shape) <= axis or shape[axis] == 0:
        raise InputError(f"The observations' {key} has the shape {shape}, which is too small.")
    return int(shape[axis])


def _refuse(key: str, array: NDArray[Any], is_bad: NDArray[np.bool_], cause: str) -> NoReturn:
    index = np.argwhere(is_bad)[0].tolist()
    raise InputError(f"The observations' {key}{index} is {array[tuple(index)]}, {cause}.")
