"""What limits a shop: where its missing flights go."""

from collections import Counter

from ...model.times import format_work
from ..forecast.estimates import WaveForecast
from ..forecast.policy import can_fail
from ..schedule.flight_estimate import Flights
from ..schedule.priority_list import Mask, PriorityList
from ..schedule.work_orders import PlannedOrder, waits_between
from ..wording import first_few

_LEAST = 0.05  # Flights.
_SPENT = {
    "work": "being worked on",
    "parts": "waiting for parts",
    "shift": "waiting for a shift",
    "paused": "waiting for a shift",
    "crew": "waiting for crew",
    "bay": "waiting for a bay",
    "equipment": "waiting for equipment",
    "pin": "waiting for a pin",
}


def bottleneck(work: PriorityList, orders: list[PlannedOrder], forecast: list[WaveForecast]) -> str:
    """Return the causes of the forecast's missing flights, the greatest first."""
    flights, count = Flights(work.scenario), len(forecast)
    missing = sum(wave["wanted"] * (1 - wave["coverage"]) for wave in forecast)
    if missing < _LEAST:
        return "Nothing limits the shop: the forecast fills every flight."
    lacking, short = (
        (-flights.spare(absences)).clip(0, flights.needs)[:count]
        for absences in ([], work.absences)
    )
    fleet, known = min(lacking.sum(), missing), min(short.sum(), missing)
    causes = [
        (fleet, "because waves want more aircraft than the fleet has on the ground"),
        (known - fleet, _known_work(work, orders, flights, short > lacking)),
        (missing - known, _new_work(work)),
    ]
    least = min(_LEAST, max(causes)[0])
    texts = [f"{n:.1f} flights are lost {why}" for n, why in sorted(causes)[::-1] if n >= least]
    return f"What limits the shop: {'; '.join(texts)}."


def _known_work(
    work: PriorityList, orders: list[PlannedOrder], flights: Flights, is_short: Mask
) -> str:
    """Name the aircraft that short waves lack, and say how their time in the shop is spent."""
    names, spent, queued = [], Counter[str](), Counter[str]()
    for absence in work.absences:
        missed = flights.missed(absence)[: len(is_short)]
        if not (missed & is_short[:, flights.types[absence.aircraft]]).any():
            continue
        names.append(absence.aircraft)
        own, time = [orders[index] for index in absence.repairs], absence.arrived
        for order in own:
            turns = (wait for wait in order["waits"] if wait["reason"] == "work order")
            queued[order["trade"]] += sum(wait["end"] - wait["start"] for wait in turns)
        pieces = sorted((*piece, index) for index, o in enumerate(own) for piece in o["pieces"])
        for start, end, index in pieces:
            for wait in waits_between(own[index], time, start) if time < start else ():
                use = _SPENT.get(wait.reason, "waiting for their turn")
                spent[use] += min(wait.end, start) - max(wait.start, time)
            spent[_SPENT["work"]] += max(end - max(start, time), 0)
            time = max(time, end)
    uses = [f"{format_work(work.scenario, n)} {use}" for use, n in spent.most_common(3) if n]
    for trade, _ in (+queued).most_common(1):
        uses.append(f"with one order at a time in {trade}, which is not `parallel`")
    return f"to the known work on {first_few(list(dict.fromkeys(names)), 3)} ({', '.join(uses)})"


def _new_work(work: PriorityList) -> str:
    scenario = work.scenario
    if not can_fail(scenario):
        return "to overruns, and to visits that a flight delays"
    parts = " and their parts" * any(trade.parts_probability for trade in scenario.trades)
    return f"to new failures, and to the time that their repairs{parts} take"
