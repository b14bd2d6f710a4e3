"""The methods by name, and `make_plan`, which runs any of them on an instance.

A method is a priority rule, an exact solver, or a user's function. Those that need OR-Tools load it
on first use.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from repair_gym.agent import Observation
from repair_gym.arrays import Integers
from repair_gym.errors import InputError, check_choice, check_signature
from repair_gym.interface import Timetable

from .heuristics import dispatch
from .models.size import MAX_TERMS, check_size
from .own_method import OwnMethod, follow_function
from .static import schedules
from .static.budget import Budget
from .static.instance import OBJECTIVES, Instance
from .static.observed import rules_in_use
from .static.problem import Problem
from .static.schedules import complete, in_time_for, place_jobs
from .static.scoring import best_flights, score
from .static.solution import Attempt, make_solution
from .static.timetable import make_timetable

Rule = Callable[[Problem, Budget], Integers]  # Returns the jobs in order.
Solver = Callable[..., Attempt]  # Takes a problem and a budget.
Method = str | OwnMethod

RULES = ("dispatch", "dispatch-duration", "dispatch-area", "dispatch-two-stage")
SOLVERS = (
    "lbbd",
    "cp",
    "cp-plain",
    "mip",
    "mip-hybrid",
    "benders-mip",
    "benders-mip-t",
    "benders-mip-t-hybrid",
    "benders-cp",
    "benders-cp-t",
)
METHODS = SOLVERS + RULES
OUR_SOLVERS = ("lbbd", "cp")  # These go beyond the paper's problem.


def load_rule(name: str) -> Rule:
    """Return a rule's function."""
    if name == "dispatch-two-stage":
        from .heuristics.two_stage import two_stage

        return two_stage
    return {
        "dispatch": dispatch.dispatch,
        "dispatch-duration": dispatch.by_duration,
        "dispatch-area": dispatch.by_area,
    }[name]


def load_solver(name: str) -> Solver:
    """Return an exact solver's function."""
    if name.endswith("-hybrid"):
        return partial(_hybrid, load_solver(name.removesuffix("-hybrid")))
    if name == "lbbd":
        from .benders.lbbd import solve_lbbd

        return solve_lbbd
    if name in ("cp", "cp-plain"):
        from .models.cp import solve_cp, solve_plain_cp

        return solve_cp if name == "cp" else solve_plain_cp
    if name == "mip":
        from .models.mip import solve_mip

        return solve_mip
    from .benders.published import solve_benders

    return partial(solve_benders, mip="-mip" in name, tight=name.endswith("-t"))


@cache
def warm_up(method: str) -> None:
    """Import and compile what a method needs, so that no limit or measured time includes it."""
    if method in RULES:
        load_rule(method)
    else:
        load_solver(method)
    schedules.warm_up()
    if method == "lbbd":
        from .benders import lbbd

        lbbd.warm_up()


def check_method(method: object, objective: str, left_shift: object) -> None:
    """Refuse what is no method, and settings that the method cannot follow."""
    check_choice("objective", objective, OBJECTIVES)
    if not isinstance(left_shift, bool):
        raise InputError(f"left_shift must be true or false, not {left_shift!r}.")
    if callable(method):
        return check_signature("The method", method, "problem")
    check_choice("method", method, METHODS)
    if objective != "flights" and method not in OUR_SOLVERS + RULES:
        raise InputError(f"Only lbbd and cp pursue objective={objective}, and {method} does not.")
    return None


def check_rules(method: Method, observation: Observation) -> None:
    """Refuse a shop with a rule that a published method does not know."""
    is_published = method in SOLVERS and method not in OUR_SOLVERS
    if is_published and (rules := rules_in_use(observation)):
        raise InputError(
            f"The method {method} is as the paper published it, and does not know this shop's "
            f"rules: {', '.join(rules)}. Use the method lbbd, which does."
        )


def follow_rule(rule: str, instance: Instance, budget: Budget) -> Timetable:
    """Return a rule's legal schedule."""
    observation, problem, _ = instance
    starts = place_jobs(problem, load_rule(rule)(problem, budget))
    return make_timetable(observation, problem, starts)


def make_plan(
    method: Method, instance: Instance, budget: Budget, *, left_shift: bool = True
) -> tuple[Timetable | None, Attempt | None]:
    """Return a method's legal schedule if it finds one, and its attempt if it is a solver."""
    observation, problem, _ = instance
    if callable(method):
        starts = follow_function(method, problem, left_shift=left_shift)
        return make_timetable(observation, problem, starts), None
    if method in RULES:
        return follow_rule(method, instance, budget), None
    if instance.objective == "ready" and problem.jobs == 0:
        attempt = Attempt(0, is_exact=problem.is_exact)
        timetable = make_timetable(observation, problem, np.zeros(0, np.int64))
        attempt.offer(score(instance, timetable), "rule")
        return timetable, attempt
    if _needs_whole_shop(instance):
        return _plan_whole_shop(method, instance, budget, left_shift)
    attempt = load_solver(method)(problem, budget)
    attempt.is_exact = problem.is_exact
    if attempt.incumbent is None:
        return None, attempt
    due, starts, _, _ = attempt.incumbent
    if not attempt.fell_back:
        starts = complete(problem, due, starts, left_shift=left_shift)
    return make_timetable(observation, problem, starts, may_reorder=True), attempt


def warm_up_for(method: Method, instance: Instance) -> None:
    """Call `warm_up`, and compile what this kind of shop needs besides."""
    warm_up(method if isinstance(method, str) else "dispatch")
    follow_rule("dispatch", instance, Budget())
    if method in OUR_SOLVERS and _needs_whole_shop(instance):
        from .whole_shop import WholeShop

        WholeShop(instance, Budget(work=0)).timetable(left_shift=False)


def _needs_whole_shop(instance: Instance) -> bool:
    """Return whether jobs without a due date matter too, so that no model may leave them out."""
    problem = instance.problem
    return problem.jobs > 0 and (problem.has_packages or instance.objective == "ready")


def _plan_whole_shop(
    method: str, instance: Instance, budget: Budget, left_shift: bool
) -> tuple[Timetable, Attempt]:
    """Run `lbbd` or `cp` on the whole shop.

    The objective ``ready`` has no due dates to choose, so `lbbd` leaves it to the CP model.
    """
    from .benders.lbbd import solve_whole_shop
    from .whole_shop import WholeShop

    shop = WholeShop(instance, budget)
    if method == "cp":
        check_size("The CP model", shop.terms)
    if method == "lbbd" and instance.objective != "ready":
        solve_whole_shop(shop)
    elif shop.terms <= MAX_TERMS:
        shop.solve_cp()
    return shop.timetable(left_shift=left_shift), shop.attempt


def _hybrid(solver: Solver, problem: Problem, budget: Budget) -> Attempt:
    """Run a solver with the dispatch rule's objective as a lower bound (section 3.2.5)."""
    starts = place_jobs(problem, dispatch.dispatch(problem, budget))
    due, flights = best_flights(problem, in_time_for(problem, starts), postpone=False)
    attempt = solver(problem, budget, at_least=int(flights.sum()))
    if attempt.incumbent is None:
        attempt.offer(make_solution(problem, due, starts, flights), "rule")
        attempt.fell_back = not attempt.proved
    return attempt
