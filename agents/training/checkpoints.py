"""A training run's folder.

``checkpoint.npz`` holds all that a run needs to go on, and is replaced in one move. Every other
file is made from it, so a kill at any moment leaves a folder that resumes.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from repair_gym.errors import InputError
from repair_gym.folders import Files, replace_files

from ..network.storage import (
    DESCRIPTION_FILE,
    WEIGHTS_FILE,
    Description,
    Weights,
    agent_files,
    pack_arrays,
    read_arrays,
)
from .config import TrainingConfig, load_config
from .curve import draw_learning_curve

FORMAT = 1
TENSORBOARD = "tensorboard"
_CHECKPOINT = "checkpoint.npz"
_CONFIG = "config.yaml"
_PROGRESS = "progress.csv"
_CURVE = "learning-curve.png"
_BEST = "best/"  # In the checkpoint, the prefix of the weights with the best validation score.


def read_curve(folder: Path) -> pd.DataFrame:
    """Return a run's learning curve from its checkpoint, since ``progress.csv`` may be stale."""
    notes = json.loads(str(read_arrays(folder / _CHECKPOINT)["notes"]))
    return pd.DataFrame(notes["curve"])


class RunFolder:
    """Reads the checkpoint, if there is one, and refuses a folder that belongs to another run.

    `inputs` holds fingerprints in place of the settings that name files.
    """

    def __init__(self, path: Path, config: TrainingConfig, inputs: dict[str, Any]) -> None:
        self.path = path
        self._config = config
        self.checkpoint: Weights = {}
        self._settings = config.model_dump(exclude={"steps"}) | inputs
        self._notes: dict[str, Any] = {"format": FORMAT, "settings": self._settings, "curve": []}
        if (path / _CHECKPOINT).exists():
            self._read()
            return
        for name in (DESCRIPTION_FILE, WEIGHTS_FILE, _CONFIG, _PROGRESS, _CURVE):
            if (path / name).exists():
                raise InputError(
                    f"{path} holds a {name} but no {_CHECKPOINT} to resume from. It is left as it "
                    "is. Choose another folder with --out."
                )

    @property
    def steps(self) -> int:
        """The steps that have been trained."""
        return int(self._notes["curve"][-1]["steps"]) if self._notes["curve"] else 0

    @property
    def description(self) -> Description | None:
        """The network of the checkpoint, if there is one."""
        return Description(**self._notes["agent"]) if self.checkpoint else None

    def save(
        self, description: Description, weights: Weights, optimiser: Weights, point: dict[str, Any]
    ) -> None:
        """Write a checkpoint with a new point of the curve. Keep the weights if they are best."""
        curve = self._notes["curve"]
        if all(point["validation"] > earlier["validation"] for earlier in curve):
            self.checkpoint |= {_BEST + name: array for name, array in weights.items()}
        curve.append(point)
        self._notes["agent"] = description.model_dump()
        self.checkpoint |= weights | optimiser | {"notes": np.array(json.dumps(self._notes))}
        # The checkpoint is renamed first, since a folder with only the other files is refused.
        checkpoint: Files = {self.path / _CHECKPOINT: pack_arrays(self.checkpoint)}
        reports = self._reports()
        replace_files(checkpoint | self._best_agent() | reports, reports=reports)

    def publish(self) -> None:
        """Write the best agent, the settings, and the curve as a table and a picture."""
        reports = self._reports()
        reports[self.path / _CURVE] = draw_learning_curve(pd.DataFrame(self._notes["curve"]))
        replace_files(self._best_agent() | reports, reports=reports)

    def _best_agent(self) -> Files:
        arrays = self.checkpoint.items()
        best = {key.removeprefix(_BEST): array for key, array in arrays if key.startswith(_BEST)}
        return agent_files(self.path, Description(**self._notes["agent"]), best)

    def _reports(self) -> Files:
        curve = pd.DataFrame(self._notes["curve"])
        return {
            self.path / _CONFIG: yaml.safe_dump(self._config.model_dump(), sort_keys=False),
            self.path / _PROGRESS: curve.to_csv(index=False, lineterminator="\n"),
        }

    def _read(self) -> None:
        file = self.path / _CHECKPOINT
        self.checkpoint = read_arrays(file)
        try:
            self._notes = json.loads(str(self.checkpoint["notes"]))
            is_newer = self._notes["format"] > FORMAT
            earlier = dict(self._notes["settings"])
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"{file} is damaged. Restore it, or choose another folder.") from error
        if is_newer:
            raise InputError(f"{file} has a newer format than {FORMAT}. Upgrade repair-gym.")
        # A setting that is newer than the checkpoint had its default in that run.
        earlier = TrainingConfig().model_dump(exclude={"steps"}) | earlier
        starts_from_ppo = self._config.start_from == "ppo"
        if earlier.get("start_from") and starts_from_ppo and self._started_from() == "ppo":
            del earlier["start_from"]  # A later release ships other weights under that name.
        if changed := [key for key, value in earlier.items() if self._settings.get(key) != value]:
            raise InputError(
                f"{self.path} holds a run with another {', '.join(changed)}; see its {_CONFIG}. "
                "Nothing was changed. Choose another folder with --out, or use those settings."
            )

    def _started_from(self) -> str | None:
        file = self.path / _CONFIG
        return load_config(file, {}).start_from if file.is_file() else None
