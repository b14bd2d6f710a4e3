"""Equipment, which an order holds from its start to its end, and bays, which aircraft hold."""

from ...jit import inlined, inner
from ..state.layout import Shop


@inner
def lacking_equipment(shop: Shop, row: int) -> int:
    """Return a bit for each kind of equipment of which an order uses more than is free."""
    lacking = 0
    if shop.order_extras[row].kinds:
        for kind, stock in enumerate(shop.equipment):
            lacking |= (shop.uses[row, kind] > stock.free) << kind
    return lacking


@inlined
def has_room_in_hangar(shop: Shop, aircraft: int, trade: int) -> bool:
    """Return whether a trade needs no bay, or the aircraft has one, or one is free."""
    is_needed = shop.head.bay_trades >> trade & 1 and not shop.visits[aircraft].has_bay
    return not is_needed or shop.head.free_bays > 0


@inlined
def take_resources(shop: Shop, row: int) -> None:
    """Give an order that starts its equipment, and its aircraft a bay if it needs one."""
    order, head = shop.orders[row], shop.head
    _use_equipment(shop, row, 1)
    if head.bay_trades >> order.trade & 1 and not shop.visits[order.aircraft].has_bay:
        shop.visits[order.aircraft].has_bay = 1
        head.free_bays -= 1
        head.unsettled |= head.bay_trades


@inlined
def return_resources(shop: Shop, row: int) -> None:
    """Free the equipment of an order that has ended, and the bay if no open work needs it."""
    visit, head = shop.visits[shop.orders[row].aircraft], shop.head
    _use_equipment(shop, row, -1)
    if visit.has_bay and not visit.open_trades & head.bay_trades:
        visit.has_bay = 0
        head.free_bays += 1
        head.unsettled |= head.bay_trades


@inner
def _use_equipment(shop: Shop, row: int, sign: int) -> None:
    if shop.order_extras[row].kinds:
        shop.head.unsettled = -1
        for kind, stock in enumerate(shop.equipment):
            stock.free -= sign * shop.uses[row, kind]
