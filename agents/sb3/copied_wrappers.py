"""An environment's wrappers with their state, lifted off it so that they can wrap another."""

import io
import pickle
from typing import Any

import cloudpickle
import gymnasium

from repair_gym.errors import InputError

from ..policies.loop import is_learning_statistics, wrappers_of

# These change nothing that a model sees, and some hold open files or clocks.
PASSIVE_WRAPPERS = (
    "Monitor",
    "OrderEnforcing",
    "PassiveEnvChecker",
    "RecordEpisodeStatistics",
    "RecordVideo",
)


class CopiedWrappers:
    """A `wrap` that gives each episode a copy of some wrappers, with their statistics frozen."""

    def __init__(self, env: gymnasium.Env) -> None:
        self.socket = _Socket()
        try:
            self.outermost = _copy(env, env.unwrapped, self.socket)
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"The wrappers of {env} cannot be copied ({error}). Give a function that adds "
                "those that the model needs, as wrap=."
            ) from error
        for wrapper in filter(is_learning_statistics, wrappers_of(self.outermost)):
            setattr(wrapper, "update_running_mean", False)  # noqa: B010

    @property
    def statistics(self) -> dict[int, Any]:
        """The running statistics of the wrappers that normalise observations, by their depth."""
        found = (getattr(wrapper, "obs_rms", None) for wrapper in wrappers_of(self.outermost))
        return {depth: own for depth, own in enumerate(found) if hasattr(own, "count")}

    def __call__(self, env: gymnasium.Env) -> gymnasium.Env:
        return _copy(self.outermost, self.socket, env)


class _Socket:
    """A placeholder for the environment, wherever the copied wrappers refer to it."""


def _copy(wrappers: Any, old: object, new: object) -> Any:
    """Return a copy of some wrappers, without the passive ones, in which `new` replaces `old`.

    It copies by pickling, which unlike `deepcopy` also replaces what closures refer to.
    """
    kept: list[object] = [new]  # What is passed on as it is. The pickle holds its index.

    class Writer(cloudpickle.Pickler):
        def persistent_id(self, value: object) -> int | None:
            if isinstance(value, type):  # Loading a script's class would overwrite its methods.
                kept.append(value)
                return len(kept) - 1
            return 0 if value is old else None

        def reducer_override(self, value: Any) -> Any:
            if isinstance(value, gymnasium.Wrapper) and type(value).__name__ in PASSIVE_WRAPPERS:
                return _same, (value.env,)
            return super().reducer_override(value)

    class Reader(pickle.Unpickler):
        def persistent_load(self, index: int) -> object:
            return kept[index]

    stream = io.BytesIO()
    Writer(stream).dump(wrappers)
    return Reader(io.BytesIO(stream.getvalue())).load()


def _same(env: Any) -> Any:
    return env
