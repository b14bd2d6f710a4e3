"""Shops that a policy plays in its own view, with a tally of what it spends on each."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Integers
from ..environments.views import PickView, Steps, View
from ..simulator.copies import converted_to, heads, stacked, with_order_table_for
from ..simulator.state.layout import Block, open_shop
from .loop import Effort, clock
from .shops import Shops


class TimedBatch(Shops):
    """A batch of copies of some shops, in the layout that the view needs.

    `give_back` writes the result to the original blocks. All the time until then that is not spent
    in `observe` and `step` counts as the policy's.
    """

    def __init__(self, blocks: list[Block], view: View, limits: Integers) -> None:
        copies = stacked([with_order_table_for(block, view.sizes.layout) for block in blocks])
        super().__init__(copies, view, limits)
        self._originals = blocks
        self._times: list[NDArray[Any]] = []  # For each step, the time in every shop.
        self._steps = np.zeros(len(blocks), np.int64)
        self._illegal = np.zeros(len(blocks), np.int64)
        self._began = clock()
        self._simulator_seconds = 0.0

    def observe(self) -> Steps:
        began = clock()
        out = super().observe()
        self._simulator_seconds += clock() - began
        return out

    def step(self, actions: NDArray[Any]) -> Steps:
        began = clock()
        self._times.append(heads(self.blocks)["time"].copy())
        self._steps[~self.over] += 1
        out = super().step(actions)
        self._illegal[out.illegal] += 1
        self._simulator_seconds += clock() - began
        return out

    def give_back(self) -> list[Effort]:
        """Bring the original blocks up to date. A batch's time is shared out by the steps."""
        policy_seconds = clock() - self._began - self._simulator_seconds
        seconds = policy_seconds * self._steps / max(self._steps.sum(), 1)
        self.put_back_earnings()
        times = np.array(self._times).reshape(-1, len(self.blocks)).T  # (shops, steps)
        efforts = []
        for row, (original, played) in enumerate(zip(self._originals, self.blocks, strict=True)):
            counts = {}
            if isinstance(self.view, PickView):
                counts = {"picks": int(self._steps[row]), "illegal_picks": int(self._illegal[row])}
            decisions = _count_epochs(original, played, times[row])
            efforts.append(Effort(decisions, float(seconds[row]), counts))
            block = converted_to(played, open_shop(original).sizes.layout)[: len(original)]
            original[: len(block)] = block
        return efforts


def _count_epochs(before: Block, after: Block, step_times: NDArray[Any]) -> int:
    """Count the decision epochs of ``RepairShop-v0`` between two states of a shop.

    They are the checks and, in a working shop, the other times at which the policy was asked.
    """
    shop = open_shop(before)
    start, end = shop.head["time"], heads(after)["time"]
    epochs = [[start], shop.waves["start"], shop.waves["end"], shop.aircraft["lands_at"]]
    if shop.head["is_working"]:
        epochs.append(step_times)
    times = np.unique(np.concatenate(epochs))
    return int(np.count_nonzero((start <= times) & (times < end)))
