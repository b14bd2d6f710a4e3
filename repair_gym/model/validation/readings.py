"""How the times and durations of a dated scenario were read, where they left room for doubt.

The `Calendar` keeps each such value as a `Cell`. Once the scenario is valid, the cells become the
readings that a plan repeats, and a warning for each column that may not mean what was intended.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import datetime, time
from typing import TypedDict

from ..entities import Shift
from ..fields import END_KEYS, WORK_KEYS
from ..parsing.cells import Cell
from ..parsing.dates import DAY, MINUTE, is_date, is_date_alone, is_unambiguous, plain_text
from ..parsing.durations import counts_days, format_hours
from ..parsing.normalise import NormalisedInput
from ..parsing.numerals import parse_number
from ..parsing.value_parsers import read_name
from ..roster import Repeating, has_time_off

# Clock times that lack their colon. A spreadsheet turns 0800 into 800, and 14.30 into 14.3.
_DIGITS = re.compile(r"(?P<hour>[01]?\d|2[0-4])(?P<minute>[0-5]\d)(?:h| ?hrs?)?")
_WITH_MARK = re.compile(
    r"(?P<hour>[01]?\d|2[0-4])(?:[.,](?=\d$|\d\d$)| ?h ?(?=\d\d$))(?P<minute>[0-5]\d?)"
)
_WHOLE_HOUR = re.compile(r"(?P<hour>[01]?\d|2[0-4])h?")


class Reading(TypedDict):
    """How a value was read, and the `rows` of its `table` that have it under this `key`."""

    table: str
    key: str
    written: str
    meaning: str
    rows: list[str]


def readings_of(now: datetime, cells: Sequence[Cell]) -> tuple[Reading, ...]:
    """Return each value that had to be interpreted once: pins, then durations, then other times."""
    owners: defaultdict[tuple[str, str, str, str], dict[str, None]] = defaultdict(dict)
    for cell in sorted(cells, key=lambda cell: (cell.key != "pin", cell.key not in WORK_KEYS)):
        if not is_unambiguous(cell.value) or _is_midnight_end(cell):
            owners[cell.table, cell.key, cell.text, _meaning(now, cell)][cell.owner] = None
    return tuple(
        Reading(table=table, key=key, written=text, meaning=meaning, rows=list(filter(None, rows)))
        for (table, key, text, meaning), rows in owners.items()
    )


def doubtful_cells(
    now: datetime, normalised: NormalisedInput, shifts: Sequence[Shift]
) -> Iterator[str]:
    """Yield a warning for each column and each kind of doubt. It explains the first such cell."""
    columns: defaultdict[tuple[str, str], list[Cell]] = defaultdict(list)
    for cell in normalised.cells:
        columns[cell.table, cell.key].append(cell)
    counting = _tables_that_count_from_now(normalised)
    for (table, key), column in columns.items():
        if key in WORK_KEYS:
            yield from _days_of_work(now, column, shifts)
            continue
        clocks = [
            cell
            for cell in column
            if _may_be_a_clock(cell, table in counting, normalised.dated_tables)
        ]
        yield from _first(now, clocks, _as_time_from_now)
        if key in END_KEYS and not normalised.is_format_4:
            days = [cell for cell in column if is_date_alone(cell.value)]
            yield from _first(now, days, _without_its_day)
        elif key in END_KEYS and normalised.is_file:
            # A date that is typed over a date and time keeps that format, and so gains 00:00.
            dated = [cell for cell in column if isinstance(cell.value, datetime)]
            yield from _first(now, list(filter(_is_midnight_end, dated)), _as_midnight)


def _first(
    now: datetime, cells: Sequence[Cell], explain: Callable[[datetime, Cell], str]
) -> Iterator[str]:
    """Yield the warning about the first of some cells of one column, which counts the others."""
    if not cells:
        return
    cell = cells[0]
    others = len(cells) - 1
    owner = f" of {cell.owner}" if cell.owner else ""
    warning = f"In {cell.table}, the {cell.key} {cell.text}{owner} {explain(now, cell)}"
    yield f"{warning} The column has {others:,} more like it." if others else warning


def _meaning(now: datetime, cell: Cell) -> str:
    if cell.key in WORK_KEYS:
        return f"{format_hours(cell.minutes)} of work"
    moment = now + cell.minutes * MINUTE
    if moment.time() != time():
        return f"{_day(moment)} {moment:%H:%M}"
    if cell.key in END_KEYS or cell.key == "until":
        return f"the end of {_day(moment - MINUTE)}"
    return f"the start of {_day(moment)}"


def _day(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b %Y}"


def _is_midnight_end(cell: Cell) -> bool:
    """Tell whether something ends at a written 00:00, which leaves out the day that is named."""
    return cell.key in END_KEYS and is_date(cell.value) and cell.text.endswith(" 00:00")


def _without_its_day(now: datetime, cell: Cell) -> str:
    day = now + cell.minutes * MINUTE
    return (
        f"is read as the first minute of {_day(day)}, so that day is left out. To include it, "
        f"state format 4, or type {day:%Y-%m-%d} 24:00. If this is meant, add the time 00:00."
    )


def _as_midnight(now: datetime, cell: Cell) -> str:
    day = now + cell.minutes * MINUTE
    return (
        f"is read as the first minute of {_day(day)}, so that day is left out. To include it, "
        f"format the cell as a date alone. If this is meant, do so with {day - MINUTE:%Y-%m-%d}."
    )


def _tables_that_count_from_now(normalised: NormalisedInput) -> set[str]:
    """Return the tables whose numbers are plainly times from now.

    Such a table has no dates, and a number that nobody would type as a clock time. If other tables
    have dates, only the waves are trusted so.
    """
    tables = set()
    for cell in normalised.cells:
        if cell.key not in WORK_KEYS and cell.table not in tables and cell.is_bare:
            clock = _clock_like(cell)
            if clock is None or not clock.endswith(("0", "5")):
                tables.add(cell.table)
    if not normalised.dated_tables:
        return tables
    if "waves" in tables and "waves" not in normalised.dated_tables:
        return {"waves"}
    return set()


def _may_be_a_clock(cell: Cell, counts_from_now: bool, dated_tables: Collection[str]) -> bool:
    """Tell whether a time from now may have been meant as a clock time, or a pin as a tick."""
    if not _clock_like(cell):
        return False
    if cell.key == "pin" or not cell.is_bare or re.match(r"0\d", cell.text):
        return True
    # Where nothing has a date, a small number is just what a time from now looks like. A
    # shift from 8 to 16 is still more likely to be a daily one.
    number = parse_number(cell.text)
    is_small = number is None or number <= 24
    is_usual = is_small and not dated_tables and cell.table != "shifts"
    return not (counts_from_now or is_usual)


def _clock_like(cell: Cell) -> str | None:
    """Return the clock time that a time from now may have been meant as."""
    text = plain_text(cell.text)
    for pattern in (_DIGITS, _WITH_MARK, _WHOLE_HOUR):
        if match := pattern.fullmatch(text):
            return f"{match['hour']:0>2}:{match.groupdict().get('minute', ''):0<2}"
    # A spreadsheet holds a clock time as a share of a day, which shows if its format is lost.
    share = parse_number(text)
    if cell.is_bare and share is not None and 0 < share < 1:
        return "{:02}:{:02}".format(*divmod(round(share * DAY), 60))
    return None


def _as_time_from_now(now: datetime, cell: Cell) -> str:
    number = parse_number(cell.text) if cell.is_bare else None
    length = "a time" if number is None else f"{number:,g} {cell.unit}"
    reading = f"is read as {length} from now, which is {_meaning(now, cell)}."
    if cell.key == "pin" and number in (0, 1):
        return (
            f"{reading} A pin is a time, and not a tick. Give a date and time such as "
            f"{now:%Y-%m-%d %H:%M}, or leave it empty."
        )
    clock = _clock_like(cell)
    example = clock if cell.table == "shifts" or cell.key == "end" else f"{now:%Y-%m-%d} {clock}"
    with_unit = "write it as in 16.5 h" if number is None else "add its unit"
    return f"{reading} If it is a clock time, write it as in {example}. If not, {with_unit}."


def _days_of_work(now: datetime, column: Sequence[Cell], shifts: Sequence[Shift]) -> Iterator[str]:
    """Warn of work that is given in days or weeks, where the trade does not work all of them."""
    weeks: defaultdict[str, list[Repeating]] = defaultdict(list)
    for shift in shifts:
        if shift.every and shift.crew:
            weeks[shift.trade].append(Repeating(shift.start, shift.end, shift.crew, shift.every))
    with_time_off = {trade for trade, week in weeks.items() if has_time_off(week)}

    def trade_of(cell: Cell) -> str:
        return read_name(cell.row["name" if cell.table == "trades" else "trade"])

    def in_shifts(_: datetime, cell: Cell) -> str:
        week = weeks[trade_of(cell)]
        # The length of the shift in which most of the trade's time on duty lies.
        time_on_duty: defaultdict[int, float] = defaultdict(float)
        for shift in week:
            time_on_duty[shift.end - shift.start] += (shift.end - shift.start) / shift.every
        length = max(time_on_duty, key=time_on_duty.__getitem__)
        count = f"{cell.minutes / length:,.1f}".removesuffix(".0")
        return (
            f"is read as {format_hours(cell.minutes)} of work, which is {count} "
            f"{'shift' if count == '1' else 'shifts'} of {format_hours(length)} in "
            f"{trade_of(cell)}. A day counts 24 hours here, and a week 168. Write it in hours."
        )

    in_days = (cell for cell in column if counts_days(cell.value, cell.unit))
    yield from _first(now, [c for c in in_days if trade_of(c) in with_time_off], in_shifts)
