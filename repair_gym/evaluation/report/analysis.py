"""The numbers behind the report, beyond the summary. The last axis of each is the agent's."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ...arrays import Floats
from ..scores import Scores
from ..statistics import DIFFERENCE_LIMITS, SHARE_LIMITS, Estimate, Groups, estimate, group_means

MOST_POINTS = 60


class Curve(NamedTuple):
    """Each agent's coverage at some positions."""

    positions: Floats
    coverage: Estimate


def ranking(results: Scores) -> pd.DataFrame:
    """Return the summary with the best agent first. The index is still the order of the agents."""
    return results.summary.sort_values("coverage", ascending=False, kind="stable")


def differences(results: Scores) -> Estimate:
    """Return the paired difference of each agent (row) from each other (column)."""
    scores, groups = results.paired(members=True), results.member_columns
    return estimate(
        scores,
        _strata(scores),
        lambda m: m[..., None] - m[..., None, :],
        groups,
        highest=1,
        limits=DIFFERENCE_LIMITS,
    )


def improvement(results: Scores) -> Estimate:
    """Return the probability that one agent (row) beats another in an episode. Ties count half.

    For a group it is that of a member drawn at random. The interval is Wilson's, which also gives
    one to an agent that won every time. It is widened by how much the members of a group differ.
    """
    scores, groups = results.paired(members=True), results.member_columns
    values, weights = scores.to_numpy().round(12), _weights(_strata(scores))
    wins = np.array([weights @ (np.sign(own[:, None] - values) + 1) / 2 for own in values.T])
    of_members = group_means(wins, groups)  # (members, agents)
    chance = group_means(of_members.T, groups).T.clip(0, 1)
    if results.summary["coverage_low"].isna().any():
        return Estimate(chance, chance * np.nan, chance * np.nan)
    spread = ndtri(0.975) ** 2 * (weights**2).sum()  # z² ÷ the effective number of episodes
    margins = _squared_margins(of_members, groups)
    spread += (margins + margins.T) / np.maximum(chance * (1 - chance), 1e-12)
    middle, reach = chance + spread / 2, np.sqrt(spread * (chance * (1 - chance) + spread / 4))
    low, high = (middle - reach) / (1 + spread), (middle + reach) / (1 + spread)
    return Estimate(chance, low.clip(0, 1), high.clip(0, 1))


def _squared_margins(of_members: Floats, groups: Groups) -> Floats:
    """Return the squared half-width of the t interval for each group's mean of some rows."""
    margins = np.zeros((len(groups), of_members.shape[1]))
    for place, group in enumerate(groups):
        if (size := len(group)) > 1:
            variance = of_members[list(group)].var(axis=0, ddof=1) / size
            margins[place] = stdtrit(size - 1, 0.975) ** 2 * variance
    return margins


def by_wave(results: Scores) -> Curve:
    """Return each wave's mean over the scenarios that have it. Many waves are taken in groups."""
    episodes = results.paired("coverage", members=True)
    lengths = episodes.iloc[:, 0].map(len).to_numpy()
    group = np.arange(lengths.max()) // -(-lengths.max() // MOST_POINTS)
    values = np.zeros((len(episodes), group[-1] + 1, episodes.shape[1]))
    has_group = np.zeros(values.shape[:2])
    for row, (length, lists) in enumerate(zip(lengths, episodes.to_numpy(), strict=True)):
        sizes = np.bincount(group[:length])
        sums = np.add.reduceat(np.array(list(lists)).T, sizes.cumsum() - sizes)
        values[row, : len(sizes)], has_group[row, : len(sizes)] = sums / sizes[:, None], 1
    share = _weights(_strata(episodes)) @ has_group
    coverage = estimate(
        values,
        _strata(episodes),
        lambda means: means / share[:, None],
        results.member_columns,
        highest=has_group[..., None],
        limits=SHARE_LIMITS,
    )
    return Curve(np.bincount(group, np.arange(len(group)) + 1) / np.bincount(group), coverage)


def by_fleet(results: Scores) -> Curve:
    """Return the mean over the scenarios of each number of aircraft."""
    scores = results.paired(members=True)
    fleets = np.array([results.request.scenarios[name].aircraft for name in _strata(scores)])
    sizes = np.unique(fleets)
    parts = [
        estimate(
            scores[rows],
            _strata(scores)[rows],
            groups=results.member_columns,
            highest=1,
            limits=SHARE_LIMITS,
        )
        for rows in (fleets == size for size in sizes)
    ]
    return Curve(sizes.astype(float), Estimate(*map(np.array, zip(*parts, strict=True))))


def share_reaching(results: Scores, field: str) -> Curve:
    """Return the share of episodes ("score") or waves ("coverage") that reach each level."""
    table, levels = results.paired(field, members=True), np.linspace(0, 1, 201)
    weights, columns = _weights(_strata(table)), []
    for agent in table:
        scored = [np.atleast_1d(cell)[: results.request.first_waves] for cell in table[agent]]
        counts = np.array([len(cell) for cell in scored])
        reached = np.searchsorted(levels, np.concatenate(scored) + 1e-9) - 1
        shares = np.bincount(reached, np.repeat(weights / counts, counts), len(levels))
        columns.append(shares[::-1].cumsum()[::-1])
    value = group_means(np.array(columns).T, results.member_columns)
    return Curve(levels, Estimate(value, value * np.nan, value * np.nan))


def _strata(table: pd.DataFrame) -> pd.Index:
    return table.index.get_level_values("scenario")


def _weights(strata: pd.Index) -> Floats:
    """Return a weight for each episode, so that every scenario counts the same."""
    _, places, counts = np.unique(np.asarray(strata), return_inverse=True, return_counts=True)
    return 1 / (counts[places] * len(counts))
