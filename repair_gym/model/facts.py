"""Each fact of a shop, declared once.

A *fact* is a part of a shop's state that does not follow from the others, such as a trade's
capacity or an aircraft's failure rate. The simulator's tables, the observation of ``RepairShop-v0``
and its space, the way back from an observation, and a scenario's fingerprint all follow from
`FACTS`. The package `simulator` defines the terms that are used here.
"""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from .limits import (
    MAX_AIRCRAFT,
    MAX_CREW,
    MAX_NEEDS,
    MAX_ORDERS,
    MAX_RATE,
    MAX_TIME,
    MAX_TRADES,
    MAX_WAVES,
)


def codes(count: int) -> list[int]:
    """Return 0, 1 and so on, as the members of an enumeration that compiled code can use.

    They are NumPy's integers, which all have one type there. Numba would give each of Python's a
    literal type of its own, and compile a function anew for each that is passed to it.
    """
    return list(np.arange(count))


# An aircraft's status, and a repair's. Zero is also what padding shows.
ABSENT, READY, FLYING, IN_SHOP = codes(4)
NO_REPAIR, WAITING, RUNNING, PLANNED = codes(4)

# Real times are never negative, so observations show these two cases as −1.
NO_TIME = -1  # In `due`, `pin` or `not_before`: the order has no such time.
STARTED_EARLIER = -1  # In `started`: the order was already under way at time 0.


class Layout(Enum):
    """How a shop's repairs are stored."""

    COMPACT = auto()  # At most one repair for each aircraft and trade, as in the paper.
    ORDER_TABLE = auto()  # A row for each work order, which every working shop needs.


class Sizes(NamedTuple):
    """The lengths of a shop's axes, or of spaces that are padded to hold several shops.

    The order-table layout has a row of `orders` for each repair in the scenario, and one for each
    aircraft and trade that a failure can fill. Working shops need it. A paper shop has no such
    rows, unless it shares its spaces with a working one. `packages` is 1 with work packages,
    and `named_visits` is 1 if some of their repairs name the `visit` that they come in with.
    """

    aircraft: int
    trades: int
    types: int
    waves: int
    orders: int = 0
    shifts: int = 0
    links: int = 0
    equipment: int = 0
    packages: int = 0
    named_visits: int = 0

    @property
    def has_order_table(self) -> bool:
        return self.orders > 0

    def with_order_table(self) -> "Sizes":
        """Return the sizes that this shop has in the order-table layout."""
        if self.has_order_table:
            return self
        return self._replace(orders=self.aircraft * self.trades)

    @property
    def layout(self) -> Layout:
        return Layout.ORDER_TABLE if self.has_order_table else Layout.COMPACT

    def in_layout(self, layout: Layout) -> "Sizes":
        """Return this shop's sizes in a layout. A working shop always keeps its order table."""
        return self.with_order_table() if layout is Layout.ORDER_TABLE else self


# The key in an observation that marks the real entries along each axis.
MASKS = {
    "aircraft": "aircraft_mask",
    "trades": "trade_mask",
    "types": "type_mask",
    "waves": "wave_mask",
    "orders": "order_mask",
    "shifts": "shift_mask",
    "links": "link_mask",
    "equipment": "equipment_mask",
}
# The tables that hold facts, and their axes.
AXES = {
    "head": (),
    "aircraft": ("aircraft",),
    "repairs": ("aircraft", "trades"),  # Each aircraft's next repair in each trade.
    "trades": ("trades",),
    "waves": ("waves",),
    "needs": ("waves", "types"),
    "orders": ("orders",),  # By aircraft, then by trade, then as in the file; a failure's is last.
    "backlogs": ("aircraft", "trades"),
    "after": ("trades", "trades"),
    "shifts": ("shifts",),
    "visits": ("aircraft",),  # Each aircraft's stay in the shop.
    "links": ("links",),  # By the order that comes first.
    "equipment": ("equipment",),
    "uses": ("orders", "equipment"),
}

WHOLE = np.int32
REAL = np.float64
KEY = np.uint64  # Of random numbers.
INDEX = np.uint32  # Unsigned, so that indexing by it needs no test for a negative index.
HIDDEN = None
_LATEST = 2 * MAX_TIME  # A time plus a duration.


class Fact(NamedTuple):
    """One array of a shop's state. Times are absolute."""

    key: str | None  # Its name in an observation, or HIDDEN if agents may not see it.
    location: str  # In the simulator: "table.field", or the name of a plain array.
    dtype: type
    high: float  # With `low`, the bounds of its values in an observation.
    source: str = ""  # The scenario's tables and keys that it comes from, if any.
    changes: bool = False  # Whether it changes during an episode.
    low: float = 0

    @property
    def table(self) -> str:
        return self.location.partition(".")[0]

    @property
    def field(self) -> str:
        return self.location.rpartition(".")[2]


# Stored fingerprints depend on the order of the sources within each table.
PAPER_FACTS = (
    Fact(HIDDEN, "head.key", KEY, 2**64),  # All of the episode's random numbers follow from it.
    Fact("time", "head.time", WHOLE, MAX_TIME, changes=True),
    Fact("next_check", "head.next_check", WHOLE, MAX_TIME, changes=True),
    Fact("next_wave", "head.next_wave", WHOLE, MAX_WAVES, changes=True),
    Fact("ignore_capacity", "head.ignore_capacity", WHOLE, 1),
    # Facts that share a key are its entries.
    Fact("checks", "head.pre_flight_factor", REAL, MAX_RATE, "checks.pre_flight_factor"),
    Fact("checks", "head.post_flight_factor", REAL, MAX_RATE, "checks.post_flight_factor"),
    Fact("checks", "head.wear_percent", REAL, MAX_RATE, "checks.wear_percent"),
    Fact("aircraft_type", "aircraft.type", INDEX, MAX_AIRCRAFT, "aircraft.type"),
    Fact("failure_rate", "aircraft.failure_rate", REAL, MAX_RATE, "aircraft.failure_rate", True),
    Fact("lands_at", "aircraft.lands_at", WHOLE, MAX_TIME, "aircraft.lands_at", True),
    Fact("status", "aircraft.status", WHOLE, int(IN_SHOP), changes=True),
    Fact("arrived", "aircraft.arrived", WHOLE, MAX_TIME, changes=True),
    # For a running repair, the duration is the time left, by the estimate.
    Fact("duration", "repairs.duration", WHOLE, MAX_TIME, "repairs.duration", True),
    Fact("crew", "repairs.crew", WHOLE, MAX_CREW, "repairs.crew", True),
    Fact("repair_status", "repairs.status", WHOLE, int(RUNNING), "repairs.started", True),
    Fact(HIDDEN, "repairs.end", WHOLE, _LATEST),
    Fact("capacity", "trades.capacity", WHOLE, MAX_CREW, "trades.capacity"),
    Fact("probability", "trades.probability", REAL, 1, "trades.probability"),
    Fact("min_duration", "trades.min_duration", WHOLE, MAX_TIME, "trades.min_duration"),
    Fact("max_duration", "trades.max_duration", WHOLE, MAX_TIME, "trades.max_duration"),
    Fact("min_crew", "trades.min_crew", WHOLE, MAX_CREW, "trades.min_crew"),
    Fact("max_crew", "trades.max_crew", WHOLE, MAX_CREW, "trades.max_crew"),
    Fact("wave_start", "waves.start", WHOLE, MAX_TIME, "waves.start"),
    Fact("wave_end", "waves.end", WHOLE, MAX_TIME, "waves.end"),
    Fact("needs", "needs", WHOLE, MAX_NEEDS, "waves.needs"),
)
# Observations have these only if their environment can play a working shop.
WORKING_FACTS = (
    Fact("asks_at_events", "head.is_working", WHOLE, 1),  # 0 for a paper shop among others.
    # Several work orders
    Fact("order_aircraft", "orders.aircraft", INDEX, MAX_AIRCRAFT),
    Fact("order_trade", "orders.trade", INDEX, MAX_TRADES),
    Fact("order_status", "orders.status", WHOLE, int(PLANNED), "repairs.started", True),
    Fact("order_duration", "orders.duration", WHOLE, MAX_TIME, "repairs.duration", True),
    Fact("order_crew", "orders.crew", WHOLE, MAX_CREW, "repairs.crew", True),
    Fact("next_order", "backlogs.order", INDEX, MAX_ORDERS, changes=True),
    # Shifts and pausing. A repair that was under way at time 0 started at −1.
    Fact("shift_trade", "shifts.trade", INDEX, MAX_TRADES, "shifts.trade"),
    Fact("shift_start", "shifts.start", WHOLE, MAX_TIME, "shifts.start"),
    Fact("shift_end", "shifts.end", WHOLE, MAX_TIME, "shifts.end"),
    Fact("shift_crew", "shifts.crew", WHOLE, MAX_CREW, "shifts.crew"),
    Fact("shift_every", "shifts.every", WHOLE, MAX_TIME, "shifts.every"),
    Fact("on_duty", "trades.on_duty", WHOLE, MAX_CREW, changes=True),
    Fact("order_started", "orders.started", WHOLE, MAX_TIME, changes=True, low=-1),
    Fact("order_worked", "orders.worked", WHOLE, MAX_TIME, changes=True),
    Fact("order_paused", "orders.paused", WHOLE, 1, changes=True),
    # Parts. A planned repair's not_before is −1 while it stands for its arrival.
    Fact("order_not_before", "orders.not_before", WHOLE, _LATEST, "repairs.not_before", True, -1),
    Fact("parts_probability", "trades.parts_probability", REAL, 1, "trades.parts_probability"),
    Fact("min_lead_time", "trades.min_lead_time", WHOLE, MAX_TIME, "trades.min_lead_time"),
    Fact("max_lead_time", "trades.max_lead_time", WHOLE, MAX_TIME, "trades.max_lead_time"),
    # Precedence: 1 where the row's trade comes after the column's, directly or through a chain.
    Fact("after", "after", WHOLE, 1, "trades.after"),
    # Planned visits
    Fact("order_arrives", "orders.arrives", WHOLE, MAX_TIME, "repairs.arrives", True),
    # Durations
    Fact("median_duration", "trades.median_duration", REAL, MAX_TIME, "trades.median_duration"),
    Fact("mean_duration", "trades.mean_duration", REAL, MAX_TIME, "trades.mean_duration"),
    Fact("duration_spread", "trades.duration_spread", REAL, MAX_RATE, "trades.duration_spread"),
    Fact(HIDDEN, "orders.rng_key", KEY, 2**64),
    Fact(HIDDEN, "orders.actual", WHOLE, MAX_TIME),  # The real duration, once it has started.
    Fact(HIDDEN, "orders.end", WHOLE, _LATEST),  # When it will really end, unless it pauses.
    # Parked aircraft
    Fact("parked", "head.parked", WHOLE, 1, "checks.parked"),
)  # fmt: skip
# Observations have these only if their environment can play a shop with work packages.
PACKAGE_FACTS = (
    Fact("has_packages", "head.has_packages", WHOLE, 1),  # 0 for another shop among them.
    # Links, as rows of the orders
    Fact("link_before", "links.before", INDEX, MAX_ORDERS, "repairs.after"),
    Fact("link_after", "links.after", INDEX, MAX_ORDERS, "repairs.after"),
    Fact("parallel", "trades.parallel", WHOLE, 1, "trades.parallel"),
    # Equipment. A failure's row uses what its trade does.
    Fact("equipment_count", "equipment.count", WHOLE, MAX_CREW, "equipment.count"),
    Fact("order_uses", "uses", WHOLE, MAX_CREW, "repairs.uses trades.uses"),
    # Bays. Without a limit, their number is 0.
    Fact("bays", "head.bays", WHOLE, MAX_CREW, "bays"),
    Fact("needs_bay", "trades.needs_bay", WHOLE, 1, "trades.needs_bay"),
    Fact("has_bay", "visits.has_bay", WHOLE, 1, changes=True),
    # Times, which are −1 where there is none
    Fact("order_due", "orders.due", WHOLE, MAX_TIME, "repairs.due", low=-1),
    Fact("order_pin", "orders.pin", WHOLE, MAX_TIME, "repairs.pin", low=-1),
    Fact("shift_absent", "shifts.absent", WHOLE, MAX_CREW, "shifts.absent"),
)
# Observations have this only if some repair names its visit. Each aircraft's named visits are
# numbered from 1, and all other orders have 0. An aircraft's orders come in together if they have
# the same due time and the same number.
VISIT_FACTS = (Fact("order_visit", "orders.visit", WHOLE, MAX_ORDERS, "repairs.visit"),)
FACTS = PAPER_FACTS + WORKING_FACTS + PACKAGE_FACTS + VISIT_FACTS

# The scenario's keys that name a row, and so give it its index along an axis.
NAMES = ("trades.name", "aircraft.name", "repairs.aircraft", "repairs.trade", "equipment.name")
# Its keys that reach the simulator as further rows of their table, and so need no fact.
UNROLLED = ("shifts.since",)
# Its keys that only describe, and change nothing in an episode.
LABELS = (
    "format",
    "name",
    "notes",
    "now",
    "unit",
    "aircraft.flights_per_day",
    "aircraft.in_service",
    "repairs.id",
    "repairs.description",
    "repairs.done",
)


def facts_of(is_working: bool, has_packages: bool, has_named_visits: bool) -> tuple[Fact, ...]:
    """Return the facts that a kind of shop has. Each kind has all those of the one before."""
    if has_named_visits:
        return FACTS
    if has_packages:
        return PAPER_FACTS + WORKING_FACTS + PACKAGE_FACTS
    if is_working:
        return PAPER_FACTS + WORKING_FACTS
    return PAPER_FACTS


def public_facts(sizes: Sizes) -> list[Fact]:
    """Return the facts that an observation of these sizes holds."""
    facts = facts_of(sizes.has_order_table, sizes.packages > 0, sizes.named_visits > 0)
    return [fact for fact in facts if fact.key is not HIDDEN]


def public_axes(sizes: Sizes) -> list[str]:
    """Return the axes that an observation of these sizes has."""
    used = {axis for fact in public_facts(sizes) for axis in AXES[fact.table]}
    return [axis for axis in MASKS if axis in used]


def source_keys(table: str, facts: tuple[Fact, ...] = FACTS) -> list[str]:
    """Return the keys of one of a scenario's tables that these facts come from."""
    keys = []
    for fact in facts:
        for source in fact.source.split():
            source_table, _, key = source.rpartition(".")
            if source_table == table and key not in keys:
                keys.append(key)
    return keys
