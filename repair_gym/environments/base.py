"""What the two single environments share: arguments, episodes, history and rendering."""

from collections.abc import Sequence
from typing import Any, TypeVar

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from ..agent import Observation
from ..errors import check_choice
from ..model import Scenario
from ..simulator.history import History, log_size
from ..simulator.luck import Key, key_from_seed
from ..simulator.state import EVENT, open_shop
from ..suites import ScenarioSource
from .source import Padding, Source, next_key, score, start_episode

Action = TypeVar("Action")


class ShopEnv(gymnasium.Env[Observation, Action]):
    """The base of both environments. All state is plain arrays, so copies continue identically."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array", "human", "ansi"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource | None = None,
        *,
        aircraft: int | Sequence[int] | None = None,
        reward: str = "coverage",
        ignore_capacity: bool = False,
        pad_to: Padding = None,
        keep_history: bool = False,
        render_mode: str | None = None,
    ) -> None:
        if render_mode is not None:
            check_choice("render_mode", render_mode, self.metadata["render_modes"])
        self.render_mode = render_mode
        self.history: History | None = None
        self._source = Source(scenario, aircraft, reward, ignore_capacity, pad_to)
        self._log_size = log_size(self._source.sizes) if keep_history or render_mode else 0
        self._block = np.zeros(self._source.block_size + self._log_size * EVENT.itemsize, np.uint8)
        self._episode: tuple[Key, int] | None = None
        self._is_running = False
        self._viewer: Any = None

    @property
    def scenario(self) -> Scenario:
        """The scenario of the current episode."""
        if self._episode is None:
            raise ResetNeeded("There is no episode yet. Call reset() first.")
        return self._source.scenario(*self._episode)

    def render(self) -> Any:
        """Draw the episode so far, in the mode that the environment was made with."""
        if self.render_mode is None:
            gymnasium.logger.warn("render() does nothing unless render_mode= is given to make().")
            return None
        if self.history is None:
            raise ResetNeeded("There is nothing to draw yet. Call reset() first.")
        if self._viewer is None:
            from ..figures.viewer import Viewer

            self._viewer = Viewer(self.render_mode, self.metadata["render_fps"])
        return self._viewer.render(self.history)

    def close(self) -> None:
        """Close the window, if there is one."""
        if self._viewer is not None:
            self._viewer.close()
            self._viewer = None

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_viewer": None}

    def _start(self, seed: int | None, options: dict[str, Any] | None) -> None:
        index = self._source.choice(options)
        if isinstance(seed, np.integer):
            seed = int(seed)
        super().reset(seed=seed)
        if seed is None and self._episode is not None:
            key = np.uint64(next_key(self._block))
        else:
            key = key_from_seed(int(self.np_random.integers(2**63)) if seed is None else seed)
        index = start_episode(self._block, self._source.stock, key, index, self._log_size)
        self._episode, self._is_running = (key, index), True
        if self._log_size:
            self.history = History(self.scenario)

    def _refuse_step(self) -> ResetNeeded:
        state = "has not begun" if self._episode is None else "is over"
        return ResetNeeded(f"The episode {state}. Call reset() before step().")

    def _record(self, history: History) -> None:
        history.read_log(self._block)
        if self.render_mode == "human":
            self.render()

    def _finish(self) -> dict[str, Any]:
        """End the episode, and return what the last step adds to its info."""
        self._is_running = False
        shop = open_shop(self._block)
        coverage = shop.waves["coverage"].copy()
        ready = shop.waves["ready"] / len(shop.aircraft)
        return {"score": score(self._block), "coverage": coverage, "ready": ready}
