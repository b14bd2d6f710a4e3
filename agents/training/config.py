"""The settings of a training run."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt, PositiveInt, model_validator

from repair_gym.errors import InputError, suggest
from repair_gym.scenarios.documents import read_document, validate_options
from repair_gym.shipped import find_config

from ..network.storage import Environment

ShopKind = Literal[
    "varied", "paper-dynamic", "shifts", "parts", "ordered", "reliable", "large", "tiny", "packages"
]
Share = Annotated[float, Field(ge=0, le=1)]


class TrainingConfig(BaseModel):
    """What a YAML file in ``configs/training`` holds. A key that is left out has its default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    format: Literal[1] = 1
    environment: Environment = "RepairShopDispatch-v0"
    scenarios: list[str] = []  # By default, varied generated shops.
    start_from: str | None = None  # "ppo" or a run's folder, whose width then holds.
    imitate: bool = False  # Learn the choices of learned-search, and not from the reward.
    steps: PositiveInt = 1_000_000
    seed: NonNegativeInt = 0
    reward: Literal["coverage", "expected"] = "expected"
    width: Annotated[int, Field(ge=1, le=4096)] = 32

    environments: PositiveInt = 256
    # So many environments play under common random numbers, and give each other a baseline.
    copies: PositiveInt = 1
    rollout_steps: Annotated[int, Field(ge=2)] = 64
    batch_size: Annotated[int, Field(ge=2)] = 1024
    epochs: PositiveInt = 2
    learning_rate: Annotated[float, Field(gt=0)] = 5e-3  # It falls linearly towards 0.
    discount: Share = 0.85  # For each wave; on RepairShop-v0, for each step.
    gae_lambda: Share = 0.97
    clip_range: Annotated[float, Field(gt=0)] = 0.2
    entropy: Annotated[float, Field(ge=0)] = 0.0
    entropy_falls: bool = False  # Anneal the entropy coefficient linearly towards 0.

    # The kinds of generated shops, and their proportions.
    kinds: Annotated[dict[ShopKind, PositiveInt], Field(min_length=1)] = {"varied": 1}
    training_shops: PositiveInt = 1000
    validate_every: PositiveInt = 100_000  # A checkpoint is written each time, too.
    validation_episodes: PositiveInt = 500

    @model_validator(mode="after")
    def _check_together(self) -> "TrainingConfig":
        if self.environment == "RepairShop-v0":
            only_for_picks = {
                "imitate": self.imitate,
                "copies": self.copies > 1,
                "entropy_falls": self.entropy_falls,
            }
            for name, is_used in only_for_picks.items():
                if is_used:
                    raise ValueError(f"{name} needs RepairShopDispatch-v0 or RepairShopGraph-v0")
        if self.copies > 1 and self.imitate:
            raise ValueError("copies gives a baseline for the reward, which imitate does not use")
        if self.environments % self.copies != 0:
            raise ValueError("environments must be a multiple of copies")
        return self

    @property
    def rollout_size(self) -> int:
        """The steps between two updates, in all environments together."""
        return self.environments * self.rollout_steps

    @property
    def rollouts(self) -> int:
        """The number of updates in the whole run."""
        return math.ceil(self.steps / self.rollout_size)


def load_config(source: str | Path, overrides: dict[str, Any]) -> TrainingConfig:
    """Return a file's settings, or those of a shipped one, with the overrides that are not None."""
    config = read_document(find_config("training", source), TrainingConfig)
    given = {key: value for key, value in overrides.items() if value is not None}
    if isinstance(given.get("start_from"), Path):
        given["start_from"] = str(given["start_from"])
    for key in given:
        if key not in TrainingConfig.model_fields:
            hint = suggest(key, TrainingConfig.model_fields)
            raise InputError(f"There is no setting {key!r}. {hint}")
    return validate_options(TrainingConfig, config.model_dump() | given)
