"""What an action earns in sampled futures, with the policy playing on."""

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    Block,
    Values,
    compiled,
    give_luck,
    is_over,
    open_shop,
    run_to_next_epoch,
    run_to_next_pick,
    write_features,
)

from .network.acting import play_on
from .network.inference import Network, Workspace, estimate_value


@compiled
def simulate(
    block: Block,
    action: Values,
    network: Network,
    space: Workspace,
    keys: NDArray[np.uint64],
    depth: int,
) -> NDArray[np.float64]:
    """Return, for the future of each key, the expected coverage of `depth` waves plus the value."""
    future, waves = block.copy(), open_shop(block).head.next_wave + depth
    returns = np.empty(len(keys))
    for index, key in enumerate(keys):
        for byte in range(len(future)):
            future[byte] = block[byte]
        shop = open_shop(future)
        shop.head.pay_expected = True
        give_luck(shop, key)
        run_to_next_epoch(shop, action)
        play_on(future, network, space, waves)
        # The critic knows the states in which a trade is asking.
        run_to_next_pick(shop, min(shop.head.next_wave + 1, len(shop.waves)))
        returns[index] = shop.head.unpaid
        if not is_over(shop):
            write_features(shop, space.aircraft, space.shop)
            returns[index] += estimate_value(network, space)
    return returns
