"""The defaults that depend on the rest of a scenario.

They are written into a scenario that is new and valid, while nobody else holds it or its rows.
"""

from typing import TYPE_CHECKING

from .entities import ROW_TYPES, Aircraft, Repair, Trade
from .fields import any_in_use
from .limits import MAX_TIME
from .parsing.links import reduce_links_to_ids
from .validation.working_shop import regular_peaks
from .visits import begun_visits, due_times, visit_of

if TYPE_CHECKING:
    from .scenario import Scenario


def fill_in_defaults(scenario: "Scenario", minutes_per_unit: int) -> None:
    """Complete the trades and shifts, sort the waves, and set the lowest format that will do."""
    pools = {trade.name: vars(trade) for trade in scenario.trades}
    for shift in scenario.shifts:
        usual = 0 if shift.absent else pools[shift.trade]["capacity"]
        vars(shift).update(
            crew=usual if shift.crew is None else shift.crew, absent=shift.absent or None
        )
    peaks = regular_peaks(pools, [vars(shift) for shift in scenario.shifts])
    for rank, trade in enumerate(scenario.trades, 1):
        _fill_in_durations(trade, rank * minutes_per_unit)
        _fill_in_upper_ends(trade, peaks.get(trade.name) or trade.capacity)
        if scenario.now and trade.median_duration:
            for key in ("median_duration", "mean_duration"):
                vars(trade)[key] = float(max(1, round(vars(trade)[key])))
    reduce_links_to_ids(scenario.repairs)
    if (left := _work_left(scenario)) != scenario.repairs:
        scenario._written["repairs"], vars(scenario)["repairs"] = scenario.repairs, left
    vars(scenario).update(
        waves=tuple(sorted(scenario.waves, key=lambda wave: wave.start)),
        unit="minutes" if scenario.now else None,
        format=_lowest_format(scenario),
    )


def default_durations_warning(*scenarios: "Scenario") -> str | None:
    """Return one warning for all that leave durations to the paper's, which assume its unit."""
    if not (shops := [shop for shop in scenarios if shop.default_durations]):
        return None
    trades = dict.fromkeys(trade for shop in shops for trade in shop.default_durations)
    who = f"and {len(shops) - 1:,} more leave" if shops[1:] else "leaves"
    return (
        f"{shops[0].name} {who} the durations of future repairs in {', '.join(trades)} to the "
        "defaults (r to 10r for the r-th trade), which assume the paper's time unit. Set "
        "min_duration and max_duration."
    )


def _fill_in_durations(trade: Trade, rank: int) -> None:
    """Use the paper's range. A default end gives way to an end that the user set."""
    values, given = vars(trade), trade.model_fields_set
    shortest, longest = trade.min_duration, trade.max_duration
    if trade.median_duration:  # Log-normal durations are cut off only where the user says so.
        values["min_duration"] = shortest if "min_duration" in given and shortest else 1
        values["max_duration"] = longest if "max_duration" in given and longest else MAX_TIME
    else:
        if longest == MAX_TIME and "max_duration" not in given:  # It was log-normal before a copy.
            longest = 0
        values["min_duration"] = shortest or min(rank, longest or rank)
        values["max_duration"] = longest or max(10 * rank, shortest or 0)


def _fill_in_upper_ends(trade: Trade, peak: int) -> None:
    vars(trade).update(
        max_crew=max(min(trade.max_crew or peak, peak), trade.min_crew),
        max_lead_time=max(trade.max_lead_time, trade.min_lead_time),
    )


def _work_left(scenario: "Scenario") -> tuple[Repair, ...]:
    """Return the repairs that are not done, without the keys that the work so far has settled.

    Each repair of a visit that is still to come has that visit's due time.
    """
    repairs = scenario.repairs
    if not any_in_use(repairs, Repair.package_keys | Repair.format_4_keys):
        return repairs
    left = [repair for repair in repairs if not repair.done]
    ids = {(repair.aircraft, repair.id) for repair in left}
    begun, dues = begun_visits(repairs, scenario.aircraft), due_times(repairs)

    def settled(repair: Repair) -> Repair:
        after = tuple(name for name in repair.after if (repair.aircraft, name) in ids)
        due = None if visit_of(repair) in begun else dues.get(visit_of(repair))
        visit = None if due is None else repair.visit
        pin = None if repair.is_under_way else repair.pin
        if (after, due, visit, pin) == (repair.after, repair.due, repair.visit, repair.pin):
            return repair
        return repair.model_copy(update={"after": after, "due": due, "visit": visit, "pin": pin})

    return tuple(map(settled, left))


def _lowest_format(scenario: "Scenario") -> int:
    for table, entity in ROW_TYPES.items():
        rows = scenario._written.get(table) if table == "repairs" else None
        if any_in_use(rows or getattr(scenario, table), entity.format_4_keys):
            return 4
    waves = scenario._written.get("waves", ())
    if any(isinstance(row, dict) and row.get("since") for row in waves):
        return 4
    is_set_aside = any(row.started and row.not_before for row in scenario.repairs)
    if scenario.has_packages or scenario._written or is_set_aside:
        return 3
    if any_in_use(scenario.aircraft, Aircraft.package_keys):
        return 3
    is_described = any_in_use(scenario.aircraft, Aircraft.descriptive_keys) or any_in_use(
        scenario.repairs, Repair.descriptive_keys
    )
    return 2 if scenario.is_working or scenario.now or scenario.notes or is_described else 1
