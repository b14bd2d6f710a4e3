"""A policy's Gymnasium wrappers, put around the shops that an evaluation plays.

A `PolicyEnv` presents those shops as the environment that the policy was trained on. Wrappers whose
effect cannot be reproduced there are refused.
"""

from collections.abc import Callable, Iterator
from typing import Any

import gymnasium
from gymnasium.vector import VectorWrapper

from repair_gym.errors import InputError
from repair_gym.interface import Policy
from repair_gym.playing.loop import play_through
from repair_gym.playing.policy_env import PolicyEnv, VectorPolicyEnv
from repair_gym.playing.shops import Shops

Wrap = Callable[[Any], Any]


def wrapped(shops: Shops, wrap: Wrap | None, batched: bool) -> Any:
    """Return the shops as an environment, inside the policy's wrappers."""
    policy_env = VectorPolicyEnv(shops) if batched else PolicyEnv(shops)
    if wrap is None:
        return policy_env
    try:
        env = wrap(policy_env)
    except (AssertionError, TypeError) as error:
        if not batched or "gymnasium.Env" not in str(error):
            raise
        raise InputError(
            "With batched=True, wrap is given a vector environment. Use the wrappers of "
            f"gymnasium.wrappers.vector. ({error})"
        ) from error
    if getattr(env, "unwrapped", None) is not policy_env:
        raise InputError(
            "wrap must return the environment that it is given, inside Gymnasium wrappers. It "
            f"returned {env!r:.80}."
        )
    for wrapper in wrappers_of(env):
        if is_learning_statistics(wrapper):
            raise InputError(
                f"{type(wrapper).__name__} in wrap is still updating its statistics, so the policy "
                "would not see what it was trained on. In wrap, give it the obs_rms of the trained "
                "wrapper, and set its update_running_mean to False."
            )
    return env


def play_wrapped(env: Any, shops: Shops, policy: Policy, seed: Any) -> None:
    """Play the shops through their wrappers to the end, and close those."""
    try:
        if env is not env.unwrapped:
            env.action_space.seed(seed[0] if isinstance(seed, list) else seed)
        play_through(env, policy, seed)
    finally:
        env.close()
    if not shops.over.all():
        raise InputError(
            "A wrapper ended the episode before its last wave, so it has no score. Leave time "
            "limits and early stops out of wrap."
        )


def wrappers_of(env: Any) -> Iterator[Any]:
    """Yield an environment's wrappers, from the outside in."""
    while isinstance(env, gymnasium.Wrapper | VectorWrapper):
        yield env
        env = env.env


def is_learning_statistics(wrapper: Any) -> bool:
    """Return whether a wrapper is like Gymnasium's ``NormalizeObservation``, and not frozen."""
    return hasattr(wrapper, "obs_rms") and getattr(wrapper, "update_running_mean", False)
