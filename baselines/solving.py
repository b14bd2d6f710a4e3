"""Solving a scenario's static problem."""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from repair_gym.errors import InputError, check_choice, check_whole_number
from repair_gym.model import Scenario
from repair_gym.suites import ScenarioSource, load_scenario

from .methods import METHODS, RULES, follow_order, load_rule, load_solver, warm_up
from .models.size import ModelTooLargeError
from .result import Result, ScheduledRepair
from .static.budget import Budget, check_limit
from .static.observed import problem_from_scenario
from .static.problem import Problem
from .static.schedules import complete
from .static.solution import Attempt, Solution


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
    """
    check_choice("method", method, METHODS)
    if waves is not None:
        check_whole_number("waves", waves, 1)
    seconds = math.inf if time_limit is None else check_limit("The time limit", time_limit)
    work = math.inf if budget is None else check_limit("The budget", budget)
    if not isinstance(left_shift, bool):
        raise InputError(f"left_shift must be true or false, not {left_shift!r}.")
    shop = load_scenario(scenario)
    problem = problem_from_scenario(shop, waves)
    warm_up(method)

    began, left = perf_counter(), Budget(seconds, work)
    if method in RULES:
        plan = follow_order(problem, load_rule(method)(problem, left), left)
        result = Result(shop.name, method, "feasible", plan.objective, None, perf_counter() - began)
        return _with_plan(result, shop, problem, plan)
    try:
        attempt = load_solver(method)(problem, left)
    except ModelTooLargeError as error:
        raise ModelTooLargeError(f"{shop.name}, method {method}: {error}") from None
    result = _summary(shop.name, method, attempt, perf_counter() - began)
    if (found := attempt.solution) is None:
        return result
    starts = complete(problem, found.due, found.starts, left_shift=left_shift)
    return _with_plan(result, shop, problem, found._replace(starts=starts))


def _summary(name: str, method: str, attempt: Attempt, seconds: float) -> Result:
    if attempt.solution is None:
        result = Result(name, method, "unknown", None, attempt.bound, seconds)
    elif attempt.proved:
        result = Result(name, method, "optimal", attempt.solution.objective, attempt.bound, seconds)
    else:
        result = Result(
            name, method, "feasible", attempt.solution.objective, attempt.bound, seconds
        )
    if attempt.iterations is None:
        return result
    return replace(
        result,
        iterations=attempt.iterations,
        master_seconds=attempt.master_seconds,
        subproblem_seconds=attempt.subproblem_seconds,
    )


def _with_plan(result: Result, shop: Scenario, problem: Problem, plan: Solution) -> Result:
    """Put the scenario's names to a plan."""
    names = [shop.aircraft[index].name for index in problem.aircraft]
    schedule = [
        ScheduledRepair(
            aircraft=names[job],
            trade=shop.trades[trade].name,
            start=int(plan.starts[job, trade]),
            end=int(plan.starts[job, trade] + problem.duration[job, trade]),
        )
        for job, trade in np.argwhere(problem.duration)
    ]
    due = [wave if wave < problem.waves else None for wave in plan.due.tolist()]
    types = shop.types
    return replace(
        result,
        schedule=sorted(schedule, key=lambda repair: repair["start"]),
        due_dates=dict(zip(names, due, strict=True)),
        flights=[dict(zip(types, row, strict=True)) for row in plan.flights.tolist()],
    )
