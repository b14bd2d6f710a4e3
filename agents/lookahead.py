"""What a plan earns in sampled futures, with the policy playing on."""

import numpy as np
from numpy.typing import NDArray

from repair_gym.environments.features import write_features
from repair_gym.simulator.checks import is_over, run_checks
from repair_gym.simulator.compiler import compiled
from repair_gym.simulator.dispatching import run_to_next_pick
from repair_gym.simulator.repairs import end_repairs, start_repair
from repair_gym.simulator.state import NEVER, Block, open_shop

from .network.acting import Starts, play_on
from .network.inference import Network, Workspace, estimate_value


@compiled
def simulate(
    block: Block,
    starts: Starts,
    network: Network,
    space: Workspace,
    keys: NDArray[np.uint64],
    depth: int,
) -> NDArray[np.float64]:
    """Return, for the future of each key, the expected coverage of `depth` waves plus the value."""
    planned, future = block.copy(), block.copy()
    shop = open_shop(planned)
    for aircraft in range(starts.shape[0]):
        for trade in range(starts.shape[1]):
            if starts[aircraft, trade] != NEVER:
                start_repair(shop, aircraft, trade, starts[aircraft, trade])
    shop.head.time, shop.head.pay_expected = shop.head.next_check, True
    end_repairs(shop)
    waves = shop.head.next_wave + depth

    returns = np.empty(len(keys))
    for index, key in enumerate(keys):
        for byte in range(len(future)):
            future[byte] = planned[byte]
        shop = open_shop(future)
        shop.head.key = key
        run_checks(shop)
        play_on(future, network, space, waves)
        # The critic knows the states in which a trade is asking.
        run_to_next_pick(shop, min(shop.head.next_wave + 1, len(shop.waves)))
        returns[index] = shop.head.unpaid
        if not is_over(shop):
            write_features(shop, space.aircraft, space.shop)
            returns[index] += estimate_value(network, space)
    return returns
