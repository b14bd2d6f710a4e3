"""`lbbd`: Benders-MIP-T with a tighter master, quicker trades, minimal cuts and an incumbent."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from repair_gym.arrays import Integers

from ..heuristics.greedy import greedy_solution
from ..models.cp import solve_cp
from ..models.size import MAX_TERMS, assignment_terms
from ..models.starts import handover_terms
from ..models.strong import relax_capacity, strong_assignment
from ..static.budget import Budget
from ..static.flights import simple_bound
from ..static.problem import Problem
from ..static.relaxation import Relaxation, assign_due_dates, solve_relaxation
from ..static.schedules import earliest_waves, in_time_for
from ..static.scoring import best_flights
from ..static.solution import Attempt, make_solution
from ..whole_shop import WholeShop
from .branching import Queue, search
from .checking import BranchAndCheck
from .loop import decompose
from .patterns import Patterns, list_patterns
from .symmetry_cuts import Twins
from .trades import Trades
from .tree import Tree
from .whole import TiedTrades

_FIRST_TURN = 1.0  # The work that the decomposition has to itself
_GROWTH = 3


def solve_lbbd(problem: Problem, budget: Budget) -> Attempt:
    """Solve by decomposition. Whatever the budget, the attempt has a solution and a bound."""
    attempt = Attempt(simple_bound(problem))
    attempt.offer(greedy_solution(problem, budget), "rule")
    terms = assignment_terms(problem) + handover_terms(problem)
    run_cp = partial(solve_cp, problem, budget, attempt)
    _take_turns(problem, Trades(problem, budget), attempt, terms, run_cp)
    return attempt


def solve_whole_shop(shop: WholeShop) -> None:
    """Improve the attempt of a shop with work packages."""
    _take_turns(shop.problem, TiedTrades(shop), shop.attempt, shop.terms, shop.solve_cp)


def _take_turns(
    problem: Problem, trades: Trades, attempt: Attempt, terms: int, run_cp: Callable[[], object]
) -> None:
    """Decompose. One master or sub-problem can be as hard as the whole problem, though.

    So if the first turn ends without a proof, the decomposition takes ever longer turns with the
    global CP model, which finds plans on the way.
    """
    earliest, budget, attempt.iterations = earliest_waves(problem), trades.budget, 0
    relaxation = relax_capacity(problem, earliest, budget)
    _take_relaxation(problem, earliest, relaxation, trades, attempt)
    if (relaxation is not None and attempt.proved) or terms > MAX_TERMS:
        return
    turns, work = _decomposition(problem, earliest, relaxation, trades, attempt), _FIRST_TURN
    while True:
        with budget.turn(work, share_of_time=0.5):
            next(turns)
        if attempt.proved or budget.reached:
            return
        if work == _FIRST_TURN and problem.waves_overlap and problem.values is None:
            with budget.half(_GROWTH * work) as part:  # It is too dear for the first turn.
                optimum = solve_relaxation(problem, earliest, part)
            _take_relaxation(problem, earliest, optimum, trades, attempt)
        work *= _GROWTH
        with budget.turn(work):
            run_cp()
            has_finished = not budget.reached
        if has_finished or attempt.proved or budget.reached:
            return


def _decomposition(
    problem: Problem,
    earliest: Integers,
    relaxation: Relaxation | None,
    trades: Trades,
    attempt: Attempt,
) -> Iterator[None]:
    """Work on an attempt until the budget is reached, and go on each time that this is resumed."""
    if (patterns := list_patterns(problem, earliest)) is not None:
        tree = BranchAndCheck(problem, patterns, trades, attempt)
        tree.run()
        while attempt.proved or not tree.met_twins:
            yield
            tree.run()
    _, master = strong_assignment(problem, earliest, relaxation)
    twins = Twins(problem)
    while True:
        decompose(
            master,
            trades.groups,
            trades.check,
            trades.budget,
            attempt,
            mend=trades.mend,
            add_cut=twins.forbid,
        )
        yield


def _take_relaxation(
    problem: Problem,
    earliest: Integers,
    relaxation: Relaxation | None,
    trades: Trades,
    attempt: Attempt,
) -> None:
    """Use the optimum without capacity as a bound, and mend it into a plan."""
    if relaxation is None:
        return
    due = assign_due_dates(problem, relaxation.repaired, np.lexsort((problem.work, earliest)))
    attempt.tighten(int(relaxation.flights.sum()), "relaxation")
    mended = trades.mend(due, [])
    if problem.waves_overlap:  # Filling each wave in turn is then not the best.
        due, flights = best_flights(problem, in_time_for(problem, mended.starts), postpone=True)
        mended = make_solution(problem, due, mended.starts, flights)
    if mended.objective != attempt.objective:
        attempt.offer(mended, "mending")


def warm_up() -> None:
    """Compile the two searches, by running each on nothing."""
    none, table = np.zeros(0, np.int64), np.zeros((0, 0), np.int64)
    search(Queue(1, 0, none, none, none, table, none), 1, none)
    patterns = Patterns(table, none, np.zeros(1, np.int64), table, none, table, none, none)
    Tree(none, 0, patterns).propose(1, Budget())
