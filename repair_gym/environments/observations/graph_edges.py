"""The edges of ``RepairShopGraph-v0``. Only real nodes have any."""

from ...jit import inlined, inner
from ...simulator.state.layout import Shop, is_working
from .graph_names import COMING_WAVES, Edges, Graphs, Mask
from .scaling import wipe


@inner
def write_edges(shop: Shop, out: Graphs, n: int) -> None:
    """Fill in entry `n` of a batch, whose nodes have been written."""
    real, to_aircraft, to_trade = out.order_mask[n], out.order_to_aircraft[n], out.order_to_trade[n]
    has_aircraft, has_trade = out.order_to_aircraft_mask[n], out.order_to_trade_mask[n]
    _clear(to_aircraft, has_aircraft)
    _clear(to_trade, has_trade)
    _clear(out.order_to_order[n], out.order_to_order_mask[n])
    _clear(out.order_to_equipment[n], out.order_to_equipment_mask[n])
    _clear(out.trade_to_trade[n], out.trade_to_trade_mask[n])
    _clear(out.aircraft_to_wave[n], out.aircraft_to_wave_mask[n])
    for row, task in enumerate(shop.tasks):
        _put(to_aircraft, has_aircraft, row, row, task.aircraft, real[row])
        _put(to_trade, has_trade, row, row, task.trade, real[row])
    to_wave, wanted = out.aircraft_to_wave[n], out.aircraft_to_wave_mask[n]
    needs = shop.needs[shop.head.next_wave :]
    for aircraft, plane in enumerate(shop.aircraft):
        for ahead in range(min(COMING_WAVES, len(needs))):
            place = aircraft * COMING_WAVES + ahead
            _put(to_wave, wanted, place, aircraft, ahead, needs[ahead, plane.type] > 0)
    if is_working(shop):
        _write_rules(shop, out, n)


@inner
def _write_rules(shop: Shop, out: Graphs, n: int) -> None:
    real, count = out.order_mask[n], 0
    for trade, pool in enumerate(shop.trades):
        for first in range(len(shop.trades)):
            if pool.follows >> first & 1:
                _put(out.trade_to_trade[n], out.trade_to_trade_mask[n], count, first, trade, True)
                count += 1
    edges, mask = out.order_to_order[n], out.order_to_order_mask[n]
    for place, link in enumerate(shop.links):
        _put(edges, mask, place, link.before, link.after, real[link.before] & real[link.after])
    edges, mask, count = out.order_to_equipment[n], out.order_to_equipment_mask[n], 0
    for kind in range(len(shop.equipment)):
        for row in range(len(shop.orders)):
            if real[row] and shop.uses[row, kind]:
                _put(edges, mask, count, row, kind, True)
                count += 1


@inlined
def _clear(edges: Edges, mask: Mask) -> None:
    wipe(edges)
    wipe(mask)


@inlined
def _put(edges: Edges, mask: Mask, place: int, source: int, target: int, is_real: bool) -> None:
    edges[0, place], edges[1, place], mask[place] = source * is_real, target * is_real, is_real
