"""``RepairShop-v0``: at each check, a value for every aircraft and trade."""

from typing import Any

from ..agent import Observation
from ..errors import InputError
from ..simulator.drivers.scheduling import Values
from .base import ShopEnv
from .source import Scenarios
from .steps import step_schedule
from .views import ScheduleView


class RepairShopEnv(ShopEnv[Values]):
    """The environment in which every agent is evaluated.

    Parameters
    ----------
    scenario
        A `Scenario`, a path, a suite's name, or a list of these. Each reset draws one. Or a
        function, which each reset calls with a NumPy generator to get a `Scenario`. By default
        each reset draws a new instance from the paper's dynamic generator.
    epochs
        The moments at which the agent is asked. ``"checks"`` asks at time 0 and after each check.
        ``"failures"`` asks only at time 0 and when an aircraft fails, and applies the last action
        again at other checks.
    actions
        ``"entries"`` takes a value for each aircraft and trade. ``"orders"`` takes one for each row
        of the observation's orders, which every shop then has. Wherever there are such rows, `step`
        accepts either kind, and this only sets the action space.
    aircraft
        The size of the generated instances, or a list of sizes. By default 10, 15, 20, 25 or 30.
    reward
        ``"coverage"`` pays the coverage of each wave. ``"expected"`` pays its expected coverage
        just before its check, which has the same mean and less noise.
    ignore_capacity
        Give every trade unlimited crew: the shop of the ``relaxed`` reference.
    pad_to
        Larger sizes for the spaces: a number of aircraft, or a dict with any of ``aircraft``,
        ``trades``, ``types``, ``waves``, ``orders``, ``shifts``, ``links`` and ``equipment``.
    uniform_info
        Give every info the same keys, NumPy types and shapes, for libraries that store or stack
        infos. ``coverage`` and ``ready`` are then padded with zeros, and ``waves`` counts the real.
    keep_history
        Keep every repair and flight in `history`. Rendering does so anyway.
    render_mode
        ``"rgb_array"``, ``"human"`` or ``"ansi"``.

    Raises
    ------
    InputError
        If an argument or a scenario cannot be used.

    Examples
    --------
    >>> import gymnasium
    >>> env = gymnasium.make("repair_gym:RepairShop-v0", aircraft=10)
    >>> observation, info = env.reset(seed=0)
    >>> env.action_space.shape == observation["duration"].shape == (10, 4)
    True
    """

    _view_class = ScheduleView

    def __init__(
        self, scenario: Scenarios | None = None, *, epochs: str = "checks", **settings: Any
    ) -> None:
        refuse_dispatch_arguments(settings)
        super().__init__(scenario, epochs=epochs, **settings)
        self._until_news = self._view.until_news
        self._buffer = self._view.buffer

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode.

        ``options={"scenario": ...}`` sets its scenario: a name or an index from the environment's
        list, or any `Scenario` that fits the spaces.
        """
        self._start(seed, options)
        self._buffer.write_all(self._block, 0)
        if self.history is not None:
            self._record(self.history)
        return self._buffer.copy_first(), self._report(False)

    def step(self, action: Values) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Schedule the waiting repairs by their values, and run to the agent's next decision."""
        if not self._is_running:
            raise self._refuse_step()
        values = self._view.checked(action, ())
        arguments = values, self._until_news, self._buffer.words, self._buffer.changing, 0
        if self.history is None:
            reward, over = step_schedule(self._block, *arguments)
        else:
            reward, over = self._step_with_history(self.history, step_schedule, *arguments)
        return self._buffer.copy_first(), reward, over, False, self._report(over)


def refuse_dispatch_arguments(settings: dict[str, Any]) -> None:
    """Refuse the arguments that only ``RepairShopDispatch-v0`` has a use for."""
    reasons = {
        "mask_in_observation": "every action is legal",
        "state_in_observation": "the observation is already the whole state",
    }
    for name, reason in reasons.items():
        if name in settings:
            raise InputError(f"{name} is for RepairShopDispatch-v0. In RepairShop-v0, {reason}.")
