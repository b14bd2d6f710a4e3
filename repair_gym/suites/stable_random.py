"""The random numbers of the generators that are written in plain Python."""

import random
from collections.abc import Sequence
from typing import TypeVar

from ..seeds import derive_seed

Item = TypeVar("Item")


class StableRandom:
    """A seeded stream of random numbers that is the same in every version of Python.

    It uses only `random.random`, the one method whose sequence Python promises to keep.
    """

    def __init__(self, kind: str, seed: int) -> None:
        self._next = random.Random(derive_seed("generator", kind, seed)).random

    def integer(self, low: int, high: int) -> int:
        """Return a whole number from `low` to `high` inclusive."""
        return low + int(self._next() * (high - low + 1))

    def uniform(self, low: float, high: float) -> float:
        """Return a number between the two, with three decimals."""
        return round(low + self._next() * (high - low), 3)

    def chance(self, probability: float) -> bool:
        """Return True with this probability."""
        return self._next() < probability

    def choice(self, items: Sequence[Item]) -> Item:
        """Return any of the items."""
        return items[self.integer(0, len(items) - 1)]
