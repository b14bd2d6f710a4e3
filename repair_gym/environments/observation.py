"""The observation of ``RepairShop-v0``, which is the whole public state, and the way back from it.

Its keys are the public facts of `model.facts`, and a mask for each axis. Padding is zero.
"""

from collections import defaultdict
from functools import cache, lru_cache
from typing import Any

import numpy as np
from gymnasium import spaces

from ..agent import Observation
from ..errors import InputError
from ..model.facts import (
    AXES,
    MASKS,
    OWN,
    PLANNED,
    REAL,
    RUNNING,
    Fact,
    Sizes,
    public_axes,
    public_facts,
)
from ..simulator.layout import Block
from ..simulator.loading import block_from_facts
from ..simulator.setup import prepare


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
    """Return the real lengths of an observed shop's axes, without the padding."""
    keys = observation.keys() if isinstance(observation, dict) else set()
    has_packages = "has_packages" in keys
    if not keys >= _keys(MASKS["orders"] in keys or has_packages, has_packages):
        raise InputError("Agents need an observation of RepairShop-v0, as the environment gave it.")
    if observation["time"].shape != (1,):
        raise InputError("Agents take the observation of one environment, not of a batch.")
    masks = [*MASKS.values(), "has_packages"]
    sizes = Sizes(*(int(np.count_nonzero(observation[key])) for key in masks if key in keys))
    if sizes.packages and "order_visit" in keys and observation["order_visit"].any():
        return sizes._replace(named_visits=1)
    return sizes


def observed_facts(observation: Observation) -> tuple[dict[str, Any], Sizes]:
    """Return the facts of an observation by their places, without the padding, and the sizes."""
    sizes = observed_sizes(observation)
    real = {table: tuple(slice(getattr(sizes, a)) for a in axes) for table, axes in AXES.items()}
    facts = {
        fact.place: observation[key][real[fact.table] or entry]
        for key, sharing in facts_by_key(sizes).items()
        for entry, fact in enumerate(sharing)
    }
    is_sound = _is_a_fleet(facts, sizes) and (not sizes.orders or _has_orders(facts, sizes))
    if not is_sound or (sizes.packages and not _has_packages(facts, sizes)):
        raise InputError("The observation describes no shop. Was it scaled or changed?")
    return facts, sizes


def block_from_observation(observation: Observation, room: Sizes = OWN) -> Block:
    """Return an agent's own copy of the shop, which holds nothing of the episode's luck."""
    facts, sizes = observed_facts(observation)
    block = block_from_facts(facts, sizes.in_layout_of(room))
    prepare(block)
    return block


@cache
def _keys(has_orders: bool, has_packages: bool) -> set[str]:
    sizes = Sizes(1, 1, 1, 1, orders=has_orders, packages=has_packages)
    return {*facts_by_key(sizes), *(MASKS[axis] for axis in public_axes(sizes))}


# Compiled code checks no bounds, so these check each number that it uses as an index.


def _is_a_fleet(facts: dict[str, Any], sizes: Sizes) -> bool:
    types = facts["aircraft.type"]
    has_parts = min(sizes[:4]) >= 1 and 0 <= facts["head.next_wave"] <= sizes.waves
    return bool(has_parts and 0 <= types.min() <= types.max() < sizes.types)


def _has_orders(facts: dict[str, Any], sizes: Sizes) -> bool:
    trades, pairs = facts["orders.trade"], sizes.aircraft * sizes.trades
    backlogs = facts["orders.aircraft"].astype(np.int64) * sizes.trades + trades
    steps, shifts = np.diff(backlogs, prepend=-1, append=pairs), facts["shifts.trade"]
    return bool(
        0 <= trades.min() <= trades.max() < sizes.trades
        and 0 <= steps.min() <= steps.max() == steps[0] == steps[-1] == 1
        and (sizes.packages or np.diff(backlogs[facts["orders.status"] == RUNNING]).all())
        and np.diff(shifts, prepend=0, append=sizes.trades - 1).min() >= 0
        and (facts["head.asks_at_events"] or sizes.orders == pairs)
    )


def _has_packages(facts: dict[str, Any], sizes: Sizes) -> bool:
    before, after = facts["links.before"], facts["links.after"]
    is_planned, due = facts["orders.status"] == PLANNED, facts["orders.due"]
    return bool(
        facts["head.has_packages"] == facts["head.asks_at_events"] == 1
        and np.diff(before, prepend=0, append=sizes.orders - 1).min() >= 0
        and ((after >= 0) & (after < sizes.orders)).all()
        and (due == facts["orders.arrives"])[is_planned & (due >= 0)].all()
    )
