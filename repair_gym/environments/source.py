"""Where an environment's episodes come from: its arguments, checked and made ready to compile."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, check_choice, check_whole_number, suggest
from ..model import Scenario
from ..model.limits import MAX_AIRCRAFT, MAX_TRADES, MAX_TYPES, MAX_WAVES
from ..simulator.checks import run_checks
from ..simulator.compiler import compiled
from ..simulator.loading import block_from_scenario, scenario_from_block, sizes_of
from ..simulator.luck import INSTANCE, NEXT_EPISODE, Key, branch, whole_number
from ..simulator.setup import prepare
from ..simulator.state import NOBODY, Block, Sizes, block_size, open_shop
from ..suites import ScenarioSource, load_scenarios
from ..suites.generators import draw_dynamic, paper_sizes

Padding: TypeAlias = int | Mapping[str, int] | Sequence[int] | None
PAPER_FLEETS = (10, 15, 20, 25, 30)
_LIMITS = Sizes(MAX_AIRCRAFT, MAX_TRADES, MAX_TYPES, MAX_WAVES)


class Stock(NamedTuple):
    """What compiled code needs to start an episode. One of the two arrays has no rows."""

    blocks: NDArray[np.uint8]  # (scenarios, bytes)
    sizes: NDArray[np.int64]  # (fleets, 4): the sizes of the paper's instances to draw
    pay_expected: bool
    ignore_capacity: bool


class Source:
    """The arguments that both environments share. See `RepairShopEnv` for their meaning."""

    def __init__(
        self,
        scenario: ScenarioSource | None,
        aircraft: int | Sequence[int] | None,
        reward: str,
        ignore_capacity: bool,
        pad_to: Padding,
    ) -> None:
        check_choice("reward", reward, ("coverage", "expected"))
        if not isinstance(ignore_capacity, bool | np.bool_):
            raise InputError(f"ignore_capacity must be True or False, not {ignore_capacity!r}.")
        if scenario is not None and aircraft is not None:
            raise InputError("aircraft= sizes generated instances, so it cannot go with scenario=.")
        self.scenarios = [] if scenario is None else load_scenarios(scenario)
        drawn = [paper_sizes(fleet) for fleet in _fleets(aircraft)] if scenario is None else []
        largest = Sizes(*map(max, zip(*drawn, *map(sizes_of, self.scenarios), strict=True)))
        self.sizes = _padded(largest, pad_to)
        self.block_size = block_size(largest)
        blocks = np.zeros((len(self.scenarios), self.block_size), np.uint8)
        for row, block in zip(blocks, map(block_from_scenario, self.scenarios), strict=True):
            row[: len(block)] = block
        sizes = np.array(drawn, np.int64).reshape(-1, 4)
        self.stock = Stock(blocks, sizes, reward == "expected", bool(ignore_capacity))

    def choice(self, options: Mapping[str, Any] | None) -> int:
        """Return the index of the scenario that `reset`'s options ask for, or NOBODY."""
        wanted = (options or {}).get("scenario")
        if wanted is None:
            return int(NOBODY)
        if not self.scenarios:
            raise InputError("The option 'scenario' needs an environment made with scenario=.")
        if isinstance(wanted, str):
            names = [scenario.name for scenario in self.scenarios]
            check_choice("scenario", wanted, names)
            return names.index(wanted)
        return check_whole_number("The option 'scenario'", wanted, 0, len(self.scenarios) - 1)

    def scenario(self, key: Key, index: int) -> Scenario:
        """Return the scenario of the episode that `start_episode` began with this key."""
        if self.scenarios:
            return self.scenarios[index]
        block = np.empty(self.block_size, np.uint8)
        _fill(block, self.stock, key, index)
        return scenario_from_block(block, f"dynamic-{self.stock.sizes[index, 0]}")


@compiled
def _fill(block: Block, stock: Stock, key: Key, index: int) -> None:
    if len(stock.blocks):
        for byte in range(stock.blocks.shape[1]):
            block[byte] = stock.blocks[index, byte]
    else:
        aircraft, trades, _, waves = stock.sizes[index]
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


def _padded(largest: Sizes, pad_to: Any) -> Sizes:
    if pad_to is None:
        return largest
    if isinstance(pad_to, Integral):
        # Enough types for the paper's instances of that size, so that their spaces are equal.
        fleet = check_whole_number("pad_to", pad_to, 1, MAX_AIRCRAFT)
        pad_to = {"aircraft": fleet, "types": max(largest.types, paper_sizes(fleet).types)}
    elif isinstance(pad_to, list | tuple) and len(pad_to) == len(Sizes._fields):
        pad_to = Sizes(*pad_to)._asdict()
    elif not isinstance(pad_to, Mapping):
        raise InputError(
            "pad_to must be a number of aircraft, or a dict with any of "
            f"{', '.join(Sizes._fields)}; not {pad_to!r}."
        )
    for name, size in pad_to.items():
        if name not in Sizes._fields:
            raise InputError(f"pad_to has no size {name!r}. {suggest(name, Sizes._fields)}")
        check_whole_number(f"pad_to's {name}", size, getattr(largest, name), getattr(_LIMITS, name))
    return largest._replace(**{name: int(size) for name, size in pad_to.items()})
