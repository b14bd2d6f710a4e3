"""The environments in which agents and their wrappers are played.

They look like the real ones, but step the `Shops` that they are given, and offer no way to the
scenario or to the episode's random numbers.
"""

import math
from dataclasses import replace
from functools import cache, cached_property
from typing import Any, NoReturn

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..agent import Observation
from ..environments.info import outcome
from ..environments.source import score
from ..environments.views import PickView, Steps, View
from ..errors import InputError
from ..model import Scenario
from ..simulator.copies import heads
from ..simulator.state.layout import Block
from .observed_rewards import UnknownReward
from .shops import Shops

_LOOK_AHEAD = "To look ahead, use repair_gym.Simulator(env)."


class _PolicyEnvBase:
    """What the single and the vector form share."""

    render_mode = history = None

    def __init__(self, shops: Shops) -> None:
        self._shops: Shops | None = shops
        self._view = shops.view
        self._has_begun = self._has_stepped = self._has_ended = False

    @cached_property
    def spec(self) -> Any:
        """The spec of the real environment, with the arguments that a policy sees."""
        return replace(gymnasium.spec(self._view.env_id), kwargs=options_of(self))

    @property
    def scenario(self) -> NoReturn:
        raise InputError(
            "An agent sees only the public state, so its wrappers cannot read the scenario. "
            "Read env.unwrapped.state() instead."
        )

    def reseed(self, seed: int) -> NoReturn:
        raise InputError(f"An agent cannot change the luck of its episode. {_LOOK_AHEAD}")

    def __getattr__(self, name: str) -> Any:
        """Offer `action_masks` only where the real environment has it, since libraries look."""
        if name == "action_masks" and isinstance(vars(self).get("_view"), PickView):
            return self._masks
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        """A copy cannot be used. Gymnasium makes one of any wrapper's arguments, for its spec."""
        return vars(self) | {"_shops": None}

    def _masks(self) -> Any:
        raise NotImplementedError

    def _blocks_and_view(self) -> tuple[Block, View]:
        """Return the shops and their view, for `Simulator` to copy."""
        return self._usable_shops().blocks, self._view

    def _usable_shops(self) -> Shops:
        if self._shops is None:
            raise InputError(f"An agent cannot use a copy of its environment. {_LOOK_AHEAD}")
        return self._shops

    def _begin(self) -> tuple[Shops, Steps]:
        shops = self._usable_shops()
        if self._has_stepped and not self._has_ended:
            raise InputError("A wrapper called reset() in the middle of an episode.")
        self._has_begun = True
        return shops, shops.observe()

    def _step(self, actions: Any) -> tuple[Shops, Steps]:
        shops = self._usable_shops()
        if self._has_ended or not self._has_begun:
            state = "is over" if self._has_begun else "has not begun"
            raise ResetNeeded(f"The episode {state}. Call reset() before step().")
        out = shops.step(actions)
        self._has_stepped = True
        self._has_ended = bool(out.over.all())
        return shops, out


class PolicyEnv(_PolicyEnvBase, gymnasium.Env[Any, Any]):  # type: ignore[misc, override]
    """One shop, as its own environment would show it."""

    @cached_property
    def observation_space(self) -> Any:  # type: ignore[override]
        return self._view.observation_space

    @cached_property
    def action_space(self) -> Any:  # type: ignore[override]
        return self._view.action_space

    def reset(self, *, seed: int | None = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        shops, out = self._begin()
        return self._view.show_first(shops.blocks, out), self._info(out)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        shops, out = self._step(self._view.checked(action, ())[np.newaxis])
        reward = float(out.rewards[0])
        if math.isnan(reward):
            reward = UnknownReward()
        info = self._info(out)
        if self._has_ended:
            info |= outcome(shops.blocks[0])
        return self._view.show_first(shops.blocks, out), reward, self._has_ended, False, info

    def state(self) -> Observation:
        """Return the whole public state."""
        return self._view.state(self._usable_shops().blocks[0])

    def _masks(self) -> Any:
        return self._view.masks[0].copy()  # type: ignore[attr-defined]

    def _info(self, out: Steps) -> dict[str, Any]:
        columns = self._view.columns(out).items()
        return {key: rows[0] if rows.ndim > 1 else rows.item() for key, rows in columns}


class VectorPolicyEnv(_PolicyEnvBase, VectorEnv[Any, Any, Any]):  # type: ignore[misc, override]
    """Many shops, as a vector environment would show them. One that is over stays so."""

    metadata: dict[str, Any] = {"autoreset_mode": AutoresetMode.NEXT_STEP, "render_modes": []}  # noqa: RUF012

    def __init__(self, shops: Shops) -> None:
        super().__init__(shops)
        self.num_envs = len(shops.blocks)
        self.single_observation_space = shops.view.observation_space
        self.single_action_space = shops.view.action_space
        self._is_scored = np.zeros(self.num_envs, np.bool_)  # A score is reported only once.

    @cached_property
    def observation_space(self) -> Any:  # type: ignore[override]
        return batch_space(self.single_observation_space, self.num_envs)

    @cached_property
    def action_space(self) -> Any:  # type: ignore[override]
        return batch_space(self.single_action_space, self.num_envs)

    def reset(self, *, seed: Any = None, options: Any = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed[0] if isinstance(seed, list) else seed)
        shops, out = self._begin()
        return self._view.show(shops.blocks, out), shops.info(out)

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        shops, out = self._step(self._view.checked(actions, (self.num_envs,)))
        info = shops.info(out)
        ends = out.over & ~self._is_scored
        if ends.any():
            self._is_scored |= ends
            info["_score"] = ends
            info["score"] = np.zeros(self.num_envs)
            info["score"][ends] = [score(shops.blocks[row]) for row in np.flatnonzero(ends)]
        shown = self._view.show(shops.blocks, out)
        return shown, out.rewards, out.over, np.zeros_like(ends), info

    def state(self) -> Observation:
        """Return the whole public state, with a row for each shop."""
        return self._view.state(self._usable_shops().blocks)

    def _masks(self) -> Any:
        return self._view.masks.copy()  # type: ignore[attr-defined]


def options_of(env: Any) -> dict[str, Any]:
    """Return the arguments of an unwrapped environment, single or vector, that a policy sees."""
    if isinstance(env, _PolicyEnvBase):
        pays_expected = heads(env._usable_shops().blocks)["pay_expected"].any()
    else:
        pays_expected = env._source.pays_expected
    axes = {axis: size for axis, size in env._view.sizes._asdict().items() if size > 0}
    reward = "expected" if pays_expected else "coverage"
    return {"pad_to": axes, "reward": reward} | env._view.options


@cache
def smallest_scenario() -> Scenario:
    """Return a shop that fits any spaces."""
    return Scenario.model_validate(
        {
            "trades": [{"name": "trade", "capacity": 1, "min_duration": 1, "max_duration": 1}],
            "aircraft": [{"name": "aircraft", "type": "type", "failure_rate": 0}],
            "waves": [{"start": 1, "end": 2, "needs": {"type": 1}}],
        }
    )
