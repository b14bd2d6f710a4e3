"""How a scenario's entities must fit together.

The rules see each row as a dictionary of its valid values only. So they also run on a scenario
that has bad values, and all its mistakes can be listed at once.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from unicodedata import normalize

from ...errors import suggest
from ..errors import Mistake
from ..limits import MAX_TYPES
from ..visits import dated_visits, visit_mistakes
from .packages import equipment_mistakes, holding_mistakes, link_mistakes
from .working_shop import (
    CheckedRows,
    Peaks,
    Row,
    above_capacity,
    is_left_empty,
    is_under_way,
    never_on_duty,
    regular_peaks,
    shift_mistakes,
    started_mistakes,
    trade_mistakes,
)

_Visits = set[tuple[str | None, str | None]]  # Each one's aircraft and name.


def broken_rules(
    trades: CheckedRows,
    aircraft: CheckedRows,
    waves: CheckedRows,
    repairs: CheckedRows,
    shifts: CheckedRows,
    equipment: CheckedRows,
    bays: int | None,
) -> Iterator[Mistake]:
    """Yield each mistake that lies between values, not in one."""
    trades_by_name = _by_key("name", trades)
    equipment_by_name = _by_key("name", equipment)
    yield from link_mistakes(repairs, trades_by_name)
    planned = dated_visits(repairs)
    # No further rule applies to work that is done. An empty row keeps the indices of the others.
    repairs = [{} if repair.get("done") else repair for repair in repairs]
    peaks = regular_peaks(trades_by_name, shifts)
    yield from _repeated_names("trades", trades)
    yield from _trade_ranges(trades)
    yield from trade_mistakes(trades, trades_by_name, peaks)
    yield from _repeated_names("aircraft", aircraft)
    yield from _types(aircraft)
    yield from _waves(waves, aircraft)
    yield from _repaired_aircraft(repairs, aircraft, planned)
    yield from visit_mistakes(repairs)
    yield from _repair_crews(repairs, trades_by_name, peaks)
    yield from _started_crews(repairs, trades_by_name, shifts)
    yield from started_mistakes(repairs, trades_by_name)
    yield from shift_mistakes(shifts, trades_by_name, peaks)
    yield from _repeated_names("equipment", equipment)
    yield from equipment_mistakes("trades", trades, equipment_by_name)
    yield from equipment_mistakes("repairs", repairs, equipment_by_name)
    yield from holding_mistakes(repairs, trades_by_name, equipment_by_name, bays)


def _repeated_names(table: str, rows: CheckedRows) -> Iterator[Mistake]:
    seen = set()
    for index, row in enumerate(rows):
        if (name := row.get("name")) and name in seen:
            yield Mistake((table, index, "name"), f"Duplicate name {name!r}. Rename or delete one.")
        seen.add(name)


def _trade_ranges(trades: CheckedRows) -> Iterator[Mistake]:
    for index, trade in enumerate(trades):
        for low, high in (
            ("min_duration", "max_duration"),
            ("min_crew", "max_crew" if trade.get("max_crew") else "capacity"),
            ("max_crew", "capacity"),
        ):
            if trade.get(low) and trade.get(high) and trade[low] > trade[high]:
                yield Mistake(
                    ("trades", index, low),
                    f"{trade[low]} is above the {high} of {trade[high]}. "
                    f"Lower it, or raise {high}.",
                )
    if trades and all(trade.get("probability") == 0 for trade in trades):
        yield Mistake(
            ("trades", 0, "probability"),
            "Every trade's probability is 0, so no failure could be repaired. Raise at least one.",
        )


def _types(aircraft: CheckedRows) -> Iterator[Mistake]:
    spellings: dict[str, str] = {}
    for index, plane in enumerate(aircraft):
        if not (name := plane.get("type")):
            continue
        # A slip would otherwise make a second type, which no wave wants.
        first = spellings.setdefault(normalize("NFKC", name).casefold().rstrip(".,; "), name)
        if first != name:
            yield Mistake(
                ("aircraft", index, "type"),
                f"{name!r} is nearly the type {first!r}. Spell them alike, or clearly apart.",
            )
    if len(spellings) > MAX_TYPES:
        yield Mistake(("aircraft",), f"Has {len(spellings):,} types. The limit is {MAX_TYPES:,}.")


def _waves(waves: CheckedRows, aircraft: CheckedRows) -> Iterator[Mistake]:
    types = _by_key("type", aircraft)
    for index, wave in enumerate(waves):
        if "start" in wave and "end" in wave and wave["end"] <= wave["start"]:
            yield Mistake(
                ("waves", index, "end"),
                "The end is not after the start. Give a later end.",
            )
        for name in wave.get("needs", ()):
            if types and name not in types:
                yield Mistake(
                    ("waves", index, "needs", name),
                    f"No aircraft has the type {name!r}. {suggest(name, types)}",
                )


def _repaired_aircraft(
    repairs: CheckedRows, aircraft: CheckedRows, planned: _Visits
) -> Iterator[Mistake]:
    fleet = _by_key("name", aircraft)
    seen = set()
    for index, repair in enumerate(repairs):
        if not (name := repair.get("aircraft")):
            continue
        keys = ("repairs", index, "aircraft")
        if fleet and name not in fleet:
            yield Mistake(keys, f"Unknown aircraft {name!r}. {suggest(name, fleet)}")
        elif fleet and fleet[name].get("lands_at") is not None and _is_in_shop(repair, planned):
            yield Mistake(keys, _in_the_air(name, fleet[name]["lands_at"]))
        if repair.get("due") is not None and repair.get("arrives") is not None:
            message = "Cannot go with arrives. Keep due if it may come in sooner, or else arrives."
            yield Mistake(("repairs", index, "due"), message)
        trade = repair.get("trade")
        order = repair.get("id")
        if order and (name, trade, order) in seen:
            yield Mistake(
                ("repairs", index, "id"),
                f"Duplicate id: {name!r} already has {order!r} in {trade!r}. Rename or delete one.",
            )
        seen.add((name, trade, order))


def _in_the_air(name: str, lands_at: int) -> str:
    if not lands_at:  # As in a file that is planned again after the landing.
        return (
            f"{name!r} still has a lands_at, so it counts as in the air and cannot be in the shop. "
            "That time has come: if it has landed, clear its lands_at."
        )
    return (
        f"{name!r} is in the air, so it cannot be in the shop. "
        "Say when the repair arrives, or remove it or the aircraft's lands_at."
    )


def _is_in_shop(repair: Row, planned: _Visits) -> bool:
    if repair.get("started"):
        return True
    has_no_arrival_time = is_left_empty(repair, "arrives") and is_left_empty(repair, "due")
    return has_no_arrival_time and (repair["aircraft"], repair.get("visit")) not in planned


def _repair_crews(
    repairs: CheckedRows, trades_by_name: Mapping[str, Row], peaks: Peaks
) -> Iterator[Mistake]:
    for index, repair in enumerate(repairs):
        if not trades_by_name or not (name := repair.get("trade")):
            continue
        crew = repair.get("crew", 0)
        keys = ("repairs", index, "crew")
        if name not in trades_by_name:
            message = f"Unknown trade {name!r}. {suggest(name, trades_by_name)}"
            yield Mistake(("repairs", index, "trade"), message)
        elif "capacity" in trades_by_name[name] and crew > trades_by_name[name]["capacity"]:
            yield Mistake(keys, above_capacity(crew, name, trades_by_name[name]["capacity"]))
        elif (peak := peaks.get(name)) and crew > peak:
            yield Mistake(keys, never_on_duty(crew, name, peak))


def _started_crews(
    repairs: CheckedRows, trades_by_name: Mapping[str, Row], shifts: CheckedRows
) -> Iterator[Mistake]:
    # With shifts, some of the started repairs may be paused.
    pausing = _by_key("trade", shifts)
    busy: Counter[str] = Counter()
    for index, repair in enumerate(repairs):
        if not is_under_way(repair) or (name := repair.get("trade", "")) in pausing:
            continue
        if (
            0
            < repair.get("crew", 0)
            <= (capacity := trades_by_name.get(name, {}).get("capacity", 0))
        ):
            busy[name] += repair["crew"]
            if busy[name] > capacity:
                yield Mistake(
                    ("repairs", index, "started"),
                    f"With this one, the started repairs in {name!r} hold {busy[name]} crew, "
                    f"above its capacity of {capacity}. "
                    "Mark one as done or as not started, or raise the capacity.",
                )


def _by_key(key: str, rows: CheckedRows) -> dict[str, Row]:
    """Index rows by a value. The first of each wins, as later ones are reported as duplicates."""
    index: dict[str, Row] = {}
    for row in rows:
        if key in row:
            index.setdefault(row[key], row)
    return index
