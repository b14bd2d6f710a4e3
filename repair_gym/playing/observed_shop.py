"""A shop that is known only by its observations, stepped as if it were the real one.

It serves an agent that is driven through `act`. Whenever it needs to know what happened next, it
hands an action of ``RepairShop-v0`` to `exchange`, which returns the next observation. No
observation follows the episode's last action, so that call never returns. The caller runs this shop
in a thread, and ends it by having `exchange` raise an exception (see `agents.policies.pausing`). It
does so once `ends_with` is true, or else when it drops the episode.

An action has a value for each repair. One of 0 or less starts it as soon as possible, the lowest
first. One between 0 and 1 holds it back for that share of the time until the next check, and 1
keeps it waiting (see `repair_gym.simulator.drivers.scheduling`).

Terms
-----
A *view* is an environment's spaces, observations and step, without a shop. A *pick* is a discrete
action, which starts one repair or waits. A *block* is a shop's whole state as one array of bytes.

A *wave* is a group of flights, and its *coverage*, the share of them that is flown, is the reward.
A *check* is a take-off or a landing, at which aircraft can fail. A *paper shop* has only the
paper's rules, and a *working shop* has further ones, such as shifts. The *compact layout* stores a
paper shop without a table of orders. `repair_gym.simulator` says more of these.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..agent import Observation
from ..environments.observations.public_state import block_from_observation
from ..environments.views import PickView, ScheduleView, Steps, View
from ..errors import InputError
from ..model.facts import IN_SHOP, RUNNING, Sizes
from ..simulator.copies import heads, own_sizes, with_order_table_for
from ..simulator.drivers.scheduling import Values
from ..simulator.state.layout import Block, open_shop
from .labels import after_step
from .observed_rewards import coverages
from .shops import Shops

Exchange = Callable[[Values], Observation]


class ObservedShop(Shops):
    """A batch of one shop, which is rebuilt from each observation of the real one.

    In a view with picks, the picks are made in the rebuilt copy, and are collected in one action
    of ``RepairShop-v0``. Once the copy has run up to the real shop's next decision epoch, that
    action is sent, and the copy is replaced. So nothing that the copy draws at random is shown.
    """

    def __init__(
        self,
        observation: Observation,
        new_view: Callable[[list[Sizes]], View],
        exchange: Exchange,
        pays_expected: bool,
        counts: Counter[str],
    ) -> None:
        block = block_from_observation(observation)
        sizes = own_sizes(block)
        view = new_view([sizes])
        super().__init__(block[np.newaxis], view, np.array([sizes.waves]))
        self._exchange = exchange
        self._pays_expected = pays_expected
        self._counts = counts
        self._unpaid = coverages(None, observation)
        self._is_working = bool(heads(block)["is_working"])
        self._adopt(observation, with_order_table_for(block, view.sizes.layout))
        # `until_news` stands for epochs="failures", which skips the checks at which nothing fails.
        if isinstance(view, ScheduleView) and view.until_news and self._is_working:
            raise InputError(
                'In a working shop, epochs="failures" also asks after events that observations do '
                "not always show, so act cannot reproduce it. Give the agent to evaluate, or train "
                'with epochs="checks".'
            )

    @staticmethod
    def ends_with(observation: Observation, action: Values) -> bool:
        """Return whether it is certain that no decision follows this action."""
        is_last_check = observation["next_check"][0] == observation["wave_start"].max()
        if not is_last_check or np.any(observation.get("duration_spread", 0)):
            return False
        block = block_from_observation(observation)
        return bool(after_step(block, action).head["time"] == observation["next_check"][0])

    def observe(self) -> Steps:
        return self._catch_up(super().observe())

    def step(self, actions: NDArray[Any]) -> Steps:
        if isinstance(self.view, PickView):
            self._add_pick(self.view, int(actions[0]))
            first = super().step(actions)
            self._counts.update(picks=1, illegal_picks=int(first.illegal[0]))
            out = self._catch_up(first)._replace(illegal=first.illegal)
        else:
            self._send_values(actions[0])
            out = super().observe()
        out.rewards[0] = self._take_reward()
        return out

    def _take_reward(self) -> float:
        """Pay for the waves since the last step. An expected coverage is unknown, and so NaN."""
        unpaid = self._unpaid
        self._unpaid = []
        if unpaid and self._pays_expected:
            return np.nan
        reward = 0.0
        for coverage in unpaid:  # As the simulator adds them: `sum` would round otherwise.
            reward += coverage
        return reward

    def _add_pick(self, view: PickView, pick: int) -> None:
        """Add a legal pick to the action that is to be sent, as a value that starts it on time."""
        if pick == view.wait or not view.masks[0, pick]:
            return
        shop = open_shop(self.blocks[0])
        epoch = self._observation["time"][0]
        time_to_check = max(self._observation["next_check"][0] - epoch, 1)
        value = (shop.head["time"] - epoch) / time_to_check
        is_by_orders = self._action.ndim == 1
        if is_by_orders and value == 0:  # Values below 0 start at once, the lowest first.
            value = np.count_nonzero(self._action < 1) / len(self._action) - 1

        index: Any
        if view.picks == "aircraft":
            entry = pick, shop.trades["asked"][shop.head["turn"]]
            index = shop.backlogs["order"][entry] if is_by_orders else entry
        elif is_by_orders:
            index = pick
        else:  # A paper shop's orders are its aircraft's trades, one aircraft after the other.
            index = divmod(pick, shop.sizes.trades)
        self._action[index] = value

    def _catch_up(self, out: Steps) -> Steps:
        """Send the picks on for as long as the copy has reached the real shop's next epoch."""
        while isinstance(self.view, PickView) and self._has_reached_next_epoch():
            self._send(self._action)
            out = super().observe()
        return out

    def _has_reached_next_epoch(self) -> bool:
        if self.over[0]:
            return True
        time = heads(self.blocks)["time"][0]
        if self._is_working:  # An event may come at any later time.
            return bool(time > self._observation["time"][0])
        return bool(time >= self._observation["next_check"][0])

    def _send_values(self, given: Values) -> None:
        """Send an action in the view's spaces, in the shape that the real shop's spaces have."""
        sizes = open_shop(self.blocks[0]).sizes
        if given.ndim == 1 and "order_mask" not in self._observation:
            given = given[: sizes.orders].reshape(sizes.aircraft, sizes.trades)
        if given.ndim == 1:
            values = np.zeros(self._observation["order_mask"].shape, np.float32)
            values[: sizes.orders] = given[: sizes.orders]
        else:
            values = np.zeros(self._observation["duration"].shape, np.float32)
            unpadded = slice(sizes.aircraft), slice(sizes.trades)
            values[unpadded] = given[unpadded]
        self._send(values)
        while self.view.options["epochs"] == "failures" and not _shows_failure(self._observation):
            self._send(values)

    def _send(self, action: Values) -> None:
        """Let the real shop take an action, and rebuild the copy from what it then shows."""
        observation = self._exchange(action)
        self._unpaid += coverages(self._observation, observation)
        block = block_from_observation(observation, open_shop(self.blocks[0]).sizes.layout)
        if "order_mask" not in observation:
            _recall_progress(self._orders, block)
        self._adopt(observation, block)

    def _adopt(self, observation: Observation, block: Block) -> None:
        """Make a rebuilt shop the copy, and begin a new action that holds every repair back."""
        self._observation = observation
        self.blocks = block[np.newaxis]
        heads(block)["pay_expected"] = self._pays_expected
        picks_orders = isinstance(self.view, PickView) and self.view.picks == "orders"
        has_packages = "has_packages" in observation and observation["has_packages"][0]
        by_orders = has_packages or (picks_orders and "order_mask" in observation)
        shape = observation["order_mask" if by_orders else "duration"].shape
        self._action = np.ones(shape, np.float32)
        self._orders = np.array(open_shop(block).orders)


def _recall_progress(before: Any, block: Block) -> None:
    """Restore how far the running orders have come, from the table of orders `before` a step.

    An observation in the compact layout has only the time that a repair has left, but a view with
    an order table also shows when it started and how long it takes in all.
    """
    shop = open_shop(block)
    orders, now = shop.orders, shop.head["time"]
    rows = orders["status"] == RUNNING
    whole = before["duration"][rows]
    worked = whole - orders["duration"][rows]
    # A start of -1 marks an order that was already under way at time 0, and it keeps that mark.
    orders["started"][rows] = np.where(before["started"][rows] < 0, -1, now - worked)
    orders["worked"][rows] = worked
    orders["duration"][rows] = orders["actual"][rows] = whole


def _shows_failure(observation: Observation) -> bool:
    arrived = observation["arrived"][observation["status"] == IN_SHOP]
    return bool((arrived == observation["time"][0]).any())
