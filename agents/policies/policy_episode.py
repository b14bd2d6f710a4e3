"""One episode of a policy: its loop, its random numbers, and the last observation that it had."""

import inspect
from functools import partial
from typing import Any, NoReturn

import numpy as np

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import (
    STAND_INS,
    DispatchStandIn,
    ShopCopy,
    Values,
    checked_picks,
    observed_sizes,
)

from .arguments import make_stand_in
from .loop import PausedLoop, Policy, Wrap, pause, play
from .randomness import OwnRandomness

_NAMING_A_SHOP = ("aircraft_mask", "aircraft_type", "capacity", "wave_start", "needs")


class Episode:
    """Resets the policy at once, and makes the wrappers at the first observation."""

    def __init__(
        self,
        policy: Policy,
        wrap: Wrap | None,
        env_id: str,
        options: dict[str, Any],
        seed: int | None,
    ) -> None:
        self.seed, self._options, self._has_wrappers = seed, options, wrap is not None
        self._play = partial(play, policy, wrap, seed=seed)
        self._loop = PausedLoop(partial(_play_from, self._play, env_id, options))
        self._randomness = OwnRandomness(seed)
        self._last: Observation | None = None
        with self._randomness.in_use():
            _reset(policy, seed)

    def __reduce__(self) -> tuple[Any, ...]:
        """A loop under way cannot be copied, so an agent's copy has no episode."""
        return type(None), ()

    def continues_with(self, observation: Observation) -> bool:
        """Return whether an observation can be this episode's next."""
        observed_sizes(observation)  # Refuses what is not an observation.
        last = self._last
        if last is None:
            return True
        is_same_shop = all(np.array_equal(last[key], observation[key]) for key in _NAMING_A_SHOP)
        return is_same_shop and observation["time"][0] > last["time"][0]

    def act(self, observation: Observation) -> Values:
        """Run the loop from this observation to its next action."""
        last, now = self._last, observation["time"][0]
        if self._has_wrappers and last is not None and now > last["next_check"][0]:
            raise InputError(
                f"The agent was not asked at the check at time {last['next_check'][0]}, so its "
                'wrappers would miss steps. Play it in RepairShop-v0 with epochs="checks".'
            )
        self._last = {key: array.copy() for key, array in observation.items()}
        with self._randomness.in_use():
            return self._loop.resume(self._last)

    def first_pick(self, shop: ShopCopy) -> int:
        """Return the first action that reaches the dispatch environment, through any wrappers."""
        try:
            with self._randomness.in_use():
                self._play(make_stand_in(_UntilFirstPick, shop, pause, self._options))
        except _Picked as picked:
            return picked.args[0]


class _Picked(BaseException):
    """Carries a pick out through the wrappers. It is no error, so they should not catch it."""


class _UntilFirstPick(DispatchStandIn):
    def _take(self, action: Any) -> NoReturn:
        raise _Picked(int(checked_picks(action, (), self._wait)))


def _play_from(
    play_in: partial[NoReturn], env_id: str, options: dict[str, Any], first: Observation
) -> NoReturn:
    play_in(make_stand_in(STAND_INS[env_id], ShopCopy(first), pause, options))


def _reset(policy: Policy, seed: int | None) -> None:
    """Call the `reset` of a policy, or of the object whose method it is."""
    while isinstance(policy, partial):
        policy = policy.func
    reset = getattr(policy.__self__ if inspect.ismethod(policy) else policy, "reset", None)
    if reset is None:
        return
    if "seed" in inspect.signature(reset).parameters:
        reset(seed=seed)
    else:
        reset()
