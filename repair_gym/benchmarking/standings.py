"""The benchmark's numbers: each agent on each suite, and on average over suites.

A *part* is a single suite, or a named set of suites that are averaged. Each figure is estimated
from the episodes that all the agents in it have played, so its interval is a paired one.
"""

from collections.abc import Callable, Mapping
from functools import cached_property, partial

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError, check_choice
from ..evaluation import Results
from ..evaluation.statistics import GAIN_LIMITS, NO_LIMITS, SHARE_LIMITS, Estimate, Limits, gain
from .protocol import ALL, ONE, ZERO, ShopSet, means_of
from .suite_scores import SuiteScores, mean_over_suites, normalised


class Standings:
    """The numbers of `BenchmarkResults`, from which its tables and its report are made."""

    def __init__(
        self,
        suites: Mapping[str, Results | SuiteScores],
        yours: list[str],
        against: str,
        notes: list[str],
        shop_set: ShopSet | None = None,
    ) -> None:
        self.suites = suites
        self.yours = yours
        self.against = against
        self.notes = notes
        self.shop_set = shop_set
        self.version = 1 if shop_set is None else 2
        self.agents = list(dict.fromkeys(a for results in suites.values() for a in results.agents))
        self.episodes = {
            suite: SuiteScores.of_evaluation(results) if isinstance(results, Results) else results
            for suite, results in suites.items()
        }
        means = means_of(list(suites), self.version)
        self._parts = {suite: [suite] for suite in suites} | means
        self.overall = list(means)[-1]
        self.is_full = self.overall == ALL

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each suite or mean of suites, and each agent that played on all of them."""
        return pd.concat(map(self._table, self._parts), ignore_index=True)

    @property
    def scores(self) -> pd.DataFrame:
        """The rows of `summary` with the overall score, by agent, with the best first."""
        return self.summary[self.summary["suite"] == self.overall].set_index("agent")

    def gains(self, agent: str, over: str) -> pd.DataFrame:
        """Return by what share one agent's coverage exceeds another's, on the episodes of both.

        Parameters
        ----------
        agent, over
            Labels from `agents`. Over ``"optimal"``, the gain is the gap to the exact optimum.

        Returns
        -------
        pandas.DataFrame
            ``gain``, and its 95% interval in ``gain_low`` and ``gain_high``. There is a row for
            each suite that both played, and for each mean of such suites.

        Raises
        ------
        InputError
            If a label is unknown, or the two agents have no suite in common.
        """
        for label in (agent, over):
            check_choice("agent", label, self.agents)
        rows = {
            part: self.gain_on(part, agent, over)
            for part in self._parts
            if {agent, over} <= set(self._players(part))
        }
        if not rows:
            raise InputError(f"{agent!r} and {over!r} have played no suite in common.")
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("suite")

    def gain_on(self, part: str, agent: str, over: str) -> dict[str, float]:
        """Return one row of `gains`."""
        ends = self._estimate(part, [agent, over], partial(gain, over=1), GAIN_LIMITS)
        return {name: float(end[0]) for name, end in ends.columns("gain").items()}

    def _suites(self, part: str) -> list[SuiteScores]:
        return [self.episodes[suite] for suite in self._parts[part]]

    def _players(self, part: str) -> list[str]:
        return [a for a in self.agents if all(a in suite.agents for suite in self._suites(part))]

    def _estimate(
        self, part: str, agents: list[str], figures: Callable[[Floats], Floats], limits: Limits
    ) -> Estimate:
        suites = self._suites(part)
        members = list(dict.fromkeys(m for agent in agents for m in suites[0].members(agent)))
        groups = [[members.index(m) for m in suites[0].members(agent)] for agent in agents]
        return mean_over_suites(
            [suite.sample(members) for suite in suites], figures, groups, limits
        )

    def _table(self, part: str) -> pd.DataFrame:
        """Return a part's rows. Agents with the same episodes are estimated together, for speed."""
        agents = self._players(part)
        alike: dict[tuple[int, ...], list[str]] = {}
        for agent in agents:
            alike.setdefault(tuple(s.count(agent) for s in self._suites(part)), []).append(agent)
        rows = pd.concat([self._rows(part, some, agents) for some in alike.values()])
        order = "score" if {ZERO, ONE} <= set(agents) else "coverage"
        return rows.sort_values(order, ascending=False, kind="stable")

    def _rows(self, part: str, agents: list[str], everyone: list[str]) -> pd.DataFrame:
        """Return the rows of some agents that have the same episodes, among all of a part."""
        against = self.against if self.against in everyone else ZERO
        # Each figure names the agents that it refers to. Their columns follow those of `agents`.
        last = len(agents)
        figures: dict[str, tuple[list[str], Callable[[Floats], Floats], Limits]] = {
            "score": ([ZERO, ONE], partial(normalised, zero=last, one=last + 1), NO_LIMITS),
            "coverage": ([], lambda means: means, SHARE_LIMITS),
            "gain": ([against], partial(gain, over=last), GAIN_LIMITS),
        }
        table = pd.DataFrame({"suite": part, "agent": agents, "against": against})
        for name, (others, figure, limits) in figures.items():
            ends = Estimate(*np.full((3, last), np.nan))
            if set(others) <= set(everyone):
                ends = self._estimate(part, [*agents, *others], figure, limits)
            table = table.assign(**{key: end[:last] for key, end in ends.columns(name).items()})
        return table.join(pd.DataFrame([self._costs(part, agent) for agent in agents]))

    def _costs(self, part: str, agent: str) -> dict[str, float]:
        suites = self._suites(part)
        seconds, decisions, fallbacks = (
            [suite.tables[field][suite.members(agent)].dropna().to_numpy() for suite in suites]
            for field in ("decision_seconds", "decisions", "fallbacks")
        )
        each = [spent.sum() / made.sum() for spent, made in zip(seconds, decisions, strict=True)]
        return {
            "seconds_per_episode": float(np.mean([spent.mean() for spent in seconds])),
            "fallbacks": int(sum(counts.sum() for counts in fallbacks)),
            "seconds_per_decision": float(np.mean(each)),
            "episodes": sum(map(len, seconds)),
        }
