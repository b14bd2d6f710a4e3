"""What the single environments share: arguments, episodes, history and rendering."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, TypeVar, cast

import gymnasium
import numpy as np
from gymnasium.error import ResetNeeded

from ..agent import Observation
from ..errors import check_choice
from ..model import Scenario
from ..simulator.history.records import History, log_size, run_with_log
from ..simulator.random_numbers import RngKey, key_from_seed
from ..simulator.state.layout import Block, new_blocks
from .info import outcome, uniform_outcome
from .observations.padding import Padding
from .options import check_argument_names, checked_flag, scenario_option
from .source import Choice, EpisodeSource, Scenarios, next_key, reseed_shop
from .specs import PlainSpec
from .views import View

Action = TypeVar("Action")


class ShopEnv(gymnasium.Env[Observation, Action]):
    """The base of the environments. All state is plain arrays, so copies continue identically."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array", "human", "ansi"], "render_fps": 4}  # noqa: RUF012
    spec: Any = PlainSpec()
    _view_class: ClassVar[type[View]]

    def __init__(
        self,
        scenario: Scenarios | None = None,
        *,
        aircraft: int | Sequence[int] | None = None,
        reward: str = "coverage",
        ignore_capacity: bool = False,
        pad_to: Padding = None,
        uniform_info: bool = False,
        keep_history: bool = False,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        if render_mode is not None:
            check_choice("render_mode", render_mode, self.metadata["render_modes"])
        self.render_mode = render_mode
        self.history: History | None = None
        self._uniform_info = checked_flag("uniform_info", uniform_info)
        view_class = self._view_class
        check_argument_names(view_class.env_id, options, view_class.option_names, ShopEnv.__init__)
        layout = view_class.required_layout(options)
        self._source = EpisodeSource(scenario, aircraft, reward, ignore_capacity, pad_to, layout)
        self._view: Any = view_class(self._source.sizes, 1, **options)
        self.observation_space = cast(Any, self._view.observation_space)
        self.action_space = self._view.action_space
        needs_history = keep_history or render_mode is not None
        self._log_size = log_size(self._source.sizes) if needs_history else 0
        self._block = new_blocks(self._source.sizes, log=self._log_size)
        self._episode: tuple[RngKey, Choice] | None = None
        self._is_running = False
        self._viewer: Any = None

    @property
    def scenario(self) -> Scenario:
        """The scenario of the current episode."""
        return self._source.scenario(*self._current_episode())

    def state(self) -> Observation:
        """Return the whole public state of the shop at this moment.

        Returns
        -------
        dict
            New arrays, in the form of an observation of ``RepairShop-v0``. They hold nothing of
            the episode's future.

        Raises
        ------
        gymnasium.error.ResetNeeded
            If no episode has begun.

        Examples
        --------
        >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10)
        >>> _ = env.reset(seed=0)
        >>> env.unwrapped.state()["repair_status"].shape
        (10, 4)
        """
        self._current_episode()
        return self._view.state(self._block)

    def reseed(self, seed: int) -> None:
        """Keep the present state, and draw all that is still to happen from a new seed.

        A copy of an environment meets the same failures as the original, so a search on copies
        would see the real future. Reseed each copy first, or use `Simulator`.

        Parameters
        ----------
        seed
            A whole number from 0. Copies that get the same seed have common random numbers. No
            seed brings back the real future, not even the one that the episode began with.

        Raises
        ------
        gymnasium.error.ResetNeeded
            If no episode has begun.
        InputError
            If the seed is not a whole number from 0.

        Examples
        --------
        >>> import copy
        >>> env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=10)
        >>> _ = env.reset(seed=0)
        >>> rollout = copy.deepcopy(env)
        >>> rollout.unwrapped.reseed(1)
        """
        self._current_episode()
        reseed_shop(self._block, seed)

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
        return self.__dict__ | {"_viewer": None}  # A window cannot be copied.

    def _blocks_and_view(self) -> tuple[Block, View]:
        """Return the shop as a batch of one, and its view, for `Simulator` to copy."""
        self._current_episode()
        return self._block[np.newaxis], self._view

    def _current_episode(self) -> tuple[RngKey, Choice]:
        if self._episode is None:
            raise ResetNeeded("There is no episode yet. Call reset() first.")
        return self._episode

    def _start(self, seed: int | None, options: dict[str, Any] | None) -> None:
        """Begin an episode, and run the checks at time 0."""
        requested = self._source.requested(scenario_option(options))
        if isinstance(seed, np.integer):
            seed = int(seed)
        super().reset(seed=seed)
        if seed is not None:
            key = key_from_seed(seed)
        elif self._episode is not None:
            key = np.uint64(next_key(self._block))
        else:
            key = key_from_seed(int(self.np_random.integers(2**63)))
        choice = self._source.choose(key, requested)
        self._source.start(self._block, key, choice, self._log_size)
        self._episode = key, choice
        self._is_running = True
        if self._log_size > 0:
            self.history = History(self.scenario)

    def _refuse_step(self) -> ResetNeeded:
        state = "has not begun" if self._episode is None else "is over"
        return ResetNeeded(f"The episode {state}. Call reset() before step().")

    def _step_with_history(
        self, history: History, step: Callable[..., Any], *arguments: Any
    ) -> Any:
        """Take a compiled step, and add its events to the history. Return the step's result."""
        self._block, result = run_with_log(self._block, step, *arguments)
        self._record(history)
        return result

    def _record(self, history: History) -> None:
        history.read_log(self._block)
        if self.render_mode == "human":
            self.render()

    def _report(self, over: bool) -> dict[str, Any]:
        """Note whether the episode is over, and return what the info says of its outcome."""
        self._is_running = not over
        if self._uniform_info:
            return uniform_outcome(self._block, self._source.sizes.waves)
        return outcome(self._block) if over else {}
