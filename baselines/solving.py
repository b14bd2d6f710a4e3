"""Solving a scenario's static problem."""

import math
from dataclasses import replace
from time import perf_counter

from repair_gym.agent import Observation
from repair_gym.errors import InputError, check_choice, check_whole_number
from repair_gym.interface import Timetable, observe, order_rows
from repair_gym.model import Scenario
from repair_gym.suites import ScenarioSource, load_scenario

from .methods import METHODS, RULES, check_rules, follow_order, load_rule, load_solver, warm_up
from .models.size import ModelTooLargeError
from .result import Result, ScheduledRepair, Status
from .static.budget import Budget, check_limit
from .static.observed import problem_from_observation
from .static.problem import Problem
from .static.schedules import complete
from .static.solution import Attempt, Solution
from .static.timetable import expected_flights, make_timetable, waves_made


def solve(
    scenario: ScenarioSource,
    method: str = "lbbd",
    *,
    waves: int | None = None,
    time_limit: float | None = 60.0,
    budget: float | None = None,
    left_shift: bool = True,
) -> Result:
    """Schedule the repairs in the shop so that the waves can send the most aircraft.

    Parameters
    ----------
    scenario
        Anything that `repair_gym.load_scenario` takes.
    method
        One of `METHODS`.
    waves
        Plan for this many waves at most. By default, for all.
    time_limit
        Seconds on the clock, or None for no limit.
    budget
        A limit in counted work, which gives the same result on any machine. A unit takes very
        roughly a second.
    left_shift
        Whether to move each repair as early as it fits.

    Returns
    -------
    Result
        The best schedule found, what it earns, and whether it is proved optimal.

    Raises
    ------
    InputError
        If an argument is wrong, or the method does not know one of the shop's rules, or its model
        would be too large.

    Examples
    --------
    >>> from repair_gym.baselines import solve
    >>> result = solve("toy", "lbbd")
    >>> result.status, result.objective == result.bound
    ('optimal', True)
    """
    check_choice("method", method, METHODS)
    if waves is not None:
        check_whole_number("waves", waves, 1)
    seconds = math.inf if time_limit is None else check_limit("The time limit", time_limit)
    work = math.inf if budget is None else check_limit("The budget", budget)
    if not isinstance(left_shift, bool):
        raise InputError(f"left_shift must be true or false, not {left_shift!r}.")
    shop = load_scenario(scenario)
    observation = observe(shop)
    try:
        check_rules(method, observation)
    except InputError as error:
        raise InputError(f"{shop.name}: {error}") from None
    problem = problem_from_observation(observation, waves)
    warm_up(method)

    began, left = perf_counter(), Budget(seconds, work)
    if method in RULES:
        solution = follow_order(problem, load_rule(method)(problem, left), left)
        result = Result(shop.name, method, "feasible", None, None, perf_counter() - began)
        return _with_schedule(result, shop, observation, problem, solution)
    try:
        attempt = load_solver(method)(problem, left)
    except ModelTooLargeError as error:
        raise ModelTooLargeError(f"{shop.name}, method {method}: {error}") from None
    result = _summary(shop.name, method, attempt, problem.is_exact, perf_counter() - began)
    if (found := attempt.solution) is None:
        return result
    starts = complete(problem, found.due, found.starts, left_shift=left_shift)
    return _with_schedule(result, shop, observation, problem, found._replace(starts=starts))


def _summary(name: str, method: str, attempt: Attempt, is_exact: bool, seconds: float) -> Result:
    status: Status = "optimal" if attempt.proved and is_exact else "feasible"
    status = "unknown" if attempt.solution is None else status
    result = Result(name, method, status, None, attempt.bound if is_exact else None, seconds)
    if attempt.iterations is None:
        return result
    return replace(
        result,
        iterations=attempt.iterations,
        master_seconds=attempt.master_seconds,
        subproblem_seconds=attempt.subproblem_seconds,
    )


def _with_schedule(
    result: Result, shop: Scenario, observation: Observation, problem: Problem, solution: Solution
) -> Result:
    """Add a solution's schedule and what it earns, under the scenario's names."""
    is_solver = result.method not in RULES
    timetable = make_timetable(observation, problem, solution.starts, may_reorder=is_solver)
    due, flights = solution.due, solution.flights
    if not problem.is_exact:
        due = waves_made(observation, problem, timetable)
        flights = expected_flights(observation, problem.waves, timetable)
    names, types = [shop.aircraft[index].name for index in problem.aircraft], shop.types
    waves = [wave if wave < problem.waves else None for wave in due.tolist()]
    return replace(
        result,
        objective=int(flights.sum()),
        schedule=_schedule(shop, timetable),
        due_dates=dict(zip(names, waves, strict=True)),
        flights=[dict(zip(types, row, strict=True)) for row in flights.tolist()],
    )


def _schedule(shop: Scenario, timetable: Timetable) -> list[ScheduledRepair]:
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
