"""Values so far from all the others that one mistyped row would decide an estimate."""

import math

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats

_CHANCE = 0.01  # That a log-normal sample has a value which is taken for implausible.
_LEAST_SPREAD = 0.4  # Of logarithms. Like jobs so far do not rule out one a few times as long.
_WEIGHT, _MOST_WEIGHT = 0.05, 0.2  # Shares by which one value moves the mean.
_SHORT, _LONG = 4, 50  # Numbers of values.


def find_outliers(values: Floats) -> list[int]:
    """Return the places of the outliers among positive values, found one at a time.

    A value is one if the others make it implausible and it moves their mean by over 5%. In a long
    log, so is any that moves it by over 20%.
    """
    places = np.argsort(values, kind="stable")
    found: list[int] = []
    while len(places) >= _SHORT:
        if _stands_out(values[places[-1]], values[places[:-1]]):
            found, places = [*found, int(places[-1])], places[:-1]
        elif _stands_out(values[places[0]], values[places[1:]]):
            found, places = [*found, int(places[0])], places[1:]
        else:
            break
    return found


def _stands_out(value: float, others: Floats) -> bool:
    count, logs = len(others) + 1, np.log(others)
    distance = math.log(value) - logs.mean()
    # A small value cannot move the mean, but it moves the geometric mean and the spread.
    weight = ((value / others.mean() if distance > 0 else math.exp(-distance)) - 1) / count
    if count >= _LONG and distance > 0 and weight > _MOST_WEIGHT:
        return True
    spread = max(logs.std(ddof=1), _LEAST_SPREAD) * math.sqrt(count / (count - 1))
    limit = stdtrit(count - 2, 1 - _CHANCE / 2 / count) * spread
    return bool(weight > _WEIGHT and abs(distance) > limit)
