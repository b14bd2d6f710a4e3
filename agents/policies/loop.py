"""A policy's own loop over its wrapped environment, paused whenever the real shop must move."""

from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import gymnasium
from greenlet import getcurrent, greenlet

from repair_gym.agent import Observation
from repair_gym.errors import InputError
from repair_gym.interface import StandIn, Values, check_no_unknown_reward

Policy = Callable[[Any, dict[str, Any]], Any]
Wrap = Callable[[gymnasium.Env], gymnasium.Env]


class PausedLoop:
    """Runs `play` as a coroutine in the caller's thread, so ``torch.no_grad`` and Ctrl-C reach it.

    The coroutine holds no reference to this object, so dropping the object ends it.
    """

    def __init__(self, play: Callable[[Observation], None]) -> None:
        self._coroutine = greenlet(play)

    def resume(self, observation: Observation) -> Values:
        """Hand over the real shop's observation, and run until the loop has an action for it."""
        self._coroutine.parent = getcurrent()
        return self._coroutine.switch(observation)


def pause(action: Values) -> Observation:
    """From inside a `PausedLoop`, hand over an action and wait for the next observation."""
    caller: Any = getcurrent().parent
    return caller.switch(action)


def play(policy: Policy, wrap: Wrap | None, stand_in: StandIn, seed: int | None) -> NoReturn:
    """The loop that a user would write. It never returns, since the last step does not."""
    env = stand_in if wrap is None else _wrapped(wrap, stand_in)
    try:
        env.action_space.seed(seed)
        observation, info = env.reset(seed=seed)
        while True:
            if wrap is not None and stand_in.pays_expected:
                check_no_unknown_reward((observation, info))
            observation, _, terminated, truncated, info = env.step(policy(observation, info))
            if terminated or truncated:
                raise InputError(
                    "A wrapper ended the episode before its last wave, so it has no score. Leave "
                    "time limits and early stops out of wrap."
                )
    finally:
        env.close()


def layers(env: gymnasium.Env) -> Iterator[gymnasium.Wrapper]:
    """Yield an environment's wrappers, from the outside in."""
    while isinstance(env, gymnasium.Wrapper):
        yield env
        env = env.env


def is_learning_statistics(wrapper: Any) -> bool:
    """Return whether a wrapper is like Gymnasium's ``NormalizeObservation``, and not frozen."""
    return hasattr(wrapper, "obs_rms") and getattr(wrapper, "update_running_mean", False)


def _wrapped(wrap: Wrap, stand_in: StandIn) -> gymnasium.Env:
    env = wrap(stand_in)
    if getattr(env, "unwrapped", None) is not stand_in:
        raise InputError(
            "wrap must return the environment that it is given, inside Gymnasium wrappers. It "
            f"returned {env!r:.80}."
        )
    if learning := next(filter(is_learning_statistics, layers(env)), None):
        raise InputError(
            f"{type(learning).__name__} in wrap is still updating its statistics, so the policy "
            "would not see what it was trained on. In wrap, give it the obs_rms of the trained "
            "wrapper, and set its update_running_mean to False."
        )
    return env
