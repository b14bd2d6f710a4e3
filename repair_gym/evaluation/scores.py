"""The episodes of an evaluation, paired across agents, and their summary.

An episode is identified by its scenario and its seed. Only the episodes that every agent has played
count, so each comparison is paired, even in an unfinished run.
"""

from collections import Counter
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..runs import Record
from .request import Request
from .statistics import DIFFERENCE_LIMITS, GAIN_LIMITS, SHARE_LIMITS, estimate, gain


class Scores:
    """The numbers of `Results`, from which its table and its report are made."""

    def __init__(self, request: Request, records: list[Record], versions: dict[str, str]) -> None:
        self.request = request
        self.versions = versions
        held = {(record["agent"], record["scenario"], record["seed"]): record for record in records}
        keys = request.episode_keys()
        played = {
            agent: {key for key in keys if all((m, *key) in held for m in request.members(agent))}
            for agent in request.agents
        }
        self.agents = [agent for agent in request.agents if played[agent]]
        shared = [key for key in keys if all(key in played[agent] for agent in self.agents)]
        if not self.agents or not shared:
            raise InputError("No episode has been played by all agents yet. Resume the run first.")
        self.is_complete = len(shared) == len(keys) and self.agents == request.agents
        rows = [request.members(agent) for agent in self.agents]
        members = list(dict.fromkeys(member for row in rows for member in row))
        # For each agent, its columns in `paired(members=True)`.
        self.member_columns = [[members.index(member) for member in row] for row in rows]
        self.episodes = pd.DataFrame([held[member, *key] for member in members for key in shared])
        self.episodes["score"] = [
            np.mean(coverage[: request.first_waves]) for coverage in self.episodes["coverage"]
        ]

    def paired(self, field: str = "score", *, members: bool = False) -> pd.DataFrame:
        """Return one field of the episodes, with the agents side by side.

        Parameters
        ----------
        field
            A column of `episodes`.
        members
            Give each member of a group its own column, in place of one with their mean.

        Returns
        -------
        pandas.DataFrame
            A column for each agent, and a row for each pair of a scenario and a seed.
        """
        columns = {
            agent: rows.set_index(["scenario", "seed"])[field]
            for agent, rows in self.episodes.groupby("agent", sort=False)
        }
        if not members:
            columns = {
                agent: _mean([columns[member] for member in self.request.members(agent)])
                for agent in self.agents
            }
        return pd.DataFrame(columns)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each agent or group, as in ``summary.csv``."""
        scores = self.paired(members=True)
        strata = scores.index.get_level_values("scenario")
        table = pd.DataFrame({"agent": self.agents, "episodes": len(scores)})
        statistics = {
            "coverage": (lambda means: means, SHARE_LIMITS),
            "difference": (lambda means: means - means[..., :1], DIFFERENCE_LIMITS),
            "relative": (lambda means: gain(means, over=0), GAIN_LIMITS),
        }
        for name, (statistic, limits) in statistics.items():
            found = estimate(
                scores, strata, statistic, self.member_columns, highest=1, limits=limits
            )
            table = table.assign(**found.columns(name))
        seconds = self.paired("decision_seconds")
        table["seconds_per_decision"] = (seconds.sum() / self.paired("decisions").sum()).to_numpy()
        table["seconds_per_episode"] = seconds.mean().to_numpy()
        fallbacks = self.paired("fallbacks", members=True).sum().to_numpy()
        table["fallbacks"] = [fallbacks[columns].sum() for columns in self.member_columns]
        if (illegal := self._counted("illegal_picks")).any():
            table["illegal_share"] = illegal / np.maximum(self._counted("picks"), 1)
        if self.request.groups:
            table["members"] = [len(columns) for columns in self.member_columns]
        return table

    def _counted(self, name: str) -> Floats:
        """Return the total of one of the `counts` for each agent or group."""
        totals = Counter[str]()
        for row in self.episodes.to_dict("records"):
            counts = row.get("counts")
            if isinstance(counts, dict):  # The benchmark's stored episodes have no counts.
                totals[row["agent"]] += counts.get(name, 0)
        members = map(self.request.members, self.agents)
        return np.array([sum(totals[member] for member in row) for row in members], float)


def _mean(columns: list[pd.Series]) -> pd.Series:
    """Return the mean of some members' columns, whose cells are numbers or lists by wave."""
    if len(columns) == 1:
        return columns[0]
    means = [np.mean(cells, axis=0).tolist() for cells in zip(*columns, strict=True)]
    return pd.Series(means, columns[0].index)
