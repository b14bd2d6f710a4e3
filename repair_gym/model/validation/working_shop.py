"""How the keys of a working shop must fit together: shifts, parts, order of work and durations.

As in `consistency`, each row is a dictionary of its valid values only.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...errors import suggest
from ..errors import Mistake
from ..limits import MAX_SHIFTS_IN_PATTERN
from ..roster import Repeating, peak_crew, peak_on_duty

Row = Mapping[str, Any]
CheckedRows = Sequence[Row]
# The most crew that each trade's repeating shifts have on duty. None is too costly to compute.
Peaks = Mapping[str, int | None]


def is_left_empty(row: Row, key: str) -> bool:
    """Tell whether a row is known to have no value for a key, as opposed to a bad one."""
    return key in row and row[key] is None


def _is_known_zero(row: Row, key: str) -> bool:
    """Tell whether a row's number for a key is 0 or left empty, as opposed to a bad one."""
    return key in row and row[key] in (None, 0)


def _exceeds(row: Row, key: str, limit: int) -> bool:
    """Tell whether a row has a valid number for a key, and that number is above a limit."""
    return row.get(key) is not None and row[key] > limit


def regular_peaks(trades_by_name: Mapping[str, Row], shifts: CheckedRows) -> dict[str, int | None]:
    """Return the most crew in the regular week of each trade that has repeating rows."""
    weeks = _regular_weeks(trades_by_name, shifts)
    return {
        name: peak_on_duty(week, trades_by_name[name]["capacity"]) for name, week in weeks.items()
    }


def _regular_weeks(
    trades_by_name: Mapping[str, Row], shifts: CheckedRows
) -> dict[str, list[Repeating]]:
    weeks: defaultdict[str, list[Repeating]] = defaultdict(list)
    unknown = set()
    for shift in shifts:
        name = shift.get("trade", "")
        if name not in trades_by_name:
            return {}  # The row is reported, and it may be meant for any trade.
        if not (capacity := trades_by_name[name].get("capacity")):
            continue
        if not shift.keys() >= {*Repeating._fields, "absent"} or any(_bad_shift(shift, capacity)):
            unknown.add(name)  # The row is reported, and any peak would be a guess.
        elif shift["every"]:
            crew = capacity if shift["crew"] is None else shift["crew"]
            change = -shift["absent"] if shift["absent"] else crew
            weeks[name].append(Repeating(shift["start"], shift["end"], change, shift["every"]))
    return {name: week for name, week in weeks.items() if name not in unknown}


def shift_mistakes(
    shifts: CheckedRows, trades_by_name: Mapping[str, Row], peaks: Peaks
) -> Iterator[Mistake]:
    """Yield what is wrong with each shift, and with the shifts of each trade together."""
    last = {}
    for index, shift in enumerate(shifts):
        name = shift.get("trade", "")
        if name and trades_by_name and name not in trades_by_name:
            message = f"Unknown trade {name!r}. {suggest(name, trades_by_name)}"
            yield Mistake(("shifts", index, "trade"), message)
        for key, message in _bad_shift(shift, trades_by_name.get(name, {}).get("capacity")):
            yield Mistake(("shifts", index, key), message)
        if shift.get("every"):
            last[name] = index
    for name, week in _regular_weeks(trades_by_name, shifts).items():
        peak = None if peaks[name] is None else peak_crew(row for row in week if row.crew > 0)
        for key, message in _bad_week(name, peak, trades_by_name[name]["capacity"]):
            yield Mistake(("shifts", last[name], key), message)
    yield from _overlapping_one_offs(shifts)


def _bad_shift(shift: Row, capacity: int | None) -> Iterator[tuple[str, str]]:
    if "start" in shift and "end" in shift:
        length = shift["end"] - shift["start"]
        if length <= 0:
            yield "end", "Is not after the start. Give a later end."
        elif shift.get("every") is not None and length > shift["every"]:
            yield "every", "Is shorter than the shift, which would overlap itself. Lengthen it."
    if shift.get("since") is not None and is_left_empty(shift, "every"):
        yield "since", "Has no effect on a row that happens once. Remove it, or give every."
    if capacity and _exceeds(shift, "crew", capacity):
        yield "crew", above_capacity(shift["crew"], shift["trade"], capacity)
    if shift.get("absent") and shift.get("crew"):
        yield "absent", "Cannot go with a crew. Give the absence a row of its own, without a crew."
    elif shift.get("absent") == 0 and is_left_empty(shift, "crew"):
        yield "absent", "Takes nobody off duty. Give at least 1, or remove the row."
    elif capacity and _exceeds(shift, "absent", capacity):
        yield "absent", f"Is above the capacity of {shift['trade']!r}, {capacity}. Lower it."


def above_capacity(crew: int, trade: str, capacity: int) -> str:
    """Return what to say of a crew that a trade cannot have."""
    return (
        f"A crew of {crew} is above the capacity of {trade!r}, {capacity}. "
        "Lower the crew, or raise the capacity."
    )


def never_on_duty(crew: int, trade: str, peak: int) -> str:
    """Return what to say of a crew that a trade's regular week never has."""
    return (
        f"The repeating shifts of {trade!r} never have a crew of {crew} on duty, only {peak}. "
        "Lower it, or put more crew on a shift."
    )


def _bad_week(name: str, peak: int | None, capacity: int) -> Iterator[tuple[str, str]]:
    if peak is None:
        limit = f"the limit of {MAX_SHIFTS_IN_PATTERN:,} shifts"
        remedy = "Use periods that divide one another, such as a day and a week."
        yield "every", f"The pattern of {name!r} repeats only after more than {limit}. {remedy}"
    elif peak > capacity:
        cause = f"Shifts that overlap add up, and those of {name!r} put {peak} on duty at once"
        remedy = "Lower a crew, or raise the capacity."
        yield "crew", f"{cause}, above its capacity of {capacity}. {remedy}"


def _overlapping_one_offs(shifts: CheckedRows) -> Iterator[Mistake]:
    once = sorted(
        (shift["trade"], shift["start"], shift["end"], index)
        for index, shift in enumerate(shifts)
        if shift.keys() >= {"trade", "start", "end", "every"} and not shift["every"]
        if _is_known_zero(shift, "absent")
    )
    busy_until: dict[str, int] = {}
    for name, start, end, index in once:
        if start < busy_until.get(name, 0):
            yield Mistake(
                ("shifts", index, "start"),
                f"Overlaps another one-off shift of {name!r}. Each replaces the crew for its "
                "time, so only one can hold. Shorten or remove one, or give absent.",
            )
        busy_until[name] = max(end, busy_until.get(name, 0))


def trade_mistakes(
    trades: CheckedRows, trades_by_name: Mapping[str, Row], peaks: Peaks
) -> Iterator[Mistake]:
    """Yield what is wrong with the trades' crews, parts, durations and order."""
    for index, trade in enumerate(trades):
        for key, message in (*_bad_crews(trade, peaks), *_bad_parts(trade), *_bad_mean(trade)):
            yield Mistake(("trades", index, key), message)
        for name in trade.get("after", ()):
            if trades_by_name and name not in trades_by_name:
                message = f"Unknown trade {name!r}. {suggest(name, trades_by_name)}"
                yield Mistake(("trades", index, "after"), message)
    yield from _circle(trades, trades_by_name)


def _bad_crews(trade: Row, peaks: Peaks) -> Iterator[tuple[str, str]]:
    peak = peaks.get(trade.get("name", ""))
    for key in ("min_crew", "max_crew"):
        if peak is None or not _exceeds(trade, key, peak):
            continue
        if trade[key] <= trade.get("capacity", 0):  # One above the capacity is reported as such.
            yield key, never_on_duty(trade[key], trade["name"], peak)


def _bad_parts(trade: Row) -> Iterator[tuple[str, str]]:
    if not trade.keys() >= {"min_lead_time", "max_lead_time"}:
        return
    shortest, longest = trade["min_lead_time"], trade["max_lead_time"]
    if longest is not None and shortest > longest:
        yield "min_lead_time", "Is above the max_lead_time. Lower it, or raise max_lead_time."
    elif trade.get("parts_probability") and not (shortest or longest):
        yield "parts_probability", "Has no effect without a wait. Give a max_lead_time above 0."


def _bad_mean(trade: Row) -> Iterator[tuple[str, str]]:
    if not trade.keys() >= {"median_duration", "mean_duration"}:
        return
    median, mean = trade["median_duration"], trade["mean_duration"]
    if median and not mean:
        yield "median_duration", "Needs a mean_duration too. Give both, or neither."
    elif mean and not median:
        yield "mean_duration", "Needs a median_duration too. Give both, or neither."
    elif median and mean < median:
        cause = "Is below the median_duration, which a log-normal mean never is."
        yield "mean_duration", f"{cause} Raise it, or give min_duration and max_duration alone."


def _circle(trades: CheckedRows, trades_by_name: Mapping[str, Row]) -> Iterator[Mistake]:
    try:
        TopologicalSorter(
            {name: row.get("after", ()) for name, row in trades_by_name.items()}
        ).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        yield Mistake(
            ("trades", trades.index(trades_by_name[circle[0]]), "after"),
            f"The order is a circle: {' after '.join(map(repr, circle))}. Remove one of these.",
        )


def is_under_way(repair: Row) -> bool:
    """Tell whether a repair is known to have started, and not to be set aside."""
    return bool(repair.get("started")) and _is_known_zero(repair, "not_before")


def started_mistakes(repairs: CheckedRows, trades_by_name: Mapping[str, Row]) -> Iterator[Mistake]:
    """Yield each repair that is marked as started but cannot be under way."""
    running = set()
    for index, repair in enumerate(repairs):
        # Work that is set aside may have a pin for when it goes on.
        forbidden_keys = ("arrives", "pin") if is_under_way(repair) else ("arrives",)
        for key in forbidden_keys:
            if repair.get(key) and repair.get("started"):
                message = "Lies ahead, but the repair has started. Remove one of the two."
                yield Mistake(("repairs", index, key), message)
        name = repair.get("aircraft")
        trade = repair.get("trade", "")
        pair = (name, trade)
        if not is_under_way(repair) or trades_by_name.get(trade, {}).get("parallel", True):
            continue
        if name and pair in running:
            yield Mistake(
                ("repairs", index, "started"),
                f"{name!r} already has a started repair in {trade!r}, and they run one at a "
                "time. Mark one as done or as not started, or make the trade parallel.",
            )
        running.add(pair)
