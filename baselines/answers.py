"""From a scenario to its instance, and from a solution back to the scenario's names.

Inside, every objective is maximised, so that of ``ready`` is negative. Results show its absolute
value.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from repair_gym.arrays import Integers
from repair_gym.errors import InputError, check_choice, check_whole_number
from repair_gym.interface import Timetable, observe, order_rows
from repair_gym.model import Scenario

from .result import Event, Result, ScheduledRepair
from .static.instance import OBJECTIVES, Instance, build_instance
from .static.solution import Attempt, Solution


def initial_instance(shop: Scenario, waves: int | None, objective: str) -> Instance:
    """Check a user's arguments, and return the instance at time 0."""
    check_choice("objective", objective, OBJECTIVES)
    if waves is not None:
        check_whole_number("waves", waves, 1)
    return build_instance(observe(shop), waves, objective)


@contextmanager
def prefixing_errors(prefix: str, kind: type[InputError] = InputError) -> Iterator[None]:
    """Begin the message of an error with what it is about, such as the scenario's name."""
    try:
        yield
    except kind as error:
        raise kind(f"{prefix}: {error}") from None


def scored_result(
    shop: Scenario, method: str, instance: Instance, timetable: Timetable, solution: Solution
) -> Result:
    """Return the result of a schedule that proves nothing and took no time."""
    jobs = np.arange(instance.problem.jobs)
    return Result(
        shop.name,
        method,
        "feasible",
        objective=abs(solution.objective),
        bound=None,
        seconds=0.0,
        schedule=list_schedule(shop, timetable),
        due_dates=_due_dates(shop, instance, jobs, solution.due),
        flights=[dict(zip(shop.types, row, strict=True)) for row in solution.flights.tolist()],
        objective_name=instance.objective,
    )


def list_events(shop: Scenario, instance: Instance, attempt: Attempt, began: float) -> list[Event]:
    """Return an attempt's steps as a trace. Where the model only approximates, no bound holds."""
    events = []
    for step in attempt.steps:
        event = Event(
            seconds=step.time - began,
            kind=step.kind,
            source=step.source,
            objective=None if step.objective is None else abs(step.objective),
            bound=abs(step.bound) if attempt.is_exact else None,
        )
        if step.due is not None:
            event["due_dates"] = _due_dates(shop, instance, *step.due)
        if step.trades:
            event["trades"] = [shop.trades[trade].name for trade in step.trades]
        if step.kind != "bound" or attempt.is_exact:
            events.append(event)
    return events


def _due_dates(
    shop: Scenario, instance: Instance, jobs: Integers, waves: Integers
) -> dict[str, int | None]:
    problem = instance.problem
    return {
        shop.aircraft[aircraft].name: wave if wave < problem.waves else None
        for aircraft, wave in zip(problem.aircraft[jobs].tolist(), waves.tolist(), strict=True)
    }


def list_schedule(shop: Scenario, timetable: Timetable) -> list[ScheduledRepair]:
    """Return the repairs by start, and then by aircraft and trade."""
    schedule = []
    for row, repair in enumerate(order_rows(shop)):
        if repair is None:
            continue
        start, end = int(timetable.starts[row]), int(timetable.ends[row])
        if end < 0:
            raise InputError(
                f"{shop.name}: the repair of {repair.aircraft!r} in {repair.trade!r} would not end "
                "before the largest time that a scenario can have. Check its duration and shifts."
            )
        entry = ScheduledRepair(
            aircraft=repair.aircraft,
            trade=repair.trade,
            start=start,
            end=end,
            id=repair.id,
            pieces=timetable.pieces[row],
        )
        if shop.now is not None:
            entry["start_at"], entry["end_at"] = (shop.at(t).isoformat() for t in (start, end))
        schedule.append(entry)
    return sorted(schedule, key=lambda entry: entry["start"])
