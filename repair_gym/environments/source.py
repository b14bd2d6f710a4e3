"""Where an environment's episodes come from, and how one begins.

An episode is a scenario and a *key*, the 64-bit number from which all its random numbers follow.
The key comes from the seed, or from the key of the episode before. It also decides which scenario
is drawn, so a seed gives the same episode in every form of an environment.

Scenarios come from one of three sources: a fixed list, a curriculum (a user's function that returns
one at each reset), or the paper's dynamic generator.
"""

import copy
import weakref
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, check_choice, check_signature, check_whole_number
from ..jit import compiled
from ..model import Scenario
from ..model.facts import Layout, Sizes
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
from ..suites import ScenarioSource, load_scenarios
from ..suites.generators import draw_dynamic, paper_sizes
from ..suites.paper import scenario_from_block
from .observations.padding import Padding, check_fits, padded
from .options import checked_flag
from .specs import with_scenarios_restored

Curriculum: TypeAlias = Callable[[np.random.Generator], Scenario]
Scenarios: TypeAlias = ScenarioSource | Mapping[str, Any] | Curriculum
# An episode's scenario: an index into the source's list or fleet sizes, or a scenario of its own.
Choice: TypeAlias = int | Scenario

PAPER_FLEETS = (10, 15, 20, 25, 30)
# The counter of the random number that draws an episode's scenario. Released episodes depend on it.
_SCENARIO_DRAW = cast(int, np.int64(-1))
_LOADED: dict[int, Block] = {}  # The facts of scenarios that are still in use, by their identity.


class EpisodeSource:
    """The arguments that all environments share, checked. `RepairShopEnv` describes them.

    A reset calls `requested`, `choose` and `start` in turn. Only the first two can fail, and only
    the last changes a shop, so a refused reset leaves the episode as it was.

    Attributes
    ----------
    sizes
        The sizes of the spaces, which hold every scenario of the source.
    scenarios
        The fixed list. It is empty for a curriculum and for the generator.
    """

    def __init__(
        self,
        scenario: Scenarios | None,
        aircraft: int | Sequence[int] | None,
        reward: str,
        ignore_capacity: bool,
        pad_to: Padding,
        required_layout: Layout = Layout.COMPACT,
    ) -> None:
        check_choice("reward", reward, ("coverage", "expected"))
        self.pays_expected = reward == "expected"
        self._ignore_capacity = checked_flag("ignore_capacity", ignore_capacity)
        if scenario is not None and aircraft is not None:
            raise InputError("aircraft= sizes generated instances, so it cannot go with scenario=.")
        self.scenarios: list[Scenario] = []
        self._curriculum: Curriculum | None = None
        self._generated_sizes: list[Sizes] = []
        if scenario is None:
            self._generated_sizes = [paper_sizes(fleet) for fleet in _fleets(aircraft)]
            shops = self._generated_sizes
        elif callable(scenario):
            check_signature("scenario", scenario, "generator")
            self._curriculum = scenario
            shops = [sizes_of(_ask(scenario, np.uint64(0)))]  # One sample sizes the spaces.
        else:
            self.scenarios = load_scenarios(with_scenarios_restored(scenario))
            shops = [sizes_of(listed) for listed in self.scenarios]
        self.sizes = padded([shop.in_layout(required_layout) for shop in shops], pad_to)
        self._stored = [block_from_scenario(listed, self.sizes.layout) for listed in self.scenarios]

    def __deepcopy__(self, memo: dict[int, Any]) -> "EpisodeSource":
        """Copies share the scenarios, which never change. A curriculum may have a state."""
        other = copy.copy(self)
        other._curriculum = copy.deepcopy(self._curriculum, memo)
        return other

    def requested(self, wanted: Any) -> Choice | None:
        """Check the option ``scenario`` of a reset, and return what it asks for, if anything."""
        if wanted is None:
            return None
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

    def choose(self, key: RngKey, requested: Choice | None = None) -> Choice:
        """Return the scenario of the episode with this key: the requested one, or a draw."""
        if requested is not None:
            return requested
        if self._curriculum is not None:
            scenario = _ask(self._curriculum, key)
            check_fits(scenario, self.sizes)
            return scenario
        count = len(self.scenarios) if self.scenarios else len(self._generated_sizes)
        return _draw_index(key, count)

    def start(self, block: Block, key: RngKey, choice: Choice, log_size: int = 0) -> None:
        """Begin an episode in a block, which then logs up to `log_size` events."""
        self._write_facts(block, key, choice)
        open_episode(block, key, self.pays_expected, self._ignore_capacity, log_size)

    def _write_facts(self, block: Block, key: RngKey, choice: Choice) -> None:
        if isinstance(choice, Scenario):
            shop = block_from_scenario(choice, self.sizes.layout)
            block[: len(shop)] = shop
        elif self.scenarios:
            shop = self._stored[choice]
            block[: len(shop)] = shop
        else:
            sizes = self._generated_sizes[choice]
            instance_key = np.uint64(_instance_key(key))
            draw_dynamic(block, instance_key, sizes.aircraft, sizes.trades, sizes.waves)

    def scenario(self, key: RngKey, choice: Choice) -> Scenario:
        """Return the scenario of the episode that `start` began with this key."""
        if isinstance(choice, Scenario):
            return choice
        if self.scenarios:
            return self.scenarios[choice]
        block = new_blocks(self.sizes)
        self._write_facts(block, key, choice)
        return scenario_from_block(block, f"dynamic-{self._generated_sizes[choice].aircraft}")


def begin_episode(
    scenario: Scenario, seed: int, *, pay_expected: bool = False, ignore_capacity: bool = False
) -> Block:
    """Return the shop that ``reset(seed=seed)`` begins.

    It holds the key of the episode's random numbers, so no agent may see it.
    """
    if id(scenario) not in _LOADED:
        _LOADED[id(scenario)] = block_from_scenario(scenario)
        weakref.finalize(scenario, _LOADED.pop, id(scenario), None)  # Two threads may get here.
    block = _LOADED[id(scenario)].copy()
    open_episode(block, key_from_seed(seed), pay_expected, ignore_capacity)
    return block


def _ask(curriculum: Curriculum, key: RngKey) -> Scenario:
    """Call the user's function, with a generator that does not reveal the episode's key."""
    scenario = curriculum(np.random.default_rng(derive_seed("curriculum", int(key))))
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"The function given as scenario= must return a Scenario, not {scenario!r:.60}."
        )
    return scenario


def reseed_shop(block: Block, seed: int) -> None:
    """Give a shop a new future. It is not the one that ``reset`` gives for the same seed."""
    key = key_from_seed(derive_seed("reseed", check_whole_number("seed", seed, 0)))
    set_rng_keys(block[np.newaxis], np.zeros(1, np.int64), np.array([key]))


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
    return whole_number(fold_in(key, INSTANCE), _SCENARIO_DRAW, 0, count - 1)


@compiled
def _instance_key(key: RngKey) -> RngKey:
    return fold_in(key, INSTANCE)


@compiled
def set_rng_keys(blocks: Block, rows: NDArray[np.int64], keys: NDArray[np.uint64]) -> None:
    """Give the shop in each of `rows` a new key, from which all that is not yet known follows."""
    for index, row in enumerate(rows):
        set_rng_key(open_shop(blocks[row]), keys[index])


@compiled
def next_key(block: Block) -> RngKey:
    """Return the key of the episode that follows a block's, when no seed is given."""
    return fold_in(open_shop(block).head.key, NEXT_EPISODE)


@compiled
def score(block: Block) -> float:
    """Return the mean coverage of a finished episode."""
    waves = open_shop(block).waves
    total = 0.0
    for wave in waves:
        total += wave.coverage
    return total / len(waves)


def _fleets(aircraft: Any) -> list[int]:
    """Return the fleet sizes that the argument `aircraft` stands for."""
    if aircraft is None:
        return list(PAPER_FLEETS)
    is_list = isinstance(aircraft, list | tuple | range | np.ndarray) and len(aircraft) > 0
    fleets = aircraft if is_list else [aircraft]
    return [check_whole_number("aircraft", fleet, 1, MAX_AIRCRAFT) for fleet in fleets]
