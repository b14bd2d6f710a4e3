"""The policies Pij and Pif."""

from dataclasses import fields

import gymnasium
import numpy as np
import pytest
from shops import ANSWERS, CASES
from static_problems import problem_of
from static_reference import one_trade_shop, tiny_scenario

from repair_gym import InputError, Scenario, evaluate, load_scenario, make_agent, paper_dynamic
from repair_gym.baselines import METHODS, Rescheduler, solve
from repair_gym.baselines.static.observed import problem_from_observation


def play(scenario, agent, seed=0, **options):
    """Return each (observation, action), and the last info."""
    env = gymnasium.make("RepairShop-v0", scenario=scenario, **options).unwrapped
    observation, _ = env.reset(seed=seed)
    agent.reset(seed=seed)
    steps, is_over = [], False
    while not is_over:
        steps.append((observation, agent.act(observation)))
        observation, _, is_over, _, info = env.step(steps[-1][1])
    return steps, info


@pytest.mark.parametrize("method", METHODS)
def test_every_method_plays_and_repeats_itself_after_a_reset(method):
    scenario, agent = paper_dynamic(10, waves=4, seed=1), make_agent(method, budget=0.02)
    first, counts = play(scenario, agent)[1], dict(agent.counts)
    assert counts["plans"] == 4
    assert play(scenario, agent)[1]["coverage"].tolist() == first["coverage"].tolist()
    assert agent.counts == counts


@pytest.mark.parametrize(("policy", "plans"), [("P11", 7), ("P31", 7), ("P33", 3), ("P32", 4)])
def test_pij_plans_at_time_0_and_after_every_jth_landing(policy, plans):
    waves = [(10 * n, 10 * n + 3, {"x": 1}) for n in range(1, 8)]
    agent = make_agent(f"lbbd:{policy}")
    play(one_trade_shop(1, [("x", 1, 1)], waves), agent)
    assert agent.counts == {"plans": plans, "proved": plans, "fallbacks": 0}


def test_pif_plans_at_every_step():
    agent = make_agent("dispatch:P3f")
    steps, _ = play(paper_dynamic(10, waves=6), agent)
    assert agent.counts["plans"] == len(steps) > 6


@pytest.mark.parametrize(("policy", "ready"), [("P11", 0), ("P1f", 1)])
def test_a_newly_failed_aircraft_waits_for_the_next_plan(policy, ready):
    # It always fails at take-off, and takes 1 to repair. The first wave lands as the second starts.
    waves = [(2, 10, {"x": 1}), (10, 11, {"x": 1})]
    _, info = play(one_trade_shop(1, [], waves, [("x", 100)]), make_agent(f"dispatch:{policy}"))
    assert info["ready"].tolist() == [1, ready]


def test_an_aircraft_that_fails_again_is_not_repaired_under_the_old_plan():
    waves = [(2, 10, {"x": 1}), (10, 11, {"x": 1})]
    scenario = one_trade_shop(1, [("x", 1, 1)], waves)
    plane = scenario.aircraft[0].model_copy(update={"failure_rate": 100})
    _, info = play(scenario.model_copy(update={"aircraft": (plane,)}), make_agent("dispatch:P11"))
    assert info["ready"].tolist() == [1, 0]


def test_a_plan_is_carried_out_between_plans():
    # Nothing fails, so one plan for all three waves flies exactly its objective: 1, 2 and 3.
    waves = [(3 * n, 3 * n + 1, {"x": 3}) for n in (1, 2, 3)]
    scenario = one_trade_shop(1, [("x", 3, 1)] * 3, waves)
    _, info = play(scenario, make_agent("cp:P33,left_shift=false"))
    assert (3 * info["coverage"]).round().tolist() == [1, 2, 3]
    assert solve(scenario).objective == 6


def test_the_dispatch_rule_stands_in_at_a_limit_and_is_counted():
    scenario = paper_dynamic(20, waves=5)
    expected, _ = play(scenario, make_agent("dispatch"))
    for method in ("benders-mip-t", "benders-mip-t-hybrid"):
        agent = make_agent(method, budget=1e-9)
        steps, _ = play(scenario, agent)
        assert agent.counts["fallbacks"] >= 4
        assert np.array_equal(steps[0][1], expected[0][1])
    agent = make_agent("lbbd", budget=1e-9)
    play(scenario, agent)
    assert agent.counts["fallbacks"] == 0


def test_a_running_repair_counts_with_the_time_that_it_has_left():
    """By the take-off at 4, a repair of 10 has been worked on in the shift from 0 to 3."""
    scenario = Scenario(
        trades=[{"name": "engine", "capacity": 1, "min_duration": 1, "max_duration": 1}],
        shifts=[{"trade": "engine", "start": 0, "end": 3, "every": 5}],
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0}],
        repairs=[{"aircraft": "A", "trade": "engine", "duration": 10, "crew": 1, "started": True}],
        waves=[{"start": start, "end": start + 1, "needs": {"jet": 1}} for start in (4, 30)],
    )
    env = gymnasium.make("RepairShop-v0", scenario=scenario)
    observation, _ = env.reset(seed=0)
    observation = env.step(np.ones((1, 1), np.float32))[0]
    assert observation["time"][0] == 4
    assert problem_from_observation(observation).duration.tolist() == [7]


def test_a_padded_observation_poses_the_same_problem_as_its_scenario():
    for scenario in [load_scenario(CASES / "underway-15-2.json"), *map(tiny_scenario, range(30))]:
        if scenario.waves[0].start > 0:
            env = gymnasium.make("RepairShop-v0", scenario=[scenario, paper_dynamic(20)]).unwrapped
            observation = next(
                seen
                for seed in range(99)
                if (seen := env.reset(seed=seed)[0])["aircraft_mask"].sum() < 20
            )
            seen, given = problem_from_observation(observation, 9), problem_of(scenario)
            for field in (each for each in fields(given) if each.name != "row"):
                np.testing.assert_equal(getattr(seen, field.name), getattr(given, field.name))


@pytest.mark.parametrize("method", METHODS)
def test_without_failures_a_plan_readies_its_jobs_for_their_waves(method):
    # The shops have overlapping waves, aircraft in the air, and waves at time 0.
    readied = 0
    for seed in range(1, 20):
        shop = tiny_scenario(seed).model_dump()
        shop["checks"] |= {"pre_flight_factor": 0, "post_flight_factor": 0}
        for wave in shop["waves"]:
            wave["needs"] = dict.fromkeys(wave["needs"], 9)  # So that every ready aircraft flies
        scenario = Scenario.model_validate(shop | {"waves": shop["waves"][:2]})
        planned = solve(scenario, method)
        _, info = play(scenario, make_agent(f"{method}:P29"))
        wanted = [sum(wave.needs.values()) for wave in scenario.waves]
        flown = (info["coverage"] * wanted).round()
        assert flown[0] >= sum(planned.flights[0].values())
        assert flown.sum() == planned.objective
        readied += sum(wave is not None for wave in planned.due_dates.values())
    assert readied > 10


@pytest.mark.parametrize("name", ["dynamic-10-1", "dynamic-20-1", "dynamic-30-1"])
def test_dispatch_p11_gives_the_known_coverage(name):
    known = ANSWERS[name]["dispatch:P11"]["coverage_of_28_waves"]
    scenario, agent = load_scenario(CASES / f"{name}.json"), make_agent("dispatch:P11")
    scores = [play(scenario, agent, seed)[1]["coverage"][:28].mean() for seed in range(200)]
    assert np.mean(scores) == pytest.approx(known, abs=0.01)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lbbd:horizon=0", "horizon must be"),
        ("lbbd:every=often", "every"),
        ("mip:budget=0", "budget must be"),
        ("mip:left_shift=0", "true or false"),
    ],
)
def test_bad_options_are_named(name, message):
    with pytest.raises(InputError, match=message):
        make_agent(name)


def test_an_evaluation_calls_an_act_that_a_subclass_has_replaced():
    class Idle(Rescheduler):
        def act(self, observation):
            return np.ones(observation["duration"].shape, np.float32)

    agents = {"idle": Idle("dispatch"), "stock": Rescheduler("dispatch")}
    episodes = evaluate("toy", agents, episodes=1, progress=False).episodes
    plans = {row.agent: row.counts["plans"] for row in episodes.itertuples()}
    assert plans["idle"] == 0 < plans["stock"]
