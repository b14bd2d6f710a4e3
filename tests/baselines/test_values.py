"""`lbbd` and `cp` with ``objective=value``."""

import math

import gymnasium
import numpy as np
import pytest
from shops import play
from static_problems import as_array, problem_of
from static_reference import feasible_due_dates, one_trade_shop, tiny_scenario
from static_working import feasible_working_due_dates, tiny_working_scenario
from working_shops import random_working_shop

from repair_gym import InputError, Scenario, make_agent, paper_dynamic
from repair_gym.baselines.benders import lbbd
from repair_gym.baselines.heuristics.greedy import greedy_solution
from repair_gym.baselines.methods import load_solver
from repair_gym.baselines.static.budget import Budget
from repair_gym.baselines.static.instance import with_values
from repair_gym.baselines.static.schedules import complete, in_time_for
from repair_gym.interface import observe


def valued(scenario):
    return with_values(problem_of(scenario), observe(scenario))


@pytest.mark.parametrize("is_working", [False, True])
@pytest.mark.parametrize("method", ["lbbd", "lbbd without patterns", "cp"])
def test_the_most_value_agrees_with_brute_force(method, is_working, monkeypatch):
    if method.endswith("patterns"):
        monkeypatch.setattr(lbbd, "list_patterns", lambda *_: None)
    solver, beaten = load_solver(method.split()[0]), 0
    for seed in range(40):
        scenario = tiny_working_scenario(seed) if is_working else tiny_scenario(seed)
        listed = feasible_working_due_dates(seed) if is_working else feasible_due_dates(scenario)
        problem = valued(scenario)
        feasible = np.array([as_array(problem, due) for due in listed])
        best = problem.values[np.arange(problem.jobs), feasible].sum(axis=1).max()
        attempt = solver(problem, Budget())
        due, starts, _, objective = attempt.incumbent
        assert objective == attempt.bound == best
        assert (feasible == due).all(axis=1).any()
        assert (in_time_for(problem, complete(problem, due, starts)) <= due).all()
        beaten += greedy_solution(problem, Budget()).objective < best
    assert beaten >= 3


def two_jobs_and_crew_for_one(rates):
    waves = [(3, 4, {"x": 2}), (5, 6, {"x": 2})]
    shop = one_trade_shop(1, [("x", 3, 1)] * 2, waves).model_dump()
    for plane, rate in zip(shop["aircraft"], rates, strict=True):
        plane["failure_rate"] = rate
    return Scenario.model_validate(shop)


def test_values_fall_with_the_due_date_and_with_the_failure_rate():
    reliable, frail = valued(two_jobs_and_crew_for_one([0, 0.5])).values.tolist()
    assert reliable[0] == 100 > reliable[1] > reliable[2] == frail[2] == 0
    assert frail[1] == pytest.approx(reliable[1] * math.exp(-0.5), abs=1)  # One take-off check


@pytest.mark.parametrize("method", ["lbbd", "cp"])
@pytest.mark.parametrize("rates", [(0, 0.5), (0.5, 0)])
def test_the_more_reliable_aircraft_goes_first(method, rates):
    env = gymnasium.make("RepairShop-v0", scenario=two_jobs_and_crew_for_one(rates))
    action = make_agent(f"{method}:objective=value").act(env.reset(seed=0)[0])
    assert action[:, 0].argmin() == rates.index(0)


@pytest.mark.parametrize("name", ["lbbd:P31", "lbbd:P11", "lbbd:P2f", "cp:P21"])
def test_an_agent_plays_paper_and_working_shops_whatever_the_padding(name):
    agent, flown = make_agent(name, objective="value", budget=0.05), 0
    for scenario in (paper_dynamic(10, waves=6), *map(random_working_shop, range(3))):
        coverages = []
        for pad_to in (None, {"aircraft": 11, "trades": 5, "types": 4, "waves": 9}):
            env = gymnasium.make("RepairShop-v0", scenario=scenario, pad_to=pad_to)
            agent.reset()
            coverages.append(play(env, agent.act, 0)[2]["coverage"][: len(scenario.waves)].tolist())
            assert agent.counts["fallbacks"] == 0
        assert coverages[0] == coverages[1]
        flown += sum(coverages[0])
    assert flown > 0


@pytest.mark.parametrize(
    ("name", "message"),
    [("mip:objective=value", "Only lbbd and cp"), ("lbbd:objective=values", "mean 'value'")],
)
def test_an_objective_that_cannot_be_honoured_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        make_agent(name)
