"""The state of one shop: named tables, laid end to end in one block of bytes.

A shop is copied, pickled or stacked into a batch as that block, and it crosses from Python to
compiled code as one argument. `open_shop` gives the tables, in Python and in compiled code alike.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import intrinsic, overload, register_jitable
from numpy.typing import NDArray

Block = NDArray[np.uint8]

# An aircraft's status, and a repair's. Zero is also what padding shows.
ABSENT, READY, FLYING, IN_SHOP = np.arange(4)
NO_REPAIR, WAITING, RUNNING = np.arange(3)
# The kinds of event in the log.
ARRIVED, STARTED, FLEW = np.arange(3)

NEVER = np.int64(2**31 - 1)
NOBODY = np.int64(-1)


def _record(**fields: type) -> np.dtype[np.void]:
    """Return a record type whose size keeps the next table aligned."""
    packed = np.dtype(list(fields.items()), align=True)
    size = -(-packed.itemsize // 8) * 8
    formats = list(fields.values())
    return np.dtype({"names": list(fields), "formats": formats, "itemsize": size}, align=True)


HEAD = _record(
    aircraft=np.int64,
    trades=np.int64,
    types=np.int64,
    waves=np.int64,
    log_size=np.int64,  # Zero unless someone wants the history.
    logged=np.int64,
    key=np.uint64,  # The episode's luck. It never reaches an observation.
    time=np.int64,
    next_check=np.int64,
    next_wave=np.int64,  # Also the number of waves that have taken off.
    oldest_wave=np.int64,  # All waves before this one have landed.
    last_early_landing=np.int64,  # Of the aircraft that began in the air.
    failures=np.int64,
    turn=np.int64,  # The place, in the asking order, of the trade that is asked.
    unpaid=np.float64,  # Reward earned since the last step.
    pre_flight_factor=np.float64,
    post_flight_factor=np.float64,
    wear_percent=np.float64,
    spacing=np.float64,  # The mean time between take-offs: the features' unit of time.
    mean_wanted=np.float64,
    pay_expected=np.bool_,
    ignore_capacity=np.bool_,
)
AIRCRAFT = _record(
    failure_rate=np.float64,
    passes_pre=np.float64,  # The probabilities of passing the two checks.
    passes_post=np.float64,
    draw=np.float64,  # Scratch: its lot in the draw of who flies.
    life=np.float32,  # About how many flights it makes before it fails.
    status=np.int32,
    type=np.uint32,  # Unsigned, so that indexing by it needs no test for a negative index.
    wave=np.int32,  # The wave that it flies; NOBODY if it began in the air.
    lands_at=np.int32,
    arrived=np.int32,  # When its job arrived.
    waiting=np.int32,  # The numbers of its repairs that wait and run.
    running=np.int32,
    busy_until=np.int32,  # The last end of its running repairs.
    work=np.float32,  # Its waiting work, in waves of a whole trade's time, weighted by load.
)
REPAIR = _record(status=np.int32, duration=np.int32, crew=np.int32, end=np.int32)
TRADE = _record(
    probability=np.float64,
    probability_if_first=np.float64,  # Given that no earlier trade is needed, and some trade is.
    load=np.float64,  # Its mean work for each job, relative to the busiest trade's.
    job_work=np.float64,  # That mean work, in waves of the whole trade's time.
    work_scale=np.float64,  # Turns duration × crew into the unit of an aircraft's work.
    free=np.int64,
    queue=np.int64,  # The sum of duration × crew over its waiting repairs.
    capacity=np.int32,
    min_duration=np.int32,
    max_duration=np.int32,
    min_crew=np.int32,
    max_crew=np.int32,
    waiting=np.int32,  # The numbers of its repairs that wait and run.
    running=np.int32,
    next_end=np.int32,
    smallest_crew=np.int32,  # Among its waiting repairs.
    asked=np.int32,  # Row i holds the trade that is asked i-th.
)
TYPE = _record(
    mean_needs=np.float32,
    # The outlook: sums over its aircraft that need no further decision, kept for the features.
    available=np.float32,  # Expected to pass the next take-off check.
    coming=np.float32,  # Expected to pass a later one.
    supply=np.float32,  # Both of those, against the mean needs.
    life=np.float32,
    failures=np.float32,  # Expected at the next check.
    has_outlook=np.bool_,  # Whatever changes those sums clears this.
    size=np.int32,
    first=np.int32,  # Where its aircraft begin in `Shop.members`.
)
WAVE = _record(
    coverage=np.float64,
    start=np.int32,
    end=np.int32,
    wanted=np.int32,
    ready=np.int32,  # The number of aircraft that were ready just before its take-off check.
)
EVENT = _record(
    kind=np.int32,
    time=np.int32,
    aircraft=np.int32,
    subject=np.int32,  # A trade, or for FLEW a wave.
    duration=np.int32,
    crew=np.int32,
)
# Functions that return views must count references, even when their callers do not.
_VIEW_OPTIONS: Any = {"forceinline": True, "_nrt": True}
_COUNT = np.dtype(np.int64)
_INDEX = np.dtype(np.uint16)
_REAL = np.dtype(np.float64)


class Shop(NamedTuple):
    """Views of one block. Compiled code reads `table[i].field`; Python, `table["field"]`."""

    head: Any  # One HEAD
    aircraft: Any  # (aircraft,) of AIRCRAFT
    repairs: Any  # (trades, aircraft) of REPAIR
    trades: Any  # (trades,) of TRADE
    types: Any  # (types,) of TYPE
    members: Any  # (aircraft,) indices, grouped by type
    scratch: Any  # (aircraft + 1,) floats
    waves: Any  # (waves,) of WAVE
    needs: Any  # (waves, types) counts
    log: Any  # (log_size,) of EVENT
    lists: Any  # (trades, aircraft) indices: the waiting from the front, the running from the back


class Sizes(NamedTuple):
    """The dimensions of a shop, or of spaces padded to hold several."""

    aircraft: int
    trades: int
    types: int
    waves: int


def block_size(sizes: Sizes) -> int:
    """Return the number of bytes that `open_shop` spans, without a log."""
    size = (
        HEAD.itemsize
        + sizes.aircraft * (AIRCRAFT.itemsize + sizes.trades * REPAIR.itemsize + _COUNT.itemsize)
        + (sizes.aircraft + 1) * _REAL.itemsize
        + sizes.trades * TRADE.itemsize
        + sizes.types * TYPE.itemsize
        + sizes.waves * (WAVE.itemsize + sizes.types * _COUNT.itemsize)
        + sizes.trades * sizes.aircraft * _INDEX.itemsize
    )
    return -(-size // 8) * 8


# Numba returns a record by copying it, so the two functions that return a Shop are inlined.
@register_jitable(inline="always", no_cfunc_wrapper=True, _nrt=True)
def open_shop(block: Block) -> Shop:
    """Return the tables of a block. They are valid only while the caller holds the block."""
    tables = _tables(block)
    return Shop(tables[0][0], *tables[1:])


@register_jitable(inline="always", no_cfunc_wrapper=True, _nrt=True)
def blank_shop(block: Block, aircraft: int, trades: int, types: int, waves: int) -> Shop:
    """Clear a block, which must be large enough, and return its tables at the given sizes."""
    block[:] = 0
    head = view_table(block, 0, (1,), HEAD)[0][0]
    head["aircraft"], head["trades"], head["types"], head["waves"] = aircraft, trades, types, waves
    return open_shop(block)


@register_jitable(**_VIEW_OPTIONS)
def waiting_in(shop: Shop, trade: int) -> Any:
    """Return the aircraft whose repairs wait in a trade, in no particular order."""
    return shop.lists[trade][: shop.trades[trade].waiting]


@register_jitable(**_VIEW_OPTIONS)
def running_in(shop: Shop, trade: int) -> Any:
    """Return the aircraft whose repairs run in a trade, in no particular order."""
    return shop.lists[trade][len(shop.aircraft) - shop.trades[trade].running :]


@register_jitable(**_VIEW_OPTIONS)
def _tables(block: Block) -> tuple[Any, ...]:
    heads, offset = view_table(block, 0, (1,), HEAD)
    head = heads[0]
    aircraft, offset = view_table(block, offset, (head["aircraft"],), AIRCRAFT)
    repairs, offset = view_table(block, offset, (head["trades"], head["aircraft"]), REPAIR)
    trades, offset = view_table(block, offset, (head["trades"],), TRADE)
    types, offset = view_table(block, offset, (head["types"],), TYPE)
    members, offset = view_table(block, offset, (head["aircraft"],), _COUNT)
    scratch, offset = view_table(block, offset, (head["aircraft"] + 1,), _REAL)
    waves, offset = view_table(block, offset, (head["waves"],), WAVE)
    needs, offset = view_table(block, offset, (head["waves"], head["types"]), _COUNT)
    log, offset = view_table(block, offset, (head["log_size"],), EVENT)
    lists, offset = view_table(block, offset, (head["trades"], head["aircraft"]), _INDEX)
    return heads, aircraft, repairs, trades, types, members, scratch, waves, needs, log, lists


def view_table(
    block: NDArray[Any], offset: int, shape: tuple[int, ...], dtype: Any
) -> tuple[Any, int]:
    """Return a view of part of a block, and the offset that follows it."""
    table = np.ndarray(shape, dtype, block.data, offset)
    return table, offset + table.nbytes


@overload(view_table, jit_options=_VIEW_OPTIONS, strict=False)
def _compiled_table(block: Any, offset: Any, shape: Any, dtype: Any) -> Any:
    # A view made from an address has no reference count, and needs no contiguity checks.
    def table(block: Any, offset: Any, shape: Any, dtype: Any) -> Any:
        view = numba.carray(_pointer(block.ctypes.data + np.uint64(offset)), shape, dtype)
        return view, offset + view.nbytes

    return table


@intrinsic
def _to_pointer(context: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(numba.types.voidptr))

    return numba.types.voidptr(address), build


_pointer: Any = _to_pointer  # Callers leave out the context.
