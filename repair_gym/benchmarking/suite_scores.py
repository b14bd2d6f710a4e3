"""The agents' episodes on each suite, side by side, and means over suites.

In version 1 the shops are fixed, and each is a stratum. In version 2 they are a random sample from
a generator, so a whole suite is one stratum, and each shop's mean is one observation in it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Floats
from ..errors import check_choice
from ..evaluation import Results
from ..evaluation.statistics import NO_LIMITS, Estimate, Groups, Limits, divided, estimate
from .stored import FIELDS


class Sample(NamedTuple):
    """The scores of one suite. Every suite has the same columns."""

    scores: Floats  # (episodes, columns)
    shops: NDArray[np.intp]  # (episodes,): numbered from 0.


@dataclass(frozen=True, repr=False)
class SuiteScores:
    """An agent that is stored for only the first shops has NaN for the others."""

    agents: list[str]  # The rows of the table: single agents, and groups.
    groups: dict[str, list[str]]
    tables: dict[str, pd.DataFrame]  # By field: a row for each episode, a column for each player.
    are_drawn: bool  # Whether the shops stand for all that their generator could draw.

    @classmethod
    def of_evaluation(cls, results: Results) -> Self:
        """Return those of a suite with fixed shops."""
        tables = {field: results.paired(field, members=True) for field in FIELDS}
        return cls(results.agents, results.request.groups, tables, are_drawn=False)

    def members(self, agent: str) -> list[str]:
        """Return the columns of an agent or a group."""
        return self.groups.get(agent, [agent])

    def paired(self, field: str = "score", *, members: bool = False) -> pd.DataFrame:
        """Return one field of the episodes, as `Results.paired` does."""
        check_choice("field", field, FIELDS)
        table = self.tables[field]
        if members:
            return table.copy()
        return pd.DataFrame(
            {agent: table[self.members(agent)].mean(axis=1, skipna=False) for agent in self.agents}
        )

    def count(self, agent: str) -> int:
        """Return the number of episodes that an agent, or every member of a group, has played."""
        return int(self.tables["score"][self.members(agent)].count().min())

    def sample(self, members: list[str]) -> Sample:
        """Return the scores of the episodes that all these have played.

        Drawn shops are one sample, with a value for each, so the interval covers their draw too.
        """
        table = self.tables["score"][members].dropna()
        shops = table.index.codes[0]
        if not self.are_drawn:
            return Sample(table.to_numpy(), pd.factorize(shops)[0])
        means = table.groupby(shops).mean().to_numpy()
        return Sample(means, np.zeros(len(means), np.intp))


def mean_over_suites(
    samples: Sequence[Sample],
    figures: Callable[[Floats], Floats],
    groups: Groups | None = None,
    limits: Limits = NO_LIMITS,
) -> Estimate:
    """Return the mean over suites of some figures, which each suite gets from its own means.

    `figures` takes the agents' means on the last axis, and returns its own there. It is all one
    estimate, so an interval covers the sampling error of every mean that a figure uses. A group's
    members count once, and not once for each suite: a good training run is good on all of them.
    """
    sizes = [int(sample.shops.max()) + 1 for sample in samples]
    blocks, bounds, strata = [], [], []
    for suite_index, sample in enumerate(samples):
        # `estimate` averages over the shops of all suites. So each suite gets a slot of its own on
        # a new axis, which is 0 in the others' episodes, and is scaled up to make up for that.
        block = np.zeros((len(sample.scores), len(samples), sample.scores.shape[1]))
        block[:, suite_index] = sample.scores * sum(sizes) / sizes[suite_index]
        blocks.append(block)
        bound = np.zeros((*block.shape[:2], 1))
        bound[:, suite_index] = sum(sizes) / sizes[suite_index]  # That of a coverage of 1.
        bounds.append(bound)
        strata.append(sample.shops + sum(sizes[:suite_index]))
    values = np.concatenate(blocks)
    shops = np.concatenate(strata)
    return estimate(
        values,
        shops,
        lambda means: figures(means).mean(axis=-2),
        groups,
        highest=np.concatenate(bounds),
        limits=limits,
    )


def normalised(means: Floats, zero: int, one: int) -> Floats:
    """Return each mean on a scale on which those at the indices `zero` and `one` are 0 and 1."""
    return divided(means - means[..., [zero]], means[..., [one]] - means[..., [zero]])
