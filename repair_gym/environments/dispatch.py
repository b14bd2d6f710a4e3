"""``RepairShopDispatch-v0``: one pick at a time, for training with discrete actions."""

from typing import Any, ClassVar

import numpy as np

from ..agent import Observation
from ..arrays import Flags
from .base import ShopEnv
from .observations.public_state import shapes_of
from .source import Scenarios
from .steps import observe_working, step_dispatch
from .views import DispatchView, PickView

_FLOAT = np.dtype(np.float32)


class RepairShopDispatchEnv(ShopEnv[int]):
    """Each trade in turn asks which waiting repair to start, while one fits its free crew.

    The action is an aircraft's index, or the last index to wait.

    Parameters
    ----------
    scenario, **settings
        The arguments of `RepairShopEnv`, without `epochs`.
    mask_in_observation
        Make the observation ``{"obs": the usual one, "mask": the legal actions}``, which is the
        form that Tianshou reads. TorchRL reads it with ``mask_key="mask"``.
    state_in_observation
        Add the key ``"state"`` beside the features. It holds what `state` returns.

    Raises
    ------
    InputError
        If an argument or a scenario cannot be used.

    Examples
    --------
    >>> import gymnasium
    >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", mask_in_observation=True)
    >>> observation, info = env.reset(seed=0)
    >>> sorted(observation), sorted(observation["obs"])
    (['mask', 'obs'], ['aircraft', 'shop', 'trade'])
    """

    _view_class: ClassVar[type[PickView]] = DispatchView

    def __init__(
        self,
        scenario: Scenarios | None = None,
        *,
        mask_in_observation: bool = False,
        state_in_observation: bool = False,
        **settings: Any,
    ) -> None:
        super().__init__(
            scenario,
            mask_in_observation=mask_in_observation,
            state_in_observation=state_in_observation,
            **settings,
        )
        self._wait = self._view.wait
        self._shapes = shapes_of(self._view.feature_space(self._source.sizes))
        self._mask = np.zeros(self._wait + 1, np.bool_)
        self._mask[self._wait] = True

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode.

        ``options={"scenario": ...}`` sets its scenario: a name or an index from the environment's
        list, or any `Scenario` that fits the spaces.
        """
        self._start(seed, options)
        observation, *_, info = self._advance(self._wait, has_action=False)
        return observation, info

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Start a repair or wait, and run to the next pick. An illegal pick counts as waiting."""
        if not self._is_running:
            raise self._refuse_step()
        # A plain integer in range skips the full check, which goes through NumPy.
        if type(action) not in (int, np.int64) or not 0 <= action <= self._wait:
            action = int(self._view.checked(action, ()))
        return self._advance(int(action))

    def action_masks(self) -> Flags:
        """Return which actions are legal. Waiting always is."""
        return self._mask.copy()

    def _advance(
        self, action: int, has_action: bool = True
    ) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Return what `step` does. Without `has_action`, only run to the first pick."""
        observation, reward, over, illegal = self._run_step(action, has_action)
        info: dict[str, Any] = {"action_mask": self._mask.copy(), "illegal_action": illegal}
        if self._uniform_info:
            # Not np.bool_, which Gymnasium's vector environments would batch as objects.
            info["illegal_action"] = np.array(illegal)
        if over or self._uniform_info:
            info |= self._report(over)
        if self._view.has_extras:
            observation = self._view.with_extras(observation, self._block, self._mask)
        return observation, reward, over, False, info

    def _run_step(self, action: int, has_action: bool) -> tuple[Observation, float, bool, bool]:
        """Return the features, the reward, whether it is over, and whether the pick was illegal.

        This calls the compiled step directly, since a batch of one in the view would be slower.
        """
        shapes = self._shapes
        aircraft = np.empty(shapes["aircraft"], _FLOAT)
        shop = np.empty(shapes["shop"], _FLOAT)
        trade = np.empty(shapes["trade"], _FLOAT)
        if self.history is None:
            reward, over, illegal = step_dispatch(
                self._block, action, has_action, aircraft, shop, trade, self._mask
            )
        else:
            reward, over, illegal = self._step_with_history(
                self.history, step_dispatch, action, has_action, aircraft, shop, trade, self._mask
            )
        observation = {"aircraft": aircraft, "shop": shop, "trade": trade}
        if "shop_working" in shapes:
            aircraft_working = np.empty(shapes["aircraft_working"], _FLOAT)
            shop_working = np.empty(shapes["shop_working"], _FLOAT)
            observe_working(self._block, aircraft_working, shop_working)
            observation["aircraft_working"] = aircraft_working
            observation["shop_working"] = shop_working
        return observation, reward, over, illegal
