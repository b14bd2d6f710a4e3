"""The public state that an observation or one of our environments holds."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..environments.extras import row_of
from ..environments.observation import block_from_observation
from ..environments.views import DispatchView, GraphView, ScheduleView, View
from ..errors import InputError
from ..model.facts import MASKS, Sizes
from ..simulator.copies import heads, public_copy
from ..simulator.layout import Block, open_shop
from .subclasses import check_reproducible


class Present(NamedTuple):
    """Some shops without their luck, and how their source shows them."""

    blocks: list[Block]
    kind: type[View]
    room: Sizes
    options: dict[str, Any]  # Those of the view, and the reward.


def present_of(source: Any) -> Present:
    """Return the state of an observation, or of an environment with or without wrappers."""
    if isinstance(source, Mapping):
        return _observed(dict(source))
    env = getattr(source, "unwrapped", source)
    env = getattr(env, "shops", env)  # That of `make_sb3_vec_env`.
    if hasattr(env, "envs"):  # A vector of single environments, in this process.
        each = [present_of(single) for single in env.envs]
        return each[0]._replace(blocks=[block for own in each for block in own.blocks])
    if not hasattr(env, "_present"):
        raise InputError(
            "The source must be an observation of RepairShop-v0, or one of repair-gym's "
            f"environments in this process, not a {type(env).__name__}."
        )
    check_reproducible(env)
    blocks, view = env._present()
    reward = "expected" if heads(blocks)["pay_expected"][0] else "coverage"
    copies = [public_copy(block) for block in blocks]
    return Present(copies, type(view), view.sizes, view.options | {"reward": reward})


def _observed(observation: dict[str, Any]) -> Present:
    features = observation.get("obs", observation)
    state = features.get("state", features) if isinstance(features, dict) else features
    if not isinstance(state, dict) or "time" not in state:
        raise InputError(
            "This observation does not hold the whole state. Give the environment itself, or make "
            "it with state_in_observation=True."
        )
    is_batch = np.ndim(state["time"]) == 2
    rows = [row_of(state, row) for row in range(len(state["time"]))] if is_batch else [state]
    blocks = [block_from_observation(row) for row in rows]
    lengths = {axis: len(rows[0][mask]) for axis, mask in MASKS.items() if mask in state}
    room = Sizes(**lengths, packages=int("has_packages" in state))
    if state is features:
        return Present(blocks, ScheduleView, room, {})
    options = {"mask_in_observation": "obs" in observation, "state_in_observation": True}
    if "order" in features:
        return Present(blocks, GraphView, room, options)
    for block, asking in zip(blocks, np.atleast_2d(features["trade"]), strict=True):
        shop = open_shop(block)
        shop.head["turn"] = np.argmax(shop.trades["asked"] == asking.argmax())
    return Present(blocks, DispatchView, room, options)
