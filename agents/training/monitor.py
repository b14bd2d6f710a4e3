"""What happens between updates: the progress bar, the logs, validation and checkpoints."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import numpy as np
from stable_baselines3.common.callbacks import BaseCallback
from stable_baselines3.common.logger import Logger, TensorBoardOutputFormat
from stable_baselines3.common.on_policy_algorithm import OnPolicyAlgorithm

from ..network.loading import build_agent
from ..network.storage import Description
from .checkpoints import RunFolder
from .config import TrainingConfig
from .models import get_optimiser, get_weights
from .validation import Validation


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
    ) -> None:
        super().__init__()
        self._config, self._description, self._validation = config, description, validation
        self._folder, self._advance = folder, advance
        self._scores: list[float] = []

    def _on_step(self) -> bool:
        environments = self._config.environments
        self._advance(
            min(max(self._config.steps - self.num_timesteps + environments, 0), environments)
        )
        infos = self.locals["infos"]
        self._scores += [infos[row]["score"] for row in np.flatnonzero(self.locals["dones"])]
        return True

    def _on_rollout_start(self) -> None:
        every = self._config.validate_every
        is_due = self.model.num_timesteps // every > self._folder.steps // every
        if is_due or not self._folder.checkpoint:
            self._save()

    def _on_training_end(self) -> None:
        self._save()

    def _save(self) -> None:
        model = cast(OnPolicyAlgorithm, self.model)
        weights = get_weights(model)
        scores = {
            "training": float(np.mean(self._scores)) if self._scores else None,
            "validation": self._validation.score(build_agent(self._description, weights)),
        }
        self._scores = []
        for name, score in scores.items():
            if score is not None:
                self.logger.record(f"coverage/{name}", score)
        self.logger.dump(model.num_timesteps)
        point = {"steps": model.num_timesteps, **scores}
        self._folder.save(self._description, weights, get_optimiser(model), point)
