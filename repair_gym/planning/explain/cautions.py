"""What in a scenario may mislead a forecast, although it is no mistake."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ...model import Scenario
from ...model.defaults import default_durations_warning
from ...model.times import format_time
from ..forecast.estimates import FailureRates
from ..schedule.previous_plan import Previous, Setting
from ..schedule.work_orders import PlannedOrder
from ..wording import first_few, name_of

_KEYS = ("pre_flight_factor", "post_flight_factor", "wear_percent")


def cautions(scenario: Scenario, failures: FailureRates | None) -> Iterator[str]:
    """Yield a warning for each part of the failure model that the user may not have meant."""
    checks = scenario.checks
    if message := default_durations_warning(scenario):
        yield message
    if not any(plane.failure_rate for plane in scenario.aircraft):
        return
    if unset := [key for key in _KEYS if key not in checks.model_fields_set]:
        values = ", ".join(f"{key}: {getattr(checks, key):g}" for key in unset)
        wear = f" Each flight raises an aircraft's failure rate by {checks.wear_percent:g}%."
        yield (
            f"{scenario.name} leaves its checks to the paper's defaults ({values})."
            + wear * ("wear_percent" in unset)
            + (f" {failures_text(failures)}" if failures else "")
            + " If your fleet differs, set `checks` in the file, or let `repair-gym fit` estimate "
            "them from your log."
        )
    overlap = any(later.start < wave.end for wave, later in pairwise(scenario.waves))
    if overlap and checks.parked and checks.pre_flight_factor:
        yield (
            f"{scenario.name} has waves that take off together or overlap. Each checks every "
            "parked aircraft again, so the more rows a programme is split into, the more failures "
            "it gets. With `parked: false` under `checks`, only aircraft drawn to fly are checked."
        )


def failures_text(failures: FailureRates) -> str:
    """Return the failures to expect, as a sentence."""
    now, at_end = (f"{rate:.{int(rate < 10)}f}" for rate in (failures["now"], failures["at_end"]))
    return f"Expect about {now} failures for each 100 flights now, and {at_end} at the end."


def overtaking(scenario: Scenario, orders: list[PlannedOrder]) -> Iterator[str]:
    """Warn if an order starts before an earlier row that it may have been meant to follow.

    That cannot be so in a parallel trade, or where a link or a separate visit sets the order.
    """
    is_parallel = {trade.name: trade.parallel for trade in scenario.trades}
    latest: dict[tuple[object, ...], PlannedOrder] = {}
    linked: dict[str, set[str | None]] = defaultdict(set)
    for order in orders:
        linked[order["aircraft"]] |= {*order["after"], order["id"]} if order["after"] else set()
    cases = []
    for order in sorted(orders, key=lambda order: order["row"]):
        key = order["aircraft"], order["trade"], order["arrives"] or 0, order["due"], order["visit"]
        earlier = latest.setdefault(key, order)
        is_meant = order["started"] or {order["id"], earlier["id"]} <= linked[order["aircraft"]]
        if order["start"] >= earlier["start"]:
            latest[key] = order
        elif not (is_meant or is_parallel[order["trade"]]):
            names = [o["id"] or o["description"] for o in (order, earlier)]
            cases.append(
                f"{names[0] or 'a later row'} starts before {names[1] or 'an earlier row'} "
                f"({order['aircraft']}, {order['trade']})"
            )
    if cases:
        yield (
            f"Work is done in another order than its rows: {first_few(cases, 3, '; ')}. If one "
            "must wait for the other, give it the other's id under `after`."
        )


def stale_rows(scenario: Scenario, orders: list[PlannedOrder], previous: Previous) -> Iterator[str]:
    """Warn of the rows that look as if nobody has updated them since an earlier plan."""
    setting = previous.saved.setting
    ended, begun, unchanged = [], [], []
    for order, old in zip(orders, previous.orders, strict=True):
        if old is None or order["not_before"] > max(old.not_before, 0):
            continue
        is_as_it_was = order["duration"] == old.duration and order["started"] == old.started
        if old.end <= 0 and (is_as_it_was or not order["started"]):
            ended.append(f"{name_of(order)} ({format_time(scenario, old.end)})")
        elif old.start < 0 and not order["started"]:
            begun.append(f"{name_of(order)} ({format_time(scenario, old.start)})")
        elif order["duration"] == old.duration != old.work_left:
            unchanged.append(name_of(order))
    for names, news, remedy in (
        (ended, "should have ended by now", "Tick `done`, or give the time that is left"),
        (begun, "should have started by now", "If so, tick `started` and give the time left"),
        (unchanged, "should have got on", "Give the time that is left as its `duration`"),
    ):
        if names:
            yield f"By the previous plan, this work {news}: {first_few(names)}. {remedy}."
    if scenario.now and not previous.elapsed and any(old.start for old in previous.gone):
        yield (
            "Work that was still to start has gone, but `now` is that of the previous plan. If "
            "time has passed, change `now`."
        )
    if scenario.now is None and setting and setting.waves != Setting.of(scenario).waves:
        yield "Without dates, the previous plan's times are taken to count from the same time 0."
    if orders and not any(previous.orders) and any(old.end > 0 for old in previous.gone):
        yield "No work order is in both plans. Is the previous plan of this shop?"
