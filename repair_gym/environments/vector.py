"""Native vector environments: all shops step in one compiled call."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from ..agent import Observation
from ..simulator.luck import Key
from ..simulator.state import NOBODY
from .actions import checked_picks, checked_values
from .batch import Advance, Columns, ShopVectorEnv, Start
from .buffer import ObservationBuffer
from .extras import DispatchView
from .observation import observation_space, shapes_of
from .schedule import asks_at_failures, refuse_dispatch_arguments
from .source import Choice
from .steps import Flags, step_dispatches, step_schedules
from .threads import Rows


class RepairShopVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShop-v0``."""

    def __init__(self, num_envs: int = 1, *, epochs: str = "checks", **settings: Any) -> None:
        refuse_dispatch_arguments(settings)
        super().__init__(num_envs, **settings)
        sizes = self._source.sizes
        self._until_failure = asks_at_failures(epochs)
        self._shape = num_envs, sizes.aircraft, sizes.trades
        space = observation_space(sizes)
        self._set_spaces(space, spaces.Box(-1, 1, self._shape[1:], np.float32))
        self._buffer = ObservationBuffer(sizes, num_envs)

    def _start(self, row: int, key: Key, choice: Choice) -> None:
        super()._start(row, key, choice)
        self._buffer.write_all(self._blocks[row], row)

    def _checked(self, actions: ArrayLike) -> NDArray[Any]:
        return checked_values(actions, self._shape)

    def _advance(self, actions: NDArray[Any], starts: list[Start]) -> Advance:
        rewards, (over, skip) = np.zeros(self.num_envs), np.zeros((2, self.num_envs), np.bool_)
        skip[[row for row, *_ in starts]] = True
        given = self._blocks, actions, self._until_failure, skip
        out = self._buffer.words, self._buffer.changing, rewards, over
        self._start_and_step(starts, lambda rows: step_schedules(rows, *given, *out))
        return self._buffer.copy_all(), rewards, over, {}

    def _overwrite(self, observation: Observation, columns: Columns, rows: Rows) -> Columns:
        for key, array in observation.items():
            array[rows] = self._buffer.arrays[key][rows]
        return columns


class RepairShopDispatchVectorEnv(ShopVectorEnv):
    """Many copies of ``RepairShopDispatch-v0``."""

    def __init__(
        self,
        num_envs: int = 1,
        *,
        mask_in_observation: bool = False,
        state_in_observation: bool = False,
        **settings: Any,
    ) -> None:
        super().__init__(num_envs, **settings)
        self._wait = self._source.sizes.aircraft
        self._view = DispatchView(self._source.sizes, mask_in_observation, state_in_observation)
        self._set_spaces(self._view.space, spaces.Discrete(self._wait + 1))
        shapes = shapes_of(self._view.features)
        self._shapes = {key: (num_envs, *shape) for key, shape in shapes.items()}
        self._masks = np.tile(np.arange(self._wait + 1) == self._wait, (num_envs, 1))

    def action_masks(self) -> Flags:
        """Return which actions are legal, with a row for each shop."""
        return self._masks.copy()

    def _checked(self, actions: ArrayLike) -> NDArray[Any]:
        return checked_picks(actions, (self.num_envs,), self._wait)

    def _advance(self, actions: NDArray[Any], starts: list[Start]) -> Advance:
        for row, *_ in starts:
            actions[row] = NOBODY
        observation = {key: np.empty(shape, np.float32) for key, shape in self._shapes.items()}
        step, rewards, over, illegal = self._stepper(observation, actions)
        self._start_and_step(starts, step)
        columns = {"action_mask": self._masks.copy(), "illegal_action": illegal}
        return observation, rewards, over, columns

    def _overwrite(self, observation: Observation, columns: Columns, rows: Rows) -> Columns:
        self._stepper(observation, np.full(self.num_envs, NOBODY))[0](rows)
        columns["action_mask"][rows], columns["illegal_action"][rows] = self._masks[rows], False
        return columns

    def _show(self, observation: Observation) -> Observation:
        return self._view.show(observation, self._blocks, self._masks)

    def _stepper(
        self, observation: Observation, actions: Rows
    ) -> tuple[Callable[[Rows], None], NDArray[np.float64], Flags, Flags]:
        """Return a function that steps some rows, and the rewards and flags that it fills in."""
        count = self.num_envs
        results = np.empty(count), np.empty(count, np.bool_), np.empty(count, np.bool_)
        features = observation["aircraft"], observation["shop"], observation["trade"]
        working = observation.get("aircraft_working"), observation.get("shop_working")
        out: Any = *features, *working, self._masks, *results
        return lambda rows: step_dispatches(self._blocks, actions, rows, *out), *results
