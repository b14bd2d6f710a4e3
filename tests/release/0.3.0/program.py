"""A program written against 0.3.0. It uses every name, argument, command and option that it added.

Each function runs in a copy of this folder.
"""

import json
from datetime import date
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from release.interface import command
from sb3_contrib import MaskablePPO

import repair_gym
from repair_gym import agents, baselines, benchmarking, planning, scenarios

FILE, PACKAGES, DATED = "scenarios/shop.yaml", "packages/shop.yaml", "dated-packages/shop.yaml"
STATIC = "paper-static-10-3-3-1"
GRAPH = "RepairShopGraph-v0"
NETWORKS = {"ppo", "ppo-dispatch", "imitation", "imitation-ppo", "ppo-v1", "train-defaults"}


def first_legal_of_each(observations, info):
    return info["action_mask"].argmax(axis=1)


def least_work(problem):
    return problem.work[problem.job]


def printed(line):
    return json.loads(command(*line.split(), "--json"))


def use_scenarios():
    trade = scenarios.Trade(
        name="t",
        capacity=3,
        min_duration=1,
        max_duration=2,
        parallel=True,
        needs_bay=True,
        uses={"crane": 1},
    )
    common = {"aircraft": "a", "trade": "t", "duration": 2, "crew": 1}
    shop = repair_gym.Scenario(
        trades=[trade],
        aircraft=[scenarios.Aircraft(name="a", type="k", failure_rate=0.1)],
        waves=[scenarios.Wave(start=30, end=32, needs={"k": 1})],
        repairs=[
            scenarios.Repair(**common, id="0", done=True),
            scenarios.Repair(**common, id="1", started=True, after=["0"], uses={"crane": 2}),
            scenarios.Repair(**common, id="2", after=["1"], pin=5),
            scenarios.Repair(**common, id="3", due=20),
        ],
        shifts=[scenarios.Shift(trade="t", start=0, end=8, absent=1)],
        equipment=[scenarios.Equipment(name="crane", count=2)],
        bays=1,
    )
    assert shop.has_packages
    assert not repair_gym.load_scenario("toy").has_packages
    assert [repair.id for repair in shop.repairs if repair.is_under_way] == ["1"]
    assert all(isinstance(text, str) for text in shop.warnings)
    plane = scenarios.Aircraft(name="a", type="k", failure_rate=0.1, in_service=date(2025, 6, 1))
    assert plane.in_service == repair_gym.load_scenario(DATED).aircraft[0].in_service
    assert repair_gym.load_scenario("hangar").has_packages
    assert repair_gym.draw_shop("packages", seed=1).has_packages
    changed = repair_gym.draw_shop("parts", aircraft=14, failure_factor=1.2, load_factor=0.8)
    assert len(changed.aircraft) == 14


def use_environments():
    env = gymnasium.make(GRAPH, scenario=PACKAGES, state_in_observation=True)
    graph, _ = env.reset(seed=0)
    assert graph["order_to_order"][:, graph["order_to_order_mask"]].shape[0] == 2
    assert env.step(int(graph["action_mask"].argmax()))[0] in env.observation_space
    envs = gymnasium.make_vec(GRAPH, 2, scenario=DATED, pad_to={"links": 9, "equipment": 2})
    graphs, _ = envs.reset(seed=0)
    assert envs.step(graphs["action_mask"].argmax(axis=1))[1].shape == (2,)
    env = gymnasium.make("RepairShop-v0", scenario=PACKAGES, actions="orders", uniform_info=True)
    observation, _ = env.reset(seed=0)
    assert env.step((observation["order_status"] == 3).astype("float32"))[1] >= 0


def use_simulator():
    env = gymnasium.make("RepairShopDispatch-v0", scenario=PACKAGES)
    env.reset(seed=0)
    simulator = repair_gym.Simulator(source=env, copies=3, seed=0, env_id=GRAPH, reward="expected")
    observations, info = simulator.observe()
    assert observations in simulator.observation_space
    assert set(simulator.single_observation_space) == set(observations)
    assert simulator.action_masks().shape == (3, simulator.single_action_space.n)
    assert len(simulator.state()["time"]) == 3
    start, actions = simulator.save(), first_legal_of_each(observations, info)
    assert actions in simulator.action_space
    first = simulator.step(actions=actions)[1] + simulator.play(agent="index", waves=2)
    simulator.restore(saved=start)
    assert np.array_equal(simulator.step(actions)[1] + simulator.play("index", 2), first)
    simulator.restore(start[0], copies=[0, 1, 2])
    simulator.restore(simulator.save(copies=0), copies=1)
    simulator.reseed(seed=4, copies=[2])
    earned = simulator.play(first_legal_of_each)
    assert earned[0] == earned[1]
    observation, _ = gymnasium.make("RepairShop-v0", scenario=PACKAGES).reset(seed=0)
    assert repair_gym.Simulator(observation, 2, [1, 1]).play("fifo").shape == (2,)


def use_agents():
    observation, _ = gymnasium.make("RepairShop-v0", scenario=PACKAGES).reset(seed=0)
    for name in sorted(NETWORKS):
        agent = repair_gym.make_agent(name)
        agent.reset(seed=0)
        assert np.isfinite(agent.act(observation)).all()
    mine = repair_gym.from_policy(first_legal_of_each, env_id=GRAPH, batched=True)
    results = repair_gym.evaluate(PACKAGES, {"mine": mine}, episodes=3, progress=False)
    assert results.paired().shape == (3, 1)


def use_training():
    envs = repair_gym.make_sb3_vec_env(GRAPH, 2, scenario=PACKAGES)
    model = MaskablePPO(
        agents.ShopPolicy, envs, n_steps=4, batch_size=8, policy_kwargs={"width": 4}
    )
    first = {key: rows[0] for key, rows in envs.reset().items()}
    _, is_batch = model.policy.obs_to_tensor(observation=first)
    assert not is_batch
    lineup = {"mine": agents.from_sb3(model)}
    results = repair_gym.evaluate(PACKAGES, lineup, episodes=1, progress=False)
    assert results.summary["coverage"].between(0, 1).all()


def use_baselines():
    result = baselines.solve(STATIC, "lbbd", objective="flights")
    assert (result.objective_name, result.status) == ("flights", "optimal")
    assert isinstance(result.master, str)
    assert set(result.trace[-1]) >= {"seconds", "kind", "source", "objective", "bound"}
    checked = baselines.check_schedule(
        scenario=STATIC, schedule=result.schedule, waves=None, objective="flights", postpone=True
    )
    assert checked.objective == result.objective
    with pytest.raises(repair_gym.InputError):
        baselines.check_schedule(STATIC, result.schedule[1:])
    assert baselines.solve(PACKAGES, "cp", waves=2, objective="ready").schedule
    assert baselines.solve(STATIC, "cp-plain").objective == result.objective
    assert baselines.solve(STATIC, least_work).objective <= result.objective
    baselines.write_mip(scenario=STATIC, path="model.lp", waves=2)
    assert "due_by(" in Path("model.lp").read_text(encoding="utf-8")
    agent = baselines.Rescheduler(
        method=least_work, horizon=2, every=1, budget=0.5, left_shift=True, objective="flights"
    )
    env = gymnasium.make("RepairShop-v0", scenario=FILE)
    agent.reset(seed=0)
    assert env.action_space.contains(agent.act(observation=env.reset(seed=0)[0]))


def use_benchmark():
    results = repair_gym.benchmark(
        {"mine": "least-work"},
        version=2,
        split="validation",
        seed=None,
        quick=True,
        shops=4,
        suites="reliable",
        jobs=1,
        progress=False,
    )
    assert (results.yours, results.against) == (["mine"], "search")
    built = benchmarking.BenchmarkResults(
        results.suites, results.yours, results.against, results.notes, shop_set=results.shop_set
    )
    assert built.scores.equals(results.scores)


def use_plan():
    settings = {"waves": 2, "tolerance": 0.2, "progress": False}
    first = planning.plan(DATED, now="2027-03-01 07:00", **settings)
    assert first.changes is None
    assert [pin["id"] for pin in first.pins] == ["WO-7"]
    assert {resource["name"] for resource in first.resources} >= {"crane"}
    assert set(first.calendar) == {"mech", "elec"}
    assert first.comparison
    assert isinstance(first.limit, str)
    assert isinstance(first.forecast_method, str)
    assert set(first.schedule[0]) >= {"why", "arrives", "due", "pin", "after", "uses", "began"}
    assert planning.plan(DATED, previous=first, **settings).changes == []
    first.save("first.json")
    assert planning.plan(DATED, previous="first.json", threshold=2, **settings).threshold == 2


def use_commands_for_files():
    listed = printed("list")
    assert set(listed["agents"]) >= NETWORKS | {"cp-plain"}
    assert "packages" in listed["suites"]
    assert set(listed["training"]) >= {"graph", "graph-ppo", "imitation-ppo", "shared-futures"}
    command("init", "new.yaml", "--example", "hangar")
    assert repair_gym.load_scenario("new.yaml").has_packages
    assert "NUMBA_CACHE_DIR" in command("compile", "--help")  # To run it would take minutes.


def use_commands_for_planning():
    solved = printed(f"solve {STATIC} --objective value --trace")
    assert solved["trace"]
    Path("solved.json").write_text(json.dumps(solved), encoding="utf-8")
    checked = printed(f"solve {STATIC} --objective value --check solved.json")
    assert checked["objective"] == pytest.approx(solved["objective"])
    Path("model.mps").touch()
    command(*f"solve {STATIC} --write-mip model.mps --force".split())
    assert "ROWS" in Path("model.mps").read_text(encoding="utf-8")
    options = "--previous plan-dated.json --threshold 1 --tolerance 0.2 --waves 2 --jobs 1"
    assert printed(f"plan {DATED} {options}")["threshold"] == 1


def use_commands_for_comparing():
    line = "benchmark --version 2 --agent least-work --suite reliable --quick --shops 3 --jobs 1"
    for shops in ("--split validation", "--seed 5"):
        assert {row["agent"] for row in printed(f"{line} {shops}")} >= {"least-work", "search"}
