"""The compiled steps of the three environments, for one shop and for a batch.

A step applies an action, runs the simulator to the next decision, and writes the observation into
arrays that the caller gives. It allocates nothing.

The batched forms take the shops as the rows of `blocks`, and step only those that `rows` lists, so
that threads can share a batch. Their other arrays have a row for every shop too. A shop stops, and
counts as over, once as many waves have taken off as its entry of `limits` says.

The dispatch and graph environments must also run a new shop to its first decision. Their steps do
that when `has_action` is False, because a separate function would compile the simulator again.
"""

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
from .observations.graph_features import write_graph
from .observations.graph_names import Graphs
from .observations.working_features import write_working_features

_LEGAL = AIRCRAFT_FEATURES.index("legal")


@inlined
def _take_reward(shop: Shop) -> float:
    """Return what the shop has earned since the last step, and count it as paid."""
    reward = shop.head.unpaid
    shop.head.unpaid = 0.0
    return reward


# RepairShop-v0


@inlined
def _apply_values(shop: Shop, values: Values, until_news: bool, waves: int) -> tuple[float, bool]:
    """Run to the next decision. Return the reward, and whether `waves` waves have taken off.

    With `until_news`, the same values are applied again at each decision epoch until an aircraft
    fails or a working shop has an event. That is ``epochs="failures"``.
    """
    news = shop.head.news
    while shop.head.next_wave < waves:
        run_to_next_epoch(shop, values)
        if not until_news or shop.head.news > news:
            break
    return _take_reward(shop), shop.head.next_wave >= waves


@partial(compiled, allocates=False)
def step_schedule(
    block: Block, values: Values, until_news: bool, out: Words, copies: Words, row: int
) -> tuple[float, bool]:
    """Take a step of ``RepairShop-v0``. Return the reward, and whether the episode is over.

    `out` and `copies` are the `words` and `changing` of an `ObservationBuffer`, and `row` is this
    shop's row in it.
    """
    shop = open_shop(block)
    outcome = _apply_values(shop, values, until_news, len(shop.waves))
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
    """Take `step_schedule` in some rows of a batch."""
    for row in rows:
        shop = open_shop(blocks[row])
        waves = min(limits[row], len(shop.waves))
        rewards[row], over[row] = _apply_values(shop, values[row], until_news, waves)
        write_facts(blocks[row], out, copies, row)


# RepairShopDispatch-v0 and RepairShopGraph-v0


@inlined
def _apply_pick(
    shop: Shop, action: int, has_action: bool, wait: int, waves: int, among_orders: bool
) -> tuple[float, bool, bool]:
    """Start what is picked, and run to the next pick. The action `wait` starts nothing.

    Return the reward, whether `waves` waves have taken off, and whether the action was illegal.
    A reset has no reward and cannot end an episode, so without an action both are left to the next
    step to report.
    """
    is_illegal = False
    if has_action:
        started = pick(shop, action, among_orders)
        is_illegal = started == NOBODY and action != wait
    run_to_next_pick(shop, waves, among_orders)
    if not has_action:
        return 0.0, False, False
    return _take_reward(shop), shop.head.next_wave >= waves, is_illegal


@inlined
def _observe_dispatch(
    shop: Shop, aircraft: Features, summary: Features, trade: Features, mask: Flags
) -> None:
    """Write the features that every shop has in ``RepairShopDispatch-v0``, and the action mask."""
    write_features(shop, aircraft, summary)
    trade.fill(0)
    mask.fill(False)
    mask[-1] = True  # Waiting is always legal.
    asking = asking_trade(shop)
    if asking != NOBODY:
        trade[asking] = 1
        for index in waiting_in(shop, asking):
            mask[index] = aircraft[index, _LEGAL] > 0


@partial(compiled, is_brief=True)
def step_dispatch(
    block: Block,
    action: int,
    has_action: bool,
    aircraft: Features,
    summary: Features,
    trade: Features,
    mask: Flags,
) -> tuple[float, bool, bool]:
    """Take a step of ``RepairShopDispatch-v0``.

    Return the reward, whether the episode is over, and whether the action was illegal. `aircraft`,
    `summary` and `trade` become the observation's ``aircraft``, ``shop`` and ``trade``.
    """
    shop = open_shop(block)
    outcome = _apply_pick(shop, action, has_action, len(mask) - 1, len(shop.waves), False)
    _observe_dispatch(shop, aircraft, summary, trade, mask)
    return outcome


@partial(compiled, is_brief=True)
def observe_working(block: Block, aircraft: Features, summary: Features) -> None:
    """Write a working shop's further features, after `step_dispatch`.

    This is a call of its own, since each array that `step_dispatch` takes slows every shop's step.
    """
    write_working_features(open_shop(block), aircraft, summary)


@partial(compiled, allocates=False)
def step_dispatches(
    blocks: Block,
    actions: NDArray[np.int64],
    has_actions: bool,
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
    """Take `step_dispatch` in some rows of a batch.

    While one shop steps, the next one is fetched into the processor's cache in three parts.
    """
    wait = mask.shape[1] - 1
    for row in rows:
        shop = open_shop(blocks[row])
        next_block = blocks[min(row + 1, len(blocks) - 1)]
        waves = min(limits[row], len(shop.waves))
        prefetch(next_block, 0)
        outcome = _apply_pick(shop, actions[row], has_actions, wait, waves, False)
        rewards[row], over[row], illegal[row] = outcome
        prefetch(next_block, 1)
        _observe_dispatch(shop, aircraft[row], summary[row], trade[row], mask[row])
        prefetch(next_block, 2)
        if aircraft_working is not None and summary_working is not None:
            write_working_features(shop, aircraft_working[row], summary_working[row])


@partial(compiled, allocates=False)
def step_graphs(
    blocks: Block,
    actions: NDArray[np.int64],
    has_actions: bool,
    rows: NDArray[np.int64],
    limits: NDArray[np.int64],
    out: Graphs,
    masks: Flags,
    rewards: NDArray[np.float64],
    over: Flags,
    illegal: Flags,
) -> None:
    """Do what `step_dispatches` does, for ``RepairShopGraph-v0``."""
    wait = masks.shape[1] - 1
    for row in rows:
        shop = open_shop(blocks[row])
        next_block = blocks[min(row + 1, len(blocks) - 1)]
        waves = min(limits[row], len(shop.waves))
        prefetch(next_block, 0)
        outcome = _apply_pick(shop, actions[row], has_actions, wait, waves, True)
        rewards[row], over[row], illegal[row] = outcome
        prefetch(next_block, 1)
        write_graph(shop, out, row)
        prefetch(next_block, 2)
        for action in range(masks.shape[1]):
            masks[row, action] = out.action_mask[row, action]
