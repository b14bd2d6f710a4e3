"""Where an environment's episodes come from: its arguments, checked and made ready to compile."""

import copy
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, check_choice, check_signature, check_whole_number
from ..jit import compiled
from ..model import Scenario
from ..model.facts import Layout
from ..model.limits import MAX_AIRCRAFT
from ..seeds import derive_seed
from ..simulator.random_numbers import (
    INSTANCE,
    NEXT_EPISODE,
    RngKey,
    fold_in,
    key_from_seed,
    whole_number,
)
from ..simulator.rules.checks import run_checks
from ..simulator.setup import prepare, set_rng_key
from ..simulator.state.layout import Block, keep_log, new_blocks, open_shop
from ..simulator.state.loading import block_from_scenario, sizes_of
from ..simulator.state.tables import NOBODY
from ..suites import ScenarioSource, load_scenarios
from ..suites.generators import draw_dynamic, paper_sizes
from ..suites.paper import scenario_from_block
from .observations.padding import Padding, check_fits, padded
from .options import checked_flag
from .specs import with_scenarios_restored

Curriculum: TypeAlias = Callable[[np.random.Generator], Scenario]
Scenarios: TypeAlias = ScenarioSource | Mapping[str, Any] | Curriculum
Choice: TypeAlias = int | Scenario  # An index into the source, DRAWN, or a scenario of its own.
DRAWN = int(NOBODY)
PAPER_FLEETS = (10, 15, 20, 25, 30)
_LOADED: dict[int, Block] = {}  # The facts of scenarios that are still in use, by their identity.


class Source:
    """The arguments that all environments share. See `RepairShopEnv` for their meaning."""

    def __init__(
        self,
        scenario: Scenarios | None,
        aircraft: int | Sequence[int] | None,
        reward: str,
        ignore_capacity: bool,
        pad_to: Padding,
        least: Layout = Layout.COMPACT,
    ) -> None:
        check_choice("reward", reward, ("coverage", "expected"))
        self._settings = reward == "expected", checked_flag("ignore_capacity", ignore_capacity)
        if scenario is not None and aircraft is not None:
            raise InputError("aircraft= sizes generated instances, so it cannot go with scenario=.")
        self._curriculum = scenario if callable(scenario) else None
        if self._curriculum:
            check_signature("scenario", self._curriculum, "generator")
        self.scenarios: list[Scenario] = []
        if scenario is not None and not self._curriculum:
            self.scenarios = load_scenarios(with_scenarios_restored(scenario))
        shown = [_ask(self._curriculum, np.uint64(0))] if self._curriculum else self.scenarios
        drawn = [paper_sizes(fleet) for fleet in _fleets(aircraft)] if scenario is None else []
        shops = [*drawn, *map(sizes_of, shown)]
        self.sizes = padded([shop.in_layout(least) for shop in shops], pad_to)
        self._drawn = drawn
        self._stored = [block_from_scenario(s, self.sizes.layout) for s in self.scenarios]

    def __deepcopy__(self, memo: dict[int, Any]) -> "Source":
        """Copies share the scenarios, which never change. A curriculum may have a state."""
        other = copy.copy(self)
        other._curriculum = copy.deepcopy(self._curriculum, memo)
        return other

    def choice(self, wanted: Any) -> Choice:
        """Check the option ``scenario`` of a reset, and return what it asks for."""
        if wanted is None:
            return DRAWN
        if isinstance(wanted, Scenario):
            check_fits(wanted, self.sizes)
            return wanted
        if not self.scenarios:
            raise InputError(
                f"The option 'scenario' must be a Scenario, not {wanted!r}. A name or an index "
                "needs an environment made with scenario= and a fixed list."
            )
        if isinstance(wanted, str):
            names = [scenario.name for scenario in self.scenarios]
            check_choice("scenario", wanted, names)
            return names.index(wanted)
        return check_whole_number("The option 'scenario'", wanted, 0, len(self.scenarios) - 1)

    def settled(self, choice: Choice, key: RngKey) -> Choice:
        """Return a choice that `start` can take: the curriculum's, if there is one to ask."""
        if self._curriculum and choice == DRAWN:
            return self.choice(_ask(self._curriculum, key))
        return choice

    def start(self, block: Block, key: RngKey, choice: Choice, log_size: int = 0) -> Choice:
        """Begin an episode in a block. Return the choice, which is no longer DRAWN."""
        if isinstance(choice, Scenario):
            shop = block_from_scenario(choice, self.sizes.layout)
            block[: len(shop)] = shop
        else:
            count = len(self.scenarios or self._drawn)
            choice = _draw_index(key, count) if choice == DRAWN else choice
            self._fill(block, key, choice)
        open_episode(block, key, *self._settings, log_size)
        return choice

    def _fill(self, block: Block, key: RngKey, index: int) -> None:
        if self.scenarios:
            block[: len(self._stored[index])] = self._stored[index]
        else:
            aircraft, trades, _, waves, *_ = self._drawn[index]
            draw_dynamic(block, np.uint64(_instance_key(key)), aircraft, trades, waves)

    def scenario(self, key: RngKey, choice: Choice) -> Scenario:
        """Return the scenario of the episode that `start` began with this key."""
        if isinstance(choice, Scenario):
            return choice
        if self.scenarios:
            return self.scenarios[choice]
        block, aircraft = new_blocks(self.sizes), self._drawn[choice].aircraft
        self._fill(block, key, choice)
        return scenario_from_block(block, f"dynamic-{aircraft}")


def begin_episode(
    scenario: Scenario, seed: int, *, pay_expected: bool = False, ignore_capacity: bool = False
) -> Block:
    """Return the shop that ``reset(seed=seed)`` begins. It has its luck, so no agent may see it."""
    if id(scenario) not in _LOADED:
        _LOADED[id(scenario)] = block_from_scenario(scenario)
        weakref.finalize(scenario, _LOADED.pop, id(scenario), None)  # Two threads may get here.
    block = _LOADED[id(scenario)].copy()
    open_episode(block, key_from_seed(seed), pay_expected, ignore_capacity)
    return block


def _ask(curriculum: Curriculum, key: RngKey) -> Scenario:
    """Call the user's function, with a generator from which the episode's luck cannot be read."""
    scenario = curriculum(np.random.default_rng(derive_seed("curriculum", int(key))))
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"The function given as scenario= must return a Scenario, not {scenario!r:.60}."
        )
    return scenario


def reseed_shop(block: Block, seed: int) -> None:
    """Give a shop a new future. It is not the one that ``reset`` gives for the same seed."""
    key = key_from_seed(derive_seed("reseed", check_whole_number("seed", seed, 0)))
    give_keys(block[np.newaxis], np.zeros(1, np.int64), np.array([key]))


def open_episode(
    block: Block, key: RngKey, pay_expected: bool, ignore_capacity: bool, log: int = 0
) -> None:
    """Take a block that holds a shop's facts to the end of the checks at time 0."""
    _set_up(block, pay_expected, ignore_capacity, log)
    prepare(block)
    _run_first_checks(block, key)


@compiled
def _set_up(block: Block, pay_expected: bool, ignore_capacity: bool, log: int) -> None:
    keep_log(block, log)
    head = open_shop(block).head
    head.pay_expected, head.ignore_capacity = pay_expected, ignore_capacity


@compiled
def _run_first_checks(block: Block, key: RngKey) -> None:
    shop = open_shop(block)
    set_rng_key(shop, key)
    run_checks(shop)


@compiled
def _draw_index(key: RngKey, count: int) -> int:
    return whole_number(fold_in(key, INSTANCE), NOBODY, 0, count - 1)


@compiled
def _instance_key(key: RngKey) -> RngKey:
    return fold_in(key, INSTANCE)


@compiled
def give_keys(blocks: Block, rows: NDArray[np.int64], keys: NDArray[np.uint64]) -> None:
    """Let all that is not yet known in the shops of these rows follow from a key for each."""
    for place, row in enumerate(rows):
        set_rng_key(open_shop(blocks[row]), keys[place])


@compiled
def next_key(block: Block) -> RngKey:
    """Return the key of the episode that follows a block's, when no seed is given."""
    return fold_in(open_shop(block).head.key, NEXT_EPISODE)


@compiled
def score(block: Block) -> float:
    """Return the mean coverage of a finished episode."""
    waves, total = open_shop(block).waves, 0.0
    for wave in waves:
        total += wave.coverage
    return total / len(waves)


def _fleets(aircraft: Any) -> list[int]:
    if aircraft is None:
        return list(PAPER_FLEETS)
    is_list = isinstance(aircraft, list | tuple | range | np.ndarray) and len(aircraft) > 0
    fleets = aircraft if is_list else [aircraft]
    return [check_whole_number("aircraft", fleet, 1, MAX_AIRCRAFT) for fleet in fleets]
