"""A trained network as an agent."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    Block,
    CompiledDispatcher,
    Shop,
    Values,
    dispatcher_loop,
    open_shop,
    run_to_next_pick,
)
from repair_gym.jit import compiled, inlined
from repair_gym.simulator.random_numbers import RngKey

from .inference import Memory, best_action, estimate_value, network_from_weights, new_memory
from .kinds import DISPATCH_NETWORK, GRAPH_NETWORK, Kind
from .storage import Weights, fingerprint


def _compile(kind: Kind) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Return the loop in which a kind of network plays, and the one that asks its critic."""
    (among_orders, _, observe), write = kind.observer, kind.write

    @inlined
    def choose(memory: Memory) -> int:
        return best_action(memory, write(memory))

    @compiled
    def estimate(blocks: Block, memory: Memory, values: NDArray[np.float64]) -> None:
        for row in range(len(blocks)):
            shop = open_shop(blocks[row])
            # The critic knows the states in which there is a choice.
            run_to_next_pick(shop, min(shop.head.next_wave + 1, len(shop.waves)), among_orders)
            values[row] = shop.head.unpaid
            if shop.head.next_wave < len(shop.waves):
                observe(shop, memory.seen)
                write(memory)
                values[row] += estimate_value(memory)

    return dispatcher_loop(kind.observer, choose), estimate


class NetworkAgent(CompiledDispatcher):
    """Takes the likeliest pick. For `act`, it runs on to its next decision in its own copy."""

    kind: Kind
    _estimate: Callable[..., Any]

    def __init__(self, weights: Weights) -> None:
        self.network = network_from_weights(weights, self.kind)
        self.weights_fingerprint = fingerprint(weights)

    def propose(self, block: Block, noise: float, key: RngKey) -> Values:
        """Return the action that it would take with so much noise on its logits."""
        shop = open_shop(block)
        noisy, action = self._memory(shop).noise[0], self.new_action(shop)
        noisy["spread"], noisy["key"] = noise, key
        self.decide(block.copy(), action)
        noisy["spread"] = 0
        return action

    def values(self, blocks: Block) -> NDArray[np.float64]:
        """Return what the critic expects of each copy of a shop. They run on to their next pick."""
        values = np.empty(len(blocks))
        type(self)._estimate(blocks, self._memory(open_shop(blocks[0])), values)
        return values

    def _new_memory(self, shop: Shop) -> Memory:
        return new_memory(self.network, self.kind, shop.sizes)


class DispatchPolicy(NetworkAgent):
    """A network that was trained on ``RepairShopDispatch-v0``."""

    kind, observer = DISPATCH_NETWORK, DISPATCH_NETWORK.observer
    _loop, _estimate = _compile(kind)


class GraphPolicy(NetworkAgent):
    """A network that was trained on ``RepairShopGraph-v0``."""

    kind, observer = GRAPH_NETWORK, GRAPH_NETWORK.observer
    _loop, _estimate = _compile(kind)
