"""What a model sees of one environment: its wrappers, then its vector wrappers, and its mask."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecExtractDictObs, VecFrameStack, VecNormalize
from stable_baselines3.common.vec_env.stacked_observations import StackedObservations

from repair_gym.errors import InputError

from ..policies.loop import Wrap

WHAT_TO_PASS = (
    "Give the environment that it was trained on, with all its wrappers: from_sb3(model, env). "
    "Or give the wrappers as wrap=, and the sizes as pad_to=."
)
_OTHER_SHOPS = (
    "This is a working shop, whose observations have more keys. A model that was trained on the "
    f"paper's shops alone must be trained anew on such shops. Otherwise: {WHAT_TO_PASS}"
)


class ModelView:
    """The `wrap` of a model's agent. It refuses spaces that are not the model's."""

    def __init__(self, model: Any, wrap: Wrap | None, stages: Sequence[Wrap]) -> None:
        self.wrap, self.stages = wrap, list(stages)
        self.spaces = {"observation": model.observation_space, "action": model.action_space}
        self.takes_masks = "action_masks" in inspect.signature(model.policy.predict).parameters

    def __call__(self, env: gymnasium.Env) -> gymnasium.Env:
        env = _AsInVector(env if self.wrap is None else self.wrap(env), self.takes_masks)
        for stage in self.stages:
            env = stage(env)
        for kind, trained in self.spaces.items():
            found = getattr(env, f"{kind}_space")
            if found != trained:
                is_working = getattr(env.unwrapped, "has_working_rules", False)
                advice = _OTHER_SHOPS if is_working else WHAT_TO_PASS
                raise InputError(
                    f"The model was trained with the {kind} space {_brief(trained)}, and would "
                    f"get {_brief(found)}. {advice}"
                )
        return env


class Normalise:
    """The statistics of a ``VecNormalize``, as a wrapper of one environment."""

    def __init__(self, source: VecNormalize) -> None:
        self.statistics, self.clip, self.epsilon = source.obs_rms, source.clip_obs, source.epsilon

    def __call__(self, env: gymnasium.Env) -> gymnasium.Env:
        return _transformed(env, self._normalised, env.observation_space)

    def _normalised(self, observation: Any) -> Any:
        if not isinstance(self.statistics, dict):
            return self._scaled(observation, self.statistics)
        scaled = {key: self._scaled(observation[key], own) for key, own in self.statistics.items()}
        return observation | scaled

    def _scaled(self, values: Any, statistics: Any) -> Any:
        scores = (values - statistics.mean) / np.sqrt(statistics.var + self.epsilon)
        return scores.clip(-self.clip, self.clip).astype(np.float32)


class Extract:
    """A ``VecExtractDictObs``, as a wrapper of one environment."""

    def __init__(self, source: VecExtractDictObs) -> None:
        self.key = source.key

    def __call__(self, env: Any) -> gymnasium.Env:
        return _transformed(env, lambda parts: parts[self.key], env.observation_space[self.key])


class Stack:
    """A ``VecFrameStack``, as a wrapper of one environment."""

    def __init__(self, source: VecFrameStack) -> None:
        stack: Any = source.stacked_obs
        parts = getattr(stack, "sub_stacked_observations", None)
        self.frames = stack.n_stack
        self.order: Any = (
            {key: _order(own) for key, own in parts.items()} if parts else _order(stack)
        )

    def __call__(self, env: Any) -> gymnasium.Env:
        stack = StackedObservations(1, self.frames, env.observation_space, self.order)

        def push(observation: Any) -> Any:  # A new stack holds zeros, as it does after a reset.
            batch = _each(lambda array: array[np.newaxis], observation)
            stacked, _ = stack.update(batch, np.zeros(1, np.bool_), [{}])
            return _each(lambda array: array[0].copy(), stacked)

        return _transformed(env, push, stack.stacked_observation_space)


class _AsInVector(gymnasium.Wrapper):
    """Casts observations to their space's types, and asks the outermost wrapper for its mask."""

    def __init__(self, env: gymnasium.Env, takes_masks: bool) -> None:
        super().__init__(env)
        self._takes_masks = takes_masks

    def reset(self, **arguments: Any) -> Any:
        observation, _ = self.env.reset(**arguments)
        return _cast(observation, self.observation_space), self._masks()

    def step(self, action: Any) -> Any:
        observation, *outcome, _ = self.env.step(action)
        return _cast(observation, self.observation_space), *outcome, self._masks()

    def _masks(self) -> dict[str, Any]:
        if not self._takes_masks:
            return {}
        return {"action_masks": np.asarray(self.env.get_wrapper_attr("action_masks")())}


def _cast(observation: Any, space: spaces.Space[Any]) -> Any:
    if isinstance(space, spaces.Dict):
        return {key: _cast(observation[key], part) for key, part in space.items()}
    return np.asarray(observation, space.dtype)


def _each(change: Callable[[Any], Any], arrays: Any) -> Any:
    if isinstance(arrays, dict):
        return {key: change(array) for key, array in arrays.items()}
    return change(arrays)


def _transformed(env: gymnasium.Env, change: Callable[[Any], Any], space: Any) -> gymnasium.Env:
    return gymnasium.wrappers.TransformObservation(env, change, space)


def _order(stack: Any) -> str:
    return "first" if stack.channels_first else "last"


def _brief(space: spaces.Space[Any]) -> str:
    if isinstance(space, spaces.Dict):
        return f"{{{', '.join(f'{key}: {_brief(part)}' for key, part in space.items())}}}"
    if isinstance(space, spaces.Box):
        return f"{space.dtype}{list(space.shape)} from {space.low.min():g} to {space.high.max():g}"
    return str(space)
