"""The numbers behind the report, beyond the summary. The last axis of each is the agent's.

The probability of improvement and the performance profiles (`share_reaching`) are those that
Agarwal et al. (2021) recommend in "Deep Reinforcement Learning at the Edge of the Statistical
Precipice". Here the episodes are paired, so an agent is compared with another only within each
episode. Every scenario weighs the same.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri, stdtrit

from ...arrays import Floats
from ..scores import Scores
from ..statistics import (
    DIFFERENCE_LIMITS,
    SHARE_LIMITS,
    UPPER_QUANTILE,
    Estimate,
    Groups,
    estimate,
    group_means,
)

MOST_POINTS = 60  # On the curve by wave.


class Curve(NamedTuple):
    """Each agent's coverage at some positions."""

    positions: Floats
    coverage: Estimate


def ranking(results: Scores) -> pd.DataFrame:
    """Return the summary with the best agent first. The index is still the order of the agents."""
    return results.summary.sort_values("coverage", ascending=False, kind="stable")


def differences(results: Scores) -> Estimate:
    """Return the paired difference of each agent (row) from each other (column)."""
    scores = results.paired(members=True)
    return estimate(
        scores,
        _strata(scores),
        lambda means: means[..., None] - means[..., None, :],
        results.member_columns,
        highest=1,
        limits=DIFFERENCE_LIMITS,
    )


def improvement(results: Scores) -> Estimate:
    """Return the probability that one agent (row) beats another in an episode. Ties count half.

    For a group it is that of a member drawn at random. The interval is Wilson's score interval,
    which also gives one to an agent that won every time. It is widened by how much the members of
    a group differ.
    """
    scores = results.paired(members=True)
    groups = results.member_columns
    values = scores.to_numpy().round(12)  # So that rounding errors break no tie.
    weights = _weights(_strata(scores))
    # The sign maps a loss, a tie and a win to 0, 1/2 and 1. The shape is (members, members).
    wins = np.array([weights @ (np.sign(own[:, None] - values) + 1) / 2 for own in values.T])
    of_members = group_means(wins, groups)  # (members, agents)
    chance = group_means(of_members.T, groups).T.clip(0, 1)
    if results.summary["coverage_low"].isna().any():
        return Estimate(chance, chance * np.nan, chance * np.nan)
    spread = ndtri(UPPER_QUANTILE) ** 2 * (weights**2).sum()  # z² ÷ the effective sample size
    margins = _squared_margins(of_members, groups)
    spread += (margins + margins.T) / np.maximum(chance * (1 - chance), 1e-12)
    middle = chance + spread / 2
    reach = np.sqrt(spread * (chance * (1 - chance) + spread / 4))
    low, high = (middle - reach) / (1 + spread), (middle + reach) / (1 + spread)
    return Estimate(chance, low.clip(0, 1), high.clip(0, 1))


def _squared_margins(of_members: Floats, groups: Groups) -> Floats:
    """Return the squared half-width of the t interval for each group's mean of some rows."""
    margins = np.zeros((len(groups), of_members.shape[1]))
    for index, group in enumerate(groups):
        if (size := len(group)) > 1:
            variance = of_members[list(group)].var(axis=0, ddof=1) / size
            margins[index] = stdtrit(size - 1, UPPER_QUANTILE) ** 2 * variance
    return margins


def by_wave(results: Scores) -> Curve:
    """Return each wave's mean over the scenarios that have it. Many waves are taken in groups."""
    episodes = results.paired("coverage", members=True)
    lengths = episodes.iloc[:, 0].map(len).to_numpy()
    waves_in_group = math.ceil(lengths.max() / MOST_POINTS)
    group = np.arange(lengths.max()) // waves_in_group
    values = np.zeros((len(episodes), group[-1] + 1, episodes.shape[1]))
    has_group = np.zeros(values.shape[:2])
    for row, (length, lists) in enumerate(zip(lengths, episodes.to_numpy(), strict=True)):
        sizes = np.bincount(group[:length])
        sums = np.add.reduceat(np.array(list(lists)).T, sizes.cumsum() - sizes)
        values[row, : len(sizes)] = sums / sizes[:, None]
        has_group[row, : len(sizes)] = 1
    # An episode without a wave counts as 0 in the mean, and dividing by this share undoes that.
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
    """Return the share of episodes ("score") or waves ("coverage") that reach each level.

    This is a performance profile, or the complement of the empirical distribution function.
    """
    table = results.paired(field, members=True)
    levels = np.linspace(0, 1, 201)
    weights = _weights(_strata(table))
    columns = []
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
    _, indices, counts = np.unique(np.asarray(strata), return_inverse=True, return_counts=True)
    return 1 / (counts[indices] * len(counts))
