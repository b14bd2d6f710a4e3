"""The renewable resources other than crew: equipment and bays.

An order holds its equipment from its start to its end, also while it pauses. An aircraft takes a
bay with its first start that needs one, and keeps it until none of its unfinished work does.
"""

from ...jit import inlined, inner
from ..state.layout import Shop
from ..state.tables import ALL_TRADES


@inner
def lacking_equipment(shop: Shop, row: int) -> int:
    """Return the set of kinds of equipment of which an order uses more than is free."""
    lacking = 0
    if shop.order_extras[row].kinds:
        for kind, equipment_row in enumerate(shop.equipment):
            if shop.uses[row, kind] > equipment_row.free:
                lacking |= 1 << kind
    return lacking


@inlined
def is_bay_available(shop: Shop, aircraft: int, trade: int) -> bool:
    """Return whether a trade needs no bay, or the aircraft has one, or one is free."""
    return not _needs_new_bay(shop, aircraft, trade) or shop.head.free_bays > 0


@inlined
def _needs_new_bay(shop: Shop, aircraft: int, trade: int) -> bool:
    trade_needs_bay = (shop.head.bay_trades >> trade & 1) != 0
    return trade_needs_bay and not shop.visits[aircraft].has_bay


@inlined
def take_resources(shop: Shop, row: int) -> None:
    """Give an order that starts its equipment, and its aircraft a bay if it needs one."""
    order, head = shop.orders[row], shop.head
    _change_free_equipment(shop, row, -1)
    if _needs_new_bay(shop, order.aircraft, order.trade):
        shop.visits[order.aircraft].has_bay = 1
        head.free_bays -= 1
        head.trades_to_review |= head.bay_trades


@inlined
def return_resources(shop: Shop, row: int) -> None:
    """Free the equipment of an order that has ended, and the bay if no open work needs it."""
    visit, head = shop.visits[shop.orders[row].aircraft], shop.head
    _change_free_equipment(shop, row, +1)
    if visit.has_bay and not visit.open_trades & head.bay_trades:
        visit.has_bay = 0
        head.free_bays += 1
        head.trades_to_review |= head.bay_trades


@inner
def _change_free_equipment(shop: Shop, row: int, sign: int) -> None:
    """Add what an order uses, times a sign, to the free equipment. Any trade may be affected."""
    if shop.order_extras[row].kinds:
        shop.head.trades_to_review = ALL_TRADES
        for kind, equipment_row in enumerate(shop.equipment):
            equipment_row.free += sign * shop.uses[row, kind]
