"""The experiment file."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ..errors import InputError
from ..scenarios.documents import read_document, validate_options
from ..shipped import find_config

Names = Annotated[list[str], Field(min_length=1)]
Count = Annotated[int, Field(ge=1)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]

_EPISODE_KEYS = {"agents", "episodes", "seed", "first_waves"}
_KEYS = {
    "evaluation": _EPISODE_KEYS | {"groups"},
    "dynamic": _EPISODE_KEYS | {"budget", "raised_rates", "raised_agents"},
    "static": {"methods", "time_limit"},
}
_SHARED_KEYS = {"format", "kind", "scenarios", "stride"}


class Experiment(BaseModel):
    """What to run. Each kind takes only its own keys."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal[1] = 1
    kind: Literal["evaluation", "dynamic", "static"] = "evaluation"
    scenarios: Names
    stride: Count = 1  # Take every so many of the scenarios.
    agents: Names | None = None
    groups: dict[str, Names] = {}  # Agents that make one row, by its label
    episodes: Count = 10
    seed: Annotated[int, Field(ge=0)] = 0
    first_waves: Count | None = None
    budget: Positive | None = None  # For each plan of a solver whose name gives none
    raised_rates: list[Positive] = []  # Added to every failure rate, for `raised_agents`
    raised_agents: list[str] = []
    methods: Names | None = None
    time_limit: Positive = 60.0

    @model_validator(mode="after")
    def _check_keys_of_kind(self) -> Self:
        if unknown := self.model_fields_set - _SHARED_KEYS - _KEYS[self.kind]:
            raise ValueError(f"The kind {self.kind!r} takes no {min(unknown)}. Remove it.")
        needed = "methods" if self.kind == "static" else "agents"
        if getattr(self, needed) is None:
            raise ValueError(f"The kind {self.kind!r} needs a list of {needed}.")
        return self


def load_experiment(config: str | Path, overrides: dict[str, object]) -> Experiment:
    """Return a file's experiment, with the values that are given in place of its own."""
    path = find_config("experiments", config)
    experiment = read_document(path, Experiment)
    known = (_SHARED_KEYS - {"format", "kind"}) | _KEYS[experiment.kind]
    given = {key: value for key, value in overrides.items() if value is not None}
    if unknown := given.keys() - known:
        raise InputError(
            f"{config} is of the kind {experiment.kind!r}, which takes no {min(unknown)}. "
            f"It takes: {', '.join(sorted(known))}."
        )
    beside = [_beside(path, source) for source in experiment.scenarios]
    values = experiment.model_dump(exclude_unset=True) | {"scenarios": beside}
    for key, value in given.items():
        is_names = key in ("scenarios", "agents", "methods", "raised_agents")
        if is_names and isinstance(value, str | Path):
            value = [value]
        if is_names and isinstance(value, list | tuple):
            value = [str(name) if isinstance(name, Path) else name for name in value]
        values[key] = value
    if "agents" in given and "raised_agents" in values and "raised_agents" not in given:
        values["raised_agents"] = [a for a in experiment.raised_agents if a in values["agents"]]
    return validate_options(Experiment, values)


def _beside(path: Path, source: str) -> str:
    """A scenario file is looked for beside the experiment's file first."""
    return str(path.parent / source) if (path.parent / source).exists() else source
