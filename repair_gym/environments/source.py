"""Where an environment's episodes come from: its arguments, checked and made ready to compile."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, check_choice, check_whole_number
from ..model import Scenario
from ..model.limits import MAX_AIRCRAFT
from ..seeds import derive_seed
from ..simulator.checks import run_checks
from ..simulator.compiler import compiled
from ..simulator.loading import block_from_scenario, scenario_from_block, sizes_of
from ..simulator.luck import INSTANCE, NEXT_EPISODE, Key, branch, key_from_seed, whole_number
from ..simulator.setup import prepare
from ..simulator.state import NOBODY, Block, Sizes, block_size, open_shop
from ..suites import ScenarioSource, load_scenarios
from ..suites.generators import draw_dynamic, paper_sizes
from .options import checked_flag
from .padding import Padding, check_fits, padded
from .specs import with_scenarios_restored

Curriculum: TypeAlias = Callable[[np.random.Generator], Scenario]
Scenarios: TypeAlias = ScenarioSource | Mapping[str, Any] | Curriculum
Choice: TypeAlias = int | Scenario  # An index into the stock, DRAWN, or a scenario from outside it.
DRAWN = int(NOBODY)
PAPER_FLEETS = (10, 15, 20, 25, 30)


class Stock(NamedTuple):
    """What compiled code needs to start an episode. One of the two arrays has no rows."""

    blocks: NDArray[np.uint8]  # (scenarios, bytes)
    sizes: NDArray[np.int64]  # (fleets, axes): the sizes of the paper's instances to draw
    pay_expected: bool
    ignore_capacity: bool


class Source:
    """The arguments that both environments share. See `RepairShopEnv` for their meaning."""

    def __init__(
        self,
        scenario: Scenarios | None,
        aircraft: int | Sequence[int] | None,
        reward: str,
        ignore_capacity: bool,
        pad_to: Padding,
    ) -> None:
        check_choice("reward", reward, ("coverage", "expected"))
        ignore_capacity = checked_flag("ignore_capacity", ignore_capacity)
        if scenario is not None and aircraft is not None:
            raise InputError("aircraft= sizes generated instances, so it cannot go with scenario=.")
        self._curriculum = scenario if callable(scenario) else None
        self.scenarios: list[Scenario] = []
        if scenario is not None and not self._curriculum:
            self.scenarios = load_scenarios(with_scenarios_restored(scenario))
        shown = [_ask(self._curriculum, np.uint64(0))] if self._curriculum else self.scenarios
        drawn = [paper_sizes(fleet) for fleet in _fleets(aircraft)] if scenario is None else []
        largest = Sizes(*map(max, zip(*drawn, *map(sizes_of, shown), strict=True)))
        self.sizes = padded(largest, pad_to)
        self.block_size = block_size(self.sizes)
        blocks = np.zeros((len(self.scenarios), block_size(largest)), np.uint8)
        for row, block in zip(blocks, map(block_from_scenario, self.scenarios), strict=True):
            row[: len(block)] = block
        sizes = np.array(drawn, np.int64).reshape(-1, len(Sizes._fields))
        self.stock = Stock(blocks, sizes, reward == "expected", ignore_capacity)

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

    def settled(self, choice: Choice, key: Key) -> Choice:
        """Return a choice that `start` can take: the curriculum's, if there is one to ask."""
        if self._curriculum and choice == DRAWN:
            return self.choice(_ask(self._curriculum, key))
        return choice

    def start(self, block: Block, key: Key, choice: Choice, log_size: int = 0) -> Choice:
        """Begin an episode in a block. Return the choice, which is no longer DRAWN."""
        if isinstance(choice, int):
            return start_episode(block, self.stock, key, choice, log_size)
        blocks = block_from_scenario(choice)[np.newaxis]
        stock = self.stock._replace(blocks=blocks, sizes=self.stock.sizes[:0])
        start_episode(block, stock, key, 0, log_size)
        return choice

    def scenario(self, key: Key, choice: Choice) -> Scenario:
        """Return the scenario of the episode that `start` began with this key."""
        if isinstance(choice, Scenario):
            return choice
        if self.scenarios:
            return self.scenarios[choice]
        block = np.empty(self.block_size, np.uint8)
        _fill(block, self.stock, key, choice)
        return scenario_from_block(block, f"dynamic-{self.stock.sizes[choice, 0]}")


def _ask(curriculum: Curriculum, key: Key) -> Scenario:
    """Call the user's function, with a generator from which the episode's luck cannot be read."""
    scenario = curriculum(np.random.default_rng(derive_seed("curriculum", int(key))))
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"The function given as scenario= must return a Scenario, not {scenario!r:.60}."
        )
    return scenario


def change_luck(block: Block, seed: int) -> None:
    """Give a shop a new future. It is not the one that ``reset`` gives for the same seed."""
    key = key_from_seed(derive_seed("reseed", check_whole_number("seed", seed, 0)))
    open_shop(block).head["key"] = key


@compiled
def _fill(block: Block, stock: Stock, key: Key, index: int) -> None:
    if len(stock.blocks):
        for byte in range(stock.blocks.shape[1]):
            block[byte] = stock.blocks[index, byte]
    else:
        aircraft, trades, _, waves = stock.sizes[index, :4]
        draw_dynamic(block[: stock.blocks.shape[1]], branch(key, INSTANCE), aircraft, trades, waves)


@compiled
def start_episode(block: Block, stock: Stock, key: Key, index: int, log_size: int) -> int:
    """Fill a block and run the checks at time 0. Return the index, drawn if it was NOBODY."""
    if index == NOBODY:
        choices = len(stock.blocks) + len(stock.sizes)
        index = whole_number(branch(key, INSTANCE), NOBODY, 0, choices - 1)
    _fill(block, stock, key, index)
    head = open_shop(block).head
    head.key, head.log_size = key, log_size
    head.pay_expected, head.ignore_capacity = stock.pay_expected, stock.ignore_capacity
    prepare(block)
    run_checks(open_shop(block))
    return index


@compiled
def next_key(block: Block) -> Key:
    """Return the key of the episode that follows a block's, when no seed is given."""
    return branch(open_shop(block).head.key, NEXT_EPISODE)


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
