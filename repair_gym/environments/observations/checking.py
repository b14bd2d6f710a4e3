"""The one check between an observation of ``RepairShop-v0`` and compiled code.

Compiled code tests no index and trusts each loop to end, and users edit observations, scale them
and send them through JSON. So an observation is read in three steps:

1. Its keys must be there, as arrays or lists of numbers whose shapes agree.
2. Each entry outside the padding must lie within the bounds that `model.facts` gives it. One
   compiled loop tests that, and copies the entry into a block.
3. The facts must fit together, by the rules of `simulator.invariants`.

This runs at every `act`, so whatever depends only on the sizes is worked out once and cached.
"""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from math import prod
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from ...agent import Observation
from ...errors import InputError
from ...jit import compiled, view
from ...model.facts import AXES, MASKS, REAL, Fact, Sizes, public_axes, public_facts
from ...model.roster import Repeating, peak_crew, peak_on_duty
from ...simulator import invariants
from ...simulator.invariants import NO_VIOLATION, RULES, Violation
from ...simulator.state.layout import TABLE_ENTRY, WORD, Block
from ...simulator.state.loading import block_from_facts
from ...simulator.state.tables import TABLES, UNLIMITED
from .padding import LARGEST_SIZES

Shapes = tuple[tuple[int, ...], ...]


def checked_observation(observation: Any) -> Observation:
    """Return an observation as the environment would give it, or raise an `InputError`.

    Lists become arrays of the right types, and the padding is zero. The input is never changed.
    """
    return read_observation(observation)[0]


def read_observation(observation: Any) -> tuple[Observation, Block]:
    """Return a `checked_observation`, and a block with its facts that is ready for `prepare`."""
    if not isinstance(observation, Mapping):
        raise InputError(
            "An observation of RepairShop-v0 is a dictionary of arrays, not a "
            f"{type(observation).__name__}."
        )
    has_visits = "order_visit" in observation
    has_packages = has_visits or "has_packages" in observation
    has_orders = has_packages or "order_mask" in observation
    keys = _keys(has_orders, has_packages, has_visits)
    arrays, shapes, is_canonical = _arrays(observation, keys)
    seen = dict(zip(keys.names, arrays, strict=True))
    template, copies, sizes = _layout(keys, shapes, *_counts(seen, keys))

    block = template.copy()
    values = np.concatenate(arrays, axis=None, dtype=np.float64)
    is_valid, has_clean_padding, bad_copy, bad_position = _copy_facts(
        values, copies, block.view(np.uint8)
    )
    if not is_valid:
        _refuse_entry(seen, keys, bad_position, copies.view(_COPY)[bad_copy])
    if not (is_canonical and has_clean_padding):
        seen = {key: _without_padding(seen[key], keys.specs[key], sizes) for key in seen}
    for rule, *entry in _violations(seen, block, sizes):
        if rule != NO_VIOLATION:
            key, cause = RULES[rule]
            _refuse(seen, key, entry[: seen[key].ndim], cause)
    return seen, block


def _refuse(seen: Observation, key: str, entry: Any, cause: str) -> NoReturn:
    index = [int(number) for number in entry]
    raise InputError(f"The observation's {key}{index} is {seen[key][tuple(index)]}, {cause}.")


# Step 1: keys, types and shapes


class _Spec(NamedTuple):
    """What one key holds."""

    axes: tuple[str, ...]
    dtype: np.dtype
    facts: list[Fact]  # A mask has none. Without axes, each fact is one entry.


class _Keys:
    """The keys of one kind of observation: the paper's, a working shop's, or one with packages."""

    def __init__(self, kind: Sizes) -> None:
        """Only which of the sizes are 0 matters, and not how large the others are."""
        self.axes = public_axes(kind)
        self.specs = {MASKS[axis]: _Spec((axis,), np.dtype(np.int32), []) for axis in self.axes}
        self.masks = tuple(self.specs)
        for fact in public_facts(kind):
            dtype = np.dtype(np.float64 if fact.dtype is REAL else np.int32)
            spec = self.specs.setdefault(str(fact.key), _Spec(AXES[fact.table], dtype, []))
            spec.facts.append(fact)
        self.names = tuple(self.specs)
        self.dtypes = tuple(spec.dtype for spec in self.specs.values())
        self.values_of = itemgetter(*self.names)


@cache
def _keys(has_orders: bool, has_packages: bool, has_visits: bool) -> _Keys:
    kind = Sizes(1, 1, 1, 1, orders=has_orders, packages=has_packages, named_visits=has_visits)
    return _Keys(kind)


_shape_of, _dtype_of = attrgetter("shape"), attrgetter("dtype")


def _arrays(observation: Mapping[str, Any], keys: _Keys) -> tuple[Any, Shapes, bool]:
    """Return the values as arrays, their shapes, and whether they have the environment's types."""
    try:
        arrays = keys.values_of(observation)
    except KeyError as error:
        raise InputError(
            f"The observation has no key {error}. It must be a whole observation of RepairShop-v0."
        ) from None
    is_canonical = (
        set(map(type, arrays)) == {np.ndarray} and tuple(map(_dtype_of, arrays)) == keys.dtypes
    )
    if not is_canonical:
        arrays = tuple(map(_as_array, keys.names, arrays))
    return arrays, tuple(map(_shape_of, arrays)), is_canonical


def _as_array(key: str, value: Any) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(
            f"The observation's {key} must be an array, or a list with rows of equal length."
        ) from None
    if array.dtype.kind in "biuf":
        return array
    # JSON has no NaN, so many writers put null in its place.
    for index, entry in np.ndenumerate(np.asarray(value, object)):
        if not isinstance(entry, int | float):
            name = f"{key}{list(index)}" if index else key
            raise InputError(f"The observation's {name} is {entry!r:.40}, which is not a number.")
    try:
        return array.astype(np.float64)
    except OverflowError:
        raise InputError(f"The observation's {key} holds a number that is far too large.") from None


def _counts(seen: Observation, keys: _Keys) -> list[Any]:
    """Return the fields of the shop's `Sizes`. They mean nothing until the shapes are checked."""
    counts = [np.count_nonzero(seen[key]) for key in keys.masks]
    if "has_packages" in seen and np.count_nonzero(seen["has_packages"]):
        orders = counts[keys.axes.index("orders")]
        has_visits = "order_visit" in seen and seen["order_visit"].ravel()[:orders].any()
        return [*counts, 1, has_visits]  # The fields `packages` and `named_visits`.
    return counts


def _check_shapes(keys: _Keys, shapes: dict[str, tuple[int, ...]]) -> None:
    if len(shapes["time"]) == 2:
        raise InputError("Agents take the observation of one environment, not of a batch.")
    for key, spec in keys.specs.items():
        if not spec.facts:
            limit = getattr(LARGEST_SIZES, spec.axes[0])
            if len(shapes[key]) != 1 or shapes[key][0] > limit:
                raise InputError(
                    f"The observation's {key} has the shape {shapes[key]}, but it must have one "
                    f"axis of at most {limit:,} entries."
                )
            continue
        masks = [MASKS[axis] for axis in spec.axes]
        wanted = tuple(shapes[mask][0] for mask in masks) if masks else (len(spec.facts),)
        if shapes[key] != wanted:
            source = f", to match {' and '.join(masks)}" if masks else ""
            raise InputError(
                f"The observation's {key} has the shape {shapes[key]}, but it must have "
                f"{wanted}{source}."
            )


def _check_sizes(sizes: Sizes, keys: _Keys) -> None:
    for axis in keys.axes:
        count = getattr(sizes, axis)
        if count == 0 and axis in ("aircraft", "trades", "types", "waves", "orders"):
            raise InputError(f"The observation's {MASKS[axis]} is all 0, but a shop has {axis}.")
        if count > 0 and axis in ("links", "equipment") and not sizes.packages:
            raise InputError(
                f"The observation's has_packages[0] is 0, but its {MASKS[axis]} is not all 0."
            )


# Step 2: bounds

# One mask or fact, as a part of all the observation's entries laid end to end.
_COPY = np.dtype(
    [
        ("first", np.int64),  # The position of its first entry among them.
        ("padded_rows", np.int64),
        ("padded_columns", np.int64),
        ("rows", np.int64),  # Without the padding.
        ("columns", np.int64),
        ("low", np.float64),
        ("high", np.float64),
        ("is_whole", np.int64),
        ("is_mask", np.int64),
        ("is_stored", np.int64),  # Whether the block has a field for it.
        ("target", np.int64),  # The byte of its first entry there, and the bytes to each next one.
        ("stride", np.int64),
    ]
)


@lru_cache(maxsize=256)
def _layout(keys: _Keys, shapes: Shapes, *counts: int) -> tuple[Block, NDArray[np.int64], Sizes]:
    """Return an empty block, the table of copies that fills it, and the shop's sizes."""
    _check_shapes(keys, dict(zip(keys.names, shapes, strict=True)))
    sizes = Sizes(*map(int, counts))
    _check_sizes(sizes, keys)
    block = block_from_facts({}, sizes)
    stored_facts = public_facts(sizes)
    not_stored = False, 0, 0  # is_stored, target, stride
    copies: list[tuple[Any, ...]] = []
    first = 0
    for spec, shape in zip(keys.specs.values(), shapes, strict=True):
        padded = _rows_and_columns(shape if spec.axes else ())
        real = _rows_and_columns(tuple(getattr(sizes, axis) for axis in spec.axes))
        if not spec.facts:  # A mask, whose real entries must all be 1.
            checks = 1, 1, True, True  # low, high, is_whole, is_mask
            copies.append((first, *padded, *real, *checks, *not_stored))
        for entry, fact in enumerate(spec.facts):
            # A shop without work packages does not store their facts, even if its spaces have them.
            storage = (True, *_location_in(block, fact)) if fact in stored_facts else not_stored
            bounds = fact.low, fact.high, fact.dtype is not REAL, False
            copies.append((first + entry, *padded, *real, *bounds, *storage))
        first += prod(shape)
    return block, np.array(copies, _COPY).view(np.int64), sizes


def _rows_and_columns(shape: tuple[int, ...]) -> tuple[int, ...]:
    """Return a shape of up to two axes as that of a matrix."""
    return (*shape, 1, 1)[:2]


def _location_in(block: Block, fact: Fact) -> tuple[int, int]:
    """Return the byte at which a fact begins in a block, and the size of its table's records."""
    record = TABLES[fact.table].dtype
    field = record.fields[fact.field][1] if record.fields else 0
    return int(block.view(WORD)[TABLE_ENTRY[fact.table]]) + field, record.itemsize


@compiled
def _copy_facts(
    values: NDArray[np.float64], copies: NDArray[np.int64], block: Block
) -> tuple[bool, bool, int, int]:
    """Copy the entries into a block, up to the first that is out of bounds.

    Return whether all were within their bounds, and whether all the padding was zero. If an entry
    was not, the last two results are its row of the copies and its position in `values`.
    """
    wholes, reals = view(block, np.int32), view(block, np.float64)
    table = view(copies, _COPY)
    has_clean_padding = True
    for index in range(len(table)):
        copy = table[index]
        position, target = copy.first, copy.target
        for row in range(copy.padded_rows):
            for column in range(copy.padded_columns):
                value = values[position]
                if row >= copy.rows or column >= copy.columns:
                    if value != 0:
                        has_clean_padding = False
                elif not copy.low <= value <= copy.high or (copy.is_whole and value != int(value)):
                    return False, False, index, position
                elif copy.is_stored and copy.is_whole:
                    wholes[target // 4] = value
                    target += copy.stride
                elif copy.is_stored:
                    reals[target // 8] = value
                    target += copy.stride
                position += 1
    return True, has_clean_padding, 0, 0


def _refuse_entry(seen: Observation, keys: _Keys, position: int, copy: Any) -> NoReturn:
    if copy["is_mask"]:
        cause = "but a mask must hold ones, and then zeros for the padding"
    else:
        kind = "a whole number" if copy["is_whole"] else "a number"
        cause = f"but it must be {kind} from {copy['low']:,.0f} to {copy['high']:,.0f}"
    for key in keys.names:
        if position < seen[key].size:
            break
        position -= seen[key].size
    _refuse(seen, key, np.unravel_index(position, seen[key].shape), cause)


def _without_padding(array: NDArray[Any], spec: _Spec, sizes: Sizes) -> NDArray[Any]:
    """Return a copy that has the environment's type, and zeros in its padding."""
    real = tuple(slice(getattr(sizes, axis)) for axis in spec.axes)
    result = np.zeros(array.shape, spec.dtype)
    result[real] = array[real]
    return result


# Step 3: how the facts fit together


def _violations(seen: Observation, block: Block, sizes: Sizes) -> Iterator[Violation]:
    """Yield the result of each check. None may run after one that has found a violation."""
    most_crew = seen["capacity"][: sizes.trades].astype(np.int64)
    free_crew = most_crew.copy()
    if sizes.shifts:
        peaks = _regular_peaks(seen, sizes)
        for trade, peak in peaks.items():
            # With shifts, started orders pause while too few are on duty.
            most_crew[trade] = peak
            free_crew[trade] = UNLIMITED
    if seen["ignore_capacity"][0]:
        free_crew[:] = UNLIMITED
    yield invariants.check_waves_and_fleet(block, most_crew)
    if sizes.has_order_table:
        yield invariants.check_working_trades(block)
        yield invariants.check_order_rows(block)
        yield invariants.check_orders(block, most_crew, free_crew)
    if not (sizes.has_order_table and seen["asks_at_events"][0]):
        yield invariants.check_repairs(block)
    if sizes.packages:
        yield invariants.check_packages(block)
    if sizes.links:
        yield invariants.check_links(block)
        scratch = np.zeros((5, sizes.orders + 1), np.int64)
        yield invariants.check_precedence(block, scratch)


_SHIFT_KEYS = ("shift_trade", "shift_start", "shift_end", "shift_crew", "shift_every")


def _regular_peaks(seen: Observation, sizes: Sizes) -> dict[int, int]:
    """Check the shifts, and return the most crew in the regular week of each trade that has any."""
    absent = seen["shift_absent"] if sizes.packages else np.zeros(sizes.shifts, np.int32)
    columns = [*(seen[key] for key in _SHIFT_KEYS), absent]
    shifts = b"".join([column[: sizes.shifts].tobytes() for column in columns])
    try:
        return _peaks_of(shifts, seen["capacity"][: sizes.trades].tobytes())
    except _BadShiftError as error:
        key, row, cause = error.args
    _refuse(seen, key, [row], cause)


class _BadShiftError(Exception):
    """Its arguments are the key, the row and the cause."""


@lru_cache(maxsize=256)
def _peaks_of(shifts: bytes, capacities: bytes) -> dict[int, int]:
    """Do the work of `_regular_peaks`, on arrays that are given as bytes so as to be cached.

    Shifts stay the same throughout an episode, so they are checked only once.
    """
    rows = np.frombuffer(shifts, np.int32).reshape(len(_SHIFT_KEYS) + 1, -1).T.tolist()
    capacity = np.frombuffer(capacities, np.int32).tolist()
    weeks: dict[int, list[Repeating]] = {}
    for row, (trade, start, end, crew, every, absent) in enumerate(rows):
        if trade >= len(capacity):
            raise _BadShiftError("shift_trade", row, "which is not one of the trades in trade_mask")
        if row > 0 and trade < rows[row - 1][0]:
            raise _BadShiftError("shift_trade", row, "but the shifts must be sorted by it")
        if end <= start:
            raise _BadShiftError("shift_end", row, "which is not after its shift_start")
        if 0 < every < end - start:
            raise _BadShiftError("shift_every", row, "which is shorter than the shift")
        if crew > capacity[trade]:
            raise _BadShiftError("shift_crew", row, "which is more than the trade's capacity")
        if crew and absent:
            raise _BadShiftError("shift_absent", row, "but the row has a shift_crew too")
        week = weeks.setdefault(trade, [])
        if every:
            week.append(Repeating(start, end, crew - absent, every))
    peaks = {}
    for trade, week in weeks.items():
        peak = peak_on_duty(week, capacity[trade])
        if peak is None:
            cause = "but the trade's shifts then take too long to repeat together"
            raise _BadShiftError("shift_every", _last_row_of(rows, trade), cause)
        peak_before_absences = peak_crew(shift for shift in week if shift.crew > 0)
        if peak_before_absences is not None and peak_before_absences > capacity[trade]:
            raise _BadShiftError("capacity", trade, "but the trade's shifts add up to more")
        peaks[trade] = peak
    return peaks


def _last_row_of(rows: list[list[int]], trade: int) -> int:
    """Return the last of a trade's repeating shifts."""
    return max(
        index
        for index, (shift_trade, _start, _end, _crew, every, _absent) in enumerate(rows)
        if shift_trade == trade and every > 0
    )
