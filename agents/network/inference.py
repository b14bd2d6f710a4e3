"""The policy network on plain arrays, compiled so that it can run inside the simulator.

It mirrors `network`. Sums run in a fixed order, so the results are the same on every processor.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import AIRCRAFT_FEATURES, SHOP_FEATURES, compiled, inlined, inner

Floats = NDArray[np.float32]

REAL, LEGAL = AIRCRAFT_FEATURES.index("real"), AIRCRAFT_FEATURES.index("legal")
WAVES_LEFT = SHOP_FEATURES.index("waves_left")
ILLEGAL = -1e8  # The logit of an action that is not legal.
VALUE_SCALE = 10.0
_ROW, _SHOP = len(AIRCRAFT_FEATURES), len(SHOP_FEATURES)


class Network(NamedTuple):
    """Each layer is (inputs + 1, outputs), with its bias in the last row."""

    row: Floats
    shop: Floats
    hidden: Floats
    context: Floats
    score: Floats
    wait_shop: Floats
    wait_context: Floats
    wait_score: Floats
    first: Floats
    second: Floats
    value: Floats


class Workspace(NamedTuple):
    """Room for one shop's features and for the network's layers."""

    aircraft: Floats  # (aircraft, AIRCRAFT_FEATURES)
    shop: Floats  # (SHOP_FEATURES,)
    logits: Floats  # (aircraft + 1,)
    rows: Floats  # (aircraft, width)
    vectors: Floats  # (3, width)
    inputs: Floats  # The critic's.
    critic: Floats  # (2, the critic's width)


def weight_shapes(width: int) -> dict[str, tuple[int, ...]]:
    """Return the names and shapes of the arrays of a network, as torch has them."""
    layers = {
        "actor.row": (width, _ROW, False),
        "actor.shop": (width, _SHOP, True),
        "actor.hidden": (width, width, False),
        "actor.context": (width, width, True),
        "actor.score": (1, width, False),
        "actor.wait_shop": (width, _SHOP, True),
        "actor.wait_context": (width, width, False),
        "actor.wait_score": (1, width, True),
        "critic.first": (2 * width, _ROW + _SHOP, True),
        "critic.second": (2 * width, 2 * width, True),
        "critic.value": (1, 2 * width, True),
    }
    weights = {f"{name}.weight": (out, into) for name, (out, into, _) in layers.items()}
    return {
        **weights,
        **{f"{name}.bias": (out,) for name, (out, _, bias) in layers.items() if bias},
    }


def network_from_weights(weights: Mapping[str, Floats]) -> Network:
    """Return the layers, with the centring of the features folded into those that read them."""
    layers = {}
    for name in (key.removesuffix(".weight") for key in weights if key.endswith(".weight")):
        matrix, bias = weights[f"{name}.weight"].T, weights.get(f"{name}.bias", 0)
        if name in ("actor.row", "actor.shop", "actor.wait_shop", "critic.first"):
            matrix, bias = 4 * matrix, bias - matrix.sum(0, dtype=np.float64)
        layer = np.vstack([matrix, np.broadcast_to(bias, matrix.shape[1])])
        layers[name.partition(".")[2]] = np.ascontiguousarray(layer, np.float32)
    return Network(**layers)


def new_workspace(network: Network, aircraft: int) -> Workspace:
    """Return room for a shop with this many aircraft."""
    width = network.row.shape[1]
    shapes = (aircraft, _ROW), _SHOP, aircraft + 1, (aircraft, width), (3, width), _ROW + _SHOP
    return Workspace(*(np.zeros(shape, np.float32) for shape in (*shapes, (2, 2 * width))))


@inner
def score_actions(network: Network, space: Workspace) -> None:
    """Fill the workspace's logits from its features."""
    shared, mean, hidden = space.vectors[0], space.vectors[1], space.vectors[2]
    shared.fill(0)
    mean.fill(0)
    _add_layer(shared, network.shop, space.shop)
    legal = 0
    for aircraft in range(len(space.aircraft)):
        if space.aircraft[aircraft, LEGAL] > 0:
            row = space.rows[aircraft]
            _copy(row, shared)
            _add_layer(row, network.row, space.aircraft[aircraft])
            _relu(row)
            for unit in range(len(row)):
                mean[unit] += row[unit]
            legal += 1
    for unit in range(len(mean)):
        mean[unit] /= np.float32(max(legal, 1))

    shared.fill(0)
    _add_layer(shared, network.context, mean)
    for aircraft in range(len(space.aircraft)):
        space.logits[aircraft] = ILLEGAL
        if space.aircraft[aircraft, LEGAL] > 0:
            _copy(hidden, shared)
            _add_layer(hidden, network.hidden, space.rows[aircraft])
            space.logits[aircraft] = _output(network.score, hidden)
    hidden.fill(0)
    _add_layer(hidden, network.wait_shop, space.shop)
    _add_layer(hidden, network.wait_context, mean)
    space.logits[-1] = _output(network.wait_score, hidden)


@compiled
def estimate_value(network: Network, space: Workspace) -> float:
    """Return the critic's estimate for the workspace's features."""
    inputs, first, second = space.inputs, space.critic[0], space.critic[1]
    inputs.fill(0)
    space.critic.fill(0)
    for row in space.aircraft:
        for feature in range(_ROW):
            inputs[feature] += row[feature]
    fleet = inputs[REAL]
    for feature in range(_ROW):
        inputs[feature] /= fleet
    _copy(inputs[_ROW:], space.shop)
    _add_layer(first, network.first, inputs)
    _relu(first)
    _add_layer(second, network.second, first)
    return _output(network.value, second) * VALUE_SCALE * space.shop[WAVES_LEFT]


@inner
def _add_layer(out: Floats, layer: Floats, inputs: Floats) -> None:
    """Add a layer's output to `out`. Four inputs at a time spare most loads and stores."""
    whole = len(inputs) // 4 * 4
    for first in range(0, whole, 4):
        a, b, c, d = inputs[first], inputs[first + 1], inputs[first + 2], inputs[first + 3]
        to_a, to_b, to_c, to_d = layer[first], layer[first + 1], layer[first + 2], layer[first + 3]
        for unit in range(len(out)):
            out[unit] += (a * to_a[unit] + b * to_b[unit]) + (c * to_c[unit] + d * to_d[unit])
    for rest in range(whole, len(layer)):
        value, weights = inputs[rest] if rest < len(inputs) else np.float32(1), layer[rest]
        for unit in range(len(out)):
            out[unit] += value * weights[unit]


@inlined
def _output(layer: Floats, hidden: Floats) -> np.float32:
    total = layer[-1, 0]
    for unit in range(len(hidden)):
        total += max(hidden[unit], np.float32(0)) * layer[unit, 0]
    return total


@inlined
def _relu(values: Floats) -> None:
    for unit in range(len(values)):
        values[unit] = max(values[unit], np.float32(0))


@inlined
def _copy(target: Floats, source: Floats) -> None:
    for unit in range(len(source)):
        target[unit] = source[unit]
