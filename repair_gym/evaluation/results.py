"""The episodes of an evaluation, and their summary."""

from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from pydantic import BaseModel, ValidationError

from ..errors import InputError
from ..folders import replace_file
from ..runs import Record, read_run
from ..scenarios.csv_text import csv_safe
from ..seeds import derive_episode_seed
from .statistics import Floats, estimate

EPISODES_FILE, SUMMARY_FILE, REPORT_FILE = "episodes.jsonl", "summary.csv", "report.html"
_FIELDS = {"seed", "coverage", "ready", "decisions", "decision_seconds", "fallbacks"}


class ScenarioFacts(BaseModel):
    """What a folder keeps of a scenario."""

    fingerprint: str
    aircraft: int
    waves: int


class Request(BaseModel):
    """What an evaluation was asked for."""

    sources: list[str] | None  # As typed; None if some scenario was built in Python.
    scenarios: dict[str, ScenarioFacts]
    agents: list[str]
    episodes: int
    seed: int
    first_waves: int | None

    def episode_keys(self) -> list[tuple[str, int]]:
        """Return the scenario and seed of each episode."""
        return [
            (name, derive_episode_seed(self.seed, facts.fingerprint, episode))
            for name, facts in self.scenarios.items()
            for episode in range(self.episodes)
        ]


class Results:
    """What `evaluate` returns. Printing it shows the table.

    Attributes
    ----------
    episodes : pandas.DataFrame
        A row for each episode and agent, with the fields of ``episodes.jsonl`` and its ``score``.
        Of an unfinished run, only the episodes that every agent has played.
    summary : pandas.DataFrame
        A row for each agent, as in ``summary.csv``.
    """

    def __init__(self, request: Request, records: list[Record], versions: dict[str, str]) -> None:
        self.request, self.versions = request, versions
        held = {(record["agent"], record["scenario"], record["seed"]): record for record in records}
        keys = request.episode_keys()
        played = {agent: {key for key in keys if (agent, *key) in held} for agent in request.agents}
        self.agents = [agent for agent in request.agents if played[agent]]
        shared = [key for key in keys if all(key in played[agent] for agent in self.agents)]
        if not self.agents or not shared:
            raise InputError("No episode has been played by all agents yet. Resume the run first.")
        self.is_complete = len(shared) == len(keys) and self.agents == request.agents
        self.episodes = pd.DataFrame([held[agent, *key] for agent in self.agents for key in shared])
        self.episodes["score"] = [
            np.mean(coverage[: request.first_waves]) for coverage in self.episodes["coverage"]
        ]

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Read a folder: its last request, and any earlier agent that has all the same episodes."""
        manifest, records = read_run(folder)
        if manifest["file"] != EPISODES_FILE:
            raise InputError(
                f"{folder} holds {manifest['file']}, and not an evaluation's episodes."
            )
        try:
            request = Request.model_validate(manifest["request"])
        except ValidationError as error:
            raise InputError(f"{Path(folder, 'run.json')} is damaged. Restore it.") from error
        played: dict[str, set[tuple[str, int]]] = {}
        for number, record in enumerate(records, 1):
            if missing := _FIELDS - record.keys():
                place = f"{Path(folder, EPISODES_FILE)}, line {number}"
                raise InputError(f"{place} has no {min(missing)}. Remove it, and it is run again.")
            played.setdefault(record["agent"], set()).add((record["scenario"], record["seed"]))
        keys = set(request.episode_keys())
        request.agents += [a for a in played if a not in request.agents and played[a] >= keys]
        return cls(request, records, manifest["versions"])

    def paired(self, field: str = "score") -> pd.DataFrame:
        """Return a field with a column for each agent, and a row for each (scenario, seed)."""
        columns = {
            agent: rows.set_index(["scenario", "seed"])[field]
            for agent, rows in self.episodes.groupby("agent", sort=False)
        }
        return pd.DataFrame(columns)

    @cached_property
    def summary(self) -> pd.DataFrame:
        scores = self.paired()
        strata = scores.index.get_level_values("scenario")
        table = pd.DataFrame({"agent": self.agents, "episodes": len(scores)})
        statistics = {
            "coverage": lambda means: means,
            "difference": lambda means: means - means[..., :1],
            "relative": _relative_to_first,
        }
        for name, statistic in statistics.items():
            columns = name, f"{name}_low", f"{name}_high"
            for column, values in zip(columns, estimate(scores, strata, statistic), strict=True):
                table[column] = values
        seconds = self.paired("decision_seconds")
        table["seconds_per_decision"] = (seconds.sum() / self.paired("decisions").sum()).to_numpy()
        table["seconds_per_episode"] = seconds.mean().to_numpy()
        table["fallbacks"] = self.paired("fallbacks").sum().to_numpy()
        return table

    def write(self, folder: str | Path) -> None:
        """Write ``summary.csv`` and ``report.html``."""
        from .report import render_report

        table = self.summary.assign(agent=self.summary["agent"].map(csv_safe))
        replace_file(Path(folder, SUMMARY_FILE), table.to_csv(index=False, lineterminator="\n"))
        replace_file(Path(folder, REPORT_FILE), render_report(self))

    def __repr__(self) -> str:
        from .printout import summary_text

        return summary_text(self)


def _relative_to_first(means: Floats) -> Floats:
    return means / np.where(means[..., :1] > 0, means[..., :1], np.nan) - 1
