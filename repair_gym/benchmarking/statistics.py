"""Intervals for a mean over suites, in which each suite weighs the same."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..evaluation.statistics import Estimate, Floats, Groups, estimate


class Sample(NamedTuple):
    """The scores of one suite. Every suite has the same columns."""

    scores: Floats  # (episodes, columns)
    shops: NDArray[np.intp]  # (episodes,): numbered from 0.


def mean_over_suites(
    samples: Sequence[Sample], figures: Callable[[Floats], Floats], groups: Groups | None = None
) -> Estimate:
    """Return the mean over suites of some figures, which each suite gets from its own means.

    `figures` takes the agents' means on the last axis, and returns its own there. It is all one
    estimate, so an interval covers the luck in every mean that a figure uses. A group's members
    count once, and not once for each suite: a lucky training run is lucky on all of them.
    """
    sizes = [int(sample.shops.max()) + 1 for sample in samples]
    blocks, strata = [], []
    for place, sample in enumerate(samples):
        # `estimate` averages over the shops of all suites, of which only these count in this place.
        block = np.zeros((len(sample.scores), len(samples), sample.scores.shape[1]))
        block[:, place] = sample.scores * sum(sizes) / sizes[place]
        blocks.append(block)
        strata.append(sample.shops + sum(sizes[:place]))
    values, shops = np.concatenate(blocks), np.concatenate(strata)
    return estimate(values, shops, lambda means: figures(means).mean(axis=-2), groups)


def normalised(means: Floats, zero: int, one: int) -> Floats:
    """Return each mean on the scale that two of them set."""
    return _divided(means - means[..., [zero]], means[..., [one]] - means[..., [zero]])


def gain(means: Floats, over: int) -> Floats:
    """Return by what share each mean exceeds one of them."""
    return _divided(means, means[..., [over]]) - 1


def _divided(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
