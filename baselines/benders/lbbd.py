"""The method `lbbd`: the paper's Benders-MIP-T, with each of its parts made stronger.

It keeps an incumbent from the outset, and proceeds in three stages:

1. Priority rules give the first incumbent.
2. Where it helps, the problem without capacity gives a bound and another solution.
3. The decomposition runs. Its master is searched by branch-and-check if the patterns can be
   listed. Otherwise, or once the cuts involve many identical jobs, the master runs on CP-SAT.

One master problem or subproblem can be as hard as the whole problem. So the decomposition gets
only one *turn*, a limited amount of work. If that brings no proof, it alternates with the global CP
model in ever longer turns. All stages share one `Attempt`, with the incumbent and the bound.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from repair_gym.arrays import Integers

from ..heuristics.greedy import greedy_solution
from ..models.assignment import Assignment
from ..models.cp import solve_cp
from ..models.size import MAX_TERMS, assignment_terms
from ..models.starts import precedence_terms
from ..models.strong import relax_capacity, strong_assignment
from ..static.budget import Budget
from ..static.flights import simple_bound
from ..static.problem import Problem
from ..static.relaxation import Relaxation, assign_due_dates, solve_relaxation
from ..static.schedules import earliest_waves, in_time_for
from ..static.scoring import best_flights
from ..static.solution import Attempt, make_solution
from ..whole_shop import WholeShop
from .checking import BranchAndCheck
from .cumulative_search import CumulativeProblem, search
from .joint_subproblem import JointSubproblem
from .loop import run_benders_loop
from .patterns import Patterns, list_patterns
from .subproblems import Subproblems
from .symmetry_cuts import JobSymmetry
from .tree import MasterTree

_FIRST_TURN = 1.0  # The work that the decomposition gets before the CP model first runs
_TURN_GROWTH = 3  # Each turn of the CP model is this many times as long as the one before.


def solve_lbbd(problem: Problem, budget: Budget) -> Attempt:
    """Solve by decomposition. Whatever the budget, the attempt has an incumbent and a bound."""
    attempt = Attempt(simple_bound(problem))
    attempt.offer(greedy_solution(problem, budget), "rule")
    model_terms = assignment_terms(problem) + precedence_terms(problem)
    run_cp = partial(solve_cp, problem, budget, attempt)
    _improve(problem, Subproblems(problem, budget), attempt, model_terms, run_cp)
    return attempt


def solve_whole_shop(shop: WholeShop) -> None:
    """Improve the attempt of a shop with work packages, which has one subproblem for all trades."""
    _improve(shop.problem, JointSubproblem(shop), shop.attempt, shop.terms, shop.solve_cp)


def _improve(
    problem: Problem,
    subproblems: Subproblems,
    attempt: Attempt,
    model_terms: int,
    run_cp: Callable[[], object],
) -> None:
    """Run stages 2 and 3. `run_cp` runs the global CP model, whose size is `model_terms`."""
    budget = subproblems.budget
    attempt.iterations = 0
    earliest = earliest_waves(problem)

    relaxation = relax_capacity(problem, earliest, budget)
    if relaxation is not None:
        _use_relaxation(problem, earliest, relaxation, subproblems, attempt)
        if attempt.proved:
            return
    if model_terms > MAX_TERMS:
        return

    decomposition = _Decomposition(problem, earliest, relaxation, subproblems, attempt)
    turn_work = _FIRST_TURN
    # With overlapping waves, the problem without capacity is too costly to solve at the outset.
    is_relaxation_pending = problem.waves_overlap and problem.values is None
    while True:
        with budget.turn(turn_work, share_of_time=0.5):
            decomposition.run()
        if attempt.proved or budget.reached:
            return

        turn_work *= _TURN_GROWTH
        if is_relaxation_pending:
            is_relaxation_pending = False
            with budget.half(turn_work) as part:
                late_relaxation = solve_relaxation(problem, earliest, part)
            if late_relaxation is not None:
                _use_relaxation(problem, earliest, late_relaxation, subproblems, attempt)

        with budget.turn(turn_work):
            run_cp()
            has_cp_finished = not budget.reached  # Within the block, this is the turn's limit.
        if has_cp_finished or attempt.proved or budget.reached:
            return


class _Decomposition:
    """Chooses the master, and keeps it with its cuts from one turn to the next."""

    def __init__(
        self,
        problem: Problem,
        earliest: Integers,
        relaxation: Relaxation | None,
        subproblems: Subproblems,
        attempt: Attempt,
    ) -> None:
        self._problem = problem
        self._earliest = earliest
        self._relaxation = relaxation
        self._subproblems = subproblems
        self._attempt = attempt
        self._symmetry = JobSymmetry(problem)
        self._sat_master: Assignment | None = None  # It is built when it is first needed.
        self._branch_and_check: BranchAndCheck | None = None
        patterns = list_patterns(problem, earliest)
        if patterns is not None:
            self._branch_and_check = BranchAndCheck(problem, patterns, subproblems, attempt)

    def run(self) -> None:
        """Work until the incumbent is proved or the budget is reached. A later call resumes."""
        if self._branch_and_check is not None:
            self._branch_and_check.run()
            if self._attempt.proved or not self._branch_and_check.found_symmetric_cut:
                return
            self._branch_and_check = None  # Only the CP-SAT master can take symmetry cuts.

        if self._sat_master is None:
            _, self._sat_master = strong_assignment(self._problem, self._earliest, self._relaxation)
        run_benders_loop(
            self._sat_master,
            self._subproblems.groups,
            self._subproblems.check,
            self._subproblems.budget,
            self._attempt,
            make_feasible=self._subproblems.make_feasible,
            add_cut=self._symmetry.add_cut,
        )


def _use_relaxation(
    problem: Problem,
    earliest: Integers,
    relaxation: Relaxation,
    subproblems: Subproblems,
    attempt: Attempt,
) -> None:
    """Take the optimum without capacity as a bound, and derive a feasible solution from it."""
    due = assign_due_dates(problem, relaxation.repaired, np.lexsort((problem.work, earliest)))
    attempt.tighten_bound(int(relaxation.flights.sum()), "relaxation")
    solution = subproblems.make_feasible(due, [])
    if problem.waves_overlap:  # Filling each wave in turn is then not the best.
        due, flights = best_flights(problem, in_time_for(problem, solution.starts), postpone=True)
        solution = make_solution(problem, due, solution.starts, flights)
    if solution.objective != attempt.objective:  # On a tie, the rule's schedule stays.
        attempt.offer(solution, "mending")


def warm_up() -> None:
    """Compile the subproblem's search and the master's, by running each on an empty problem."""
    vector = np.zeros(0, np.int64)
    matrix = np.zeros((0, 0), np.int64)
    search(CumulativeProblem(1, 0, vector, vector, vector, matrix, vector), 1, vector)
    first = np.zeros(1, np.int64)
    patterns = Patterns(matrix, vector, first, matrix, vector, matrix, vector, vector)
    MasterTree(vector, 0, patterns).propose(1, Budget())
