"""Intervals from a bootstrap that is stratified by scenario.

The scenarios are fixed, and each weighs the same. So an interval says how much more episodes
could move a figure, and not how much other scenarios could.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri, stdtrit

Floats = NDArray[np.float64]

_RESAMPLES = 4000
_LEAST_FREEDOM = 4  # Episodes beyond each scenario's first.


class Estimate(NamedTuple):
    """A figure and its 95% interval. The ends are NaN where the episodes are too few."""

    value: Floats
    low: Floats
    high: Floats


def estimate(
    values: ArrayLike,
    strata: ArrayLike,
    statistic: Callable[[Floats], Floats] = lambda means: means,
) -> Estimate:
    """Return the mean over scenarios of their episodes' means, or a function of such means.

    Parameters
    ----------
    values
        Of shape (episodes,) or (episodes, columns). A row is resampled whole, so columns that
        hold different agents' scores for one episode stay paired.
    strata
        Each episode's scenario.
    statistic
        A function of the columns' means, which are on the last axis, such as their ratio.
    """
    table, labels = np.asarray(values, np.float64), np.asarray(strata)
    groups = [table[labels == label] for label in np.unique(labels)]
    means = np.mean([group.mean(axis=0) for group in groups], axis=0)
    value = statistic(means)
    freedom = len(table) - len(groups)
    if min(map(len, groups)) < 2 or freedom < _LEAST_FREEDOM:
        return Estimate(value, value * np.nan, value * np.nan)
    generator = np.random.default_rng(0)
    noise = sum(_resampled_errors(group, generator) for group in groups) / len(groups)
    # Plain percentiles are too narrow for few episodes, so they are widened to Student's t.
    noise *= stdtrit(freedom, 0.975) / ndtri(0.975)
    low, high = np.quantile(statistic(means + noise), [0.025, 0.975], axis=0)
    return Estimate(value, low, high)


def _resampled_errors(group: Floats, generator: np.random.Generator) -> Floats:
    count = len(group)
    # The factor undoes the bootstrap's own shrinking of the variance, by (n − 1) / n.
    errors = (group - group.mean(axis=0)) * np.sqrt(count / (count - 1)) / count
    chunks = np.array_split(np.arange(_RESAMPLES), 1 + count // 250)
    shares = np.full(count, 1 / count)
    return np.concatenate([generator.multinomial(count, shares, len(c)) @ errors for c in chunks])
