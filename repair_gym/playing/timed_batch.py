"""Shops that a policy plays in its own view, with a tally of what it spends on each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Integers
from ..environments.views import PickView, Steps, View
from ..simulator.copies import converted_to, heads, stacked, widened_to
from ..simulator.state.layout import Block, open_shop
from .loop import Effort, clock
from .shops import Shops


class TimedBatch(Shops):
    """Copies of some blocks, in the layout that the view needs, until they are given back."""

    def __init__(self, blocks: list[Block], view: View, limits: Integers) -> None:
        super().__init__(
            stacked([widened_to(block, view.sizes.layout) for block in blocks]), view, limits
        )
        self._originals = blocks
        self._times: list[NDArray[Any]] = []
        self._steps, self._illegal = np.zeros((2, len(blocks)), np.int64)
        self._began = clock()  # It moves on by the time that the simulator takes.

    def observe(self) -> Steps:
        began, out = clock(), super().observe()
        self._began += clock() - began
        return out

    def step(self, actions: NDArray[Any]) -> Steps:
        began = clock()
        self._times.append(heads(self.blocks)["time"].copy())
        self._steps += ~self.over
        out = super().step(actions)
        self._illegal += out.illegal
        self._began += clock() - began
        return out

    def give_back(self) -> list[Effort]:
        """Bring the original blocks up to date. A batch's time is shared out by the steps."""
        seconds = (clock() - self._began) * self._steps / max(self._steps.sum(), 1)
        self.put_back_earnings()
        efforts, times = [], np.array(self._times).reshape(-1, len(self.blocks)).T
        for row, (original, played) in enumerate(zip(self._originals, self.blocks, strict=True)):
            counts = {"picks": int(self._steps[row]), "illegal_picks": int(self._illegal[row])}
            decisions = _epochs(original, played, times[row])
            is_picked = isinstance(self.view, PickView)
            efforts.append(Effort(decisions, float(seconds[row]), counts if is_picked else {}))
            block = converted_to(played, open_shop(original).sizes.layout)[: len(original)]
            original[: len(block)] = block
        return efforts


def _epochs(before: Block, after: Block, asked: NDArray[Any]) -> int:
    """Count the decisions of ``RepairShop-v0``: the checks, and a working shop's events."""
    shop = open_shop(before)
    start, end = shop.head["time"], heads(after)["time"]
    checks = [start], shop.waves["start"], shop.waves["end"], shop.aircraft["lands_at"]
    times = np.unique(np.concatenate([*checks, asked if shop.head["is_working"] else []]))
    return int(np.count_nonzero((start <= times) & (times < end)))
