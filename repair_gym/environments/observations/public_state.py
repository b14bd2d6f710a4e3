"""The observation of ``RepairShop-v0``, which is the whole public state, and the way back from it.

Its keys are the public facts of `model.facts`, and a mask for each axis. Padding is zero.
An observation that comes from a user goes through `checking` before anything here reads it.
"""

from collections import defaultdict
from functools import lru_cache
from typing import Any

import numpy as np
from gymnasium import spaces

from ...agent import Observation
from ...model.facts import AXES, MASKS, REAL, Fact, Layout, Sizes, public_axes, public_facts
from ...simulator.setup import prepare
from ...simulator.state.layout import Block
from ...simulator.state.loading import block_from_facts
from .checking import read_observation


@lru_cache(maxsize=256)
def facts_by_key(sizes: Sizes) -> dict[str, list[Fact]]:
    """Return the facts under each key. Those without an axis are the entries of a short array."""
    keys = defaultdict(list)
    for fact in public_facts(sizes):
        keys[str(fact.key)].append(fact)
    return dict(keys)


def observation_space(sizes: Sizes) -> spaces.Dict:
    """Return the space. Its bounds depend on no scenario, so equal sizes give equal spaces."""
    boxes: dict[str, Any] = {
        MASKS[axis]: spaces.Box(0, 1, (getattr(sizes, axis),), np.int32)
        for axis in public_axes(sizes)
    }
    for key, facts in facts_by_key(sizes).items():
        fact = facts[0]  # Facts that share a key have the same type and bounds.
        axes = AXES[fact.table]
        shape = [getattr(sizes, axis) for axis in axes] if axes else [len(facts)]
        dtype: Any = np.float64 if fact.dtype is REAL else np.int32
        boxes[key] = spaces.Box(fact.low, fact.high, shape, dtype)
    return spaces.Dict(boxes)


def shapes_of(space: spaces.Dict) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array of an observation."""
    return {key: box.shape or () for key, box in space.items()}


def observed_sizes(observation: Observation) -> Sizes:
    """Return the real lengths of a checked observation's axes, without the padding."""
    keys = [key for key in (*MASKS.values(), "has_packages") if key in observation]
    sizes = Sizes(*(int(np.count_nonzero(observation[key])) for key in keys))
    if sizes.packages and "order_visit" in observation and observation["order_visit"].any():
        return sizes._replace(named_visits=1)
    return sizes


def observed_facts(observation: Observation) -> tuple[dict[str, Any], Sizes]:
    """Return a checked observation's facts without the padding, and the shop's sizes.

    The facts are named by their table and field in a block, as in ``"aircraft.status"``.
    """
    sizes = observed_sizes(observation)
    unpadded = {
        table: tuple(slice(getattr(sizes, axis)) for axis in axes) for table, axes in AXES.items()
    }
    facts = {}
    for key, facts_of_key in facts_by_key(sizes).items():
        for entry, fact in enumerate(facts_of_key):
            index = unpadded[fact.table] if AXES[fact.table] else entry
            facts[fact.location] = observation[key][index]
    return facts, sizes


def block_from_observation(observation: Observation, layout: Layout = Layout.COMPACT) -> Block:
    """Check an observation, and return an agent's own copy of the shop.

    The copy holds none of the episode's random numbers. It has the observation's own layout, unless
    `layout` asks for the order table.
    """
    observation, block = read_observation(observation)
    if layout is Layout.ORDER_TABLE and "order_mask" not in observation:
        facts, sizes = observed_facts(observation)
        block = block_from_facts(facts, sizes.with_order_table())
    prepare(block)
    return block
