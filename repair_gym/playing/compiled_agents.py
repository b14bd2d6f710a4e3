"""Agents whose decisions are compiled, so that a whole episode can be one call.

Each kind has one loop, which keeps the episode's random numbers from it. A `CompiledDispatcher`
picks one repair at a time, and is shown only features. A `CompiledScheduler` is shown a shop that
is built anew, at each decision, from the public facts alone. The loop also serves `act`, by
stopping at the first decision, so an agent is compiled only once.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from ..agent import Observation
from ..arrays import Integers
from ..environments.observations.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    SHOP_FEATURES,
    SHOP_WORKING_FEATURES,
    Features,
)
from ..environments.observations.features import write_features
from ..environments.observations.graph_names import Graphs, new_graphs
from ..environments.observations.public_state import block_from_observation
from ..environments.observations.working_features import write_working_features
from ..environments.steps import write_graph
from ..jit import compiled, inner
from ..model.facts import Sizes
from ..simulator.copies import copy_public_facts, public_bits
from ..simulator.drivers.dispatching import find_pick_before_epoch, pass_to_next_epoch, pick
from ..simulator.drivers.scheduling import Values, run_to_next_epoch
from ..simulator.setup import prepare_shop
from ..simulator.state.layout import Block, Shop, open_shop
from ..simulator.state.tables import NOBODY
from .loop import Blocks, Effort, FastAgent, clock, is_fast_agent

_DECIDE = -1  # In place of a number of waves, this stops a loop after one decision.


class CompiledAgent(FastAgent):
    """What all kinds share. An agent's memory holds all that its compiled code reads or keeps."""

    values_orders = False  # Whether its action has a value for each order in a shop with packages.
    _loop: Callable[..., Any]
    _kept: tuple[Sizes, Any] | None = None

    def reset(self, seed: int | None = None) -> None:
        self._kept = None

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        real = self.new_action(open_shop(block))
        self.decide(block, real)
        padded_like = observation["order_mask" if real.ndim == 1 else "duration"]
        action = np.ones(np.shape(padded_like), np.float32)
        action[tuple(map(slice, real.shape))] = real
        return action

    def new_action(self, shop: Shop) -> Values:
        """Return an action of all ones, of the kind that the agent gives in this shop."""
        by_orders = self._for(shop)._by_orders(shop)
        return np.ones(shop.sizes.orders if by_orders else shop.sizes[:2], np.float32)

    def decide(self, block: Block, action: Values) -> None:
        """Fill in a `new_action`, given the agent's own copy of the shop."""
        shop = open_shop(block)
        if shop.head["next_wave"] < shop.sizes.waves:  # The rules all look at the next wave.
            self._for(shop)._run(block, _DECIDE, action)

    def play(self, block: Block, waves: int) -> int:
        """Play a real shop on until this many waves have taken off, and count the decisions."""
        shop = open_shop(block)
        return self._for(shop)._run(block, waves, self.new_action(shop))

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Integers) -> list[Effort]:
        efforts: list[Effort] = []
        for block, seed, limit in zip(blocks, seeds, limits.tolist(), strict=True):
            self.reset(seed=seed)
            if not efforts:
                self.play(block, 0)  # Loading the compiled code is no part of deciding.
            began = clock()  # The simulator's share cannot be told apart here.
            efforts.append(Effort(self.play(block, limit), clock() - began, {}))
        return efforts

    def first_pick(self, block: Block, among_orders: bool) -> int | None:
        """Return what it picks now in its own copy, if it acts by picks of this kind."""
        return None

    def _for(self, shop: Shop) -> "CompiledAgent":
        """Return the agent that acts for this one in a shop."""
        return self

    def _by_orders(self, shop: Shop) -> bool:
        return self.values_orders and bool(shop.sizes.packages)

    def _run(self, block: Block, waves: int, action: Values) -> int:
        raise NotImplementedError

    def _memory(self, shop: Shop) -> Any:
        if self._kept is None or self._kept[0] != shop.sizes:
            self._kept = shop.sizes, self._new_memory(shop)
        return self._kept[1]

    def _new_memory(self, shop: Shop) -> Any:
        """Return a memory for a shop of these sizes. Only the sizes may be read."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": None}


class CompiledScheduler(CompiledAgent):
    """Gives a value to every repair at once."""

    def _run(self, block: Block, waves: int, action: Values) -> int:
        shop = open_shop(block)
        public = public_bits(shop.sizes)
        copy = np.empty_like(public)
        return type(self)._loop(block, self._memory(shop), waves, public, copy, action)


def can_play_compiled(agent: object) -> TypeGuard[CompiledAgent]:
    """Return whether an agent plays in compiled code, and so lets other threads run."""
    return isinstance(agent, CompiledAgent) and is_fast_agent(agent)


def scheduler_loop(plan: Callable[[Shop, Any, Values], None]) -> Callable[..., Any]:
    """Return a `CompiledScheduler`'s loop. `plan` fills in an action that begins as all ones."""

    @compiled
    def schedule(
        block: Block, memory: Any, waves: int, public: Block, copy: Block, action: Values
    ) -> int:
        shop, decisions = open_shop(block), 0
        while shop.head.next_wave < waves or waves == _DECIDE:
            action.fill(1)
            seen = copy_public_facts(block, public, copy)
            prepare_shop(seen)
            plan(seen, memory, action)
            if waves == _DECIDE:
                break
            run_to_next_epoch(shop, action)
            decisions += 1
        return decisions

    return schedule


_PICK = -2  # In place of a number of waves, this stops the loop at the first pick.


class DispatchFeatures(NamedTuple):
    """The features of one shop. In the paper's shop, the working ones stay 0."""

    aircraft: Features
    shop: Features
    aircraft_working: Features
    shop_working: Features


def _new_seen(sizes: Sizes) -> DispatchFeatures:
    names = AIRCRAFT_FEATURES, SHOP_FEATURES, AIRCRAFT_WORKING_FEATURES, SHOP_WORKING_FEATURES
    row, shop, working_row, working_shop = map(len, names)
    shapes = (sizes.aircraft, row), shop, (sizes.aircraft, working_row), working_shop
    return DispatchFeatures(*(np.zeros(shape, np.float32) for shape in shapes))


@inner
def _look_at_features(shop: Shop, seen: DispatchFeatures) -> None:
    write_features(shop, seen.aircraft, seen.shop)
    write_working_features(shop, seen.aircraft_working, seen.shop_working)


@inner
def _look_at_graph(shop: Shop, seen: Graphs) -> None:
    write_graph(shop, seen, 0)


class Observer(NamedTuple):
    """An environment of picks, as compiled code is shown it."""

    among_orders: bool
    new_seen: Callable[[Sizes], Any]  # Returns room for one shop's observation.
    observe: Callable[[Shop, Any], None]  # Fills that in.


FEATURES = Observer(False, _new_seen, _look_at_features)  # RepairShopDispatch-v0
GRAPH = Observer(True, new_graphs, _look_at_graph)  # RepairShopGraph-v0


class CompiledDispatcher(CompiledAgent):
    """Picks by what its `observer` writes into its memory's `seen`, and remembers nothing."""

    values_orders = True
    observer: Observer

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Integers) -> list[Effort]:
        """One call can play many copies of a shop."""
        if not isinstance(blocks, np.ndarray) or not self._plays_alike(blocks):
            return super().play_all(blocks, seeds, limits)
        counts = self._run_all(blocks, limits, self.new_action(open_shop(blocks[0])))
        return [Effort(count, 0.0, {}) for count in counts.tolist()]

    def first_pick(self, block: Block, among_orders: bool) -> int | None:
        shop = open_shop(block)
        is_its_kind = self._for(shop) is self and self.observer.among_orders == among_orders
        return self._run(block, _PICK, self.new_action(shop)) if is_its_kind else None

    def _plays_alike(self, blocks: Block) -> bool:
        sizes = blocks[:, : 4 * len(Sizes._fields)]
        return bool((sizes == sizes[0]).all()) and self._for(open_shop(blocks[0])) is self

    def _run(self, block: Block, waves: int, action: Values) -> int:
        return int(self._run_all(block[np.newaxis], np.array([waves]), action)[0])

    def _run_all(self, blocks: Block, limits: Integers, action: Values) -> Integers:
        counts, memory = np.zeros(len(blocks), np.int64), self._memory(open_shop(blocks[0]))
        type(self)._loop(blocks, memory, limits, action.ravel(), action.ndim == 1, counts)
        return counts


def dispatcher_loop(observer: Observer, choose: Callable[[Any], int]) -> Callable[..., Any]:
    """Return the loop of a `CompiledDispatcher`, whose `choose` gives an action for its memory."""
    among_orders, _, observe = observer

    @inner
    def play(shop: Shop, memory: Any, waves: int, action: Values, by_orders: bool) -> int:
        head, decisions = shop.head, 0
        while head.next_wave < waves or waves < 0:
            now, gap, picks = head.time, head.next_check - head.time, 0
            while find_pick_before_epoch(shop, among_orders):
                observe(shop, memory.seen)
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
        blocks: Block,
        memory: Any,
        limits: Integers,
        action: Values,
        by_orders: bool,
        counts: Integers,
    ) -> None:
        for row in range(len(blocks)):
            counts[row] = play(open_shop(blocks[row]), memory, limits[row], action, by_orders)

    return dispatch
