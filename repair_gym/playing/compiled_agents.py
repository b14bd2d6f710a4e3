"""Agents whose decisions are compiled, so that a whole episode can be one call.

There are two kinds, and neither is shown the episode's random numbers:

- A `CompiledScheduler` gives a value to every repair at once. At each decision it is shown a shop
  that is built anew from the public facts alone.
- A `CompiledDispatcher` picks one repair at a time, and is shown only the features of the dispatch
  or the graph environment.

An agent's class holds its loop, which `scheduler_loop` or `dispatcher_loop` compiles around the
agent's own function. The same loop plays whole episodes and serves `act`, as its mode says, so an
agent is compiled only once.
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
from ..environments.observations.graph_features import write_graph
from ..environments.observations.graph_names import Graphs, new_graphs
from ..environments.observations.public_state import block_from_observation
from ..environments.observations.working_features import write_working_features
from ..jit import compiled, inner
from ..model.facts import Sizes, codes
from ..simulator.copies import copy_public_facts, public_bits
from ..simulator.drivers.dispatching import find_pick_before_epoch, pass_to_next_epoch, pick
from ..simulator.drivers.scheduling import Values, run_to_next_epoch
from ..simulator.setup import prepare_shop
from ..simulator.state.layout import WORD, Block, Shop, open_shop
from ..simulator.state.tables import NOBODY
from .loop import Blocks, Effort, FastAgent, clock, is_fast_agent

# The modes of a loop:
# - _PLAY plays a real shop on until a number of waves have taken off, and counts the decisions.
# - _ONE_ACTION fills in the action of RepairShop-v0 for the present decision, and stops.
# - _ONE_PICK returns a dispatcher's next pick without making it.
_PLAY, _ONE_ACTION, _ONE_PICK = codes(3)


class CompiledAgent(FastAgent):
    """The base of both kinds.

    An agent's *memory* is a named tuple with all that its compiled code reads or keeps: weights,
    scratch arrays, the last plan. It is made on first use, and anew after a reset or in a shop of
    other sizes.
    """

    values_orders = False  # Whether its action has a value for each order in a shop with packages.
    _loop: Callable[..., Any]
    _kept: tuple[Sizes, Any] | None = None  # The memory, and the sizes that it was made for.

    def reset(self, seed: int | None = None) -> None:
        self._kept = None

    def act(self, observation: Observation) -> Values:
        block = block_from_observation(observation)
        unpadded = self.new_action(open_shop(block))
        self.decide(block, unpadded)
        key_with_shape = "order_mask" if unpadded.ndim == 1 else "duration"
        action = np.ones(np.shape(observation[key_with_shape]), np.float32)
        action[tuple(slice(length) for length in unpadded.shape)] = unpadded
        return action

    def new_action(self, shop: Shop) -> Values:
        """Return an action of all ones, of the kind that the agent gives in this shop."""
        if self._acting_agent(shop)._by_orders(shop):
            return np.ones(shop.sizes.orders, np.float32)
        return np.ones((shop.sizes.aircraft, shop.sizes.trades), np.float32)

    def decide(self, block: Block, action: Values) -> None:
        """Fill in a `new_action`, given the agent's own copy of the shop."""
        shop = open_shop(block)
        if shop.head["next_wave"] < shop.sizes.waves:  # The rules all look at the next wave.
            self._acting_agent(shop)._run(block, _ONE_ACTION, action)

    def play(self, block: Block, waves: int) -> int:
        """Play a real shop on until this many waves have taken off, and count the decisions."""
        shop = open_shop(block)
        return self._acting_agent(shop)._run(block, _PLAY, self.new_action(shop), waves)

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Integers) -> list[Effort]:
        efforts: list[Effort] = []
        for block, seed, limit in zip(blocks, seeds, limits.tolist(), strict=True):
            self.reset(seed=seed)
            if not efforts:
                self.play(block, 0)  # Loading the compiled code is no part of deciding.
            began = clock()  # The simulator's share cannot be told apart here.
            decisions = self.play(block, limit)
            efforts.append(Effort(decisions, clock() - began, {}))
        return efforts

    def first_pick(self, block: Block, among_orders: bool) -> int | None:
        """Return the agent's next pick, given its own copy of the shop.

        The pick is an order if `among_orders`, and otherwise an aircraft. An agent that does not
        act by such picks returns None.
        """
        return None

    def _acting_agent(self, shop: Shop) -> "CompiledAgent":
        """Return the agent that acts for this one in a shop."""
        return self

    def _by_orders(self, shop: Shop) -> bool:
        return self.values_orders and bool(shop.sizes.packages)

    def _run(self, block: Block, mode: int, action: Values, waves: int = 0) -> int:
        """Call the loop in one of its modes, of which only _PLAY reads `waves`."""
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

    def _run(self, block: Block, mode: int, action: Values, waves: int = 0) -> int:
        shop = open_shop(block)
        public = public_bits(shop.sizes)
        copy = np.empty_like(public)
        return type(self)._loop(block, self._memory(shop), mode, waves, public, copy, action)


def can_play_compiled(agent: object) -> TypeGuard[CompiledAgent]:
    """Return whether an agent plays in compiled code, and so lets other threads run."""
    return isinstance(agent, CompiledAgent) and is_fast_agent(agent)


def scheduler_loop(plan: Callable[[Shop, Any, Values], None]) -> Callable[..., Any]:
    """Return a `CompiledScheduler`'s loop. `plan` fills in an action that begins as all ones."""

    @compiled
    def schedule(
        block: Block, memory: Any, mode: int, waves: int, public: Block, copy: Block, action: Values
    ) -> int:
        shop = open_shop(block)
        decisions = 0
        while mode == _ONE_ACTION or shop.head.next_wave < waves:
            action.fill(1)
            public_shop = copy_public_facts(block, public, copy)
            prepare_shop(public_shop)
            plan(public_shop, memory, action)
            if mode == _ONE_ACTION:
                break
            run_to_next_epoch(shop, action)
            decisions += 1
        return decisions

    return schedule


class DispatchFeatures(NamedTuple):
    """The features of one shop. In the paper's shop, the working ones stay 0."""

    aircraft: Features
    shop: Features
    aircraft_working: Features
    shop_working: Features


def _new_features(sizes: Sizes) -> DispatchFeatures:
    return DispatchFeatures(
        aircraft=np.zeros((sizes.aircraft, len(AIRCRAFT_FEATURES)), np.float32),
        shop=np.zeros(len(SHOP_FEATURES), np.float32),
        aircraft_working=np.zeros((sizes.aircraft, len(AIRCRAFT_WORKING_FEATURES)), np.float32),
        shop_working=np.zeros(len(SHOP_WORKING_FEATURES), np.float32),
    )


@inner
def _observe_features(shop: Shop, out: DispatchFeatures) -> None:
    write_features(shop, out.aircraft, out.shop)
    write_working_features(shop, out.aircraft_working, out.shop_working)


@inner
def _observe_graph(shop: Shop, out: Graphs) -> None:
    write_graph(shop, out, 0)


class Observer(NamedTuple):
    """How compiled code gets the observations of the dispatch or the graph environment."""

    among_orders: bool  # Whether a pick is an order, and not an aircraft in the asking trade.
    new_observation: Callable[[Sizes], Any]  # Returns the arrays for one shop's observation.
    observe: Callable[[Shop, Any], None]  # Fills them in.


FEATURES = Observer(False, _new_features, _observe_features)  # RepairShopDispatch-v0
GRAPH = Observer(True, new_graphs, _observe_graph)  # RepairShopGraph-v0


class CompiledDispatcher(CompiledAgent):
    """Picks one repair at a time, by the observation that `observer` writes to `memory.seen`.

    It remembers nothing between picks, so one memory can serve many shops in turn.
    """

    values_orders = True
    observer: Observer

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Integers) -> list[Effort]:
        """Play shops of equal sizes in one compiled call, and any others one by one."""
        if not isinstance(blocks, np.ndarray) or not self._can_share_memory(blocks):
            return super().play_all(blocks, seeds, limits)
        counts = self._run_all(blocks, _PLAY, self.new_action(open_shop(blocks[0])), limits)
        return [Effort(count, 0.0, {}) for count in counts.tolist()]

    def first_pick(self, block: Block, among_orders: bool) -> int | None:
        shop = open_shop(block)
        if self._acting_agent(shop) is not self or self.observer.among_orders != among_orders:
            return None
        return self._run(block, _ONE_PICK, self.new_action(shop))

    def _can_share_memory(self, blocks: Block) -> bool:
        """Return whether the shops have equal sizes, and the agent acts in them itself."""
        sizes = blocks[:, : WORD.itemsize * len(Sizes._fields)]  # A block begins with its sizes.
        return bool((sizes == sizes[0]).all()) and self._acting_agent(open_shop(blocks[0])) is self

    def _run(self, block: Block, mode: int, action: Values, waves: int = 0) -> int:
        return int(self._run_all(block[np.newaxis], mode, action, np.array([waves]))[0])

    def _run_all(self, blocks: Block, mode: int, action: Values, limits: Integers) -> Integers:
        """Call the loop. Return each shop's number of decisions, or for _ONE_PICK its pick."""
        results = np.zeros(len(blocks), np.int64)
        memory = self._memory(open_shop(blocks[0]))
        by_orders = action.ndim == 1
        type(self)._loop(blocks, memory, mode, limits, action.ravel(), by_orders, results)
        return results


def dispatcher_loop(observer: Observer, choose: Callable[[Any], int]) -> Callable[..., Any]:
    """Return the loop of a `CompiledDispatcher`. `choose` is given its memory, and returns a pick.

    The loop also notes each pick in a flat `action`, as the value that starts the same repair at
    the same time in ``RepairShop-v0``. That is how a dispatcher answers `act`.
    """
    among_orders, _, observe = observer

    @inner
    def play(
        shop: Shop, memory: Any, mode: int, waves: int, action: Values, by_orders: bool
    ) -> int:
        head = shop.head
        decisions = 0
        while mode != _PLAY or head.next_wave < waves:
            now = head.time
            time_to_check = head.next_check - now
            picks = 0
            while find_pick_before_epoch(shop, among_orders):
                observe(shop, memory.seen)
                choice = choose(memory)
                if mode == _ONE_PICK:
                    return choice
                row = pick(shop, choice, among_orders)
                if row == NOBODY:
                    continue
                if by_orders:  # Values below 0 start at once, the lowest first.
                    action[row] = picks / len(action) - 1
                    picks += 1
                else:
                    task = shop.tasks[row]
                    entry = task.aircraft * len(shop.trades) + task.trade
                    action[entry] = (head.time - now) / time_to_check
            if mode != _PLAY:  # Nothing is left to pick, so the answer is the pick that waits.
                return len(shop.tasks) if among_orders else len(shop.aircraft)
            pass_to_next_epoch(shop, by_orders)
            decisions += 1
        return decisions

    @compiled
    def dispatch(
        blocks: Block,
        memory: Any,
        mode: int,
        limits: Integers,
        action: Values,
        by_orders: bool,
        results: Integers,
    ) -> None:
        for row in range(len(blocks)):
            shop = open_shop(blocks[row])
            results[row] = play(shop, memory, mode, limits[row], action, by_orders)

    return dispatch
