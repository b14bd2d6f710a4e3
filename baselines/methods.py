"""The methods by name. Those that need OR-Tools load it on first use."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from repair_gym.errors import check_choice
from repair_gym.interface import place_in_order

from .heuristics import dispatch
from .static.budget import Budget
from .static.flights import fly
from .static.problem import Integers, Problem
from .static.schedules import in_time_for, place_jobs
from .static.solution import Attempt, Solution

Rule = Callable[[Problem, Budget], Integers]  # Returns the jobs in order.
Solver = Callable[..., Attempt]  # Takes a problem and a budget.

RULES = ("dispatch", "dispatch-duration", "dispatch-area", "dispatch-two-stage")
SOLVERS = (
    "lbbd",
    "cp",
    "mip",
    "mip-hybrid",
    "benders-mip",
    "benders-mip-t",
    "benders-mip-t-hybrid",
    "benders-cp",
    "benders-cp-t",
)
METHODS = SOLVERS + RULES


def load_rule(name: str) -> Rule:
    """Return a rule's function."""
    check_choice("rule", name, RULES)
    if name == "dispatch-two-stage":
        from .heuristics.two_stage import two_stage

        return two_stage
    return {
        "dispatch": dispatch.dispatch,
        "dispatch-duration": dispatch.by_duration,
        "dispatch-area": dispatch.by_area,
    }[name]


def load_solver(name: str) -> Solver:
    """Return a complete method's function."""
    check_choice("method", name, SOLVERS)
    from .benders.lbbd import solve_lbbd
    from .benders.published import solve_benders
    from .models.cp import solve_cp
    from .models.mip import solve_mip

    solvers: dict[str, Solver] = {
        "lbbd": solve_lbbd,
        "cp": solve_cp,
        "mip": solve_mip,
        "benders-mip": partial(solve_benders, mip=True, tight=False),
        "benders-mip-t": partial(solve_benders, mip=True, tight=True),
        "benders-cp": partial(solve_benders, mip=False, tight=False),
        "benders-cp-t": partial(solve_benders, mip=False, tight=True),
    }
    solver = solvers[name.removesuffix("-hybrid")]
    return partial(_hybrid, solver) if name.endswith("-hybrid") else solver


@cache
def warm_up(method: str) -> None:
    """Import and compile what a method needs, so that no limit or measured time includes it."""
    (load_rule if method in RULES else load_solver)(method)
    nothing = np.zeros(0, np.int64)
    place_in_order(1, nothing, nothing, nothing)
    if method == "lbbd":
        from .benders.branching import Repairs, search

        search(Repairs(1, 0, nothing, nothing, nothing, np.zeros((1, 2), np.int64)), 1, nothing)


def follow_order(problem: Problem, order: Integers, budget: Budget) -> Solution:
    """Return a rule's plan: each job takes the first wave that it is in time for."""
    starts = place_jobs(problem, order)
    due = in_time_for(problem, starts)
    flights = fly(problem, problem.count_due(due))
    if problem.waves_overlap:
        from .models.overlap import improve_flights

        flights = improve_flights(problem, due, flights, budget)
    return Solution(due, starts, flights)


def _hybrid(solver: Solver, problem: Problem, budget: Budget) -> Attempt:
    """Section 3.2.5: the dispatch rule's objective bounds the search from below."""
    plan = follow_order(problem, dispatch.dispatch(problem, budget), budget)
    attempt = solver(problem, budget, at_least=plan.objective)
    if attempt.solution is None:
        attempt.solution = plan
        attempt.fell_back = not attempt.proved
    return attempt
