"""Shops and loops that several groups of tests use."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

from repair_gym import Scenario

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
ANSWERS = {
    name: json.loads(answer)
    for line in (CASES / "answers.txt").read_text(encoding="utf-8").splitlines()
    for name, answer in [line.split(": ", 1)]
}


def small_shop(**changes):
    """One trade with two crew, two aircraft that never fail, and one wave at 10."""
    return Scenario.model_validate(
        {
            "name": "small",
            "trades": [{"name": "engine", "capacity": 2, "min_duration": 1, "max_duration": 5}],
            "aircraft": [{"name": name, "type": "jet", "failure_rate": 0} for name in "AB"],
            "waves": [{"start": 10, "end": 12, "needs": {"jet": 2}}],
            **changes,
        }
    )


def random_shop(seed):
    """A small and awkward shop: overlaps, ties, waves at 0, flyers, running repairs."""
    generator = np.random.default_rng(seed)

    def draw(low, high):
        return int(generator.integers(low, high + 1))

    trades = []
    for index in range(draw(1, 3)):
        capacity = draw(1, 6)
        trades.append(
            {
                "name": f"trade{index}",
                "capacity": capacity,
                "probability": float(
                    generator.choice([0.2, 0.5, 1] if index == 0 else [0, 0.5, 1])
                ),
                "min_duration": draw(1, 3),
                "max_duration": draw(3, 14),
                "max_crew": draw(1, capacity),
            }
        )
    trades = [trades[index] for index in generator.permutation(len(trades))]
    aircraft, repairs, free = [], [], {trade["name"]: trade["capacity"] for trade in trades}
    for index in range(draw(1, 9)):
        rate = float(generator.choice([0, 0.1, 0.3, 1.0]))
        aircraft.append({"name": f"A{index}", "type": f"T{draw(0, 2)}", "failure_rate": rate})
        if draw(0, 4) == 0:
            aircraft[-1]["lands_at"] = draw(0, 12)
            continue
        for trade in (trade for trade in trades if draw(0, 1)):
            crew = draw(1, trade["capacity"])
            started = crew <= free[trade["name"]] and draw(0, 2) == 0
            free[trade["name"]] -= crew * started
            place = {"aircraft": f"A{index}", "trade": trade["name"]}
            repairs.append({**place, "duration": draw(1, 12), "crew": crew, "started": started})
    types, waves = sorted({plane["type"] for plane in aircraft}), []
    for _ in range(draw(1, 8)):
        start = max(draw(-4, 50), 0)
        needs = {kind: draw(0, 3) for kind in types}
        waves.append({"start": start, "end": start + draw(1, 12), "needs": needs})
    checks = {
        "pre_flight_factor": draw(0, 2),
        "post_flight_factor": draw(0, 3),
        "wear_percent": draw(0, 30),
    }
    parts = {"trades": trades, "aircraft": aircraft, "waves": waves, "repairs": repairs}
    return Scenario.model_validate({"name": f"random-{seed}", "checks": checks, **parts})


def scaled(scenario, factor):
    """The same shop in a smaller unit of time."""
    shop = scenario.model_dump()
    times = {"start", "end", "duration", "min_duration", "max_duration", "lands_at"}
    for part in (*shop["trades"], *shop["aircraft"], *shop["waves"], *shop["repairs"]):
        part |= {key: part[key] * factor for key in times & part.keys() if part[key] is not None}
    return Scenario.model_validate(shop)


def play(env, act, seed=0):
    """Return the observations, the rewards and the last info of an episode."""
    observation, info = env.reset(seed=seed)
    observations, rewards, is_over = [observation], [], False
    while not is_over:
        observation, reward, is_over, _, info = env.step(act(observation))
        observations.append(observation)
        rewards.append(reward)
    return observations, rewards, info


def first_legal(observation):
    """A dispatch rule: the legal aircraft with the lowest index, or else wait."""
    legal = observation["aircraft"][..., 1] > 0
    return np.where(legal.any(-1), legal.argmax(-1), legal.shape[-1])[()]


def command(*arguments, cwd=None, env=None):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [sys.executable, "-P", "-m", "repair_gym", *map(str, arguments)],
        capture_output=True,
        encoding="utf-8",
        cwd=cwd,
        env=env,
        check=False,
    )
