"""What happens between updates: the progress bar, the logs, validation and checkpoints."""

import inspect
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeAlias, cast

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from repair_gym.agent import Agent
from repair_gym.errors import InputError, RunError
from repair_gym.folders import writing

from ..network.loading import build_agent
from ..network.storage import Description
from .checkpoints import RunFolder
from .config import TrainingConfig
from .models import get_optimiser, get_weights
from .validation import Validation

Listener: TypeAlias = Callable[[dict[str, Any], Agent], bool | None]
Callbacks: TypeAlias = BaseCallback | Listener | Sequence[BaseCallback | Listener]


def listed_callbacks(callbacks: Callbacks | None) -> list[BaseCallback | Listener]:
    """Return a user's callbacks as a list, and refuse anything that is not a callback."""
    if callbacks is None:
        return []
    listed = list(callbacks) if isinstance(callbacks, Sequence) else [callbacks]
    for callback in listed:
        if not isinstance(callback, BaseCallback) and not _is_listener(callback):
            raise InputError(
                "A callback must be an instance of Stable-Baselines3's BaseCallback, or a function "
                f"of (point, agent), not {callback!r}."
            )
    return listed


def _is_listener(callback: Any) -> bool:
    try:
        inspect.signature(callback).bind({}, None)
    except (TypeError, ValueError):
        return False
    return not inspect.isclass(callback)


class _TensorBoardLog(TensorBoardOutputFormat):
    """Names its folder in the error if it cannot write, as on a full disk."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        with writing(folder):
            super().__init__(str(folder))

    def write(self, *arguments: Any, **keywords: Any) -> None:
        with writing(self._folder):
            super().write(*arguments, **keywords)

    def close(self) -> None:
        with writing(self._folder):
            super().close()


@contextmanager
def tensorboard_logger(folder: Path) -> Iterator[Logger]:
    """Give a logger that writes to TensorBoard only."""
    with _quiet_tensorboard_thread():
        logger = Logger(str(folder), [_TensorBoardLog(folder)])
        try:
            yield logger
        finally:
            logger.close()


@contextmanager
def _quiet_tensorboard_thread() -> Iterator[None]:
    """Hide the traceback of TensorBoard's writer, which hands its error to our thread as well."""
    usual_hook = threading.excepthook

    def hook(failure: threading.ExceptHookArgs) -> None:
        is_writer = type(failure.thread).__module__.startswith("tensorboard.")
        if not (is_writer and isinstance(failure.exc_value, OSError)):
            usual_hook(failure)

    threading.excepthook = hook
    try:
        yield
    finally:
        threading.excepthook = usual_hook


class Monitor(BaseCallback):
    """Validates and saves before the first update, at regular steps, and after the last."""

    def __init__(
        self,
        config: TrainingConfig,
        description: Description,
        validation: Validation,
        folder: RunFolder,
        advance: Callable[[int], None],
        listeners: Sequence[Listener],
    ) -> None:
        super().__init__()
        self._config = config
        self._description = description
        self._validation = validation
        self._folder = folder
        self._advance = advance  # Moves the progress bar on.
        self._listeners = listeners
        self._should_continue = True
        self._scores: list[float] = []  # Of the training episodes since the last validation.

    def _on_step(self) -> bool:
        environments = self._config.environments
        # The last rollout may go past the steps that were asked for, and the bar must not.
        steps_left = self._config.steps - (self.num_timesteps - environments)
        self._advance(min(max(steps_left, 0), environments))
        infos = self.locals["infos"]
        self._scores += [infos[row]["score"] for row in np.flatnonzero(self.locals["dones"])]
        return self._should_continue

    def _on_rollout_start(self) -> None:
        every = self._config.validate_every
        is_due = self.model.num_timesteps // every > self._folder.steps // every
        if is_due or not self._folder.checkpoint:
            self._save()

    def _on_training_end(self) -> None:
        # A callback may stop the run within a rollout, from which nothing has been learned.
        self.model.num_timesteps -= self.model.num_timesteps % self._config.rollout_size
        if self.model.num_timesteps > self._folder.steps:
            self._save()

    def _save(self) -> None:
        model = cast(OnPolicyAlgorithm, self.model)
        weights = get_weights(model)
        if not all(np.isfinite(array).all() for array in weights.values()):
            raise RunError(
                f"Training diverged before step {model.num_timesteps:,}. The folder keeps the best "
                "policy up to then. Start a new run with a lower learning_rate."
            )
        agent = build_agent(self._description, weights)
        scores = {
            "training": float(np.mean(self._scores)) if self._scores else None,
            "validation": self._validation.score(agent),
        }
        self._scores = []
        for name, score in scores.items():
            if score is not None:
                self.logger.record(f"coverage/{name}", score)
        self.logger.dump(model.num_timesteps)
        point = {"steps": model.num_timesteps, **scores}
        self._folder.save(self._description, weights, get_optimiser(model), point)
        for listener in self._listeners:
            answer = listener(dict(point), agent)
            if answer is not None and not answer:
                self._should_continue = False
