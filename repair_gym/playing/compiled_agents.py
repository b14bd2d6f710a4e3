"""Agents whose decisions are compiled, so that a whole episode can be one call.

Each kind has one loop, which keeps the episode's luck from it. A `Picker` is shown only features. A
`Planner` is shown a shop that is built anew, at each decision, from the public facts alone. The
loop also serves `act`, by stopping at the first decision, so an agent is compiled only once.
"""

from collections.abc import Callable, Iterable
from typing import Any, TypeGuard

import numpy as np

from ..agent import Observation
from ..environments.observation import block_from_observation
from ..environments.threads import Rows
from ..model.facts import Sizes
from ..simulator.compiler import compiled
from ..simulator.copies import copy_public_facts, public_bits
from ..simulator.layout import Block, Shop, open_shop
from ..simulator.scheduling import Values, run_to_next_epoch
from ..simulator.setup import prepare_shop
from .loop import Blocks, Effort, Player, clock, is_player

_DECIDE = -1  # In place of a number of waves, this stops a loop after one decision.


class CompiledAgent(Player):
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

    def play_all(self, blocks: Blocks, seeds: Iterable[int], limits: Rows) -> list[Effort]:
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


class Planner(CompiledAgent):
    """Gives a value to every repair at once."""

    def _run(self, block: Block, waves: int, action: Values) -> int:
        shop = open_shop(block)
        public = public_bits(shop.sizes)
        copy = np.empty_like(public)
        return type(self)._loop(block, self._memory(shop), waves, public, copy, action)


def can_play_compiled(agent: object) -> TypeGuard[CompiledAgent]:
    """Return whether an agent plays in compiled code, and so lets other threads run."""
    return isinstance(agent, CompiledAgent) and is_player(agent)


def planning_loop(plan: Callable[[Shop, Any, Values], None]) -> Callable[..., Any]:
    """Return the loop of a `Planner`, whose `plan` fills in an action that begins as all ones."""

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
