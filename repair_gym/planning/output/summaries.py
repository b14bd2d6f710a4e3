"""A plan as tables."""

from collections.abc import Sequence
from functools import partial

from ...model import Scenario
from ...model.times import format_time
from ...presentation.table import Row, Table, number_cell, time_cell, work_cell
from ..contents import PlanContents
from ..explain.cautions import failures_text
from ..forecast.estimates import WaveForecast
from ..forecast.policy import RULES
from ..forecast.priority_rules import Lead
from ..schedule.work_orders import Named, PlannedOrder
from ..what_if.gains import helps
from ..wording import counted, first_few

_MOST_TYPES = 8  # That each get a column.
_signed = partial(number_cell, is_signed=True)


def orders_table(plan: PlanContents) -> Table:
    """Return one row for each order."""
    at = partial(time_cell, plan.scenario)
    header = ["trade", "aircraft", "start", "end", "crew", "status"]
    header += ["id", "description", "duration", "waits_for", "pauses"]
    rows: list[Row] = [
        [
            *(order["trade"], order["aircraft"], at(order["start"]), at(order["end"])),
            *(order["crew"], plan.status(order), order["id"] or "", order["description"] or ""),
            *(work_cell(plan.scenario, order["duration"]), order["waits_for"]),
            spans_text(plan.scenario, _pauses(order), 10),
        ]
        for order in plan.schedule
    ]
    return Table("Work orders", header, rows, len(header), name="Orders")


def _pauses(order: PlannedOrder) -> list[tuple[int, int]]:
    return [(wait["start"], wait["end"]) for wait in order["waits"] if wait["reason"] == "paused"]


def spans_text(scenario: Scenario, spans: Sequence[tuple[int, int]], most: int) -> str:
    """Return the first few spans of time, and the number of the others."""
    texts = [f"{format_time(scenario, a)} to {format_time(scenario, b)}" for a, b in spans[:most]]
    return "; ".join(texts + [f"and {len(spans) - most:,} more"] * (len(spans) > most))


def leading_tables(plan: PlanContents) -> list[Table]:
    """Return what comes before the orders. A table without rows has only its notes to say."""
    changes = [] if plan.changes is None else [_changes_table(plan)]
    return [*changes, *([_pins_table(plan)] if plan.pins else [])]


def why_tables(plan: PlanContents) -> list[Table]:
    """Return the reasons for the work that starts in the next shift, if any does."""
    rows: list[Row] = [
        [order["id"] or "", order["trade"], time_cell(plan.scenario, order["start"]), order["why"]]
        for order in plan.schedule
        if order["why"]
    ]
    title = "Why this work starts in the next shift"
    return [Table(title, ["id", "trade", "start", "why"], rows, 4, name="Why")] if rows else []


def readings_tables(plan: PlanContents) -> list[Table]:
    """Return how the scenario's dates, pins and long durations were read, if any was ambiguous."""
    rows: list[Row] = [
        [f"{r['table']}: {r['key']}", r["written"], r["meaning"], first_few(r["rows"], 3)]
        for r in plan.readings
    ]
    header = ["column", "written", "read as", "for"]
    title = "How dates and durations were read"
    return [Table(title, header, rows, len(header), name="Readings")] if rows else []


def summary_tables(plan: PlanContents) -> list[Table]:
    """Return the tables that follow the orders."""
    return [
        *([_use_table(plan)] if plan.resources else []),
        *([_aircraft_table(plan)] if plan.aircraft else []),
        _waves_table(plan),
        *([] if plan.what_if is None else [_gains_table(plan)]),
    ]


def _use_table(plan: PlanContents) -> Table:
    at = partial(time_cell, plan.scenario)
    rows: list[Row] = [
        [use["name"], h["aircraft"], h["id"] or "", at(h["start"]), at(h["end"]), h["count"]]
        for use in plan.resources
        for h in use["holds"]
    ]
    causes = [{(w["reason"], w["cause"]) for w in order["waits"]} for order in plan.schedule]
    notes = []
    for use in plan.resources:
        cause = use["kind"], None if use["kind"] == "bay" else use["name"]
        waiting = sum(cause in own for own in causes)
        notes.append(
            f"{use['name']}: at most {use['peak']} of {use['count']} in use"
            + (f", with {counted(waiting, 'order')} kept waiting." if waiting else ".")
        )
    header = ["what", "aircraft", "id", "from", "to", "count"]
    return Table("Bays and equipment", header, rows, 3, notes, name="Bays and equipment")


def _aircraft_table(plan: PlanContents) -> Table:
    at = partial(time_cell, plan.scenario)
    types = {plane.name: plane.type for plane in plan.scenario.aircraft}
    rows: list[Row] = [
        [
            *(stay["aircraft"], types[stay["aircraft"]], stay["repairs"]),
            at(stay["arrived"]) if stay["arrived"] else "now",
            *(at(stay["ready"]), at(stay["earliest"]), at(stay["latest"])),
            "none" if stay["take_off"] is None else at(stay["take_off"]),
            "" if stay["chance"] is None else number_cell(stay["chance"], 2),
        ]
        for stay in plan.aircraft
    ]
    header = ["aircraft", "type", "repairs", "in from", "ready", "early", "late", "next take-off"]
    note = (
        "Ready is by the work orders. With new failures and overruns, at least 8 of 10 futures lie "
        "from early to late. Chance is the share of them in which it is ready for that take-off."
    )
    return Table("Aircraft in the shop", [*header, "chance"], rows, 2, [note], name="Aircraft")


def outlook(plan: PlanContents) -> list[str]:
    """Return the flights that the plan fills, and how that compares with the simple rules."""
    waves = plan.forecast
    mean = sum(wave["coverage"] for wave in waves) / len(waves)
    flights = sum(wave["coverage"] * wave["wanted"] for wave in waves)
    wanted = sum(wave["wanted"] for wave in waves)
    total = f"About {flights:,.0f} of {wanted:,} flights are filled"
    return [f"{total}; the mean coverage is {mean:.2f}.", *filter(None, [_comparison_text(plan)])]


def _waves_table(plan: PlanContents) -> Table:
    waves = plan.forecast
    wanted_types = {name for wave in waves for name in wave["shortfall"]}
    types = [name for name in plan.scenario.types if name in wanted_types]
    short = [f"short: {name}" for name in types] if len(types) <= _MOST_TYPES else ["short"]
    rows: list[Row] = [
        [
            *(index, time_cell(plan.scenario, wave["start"]), wave["wanted"]),
            number_cell(wave["coverage"] * wave["wanted"], 1),
            *(number_cell(share, 2) for share in (wave["coverage"], wave["low"], wave["high"])),
            *_shortfall_cells(wave, types),
        ]
        for index, wave in enumerate(waves, 1)
    ]
    notes = [
        *outlook(plan),
        *([failures_text(plan.failures)] if plan.failures and any(plan.failures.values()) else []),
        "At least 8 of 10 futures have a coverage from low to high. Short is the mean number of "
        "aircraft missing.",
        f"From {plan.simulations:,} simulations, so we are 95% sure that each mean coverage is "
        f"within {plan.tolerance:g}.",
        *filter(None, [plan.forecast_method]),
    ]
    header = ["wave", "start", "wanted", "flown", "coverage", "low", "high", *short]
    return Table("Forecast, with new failures", header, rows, 0, notes, name="Waves")


def _shortfall_cells(wave: WaveForecast, types: list[str]) -> Row:
    short = wave["shortfall"]
    if len(types) <= _MOST_TYPES:
        return [number_cell(short[name], 1) if name in short else "" for name in types]
    return ["; ".join(f"{name}: {count:.1f}" for name, count in short.items() if count >= 0.05)]


def _comparison_text(plan: PlanContents) -> str:
    """Return the plan's lead over the simple rules, as one sentence."""
    leads = " and ".join(map(_lead_text, plan.comparison))
    note = ", with 95% intervals" * any(lead["low"] < lead["high"] for lead in plan.comparison)
    return leads and f"In the same futures, this plan fills {leads}{note}."


def _gains_table(plan: PlanContents) -> Table:
    """Return the changes that help, and what limits the shop."""
    tried = plan.what_if or []
    rows: list[Row] = [
        [
            *(row["trade"], row["description"]),
            number_cell(row["people"], 1) if row["people"] else "",
            *(_signed(gain, 3) for gain in (row["gain"], row["low"], row["high"])),
            *(_signed(row["gain_per_person"], 3), _signed(row["flights"], 1)),
        ]
        for row in tried
        if helps(row)
    ]
    notes = [f"Nothing that was tried clearly helps ({counted(len(tried), 'change')})."]
    if rows:
        notes = ["The gain is in the mean coverage, with its 95% interval from low to high."]
        if any(shift.every and shift.crew for shift in plan.scenario.shifts):
            person = "40 hours a week" if plan.scenario.now else "the longest repeating shift"
            notes.append(f"People is the added working time, where one person works {person}.")
        if others := len(tried) - len(rows):
            notes.append(f"Left out: {counted(others, 'change')} with no clear gain.")
    header = ["where", "change", "people", "gain", "low", "high", "gain for each", "flights"]
    return Table("What if one thing changed", header, rows, 2, [*notes, plan.limit], name="What if")


def _lead_text(lead: Lead) -> str:
    flights, rule = round(lead["flights"], 1), RULES[lead["agent"]]
    interval = f" ({lead['low']:+z.1f} to {lead['high']:+z.1f})" * (lead["low"] < lead["high"])
    if not flights:
        return f"as many flights as {rule}{interval}"
    return f"{abs(flights):.1f} {'more' if flights > 0 else 'fewer'} flights than {rule}{interval}"


def _changes_table(plan: PlanContents) -> Table:
    rows: list[Row] = []
    for row in plan.changes or ():
        times = row["previous_start"], row["start"]
        if row["change"].startswith("ends"):
            times = row["previous_end"], row["end"]
        at = ("" if time is None else time_cell(plan.scenario, time) for time in times)
        rows.append([*_names(row), row["change"], *at, row["cause"]])
    rule = (
        "Work stays where it was, unless the rules force a change or a change gains more than "
        f"{plan.threshold:g} flights."
    )
    header = ["id", "aircraft", "trade", "change", "was", "now", "cause"]
    notes = [rule] if rows else ["Nothing has moved.", rule]
    return Table("Changes since the previous plan", header, rows, 7, notes, name="Changes")


def _pins_table(plan: PlanContents) -> Table:
    at = partial(time_cell, plan.scenario)
    rows: list[Row] = [
        [
            *(*_names(pin), at(pin["pin"]), at(pin["start"])),
            "yes" if pin["kept"] else f"no, it waits for {pin['obstacle']}",
            *(number_cell(cost, 1) for cost in (pin["cost"], pin["low"], pin["high"])),
        ]
        for pin in plan.pins
    ]
    header = ["id", "aircraft", "trade", "pin", "start", "kept", "cost", "low", "high"]
    note = "The cost is the flights lost to that pin alone, with its 95% interval from low to high."
    return Table("Pins", header, rows, 6, [note], name="Pins")


def _names(row: Named) -> Row:
    return row["id"] or "", row["aircraft"], row["trade"]
