"""No cut or relaxation removes a feasible assignment."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from static_problems import as_array, problem_of
from static_reference import (
    all_due_dates,
    can_schedule,
    feasible_due_dates,
    most_flights,
    one_trade_shop,
    tiny_scenario,
    trade_can_meet,
)

from repair_gym import paper_static
from repair_gym.baselines import solve
from repair_gym.baselines.backends.sat import NO_PRESOLVE, SatModel
from repair_gym.baselines.benders import subproblems
from repair_gym.baselines.benders.cp_subproblem import solve_cp_subproblem
from repair_gym.baselines.benders.cumulative_search import (
    FEASIBLE,
    INFEASIBLE,
    UNDECIDED,
    CumulativeProblem,
    search,
)
from repair_gym.baselines.benders.symmetry_cuts import previous_identical
from repair_gym.baselines.models import areas
from repair_gym.baselines.models.assignment import Assignment
from repair_gym.baselines.static.budget import Budget
from repair_gym.baselines.static.relaxation import solve_relaxation
from repair_gym.baselines.static.schedules import earliest_waves, running_waves


@pytest.mark.parametrize("is_strong", [False, True])
def test_a_cut_removes_the_assignment_that_caused_it_and_no_feasible_one(is_strong):
    cuts = 0
    for seed in range(30):
        scenario = tiny_scenario(seed)
        problem = problem_of(scenario)
        strong = subproblems.Subproblems(problem, Budget()).check
        check = strong if is_strong else partial(solve_cp_subproblem, problem, Budget())
        feasible = np.array([as_array(problem, due) for due in feasible_due_dates(scenario)])
        candidates = [
            due
            for due in all_due_dates(scenario)
            if (as_array(problem, due) >= running_waves(problem)).all()
        ]
        for due in candidates[:: len(candidates) // 12 + 1]:
            for index, trade in enumerate(scenario.trades):
                result = check([index], as_array(problem, due))
                assert (result.starts is not None) == trade_can_meet(scenario, trade, due)
                assert (result.starts is None) == bool(result.cuts)
                for jobs, waves in result.cuts:
                    cuts += 1
                    assert (as_array(problem, due)[jobs] <= waves).all()
                    assert not (feasible[:, jobs] <= waves).all(axis=1).any()
    assert cuts > 100


def test_lbbd_strengthens_a_cut_to_the_jobs_in_conflict_and_their_latest_waves():
    # Only the two large crews conflict, and they still do if both have until time 5.
    jobs = [("x", 3, 6), ("x", 1, 1), ("x", 3, 6), ("x", 1, 2)]
    waves = [(4, 5, {"x": 4}), (5, 6, {"x": 4}), (6, 7, {"x": 4})]
    problem = problem_of(one_trade_shop(10, jobs, waves))
    cut = subproblems.Subproblems(problem, Budget()).check([0], np.zeros(4, np.int64)).cuts[0]
    assert (sorted(cut.jobs), list(cut.waves)) == ([0, 2], [1, 1])


def test_a_subproblem_at_its_limit_gives_no_cut():
    problem = problem_of(one_trade_shop(1, [("x", 2, 1)] * 2, [(3, 4, {"x": 2})]))
    due, spent = np.zeros(2, np.int64), Budget(work=0)
    assert solve_cp_subproblem(problem, Budget(), [0], due).cuts
    assert solve_cp_subproblem(problem, spent, [0], due) == (None, ())
    assert subproblems.Subproblems(problem, spent).check([0], due) == (None, ())


def test_lbbd_finds_the_same_optima_when_its_search_gives_up(monkeypatch):
    scenarios = [paper_static(16, seed=seed) for seed in range(8)]
    monkeypatch.setattr(subproblems, "MAX_REPAIRS", 3)
    for scenario in scenarios:
        assert solve(scenario, "lbbd").bound == solve(scenario, "cp").objective


@pytest.mark.parametrize(
    "relax",
    [
        areas.add_total_area_relaxation,
        areas.add_interval_relaxation,
        areas.add_dual_feasible_relaxation,
    ],
)
def test_a_relaxation_admits_each_feasible_assignment_and_not_all_others(relax):
    def admits(problem, due):
        master = Assignment(problem, SatModel(**NO_PRESOLVE), np.zeros(problem.jobs, np.int64))
        relax(master)
        for (job, wave), variable in np.ndenumerate(master.due_by):
            master.model.equal([variable], [1], int(due[job] <= wave))
        return master.model.solve(Budget()).values is not None

    refused = 0
    for seed in range(1, 25):
        scenario = tiny_scenario(seed)
        problem = problem_of(scenario)
        feasible = np.array([as_array(problem, due) for due in feasible_due_dates(scenario)])
        for due in feasible[np.argsort(feasible.sum(axis=1))[:6]]:  # The tightest ones
            assert admits(problem, due)
        refused += not admits(problem, np.zeros(problem.jobs, np.int64))
    assert refused > 5


@pytest.mark.parametrize("capacity", [*range(1, 26), 100, 257])
def test_dual_feasible_functions_are_superadditive(capacity):
    for f in areas.dual_feasible_functions(capacity):
        assert f[0] == 0
        assert (f >= 0).all()
        for crew in range(capacity + 1):
            assert (f[crew] + f[: capacity + 1 - crew] <= f[crew:]).all()


@settings(max_examples=300)
@given(st.randoms(use_true_random=True))
def test_the_search_agrees_with_trying_every_start(draw):
    capacity, count = draw.randint(2, 10), draw.randint(1, 6)
    duration = np.array([draw.randint(1, 4) for _ in range(count)])
    crew = np.array([draw.randint(1, capacity) for _ in range(count)])
    running = draw.randint(0, int((crew.cumsum() <= capacity).sum()))
    deadline = np.sort([draw.randint(3, 10) for _ in range(count)])
    deadline[:running] = duration[:running]
    identical_before = previous_identical(duration, crew, deadline)
    functions = areas.dual_feasible_functions(capacity)
    repairs = CumulativeProblem(
        capacity, running, duration, crew, deadline, functions, identical_before
    )
    end = np.empty(count, np.int64)
    status, nodes = search(repairs, 10_000, end)
    listed = zip(duration.tolist(), crew.tolist(), (deadline - duration).tolist(), strict=True)
    assert status == (FEASIBLE if can_schedule(capacity, tuple(listed)) else INFEASIBLE)
    if status == FEASIBLE:
        assert ((duration <= end) & (end <= deadline)).all()
        assert all(crew[(end - duration <= t) & (t < end)].sum() <= capacity for t in range(10))
    assert search(repairs, nodes, end)[0] == UNDECIDED


def test_the_search_agrees_with_cp_sat_on_larger_trades():
    is_infeasible = []
    for seed in range(40):
        problem = problem_of(paper_static(20, seed=seed))
        due = np.random.default_rng(seed).integers(0, problem.waves, problem.jobs)
        ours = subproblems.Subproblems(problem, Budget()).check([3], due)
        assert bool(ours.cuts) == bool(solve_cp_subproblem(problem, Budget(), [3], due).cuts)
        is_infeasible.append(bool(ours.cuts))
    assert 5 < sum(is_infeasible) < 35


def test_the_optimum_without_capacity_agrees_with_brute_force():
    for seed in range(1, 60):
        scenario = tiny_scenario(seed)
        problem = problem_of(scenario)
        earliest = earliest_waves(problem)
        best = max(
            (most_flights(scenario, due), -len(waves), sum(waves))
            for due in all_due_dates(scenario)
            if (as_array(problem, due) >= earliest).all()
            for waves in [[wave for wave in due.values() if wave is not None]]
        )
        repaired, flights = solve_relaxation(problem, earliest, Budget(), latest=True)
        lateness = np.arange(problem.waves) @ repaired.sum(axis=1)
        assert (flights.sum(), -repaired.sum(), lateness) == best
        assert solve_relaxation(problem, earliest, Budget()).flights.sum() == best[0]
