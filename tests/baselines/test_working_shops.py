"""The methods in shops with shifts, parts, an order of work, visits and overruns."""

import json
from functools import partial

import gymnasium
import numpy as np
import pytest
from shops import command, play, small_shop
from static_problems import as_array, problem_of
from static_reference import all_due_dates, check_flights
from static_working import (
    EXACT_RULES,
    check_in_simulator,
    feasible_working_due_dates,
    tiny_working_scenario,
    working_optimum,
)
from working_shops import RULES as SHOP_RULES
from working_shops import random_working_shop, worked_example

from repair_gym import InputError, Scenario, make_agent, paper_dynamic, save_scenario
from repair_gym.baselines import solve
from repair_gym.baselines.benders import lbbd
from repair_gym.baselines.benders.subproblems import Subproblems
from repair_gym.baselines.methods import RULES, SOLVERS
from repair_gym.baselines.static.budget import Budget

EXACT = "lbbd", "cp"
PUBLISHED = [method for method in SOLVERS if method not in EXACT]


def repair(aircraft, duration, crew=2, trade="engine", **keys):
    return {"aircraft": aircraft, "trade": trade, "duration": duration, "crew": crew, **keys}


def history(scenario, agent, seed=0):
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True).unwrapped
    agent.reset()
    play(env, agent.act, seed)
    return env.history


@pytest.mark.parametrize("rules", [*((rule,) for rule in EXACT_RULES), EXACT_RULES], ids="+".join)
def test_lbbd_and_cp_agree_with_brute_force(rules):
    beaten = 0
    for seed in range(8 if len(rules) == 1 else 60):
        scenario, optimum = tiny_working_scenario(seed, rules), working_optimum(seed, rules)
        beaten += solve(scenario, "dispatch").objective < optimum
        for method in EXACT:
            result = solve(scenario, method, left_shift=seed % 3 > 0)
            assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)
            assert result.due_dates in feasible_working_due_dates(seed, rules)
            check_flights(scenario, result)
            check_in_simulator(scenario, result)
    assert beaten >= 3 or len(rules) == 1


def test_the_master_for_long_horizons_agrees_with_brute_force(monkeypatch):
    monkeypatch.setattr(lbbd, "list_patterns", lambda *_: None)
    for seed in range(30):
        result, optimum = solve(tiny_working_scenario(seed)), working_optimum(seed, EXACT_RULES)
        assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


def test_a_cut_removes_the_assignment_that_caused_it_and_no_feasible_one():
    cuts = 0
    for seed in range(40):
        scenario = tiny_working_scenario(seed)
        problem = problem_of(scenario)
        feasible = np.array([as_array(problem, due) for due in feasible_working_due_dates(seed)])
        # These are the assignments that the master can give: no job is due before it could be.
        candidates = np.array([as_array(problem, due) for due in all_due_dates(scenario)])
        candidates = candidates[(candidates >= feasible.min(axis=0)).all(axis=1)]
        for due in candidates[np.argsort(candidates.sum(axis=1))[:8]]:
            results = list(
                map(partial(Subproblems(problem, Budget()).check, due=due), problem.groups)
            )
            is_met = all(result.starts is not None for result in results)
            assert is_met == (feasible == due).all(axis=1).any()
            assert is_met != any(result.cuts for result in results)
            for jobs, waves in (cut for result in results for cut in result.cuts):
                cuts += 1
                assert (due[jobs] <= waves).all()
                assert not (feasible[:, jobs] <= waves).all(axis=1).any()
    assert cuts > 30


@pytest.mark.parametrize("method", [*EXACT, *RULES])
def test_the_simulator_carries_out_every_schedule_as_written(method):
    for seed in range(32 if method in EXACT else 16):
        scenario = random_working_shop(
            seed, SHOP_RULES if seed % 2 else [SHOP_RULES[seed // 2 % 8]]
        )
        result = solve(scenario, method, budget=0.1, left_shift=seed % 3 > 0)
        check_in_simulator(scenario, result)
        assert result.objective == sum(sum(wave.values()) for wave in result.flights)
        assert result.bound is None or result.bound >= result.objective


@pytest.mark.parametrize("method", EXACT)
def test_the_worked_example_pauses_and_proves_nothing(method):
    result = solve(worked_example(), method)
    assert {entry["id"]: entry["pieces"] for entry in result.schedule} == {
        "P": [[0, 8], [24, 26]],
        "Q": [[8, 16], [26, 30]],
    }
    assert (result.status, result.objective, result.bound) == ("feasible", 2, None)


@pytest.mark.parametrize("method", EXACT)
def test_a_planned_visit_costs_only_the_waves_during_it_and_proves_nothing(method):
    waves = [{"start": start, "end": start + 1, "needs": {"jet": 2}} for start in (2, 6, 12)]
    scenario = small_shop(waves=waves, repairs=[repair("A", 5, arrives=4)])
    result, agent = solve(scenario, method), make_agent(method)
    assert [wave["jet"] for wave in result.flights] == [2, 1, 2]
    assert (result.status, result.bound, result.schedule[0]["start"]) == ("feasible", None, 4)
    assert [wave.coverage for wave in history(scenario, agent).waves] == [1, 0.5, 1]
    assert agent.counts == {"plans": 3, "proved": 1, "fallbacks": 0}


@pytest.mark.parametrize("method", PUBLISHED)
@pytest.mark.parametrize("rule", ["shifts", "parts", "order", "orders", "visits", "parked"])
def test_a_published_method_refuses_a_rule_that_it_lacks(method, rule):
    scenario = random_working_shop(7, [rule])
    with pytest.raises(InputError, match=r"random-7.*Use the method lbbd"):
        solve(scenario, method)
    with pytest.raises(InputError, match="Use the method lbbd"):
        history(scenario, make_agent(method))


def test_a_published_method_plans_on_estimates():
    scenario = random_working_shop(0, ["durations", "spread"])
    assert solve(scenario, "mip").objective == solve(random_working_shop(0, [])).objective


@pytest.mark.parametrize("method", [*EXACT, "dispatch"])
def test_an_agent_carries_out_its_plan_when_nothing_surprises_it(method):
    compared = 0
    for seed in range(20):
        shop = random_working_shop(seed, ["shifts", "parts", "order", "orders", "visits"])
        shop = shop.model_dump(exclude={"format"})
        shop["checks"] |= {"pre_flight_factor": 0, "post_flight_factor": 0}
        scenario = Scenario(**shop | {"waves": [shop["waves"][-1]]})
        planned = solve(scenario, method, budget=1).schedule
        played = history(scenario, make_agent(method))
        done = [(r.aircraft, r.trade, r.pieces) for r in played.repairs if r.end is not None]
        due = [(e["aircraft"], e["trade"], e["pieces"]) for e in planned if e["end"] <= played.time]
        assert sorted(done) == sorted(due)
        compared += len(done)
    assert compared > 50


@pytest.mark.parametrize("left_shift", [True, False])
def test_after_an_early_or_late_end_the_next_repair_follows(left_shift):
    trade = {"name": "engine", "capacity": 2, "duration_spread": 0.5}
    waves = [{"start": 200, "end": 201, "needs": {"jet": 2}}]
    scenario = small_shop(trades=[trade], waves=waves, repairs=[repair("A", 10), repair("B", 20)])
    agent, ends = make_agent("lbbd", left_shift=left_shift), []
    for seed in range(8):
        first, second = history(scenario, agent, seed).repairs
        assert (first.start, second.start) == (0, max(first.end, 0 if left_shift else 10))
        ends.append(first.end)
    assert min(ends) < 10 < max(ends)


@pytest.mark.parametrize("spread", [0, 1e-6])
def test_an_agent_keeps_the_crew_free_for_parts_that_are_about_to_come(spread):
    trade = {"name": "engine", "capacity": 2, "duration_spread": spread}
    scenario = small_shop(trades=[trade], repairs=[repair("A", 8, not_before=2), repair("B", 11)])
    assert [each.start for each in history(scenario, make_agent("lbbd")).repairs] == [2, None]


@pytest.mark.parametrize("name", ["lbbd", "lbbd:P2f", "cp:P33", *RULES])
def test_an_agent_plays_with_every_rule_whatever_the_padding(name):
    agent, started = make_agent(name, budget=0.05), 0
    for seed in range(5):
        scenario, coverages = random_working_shop(seed), []
        for pad_to in (None, {"aircraft": 11, "trades": 4, "types": 4, "waves": 9}):
            env = gymnasium.make("RepairShop-v0", scenario=scenario, pad_to=pad_to)
            agent.reset()
            observations, _, info = play(env, agent.act, seed)
            coverages.append(info["coverage"][: len(scenario.waves)].tolist())
            started += sum((seen["order_started"] > 0).any() for seen in observations)
        assert coverages[0] == coverages[1]
    assert started > 20


def test_a_paper_shop_is_played_alike_among_working_shops():
    scenario, agent = paper_dynamic(10, waves=6), make_agent("lbbd")
    mixed = gymnasium.make("RepairShop-v0", scenario=[scenario, worked_example()])
    coverages = []
    for env in (gymnasium.make("RepairShop-v0", scenario=scenario), mixed):
        (observation, _), is_over = env.reset(seed=1, options={"scenario": scenario}), False
        agent.reset()
        while not is_over:
            observation, _, is_over, _, info = env.step(agent.act(observation))
        coverages.append(info["coverage"].tolist())
    assert coverages[0] == coverages[1]


def test_a_dated_schedule_has_dates_ids_and_pieces(tmp_path):
    scenario = small_shop(
        now="2026-12-21 06:00",
        shifts=[{"trade": "engine", "start": "08:00", "end": "16:00"}],
        repairs=[repair("A", "10 h", id="WO-7")],
        waves=[{"start": "2026-12-23 09:00", "end": "11:00", "needs": {"jet": 2}}],
    )
    save_scenario(scenario, path := tmp_path / "shop.yaml")
    assert json.loads(command("solve", path, "--json").stdout)["schedule"] == [
        {
            "aircraft": "A",
            "trade": "engine",
            "start": 120,
            "end": 1680,
            "id": "WO-7",
            "pieces": [[120, 600], [1560, 1680]],
            "start_at": "2026-12-21T08:00:00",
            "end_at": "2026-12-22T10:00:00",
        }
    ]
    assert "WO-7  Mon 2026-12-21 08:00  Tue 2026-12-22 10:00" in command("solve", path).stdout
