"""The sizes of an environment's spaces: what `pad_to` makes of them, and what fits in them."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, TypeAlias

from ...errors import InputError, check_whole_number, suggest
from ...model import Scenario
from ...model.facts import Sizes
from ...model.limits import (
    MAX_AIRCRAFT,
    MAX_EQUIPMENT,
    MAX_LINKS,
    MAX_ORDERS,
    MAX_SHIFTS,
    MAX_TRADES,
    MAX_TYPES,
    MAX_WAVES,
)
from ...simulator.state.loading import sizes_of
from ...suites.generators import paper_sizes

Padding: TypeAlias = int | Mapping[str, int] | Sequence[int] | None
LARGEST_SIZES = Sizes(
    aircraft=MAX_AIRCRAFT,
    trades=MAX_TRADES,
    types=MAX_TYPES,
    waves=MAX_WAVES,
    orders=MAX_ORDERS,
    shifts=MAX_SHIFTS,
    links=MAX_LINKS,
    equipment=MAX_EQUIPMENT,
    packages=1,
    named_visits=1,
)


def padded(shops: Sequence[Sizes], pad_to: Any) -> Sizes:
    """Return the sizes of the spaces that hold these shops.

    Any orders or shifts, in a shop or in `pad_to`, give them the order-table layout. Any links,
    equipment or named visits add the keys of work packages too. No axis that they then have is
    left empty, since not every library takes an empty array.
    """
    largest = Sizes(*map(max, zip(*shops, strict=True)))
    wanted = sizes_by_axis(largest, pad_to)
    sizes = largest._replace(**wanted)
    if sizes.packages or sizes.links or sizes.equipment or sizes.named_visits:
        sizes = sizes._replace(
            links=max(sizes.links, 1), equipment=max(sizes.equipment, 1), packages=1
        )
    if not (sizes.orders or sizes.shifts or sizes.packages):
        return sizes
    needed = max(shop.with_order_table().orders for shop in shops)
    if wanted.get("orders", 0) > 0:
        check_whole_number("pad_to's orders", sizes.orders, needed, MAX_ORDERS)
    else:  # Each added aircraft and trade needs its rows for failures.
        added = sizes.aircraft * sizes.trades - largest.aircraft * largest.trades
        sizes = sizes._replace(orders=needed + added)
    return sizes._replace(shifts=max(sizes.shifts, 1))


def sizes_by_axis(largest: Sizes, pad_to: Any) -> dict[str, int]:
    """Return the sizes that `pad_to` names, which must be at least those of the largest shop."""
    if pad_to is None:
        return {}
    if isinstance(pad_to, Integral):
        # Enough types for the paper's instances of that size, so that their spaces are equal.
        fleet = check_whole_number("pad_to", pad_to, 1, MAX_AIRCRAFT)
        pad_to = {"aircraft": fleet, "types": max(largest.types, paper_sizes(fleet).types)}
    elif isinstance(pad_to, list | tuple) and _has_every_required_axis(pad_to):
        pad_to = dict(zip(Sizes._fields, pad_to, strict=False))
    elif not isinstance(pad_to, Mapping):
        raise InputError(
            "pad_to must be a number of aircraft, or a dict with any of "
            f"{', '.join(Sizes._fields)}; not {pad_to!r}."
        )
    for name, size in pad_to.items():
        if name not in Sizes._fields:
            raise InputError(f"pad_to has no size {name!r}. {suggest(name, Sizes._fields)}")
        limit = getattr(LARGEST_SIZES, name)
        check_whole_number(f"pad_to's {name}", size, getattr(largest, name), limit)
    return {name: int(size) for name, size in pad_to.items()}


def check_fits(scenario: Scenario, space_sizes: Sizes) -> None:
    """Refuse a scenario that is larger than the spaces on some axis."""
    needed = sizes_of(scenario).in_layout(space_sizes.layout)._asdict()
    held = space_sizes._asdict()
    beyond = {axis: size for axis, size in needed.items() if size > held[axis]}
    if beyond:
        excess = ", ".join(
            f"{size} {axis} where they hold {held[axis]}" for axis, size in beyond.items()
        )
        raise InputError(
            f"The scenario {scenario.name!r} does not fit the environment's spaces: it has "
            f"{excess}. Make the environment with a pad_to of at least {beyond}."
        )


def _has_every_required_axis(sizes: Sequence[Any]) -> bool:
    return len(Sizes._fields) - len(Sizes._field_defaults) <= len(sizes) <= len(Sizes._fields)
