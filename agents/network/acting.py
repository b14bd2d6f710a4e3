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

from .inference import NetworkMemory, best_action, estimate_value, network_from_weights, new_memory
from .kinds import DISPATCH_NETWORK, GRAPH_NETWORK, NetworkKind
from .storage import Weights, fingerprint


def _compile(kind: NetworkKind) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """Return the loop in which a kind of network plays, and the one that asks its critic."""
    among_orders, _, observe = kind.observer
    write_inputs = kind.write

    @inlined
    def choose(memory: NetworkMemory) -> int:
        return best_action(memory, write_inputs(memory))

    @compiled
    def estimate(blocks: Block, memory: NetworkMemory, values: NDArray[np.float64]) -> None:
        for row in range(len(blocks)):
            shop = open_shop(blocks[row])
            # The critic was trained only on states in which there is a choice.
            run_to_next_pick(shop, min(shop.head.next_wave + 1, len(shop.waves)), among_orders)
            values[row] = shop.head.unpaid
            if shop.head.next_wave < len(shop.waves):
                observe(shop, memory.seen)
                write_inputs(memory)
                values[row] += estimate_value(memory)

    return dispatcher_loop(kind.observer, choose), estimate


class NetworkAgent(CompiledDispatcher):
    """The deterministic policy of a network, which always takes the likeliest pick.

    One action of ``RepairShop-v0`` stands for many picks. So `act` makes them in a copy of the
    shop, up to the next decision.
    """

    kind: NetworkKind
    _estimate: Callable[..., Any]

    def __init__(self, weights: Weights) -> None:
        self.network = network_from_weights(weights, self.kind)
        self.weights_fingerprint = fingerprint(weights)

    def propose(self, block: Block, noise: float, key: RngKey) -> Values:
        """Return its action under Gaussian noise on the logits, of this standard deviation."""
        shop = open_shop(block)
        action = self.new_action(shop)
        logit_noise = self._memory(shop).noise[0]
        logit_noise["spread"] = noise
        logit_noise["key"] = key
        self.decide(block.copy(), action)
        logit_noise["spread"] = 0
        return action

    def values(self, blocks: Block) -> NDArray[np.float64]:
        """Run copies of a shop on to their next picks, and return the value of each.

        That is the reward that it has not yet been paid, plus the critic's estimate of the rest.
        """
        values = np.empty(len(blocks))
        type(self)._estimate(blocks, self._memory(open_shop(blocks[0])), values)
        return values

    def _new_memory(self, shop: Shop) -> NetworkMemory:
        return new_memory(self.network, self.kind, shop.sizes)


class DispatchPolicy(NetworkAgent):
    """A network that was trained on ``RepairShopDispatch-v0``."""

    kind = DISPATCH_NETWORK
    observer = kind.observer
    _loop, _estimate = _compile(kind)


class GraphPolicy(NetworkAgent):
    """A network that was trained on ``RepairShopGraph-v0``."""

    kind = GRAPH_NETWORK
    observer = kind.observer
    _loop, _estimate = _compile(kind)
