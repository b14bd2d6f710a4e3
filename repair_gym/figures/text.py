"""An episode as text."""

from collections import defaultdict
from statistics import fmean

from ..simulator.history import History
from ..terminal import format_table, printable

_BAR, _MOST_NAMES = 10, 8


def describe(history: History) -> str:
    """Return the state of the waves and of each trade."""
    scenario, now, waves = history.scenario, history.time, history.waves
    lines = [f"{printable(scenario.name)}, time {now}: {len(waves)} of {len(scenario.waves)} waves"]
    if waves:
        last, wanted = waves[-1], sum(scenario.waves[len(waves) - 1].needs.values())
        lines[0] += f", mean coverage {fmean(wave.coverage for wave in waves):.3f}"
        lines.append(f"Last wave, at {last.start}: {len(last.flown)} flew of {wanted} wanted")
    if len(waves) < len(scenario.waves):
        coming = scenario.waves[len(waves)]
        lines.append(f"Next wave, at {coming.start}: {sum(coming.needs.values())} wanted")
    new = history.repairs[len(scenario.repairs) :]
    if failed := list(dict.fromkeys(repair.aircraft for repair in new if repair.arrived == now)):
        lines.append(f"Just failed: {printable(_listed(failed))}")
    return "\n".join([*lines, _trade_table(history), ""])


def _trade_table(history: History) -> str:
    busy: dict[str, int] = defaultdict(int)
    running, waiting = defaultdict(list), defaultdict(list)
    for repair in history.repairs:
        if repair.start is None:
            waiting[repair.trade].append(repair.aircraft)
        elif (end := repair.start + repair.duration) > history.time:
            running[repair.trade].append(f"{repair.aircraft} ({end})")
            busy[repair.trade] += repair.crew
    rows = []
    for trade in history.scenario.trades:
        name, filled = trade.name, min(-(-_BAR * busy[trade.name] // trade.capacity), _BAR)
        crew = f"{'#' * filled:.<{_BAR}} {busy[name]}/{trade.capacity}"
        rows.append([name, crew, _listed(running[name]), _listed(waiting[name])])
    return format_table(["trade", "crew at work", "running (until)", "waiting"], rows, left=4)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
