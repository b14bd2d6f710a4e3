"""What in a valid scenario has no effect, or looks out of date. Each finding is one warning."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from ..entities import Repair, Trade, Wave
from ..later_shifts import first_turn, starts_late
from ..parsing.normalise import Draft
from ..roster import effects
from ..visits import brought_in_by_chance, undated_visits

if TYPE_CHECKING:
    from ..scenario import Scenario

Remarks = Iterator[tuple[str, Iterable[str]]]  # Messages, each with the names that it is about.
_MOST_NAMED = 5


def remarks_on(scenario: "Scenario", repairs: Sequence[Repair], draft: Draft) -> Iterator[str]:
    """Yield the warnings for a new scenario, given all its repairs as they were written."""
    findings = (
        *_idle_keys(scenario, repairs),
        *_idle_shifts(scenario, draft),
        *_early_turns(scenario, draft),
        *_out_of_order(scenario, repairs, draft),
        *_overdue(scenario, repairs, draft),
        *_doubtful_visits(scenario, repairs),
        *_missing_from_the_air(scenario, draft),
    )
    for message, found in findings:
        if names := list(dict.fromkeys(found)):
            more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
            yield message.format(", ".join(names[:_MOST_NAMED]) + more)


def _idle_keys(scenario: "Scenario", repairs: Sequence[Repair]) -> Remarks:
    docked = [trade.name for trade in scenario.trades if trade.needs_bay]
    if scenario.bays is None:
        yield "needs_bay has no effect in {}, because the scenario gives no number of bays.", docked
    elif not docked:
        yield "{} has no effect, because no trade has needs_bay.", ["bays"]
    users: list[Trade | Repair] = [*scenario.trades, *repairs]
    used = {name for row in users for name in row.uses or ()}
    yield (
        "Some equipment has no effect, because no trade or repair names it under uses: {}.",
        (kind.name for kind in scenario.equipment if kind.name not in used),
    )
    yield (
        "The lead times have no effect in {}, where no parts_probability is given.",
        (row.name for row in scenario.trades if row.max_lead_time and not row.parts_probability),
    )


def _idle_shifts(scenario: "Scenario", draft: Draft) -> Remarks:
    by_trade: defaultdict[str, list[int]] = defaultdict(list)
    for index, shift in enumerate(scenario.shifts):
        by_trade[shift.trade].append(index)
    idle, matters, mixed = dict[int, str](), set(), []
    for trade in scenario.trades:
        rows = [scenario.shifts[index] for index in by_trade[trade.name]]
        if all(row.every and row.crew for row in rows):
            continue
        for index, effect in zip(by_trade[trade.name], effects(rows, trade.capacity), strict=True):
            origin, shift = draft.origin("shifts", index), scenario.shifts[index]
            first = shift.start
            if shift.every and shift.since is not None:
                first = first_turn(shift.start, shift.every, shift.since)
            start = f"{scenario.at(first):%a %Y-%m-%d %H:%M}" if scenario.now else first
            name = f"{trade.name} from {start}"
            if effect is None or any(effect) or draft.time("shifts", index, "start") < 0:
                matters.add(origin)
            idle.setdefault(origin, name)
            mixed += [name] if effect and effect.thins and effect.fills else []
    yield (
        "Some rows of shifts have no effect, as the same people are on duty without them: {}.",
        (name for origin, name in idle.items() if origin not in matters),
    )
    yield (
        "A one-off shift replaces the crew for all its time, so it takes people off some hours and "
        "also staffs hours in which nobody works: {}. For leave, give absent in place of crew.",
        mixed,
    )


def _early_turns(scenario: "Scenario", draft: Draft) -> Remarks:
    """Warn of the repeating rows that format 4 would have begun only at their start."""
    names = [f"{row.trade} from {row.start}" for row in scenario.shifts if starts_late(row)]
    for index, start in draft.late_starts():
        names.append(f"{scenario.shifts[index].trade} from {scenario.at(start):%a %Y-%m-%d %H:%M}")
    yield (
        "Some rows of shifts also repeat before their start: {}. To have them begin then, state "
        "format 4. If this is meant, give the start of the turn that is next or under way.",
        names,
    )


def _out_of_order(scenario: "Scenario", repairs: Sequence[Repair], draft: Draft) -> Remarks:
    left = {(row.aircraft, row.id) for row in scenario.repairs}
    yield (
        "Some work is done before the work that it comes after: {}. Check the column done.",
        (
            _name(row)
            for row in repairs
            if row.done and any((row.aircraft, name) in left for name in row.after)
        ),
    )
    in_turn = {trade.name for trade in scenario.trades if not trade.parallel}
    latest: dict[str, int] = {}
    swapped = []
    for index, row in enumerate(repairs if scenario.now else ()):
        if row.not_before == 0 and row.trade in in_turn and not row.done:
            backlog = f"{row.aircraft!r} in {row.trade!r}"
            time = draft.time("repairs", index, "not_before")
            swapped += [backlog] * (time < latest.setdefault(backlog, time))
            latest[backlog] = max(latest[backlog], time)
    yield (
        "A not_before in the past means now, so the work orders of {} run in the order of the "
        "file, which is not the order of their dates. A previous plan's order is kept.",
        swapped,
    )


def _overdue(scenario: "Scenario", repairs: Sequence[Repair], draft: Draft) -> Remarks:
    if not scenario.now:
        return
    left = [(index, row) for index, row in enumerate(repairs) if not row.done]

    def visit(index: int) -> tuple[str, int]:
        times = (draft.time("repairs", index, key) for key in ("due", "arrives"))
        return repairs[index].aircraft, min(times)

    overdue = dict.fromkeys(visit(i) for i, row in left if row.due == 0 or row.arrives == 0)
    begun = {visit(i) for i, row in enumerate(repairs) if overdue and (row.started or row.done)}
    pinned = [(index, row) for index, row in left if row.pin == 0 and not row.started]
    yield (
        "Work was pinned before now, and is not marked as started or done: {}. It is planned to "
        "start as soon as it can.",
        (_name(row) for index, row in pinned if draft.time("repairs", index, "pin") < 0),
    )
    yield (
        "A visit should have come in before now, and none of its work is marked as started or "
        "done: {}. It counts as waiting in the shop.",
        (name for name, time in overdue if time < 0 and (name, time) not in begun),
    )
    under_way = [(index, row) for index, row in left if row.is_under_way]
    yield (
        "Started work may have ended since the file's own now: {}. Mark it as done, or give the "
        "time that it has left and change the file's now.",
        (_name(row) for _, row in under_way if row.duration <= draft.elapsed),
    )
    yield (
        "Work was set aside until a time that has now come, and counts as under way again: {}. If "
        "it still waits, give a later not_before, or mark it as not started.",
        (
            _name(row)
            for index, row in under_way
            if row.not_before == 0 and -draft.elapsed < draft.time("repairs", index, "not_before")
        ),
    )
    yield (
        "An aircraft should have landed before now, and counts as landing now: {}. If it is on "
        "the ground, clear its lands_at.",
        (
            plane.name
            for index, plane in enumerate(scenario.aircraft)
            if draft.time("aircraft", index, "lands_at") < 0
        ),
    )


def _doubtful_visits(scenario: "Scenario", repairs: Sequence[Repair]) -> Remarks:
    if not any(repair.visit or repair.due for repair in repairs):
        return
    yield (
        "No repair gives a due for some visits, so their work waits in the shop now: {}. Give a "
        "due, or check the spelling of the visit.",
        (
            f"{visit.name!r} of {visit.aircraft}"
            for visit in undated_visits(repairs, scenario.aircraft)
        ),
    )
    pairs = list(brought_in_by_chance(repairs, scenario.aircraft))
    names = [(own.visit, f"{_name(own)} (with {_name(begun)})") for own, begun in pairs]
    yield (
        "Some work keeps its aircraft in the shop from now on, because other work with the same "
        "due is started or done: {}. If it may wait until it is due, give it a name of its own "
        "under visit, a key of format 4. If they belong together, give both the same name.",
        (name for visit, name in names if visit is None),
    )
    yield (
        "Some work keeps its aircraft in the shop from now on, because work of the same visit is "
        "started or done, though with another due: {}. If it is for a later visit, give that a "
        "new name. If they belong together, clear its due.",
        (name for visit, name in names if visit is not None),
    )


def _missing_from_the_air(scenario: "Scenario", draft: Draft) -> Remarks:
    """Warn if a wave is under way, and aircraft that it wants count as ready on the ground."""
    wanted, landings = Counter[str](), dict[str, int]()
    for row in draft.waves_under_way:
        with suppress(ValueError):  # A mistake in a wave that has left does not refuse the file.
            for kind, count in Wave(
                start=0, end=row["end"], needs=row.get("needs", {})
            ).needs.items():
                wanted[kind] += count
                landings[kind] = max(landings.get(kind, 0), row["end"])
    if not wanted:
        return
    in_shop = {row.aircraft for row in scenario.repairs if row.due is None and not row.arrives}
    flying = Counter(plane.type for plane in scenario.aircraft if plane.lands_at)
    ready = {
        plane.type
        for plane in scenario.aircraft
        if not plane.lands_at and plane.name not in in_shop
    }
    who = "too few aircraft have" if flying else "no aircraft has"
    yield (
        f"A wave is under way, and {who} a lands_at to come: {{}}. Aircraft without one count as "
        "on the ground, where they can be worked on or sent out now. Give a lands_at to each that "
        "is out.",
        (
            f"{count} {kind} wanted until {scenario.at(landings[kind]):%a %Y-%m-%d %H:%M}"
            + (f" ({flying[kind]} out)" if flying else "")
            for kind, count in wanted.items()
            if flying[kind] < count and kind in ready
        ),
    )


def _name(repair: Repair) -> str:
    return repair.id or f"{repair.aircraft} in {repair.trade}"
