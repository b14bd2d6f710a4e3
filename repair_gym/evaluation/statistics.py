"""95% intervals for means over scenarios, and for functions of such means.

The scenarios are fixed, and each weighs the same. So an interval says how much more episodes
could move a figure, and not how much other scenarios could. Each scenario has a variance of its
own, and so do the members of each group. They are combined as in Welch's t interval.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

Floats = NDArray[np.float64]
Statistic = Callable[[Floats], Floats]
Groups = Sequence[Sequence[int]]

_LEAST_FREEDOM = 4  # The number of episodes less the number of scenarios.
_STEP = 1e-3  # In standard errors, for the slope of a statistic.


class Estimate(NamedTuple):
    """A figure and its 95% interval. The ends are NaN where the episodes are too few."""

    value: Floats
    low: Floats
    high: Floats

    def columns(self, name: str) -> dict[str, Floats]:
        """Return the three under the names that they have in a table."""
        return {name: self.value, f"{name}_low": self.low, f"{name}_high": self.high}


def estimate(
    values: ArrayLike,
    strata: ArrayLike,
    statistic: Statistic = lambda means: means,
    groups: Groups | None = None,
) -> Estimate:
    """Return the mean over scenarios of their episodes' means, or a function of such means.

    Parameters
    ----------
    values
        Of shape (episodes,) or (episodes, ..., columns). Columns that hold different agents'
        scores for one episode stay paired.
    strata
        Each episode's scenario.
    statistic
        A smooth function of the columns' means, which are on the last axis, such as their ratio.
        It must accept one more axis in front.
    groups
        The columns of each group. The statistic then gets each group's mean in place of them, and
        the interval also covers drawing other members, such as other training seeds.
    """
    table, labels = np.asarray(values, np.float64), np.asarray(strata)
    by_scenario = [table[labels == label] for label in np.unique(labels)]
    of_members = np.mean([rows.mean(axis=0) for rows in by_scenario], axis=0)
    means = group_means(of_members, groups)
    value = statistic(means)
    if min(map(len, by_scenario)) < 2 or len(table) - len(by_scenario) < _LEAST_FREEDOM:
        return Estimate(value, value * np.nan, value * np.nan)
    samples = [_errors(group_means(rows, groups)) / len(by_scenario) for rows in by_scenario]
    samples += _member_errors(of_members, groups or ())
    return Estimate(value, *_welch_interval(statistic, means, samples))


def group_means(values: Floats, groups: Groups | None) -> Floats:
    """Return the mean of each group's columns, which are on the last axis."""
    if groups is None:
        return values
    return np.stack([values[..., list(group)].mean(axis=-1) for group in groups], axis=-1)


def gain(means: Floats, over: int) -> Floats:
    """Return by what share each mean exceeds one of them."""
    return divided(means, means[..., [over]]) - 1


def divided(top: Floats, bottom: Floats) -> Floats:
    """Return a ratio, which is NaN unless the divisor is above 0."""
    return top / np.where(bottom > 0, bottom, np.nan)


def _errors(sample: Floats) -> Floats:
    """Return deviations from the mean, scaled so that their squares add up to its variance."""
    return (sample - sample.mean(axis=0)) / np.sqrt(len(sample) * (len(sample) - 1))


def _member_errors(means: Floats, groups: Groups) -> Iterator[Floats]:
    """Luck that favours one member is counted here and by episode, which errs on the wide side."""
    for place, group in enumerate(groups):
        if len(group) > 1:
            errors = np.zeros((len(group), *means.shape[:-1], len(groups)))
            errors[..., place] = _errors(np.moveaxis(means[..., list(group)], -1, 0))
            yield errors


def _welch_interval(
    statistic: Statistic, means: Floats, samples: list[Floats]
) -> tuple[Floats, Floats]:
    """Return the ends for each figure of a statistic, from independent samples of errors."""
    value, errors = np.asarray(statistic(means)), np.concatenate(samples)
    change = statistic(means + _STEP * errors) - statistic(means - _STEP * errors)
    effects = change.reshape(len(errors), -1) / (2 * _STEP)  # (errors, figures)
    sizes = np.array([len(sample) for sample in samples])
    variances = np.add.reduceat(effects**2, sizes.cumsum() - sizes)
    variance = variances.sum(axis=0)
    is_noisy = variance > 0
    variance[~is_noisy] = 1
    freedom = 1 / np.where(is_noisy, 1 / (sizes - 1) @ (variances / variance) ** 2, 1)
    # Each figure's ends are its values at the means that move it most. Unlike a fixed distance
    # to each side, that keeps a geometric mean positive, and a correlation below 1.
    weights = effects * stdtrit(freedom, 0.975) / np.sqrt(variance)
    moves = np.tensordot(weights.T, errors, 1)
    low, high = (
        statistic(means + side * moves).reshape(value.size, -1).diagonal() for side in (-1, 1)
    )
    middle, reach = value.ravel(), (weights * effects).sum(axis=0)
    is_ordered = (low <= middle) & (middle <= high)  # Not if a divisor passes through zero.
    low, high = np.where(is_ordered, (low, high), (middle - reach, middle + reach))
    return low.reshape(value.shape)[()], high.reshape(value.shape)[()]
