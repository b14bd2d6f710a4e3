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
    for key, (fact, *others) in facts_by_key(sizes).items():
        shape = [getattr(sizes, axis) for axis in AXES[fact.table]] or [1 + len(others)]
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
    """Return a checked observation's facts by their places, without the padding, and the sizes."""
    sizes = observed_sizes(observation)
    real = {table: tuple(slice(getattr(sizes, a)) for a in axes) for table, axes in AXES.items()}
    facts = {
        fact.place: observation[key][real[fact.table] or entry]
        for key, sharing in facts_by_key(sizes).items()
        for entry, fact in enumerate(sharing)
    }
    return facts, sizes


def block_from_observation(observation: Observation, layout: Layout = Layout.COMPACT) -> Block:
    """Check an observation, and return an agent's own copy of the shop.

    The copy holds nothing of the episode's luck.
    """
    observation, block = read_observation(observation)
    if layout is Layout.ORDER_TABLE and "order_mask" not in observation:
        facts, sizes = observed_facts(observation)
        block = block_from_facts(facts, sizes.with_order_table())
    prepare(block)
    return block
