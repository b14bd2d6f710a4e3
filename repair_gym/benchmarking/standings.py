"""The benchmark's numbers: each agent on each suite, and on average over suites."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..errors import InputError, check_choice
from ..evaluation import Results
from ..evaluation.statistics import Estimate, Floats
from .protocol import ALL, ONE, ZERO, means_of
from .statistics import Sample, gain, mean_over_suites, normalised

_ENDS = ("", "_low", "_high")


class Standings:
    """The numbers of `BenchmarkResults`, from which its tables and its report are made."""

    def __init__(
        self, suites: dict[str, Results], yours: list[str], against: str, notes: list[str]
    ) -> None:
        self.suites, self.yours, self.against, self.notes = suites, yours, against, notes
        self.agents = list(dict.fromkeys(a for results in suites.values() for a in results.agents))
        self._parts = {suite: [suite] for suite in suites} | means_of(list(suites))
        self.overall = list(self._parts)[-1]
        self.is_full = self.overall == ALL
        self._scores = {suite: results.paired(members=True) for suite, results in suites.items()}

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each suite or mean of suites, and each agent that played all of it."""
        return pd.concat(map(self._table, self._parts), ignore_index=True)

    @property
    def scores(self) -> pd.DataFrame:
        """The rows of `summary` that cover all the chosen suites, by agent, with the best first."""
        return self.summary[self.summary["suite"] == self.overall].set_index("agent")

    def gains(self, agent: str, over: str) -> pd.DataFrame:
        """Return by what share one agent's coverage exceeds another's, on the same episodes.

        Parameters
        ----------
        agent, over
            Labels from `agents`. Over ``"optimal"``, the gain is the gap to the exact optimum.

        Returns
        -------
        pandas.DataFrame
            ``gain``, and its 95% interval in ``gain_low`` and ``gain_high``. There is a row for
            each suite that both played, and for each mean of suites that both played in full.

        Raises
        ------
        InputError
            If a label is unknown, or the two agents have no suite in common.
        """
        for label in (agent, over):
            check_choice("agent", label, self.agents)
        rows = {
            part: [end[0] for end in self._estimate(part, [agent, over], partial(gain, over=1))]
            for part in self._parts
            if {agent, over} <= set(self._players(part))
        }
        if not rows:
            raise InputError(f"{agent!r} and {over!r} have played no suite in common.")
        columns = [f"gain{end}" for end in _ENDS]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("suite")

    def _players(self, part: str) -> list[str]:
        suites = [self.suites[suite] for suite in self._parts[part]]
        return [agent for agent in self.agents if all(agent in suite.agents for suite in suites)]

    def _estimate(
        self, part: str, agents: list[str], figures: Callable[[Floats], Floats]
    ) -> Estimate:
        request = self.suites[self._parts[part][0]].request
        members = list(dict.fromkeys(m for agent in agents for m in request.members(agent)))
        groups = [[members.index(m) for m in request.members(agent)] for agent in agents]
        samples = [
            Sample(table[members].to_numpy(), table.index.get_level_values(0).factorize()[0])
            for table in (self._scores[suite] for suite in self._parts[part])
        ]
        return mean_over_suites(samples, figures, groups)

    def _table(self, part: str) -> pd.DataFrame:
        agents = self._players(part)
        figures: dict[str, Callable[[Floats], Floats]] = {"coverage": lambda means: means}
        if {ZERO, ONE} <= set(agents):
            figures["score"] = partial(normalised, zero=agents.index(ZERO), one=agents.index(ONE))
        against = self.against if self.against in agents else ZERO
        figures["gain"] = partial(gain, over=agents.index(against))
        table = pd.DataFrame({"suite": part, "agent": agents, "against": against})
        for name in ("score", "coverage", "gain"):
            ends = self._estimate(part, agents, figures[name]) if name in figures else [np.nan] * 3
            for end, values in zip(_ENDS, ends, strict=True):
                table[name + end] = values
        for field, name, total in (
            ("decision_seconds", "seconds_per_episode", np.mean),
            ("fallbacks", "fallbacks", np.sum),
        ):
            table[name] = [
                total([total(self._column(suite, agent, field)) for suite in self._parts[part]])
                for agent in agents
            ]
        order = "score" if "score" in figures else "coverage"
        return table.sort_values(order, ascending=False, kind="stable")

    def _column(self, suite: str, agent: str, field: str) -> Floats:
        episodes, request = self.suites[suite].episodes, self.suites[suite].request
        return episodes[field][episodes["agent"].isin(request.members(agent))].to_numpy()
