"""The changes that a what-if weighs: more crew, time, bays or equipment, and setting work aside."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from ...model import Scenario, Shift, Trade
from ...model.limits import MAX_CREW, MAX_SHIFTS, MAX_TIME
from ...model.parsing.dates import DAY, WEEK
from ...model.roster import Repeating, peak_crew
from ...model.times import format_work
from ..schedule.resources import needs_of
from ..schedule.work_orders import PlannedOrder
from ..wording import name_of

_WORKING_WEEK = 40 * 60  # Minutes that one person works, in a dated shop with shifts.
_OVERTIME = 2 * 60  # Minutes. Without dates, a shift grows by a quarter.
_MOST_TURNS = 50  # Of a shift, over which the crew around it is looked at.
_MOST_SET_ASIDE = 8  # The started repairs with the most work left are tried.


class Change(NamedTuple):
    """A shop that differs in one thing.

    Attributes
    ----------
    subject, capacity
        The trade, the equipment or "bays", and how many of that the shop has now.
    people
        The working time that is added, counted in people.
    repair
        The index of the repair that is set aside, if one is.
    """

    subject: str
    capacity: int
    kind: str
    description: str
    shop: Scenario
    people: float = 0
    repair: int | None = None


def all_changes(scenario: Scenario, orders: list[PlannedOrder]) -> Iterator[Change]:
    """Yield every change that is worth a try, given the orders for the scenario's repairs."""
    for trade in scenario.trades:
        yield from changes_to(scenario, trade)
    if (bays := scenario.bays) and bays < len(scenario.aircraft):
        shop = scenario.model_copy(update={"bays": bays + 1})
        yield Change("bays", bays, "bay", f"{bays} to {bays + 1} bays", shop)
    for kind in (kind for kind in scenario.equipment if kind.count < MAX_CREW):
        more = [vars(e) | {"count": e.count + (e is kind)} for e in scenario.equipment]
        shop, text = scenario.model_copy(update={"equipment": more}), f"one more {kind.name}"
        yield Change(kind.name, kind.count, "equipment", text, shop)
    yield from _set_aside(scenario, orders)


def _set_aside(scenario: Scenario, orders: list[PlannedOrder]) -> Iterator[Change]:
    """Yield the shop with a started repair among the waiting ones, if other work waits for it."""
    repairs, lacking = scenario.repairs, set()
    for repair, order in zip(repairs, orders, strict=True):
        reasons = {wait["reason"] for wait in order["waits"]}
        lacking |= {need for need in needs_of(scenario, repair) if need[0] in reasons}
    started = [index for index, repair in enumerate(repairs) if repair.is_under_way]
    started = [index for index in started if lacking & needs_of(scenario, repairs[index])]
    capacities = {trade.name: trade.capacity for trade in scenario.trades}
    for index in sorted(started, key=lambda index: -repairs[index].duration)[:_MOST_SET_ASIDE]:
        trade, shop = repairs[index].trade, with_repair(scenario, index, not_before=1)
        text = f"set {name_of(orders[index])} aside"
        yield Change(trade, capacities[trade], "set aside", text, shop, repair=index)


def with_repair(scenario: Scenario, index: int, **keys: Any) -> Scenario:
    """Return a shop in which one repair has other values."""
    rows = [vars(r) | keys if at == index else r for at, r in enumerate(scenario.repairs)]
    return scenario.model_copy(update={"repairs": rows})


def changes_to(scenario: Scenario, trade: Trade) -> Iterator[Change]:
    """Yield the changes that a trade allows."""
    week = [
        Repeating(shift.start, shift.end, shift.crew, shift.every)
        for shift in scenario.shifts
        if shift.trade == trade.name and shift.every and _is_regular(shift)
    ]
    for step in _crew_steps(scenario, trade, week):
        larger = [shift._replace(crew=shift.crew + step) for shift in week]
        crew = f"{trade.capacity} to {trade.capacity + step} crew"
        text = f"{step} more on each shift" if week else crew
        yield from _change(scenario, trade, "crew", text, week, larger, step)
    if week:
        extra = _OVERTIME if scenario.now else max(max(s.end - s.start for s in week) // 4, 1)
        longer = [shift._replace(end=shift.end + _free_after(shift, week, extra)) for shift in week]
        most = max(new.end - old.end for new, old in zip(longer, week, strict=True))
        text = f"stay {format_work(scenario, most)} longer where no shift follows"
        yield from _change(scenario, trade, "longer shift", text, week, longer)
    if week and scenario.now and (weekend := _weekend_shift(scenario, week)):
        start, end = scenario.at(weekend.start), scenario.at(weekend.end)
        text = f"{start:%A}s {start:%H:%M} to {end:%H:%M}, {weekend.crew} crew"
        yield from _change(scenario, trade, "weekend shift", text, week, [*week, weekend])


def _is_regular(shift: Shift) -> bool:
    """Tell whether a row is part of the week that a trade works now."""
    return bool(shift.every and shift.crew) and shift.since is None


def _crew_steps(scenario: Scenario, trade: Trade, week: list[Repeating]) -> list[int]:
    """Return the fewest more crew with which more work can run at once.

    Where all repairs need pairs, one more person adds nothing. A known repair with an odd crew
    would hide that, so the step for the future repairs alone is returned too.
    """
    future = set(range(trade.min_crew, trade.max_crew + 1)) if trade.probability else set()
    known = {repair.crew for repair in scenario.repairs if repair.trade == trade.name}
    times = {time for shift in week for time in (shift.start, shift.end)}
    levels = {_on_duty(week, time) for time in times} - {0} or {trade.capacity}
    return sorted({_step(crews, levels) for crews in (future, future | known) if crews} or {1})


def _step(crews: Iterable[int], levels: set[int]) -> int:
    """Return the least that raises one of the levels to a sum of such crews."""
    sizes = sorted(crews)
    top = max(levels) + sizes[0]
    sums = 1  # Bit n is set if some repairs together need exactly n.
    for size in sizes:
        added = top + 1 if sums >> size & 1 else size
        while added <= top:
            sums |= (sums << added) & ((2 << top) - 1)
            added *= 2
    above = (sums >> (level + 1) for level in levels)
    return min((bits & -bits).bit_length() for bits in above)


def _on_duty(week: list[Repeating], time: int) -> int:
    return sum(s.crew for s in week if (time - s.start) % s.every < s.end - s.start)


def _free_after(shift: Repeating, week: list[Repeating], most: int) -> int:
    """Return how long a shift can go on until the next begins, on the day with the longest gap."""
    turns = min(max(other.every for other in week) // shift.every, _MOST_TURNS)
    ends = (shift.end + turn * shift.every for turn in range(turns))
    gaps = [min((s.start - end) % s.every for s in week) for end in ends if not _on_duty(week, end)]
    return min(max(gaps, default=0), most)


def _weekend_shift(scenario: Scenario, week: list[Repeating]) -> Repeating | None:
    """Return the trade's main shift on Saturdays, or else on Sundays, if nobody works then."""
    main = max(week, key=lambda shift: shift.crew * (shift.end - shift.start))
    length, first = min(main.end - main.start, DAY), main.start % DAY
    for weekday in (5, 6):
        start = first + (weekday - scenario.at(first).weekday()) % 7 * DAY
        if not _on_duty(week, start) and all((s.start - start) % s.every >= length for s in week):
            return Repeating(start, start + length, main.crew, WEEK)
    return None


def _change(
    scenario: Scenario,
    trade: Trade,
    kind: str,
    description: str,
    old: list[Repeating],
    new: list[Repeating],
    step: int = 0,
) -> Iterator[Change]:
    """Yield the shop with a trade's new week, unless that adds nothing or passes a limit.

    `step` more crew also come to each shift that has any and happens once or begins later. The
    trade's repairs, and so its `max_crew`, stay as they were.
    """
    shifts: list[dict[str, Any]] = [
        vars(shift) | {"crew": shift.crew + step * (shift.trade == trade.name and shift.crew > 0)}
        for shift in scenario.shifts
        if shift.trade != trade.name or not _is_regular(shift)
    ]
    shifts += [{"trade": trade.name, **shift._asdict()} for shift in new]
    added = _crew_on_average(new) - _crew_on_average(old) if old else step
    later = [
        Repeating(shift.start, shift.end, shift.crew + step, shift.every)
        for shift in scenario.shifts
        if shift.trade == trade.name and shift.every and shift.crew and not _is_regular(shift)
    ]
    peak = peak_crew([*new, *later])
    capacity = max(trade.capacity + step, peak or 0)
    is_within = capacity <= MAX_CREW and len(shifts) <= MAX_SHIFTS and peak is not None
    if added <= 0 or not is_within or any(shift.end > MAX_TIME for shift in new):
        return
    trades = [vars(t) | {"capacity": capacity} if t is trade else t for t in scenario.trades]
    shop = scenario.model_copy(update={"trades": trades, "shifts": shifts})
    people = added / _share_of_one_person(scenario)
    yield Change(trade.name, trade.capacity, kind, description, shop, people)


def _crew_on_average(week: list[Repeating]) -> float:
    return sum(shift.crew * (shift.end - shift.start) / shift.every for shift in week)


def _share_of_one_person(scenario: Scenario) -> float:
    """Return the share of all time that one person works."""
    shares = [(s.end - s.start) / s.every for s in scenario.shifts if s.every and s.crew]
    return _WORKING_WEEK / WEEK if shares and scenario.now else max(shares, default=1)
