"""The forward pass of the actor and the critic on plain arrays, to run inside the simulator.

`layers` describes the architecture, and computes the same in torch for training. Here each sum runs
in a fixed order, so the results are the same on every processor, and nothing is allocated.

Only legal actions get a logit, so a softmax over the logits is the masked softmax. With `count`
legal picks, the logits 0 to count − 1 are theirs, and the logit `count` is that of waiting.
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

from .kinds import NetworkKind

VALUE_SCALE = 10.0  # The critic's output is multiplied by this, so that its weights stay small.
# The standard deviation of the noise on the logits, and a key that moves on with each draw.
_NOISE = np.dtype([("spread", np.float64), ("key", np.uint64)])
# The layers that read features, each with the layer that format 2 adds for the extra inputs.
_EXTRA_LAYER_OF = {
    "actor.row": "extra.row",
    "actor.shop": "extra.shop",
    "actor.wait_shop": "extra.wait_shop",
    "critic.first": "extra.first",
}


class Network(NamedTuple):
    """The layers of `layers`, by name. Each is (inputs + 1, outputs), with its bias as last row."""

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
    direct: Float32s  # A skip connection from a row's inputs to its logit.
    shop_start: int  # These three are copied from the `NetworkKind`.
    waves_left_column: int
    sums_picks: bool


class NetworkMemory(NamedTuple):
    """A network, with buffers for one shop's observation, its inputs and the activations."""

    seen: Any  # The observation.
    scratch: Any  # What the kind's `new_scratch` gave.
    network: Network
    legal: NDArray[np.int64]  # (picks,): the legal ones first. Its length is the action that waits.
    inputs: Float32s  # (picks, a row's inputs)
    logits: Float32s  # (picks + 1,)
    embeddings: Float32s  # (picks, width)
    actor_activations: Float32s  # (3, width)
    summary: Float32s  # (a summary's inputs,)
    critic_activations: Float32s  # (2, the critic's width)
    noise: NDArray[Any]  # One record, which says what `best_action` adds to the logits.


class _LayerShape(NamedTuple):
    outputs: int
    inputs: int
    has_bias: bool


def weight_shapes(kind: NetworkKind, width: int, is_extended: bool) -> dict[str, tuple[int, ...]]:
    """Return the names and shapes of the arrays of a network, as torch has them."""
    critic_width = 2 * width
    layers = {
        "actor.row": _LayerShape(width, kind.row.features, has_bias=False),
        "actor.shop": _LayerShape(width, kind.shop.features, has_bias=True),
        "actor.hidden": _LayerShape(width, width, has_bias=False),
        "actor.context": _LayerShape(width, width, has_bias=True),
        "actor.score": _LayerShape(1, width, has_bias=False),
        "actor.wait_shop": _LayerShape(width, kind.shop.features, has_bias=True),
        "actor.wait_context": _LayerShape(width, width, has_bias=False),
        "actor.wait_score": _LayerShape(1, width, has_bias=True),
        "critic.first": _LayerShape(critic_width, kind.summary.features, has_bias=True),
        "critic.second": _LayerShape(critic_width, critic_width, has_bias=True),
        "critic.value": _LayerShape(1, critic_width, has_bias=True),
    }
    if is_extended:
        layers |= {
            "extra.row": _LayerShape(width, kind.row.extra, has_bias=False),
            "extra.shop": _LayerShape(width, kind.shop.extra, has_bias=False),
            "extra.wait_shop": _LayerShape(width, kind.shop.extra, has_bias=False),
            "extra.first": _LayerShape(critic_width, kind.summary.extra, has_bias=False),
            "extra.direct": _LayerShape(1, kind.row.total, has_bias=False),
        }
    matrices = {f"{name}.weight": (layer.outputs, layer.inputs) for name, layer in layers.items()}
    biases = {f"{name}.bias": (layer.outputs,) for name, layer in layers.items() if layer.has_bias}
    return {**matrices, **biases}


def with_extra_layers(weights: Mapping[str, Float32s], kind: NetworkKind) -> dict[str, Float32s]:
    """Return the weights with zeros for any layers that they lack, which changes no output."""
    width = len(weights["actor.row.weight"])
    shapes = weight_shapes(kind, width, is_extended=True)
    return {name: weights.get(name, np.zeros(shape, np.float32)) for name, shape in shapes.items()}


def network_from_weights(weights: Mapping[str, Float32s], kind: NetworkKind) -> Network:
    """Return torch's weights in the form that compiled code reads.

    A layer that reads features x is applied to 4x − 1. That scaling is folded into its weights
    and bias here, and its extra layer is joined to it.
    """
    weights = with_extra_layers(weights, kind)
    names = [key.removesuffix(".weight") for key in weights if key.endswith(".weight")]
    layers: dict[str, Any] = {}
    for name in names:
        if name in _EXTRA_LAYER_OF.values():
            continue
        matrix = weights[f"{name}.weight"].T
        bias = weights.get(f"{name}.bias", 0)
        if name in _EXTRA_LAYER_OF:
            bias = bias - matrix.sum(0, dtype=np.float64)
            matrix = np.vstack([4 * matrix, weights[f"{_EXTRA_LAYER_OF[name]}.weight"].T])
        layer = np.vstack([matrix, np.broadcast_to(bias, matrix.shape[1])])
        layers[name.partition(".")[2]] = np.ascontiguousarray(layer, np.float32)
    return Network(
        **layers,
        shop_start=kind.shop_start,
        waves_left_column=kind.waves_left_column,
        sums_picks=kind.sums_picks,
    )


def new_memory(network: Network, kind: NetworkKind, sizes: Sizes) -> NetworkMemory:
    """Return the buffers for a shop of these sizes."""
    width = network.row.shape[1]
    observation = kind.observer.new_observation(sizes)
    picks = sizes.with_order_table().orders if kind.observer.among_orders else sizes.aircraft
    return NetworkMemory(
        seen=observation,
        scratch=kind.new_scratch(observation),
        network=network,
        legal=np.zeros(picks, np.int64),
        inputs=np.zeros((picks, kind.row.total), np.float32),
        logits=np.zeros(picks + 1, np.float32),
        embeddings=np.zeros((picks, width), np.float32),
        actor_activations=np.zeros((3, width), np.float32),
        summary=np.zeros(kind.summary.total, np.float32),
        critic_activations=np.zeros((2, 2 * width), np.float32),
        noise=np.zeros(1, _NOISE),
    )


@inner
def score_actions(memory: NetworkMemory, count: int) -> None:
    """Run the actor on the inputs of `count` legal picks, and fill in the logits.

    ``add_layer(out, start, layer, x)`` sets `out` to `start` plus the layer applied to `x`.
    """
    network = by_reference(memory.network)
    shop = memory.summary[network.shop_start :][: len(network.shop) - 1]
    memory.actor_activations.fill(0)
    shared = memory.actor_activations[0]  # The part of a layer's output that all rows share.
    mean_embedding = memory.actor_activations[1]
    hidden = memory.actor_activations[2]

    add_layer(shared, shared, network.shop, shop)
    for index in range(count):
        embedding = memory.embeddings[index]
        add_layer(embedding, shared, network.row, memory.inputs[index])
        for unit in range(len(embedding)):
            embedding[unit] = max(embedding[unit], float32(0))
            mean_embedding[unit] += embedding[unit] / float32(count)
    add_layer(shared, hidden, network.context, mean_embedding)  # `hidden` is still 0.

    add_layer(hidden, hidden, network.wait_shop, shop)
    add_layer(hidden, hidden, network.wait_context, mean_embedding)
    memory.logits[count] = _relu_and_output(network.wait_score, hidden)

    for index in range(count):
        add_layer(hidden, shared, network.hidden, memory.embeddings[index])
        logit = _relu_and_output(network.score, hidden)
        for column in range(memory.inputs.shape[1]):
            logit += memory.inputs[index, column] * network.direct[column, 0]
        memory.logits[index] = logit


@inner
def estimate_value(memory: NetworkMemory) -> float:
    """Run the critic on the summary, and return its estimate."""
    network = memory.network
    memory.critic_activations.fill(0)
    first, second = memory.critic_activations[0], memory.critic_activations[1]
    add_layer(first, first, network.first, memory.summary)
    for unit in range(len(first)):
        first[unit] = max(first[unit], float32(0))
    add_layer(second, second, network.second, first)
    waves_left = memory.summary[network.waves_left_column]
    return _relu_and_output(network.value, second) * VALUE_SCALE * waves_left


@inlined
def _relu_and_output(layer: Float32s, hidden: Float32s) -> np.float32:
    """Apply a ReLU to `hidden`, and then a layer that has one output."""
    total = layer[len(hidden), 0]
    for unit in range(len(hidden)):
        total += max(hidden[unit], float32(0)) * layer[unit, 0]
    return total


@inlined
def action_at(memory: NetworkMemory, index: int, count: int) -> int:
    """Return the environment's action for the logit at this index."""
    return memory.legal[index] if index < count else len(memory.legal)


@inlined
def softmax_terms(logits: Float32s) -> tuple[np.float32, float]:
    """Return the highest logit, and the sum of exp(logit − highest), which cannot overflow."""
    highest = logits[0]
    for logit in logits:
        highest = max(highest, logit)
    total = 0.0
    for logit in logits:
        total += math.exp(logit - highest)
    return highest, total


@inlined
def best_action(memory: NetworkMemory, count: int) -> int:
    """Return the action with the highest logit, after any noise. Of equal ones, the lowest."""
    score_actions(memory, count)
    if memory.network.sums_picks:
        # Waiting now beats the best pick only if it is likelier than all picks together.
        _, total = softmax_terms(memory.logits[:count])
        memory.logits[count] -= math.log(total)
    noise = memory.noise[0]
    if noise.spread != 0:
        for index in range(count + 1):
            noise.key = fold_in(noise.key, index)
            memory.logits[index] += noise.spread * normal(noise.key)
    best = 0
    for index in range(1, count + 1):
        is_lower_action = action_at(memory, index, count) < action_at(memory, best, count)
        logit, highest = memory.logits[index], memory.logits[best]
        if logit > highest or (logit == highest and is_lower_action):
            best = index
    return action_at(memory, best, count)
