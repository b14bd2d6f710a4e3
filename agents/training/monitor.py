"""What happens between updates: the progress bar, the logs, validation and checkpoints."""

import inspect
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

from ..network.loading import build_agent
from ..network.storage import Description
from .checkpoints import RunFolder
from .config import TrainingConfig
from .models import get_optimiser, get_weights
from .validation import Validation

Listener: TypeAlias = Callable[[dict[str, Any], Agent], bool | None]
Callbacks: TypeAlias = BaseCallback | Listener | Sequence[BaseCallback | Listener]


def listed_callbacks(callbacks: Callbacks | None) -> list[BaseCallback | Listener]:
    """Return a user's callbacks as a list, and refuse anything that is none."""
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


@contextmanager
def tensorboard_logger(folder: Path) -> Iterator[Logger]:
    """Give a logger that writes to TensorBoard only."""
    logger = Logger(str(folder), [TensorBoardOutputFormat(str(folder))])
    try:
        yield logger
    finally:
        logger.close()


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
        self._config, self._description, self._validation = config, description, validation
        self._folder, self._advance = folder, advance
        self._listeners, self._goes_on = listeners, True
        self._scores: list[float] = []

    def _on_step(self) -> bool:
        environments = self._config.environments
        self._advance(
            min(max(self._config.steps - self.num_timesteps + environments, 0), environments)
        )
        infos = self.locals["infos"]
        self._scores += [infos[row]["score"] for row in np.flatnonzero(self.locals["dones"])]
        return self._goes_on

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
            self._goes_on &= answer is None or bool(answer)
