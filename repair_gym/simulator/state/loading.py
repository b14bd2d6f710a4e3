"""From a scenario, or from any other set of facts, to a block.

A set of facts is a dictionary from each fact's location, such as ``"trades.capacity"``, to its
values. The block that is made of it holds nothing else, and `setup.prepare` derives the rest.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...model import Repair, Scenario
from ...model.facts import (
    FLYING,
    IN_SHOP,
    NO_REPAIR,
    NO_TIME,
    PLANNED,
    READY,
    RUNNING,
    STARTED_EARLIER,
    WAITING,
    Layout,
    Sizes,
    facts_of,
)
from ...model.later_shifts import simulated_shifts
from .layout import Block, Shop, clear_block, new_blocks, open_shop
from .tables import NOBODY


class _OrderFacts(NamedTuple):
    """The facts that each row of the table `orders` begins an episode with."""

    status: int = NO_REPAIR
    duration: int = 0
    crew: int = 0
    started: int = 0
    arrives: int = 0
    not_before: int = 0


def sizes_of(scenario: Scenario) -> Sizes:
    """Return the lengths of a scenario's axes."""
    sizes = Sizes(
        aircraft=len(scenario.aircraft),
        trades=len(scenario.trades),
        types=len(scenario.types),
        waves=len(scenario.waves),
    )
    if not scenario.is_working:
        return sizes
    orders = len(scenario.repairs) + sizes.aircraft * sizes.trades
    sizes = sizes._replace(
        orders=orders, shifts=len(simulated_shifts(scenario.shifts, scenario.trades))
    )
    if not scenario.has_packages:
        return sizes
    links = len(_links(order_rows(scenario)))
    named_visits = int(any(repair.visit for repair in scenario.repairs))
    return sizes._replace(
        links=links, equipment=len(scenario.equipment), packages=1, named_visits=named_visits
    )


def order_rows(scenario: Scenario) -> list[Repair | None]:
    """Return the repair in each row of a working shop's orders, and None in each failure's row.

    A paper shop among working ones has one row for each aircraft and trade, which its repair takes.
    """
    pairs = product(scenario.aircraft, scenario.trades)
    backlogs: dict[Any, list[Any]] = {(plane.name, trade.name): [] for plane, trade in pairs}
    for repair in scenario.repairs:
        backlogs[repair.aircraft, repair.trade].append(repair)
    if not scenario.is_working:
        return [backlog[0] if backlog else None for backlog in backlogs.values()]
    return [row for backlog in backlogs.values() for row in (*backlog, None)]


def read_field(shop: Shop, location: str) -> Any:
    """Return the values at a location, which is "table.field" or the name of a plain array."""
    table, _, field = location.partition(".")
    return getattr(shop, table)[field] if field else getattr(shop, table)


def write_field(shop: Shop, location: str, values: Any) -> None:
    """Set the values at a location, as `read_field` finds them."""
    table, _, field = location.partition(".")
    if field:
        getattr(shop, table)[field] = values
    else:
        getattr(shop, table)[...] = values


def block_from_facts(facts: Mapping[str, Any], sizes: Sizes, log: int = 0) -> Block:
    """Return a block that holds some facts, with space to log this many events."""
    block = new_blocks(sizes, log=log)
    clear_block(block, sizes)
    shop = open_shop(block)
    for location, values in facts.items():
        write_field(shop, location, values)
    shop.aircraft["wave"] = NOBODY
    return block


def block_from_scenario(scenario: Scenario, layout: Layout = Layout.COMPACT) -> Block:
    """Return a block with a scenario's facts, in this layout unless it needs an order table."""
    facts, sizes = scenario_facts(scenario)
    return block_from_facts(facts, sizes.in_layout(layout))


def scenario_facts(scenario: Scenario) -> tuple[dict[str, Any], Sizes]:
    """Return a scenario's facts by their locations, and its sizes."""
    sizes = sizes_of(scenario)
    facts = _plain_facts(scenario, sizes) | _repairs(scenario, sizes)
    type_index = {name: index for index, name in enumerate(scenario.types)}
    facts["aircraft.type"] = [type_index[plane.type] for plane in scenario.aircraft]
    facts["aircraft.status"] = _aircraft_statuses(scenario)
    facts["needs"] = np.zeros((sizes.waves, sizes.types), np.int32)
    for row, wave in zip(facts["needs"], scenario.waves, strict=True):
        for name, count in wave.needs.items():
            row[type_index[name]] = count
    if sizes.has_order_table:
        facts |= {"head.is_working": 1, "after": closed_order(scenario)}
        facts |= _shifts(scenario)
    if sizes.packages:
        facts |= _packages(scenario)
    return facts, sizes


def _aircraft_statuses(scenario: Scenario) -> list[int]:
    in_shop = {
        repair.aircraft for repair in scenario.repairs if _order_facts(repair).status != PLANNED
    }
    statuses = []
    for plane in scenario.aircraft:
        if plane.name in in_shop:
            statuses.append(IN_SHOP)
        elif plane.lands_at is None:
            statuses.append(READY)
        else:
            statuses.append(FLYING)
    return statuses


def _plain_facts(scenario: Scenario, sizes: Sizes) -> dict[str, Any]:
    """Return the facts that are one number in each row of a scenario's table. None counts as 0."""
    facts: dict[str, Any] = {}
    for fact in facts_of(sizes.has_order_table, sizes.packages > 0, sizes.named_visits > 0):
        table, _, key = fact.source.partition(".")
        if table == "checks":
            facts[fact.location] = getattr(scenario.checks, key)
        elif table == fact.table and table != "repairs":
            facts[fact.location] = [getattr(row, key) or 0 for row in getattr(scenario, table)]
    return facts


def _repairs(scenario: Scenario, sizes: Sizes) -> dict[str, Any]:
    """Return a working shop's orders, or a paper shop's repairs."""
    rows = order_rows(scenario)
    columns = np.array([_order_facts(repair) if repair else _OrderFacts() for repair in rows]).T
    fields = dict(zip(_OrderFacts._fields, columns, strict=True))
    if not sizes.has_order_table:
        shape = sizes.aircraft, sizes.trades
        return {
            f"repairs.{key}": fields[key].reshape(shape) for key in ("status", "duration", "crew")
        }
    fields["aircraft"], fields["trade"] = np.divmod(_backlog_numbers(rows), sizes.trades)
    return {f"orders.{key}": column for key, column in fields.items()}


def _backlog_numbers(rows: list[Repair | None]) -> list[int]:
    """Return the backlog of each of a working shop's rows, as aircraft × trades + trade."""
    numbers = []
    backlog = 0
    for repair in rows:
        numbers.append(backlog)
        if repair is None:  # The row for a failure is the last of its backlog.
            backlog += 1
    return numbers


def _order_facts(repair: Repair) -> _OrderFacts:
    duration, crew = repair.duration, repair.crew
    if repair.is_under_way:
        return _OrderFacts(RUNNING, duration, crew, started=STARTED_EARLIER)
    not_before = 0 if repair.not_before is None else repair.not_before
    if repair.due is not None:
        return _OrderFacts(PLANNED, duration, crew, arrives=repair.due, not_before=not_before)
    if repair.arrives is None:
        return _OrderFacts(WAITING, duration, crew, not_before=not_before)
    # Without a time of its own for parts, it gets that of its arrival, which a flight may delay.
    not_before = _time_fact(repair.not_before)
    return _OrderFacts(PLANNED, duration, crew, arrives=repair.arrives, not_before=not_before)


def _time_fact(time: int | None) -> int:
    return NO_TIME if time is None else time


def _shifts(scenario: Scenario) -> dict[str, Any]:
    """Return the shifts, with each trade's together. None counts as 0."""
    trade_index = {trade.name: index for index, trade in enumerate(scenario.trades)}
    keys = "start", "end", "crew", "every", "absent"
    rows = [
        (trade_index[shift.trade], *(getattr(shift, key) or 0 for key in keys))
        for shift in simulated_shifts(scenario.shifts, scenario.trades)
    ]
    columns = np.array(sorted(rows), np.int64).reshape(-1, 1 + len(keys)).T
    return {f"shifts.{key}": column for key, column in zip(("trade", *keys), columns, strict=True)}


def _packages(scenario: Scenario) -> dict[str, Any]:
    """Return the facts of work packages. Setting up gives a bay to each repair under way."""
    rows = order_rows(scenario)
    before, after = np.array(_links(rows), np.int64).reshape(-1, 2).T
    return {
        "head.has_packages": 1,
        "head.bays": 0 if scenario.bays is None else scenario.bays,
        "uses": _equipment_used(scenario, rows),
        "links.before": before,
        "links.after": after,
        "orders.due": [_time_fact(repair.due) if repair else NO_TIME for repair in rows],
        "orders.pin": [_time_fact(repair.pin) if repair else NO_TIME for repair in rows],
        "orders.visit": _visit_numbers(rows),
    }


def _equipment_used(scenario: Scenario, rows: list[Repair | None]) -> Any:
    """Return the (orders, equipment) that each row uses: its own, or else its trade's."""
    kinds = {equipment.name: kind for kind, equipment in enumerate(scenario.equipment)}
    uses = np.zeros((len(rows), len(kinds)), np.int32)
    for row, (repair, backlog) in enumerate(zip(rows, _backlog_numbers(rows), strict=True)):
        trade = scenario.trades[backlog % len(scenario.trades)]
        used = trade.uses if repair is None or repair.uses is None else repair.uses
        for name, count in used.items():
            uses[row, kinds[name]] = count
    return uses


def _visit_numbers(rows: list[Repair | None]) -> list[int]:
    """Return the number of each row's named visit among its aircraft's, or 0 if it names none."""
    numbers = [0] * len(rows)
    known: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for row, repair in enumerate(rows):
        if repair and repair.visit:
            own = known[repair.aircraft]
            numbers[row] = own.setdefault(repair.visit, len(own) + 1)
    return numbers


def _links(rows: list[Repair | None]) -> list[tuple[int, int]]:
    """Return each link as the rows of the earlier and the later order, sorted."""
    repairs = [(row, repair) for row, repair in enumerate(rows) if repair]
    rows_by_id = defaultdict(list)
    for row, repair in repairs:
        rows_by_id[repair.aircraft, repair.id].append(row)
    links: set[tuple[int, int]] = set()
    for row, repair in repairs:
        for name in repair.after:
            links.update((before, row) for before in rows_by_id[repair.aircraft, name])
    return sorted(links)


def closed_order(scenario: Scenario) -> Any:
    """Return the transitive closure of the trades' precedence, by Warshall's algorithm.

    It has the shape (trades, trades), and is true where the row's trade comes after the column's.
    """
    trades = scenario.trades
    after = np.array([[other.name in trade.after for other in trades] for trade in trades])
    for middle in range(len(trades)):
        after |= np.outer(after[:, middle], after[middle])
    return after
