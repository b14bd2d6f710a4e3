"""What in a valid scenario has no effect, or looks out of date. Each finding is one warning."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from ..entities import Aircraft, Equipment, Repair, Shift, Trade, Wave
from ..later_shifts import first_occurrence, starts_late
from ..parsing.normalise import NormalisedInput
from ..roster import effects
from ..visits import brought_in_by_chance, undated_visits

# Each check yields a message with a {} in it, and the names that belong there. A message with no
# names gives no warning.
Remarks = Iterator[tuple[str, Iterable[str]]]
_MOST_NAMED = 5


class ValidTables(NamedTuple):
    """The fields of a new `Scenario` that the warnings are about, with their defaults filled in."""

    trades: Sequence[Trade]
    aircraft: Sequence[Aircraft]
    repairs: Sequence[Repair]
    shifts: Sequence[Shift]
    equipment: Sequence[Equipment]
    bays: int | None
    now: datetime | None

    def time_text(self, time: int) -> str:
        """Return a time as a warning gives it: as a date, if the scenario has dates."""
        if self.now is None:
            return str(time)
        return f"{self.now + timedelta(minutes=time):%a %Y-%m-%d %H:%M}"


def remarks_on(
    shop: ValidTables, repairs: Sequence[Repair], normalised: NormalisedInput
) -> Iterator[str]:
    """Yield the warnings for a new scenario, given all its repairs as they were written."""
    findings = (
        *_idle_keys(shop, repairs),
        *_idle_shifts(shop, normalised),
        *_repeats_before_start(shop, normalised),
        *_out_of_order(shop, repairs, normalised),
        *_overdue(shop, repairs, normalised),
        *_doubtful_visits(shop, repairs),
        *_missing_from_the_air(shop, normalised),
    )
    for message, found in findings:
        if names := list(dict.fromkeys(found)):
            listed = ", ".join(names[:_MOST_NAMED])
            if len(names) > _MOST_NAMED:
                listed += f" and {len(names) - _MOST_NAMED:,} more"
            yield message.format(listed)


def _idle_keys(shop: ValidTables, repairs: Sequence[Repair]) -> Remarks:
    """Warn of bays, equipment and lead times that nothing uses."""
    docked = [trade.name for trade in shop.trades if trade.needs_bay]
    if shop.bays is None:
        yield "needs_bay has no effect in {}, because the scenario gives no number of bays.", docked
    elif not docked:
        yield "{} has no effect, because no trade has needs_bay.", ["bays"]
    users: list[Trade | Repair] = [*shop.trades, *repairs]
    used = {name for row in users for name in row.uses or ()}
    yield (
        "Some equipment has no effect, because no trade or repair names it under uses: {}.",
        (kind.name for kind in shop.equipment if kind.name not in used),
    )
    yield (
        "The lead times have no effect in {}, where no parts_probability is given.",
        (row.name for row in shop.trades if row.max_lead_time and not row.parts_probability),
    )


def _idle_shifts(shop: ValidTables, normalised: NormalisedInput) -> Remarks:
    """Warn of shifts that change nothing, and of one-off shifts that were probably for leave."""
    by_trade: defaultdict[str, list[int]] = defaultdict(list)
    for index, shift in enumerate(shop.shifts):
        by_trade[shift.trade].append(index)
    # A written row with several days is several shifts, and matters if any of them does.
    row_names: dict[int, str] = {}
    rows_that_matter = set()
    mixed = []
    for trade in shop.trades:
        rows = [shop.shifts[index] for index in by_trade[trade.name]]
        if all(row.every and row.crew for row in rows):
            continue
        for index, effect in zip(by_trade[trade.name], effects(rows, trade.capacity), strict=True):
            written_index = normalised.written_index("shifts", index)
            shift = shop.shifts[index]
            first = shift.start
            if shift.every and shift.since is not None:
                first = first_occurrence(shift.start, shift.every, shift.since)
            name = f"{trade.name} from {shop.time_text(first)}"
            if (
                effect is None
                or any(effect)
                or normalised.time_before_now("shifts", index, "start") < 0
            ):
                rows_that_matter.add(written_index)
            row_names.setdefault(written_index, name)
            if effect is not None and effect.lowers_crew and effect.staffs_time_off:
                mixed.append(name)
    yield (
        "Some rows of shifts have no effect, as the same people are on duty without them: {}.",
        (name for index, name in row_names.items() if index not in rows_that_matter),
    )
    yield (
        "A one-off shift replaces the crew for all its time, so it takes people off some hours and "
        "also staffs hours in which nobody works: {}. For leave, give absent in place of crew.",
        mixed,
    )


def _repeats_before_start(shop: ValidTables, normalised: NormalisedInput) -> Remarks:
    """Warn of the repeating rows that format 4 would have begun only at their start."""
    names = [f"{row.trade} from {row.start}" for row in shop.shifts if starts_late(row)]
    for index, start in normalised.late_starts():
        names.append(f"{shop.shifts[index].trade} from {shop.time_text(start)}")
    yield (
        "Some rows of shifts also repeat before their start: {}. To have them begin then, state "
        "format 4. If this is meant, give the start of the turn that is next or under way.",
        names,
    )


def _out_of_order(
    shop: ValidTables, repairs: Sequence[Repair], normalised: NormalisedInput
) -> Remarks:
    """Warn of work that is done against its precedence, or listed out of the order of dates."""
    left = {(row.aircraft, row.id) for row in shop.repairs}
    yield (
        "Some work is done before the work that it comes after: {}. Check the column done.",
        (
            _name(row)
            for row in repairs
            if row.done and any((row.aircraft, name) in left for name in row.after)
        ),
    )
    if shop.now is None:
        return
    sequential_trades = {trade.name for trade in shop.trades if not trade.parallel}
    latest: dict[str, int] = {}
    swapped = []
    for index, row in enumerate(repairs):
        if row.not_before == 0 and row.trade in sequential_trades and not row.done:
            backlog = f"{row.aircraft!r} in {row.trade!r}"
            time = normalised.time_before_now("repairs", index, "not_before")
            if backlog in latest and time < latest[backlog]:
                swapped.append(backlog)
            else:
                latest[backlog] = time
    yield (
        "A not_before in the past means now, so the work orders of {} run in the order of the "
        "file, which is not the order of their dates. A previous plan's order is kept.",
        swapped,
    )


def _overdue(shop: ValidTables, repairs: Sequence[Repair], normalised: NormalisedInput) -> Remarks:
    """Warn of times before now by which the file should have recorded some progress."""
    if not shop.now:
        return
    left = [(index, row) for index, row in enumerate(repairs) if not row.done]

    def visit(index: int) -> tuple[str, int]:
        times = (normalised.time_before_now("repairs", index, key) for key in ("due", "arrives"))
        return repairs[index].aircraft, min(times)

    overdue = dict.fromkeys(visit(i) for i, row in left if row.due == 0 or row.arrives == 0)
    begun = set()
    if overdue:
        begun = {visit(i) for i, row in enumerate(repairs) if row.started or row.done}
    pinned = [(index, row) for index, row in left if row.pin == 0 and not row.started]
    yield (
        "Work was pinned before now, and is not marked as started or done: {}. It is planned to "
        "start as soon as it can.",
        (
            _name(row)
            for index, row in pinned
            if normalised.time_before_now("repairs", index, "pin") < 0
        ),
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
        (_name(row) for _, row in under_way if row.duration <= normalised.elapsed),
    )
    yield (
        "Work was set aside until a time that has now come, and counts as under way again: {}. If "
        "it still waits, give a later not_before, or mark it as not started.",
        (
            _name(row)
            for index, row in under_way
            if row.not_before == 0
            and -normalised.elapsed < normalised.time_before_now("repairs", index, "not_before")
        ),
    )
    yield (
        "An aircraft should have landed before now, and counts as landing now: {}. If it is on "
        "the ground, clear its lands_at.",
        (
            plane.name
            for index, plane in enumerate(shop.aircraft)
            if normalised.time_before_now("aircraft", index, "lands_at") < 0
        ),
    )


def _doubtful_visits(shop: ValidTables, repairs: Sequence[Repair]) -> Remarks:
    """Warn of work that counts as being in the shop now, although it looks planned for later."""
    if not any(repair.visit or repair.due for repair in repairs):
        return
    yield (
        "No repair gives a due for some visits, so their work waits in the shop now: {}. Give a "
        "due, or check the spelling of the visit.",
        (f"{visit.name!r} of {visit.aircraft}" for visit in undated_visits(repairs, shop.aircraft)),
    )
    pairs = list(brought_in_by_chance(repairs, shop.aircraft))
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


def _missing_from_the_air(shop: ValidTables, normalised: NormalisedInput) -> Remarks:
    """Warn if a wave is under way, and aircraft that it wants count as ready on the ground."""
    wanted: Counter[str] = Counter()
    landings: dict[str, int] = {}
    for row in normalised.waves_under_way:
        with suppress(ValueError):  # A mistake in a wave that has left does not refuse the file.
            wave = Wave(start=0, end=row["end"], needs=row.get("needs", {}))
            for type_name, count in wave.needs.items():
                wanted[type_name] += count
                landings[type_name] = max(landings.get(type_name, 0), row["end"])
    if not wanted:
        return
    in_shop = {row.aircraft for row in shop.repairs if row.due is None and not row.arrives}
    flying = Counter(plane.type for plane in shop.aircraft if plane.lands_at)
    ready = {
        plane.type for plane in shop.aircraft if not plane.lands_at and plane.name not in in_shop
    }
    who = "too few aircraft have" if flying else "no aircraft has"
    yield (
        f"A wave is under way, and {who} a lands_at to come: {{}}. Aircraft without one count as "
        "on the ground, where they can be worked on or sent out now. Give a lands_at to each that "
        "is out.",
        (
            f"{count} {type_name} wanted until {shop.time_text(landings[type_name])}"
            + (f" ({flying[type_name]} out)" if flying else "")
            for type_name, count in wanted.items()
            if flying[type_name] < count and type_name in ready
        ),
    )


def _name(repair: Repair) -> str:
    return repair.id or f"{repair.aircraft} in {repair.trade}"
