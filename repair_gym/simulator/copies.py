"""Copies of a shop: one that holds only the public state, and one in the other layout."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..jit import compiled, inlined
from ..model.facts import PAPER_FACTS, Layout, Sizes, public_facts
from .rules.durations import update_progress
from .setup import prepare
from .state.layout import TABLE_ENTRY, Block, Shop, keep_log, open_shop
from .state.loading import block_from_facts
from .state.row_types import Numbers
from .state.tables import NOBODY, TABLES

# What a paper shop holds of its episode so far, besides its facts.
_PAST = (
    *("head.turn", "head.unpaid", "head.pay_expected", "aircraft.wave", "aircraft.first_released"),
    *("waves.coverage", "waves.ready", "waves.failures", "flights"),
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
    """Return a block with its header, and with every bit set that belongs to a public fact."""
    ones = np.full(8, -1, np.int8)
    facts = {fact.place: ones.view(fact.dtype)[0] for fact in public_facts(sizes)}
    bits = block_from_facts(facts, sizes)
    open_shop(bits).aircraft["wave"] = 0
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
    return shop.sizes if shop.head["is_working"] else Sizes(*shop.sizes[:4])


def widened_to(block: Block, layout: Layout) -> Block:
    """Return a shop that spaces with this layout can show. Only a compact one may need a change."""
    return converted_to(block, layout) if layout is Layout.ORDER_TABLE else block


def converted_to(block: Block, layout: Layout) -> Block:
    """Return a shop in a layout if it can have it, with the same random numbers and past."""
    if open_shop(block).sizes.layout is layout or heads(block)["is_working"]:
        return block
    old, sizes = open_shop(_public_facts(block)), own_sizes(block)
    facts = {fact.place: _read(old, fact.place) for fact in PAPER_FACTS}
    other = block_from_facts(facts, sizes.in_layout(layout))
    prepare(other)
    old, new = open_shop(block), open_shop(other)
    for place in ("head.key", *_PAST):
        table, _, field = place.partition(".")
        getattr(new, table)[field or ...] = _read(old, place)
    return other


def release_times(block: Block, rows: Numbers, aircraft: Numbers) -> Numbers:
    """Return for some orders when their aircraft first left the shop after them, or 0."""
    shop = open_shop(block)
    if shop.has_order_table:
        return shop.orders["released"][rows]
    return shop.aircraft["first_released"][aircraft]


def _read(shop: Shop, place: str) -> Any:
    table, _, field = place.partition(".")
    return getattr(shop, table)[field or ...]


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
    """The head comes first, so it has one place in all blocks."""
    block = block_from_facts({}, Sizes(1, 1, 1, 1))
    return int(block.view(np.uint32)[TABLE_ENTRY["head"]])


_HEAD, _HEAD_OFFSET = TABLES["head"].dtype, _head_offset()
