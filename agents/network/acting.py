"""The policy at work in a private copy of the shop."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from repair_gym.interface import (
    NEVER,
    Block,
    Key,
    Shop,
    asking_trade,
    block_from_observation,
    branch,
    compiled,
    find_pick_before_epoch,
    inner,
    observe,
    open_shop,
    pick,
    run_to_next_pick,
    uniform,
    write_features,
)
from repair_gym.scenarios.files import read_scenario
from repair_gym.shipped import shipped_files

from .inference import ILLEGAL, Network, Workspace, new_workspace, score_actions

Starts = NDArray[np.int64]  # (aircraft, trades), with NEVER for a repair that is not started


@inner
def _choose(shop: Shop, network: Network, space: Workspace, noise: float, key: Key) -> int:
    """Return the action with the best logit, after adding Gumbel noise of the given scale."""
    write_features(shop, space.aircraft, space.shop)
    score_actions(network, space)
    choice, best = len(shop.aircraft), -np.inf
    for action, logit in enumerate(space.logits):
        if noise > 0 and logit > ILLEGAL:
            logit -= noise * np.log(-np.log(uniform(key, action)))
        if logit > best:
            choice, best = action, logit
    return choice


@inner
def pick_and_note(shop: Shop, action: int, starts: Starts) -> None:
    """Take a dispatch action, and note the time if it starts a repair."""
    trade = asking_trade(shop)
    if pick(shop, action):
        starts[action, trade] = shop.head.time


@compiled
def plan_to_epoch(
    block: Block, network: Network, space: Workspace, noise: float, key: Key
) -> Starts:
    """Play until the agent would be asked again, and return the starts that were chosen."""
    shop = open_shop(block)
    starts = np.empty((len(shop.aircraft), len(shop.trades)), np.int64)
    starts.fill(NEVER)
    while find_pick_before_epoch(shop):
        key = branch(key, len(space.logits))
        pick_and_note(shop, _choose(shop, network, space, noise, key), starts)
    return starts


@compiled
def play_on(block: Block, network: Network, space: Workspace, waves: int) -> float:
    """Play until this many waves have taken off, and return the reward."""
    shop = open_shop(block)
    while run_to_next_pick(shop, min(waves, len(shop.waves))):
        pick(shop, _choose(shop, network, space, 0.0, np.uint64(0)))
    return shop.head.unpaid


def warm_up(network: Network) -> tuple[Block, Starts, Workspace]:
    """Plan for a toy shop, so that no measured decision includes loading the compiled code."""
    block = _toy_block()
    space = new_workspace(network, len(open_shop(block).aircraft))
    return block, plan_to_epoch(block.copy(), network, space, 0.0, np.uint64(0)), space


@cache
def _toy_block() -> Block:
    return block_from_observation(observe(read_scenario(shipped_files("shops")["toy"])))
