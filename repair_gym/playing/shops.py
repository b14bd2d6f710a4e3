"""Some shops that step together through a view, and are never reset."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Integers
from ..environments.views import Steps, View
from ..simulator.copies import heads
from ..simulator.state.layout import Block


class Shops:
    """Each row of `blocks` runs until as many waves have taken off as its limit says.

    It then stays as it is, whatever its actions are, and earns nothing more. The blocks are changed
    in place. `limits` and `over` have an entry for each shop.
    """

    def __init__(self, blocks: Block, view: View, limits: Integers) -> None:
        self.blocks, self.view, self.limits = blocks, view, limits
        self.over = np.zeros(len(blocks), np.bool_)
        self._earned = np.zeros(len(blocks))
        self._rows = np.arange(len(blocks))

    def observe(self) -> Steps:
        """Run to the first decisions. The next step pays what is earned on the way."""
        out = self.view.new_steps()
        self.view.observe(self.blocks, self._rows, self.limits, out)
        self.over = heads(self.blocks)["next_wave"] >= self.limits
        return out

    def step(self, actions: NDArray[Any]) -> Steps:
        """Take a batch of actions that the view has checked, and run to the next decisions."""
        out = self.view.new_steps()
        was_over = self.over
        if not was_over.any():
            self.view.step(self.blocks, actions, self._rows, self.limits, out)
        else:
            self.view.step(self.blocks, actions, self._rows[~was_over], self.limits, out)
            self.view.observe(self.blocks, self._rows[was_over], self.limits, out)
            # A shop that ended on the way to its first decision has not been paid yet.
            out.rewards[:] += self.take_unpaid()
            out.over[was_over] = True
        self.over = out.over.copy()
        self._earned += out.rewards
        return out

    def put_back_earnings(self) -> None:
        """Leave all that the steps have paid in the shops as unpaid, as a compiled loop does."""
        heads(self.blocks)["unpaid"] += self._earned

    def info(self, out: Steps) -> dict[str, Any]:
        """Return an info as Gymnasium batches it, where ``_key`` tells who has ``key``."""
        columns = self.view.columns(out)
        return columns | {f"_{key}": np.ones(len(self.blocks), np.bool_) for key in columns}

    def take_unpaid(self) -> NDArray[np.float64]:
        """Return what each shop has earned since it was last paid, and count that as paid."""
        unpaid = heads(self.blocks)["unpaid"]
        earned = unpaid.copy()
        unpaid[:] = 0
        return earned
