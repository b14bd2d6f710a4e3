"""What an action earns in sampled futures."""

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    Block,
    Values,
    compiled,
    give_luck,
    is_over,
    look,
    open_shop,
    pick,
    run_to_next_epoch,
    run_to_next_pick,
)

from ..network.inference import Memory, best_action, estimate_value


@compiled
def simulate(
    block: Block, action: Values, policy: Memory, keys: NDArray[np.uint64], depth: int
) -> NDArray[np.float64]:
    """Return, for the future of each key, the expected coverage of `depth` waves plus the value."""
    future, returns = block.copy(), np.empty(len(keys))
    first = open_shop(block).head.next_wave
    for index, key in enumerate(keys):
        for byte in range(len(future)):
            future[byte] = block[byte]
        shop = open_shop(future)
        shop.head.pay_expected = True
        give_luck(shop, key)
        run_to_next_epoch(shop, action)
        while run_to_next_pick(shop, min(first + depth, len(shop.waves))):
            look(shop, policy.seen)
            pick(shop, best_action(policy))
        # The critic knows the states in which a trade is asking.
        run_to_next_pick(shop, min(shop.head.next_wave + 1, len(shop.waves)))
        returns[index] = shop.head.unpaid
        if not is_over(shop):
            look(shop, policy.seen)
            returns[index] += estimate_value(policy)
    return returns
