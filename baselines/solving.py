"""Solving a scenario's static problem."""

import math
import warnings
from dataclasses import replace
from time import perf_counter

from repair_gym.interface import Timetable
from repair_gym.model import Scenario
from repair_gym.registry import users_function
from repair_gym.suites import ScenarioSource, load_scenario

from .answers import initial_instance, list_events, prefixing_errors, scored_result
from .methods import Method, check_method, check_rules, follow_rule, make_plan, warm_up_for
from .models.size import ModelTooLargeError
from .own_method import name_of
from .result import Result
from .static.budget import Budget, check_limit
from .static.instance import Instance
from .static.scoring import rank, score
from .static.solution import Attempt


def solve(
    scenario: ScenarioSource,
    method: Method = "lbbd",
    *,
    waves: int | None = None,
    time_limit: float | None = 60.0,
    budget: float | None = None,
    left_shift: bool = True,
    objective: str = "flights",
) -> Result:
    """Schedule the repairs in the shop so that the waves can send the most aircraft.

    Parameters
    ----------
    scenario
        Anything that `repair_gym.load_scenario` takes.
    method
        One of `METHODS`, or your own function, which may be named as ``"module:function"``. It is
        given the problem as arrays, and returns a start for each repair. No limit stops it.
    waves
        Plan for this many waves at most. By default, for all.
    time_limit
        Seconds on the clock, or None for no limit.
    budget
        A limit in counted work, which gives the same result on any machine. A unit takes very
        roughly a second.
    left_shift
        Whether to move each repair as early as it fits.
    objective
        ``"flights"`` is the number of aircraft sent. ``"value"`` is the sum of the values that
        ``search`` gives the jobs. ``"ready"`` is the sum of the times at which the aircraft in the
        shop are ready, and is minimised. The paper's solvers take only the first. A rule makes
        the same schedule under all three, and is only scored by them.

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
    >>> solve("toy", lambda problem: problem.duration).objective <= result.objective
    True
    """
    name = name_of(method)
    if isinstance(method, str) and ":" in method:
        method = users_function(method)
    check_method(method, objective, left_shift)
    seconds = math.inf if time_limit is None else check_limit("The time limit", time_limit)
    work = math.inf if budget is None else check_limit("The budget", budget)
    shop = load_scenario(scenario)
    instance = initial_instance(shop, waves, objective)
    with prefixing_errors(shop.name):
        check_rules(method, instance.observation)
    warm_up_for(method, instance)

    began = perf_counter()
    limits = Budget(seconds, work)
    with prefixing_errors(f"{shop.name}, method {name}", ModelTooLargeError):
        timetable, attempt = make_plan(method, instance, limits, left_shift=left_shift)
    seconds = perf_counter() - began
    if attempt is not None:
        result = _solver_result(shop, name, instance, timetable, attempt)
        return replace(result, seconds=seconds, trace=list_events(shop, instance, attempt, began))
    assert timetable is not None
    result = scored_result(shop, name, instance, timetable, score(instance, timetable))
    return replace(result, seconds=seconds)


def _solver_result(
    shop: Scenario, method: str, instance: Instance, timetable: Timetable | None, attempt: Attempt
) -> Result:
    """Return what a solver found and proved."""
    result = Result(shop.name, method, "unknown", None, None, 0, objective_name=instance.objective)
    if timetable is not None:
        timetable = _rescore(method, instance, timetable, attempt)
        assert attempt.incumbent is not None
        result = scored_result(shop, method, instance, timetable, attempt.incumbent)
    if attempt.iterations is not None:
        result = replace(
            result,
            master=attempt.master,
            iterations=attempt.iterations,
            master_seconds=attempt.master_seconds,
            subproblem_seconds=attempt.subproblem_seconds,
        )
    if not attempt.is_exact:
        return result
    if attempt.objective is not None and attempt.objective > attempt.bound:
        warnings.warn(
            f"{shop.name}: {method} gave a bound that its own schedule beats, so the result has "
            "none. Its solver may have lost precision. Try a coarser unit of time.",
            stacklevel=3,
        )
        return result
    status = "optimal" if attempt.proved else result.status
    return replace(result, status=status, bound=abs(attempt.bound))


def _rescore(method: str, instance: Instance, timetable: Timetable, attempt: Attempt) -> Timetable:
    """Give the attempt the score that anyone's schedule would get, and return the schedule.

    Where a method sets out from the dispatch rule, that rule's schedule wins if it scores more.
    """
    if attempt.is_exact and attempt.proved:
        return timetable
    if not attempt.is_exact:
        attempt.incumbent = None  # Its objective was only the model's.
    attempt.offer(score(instance, timetable), "scorer")
    if method == "lbbd" or method.endswith("-hybrid"):
        by_rule = follow_rule("dispatch", instance, Budget())
        assert attempt.objective is not None
        rule_rank = rank(instance, by_rule)
        # The solver's own due dates may earn more than those that the scorer finds.
        *pin_ranks, _ = rank(instance, timetable)
        if rule_rank > [*pin_ranks, attempt.objective]:
            attempt.incumbent = None
            attempt.offer(score(instance, by_rule), "rule")
            return by_rule
    return timetable
