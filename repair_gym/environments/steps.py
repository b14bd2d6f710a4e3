"""The compiled steps of both environments, for one shop and for a batch."""

import numpy as np
from numpy.typing import NDArray

from ..simulator.checks import is_over
from ..simulator.compiler import compiled, compiled_inline, inlined
from ..simulator.dispatching import asking_trade, pick, run_to_next_pick
from ..simulator.prefetch import prefetch
from ..simulator.scheduling import Values, run_to_next_check
from ..simulator.state import NOBODY, Block, Shop, open_shop, waiting_in
from .features import AIRCRAFT_FEATURES, Features, write_features
from .observation import Arrays, write_changing, write_fixed

Flags = NDArray[np.bool_]
_LEGAL = AIRCRAFT_FEATURES.index("legal")


@inlined
def _pay(shop: Shop) -> float:
    reward, shop.head.unpaid = shop.head.unpaid, 0.0
    return reward


@compiled
def observe_start(block: Block, out: Arrays, row: int) -> None:
    """Write the first observation of ``RepairShop-v0``, to arrays that are zero in this row."""
    shop = open_shop(block)
    write_fixed(shop, out, row)
    write_changing(shop, out, row)


@compiled
def step_schedule(
    block: Block, values: Values, until_failure: bool, out: Arrays, row: int
) -> tuple[float, bool]:
    """Take a step of ``RepairShop-v0``. Return the reward, and whether the episode is over."""
    shop = open_shop(block)
    failures = shop.head.failures
    while not is_over(shop):
        run_to_next_check(shop, values)
        if not until_failure or shop.head.failures > failures:
            break
    write_changing(shop, out, row)
    return _pay(shop), is_over(shop)


@compiled
def step_schedules(
    blocks: Block,
    values: Values,
    until_failure: bool,
    skip: Flags,
    out: Arrays,
    rewards: NDArray[np.float64],
    over: Flags,
) -> None:
    """Take `step_schedule` in each shop that is not skipped."""
    for row in range(len(blocks)):
        if not skip[row]:
            rewards[row], over[row] = step_schedule(
                blocks[row], values[row], until_failure, out, row
            )


@inlined
def observe_dispatch(
    shop: Shop, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> None:
    """Write the observation of ``RepairShopDispatch-v0``, and its action mask."""
    write_features(shop, aircraft, summary)
    trade.fill(0)
    mask.fill(False)
    mask[-1], asking = True, asking_trade(shop)
    if asking != NOBODY:
        trade[asking] = 1
        for index in waiting_in(shop, asking):
            mask[index] = aircraft[index, _LEGAL] > 0


@compiled_inline
def step_dispatch(
    block: Block, action: int, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> tuple[float, bool, bool]:
    """Take a step of ``RepairShopDispatch-v0``, or with NOBODY only run to the first pick.

    Return the reward, whether the episode is over, and whether the action was illegal.
    """
    shop = open_shop(block)
    is_illegal = action != NOBODY and not pick(shop, action) and action != len(mask) - 1
    run_to_next_pick(shop, len(shop.waves))
    observe_dispatch(shop, aircraft, summary, trade, mask)
    if action == NOBODY:
        return 0.0, False, False
    return _pay(shop), is_over(shop), is_illegal


@compiled_inline
def step_dispatches(
    blocks: Block,
    actions: NDArray[np.int64],
    rows: NDArray[np.int64],
    aircraft: Features,
    summary: Features,
    trade: Features,
    mask: Flags,
    rewards: NDArray[np.float64],
    over: Flags,
    illegal: Flags,
) -> None:
    """Take `step_dispatch` in the shops with the given rows."""
    for row in rows:
        prefetch(blocks[min(row + 1, len(blocks) - 1)])
        rewards[row], over[row], illegal[row] = step_dispatch(
            blocks[row], actions[row], aircraft[row], summary[row], trade[row], mask[row]
        )
