"""The global CP model (the paper's Figure 4), with the working shop's rules."""

import numpy as np

from repair_gym.arrays import Integers

from ..backends.model import SolverResponse
from ..backends.sat import NO_PRESOLVE, SatModel
from ..heuristics.greedy import greedy_solution
from ..static.budget import Budget
from ..static.problem import Problem
from ..static.schedules import earliest_waves
from ..static.solution import Attempt
from .assignment import Assignment
from .size import assignment_terms, check_size
from .starts import (
    ABSENT,
    add_backlog_precedences,
    add_cumulative_constraint,
    add_precedences,
    add_start_variables,
    precedence_terms,
)
from .strong import relax_capacity, strong_assignment


def solve_cp(problem: Problem, budget: Budget, attempt: Attempt | None = None) -> Attempt:
    """Solve with CP-SAT. The bounds that are added are implied, and shorten the proofs.

    It improves the `attempt` if there is one. Beyond the paper's problem, the search sets out
    from that attempt's solution, or from a greedy one.
    """
    check_size("The CP model", assignment_terms(problem) + precedence_terms(problem))
    problem, unit = problem.in_coarsest_unit()
    earliest = earliest_waves(problem)
    relaxation = relax_capacity(problem, earliest, budget)
    model, assignment = strong_assignment(problem, earliest, relaxation)
    start = _add_schedule(model, assignment)
    if attempt is None:
        attempt = Attempt(assignment.known_bound)
    if not problem.is_paper_problem:
        if attempt.incumbent is None:
            greedy = greedy_solution(problem, budget)
            attempt.offer(greedy._replace(starts=greedy.starts * unit), "rule")
        first = attempt.incumbent
        assert first is not None
        is_due = (start != ABSENT) & (first.due[problem.job] < problem.waves)
        model.hint(start[is_due], first.starts[is_due] // unit)
        model.hint(assignment.due_by, first.due[:, None] <= np.arange(problem.waves))
    if not attempt.proved:
        _search(model, assignment, start, unit, budget, attempt)
    return attempt


def solve_plain_cp(problem: Problem, budget: Budget) -> Attempt:
    """Solve Figure 4 as it stands, with no table, bound or first solution."""
    check_size("The CP model", assignment_terms(problem))
    model = SatModel(**NO_PRESOLVE)
    assignment = Assignment(problem, model, earliest_waves(problem))
    attempt = Attempt(assignment.known_bound)
    _search(model, assignment, _add_schedule(model, assignment), 1, budget, attempt)
    return attempt


def _search(
    model: SatModel,
    assignment: Assignment,
    start: Integers,
    unit: int,
    budget: Budget,
    attempt: Attempt,
) -> None:
    """Give the attempt each solution and bound as it is found. The starts count in `unit`s."""

    def take(response: SolverResponse) -> None:
        if (values := response.values) is not None:
            starts = np.where(start != ABSENT, values[start], 0) * unit
            attempt.offer(assignment.solution(values, starts), "cp")
        attempt.tighten_bound(assignment.bound(response), "cp")

    take(model.solve(budget, take))


def _add_schedule(model: SatModel, assignment: Assignment) -> Integers:
    """Add the repairs of the jobs that could have a due date, and return their starts."""
    problem = assignment.problem
    repairs = np.flatnonzero(~problem.running & assignment.allowed[problem.job, -1])
    latest = problem.deadline[problem.trade[repairs], -1] - problem.duration[repairs]
    start = add_start_variables(model, problem, repairs, latest)
    assert start is not None  # Each of these jobs could make the last wave.
    for trade in range(problem.trades):
        _add_due_date_constraints(model, assignment, trade, start)
        add_cumulative_constraint(model, problem, trade, start, assignment.due_by[:, -1])
    add_backlog_precedences(model, problem, start)
    add_precedences(model, problem, start)
    return start


def _add_due_date_constraints(
    model: SatModel, assignment: Assignment, trade: int, start: Integers
) -> None:
    """Add constraint 17 for one trade. The last wave's is in the domain of the starts."""
    problem = assignment.problem
    for repair in np.flatnonzero((problem.trade == trade) & problem.is_last & (start != ABSENT)):
        job = problem.job[repair]
        for wave in np.flatnonzero(assignment.allowed[job, :-1]):
            latest = problem.deadline[trade, wave] - problem.duration[repair]
            model.at_most_if([assignment.due_by[job, wave]], [start[repair]], [1], latest)
