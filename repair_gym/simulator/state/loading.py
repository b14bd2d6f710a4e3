"""From a scenario, or from any other set of facts, to a block."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ...model import Repair, Scenario
from ...model.facts import (
    AXES,
    FLYING,
    IN_SHOP,
    PLANNED,
    READY,
    RUNNING,
    WAITING,
    Layout,
    Sizes,
    facts_of,
)
from ...model.later_shifts import simulated_shifts
from .layout import Block, clear_block, new_blocks, open_shop
from .tables import NOBODY


def sizes_of(scenario: Scenario) -> Sizes:
    """Return the lengths of a scenario's axes."""
    sizes = Sizes(*map(len, (scenario.aircraft, scenario.trades, scenario.types, scenario.waves)))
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


def block_from_facts(facts: Mapping[str, Any], sizes: Sizes, log: int = 0) -> Block:
    """Return a block that holds some facts, by their places, and is ready for `prepare`."""
    block = new_blocks(sizes, log=log)
    clear_block(block, sizes)
    shop = open_shop(block)
    for place, values in facts.items():
        table, _, field = place.partition(".")
        getattr(shop, table)[field or ...] = values
    shop.aircraft["wave"] = NOBODY
    return block


def block_from_scenario(scenario: Scenario, layout: Layout = Layout.COMPACT) -> Block:
    """Return a block with a scenario's facts, in a layout that fits this room."""
    facts, sizes = scenario_facts(scenario)
    return block_from_facts(facts, sizes.in_layout(layout))


def scenario_facts(scenario: Scenario) -> tuple[dict[str, Any], Sizes]:
    """Return a scenario's facts by their places, and its sizes."""
    sizes = sizes_of(scenario)
    facts = _plain_facts(scenario, sizes) | _repairs(scenario, sizes)
    places = {name: index for index, name in enumerate(scenario.types)}
    facts["aircraft.type"] = [places[plane.type] for plane in scenario.aircraft]
    facts["needs"] = np.zeros([getattr(sizes, axis) for axis in AXES["needs"]], np.int32)
    for row, wave in zip(facts["needs"], scenario.waves, strict=True):
        row[[places[name] for name in wave.needs]] = list(wave.needs.values())
    in_shop = {repair.aircraft for repair in scenario.repairs if _order(repair)[0] != PLANNED}
    facts["aircraft.status"] = [
        IN_SHOP if plane.name in in_shop else READY if plane.lands_at is None else FLYING
        for plane in scenario.aircraft
    ]
    if sizes.has_order_table:
        facts |= {"head.is_working": 1, "after": closed_order(scenario)}
        facts |= _shifts(scenario)
    if sizes.packages:
        facts |= _packages(scenario)
    return facts, sizes


def _plain_facts(scenario: Scenario, sizes: Sizes) -> dict[str, Any]:
    """Return the facts that are one number in each row of a scenario's table. None counts as 0."""
    facts: dict[str, Any] = {}
    for fact in facts_of(sizes.has_order_table, sizes.packages > 0, sizes.named_visits > 0):
        table, _, key = fact.source.partition(".")
        if table == "checks":
            facts[fact.place] = getattr(scenario.checks, key)
        elif table == fact.table and table != "repairs":
            facts[fact.place] = [getattr(row, key) or 0 for row in getattr(scenario, table)]
    return facts


def _repairs(scenario: Scenario, sizes: Sizes) -> dict[str, Any]:
    """Return a working shop's orders, or the repairs of the paper's."""
    rows = order_rows(scenario)
    values = np.array([_order(repair) if repair else [0] * 6 for repair in rows]).T
    fields = dict(
        zip(("status", "duration", "crew", "started", "arrives", "not_before"), values, strict=True)
    )
    if not sizes.has_order_table:
        shape = sizes.aircraft, sizes.trades
        return {
            f"repairs.{key}": fields[key].reshape(shape) for key in ("status", "duration", "crew")
        }
    is_last = np.array([repair is None for repair in rows])
    fields["aircraft"], fields["trade"] = np.divmod(np.cumsum(is_last) - is_last, sizes.trades)
    return {f"orders.{key}": column for key, column in fields.items()}


def _order(repair: Repair) -> tuple[Any, ...]:
    if repair.is_under_way:
        return RUNNING, repair.duration, repair.crew, -1, 0, 0
    if repair.due is not None:
        return PLANNED, repair.duration, repair.crew, 0, repair.due, repair.not_before or 0
    if repair.arrives is None:
        return WAITING, repair.duration, repair.crew, 0, 0, repair.not_before or 0
    not_before = -1 if repair.not_before is None else repair.not_before
    return PLANNED, repair.duration, repair.crew, 0, repair.arrives, not_before


def _shifts(scenario: Scenario) -> dict[str, Any]:
    """Return the shifts, with each trade's together."""
    places = {trade.name: index for index, trade in enumerate(scenario.trades)}
    keys = "start", "end", "crew", "every", "absent"
    shifts = simulated_shifts(scenario.shifts, scenario.trades)
    rows = [(places[s.trade], *(getattr(s, key) or 0 for key in keys)) for s in shifts]
    columns = np.array(sorted(rows), np.int64).reshape(-1, 1 + len(keys)).T
    return {f"shifts.{key}": column for key, column in zip(("trade", *keys), columns, strict=True)}


def _packages(scenario: Scenario) -> dict[str, Any]:
    """Return the facts of work packages. Setting up gives a bay to each repair under way."""
    rows = order_rows(scenario)
    kinds = {stock.name: kind for kind, stock in enumerate(scenario.equipment)}
    uses, backlog = np.zeros((len(rows), len(kinds)), np.int32), 0
    times = np.full((2, len(rows)), -1)
    for row, repair in enumerate(rows):
        usual = scenario.trades[backlog % len(scenario.trades)].uses
        for name, count in (
            usual if repair is None or repair.uses is None else repair.uses
        ).items():
            uses[row, kinds[name]] = count
        if repair is None:
            backlog += 1
        else:
            times[:, row] = [-1 if time is None else time for time in (repair.due, repair.pin)]
    before, after = np.array(_links(rows), np.int64).reshape(-1, 2).T
    return {
        **{"head.has_packages": 1, "head.bays": scenario.bays or 0, "uses": uses},
        **{"links.before": before, "links.after": after},
        **{"orders.due": times[0], "orders.pin": times[1], "orders.visit": _visit_numbers(rows)},
    }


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
    named = defaultdict(list)
    repairs = [(row, repair) for row, repair in enumerate(rows) if repair]
    for row, repair in repairs:
        named[repair.aircraft, repair.id].append(row)
    ids = [(repair.aircraft, name, row) for row, repair in repairs for name in repair.after]
    return sorted({(before, row) for plane, name, row in ids for before in named[plane, name]})


def closed_order(scenario: Scenario) -> Any:
    """Return which trade comes after which, directly or through a chain."""
    trades = scenario.trades
    after = np.array([[other.name in trade.after for other in trades] for trade in trades])
    for middle in range(len(trades)):
        after |= np.outer(after[:, middle], after[middle])
    return after
