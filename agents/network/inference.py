"""The policy network on plain arrays, compiled so that it can run inside the simulator.

It mirrors `layers`. Sums run in a fixed order, so the results are the same on every processor.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from repair_gym.arrays import Float32s
from repair_gym.jit import add_layer, by_reference, float32, inlined, inner
from repair_gym.model.facts import Sizes
from repair_gym.simulator.random_numbers import fold_in, normal

from .kinds import Kind

VALUE_SCALE = 10.0
ILLEGAL = -1e8  # The logit of an action that is not legal.
_NOISE = np.dtype([("spread", np.float64), ("key", np.uint64)])  # The key moves on with each draw.
# The layers that format 2 adds. Each reads the further inputs of the layer that it is named with.
_EXTRA = {
    "actor.row": "extra.row",
    "actor.shop": "extra.shop",
    "actor.wait_shop": "extra.wait_shop",
    "critic.first": "extra.first",
}


class Network(NamedTuple):
    """Each layer is (inputs + 1, outputs), with its bias in the last row."""

    row: Float32s
    shop: Float32s
    hidden: Float32s
    context: Float32s
    score: Float32s
    wait_shop: Float32s
    wait_context: Float32s
    wait_score: Float32s
    first: Float32s
    second: Float32s
    value: Float32s
    direct: Float32s  # From a row's inputs straight to its logit.
    shop_start: int  # These three are those of its `Kind`.
    waves_left: int
    pools_picks: bool


class Memory(NamedTuple):
    """A network, with room for one shop's observation and for the layers."""

    seen: Any
    room: Any
    network: Network
    legal: NDArray[np.int64]  # The legal actions. Its length is the action that waits.
    inputs: Float32s  # A row for each of those.
    logits: Float32s  # One for each of those, and then one for waiting.
    rows: Float32s  # (actions, width)
    vectors: Float32s  # (3, width)
    summary: Float32s
    critic: Float32s  # (2, the critic's width)
    noise: NDArray[Any]  # One record: what `best_action` adds to the logits.


def weight_shapes(kind: Kind, width: int, is_extended: bool) -> dict[str, tuple[int, ...]]:
    """Return the names and shapes of the arrays of a network, as torch has them."""
    layers = {  # Each one's outputs and inputs, and whether it has a bias.
        "actor.row": (width, kind.row[0], False),
        "actor.shop": (width, kind.shop[0], True),
        "actor.hidden": (width, width, False),
        "actor.context": (width, width, True),
        "actor.score": (1, width, False),
        "actor.wait_shop": (width, kind.shop[0], True),
        "actor.wait_context": (width, width, False),
        "actor.wait_score": (1, width, True),
        "critic.first": (2 * width, kind.summary[0], True),
        "critic.second": (2 * width, 2 * width, True),
        "critic.value": (1, 2 * width, True),
    }
    if is_extended:
        read = kind.row, kind.shop, kind.shop, kind.summary
        for (name, extra), (features, total) in zip(_EXTRA.items(), read, strict=True):
            layers[extra] = layers[name][0], total - features, False
        layers["extra.direct"] = 1, kind.row[1], False
    weights = {f"{name}.weight": (out, into) for name, (out, into, _) in layers.items()}
    return weights | {f"{name}.bias": (out,) for name, (out, _, bias) in layers.items() if bias}


def extended(weights: Mapping[str, Float32s], kind: Kind) -> dict[str, Float32s]:
    """Return weights with all layers that compute the same: the layers that they lack are 0."""
    shapes = weight_shapes(kind, len(weights["actor.row.weight"]), is_extended=True)
    return {name: weights.get(name, np.zeros(shape, np.float32)) for name, shape in shapes.items()}


def network_from_weights(weights: Mapping[str, Float32s], kind: Kind) -> Network:
    """Return the layers, with the centring of the features folded into those that read them."""
    weights, layers = extended(weights, kind), {}
    for name in (key.removesuffix(".weight") for key in weights if key.endswith(".weight")):
        matrix, bias = weights[f"{name}.weight"].T, weights.get(f"{name}.bias", 0)
        if name in _EXTRA:
            bias = bias - matrix.sum(0, dtype=np.float64)
            matrix = np.vstack([4 * matrix, weights[f"{_EXTRA[name]}.weight"].T])
        if name not in _EXTRA.values():
            layer = np.vstack([matrix, np.broadcast_to(bias, matrix.shape[1])])
            layers[name.partition(".")[2]] = np.ascontiguousarray(layer, np.float32)
    own: Any = {name: getattr(kind, name) for name in ("shop_start", "waves_left", "pools_picks")}
    return Network(**own | layers)


def new_memory(network: Network, kind: Kind, sizes: Sizes) -> Memory:
    """Return room for a shop of these sizes."""
    width, seen = network.row.shape[1], kind.observer.new_seen(sizes)
    most = sizes.with_order_table().orders if kind.observer.among_orders else sizes.aircraft
    shapes = (most, kind.row[1]), most + 1, (most, width), (3, width), kind.summary[1]
    arrays = [np.zeros(shape, np.float32) for shape in (*shapes, (2, 2 * width))]
    room, legal, noise = kind.new_room(seen), np.zeros(most, np.int64), np.zeros(1, _NOISE)
    return Memory._make([seen, room, network, legal, *arrays, noise])


@inner
def score_actions(memory: Memory, count: int) -> None:
    """Fill in the logits for the inputs of so many legal actions."""
    network = by_reference(memory.network)
    shop = memory.summary[network.shop_start :][: len(network.shop) - 1]
    shared, mean, hidden = memory.vectors[0], memory.vectors[1], memory.vectors[2]
    memory.vectors.fill(0)
    add_layer(shared, shared, network.shop, shop)
    for place in range(count):
        row = memory.rows[place]
        add_layer(row, shared, network.row, memory.inputs[place])
        for unit in range(len(row)):
            row[unit] = max(row[unit], float32(0))
            mean[unit] += row[unit] / float32(count)
    add_layer(shared, hidden, network.context, mean)
    add_layer(hidden, hidden, network.wait_shop, shop)
    add_layer(hidden, hidden, network.wait_context, mean)
    memory.logits[count] = output(network.wait_score, hidden)
    for place in range(count):
        add_layer(hidden, shared, network.hidden, memory.rows[place])
        logit = output(network.score, hidden)
        for column in range(memory.inputs.shape[1]):
            logit += memory.inputs[place, column] * network.direct[column, 0]
        memory.logits[place] = logit


@inlined
def action_at(memory: Memory, place: int, count: int) -> int:
    """Return the action of the logit in this place."""
    return memory.legal[place] if place < count else len(memory.legal)


@inlined
def best_action(memory: Memory, count: int) -> int:
    """Return the action with the highest logit. Of equal ones, the lowest."""
    score_actions(memory, count)
    noise, best = memory.noise[0], 0
    if memory.network.pools_picks:
        memory.logits[count] -= _pooled_lead(memory.logits[:count])
    for place in range(count + 1 if noise.spread else 0):
        noise.key = fold_in(noise.key, place)
        memory.logits[place] += noise.spread * normal(noise.key)
    for place in range(1, count + 1):
        is_lower = action_at(memory, place, count) < action_at(memory, best, count)
        logit, highest = memory.logits[place], memory.logits[best]
        best = place if logit > highest or (logit == highest and is_lower) else best
    return action_at(memory, best, count)


@inlined
def _pooled_lead(logits: Float32s) -> float:
    """Return how far the logit of all these actions together lies above the highest."""
    highest, total = logits[0], 0.0
    for logit in logits:
        highest = max(highest, logit)
    for logit in logits:
        total += math.exp(logit - highest)
    return math.log(total)


@inner
def estimate_value(memory: Memory) -> float:
    """Return the critic's estimate for the summary."""
    network, first, second = memory.network, memory.critic[0], memory.critic[1]
    memory.critic.fill(0)
    add_layer(first, first, network.first, memory.summary)
    for unit in range(len(first)):
        first[unit] = max(first[unit], float32(0))
    add_layer(second, second, network.second, first)
    return output(network.value, second) * VALUE_SCALE * memory.summary[network.waves_left]


@inlined
def output(layer: Float32s, hidden: Float32s) -> np.float32:
    """Return the one output of a layer, whose inputs are these after a ReLU."""
    total = layer[len(hidden), 0]
    for unit in range(len(hidden)):
        total += max(hidden[unit], float32(0)) * layer[unit, 0]
    return total
