"""``RepairShopDispatch-v0``: one pick at a time, for training with discrete actions."""

from typing import Any, cast

import numpy as np
from gymnasium import spaces

from ..agent import Observation
from ..simulator.state import NOBODY
from ..suites import ScenarioSource
from .actions import checked_picks
from .base import ShopEnv
from .features import feature_space
from .observation import shapes_of
from .steps import Flags, step_dispatch


class RepairShopDispatchEnv(ShopEnv[int]):
    """Each trade in turn asks which waiting repair to start, while one fits its free crew.

    The action is an aircraft's index, or the last index to wait. The arguments are those of
    `RepairShopEnv`, without `epochs`.
    """

    def __init__(self, scenario: ScenarioSource | None = None, **settings: Any) -> None:
        super().__init__(scenario, **settings)
        self._wait = self._source.sizes.aircraft
        space = feature_space(self._source.sizes)
        self.observation_space = cast(Any, space)
        self.action_space = cast(Any, spaces.Discrete(self._wait + 1))
        self._shapes = list(shapes_of(space).values())
        self._mask = np.arange(self._wait + 1) == self._wait

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. ``options={"scenario": name or index}`` picks one from the source."""
        self._start(seed, options)
        observation, *_, info = self._advance(int(NOBODY))
        return observation, info

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Start a repair or wait, and run to the next pick. An illegal pick counts as waiting."""
        if not self._is_running:
            raise self._refuse_step()
        if type(action) not in (int, np.int64) or not 0 <= action <= self._wait:
            action = int(checked_picks(action, (), self._wait))
        return self._advance(int(action))

    def action_masks(self) -> Flags:
        """Return which actions are legal. Waiting always is."""
        return self._mask.copy()

    def _advance(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        aircraft_shape, shop_shape, trade_shape = self._shapes
        aircraft = np.empty(aircraft_shape, np.float32)
        shop, trade = np.empty(shop_shape, np.float32), np.empty(trade_shape, np.float32)
        reward, over, illegal = step_dispatch(
            self._block, action, aircraft, shop, trade, self._mask
        )
        info = {"action_mask": self._mask.copy(), "illegal_action": illegal}
        if self.history is not None:
            self._record(self.history)
        if over:
            info |= self._finish()
        return {"aircraft": aircraft, "shop": shop, "trade": trade}, reward, over, False, info
