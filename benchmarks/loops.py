"""Stepping loops with random legal actions. Resets and the choice of actions are timed too."""

from typing import Any

import gymnasium
import numpy as np
from timing import Work

import repair_gym  # noqa: F401 (It registers the environments.)

GENERATOR = np.random.default_rng(0)


def stepping(env: gymnasium.Env, choose: Any, steps: int) -> Work:
    """Return work that steps an environment with `choose(step, observation, info)`."""
    state = env.reset(seed=0)

    def work() -> int:
        nonlocal state
        observation, info = state
        for step in range(steps):
            observation, _, terminated, truncated, info = env.step(choose(step, observation, info))
            if terminated or truncated:
                observation, info = env.reset()
        state = observation, info
        return steps

    return work


def cartpole(steps: int = 10_000) -> Work:
    """Gymnasium's CartPole, for comparison."""
    actions = GENERATOR.integers(2, size=steps).tolist()
    return stepping(gymnasium.make("CartPole-v1"), lambda step, *_: actions[step], steps)


def random_pick(steps: int, mask: Any) -> Any:
    """Return a chooser of a uniform legal action, from `mask(observation, info)`."""
    draws = GENERATOR.random(steps).tolist()

    def choose(step: int, observation: Any, info: Any) -> Any:
        legal = mask(observation, info).nonzero()[0]
        return legal[int(draws[step] * len(legal))]

    return choose


def dispatch(steps: int = 10_000, **settings: Any) -> Work:
    """One ``RepairShopDispatch-v0``."""
    env = gymnasium.make("RepairShopDispatch-v0", **settings)
    return stepping(env, random_pick(steps, lambda _, info: info["action_mask"]), steps)


def schedule(steps: int = 4_000, **settings: Any) -> Work:
    """One ``RepairShop-v0``, with random priorities."""
    env = gymnasium.make("RepairShop-v0", **settings)
    actions = list(-GENERATOR.random((64, *env.action_space.shape), np.float32))
    return stepping(env, lambda step, *_: actions[step % 64], steps)


def dispatch_vector(steps: int = 500, shops: int = 256, **settings: Any) -> Work:
    """The native vector form of ``RepairShopDispatch-v0``."""
    envs = gymnasium.make_vec("RepairShopDispatch-v0", shops, **settings)
    masks = envs.reset(seed=0)[1]["action_mask"]
    lots = GENERATOR.integers(1, 256, (64, *masks.shape), np.uint8)

    def work() -> int:
        nonlocal masks
        for step in range(steps):
            masks = envs.step((masks * lots[step % 64]).argmax(1))[4]["action_mask"]
        return steps * shops

    return work
