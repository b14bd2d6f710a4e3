"""The compiled steps of the environments, for one shop and for a batch."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags
from ..jit import compiled, inlined
from ..simulator.drivers.dispatching import asking_trade, pick, run_to_next_pick
from ..simulator.drivers.scheduling import Values, run_to_next_epoch
from ..simulator.state.layout import Block, Shop, open_shop, prefetch
from ..simulator.state.queues import waiting_in
from ..simulator.state.tables import NOBODY
from .observations.buffer import Words, write_facts
from .observations.feature_names import AIRCRAFT_FEATURES, Features
from .observations.features import write_features
from .observations.graph_edges import write_edges
from .observations.graph_names import Graphs
from .observations.graph_nodes import write_nodes
from .observations.working_features import write_working_features

_LEGAL = AIRCRAFT_FEATURES.index("legal")


@inlined
def _pay(shop: Shop) -> float:
    reward, shop.head.unpaid = shop.head.unpaid, 0.0
    return reward


@inlined
def _follow(shop: Shop, values: Values, until_news: bool, waves: int) -> tuple[float, bool]:
    news = shop.head.news
    while shop.head.next_wave < waves:
        run_to_next_epoch(shop, values)
        if not until_news or shop.head.news > news:
            break
    return _pay(shop), shop.head.next_wave >= waves


@partial(compiled, allocates=False)
def step_schedule(
    block: Block, values: Values, until_news: bool, out: Words, copies: Words, row: int
) -> tuple[float, bool]:
    """Take a step of ``RepairShop-v0``. Return the reward, and whether the episode is over."""
    shop = open_shop(block)
    outcome = _follow(shop, values, until_news, len(shop.waves))
    write_facts(block, out, copies, row)
    return outcome


@partial(compiled, allocates=False)
def step_schedules(
    rows: NDArray[np.int64],
    blocks: Block,
    values: Values,
    until_news: bool,
    limits: NDArray[np.int64],
    out: Words,
    copies: Words,
    rewards: NDArray[np.float64],
    over: Flags,
) -> None:
    """Take `step_schedule` in the shops with the given rows, up to their limits in waves."""
    for row in rows:
        shop = open_shop(blocks[row])
        waves = min(limits[row], len(shop.waves))
        rewards[row], over[row] = _follow(shop, values[row], until_news, waves)
        write_facts(blocks[row], out, copies, row)


@inlined
def _observe(
    shop: Shop, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> None:
    """Write the features that every shop has in ``RepairShopDispatch-v0``, and the action mask."""
    write_features(shop, aircraft, summary)
    trade.fill(0)
    mask.fill(False)
    mask[-1], asking = True, asking_trade(shop)
    if asking != NOBODY:
        trade[asking] = 1
        for index in waiting_in(shop, asking):
            mask[index] = aircraft[index, _LEGAL] > 0


@inlined
def _step(
    shop: Shop, action: int, wait: int, waves: int, among_orders: bool
) -> tuple[float, bool, bool]:
    is_illegal = action != NOBODY and pick(shop, action, among_orders) == NOBODY and action != wait
    run_to_next_pick(shop, waves, among_orders)
    if action == NOBODY:
        return 0.0, False, False
    return _pay(shop), shop.head.next_wave >= waves, is_illegal


@partial(compiled, is_brief=True)
def step_dispatch(
    block: Block, action: int, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> tuple[float, bool, bool]:
    """Take a step of ``RepairShopDispatch-v0``, or with NOBODY only run to the first pick.

    Return the reward, whether the episode is over, and whether the action was illegal.
    """
    shop = open_shop(block)
    outcome = _step(shop, action, len(mask) - 1, len(shop.waves), False)
    _observe(shop, aircraft, summary, trade, mask)
    return outcome


@partial(compiled, is_brief=True)
def observe_working(block: Block, aircraft: Features, summary: Features) -> None:
    """Write a working shop's further features. As arguments above, they would slow every shop."""
    write_working_features(open_shop(block), aircraft, summary)


@partial(compiled, allocates=False)
def step_dispatches(
    blocks: Block,
    actions: NDArray[np.int64],
    rows: NDArray[np.int64],
    limits: NDArray[np.int64],
    aircraft: Features,
    summary: Features,
    trade: Features,
    aircraft_working: Features | None,
    summary_working: Features | None,
    mask: Flags,
    rewards: NDArray[np.float64],
    over: Flags,
    illegal: Flags,
) -> None:
    """Take `step_dispatch` in the shops with the given rows, up to their limits in waves."""
    for row in rows:
        shop, following = open_shop(blocks[row]), blocks[min(row + 1, len(blocks) - 1)]
        wait, waves = mask.shape[1] - 1, min(limits[row], len(shop.waves))
        prefetch(following, 0)
        rewards[row], over[row], illegal[row] = _step(shop, actions[row], wait, waves, False)
        prefetch(following, 1)
        _observe(shop, aircraft[row], summary[row], trade[row], mask[row])
        prefetch(following, 2)
        if aircraft_working is not None and summary_working is not None:
            write_working_features(shop, aircraft_working[row], summary_working[row])


@inlined
def write_graph(shop: Shop, out: Graphs, n: int) -> None:
    """Write the observation of ``RepairShopGraph-v0`` in entry `n` of a batch."""
    write_nodes(shop, out, n)
    write_edges(shop, out, n)


@partial(compiled, allocates=False)
def step_graphs(
    blocks: Block,
    actions: NDArray[np.int64],
    rows: NDArray[np.int64],
    limits: NDArray[np.int64],
    out: Graphs,
    masks: Flags,
    rewards: NDArray[np.float64],
    over: Flags,
    illegal: Flags,
) -> None:
    """Like `step_dispatches`, for ``RepairShopGraph-v0``."""
    for row in rows:
        shop, following = open_shop(blocks[row]), blocks[min(row + 1, len(blocks) - 1)]
        wait, waves = masks.shape[1] - 1, min(limits[row], len(shop.waves))
        prefetch(following, 0)
        rewards[row], over[row], illegal[row] = _step(shop, actions[row], wait, waves, True)
        prefetch(following, 1)
        write_graph(shop, out, row)
        prefetch(following, 2)
        for place in range(masks.shape[1]):
            masks[row, place] = out.action_mask[row, place]
