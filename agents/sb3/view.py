"""What a model sees of its environment: its wrappers, then its vector wrappers, and its mask."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, Protocol

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.vector import VectorEnv, VectorWrapper
from gymnasium.wrappers import FlattenObservation
from stable_baselines3.common.vec_env import VecExtractDictObs, VecFrameStack, VecNormalize
from stable_baselines3.common.vec_env.stacked_observations import StackedObservations

from repair_gym.errors import InputError
from repair_gym.playing.policy_env import options_of

from ..policies.loop import Wrap

WHAT_TO_PASS = (
    "Give the environment that it was trained on, with all its wrappers: from_sb3(model, env). "
    "Or give the wrappers as wrap=, and the sizes as pad_to=."
)
_OTHER_SHOPS = (
    "A working shop's observations have more keys, and work packages add more. A model that was "
    f"trained on the paper's shops, or without packages, must be trained anew. {WHAT_TO_PASS}"
)


Change = Callable[[Any], Any]  # From a batch of observations to another.


class Stage(Protocol):
    """A vector wrapper of Stable-Baselines3, without its environments."""

    def begin(self, space: Any, count: int) -> tuple[Change, Any]:
        """Return how it changes the batches of `count` new episodes, and the space that results."""


class ModelView:
    """The `wrap` of a model's agent. It refuses spaces that are not the model's."""

    def __init__(self, model: Any, wrap: Wrap | None, stages: Sequence[Stage]) -> None:
        self.wrap, self.stages = wrap, list(stages)
        self.spaces = {"observation": model.observation_space, "action": model.action_space}
        self.takes_masks = "action_masks" in inspect.signature(model.policy.predict).parameters

    @property
    def is_bare(self) -> bool:
        """Whether its Gymnasium wrappers at most flatten, so that it takes a vector too."""
        return self.wrap in (None, FlattenObservation)

    def __call__(self, env: Any) -> Any:
        if isinstance(env, VectorEnv):
            space = env.single_observation_space
            changes: list[Change] = []
            if self.wrap is not None:  # For a vector, it can only be FlattenObservation.
                changes.append(partial(_flattened, space))
                space = spaces.flatten_space(space)
            changes += self._changes(env, space, env.single_action_space, env.num_envs)
            return _VectorModelWrapper(env, changes, self.takes_masks)
        env = env if self.wrap is None else self.wrap(env)
        # The stages work on batches, so each observation is made a batch of one, and back.
        changes = [partial(_map_arrays, lambda array: np.asarray(array)[np.newaxis])]
        changes += self._changes(env, env.observation_space, env.action_space, 1)
        return _SingleModelWrapper(
            env, [*changes, partial(_map_arrays, itemgetter(0))], self.takes_masks
        )

    def _changes(self, env: Any, space: Any, actions: Any, count: int) -> list[Change]:
        """Return the stages' changes in turn, and check that they end in the model's spaces."""
        changes: list[Change] = [partial(_cast, space=space)]
        for stage in self.stages:
            change, space = stage.begin(space, count)
            changes.append(change)
        for (kind, trained), found in zip(self.spaces.items(), (space, actions), strict=True):
            if found != trained:
                is_working = options_of(env.unwrapped)["pad_to"].get("orders")
                raise InputError(
                    f"The model was trained with the {kind} space {_brief(trained)}, and would "
                    f"get {_brief(found)}. {_OTHER_SHOPS if is_working else WHAT_TO_PASS}"
                )
        return changes


class Normalise:
    """The statistics of a ``VecNormalize``."""

    def __init__(self, source: VecNormalize) -> None:
        self.statistics = source.obs_rms
        self.clip = source.clip_obs
        self.epsilon = source.epsilon

    def begin(self, space: Any, count: int) -> tuple[Change, Any]:
        return self._normalised, space

    def _normalised(self, observation: Any) -> Any:
        if not isinstance(self.statistics, dict):
            return self._scaled(observation, self.statistics)
        scaled = {key: self._scaled(observation[key], own) for key, own in self.statistics.items()}
        return observation | scaled

    def _scaled(self, values: Any, statistics: Any) -> Any:
        scores = (values - statistics.mean) / np.sqrt(statistics.var + self.epsilon)
        return scores.clip(-self.clip, self.clip).astype(np.float32)


class Extract:
    """The key of a ``VecExtractDictObs``."""

    def __init__(self, source: VecExtractDictObs) -> None:
        self.key = source.key

    def begin(self, space: Any, count: int) -> tuple[Change, Any]:
        return itemgetter(self.key), space[self.key]


class Stack:
    """The settings of a ``VecFrameStack``."""

    def __init__(self, source: VecFrameStack) -> None:
        stack: Any = source.stacked_obs
        parts = getattr(stack, "sub_stacked_observations", None)
        self.frames = stack.n_stack
        self.order: Any = (
            {key: _channels_order(own) for key, own in parts.items()}
            if parts
            else _channels_order(stack)
        )

    def begin(self, space: Any, count: int) -> tuple[Change, Any]:
        stack = StackedObservations(count, self.frames, space, self.order)

        def push(batch: Any) -> Any:  # A new stack holds zeros, as it does after a reset.
            return _map_arrays(
                np.copy, stack.update(batch, np.zeros(count, np.bool_), [{}] * count)[0]
            )

        return push, stack.stacked_observation_space


class _ModelWrapper:
    """Changes the observations, and gives the outermost wrapper's mask as the whole info."""

    env: Any

    def __init__(self, env: Any, changes: list[Change], takes_masks: bool) -> None:
        super().__init__(env)  # type: ignore[call-arg]
        self._changes, self._takes_masks = changes, takes_masks

    def reset(self, **arguments: Any) -> Any:
        return self._show(self.env.reset(**arguments)[0]), self._masks()

    def step(self, action: Any) -> Any:
        observation, *outcome, _ = self.env.step(action)
        return self._show(observation), *outcome, self._masks()

    def _show(self, observation: Any) -> Any:
        for change in self._changes:
            observation = change(observation)
        return observation

    def _masks(self) -> dict[str, Any]:
        if not self._takes_masks:
            return {}
        find = getattr(self.env, "get_wrapper_attr", partial(getattr, self.env))
        return {"action_masks": np.asarray(find("action_masks")())}


class _SingleModelWrapper(_ModelWrapper, gymnasium.Wrapper):
    pass


class _VectorModelWrapper(_ModelWrapper, VectorWrapper):
    pass


def _flattened(space: Any, batch: Any) -> Any:
    if isinstance(space, spaces.Dict):
        return np.hstack([_flattened(part, batch[key]) for key, part in space.items()])
    return batch.reshape(len(batch), -1)


def _cast(observation: Any, space: spaces.Space[Any]) -> Any:
    if isinstance(space, spaces.Dict):
        return {key: _cast(observation[key], part) for key, part in space.items()}
    return np.asarray(observation, space.dtype)


def _map_arrays(change: Callable[[Any], Any], arrays: Any) -> Any:
    if isinstance(arrays, dict):
        return {key: _map_arrays(change, array) for key, array in arrays.items()}
    return change(arrays)


def _channels_order(stack: Any) -> str:
    return "first" if stack.channels_first else "last"


def _brief(space: spaces.Space[Any]) -> str:
    if isinstance(space, spaces.Dict):
        return f"{{{', '.join(f'{key}: {_brief(part)}' for key, part in space.items())}}}"
    if isinstance(space, spaces.Box):
        return f"{space.dtype}{list(space.shape)} from {space.low.min():g} to {space.high.max():g}"
    return str(space)
