"""Running the shop one pick at a time, whenever a waiting repair fits its trade's free crew."""

from .checks import is_over, run_checks
from .compiler import inlined
from .repairs import end_repairs, start_repair
from .state import NOBODY, WAITING, Shop


@inlined
def asking_trade(shop: Shop) -> int:
    """Return the trade that is asked, or NOBODY."""
    return shop.trades[shop.head.turn].asked if shop.head.turn < len(shop.trades) else int(NOBODY)


@inlined
def pick(shop: Shop, aircraft: int) -> bool:
    """Start an aircraft's repair in the asking trade and return True, or if it cannot, wait."""
    trade = asking_trade(shop)
    if trade == NOBODY:
        return False
    if 0 <= aircraft < len(shop.aircraft):
        repair = shop.repairs[trade, aircraft]
        if repair.status == WAITING and repair.crew <= shop.trades[trade].free:
            start_repair(shop, aircraft, trade, shop.head.time)
            return True
    shop.head.turn += 1
    return False


@inlined
def find_pick_before_check(shop: Shop) -> bool:
    """Run until a trade has a choice. If none has before the next check, stop there, unchecked."""
    head = shop.head
    while head.time < head.next_check:
        while head.turn < len(shop.trades):
            pool = shop.trades[asking_trade(shop)]
            if pool.smallest_crew <= min(pool.free, pool.capacity):
                return True
            head.turn += 1
        head.time, head.turn = head.next_check, 0
        for pool in shop.trades:
            head.time = min(head.time, pool.next_end)
        end_repairs(shop)
    return False


@inlined
def run_to_next_pick(shop: Shop, waves: int) -> bool:
    """Run until a trade has a choice. Return False if this many waves take off first."""
    while shop.head.next_wave < waves:
        if find_pick_before_check(shop):
            return True
        run_checks(shop)
    if is_over(shop):
        shop.head.turn = len(shop.trades)
    return False
