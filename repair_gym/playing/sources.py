"""The public state that a `Simulator` starts from: that of an observation or of an environment."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..environments.observations.checking import checked_observation
from ..environments.observations.public_state import block_from_observation
from ..environments.views import DispatchView, GraphView, ScheduleView, View
from ..errors import InputError
from ..model.facts import MASKS, Sizes
from ..simulator.copies import heads, public_copy
from ..simulator.state.layout import Block, open_shop
from .subclasses import check_reproducible


class Snapshot(NamedTuple):
    """Copies of some shops without their random numbers, and how their source shows them."""

    blocks: list[Block]
    view_class: type[View]
    space_sizes: Sizes
    options: dict[str, Any]  # Those of the view, and the reward.


def snapshot_of(source: Any) -> Snapshot:
    """Return the state of an observation, or of an environment with or without wrappers."""
    if isinstance(source, Mapping):
        return _snapshot_of_observation(dict(source))
    env = getattr(source, "unwrapped", source)
    env = getattr(env, "shops", env)  # That of `make_sb3_vec_env`.
    if hasattr(env, "envs"):  # A vector of single environments, in this process.
        each = [snapshot_of(single) for single in env.envs]
        return each[0]._replace(blocks=[block for own in each for block in own.blocks])
    if not hasattr(env, "_blocks_and_view"):
        raise InputError(
            "The source must be an observation of RepairShop-v0, or one of repair-gym's "
            f"environments in this process, not a {type(env).__name__}."
        )
    check_reproducible(env)
    blocks, view = env._blocks_and_view()
    reward = "expected" if heads(blocks)["pay_expected"][0] else "coverage"
    copies = [public_copy(block) for block in blocks]
    return Snapshot(copies, type(view), view.sizes, view.options | {"reward": reward})


def _snapshot_of_observation(observation: dict[str, Any]) -> Snapshot:
    """Read an observation of any of the environments, single or batched.

    The features may be nested under ``obs``, and have the whole state beside them under ``state``.
    In ``RepairShop-v0``, the observation is that state itself.
    """
    features = observation.get("obs", observation)
    state = features.get("state", features) if isinstance(features, dict) else features
    if not isinstance(state, dict) or "time" not in state:
        raise InputError(
            "This observation does not hold the whole state. Give the environment itself, or make "
            "it with state_in_observation=True."
        )
    rows = [checked_observation(row) for row in _unbatched(state)]
    blocks = [block_from_observation(row) for row in rows]
    sizes = _space_sizes(rows[0])
    if any(_space_sizes(row) != sizes for row in rows):
        raise InputError("The observations of a batch must all be padded to the same sizes.")
    if state is features:
        return Snapshot(blocks, ScheduleView, sizes, {})
    options = {"mask_in_observation": "obs" in observation, "state_in_observation": True}
    if "order" in features:
        return Snapshot(blocks, GraphView, sizes, options)
    # Whose turn it is shows only in the features, and not in the state.
    for block, trade in zip(
        blocks, _asking_trades(features, len(blocks), sizes.trades), strict=True
    ):
        shop = open_shop(block)
        shop.head["turn"] = np.argmax(shop.trades["asked"] == trade)
    return Snapshot(blocks, DispatchView, sizes, options)


def _unbatched(state: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the observation of each shop in a batch, or else the single one."""
    shape = np.asarray(state["time"], object).shape
    if len(shape) != 2 or shape[0] == 0:
        return [state]
    for key, rows in state.items():
        has_rows = hasattr(rows, "__len__") and getattr(rows, "ndim", 1) > 0
        if not has_rows or len(rows) != shape[0]:
            raise InputError(
                f"The observation's time is a batch of {shape[0]}, but its {key} is not."
            )
    return [{key: rows[row] for key, rows in state.items()} for row in range(shape[0])]


def _space_sizes(observation: dict[str, Any]) -> Sizes:
    """Return the sizes of the space that a checked observation comes from."""
    lengths = {axis: len(observation[mask]) for axis, mask in MASKS.items() if mask in observation}
    has_packages, has_visits = "has_packages" in observation, "order_visit" in observation
    return Sizes(**lengths, packages=int(has_packages), named_visits=int(has_visits))


def _asking_trades(features: dict[str, Any], shops: int, trades: int) -> Any:
    """Return the trade that each of some observations of the dispatch environment asks."""
    try:
        return np.asarray(features["trade"], float).reshape(shops, trades).argmax(axis=1)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"The observation's trade must have a number for each of the {trades} trades."
        ) from None
