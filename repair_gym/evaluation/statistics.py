"""95% confidence intervals for stratified means, and for smooth functions of such means.

The episodes are a stratified sample, with a stratum for each scenario. The scenarios are fixed, and
each weighs the same. So an interval says how far more episodes could move a figure, and not how far
other scenarios could. A *figure* is one number that a statistic returns, such as one agent's mean
or the ratio of two agents' means.

Agents play under common random numbers, so a row of scores belongs to one episode, and all
comparisons are paired. An interval is made in three steps:

1. The delta method linearises the statistic at the sample's means, by central differences.
2. Each scenario adds an independent variance, and so do the members of each group, such as the runs
   of several training seeds. These are combined as in Welch's t interval, with the
   Welch-Satterthwaite degrees of freedom (Satterthwaite 1946, Welch 1947).
3. Welch's interval fails where nearly all episodes score alike. A sample that happens to hold few
   of the rare losses has both too high a mean and too small a variance, and one that holds none has
   no variance at all. For scores with known bounds, the interval is then widened in the manner of
   exact intervals for counts: each end is computed as if one more episode had departed in its
   direction. An episode *departs* if it does not tie with its scenario's median episode.

No random numbers are drawn, so the same scores always give the same interval.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, stdtrit

from ..arrays import Floats

Statistic = Callable[[Floats], Floats]
Groups = Sequence[Sequence[int]]
Limits = tuple[float, float]  # The least and the greatest value that a figure can take.

NO_LIMITS: Limits = (-np.inf, np.inf)
SHARE_LIMITS: Limits = (0, 1)
DIFFERENCE_LIMITS: Limits = (-1, 1)  # Of two shares.
GAIN_LIMITS: Limits = (-1, np.inf)

UPPER_QUANTILE, _LOWER_QUANTILE = 0.975, 0.025  # The ends of a two-sided 95% interval.

_MIN_DEGREES_OF_FREEDOM = 4  # The number of episodes less the number of scenarios.
_STEP = 1e-3  # In standard errors, for the slope of a statistic.
_GRADIENT_STEP = 1e-6  # In the units of the values.
_TIE = 1e-7  # Values that differ by less than this differ only by rounding.
_MANY_DEPARTURES = 50  # With so many episodes that depart from the usual, Welch's interval holds.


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
    *,
    highest: ArrayLike | None = None,
    limits: Limits = NO_LIMITS,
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
    highest
        If the values are known to lie between 0 and some bound, that bound: a number, or an array
        that broadcasts to them and is the same for all episodes of a scenario. The interval then
        allows for rare outcomes where most episodes tie.
    limits
        The range of the statistic, which the interval never leaves.
    """
    table = np.asarray(values, np.float64)
    labels = np.asarray(strata)
    scenario_rows = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    by_scenario = [table[rows] for rows in scenario_rows]
    of_members = np.mean([rows.mean(axis=0) for rows in by_scenario], axis=0)
    means = group_means(of_members, groups)
    value = statistic(means)
    degrees_of_freedom = len(table) - len(by_scenario)
    if min(map(len, by_scenario)) < 2 or degrees_of_freedom < _MIN_DEGREES_OF_FREEDOM:
        return Estimate(value, value * np.nan, value * np.nan)
    samples = [_errors(group_means(rows, groups)) / len(by_scenario) for rows in by_scenario]
    if groups is not None:
        samples += _member_errors(of_members, groups)
    low, high = _welch_interval(statistic, means, samples)
    if highest is not None:
        bounds = np.broadcast_to(highest, table.shape)[[rows[0] for rows in scenario_rows]]
        below, above = _rare_outcome_margins(
            by_scenario, bounds, lambda columns: statistic(group_means(columns, groups)), of_members
        )
        low = np.fmin(low, value - below.reshape(np.shape(value)))
        high = np.fmax(high, value + above.reshape(np.shape(value)))
    # Rounding can put the value itself a hair outside its limits.
    least, greatest = np.minimum(limits[0], value), np.maximum(limits[1], value)
    return Estimate(value, np.maximum(low, least), np.minimum(high, greatest))


def group_means(values: Floats, groups: Groups | None) -> Floats:
    """Return the mean of each group's columns, which are on the last axis."""
    if groups is None:
        return values
    return np.stack([values[..., list(group)].mean(axis=-1) for group in groups], axis=-1)


def gain(means: Floats, over: int) -> Floats:
    """Return by what share each mean exceeds the one at the index `over` of the last axis."""
    return divided(means, means[..., [over]]) - 1


def divided(top: Floats, bottom: Floats) -> Floats:
    """Return a ratio, which is NaN unless the divisor is above 0."""
    return top / np.where(bottom > 0, bottom, np.nan)


def _errors(sample: Floats) -> Floats:
    """Return deviations from the mean, scaled so that their squares sum to the mean's variance."""
    return (sample - sample.mean(axis=0)) / np.sqrt(len(sample) * (len(sample) - 1))


def _member_errors(means: Floats, groups: Groups) -> Iterator[Floats]:
    """Yield each group's variation between its members, of shape (members, ..., groups).

    Noise that favours one member is counted both here and by episode, which errs on the wide side.
    """
    for index, group in enumerate(groups):
        if len(group) > 1:
            errors = np.zeros((len(group), *means.shape[:-1], len(groups)))
            errors[..., index] = _errors(np.moveaxis(means[..., list(group)], -1, 0))
            yield errors


def _welch_interval(
    statistic: Statistic, means: Floats, samples: list[Floats]
) -> tuple[Floats, Floats]:
    """Return the low and high end of each figure, by the delta method and Welch's t interval.

    `samples` are the independent sources of error, as `_errors` scales them. Each has the shape
    (observations, *means.shape).
    """
    value = np.asarray(statistic(means))
    errors = np.concatenate(samples)
    # The delta method: an error's effect on a figure is the derivative in that error's direction.
    change = statistic(means + _STEP * errors) - statistic(means - _STEP * errors)
    effects = change.reshape(len(errors), -1) / (2 * _STEP)  # (errors, figures)
    sizes = np.array([len(sample) for sample in samples])
    variances = np.add.reduceat(effects**2, sizes.cumsum() - sizes)  # (samples, figures)
    variance = variances.sum(axis=0)
    is_noisy = variance > 0
    variance[~is_noisy] = 1  # Any divisor will do, since all the effects are 0.
    # The Welch-Satterthwaite equation.
    degrees_of_freedom = 1 / np.where(is_noisy, 1 / (sizes - 1) @ (variances / variance) ** 2, 1)
    # Each figure's ends are its values at the means that move it most. Unlike a fixed distance
    # to each side, that keeps a geometric mean positive, and a correlation below 1.
    weights = effects * stdtrit(degrees_of_freedom, UPPER_QUANTILE) / np.sqrt(variance)
    moves = np.tensordot(weights.T, errors, 1)
    low, high = (
        statistic(means + side * moves).reshape(value.size, -1).diagonal() for side in (-1, 1)
    )
    middle = value.ravel()
    reach = (weights * effects).sum(axis=0)
    is_ordered = (low <= middle) & (middle <= high)  # Not if a divisor passes through zero.
    low, high = np.where(is_ordered, (low, high), (middle - reach, middle + reach))
    return low.reshape(value.shape)[()], high.reshape(value.shape)[()]


def _gradient(statistic: Statistic, means: Floats) -> Floats:
    """Return the slope of each figure in each mean, with both flattened: (means, figures)."""
    steps = _GRADIENT_STEP * np.eye(means.size).reshape(means.size, *means.shape)
    change = statistic(means + steps) - statistic(means - steps)
    return change.reshape(means.size, -1) / (2 * _GRADIENT_STEP)


def _rare_outcome_margins(
    by_scenario: list[Floats], bounds: Floats, statistic: Statistic, means: Floats
) -> tuple[Floats, Floats]:
    """Return how far below and above each figure its ends must lie. It is 0 unless ties abound.

    The statistic's gradient turns an episode into one number for each figure, such as a paired
    difference. `bounds` has the highest possible values in each scenario.
    """
    by_scenario = [rows.reshape(len(rows), -1) for rows in by_scenario]
    gradient = _gradient(statistic, means)
    # Two agents that score alike in an episode tie for their ratio as for their difference. But
    # only where their means are equal does a ratio's gradient give all such episodes one number.
    equal_means = np.full_like(means, means.mean())
    departures = np.minimum(
        _departures(by_scenario, gradient),
        _departures(by_scenario, _gradient(statistic, equal_means)),
    )
    # In each scenario one episode is the median, and so cannot depart.
    could_depart = sum(map(len, by_scenario)) - len(by_scenario)
    are_rare = (departures < _MANY_DEPARTURES) & (departures <= could_depart / 2)

    numbers = [rows @ gradient for rows in by_scenario]
    bounds = bounds.reshape(len(bounds), -1)
    least = bounds @ np.minimum(gradient, 0)
    greatest = bounds @ np.maximum(gradient, 0)
    below = _upper_margin([-own for own in numbers], -least, departures)
    above = _upper_margin(numbers, greatest, departures)
    return np.where(are_rare, below, 0), np.where(are_rare, above, 0)


def _departures(by_scenario: list[Floats], gradient: Floats) -> Floats:
    """Return for each figure how many episodes do not tie with their scenario's median one.

    Where the gradient is not defined, no episodes tie.
    """
    departures = np.zeros(gradient.shape[1])
    tolerance = _TIE * abs(gradient).sum(axis=0)
    for rows in by_scenario:
        numbers = rows @ gradient
        median = np.sort(numbers, axis=0)[(len(rows) - 1) // 2]
        departures += len(rows) - (abs(numbers - median) <= tolerance).sum(axis=0)
    return departures


def _upper_margin(numbers: list[Floats], greatest: Floats, departures: Floats) -> Floats:
    """Return how far the true mean over scenarios may lie above the sample's, for each figure.

    This is the 97.5% quantile of a Bayesian bootstrap (Rubin 1981), in which each episode's
    deviation from its scenario's mean gets an exponentially distributed weight. So does one unseen
    episode, which lies above the mean in the scenario where that counts most. Nothing is resampled:
    the quantile is that of a gamma distribution with the same first three moments. For scores of 0
    or 1, it comes close to the Clopper-Pearson interval.

    `numbers` has an array (episodes, figures) for each scenario, and `greatest` a row for each.
    """
    counts = np.array([len(own) for own in numbers])[:, np.newaxis]
    means = np.array([own.mean(axis=0) for own in numbers])
    largest_seen = np.max([np.ptp(own, axis=0) for own in numbers], axis=0)
    largest_possible = np.maximum(greatest - means, 0)
    like_those_seen = np.minimum(largest_seen, largest_possible)
    # After k departures, the next is the largest yet with probability 1 / (k + 1).
    distance = like_those_seen + (largest_possible - like_those_seen) / (departures + 1)
    unseen = (distance / (len(numbers) * counts + 1)).max(axis=0)

    terms = np.vstack([*(_errors(own) / len(numbers) for own in numbers), unseen])
    deviation = np.sqrt((terms**2).sum(axis=0))
    skewness = 2 * ((terms / np.where(deviation > 0, deviation, 1)) ** 3).sum(axis=0)
    return unseen + deviation * _skewed_quantile(skewness)


def _skewed_quantile(skewness: Floats) -> Floats:
    """Return the 97.5% quantile of a standardised gamma distribution (Pearson's type III)."""
    shape = 4 / np.maximum(skewness**2, 1e-8)  # With no skewness, it is as good as normal.
    upper = (gammaincinv(shape, UPPER_QUANTILE) - shape) / np.sqrt(shape)
    mirrored = (shape - gammaincinv(shape, _LOWER_QUANTILE)) / np.sqrt(shape)
    return np.where(skewness >= 0, upper, mirrored)
