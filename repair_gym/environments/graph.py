"""``RepairShopGraph-v0``: the shop as a graph, and one pick at a time among all its work orders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..agent import Observation
from ..simulator.state.layout import Block
from .dispatch import RepairShopDispatchEnv
from .vector import RepairShopDispatchVectorEnv
from .views import GraphView, Steps

_FIRST, _NO_LIMIT = np.zeros(1, np.int64), np.full(1, np.iinfo(np.int64).max)


class RepairShopGraphEnv(RepairShopDispatchEnv):
    """A step starts one work order of any trade, or waits until the next event.

    The observation is a graph of the orders, aircraft, trades, coming waves and equipment. The
    action is a row of its ``order``, or the last index to wait.

    Parameters
    ----------
    scenario, **settings
        The arguments of `RepairShopDispatchEnv`.

    Raises
    ------
    InputError
        If an argument or a scenario cannot be used.

    Examples
    --------
    >>> import gymnasium
    >>> env = gymnasium.make("repair_gym:RepairShopGraph-v0", aircraft=10)
    >>> observation, info = env.reset(seed=0)
    >>> observation["order"].shape, observation["order_to_aircraft"].shape
    ((40, 16), (2, 40))
    """

    _view_class = GraphView

    def _take(self, action: int) -> tuple[Observation, float, bool, bool]:
        out, actions = self._view.new_steps(), np.array([action])
        if self.history is None:
            self._step(self._block, actions, out)
        else:
            self._recorded(self.history, self._step, actions, out)
        self._mask = self._view.masks[0]
        features = {key: rows[0] for key, rows in out.features.items()}
        return features, float(out.rewards[0]), bool(out.over[0]), bool(out.illegal[0])

    def _step(self, block: Block, actions: NDArray[Any], out: Steps) -> None:
        self._view.step(block[np.newaxis], actions, _FIRST, _NO_LIMIT, out)


class RepairShopGraphVectorEnv(RepairShopDispatchVectorEnv):
    """Many copies of ``RepairShopGraph-v0``."""

    _view_class = GraphView
