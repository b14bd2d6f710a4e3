"""The defaults that depend on the rest of a scenario.

Rows are frozen, so the defaults are written through `vars`. That is safe only because it happens
while a scenario is being made, when nobody else holds its rows.
"""

from collections.abc import Sequence
from typing import Protocol

from .entities import Aircraft, Repair, Shift, Trade
from .fields import any_in_use
from .limits import MAX_TIME
from .validation.working_shop import Peaks, regular_peaks
from .visits import begun_visits, due_times, visit_of


class _HasDefaultDurations(Protocol):
    """The part of a `Scenario` that `default_durations_warning` reads."""

    @property
    def name(self) -> str: ...

    @property
    def default_durations(self) -> tuple[str, ...]: ...


def fill_in_shifts(shifts: Sequence[Shift], trades: Sequence[Trade]) -> None:
    """Give each shift without a crew its trade's capacity, or 0 if the row is an absence."""
    capacities = {trade.name: trade.capacity for trade in trades}
    for shift in shifts:
        if shift.crew is None:
            vars(shift)["crew"] = 0 if shift.absent else capacities[shift.trade]
        if shift.absent == 0:
            vars(shift)["absent"] = None


def fill_in_trades(
    trades: Sequence[Trade], shifts: Sequence[Shift], minutes_per_unit: int, *, is_dated: bool
) -> None:
    """Complete each trade's ranges of durations, crews and lead times."""
    trades_by_name = {trade.name: vars(trade) for trade in trades}
    peaks = regular_peaks(trades_by_name, [vars(shift) for shift in shifts])
    for rank, trade in enumerate(trades, 1):
        _fill_in_durations(trade, rank * minutes_per_unit)
        _fill_in_upper_ends(trade, most_on_duty(trade, peaks))
        if is_dated and trade.median_duration:  # A dated scenario holds only whole minutes.
            for key in ("median_duration", "mean_duration"):
                vars(trade)[key] = float(max(1, round(vars(trade)[key])))


def most_on_duty(trade: Trade, peaks: Peaks) -> int:
    """Return the largest crew of a trade's regular shifts, or its capacity if they tell nothing."""
    peak = peaks.get(trade.name)
    return trade.capacity if peak is None or peak == 0 else peak


def default_durations_warning(*scenarios: _HasDefaultDurations) -> str | None:
    """Return one warning for all that leave durations to the paper's, which assume its unit."""
    if not (shops := [shop for shop in scenarios if shop.default_durations]):
        return None
    trades = dict.fromkeys(trade for shop in shops for trade in shop.default_durations)
    who = f"and {len(shops) - 1:,} more leave" if len(shops) > 1 else "leaves"
    return (
        f"{shops[0].name} {who} the durations of future repairs in {', '.join(trades)} to the "
        "defaults (r to 10r for the r-th trade), which assume the paper's time unit. Set "
        "min_duration and max_duration."
    )


def _fill_in_durations(trade: Trade, default_shortest: int) -> None:
    """Set the ends of a trade's range of durations that the user has left out.

    The paper's range is r to 10 r for the r-th trade. Where one end is given, the default of the
    other moves as far as it must for the range not to be empty.
    """
    values = vars(trade)
    given = trade.model_fields_set
    shortest: int | None = trade.min_duration
    longest: int | None = trade.max_duration
    if trade.median_duration:  # Log-normal durations are cut off only where the user says so.
        if shortest is None or "min_duration" not in given:
            values["min_duration"] = 1
        if longest is None or "max_duration" not in given:
            values["max_duration"] = MAX_TIME
        return
    if longest == MAX_TIME and "max_duration" not in given:  # It was log-normal before a copy.
        longest = None
    if shortest is None:
        shortest = default_shortest if longest is None else min(default_shortest, longest)
    if longest is None:
        longest = max(10 * default_shortest, shortest)
    values.update(min_duration=shortest, max_duration=longest)


def _fill_in_upper_ends(trade: Trade, peak: int) -> None:
    largest_crew = peak if trade.max_crew is None else min(trade.max_crew, peak)
    vars(trade).update(
        max_crew=max(largest_crew, trade.min_crew),
        max_lead_time=max(trade.max_lead_time, trade.min_lead_time),
    )


def work_left(repairs: tuple[Repair, ...], fleet: Sequence[Aircraft]) -> tuple[Repair, ...]:
    """Return the repairs that are not done, without the keys that the work so far has settled.

    Each repair of a visit that is still to come has that visit's due time.
    """
    if not any_in_use(repairs, Repair.package_keys | Repair.format_4_keys):
        return repairs
    left = [repair for repair in repairs if not repair.done]
    ids = {(repair.aircraft, repair.id) for repair in left}
    begun = begun_visits(repairs, fleet)
    dues = due_times(repairs)

    def settled(repair: Repair) -> Repair:
        after = tuple(name for name in repair.after if (repair.aircraft, name) in ids)
        due = None if visit_of(repair) in begun else dues.get(visit_of(repair))
        visit = None if due is None else repair.visit
        pin = None if repair.is_under_way else repair.pin
        if (after, due, visit, pin) == (repair.after, repair.due, repair.visit, repair.pin):
            return repair
        return repair.model_copy(update={"after": after, "due": due, "visit": visit, "pin": pin})

    return tuple(map(settled, left))
