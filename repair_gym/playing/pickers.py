"""Compiled agents that pick one repair at a time, by features alone."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..environments.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    SHOP_FEATURES,
    SHOP_WORKING_FEATURES,
    Features,
)
from ..environments.features import write_features
from ..environments.graph_names import Graphs, new_graphs
from ..environments.steps import write_graph
from ..environments.threads import Rows
from ..environments.working_features import write_working_features
from ..model.facts import Sizes
from ..simulator.compiler import compiled, inner
from ..simulator.dispatching import find_pick_before_epoch, pass_to_next_epoch, pick
from ..simulator.layout import Block, Shop, open_shop
from ..simulator.scheduling import Values
from ..simulator.state import NOBODY
from .compiled_agents import CompiledAgent
from .loop import Blocks, Effort

_PICK = -2  # In place of a number of waves, this stops the loop at the first pick.


class Seen(NamedTuple):
    """The features of one shop. In the paper's shop, the working ones stay 0."""

    aircraft: Features
    shop: Features
    aircraft_working: Features
    shop_working: Features


def _new_seen(sizes: Sizes) -> Seen:
    names = AIRCRAFT_FEATURES, SHOP_FEATURES, AIRCRAFT_WORKING_FEATURES, SHOP_WORKING_FEATURES
    row, shop, working_row, working_shop = map(len, names)
    shapes = (sizes.aircraft, row), shop, (sizes.aircraft, working_row), working_shop
    return Seen(*(np.zeros(shape, np.float32) for shape in shapes))


@inner
def _look_at_features(shop: Shop, seen: Seen) -> None:
    write_features(shop, seen.aircraft, seen.shop)
    write_working_features(shop, seen.aircraft_working, seen.shop_working)


@inner
def _look_at_graph(shop: Shop, seen: Graphs) -> None:
    write_graph(shop, seen, 0)


class Sight(NamedTuple):
    """An environment of picks, as compiled code is shown it."""

    among_orders: bool
    new_seen: Callable[[Sizes], Any]  # Returns room for one shop's observation.
    look: Callable[[Shop, Any], None]  # Fills that in.


FEATURES = Sight(False, _new_seen, _look_at_features)  # RepairShopDispatch-v0
GRAPH = Sight(True, new_graphs, _look_at_graph)  # RepairShopGraph-v0


class Picker(CompiledAgent):
    """Picks by what its `sight` writes into its memory's `seen`, and remembers nothing."""

    values_orders = True
    sight: Sight

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Rows) -> list[Effort]:
        """One call can play many copies of a shop."""
        if not isinstance(blocks, np.ndarray) or not self._plays_alike(blocks):
            return super().play_all(blocks, seeds, limits)
        counts = self._run_all(blocks, limits, self.new_action(open_shop(blocks[0])))
        return [Effort(count, 0.0, {}) for count in counts.tolist()]

    def first_pick(self, block: Block, among_orders: bool) -> int | None:
        shop = open_shop(block)
        is_its_kind = self._for(shop) is self and self.sight.among_orders == among_orders
        return self._run(block, _PICK, self.new_action(shop)) if is_its_kind else None

    def _plays_alike(self, blocks: Block) -> bool:
        sizes = blocks[:, : 4 * len(Sizes._fields)]
        return bool((sizes == sizes[0]).all()) and self._for(open_shop(blocks[0])) is self

    def _run(self, block: Block, waves: int, action: Values) -> int:
        return int(self._run_all(block[np.newaxis], np.array([waves]), action)[0])

    def _run_all(self, blocks: Block, limits: Rows, action: Values) -> Rows:
        counts, memory = np.zeros(len(blocks), np.int64), self._memory(open_shop(blocks[0]))
        type(self)._loop(blocks, memory, limits, action.ravel(), action.ndim == 1, counts)
        return counts


def picking_loop(sight: Sight, choose: Callable[[Any], int]) -> Callable[..., Any]:
    """Return the loop of a `Picker`, whose `choose` gives an action for its memory."""
    among_orders, _, look = sight

    @inner
    def play(shop: Shop, memory: Any, waves: int, action: Values, by_orders: bool) -> int:
        head, decisions = shop.head, 0
        while head.next_wave < waves or waves < 0:
            now, gap, picks = head.time, head.next_check - head.time, 0
            while find_pick_before_epoch(shop, among_orders):
                look(shop, memory.seen)
                choice = choose(memory)
                if waves == _PICK:
                    return choice
                row = pick(shop, choice, among_orders)
                if row != NOBODY and by_orders:  # Picks of one moment keep their order.
                    action[row], picks = picks / len(action) - 1, picks + 1
                elif row != NOBODY:
                    task = shop.tasks[row]
                    action[task.aircraft * len(shop.trades) + task.trade] = (head.time - now) / gap
            if waves < 0:
                return len(shop.tasks) if among_orders else len(shop.aircraft)
            pass_to_next_epoch(shop, by_orders)
            decisions += 1
        return decisions

    @compiled
    def dispatch(
        blocks: Block, memory: Any, limits: Rows, action: Values, by_orders: bool, counts: Rows
    ) -> None:
        for row in range(len(blocks)):
            counts[row] = play(open_shop(blocks[row]), memory, limits[row], action, by_orders)

    return dispatch
