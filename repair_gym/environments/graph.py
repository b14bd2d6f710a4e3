"""``RepairShopGraph-v0``: the shop as a graph, and one pick at a time among all its work orders."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..agent import Observation
from ..simulator.state.layout import Block
from .dispatch import RepairShopDispatchEnv
from .vector import RepairShopDispatchVectorEnv
from .views import GraphView, Steps

# The single environment steps as a batch of one shop, which plays all its waves.
_ONLY_ROW = np.zeros(1, np.int64)
_NO_LIMIT = np.full(1, np.iinfo(np.int64).max)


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

    def _run_step(self, action: int, has_action: bool) -> tuple[Observation, float, bool, bool]:
        out = self._view.new_steps()
        actions = np.array([action])
        if self.history is None:
            self._run_batch(self._block, actions, has_action, out)
        else:
            self._step_with_history(self.history, self._run_batch, actions, has_action, out)
        self._mask = self._view.masks[0]
        features = {key: rows[0] for key, rows in out.features.items()}
        return features, float(out.rewards[0]), bool(out.over[0]), bool(out.illegal[0])

    def _run_batch(self, block: Block, actions: NDArray[Any], has_action: bool, out: Steps) -> None:
        self._view.run(block[np.newaxis], actions, has_action, _ONLY_ROW, _NO_LIMIT, out)


class RepairShopGraphVectorEnv(RepairShopDispatchVectorEnv):
    """Many copies of ``RepairShopGraph-v0``."""

    _view_class = GraphView
