"""Reading a model's environment: its arguments, its wrappers and its vector wrappers."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import gymnasium
from gymnasium.envs.registration import load_env_creator
from gymnasium.vector import VectorEnv
from stable_baselines3.common import vec_env
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecEnvWrapper, VecNormalize

from repair_gym.environments.views import VIEWS
from repair_gym.errors import InputError
from repair_gym.playing.policy_env import options_of
from repair_gym.playing.subclasses import check_reproducible

from ..policies.loop import Wrap, wrappers_of
from .copied_wrappers import PASSIVE_WRAPPERS, CopiedWrappers
from .view import Extract, Normalise, Stack, Stage

_IDS: dict[Any, str] = {
    load_env_creator(str(gymnasium.spec(name).entry_point)): name for name in VIEWS
}
_NEED_NO_COPY = {*PASSIVE_WRAPPERS, "FlattenObservation", "NormalizeReward"}
_STAGES: dict[type, Any] = {
    VecNormalize: Normalise,
    vec_env.VecFrameStack: Stack,
    vec_env.VecExtractDictObs: Extract,
}
_PASSIVE_VECTOR_WRAPPERS = (vec_env.VecMonitor, vec_env.VecCheckNan, vec_env.VecVideoRecorder)


class TrainingEnv:
    """The environment that the user gave. What it lacks is taken from the model's own.

    Attributes
    ----------
    options
        Its arguments and ID, as `from_policy` takes them, as far as they can be read.
    stages
        Its vector wrappers from the inside out, as they change observations.
    vector_space
        The observation space inside those, if it is a vector.
    """

    def __init__(self, given: Any, own: VecEnv | None) -> None:
        if not isinstance(given, VecEnv | gymnasium.Env | None):
            raise InputError(
                "env must be a Gymnasium environment or a Stable-Baselines3 VecEnv, not "
                f"{type(given).__name__}."
            )
        envs = [env for env in (given, own) if env is not None]
        # A closed SubprocVecEnv can no longer be asked about its environments.
        self._inner_envs = [env for env in map(_inner_env, envs) if not _has_ended(env)]
        self.exists = bool(self._inner_envs)
        self.options = _first_nonempty(map(_options, self._inner_envs), {})
        wrappers = _first_nonempty((list(_vector_wrappers(env)) for env in envs), [])
        self.has_vec_normalize = any(isinstance(wrapper, VecNormalize) for wrapper in wrappers)
        self.stages: list[Stage] = [
            _STAGES[type(wrapper)](wrapper) for wrapper in wrappers if _is_stage(wrapper)
        ]
        self.vector_space = wrappers[0].venv.observation_space if wrappers else None

    def wrappers(self) -> Wrap | None:
        """Return a copy of the Gymnasium wrappers, or None if they do no more than flatten."""
        for env in self._inner_envs:
            if names := [name for name in _wrapper_names(env) if name not in _NEED_NO_COPY]:
                if isinstance(env, VecEnv):
                    raise InputError(
                        f"The model's wrappers ({', '.join(names)}) are in other processes. Give "
                        "one such environment as env=, or a function that adds them as wrap=."
                    )
                return CopiedWrappers(env)
        return None


def _first_nonempty(candidates: Iterable[Any], default: Any) -> Any:
    return next((candidate for candidate in candidates if candidate), default)


def _inner_env(env: Any) -> Any:
    """Return the first single environment if it is in this process, or else the vector.

    The first stands for them all, so none of the others may be a subclass that plays otherwise.
    """
    while isinstance(env, VecEnvWrapper):
        env = env.venv
    if not isinstance(env, DummyVecEnv):
        return env
    for other in env.envs[1:]:
        check_reproducible(other.unwrapped)
    return env.envs[0]


def _has_ended(env: Any) -> bool:
    return isinstance(env, vec_env.SubprocVecEnv) and env.closed


def _is_native(env: Any) -> bool:
    """Return whether it is what `make_sb3_vec_env` gives."""
    return isinstance(env, VecEnv) and isinstance(getattr(env, "shops", None), VectorEnv)


def _options(env: Any) -> dict[str, Any]:
    if _is_native(env):
        return options_of(env.shops) | {"env_id": env.shops.spec.id}
    if isinstance(env, VecEnv):
        waits = env.has_attr("_until_news") and env.get_attr("_until_news", 0)[0]
        return {"epochs": "failures"} if waits else {}
    kind = check_reproducible(env.unwrapped)
    if kind not in _IDS:
        raise InputError(f"A model's environment cannot be a {kind.__name__}. Use gymnasium.make.")
    return options_of(env.unwrapped) | {"env_id": _IDS[kind]}


def _wrapper_names(env: Any) -> list[str]:
    if _is_native(env):
        return []
    if isinstance(env, VecEnv):
        # A wrapper in another process prints as <Outer<Inner<Environment>>>.
        names = re.findall(r"<(\w+)", env.env_method("__str__", indices=0)[0])
        ours = {
            *(name.removesuffix("-v0") for name in _IDS.values()),
            *(kind.__name__ for kind in _IDS),
        }
        return [name for name in names if name not in ours]
    return [type(wrapper).__name__ for wrapper in wrappers_of(env)]


def _vector_wrappers(env: Any) -> Iterator[Any]:
    """Yield an environment's vector wrappers, from the inside out."""
    if isinstance(env, VecEnvWrapper):
        yield from _vector_wrappers(env.venv)
        yield env


def _is_stage(wrapper: Any) -> bool:
    """Return whether a vector wrapper changes what the model sees. Refuse an unknown one."""
    if type(wrapper) not in (*_STAGES, *_PASSIVE_VECTOR_WRAPPERS):
        raise InputError(
            f"The vector wrapper {type(wrapper).__name__} cannot be reproduced. Write it as a "
            "Gymnasium wrapper, and give that to repair_gym.from_policy as wrap=."
        )
    return type(wrapper) in _STAGES and getattr(wrapper, "norm_obs", True)
