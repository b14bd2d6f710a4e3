"""A shop that is known only by its observations, stepped as if it were the real one.

It serves an agent that is driven through `act`. Whenever it needs to know what happened next, it
hands an action of ``RepairShop-v0`` to `exchange`, which returns the next observation. The
episode's last step therefore never returns.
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
from ..simulator.copies import heads, own_sizes, widened_to
from ..simulator.drivers.scheduling import Values
from ..simulator.state.layout import Block, open_shop
from .labels import after_step
from .observed_rewards import coverages
from .shops import Shops

Exchange = Callable[[Values], Observation]


class ObservedShop(Shops):
    """Picks are made in a copy of the shop, and are sent on together at the next epoch."""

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
        self._exchange, self._pays_expected = exchange, pays_expected
        self._unpaid = coverages(None, observation)
        self._counts, self._asks_at_events = counts, bool(heads(block)["is_working"])
        self._adopt(observation, widened_to(block, view.sizes.layout))
        if isinstance(view, ScheduleView) and view.until_news and self._asks_at_events:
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
        return self._caught_up(super().observe())

    def step(self, actions: NDArray[Any]) -> Steps:
        if isinstance(self.view, PickView):
            self._note(self.view, int(actions[0]))
            first = super().step(actions)
            self._counts.update(picks=1, illegal_picks=int(first.illegal[0]))
            out = self._caught_up(first)._replace(illegal=first.illegal)
        else:
            self._send_values(actions[0])
            out = super().observe()
        reward, unpaid, self._unpaid = 0.0, self._unpaid, []
        for coverage in unpaid:  # As the simulator adds them: `sum` would round otherwise.
            reward += coverage
        out.rewards[0] = np.nan if unpaid and self._pays_expected else reward
        return out

    def _note(self, view: PickView, pick: int) -> None:
        """Add a legal pick to the action that is to be sent."""
        if pick == view.wait or not view.masks[0, pick]:
            return
        shop, seen = open_shop(self.blocks[0]), self._observation
        row = pick
        if view.picks == "aircraft":
            row = pick * shop.sizes.trades + shop.trades["asked"][shop.head["turn"]]
        now, gap = seen["time"][0], max(seen["next_check"][0] - seen["time"][0], 1)
        value = (shop.head["time"] - now) / gap
        if self._action.ndim == 2:
            self._action[divmod(row, shop.sizes.trades)] = value
            return
        row = pick if view.picks == "orders" else shop.backlogs["order"].flat[row]
        made = np.count_nonzero(self._action < 1)  # Picks of one moment keep their order.
        self._action[row] = value or made / len(self._action) - 1

    def _caught_up(self, out: Steps) -> Steps:
        """Send the picks on for as long as the copy has run past the real shop's next epoch."""
        while True:
            time, seen = heads(self.blocks)["time"][0], self._observation
            epoch = seen["time"][0] + 1 if self._asks_at_events else seen["next_check"][0]
            if not isinstance(self.view, PickView) or (time < epoch and not self.over[0]):
                return out
            self._send(self._action)
            out = super().observe()

    def _send_values(self, given: Values) -> None:
        sizes, seen = open_shop(self.blocks[0]).sizes, self._observation
        if given.ndim == 1 and "order_mask" not in seen:
            given = given[: sizes.orders].reshape(sizes[:2])
        values = np.zeros(seen["order_mask" if given.ndim == 1 else "duration"].shape, np.float32)
        real = slice(sizes.orders) if given.ndim == 1 else tuple(map(slice, sizes[:2]))
        values[real] = given[real]
        self._send(values)
        while self.view.options["epochs"] == "failures" and not _shows_failure(self._observation):
            self._send(values)

    def _send(self, action: Values) -> None:
        observation = self._exchange(action)
        self._unpaid += coverages(self._observation, observation)
        block = block_from_observation(observation, open_shop(self.blocks[0]).sizes.layout)
        if "order_mask" not in observation:
            _recall_progress(self._orders, block)
        self._adopt(observation, block)

    def _adopt(self, observation: Observation, block: Block) -> None:
        self._observation, self.blocks = observation, block[np.newaxis]
        heads(block)["pay_expected"] = self._pays_expected
        picks_orders = isinstance(self.view, PickView) and self.view.picks == "orders"
        has_packages = observation.get("has_packages", [0])[0]
        by_orders = has_packages or (picks_orders and "order_mask" in observation)
        shape = observation["order_mask" if by_orders else "duration"].shape
        self._action = np.ones(shape, np.float32)
        self._orders = np.array(open_shop(block).orders)


def _recall_progress(before: Any, block: Block) -> None:
    """A paper shop's observation has only the time left. Its orders also show their past."""
    shop = open_shop(block)
    orders, now = shop.orders, shop.head["time"]
    rows = orders["status"] == RUNNING
    whole = before["duration"][rows]
    worked = whole - orders["duration"][rows]
    orders["started"][rows] = np.where(before["started"][rows] < 0, -1, now - worked)
    orders["worked"][rows] = worked
    orders["duration"][rows] = orders["actual"][rows] = whole


def _shows_failure(observation: Observation) -> bool:
    arrived = observation["arrived"][observation["status"] == IN_SHOP]
    return bool((arrived == observation["time"][0]).any())
