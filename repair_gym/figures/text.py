"""An episode as text."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

from ..model import Scenario
from ..model.times import format_time, format_work
from ..simulator.history import waits
from ..simulator.history.duty import Duty
from ..simulator.history.holdings import certain_trades, resources_held
from ..simulator.history.records import History, RepairRecord
from ..terminal import format_table, printable

_BAR = 10  # The letters in the bar that shows how much of a crew is at work.
_MOST_NAMES = 8


def describe(history: History) -> str:
    """Return the state of the waves, each trade, the bays and the equipment."""
    scenario, now, waves = history.scenario, history.time, history.waves
    when = format_time(scenario, now) if scenario.now else f"time {now}"
    lines = [f"{printable(scenario.name)}, {when}: {len(waves)} of {len(scenario.waves)} waves"]
    if waves:
        last = waves[-1]
        wanted = sum(scenario.waves[len(waves) - 1].needs.values())
        lines[0] += f", mean coverage {fmean(wave.coverage for wave in waves):.3f}"
        start = format_time(scenario, last.start)
        lines.append(f"Last wave, at {start}: {len(last.flown)} flew of {wanted} wanted")
    if len(waves) < len(scenario.waves):
        coming = scenario.waves[len(waves)]
        start = format_time(scenario, coming.start)
        lines.append(f"Next wave, at {start}: {sum(coming.needs.values())} wanted")
    if failed := [repair.aircraft for repair in history.failures if repair.arrived == now]:
        lines.append(f"Just failed: {printable(_listed(failed))}")
    return "\n".join(
        [*lines, *_due_lines(history), _trade_table(history), *_holding_lines(history), ""]
    )


def _due_lines(history: History) -> Iterator[str]:
    scenario = history.scenario
    arrived = {id(record.repair) for record in history.repairs}
    coming = {(r.due, r.aircraft) for r in scenario.repairs if r.due and id(r) not in arrived}
    early = {
        (due, record.aircraft)
        for record in history.repairs
        if record.repair and (due := record.repair.due) and record.arrived < due and not record.end
    }
    for title, visits in (("Due", coming), ("Brought forward", early)):
        names = [f"{name} (due {format_time(scenario, due)})" for due, name in sorted(visits)]
        if names:
            yield printable(f"{title}: {_listed(names)}")


def _holding_lines(history: History) -> Iterator[str]:
    end = history.time + 1
    for _, name, count, own in resources_held(history.scenario, history.repairs, end):
        present = [holding for holding in own if holding.end == end]
        holders = _listed([holding.repair.aircraft for holding in present])
        use = f"{name}: {sum(holding.amount for holding in present)} of {count} in use"
        yield printable(f"{use}, by {holders}" if holders else use)


def _trade_table(history: History) -> str:
    scenario, now = history.scenario, history.time
    duty = Duty(scenario)
    on_duty = {t.name: duty.crew_at(t.name, now) for t in scenario.trades}
    parallel = {trade.name for trade in scenario.trades if trade.parallel}
    is_certain = len(certain_trades(scenario)) == len(scenario.trades)
    busy: Counter[str] = Counter()
    running, waiting = defaultdict(list), defaultdict(list)
    all_waits = waits.find_waits(scenario, history.repairs, now + 1, history.ignore_capacity)
    for repair, own in zip(history.repairs, all_waits, strict=True):
        name = repair.aircraft
        if repair.id and repair.trade in parallel:
            name += f" {repair.id}"
        if repair.start is None:
            if own[-1].reason != waits.WORK_ORDER:
                waiting[repair.trade].append(name + _cause(scenario, repair, own[-1]))
        elif repair.end is None:
            is_paused = history.is_paused(repair)
            if is_certain:
                state = format_time(scenario, repair.start + repair.duration)
            elif is_paused:
                state = f"{_left(scenario, repair)}, paused"
            else:
                state = _left(scenario, repair)
            running[repair.trade].append(f"{name} ({state})")
            if not is_paused:
                busy[repair.trade] += repair.crew
    rows = []
    for trade in scenario.trades:
        name = trade.name
        filled = min(math.ceil(_BAR * busy[name] / trade.capacity), _BAR)
        crew = f"{'#' * filled:.<{_BAR}} {busy[name]}/{on_duty[name]}"
        if on_duty[name] == 0:
            crew += " off duty"
        rows.append([name, crew, _listed(running[name]), _listed(waiting[name])])
    started = "running (until)" if is_certain else "started (estimate left)"
    return format_table(["trade", "crew at work", started, "waiting"], rows, left=4)


def _left(scenario: Scenario, repair: RepairRecord) -> str:
    left = repair.duration - repair.worked
    return format_work(scenario, left) if left > 0 else "overrun"


def _cause(scenario: Scenario, repair: RepairRecord, wait: waits.Wait) -> str:
    pin = ""
    if repair.repair is not None and repair.repair.pin is not None:
        pin = format_time(scenario, repair.repair.pin)
    causes = {
        waits.PARTS: f"parts at {format_time(scenario, repair.not_before)}",
        **dict.fromkeys((waits.TRADE, waits.LINK), f"after {wait.cause}"),
        waits.SHIFT: "for a shift",
        waits.BAY: "for a bay",
        waits.EQUIPMENT: f"for {wait.cause}",
        waits.PIN: f"after pinned {wait.cause}" if wait.cause else f"pinned at {pin}",
    }
    return f" ({causes[wait.reason]})" if wait.reason in causes else ""


def _listed(entries: list[str]) -> str:
    names = list(dict.fromkeys(entries))
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
