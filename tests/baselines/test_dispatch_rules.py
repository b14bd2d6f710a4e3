"""The static problem's priority rules, and the completion of plans, against hand calculation."""

import numpy as np
import pytest
from static_problems import problem_of
from static_reference import one_trade_shop

from repair_gym.baselines import solve
from repair_gym.baselines.methods import RULES
from repair_gym.baselines.static.schedules import complete


def order(scenario, rule):
    return [entry["aircraft"] for entry in solve(scenario, rule).schedule]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("dispatch", ["a2", "a0", "a1"]),  # log ST − FN/FC: −0.34, 0.50, −20.9
        ("dispatch-duration", ["a1", "a0", "a2"]),  # 200, 160, 240
        ("dispatch-area", ["a0", "a2", "a1"]),  # 1200, 1600, 1440
    ],
)
def test_each_index_gives_its_own_order(rule, expected):
    # ST is 20, 20, 60 and FN is 1/2, 1/2, 1. No two crews fit side by side.
    jobs = [("x", 5, 6), ("x", 4, 10), ("y", 4, 6)]
    scenario = one_trade_shop(10, jobs, [(20, 21, {"x": 1}), (60, 61, {"y": 1})])
    assert order(scenario, rule) == expected


def test_the_dispatch_index_does_not_underflow():
    # exp(−FN/FC) is 0 in floating point for both jobs.
    waves = [(100_000, 100_001, {"x": 1, "y": 2})]
    scenario = one_trade_shop(1, [("x", 2, 1), ("y", 3, 1)], waves, [("x", 0), ("y", 0)])
    assert order(scenario, "dispatch") == ["a1", "a0"]  # FN/FC is 33,333 against 25,000.


@pytest.mark.parametrize("rule", RULES)
def test_jobs_of_an_unwanted_type_go_last(rule):
    scenario = one_trade_shop(1, [("y", 2, 1), ("y", 1, 1), ("x", 5, 1)], [(9, 10, {"x": 1})])
    assert order(scenario, rule) == ["a2", "a1", "a0"]


@pytest.mark.parametrize("first_end", [11, 25])
def test_two_stage_takes_only_what_each_wave_needs_smallest_first(first_end):
    jobs = [("x", 4, 1), ("x", 3, 1), ("x", 1, 1), ("y", 2, 1), ("y", 5, 1)]
    scenario = one_trade_shop(1, jobs, [(10, first_end, {"x": 2}), (20, 21, {"y": 1})])
    assert order(scenario, "dispatch-two-stage") == ["a2", "a1", "a3", "a0", "a4"]


@pytest.mark.parametrize(("left_shift", "starts"), [(True, [2, 0, 6, 5]), (False, [7, 3, 10, 0])])
def test_jobs_without_a_due_date_are_placed_after_the_others_by_least_work(left_shift, starts):
    jobs = [("x", 3, 1), ("x", 2, 1), ("x", 4, 1), ("x", 1, 1)]
    problem = problem_of(one_trade_shop(1, jobs, [(10, 11, {"x": 2})]))
    due, planned = np.array([0, 0, 1, 1]), np.array([7, 3, 0, 0])
    assert complete(problem, due, planned, left_shift=left_shift).tolist() == starts
