"""Copies of a shop's block.

A *public* copy holds only what an observation shows. An agent may simulate in it without learning
the episode's random numbers or a repair's real duration. The other functions here convert a paper
shop between the two layouts, stack blocks into a batch, and add a log.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit import compiled, inlined
from ..model.facts import PAPER_FACTS, Layout, Sizes, public_facts
from .rules.durations import update_progress
from .setup import prepare
from .state.layout import TABLE_ENTRY, Block, Shop, keep_log, open_shop
from .state.loading import block_from_facts, read_field, write_field
from .state.row_types import Numbers
from .state.tables import NOBODY, TABLES

# What a paper shop holds of its episode so far, besides its public facts.
_PAST = (
    "head.key",
    "head.turn",
    "head.unpaid",
    "head.pay_expected",
    "aircraft.wave",
    "aircraft.first_released",
    "waves.coverage",
    "waves.ready",
    "waves.failures",
    "flights",
)


def public_copy(block: Block) -> Block:
    """Return the shop that its observation gives, with the same trade asking."""
    copy = _public_facts(block)
    prepare(copy)
    heads(copy)["turn"] = heads(block)["turn"]
    return copy


def _public_facts(block: Block) -> Block:
    public = public_bits(open_shop(block).sizes)
    copy = np.empty_like(public)
    _hide(block, public, copy)
    return copy


@lru_cache(maxsize=256)
def public_bits(sizes: Sizes) -> NDArray[Any]:
    """Return a mask for blocks of these sizes: a bitwise AND with it keeps only the public facts.

    It is itself a block, with the same header, in which every bit of those facts is set.
    """
    ones = np.full(8, -1, np.int8)
    facts = {fact.location: ones.view(fact.dtype)[0] for fact in public_facts(sizes)}
    bits = block_from_facts(facts, sizes)
    open_shop(bits).aircraft["wave"] = 0  # Loading has set it, but it is not a public fact.
    return bits


@inlined
def copy_public_facts(block: Block, public: Block, copy: Block) -> Shop:
    """Fill a copy with the bits that `public_bits` marks. It is then ready to be prepared."""
    update_progress(open_shop(block))
    for byte in range(len(public)):
        copy[byte] = block[byte] & public[byte]
    shop = open_shop(copy)
    for plane in shop.aircraft:
        plane.wave = NOBODY
    return shop


@compiled
def _hide(block: Block, public: Block, copy: Block) -> None:
    copy_public_facts(block, public, copy)


def own_sizes(block: Block) -> Sizes:
    """Return the sizes of a shop's scenario. A paper shop's have no orders, in any layout."""
    shop = open_shop(block)
    sizes = shop.sizes
    if shop.head["is_working"]:
        return sizes
    return Sizes(sizes.aircraft, sizes.trades, sizes.types, sizes.waves)


def with_order_table_for(block: Block, layout: Layout) -> Block:
    """Return a shop with an order table if the layout has one, and otherwise the shop as it is."""
    return converted_to(block, layout) if layout is Layout.ORDER_TABLE else block


def converted_to(block: Block, layout: Layout) -> Block:
    """Return a shop in a layout if it can have it, with the same random numbers and past."""
    if open_shop(block).sizes.layout is layout or heads(block)["is_working"]:
        return block
    public = open_shop(_public_facts(block))
    facts = {fact.location: read_field(public, fact.location) for fact in PAPER_FACTS}
    other = block_from_facts(facts, own_sizes(block).in_layout(layout))
    prepare(other)
    old, new = open_shop(block), open_shop(other)
    for location in _PAST:
        write_field(new, location, read_field(old, location))
    return other


def release_times(block: Block, rows: Numbers, aircraft: Numbers) -> Numbers:
    """Return for some orders when their aircraft first left the shop after them, or 0."""
    shop = open_shop(block)
    if shop.has_order_table:
        return shop.orders["released"][rows]
    return shop.aircraft["first_released"][aircraft]


def stacked(blocks: list[Block]) -> Block:
    """Return copies of blocks of one layout as the rows of an array."""
    rows = np.zeros((len(blocks), max(map(len, blocks))), blocks[0].dtype)
    for row, block in zip(rows, blocks, strict=True):
        row[: len(block)] = block
    return rows


def with_log(block: Block, events: int) -> Block:
    """Return a copy with an empty log for this many events."""
    longer = np.zeros(len(block) + events * TABLES["log"].dtype.itemsize, block.dtype)
    longer[: len(block)] = block
    keep_log(longer, events)
    heads(longer)["logged"] = 0
    return longer


def heads(blocks: Block) -> NDArray[Any]:
    """Return a view of the `head` of each block in a batch, or of one block."""
    return np.ndarray(blocks.shape[:-1], _HEAD, blocks.data, _HEAD_OFFSET, blocks.strides[:-1])


def _head_offset() -> int:
    """Return where the head begins. It is the first table, so that is the same in all blocks."""
    block = block_from_facts({}, Sizes(1, 1, 1, 1))
    return int(block.view(np.uint32)[TABLE_ENTRY["head"]])


_HEAD = TABLES["head"].dtype
_HEAD_OFFSET = _head_offset()
