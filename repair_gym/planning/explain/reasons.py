"""Why the work that starts in the next shift comes first, in one line for each order."""

from collections import defaultdict

from ...arrays import Integers
from ...model import Scenario
from ...model.times import format_time
from ...simulator.history.duty import Duty
from ..output.shift_board import shift_around, shift_edges
from ..schedule.flight_estimate import Absence, Flights
from ..schedule.priority_list import PriorityList, reach
from ..schedule.work_orders import PlannedOrder
from ..wording import first_few, name_of


def explain(work: PriorityList, orders: list[PlannedOrder]) -> None:
    """Fill in `why` for the orders that start by the end of their trade's next shift."""
    scenario, flights = work.scenario, Flights(work.scenario)
    spare, duty = flights.spare(work.absences), Duty(scenario)
    ends = {trade.name: _end_of_next_shift(scenario, trade.name, duty) for trade in scenario.trades}
    followers = defaultdict(list)
    for order in orders:
        for id in order["after"]:
            followers[order["aircraft"], id].append(name_of(order))
    for absence in work.absences:
        purpose = _purpose(scenario, flights, spare, absence)
        for order in (orders[index] for index in absence.repairs):
            is_under_way = order["started"] and not order["start"]
            if order["start"] < ends[order["trade"]] and not is_under_way:
                waiting = followers.get((order["aircraft"], order["id"] or ""), [])
                order["why"] = " ".join([*_own_reasons(scenario, order, waiting), purpose])


def _end_of_next_shift(scenario: Scenario, trade: str, duty: Duty) -> int:
    """Return when the trade's present or next shift ends, or else the next take-off."""
    take_off = next((wave.start for wave in scenario.waves if wave.start), 1)
    edges, time, latest = shift_edges(scenario, trade), 0, reach(scenario)
    while time < latest and not duty.crew_at(trade, time):
        time = shift_around(edges, time, latest)[1]
    return shift_around(edges, time, max(take_off, time + 1))[1]


def _own_reasons(scenario: Scenario, order: PlannedOrder, waiting: list[str]) -> list[str]:
    reasons = []
    if order["pin"] is not None:
        reasons.append("You pinned it.")
    if order["due"] is not None and order["arrived"] < order["due"]:
        reasons.append(f"It is brought forward from {format_time(scenario, order['due'])}.")
    if waiting:
        reasons.append(f"{first_few(waiting, 2)} must follow it.")
    return reasons


def _purpose(scenario: Scenario, flights: Flights, spare: Integers, absence: Absence) -> str:
    """Return the first wave that the aircraft is then ready for, and whether that needs it."""
    kind = flights.types[absence.aircraft]
    ready = f"{absence.aircraft} is ready {format_time(scenario, absence.ready)}"
    if (wave := flights.next_wave(absence)) is None:
        return f"{ready}. No later wave in the file wants it, so this fills free crew time."
    first, spares = format_time(scenario, int(flights.starts[wave])), spare[wave, kind]
    if spares <= 0:
        return f"{ready}, and saves a flight in the wave of {first}."
    role = "the only spare" if spares == 1 else f"one of {spares} spares"
    return f"{ready}, as {role} for the wave of {first}."
