"""A program written against 0.1.0. It uses every public name, argument, command and option.

Each function runs in a copy of this folder, and gets the address of a Dask scheduler if it asks.
"""

import json
import pickle
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from release.interface import command
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO

import repair_gym
from repair_gym import agents, baselines, evaluation, figures, planning, scenarios, studies

SHOP = "scenarios/shop.yaml"
SUMMARY = {"agent", "episodes", "seconds_per_decision", "seconds_per_episode", "fallbacks"} | {
    name + end for name in ("coverage", "difference", "relative") for end in ("", "_low", "_high")
}
RESULT = {"scenario", "method", "status", "objective", "bound", "seconds", "schedule", "flights"}
RESULT |= {"due_dates", "iterations", "master_seconds", "subproblem_seconds"}
METHODS = {"lbbd", "cp", "mip", "mip-hybrid", "benders-mip-t-hybrid"}
METHODS |= {"benders-mip", "benders-mip-t", "benders-cp", "benders-cp-t"}
METHODS |= {"dispatch", "dispatch-duration", "dispatch-area", "dispatch-two-stage"}
OTHER_AGENTS = {"ppo", "rollout", "random", "fifo", "least-work", "lowest-failure-rate"}
OTHER_AGENTS |= {"relaxed", "optimal"}


class AtOnce:
    def reset(self, seed=None):
        pass

    def act(self, observation):
        starts = np.full(observation["duration"].shape, observation["time"][0])
        return repair_gym.action_from_starts(observation=observation, starts=starts)


class Broken(AtOnce):
    def act(self, observation):
        raise ZeroDivisionError


def use_scenarios():
    trade = scenarios.Trade(
        name="t", capacity=2, probability=1, min_duration=1, max_duration=2, min_crew=1, max_crew=2
    )
    shop = repair_gym.Scenario(
        format=1,
        name="mine",
        trades=[trade],
        aircraft=[scenarios.Aircraft(name="a", type="k", failure_rate=0.1, lands_at=None)],
        waves=[scenarios.Wave(start=3, end=4, needs={"k": 1})],
        repairs=[scenarios.Repair(aircraft="a", trade="t", duration=2, crew=1, started=True)],
        checks=scenarios.Checks(pre_flight_factor=1, post_flight_factor=2, wear_percent=0),
    )
    assert isinstance(shop, scenarios.Scenario)
    assert (list(shop.types), list(shop.default_durations)) == (["k"], [])
    assert shop.model_copy(update={"name": "b"}, deep=True).fingerprint() == shop.fingerprint()
    repair_gym.save_scenario(shop, "mine.json")
    scenarios.save_scenario(scenario=shop, path=Path("mine.json"), overwrite=True)
    assert repair_gym.load_scenario(source="mine.json") == shop
    static = repair_gym.paper_static(aircraft=10, trades=3, waves=4, seed=1)
    dynamic = repair_gym.paper_dynamic(aircraft=10, trades=3, waves=5, seed=1)
    assert len(repair_gym.load_scenarios(source=[static, dynamic, "paper-dynamic"])) == 27
    with pytest.raises(repair_gym.InputError):
        repair_gym.load_scenario("absent.json")
    assert issubclass(repair_gym.InputError, ValueError)
    vague = shop.model_copy(update={"trades": [{"name": "t", "capacity": 2}]})
    with pytest.warns(scenarios.InputWarning):
        repair_gym.evaluate(vague, "fifo", episodes=1, progress=False)


def use_environments():
    settings = {"reward": "expected", "pad_to": 7, "ignore_capacity": False, "keep_history": True}
    env = gymnasium.make("RepairShop-v0", scenario=[SHOP, "toy"], epochs="checks", **settings)
    agent = AtOnce()
    assert isinstance(agent, repair_gym.Agent)
    observation, info = env.reset(seed=0, options={"scenario": "toy"})
    assert env.unwrapped.scenario.name == "toy"
    terminated = False
    while not terminated:
        observation, _, terminated, _, info = env.step(agent.act(observation))
    assert info["score"] == pytest.approx(info["coverage"].mean())
    assert figures.draw_episode(history=env.unwrapped.history, title="Mine").axes

    env = gymnasium.make("repair_gym:RepairShopDispatch-v0", aircraft=5, render_mode="ansi")
    _, info = env.reset(seed=0, options=None)
    assert (env.unwrapped.action_masks() == info["action_mask"]).all()
    assert pickle.loads(pickle.dumps(env)).step(5)[1] == env.step(5)[1]
    assert isinstance(env.render(), str)
    envs = gymnasium.make_vec("RepairShop-v0", 2, vectorization_mode="sync", scenario="toy")
    assert envs.reset(seed=0)[0]["duration"].shape == (2, 4, 1)


def use_agents():
    names = [*METHODS, *OTHER_AGENTS, "lbbd:P3f", "mip:P33,left_shift=false", "agents/ppo"]
    made = [repair_gym.make_agent(name=name) for name in names]
    made += [
        repair_gym.make_agent("lbbd", horizon=4, every=2, budget=0.5, left_shift=True),
        repair_gym.make_agent(
            "rollout", budget=32, candidates=2, depth=1, optimiser=False, policy="agents/ppo"
        ),
    ]
    for agent in made:
        unlimited = getattr(agent, "ignore_capacity", False)
        env = gymnasium.make("RepairShop-v0", scenario="toy", ignore_capacity=unlimited)
        observation, _ = env.reset(seed=0)
        agent.reset(seed=0)
        assert agent.act(observation).shape == (4, 1)


def use_solve():
    assert set(baselines.METHODS) >= METHODS
    result = baselines.solve(
        scenario=SHOP, method="lbbd", waves=3, time_limit=None, budget=5, left_shift=False
    )
    assert isinstance(result, baselines.Result)
    assert baselines.Result(**{field: getattr(result, field) for field in RESULT}).schedule
    assert (result.status, result.objective) == ("optimal", result.bound)
    assert figures.draw_schedule(
        scenario=SHOP, schedule=result.schedule, title="Mine", coverage=[0.5]
    ).axes


def use_evaluate(scheduler):
    results = repair_gym.evaluate(
        scenarios=[SHOP],
        agents={"rule": "fifo", "mine": AtOnce()},
        episodes=2,
        seed=1,
        first_waves=3,
        jobs=1,
        scheduler=scheduler,
        out="mine",
        progress=False,
    )
    assert set(results.summary) >= SUMMARY
    assert "rule" in str(results)
    assert (results.agents, results.is_complete) == (["rule", "mine"], True)
    assert results.paired(field="decisions").shape == (2, 2)
    loaded = evaluation.Results.load(folder="mine")
    records = loaded.episodes.to_dict("records")
    built = evaluation.Results(request=loaded.request, records=records, versions=loaded.versions)
    assert built.paired().equals(results.paired())
    Path("elsewhere").mkdir()
    results.write(folder="elsewhere")
    assert Path("elsewhere/report.html").exists()
    with pytest.raises(repair_gym.RunError):
        evaluation.evaluate("toy", Broken(), progress=False)


def use_studies():
    study = studies.run_experiment(
        config="configs/static.yaml", out=None, jobs=1, scheduler=None, progress=False, stride=3
    )
    assert len(study.summary) == 2
    assert study.findings is not None


def use_plan():
    result = planning.plan(
        scenario=SHOP,
        agent="fifo",
        what_if=True,
        waves=2,
        tolerance=0.2,
        seed=1,
        jobs=1,
        progress=False,
    )
    assert isinstance(result, planning.Plan)
    assert set(result.schedule[0]) >= {"aircraft", "trade", "start", "end", "crew", "started"}
    assert set(result.forecast[0]) >= {"start", "wanted", "coverage", "low", "high"}
    assert set(result.what_if[0]) >= {"trade", "capacity", "gain", "low", "high"}
    assert (result.agent, result.tolerance, result.simulations > 0) == ("fifo", 0.2, True)
    assert result.draw().axes


def use_training():
    envs = repair_gym.make_sb3_vec_env(
        env_id="RepairShopDispatch-v0", num_envs=2, seed=0, scenario="toy"
    )
    model = MaskablePPO(agents.ShopPolicy, envs, n_steps=4, batch_size=8, n_epochs=1).learn(8)
    policy = agents.ShopPolicy(
        observation_space=envs.observation_space,
        action_space=envs.action_space,
        lr_schedule=lambda _: 0.1,
        width=4,
    )
    observation = envs.reset()
    tensors, _ = policy.obs_to_tensor(observation)
    actions, values, _ = policy.forward(obs=tensors, deterministic=True, action_masks=None)
    assert policy.predict_values(obs=tensors).allclose(values)
    assert policy.evaluate_actions(obs=tensors, actions=actions)[0].allclose(values)
    assert policy.get_distribution(obs=tensors).mode().equal(actions)
    assert policy.best_action({key: rows[0] for key, rows in observation.items()}) == actions[0]

    env = gymnasium.wrappers.FlattenObservation(gymnasium.make("RepairShop-v0", scenario="toy"))
    with warnings.catch_warnings(action="ignore"):
        flat = PPO("MlpPolicy", env, n_steps=4, batch_size=4, device="cpu")
    trained = agents.train(
        config="configs/train-dispatch.yaml", out="run", scenarios="toy", progress=False, steps=32
    )
    mine = {"shop": agents.from_sb3(model), "flat": agents.from_sb3(model=flat, env=env)}
    results = repair_gym.evaluate("toy", mine | {"run": trained}, episodes=1, progress=False)
    assert results.summary["coverage"].between(0, 1).all()


def printed(line):
    return json.loads(command(*line.split(), "--json"))


def use_commands_for_files():
    assert command("--version").startswith("repair-gym ")
    assert "evaluate" in command("-h")
    listed = printed("list")
    assert set(listed["agents"]) >= METHODS | OTHER_AGENTS
    assert set(listed["suites"]) >= {"paper-static", "paper-dynamic"}
    assert set(listed["shops"]) >= {"squadron", "toy"}
    assert set(listed["training"]) >= {"default", "plain-ppo", "ppo"}
    assert set(listed["experiments"]) >= {"demo", "results", "results-solvers", "toy"}
    assert set(listed["experiments"]) >= {"paper-dynamic", "paper-dynamic-short", "paper-static"}
    command("init", "new.yaml", "--force")
    command("generate", "paper-dynamic", "--out", "suite", "--force")
    assert repair_gym.load_scenarios(["new.yaml", "suite/paper-dynamic-30-5.json"])
    command("replay", "toy", "--agent", "fifo", "--seed", "1", "--out", "toy.svg", "--force")
    assert "<svg" in Path("toy.svg").read_text(encoding="utf-8")


def use_commands_for_planning():
    solved = printed("solve toy --method cp --waves 2 --time-limit 30")
    assert set(solved) >= RESULT
    planned = printed(
        "plan toy --agent fifo --what-if --csv orders.csv --gantt orders.svg --waves 1 "
        "--tolerance 0.2 --seed 1 --jobs 1 --force"
    )
    assert set(planned) >= {"scenario", "agent", "simulations", "schedule", "forecast", "what_if"}
    header = Path("orders.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert header.startswith("trade,aircraft,start,end,crew,status")


def use_commands_for_comparing(scheduler):
    rows = printed(
        "evaluate toy --agent fifo --episodes 1 --seed 1 --first-waves 2 --out toy-results "
        f"--jobs 1 --scheduler {scheduler}"
    )
    assert set(rows[0]) >= SUMMARY
    again = printed("report toy-results --figures toy-figures --force")
    assert again[0]["coverage"] == rows[0]["coverage"]
    assert list(Path("toy-figures").glob("*.pdf"))
    assert printed(
        "evaluate --config configs/static.yaml --stride 3 --method cp --time-limit 30 --jobs 1"
    )
    assert printed("evaluate --config configs/dynamic.yaml --budget 0.1 --episodes 1 --jobs 1")


def use_commands_for_training():
    trained = printed(
        "train configs/train-dispatch.yaml --steps 32 --seed 2 --out tuned --scenario toy "
        "--start-from agents/ppo"
    )
    assert set(trained) >= {"agent", "steps", "best_steps", "validation"}
