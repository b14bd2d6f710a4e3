"""Digests of episodes: small enough to store, and the same on any processor.

Whole numbers are hashed. A float may differ in its last bit between processors, so floats are
added up with fixed, unequal weights, and the sum is compared within a tolerance.
"""

import hashlib
import random
from collections import defaultdict
from math import isclose

import gymnasium
import numpy as np

import repair_gym

STEPS = 150  # Enough for episodes to end, and for the next ones to begin.
SHOPS = 3
FILE = "scenarios/shop.yaml"
WORKING, DATED = "working/shop.yaml", "dated/shop.yaml"
PACKAGES, DATED_PACKAGES = "packages/shop.yaml", "dated-packages/shop.yaml"
ROOM = {"aircraft": 9, "trades": 5, "types": 4, "waves": 11, "orders": 60, "shifts": 16}
SETTINGS = {
    "default": {},
    "generated": {"aircraft": [5, 12]},
    "file": {"scenario": FILE},
    "several": {"scenario": [FILE, "toy", "paper-static-10-3-3-1"]},
    "padded": {"scenario": FILE, "pad_to": {"aircraft": 9, "trades": 5, "types": 4, "waves": 11}},
    "expected": {"aircraft": 10, "reward": "expected", "pad_to": 12},
    "unlimited": {"scenario": FILE, "ignore_capacity": True},
    "failures": {"scenario": [FILE, "paper-dynamic-10-1"], "epochs": "failures"},
    "working": {"scenario": WORKING},
    "dated": {"scenario": DATED},
    "working padded": {"scenario": [WORKING, DATED], "pad_to": ROOM},
    "working mixed": {"scenario": [WORKING, FILE, "toy"]},
    "working suites": {"scenario": ["shifts-1", "parts-1", "ordered-1"]},
    "working expected": {"scenario": [WORKING, DATED], "reward": "expected"},
    "working unlimited": {"scenario": WORKING, "ignore_capacity": True},
    "working failures": {"scenario": [WORKING, DATED], "epochs": "failures"},
    "working state": {"scenario": [WORKING, FILE], "state_in_observation": True},
    "paper as working": {"aircraft": [5, 12], "pad_to": {"shifts": 1}},
    "packages": {"scenario": PACKAGES},
    "packages dated": {"scenario": DATED_PACKAGES, "reward": "expected"},
    "packages mixed": {"scenario": [PACKAGES, WORKING, "packages-1"], "uniform_info": True},
    "packages padded": {"scenario": PACKAGES, "pad_to": ROOM | {"links": 20, "equipment": 3}},
    "packages orders": {"scenario": [PACKAGES, DATED_PACKAGES], "actions": "orders"},
    "packages state": {"scenario": PACKAGES, "state_in_observation": True},
    "paper orders": {"scenario": FILE, "actions": "orders"},
}
ONLY_IN = {
    "epochs": "RepairShop-v0",
    "actions": "RepairShop-v0",
    "state_in_observation": "RepairShopDispatch-v0",
}
GRAPH_SETTINGS = ["generated", "working", "packages", "packages dated", "packages mixed"]
GRAPH_SETTINGS += ["packages padded"]
CASES = {
    f"{name} {form} {label}": (name, form, settings)
    for name in ("RepairShop-v0", "RepairShopDispatch-v0")
    for form in ("single", "vector")
    for label, settings in SETTINGS.items()
    if all(ONLY_IN.get(key, name) == name for key in settings)
} | {
    f"RepairShopGraph-v0 {form} {label}": ("RepairShopGraph-v0", form, SETTINGS[label])
    for form in ("single", "vector")
    for label in GRAPH_SETTINGS
}
AGENTS = [
    "random",
    "fifo",
    "least-work",
    "lowest-failure-rate",
    "relaxed",
    "dispatch:P11",
    "lbbd:P31",
    "agents/ppo",
    "training/dispatch",
    "training/plain",
    "training/working",
    "index",
    "search",
    "learned-search",
    "ppo-v0",
    "training/graph",
    "imitation-ppo",
    "ppo-dispatch",
]
WORKING_AGENTS = [agent for agent in AGENTS if agent != "training/plain"]
TEACHERS = ["fifo", "index", "search", "agents/ppo"]
POLICIES = {
    "plain": {},
    "padded": {"pad_to": ROOM, "state_in_observation": True},
    "schedule": {"env_id": "RepairShop-v0"},
}
SCENARIO_FOLDERS = {
    "scenario": "scenarios",
    "working": "working",
    "dated": "dated",
    "packages": "packages",
    "dated packages": "dated-packages",
}
LATER = ["2027-03-02 10:00", "2027-03-03 10:00", "2027-03-05 10:00"]  # For the dated packages.
TRAINING_RUNS = ["dispatch", "plain", "working", "graph"]
PLAN_RUN = ["plan", "--agent=fifo", "--tolerance=0.2", "--waves=2", "--jobs=1"]
PLANS = {"plan.json": PACKAGES, "plan-dated.json": DATED_PACKAGES}
GROUP_RUN = ["evaluate", WORKING, DATED, "--agent=search", "--out=results-of-groups", "--jobs=1"]
GROUP_RUN += ["--group=runs=training/dispatch", "--group=runs=training/working"]
BENCHMARK_RUN = ["benchmark", "--agent=training/working", "--agent=least-work", "--suite=reliable"]
BENCHMARK_RUN += ["--out=benchmark", "--jobs=1"]
BENCHMARK_2_RUN = ["benchmark", "--version=2", "--agent=training/graph", "--agent=least-work"]
BENCHMARK_2_RUN += ["--suite=packages", "--shops=4", "--out=benchmark-2", "--jobs=1"]
DATASETS = {"schedule-v0": "RepairShop-v0", "dispatch-v0": "RepairShopDispatch-v0"}


def digest(arrays):
    """Return the type and shape of a series of arrays, and a hash or a sum of their values."""
    arrays = [np.asarray(array) for array in arrays]
    values = np.concatenate([array.ravel() for array in arrays])
    kind = f"{len(arrays)} x {values.dtype}{list(arrays[0].shape)}"
    if values.dtype.kind != "f":
        return [kind, hashlib.sha256(values.astype("<i8").tobytes()).hexdigest()[:12]]
    weights = 1 + np.arange(values.size) * 0.6180339887498949 % 1
    return [kind, float(f"{np.clip(values.astype(float), -1e12, 1e12) @ weights:.12g}")]


def differences(found, stored):
    """Return the stored entries that were not found again. Later versions may add entries."""
    return {
        key: (found.get(key), value)
        for key, value in stored.items()
        if not _is_same(found.get(key), value)
    }


def _is_same(found, stored):
    if found is None or isinstance(stored, str) or isinstance(stored[1], str):
        return found == stored
    tolerance = 1e-7 if "float32" in stored[0] else 1e-10
    return found[0] == stored[0] and isclose(found[1], stored[1], rel_tol=tolerance)


def space_digest(space):
    if isinstance(space, gymnasium.spaces.Dict):  # In order, since flattening depends on it.
        return " ".join(f"{key}={space_digest(part)}" for key, part in space.items())
    if isinstance(space, gymnasium.spaces.Box):
        bounds = np.stack([space.low, space.high]).astype("<f8").tobytes()
        return f"{space.dtype}{list(space.shape)}:{hashlib.sha256(bounds).hexdigest()[:6]}"
    if isinstance(space, gymnasium.spaces.Discrete):
        return f"Discrete({space.n})"
    return f"MultiDiscrete({space.nvec.tolist()})"


def random_action(space, info, draw):
    """Draw with `random.random`, whose sequence Python keeps from version to version."""
    if isinstance(space, gymnasium.spaces.Box):
        values = [2.4 * draw() - 1.3 for _ in range(int(np.prod(space.shape)))]
        return np.clip(values, -1, 1).astype(np.float32).reshape(space.shape)
    picks = []
    for mask in np.atleast_2d(info["action_mask"]):
        choices = np.flatnonzero(mask | (draw() < 0.1))  # Some picks are illegal.
        picks.append(choices[int(draw() * len(choices))])
    return np.array(picks) if space.shape else picks[0]


def environment_digest(name, form, settings):
    """Play random actions. Relative paths are those of a release's folder."""
    is_single = form == "single"
    env = (
        gymnasium.make(name, **settings)
        if is_single
        else gymnasium.make_vec(name, SHOPS, **settings)
    )
    series, fingerprints, draw = defaultdict(list), [], random.Random(1).random

    def note(observation, info, **outcome):
        outcome |= {f"observation {key}": value for key, value in observation.items()}
        outcome |= {f"info {key}": value for key, value in info.items()}
        for key, value in outcome.items():
            series[key].append(np.array(value))

    observation, info = env.reset(seed=7)
    note(observation, info)
    for _ in range(STEPS):
        action = random_action(env.action_space, info, draw)
        observation, reward, terminated, truncated, info = env.step(action)
        note(observation, info, reward=reward, terminated=terminated, truncated=truncated)
        if is_single and terminated:
            fingerprints.append(env.unwrapped.scenario.fingerprint())
            observation, info = env.reset()
            note(observation, info)
    return {
        "observation space": space_digest(env.observation_space),
        "action space": space_digest(env.action_space),
        "fingerprints": " ".join(fingerprints[:4]),
        **{key: digest(arrays) for key, arrays in series.items() if arrays[0].dtype != object},
    }


def agent_digest(agent):
    """Evaluate an agent on the file's shop and, unless its input is fixed, on a generated one."""
    return _evaluated(agent, [FILE] if agent == "training/plain" else [FILE, "paper-dynamic-10-1"])


def working_agent_digest(agent):
    suites = [] if ":" in agent else ["shifts-1", "parts-1", "ordered-1"]  # Solvers are slow there.
    return _evaluated(agent, [WORKING, DATED, *suites])


def package_agent_digest(agent):
    suites = [] if ":" in agent else ["packages-1"]  # Solvers are slow there.
    return _evaluated(agent, [PACKAGES, DATED_PACKAGES, *suites])


def later_digest(file):
    """Read a file of the dated packages on later days, as a planner does with `--now`."""
    return {now: repair_gym.load_scenario(file, now=now).fingerprint() for now in LATER}


def teacher_digest(agent):
    """Label the states that random picks lead to."""
    env = gymnasium.make("RepairShopDispatch-v0", scenario=[WORKING, DATED])
    teacher, draw, labels = repair_gym.Teacher(agent, seed=0), random.Random(2).random, []
    _, info = env.reset(seed=5)
    for _ in range(STEPS):
        labels.append(teacher.pick(env))
        _, _, terminated, _, info = env.step(random_action(env.action_space, info, draw))
        if terminated:
            _, info = env.reset()
    return {"labels": digest(labels)}


def policy_digest(name):
    """Evaluate a policy that reads its observation, so that a change in it would show."""

    def policy(observation, info):
        if "action_mask" not in info:
            return (-1 / (1 + observation["duration"])).astype(np.float32)
        legal = np.flatnonzero(info["action_mask"][:-1])
        return legal[np.count_nonzero(observation["aircraft"]) % len(legal)] if len(legal) else 0

    return _evaluated(repair_gym.from_policy(policy, **POLICIES[name]), [WORKING, DATED, FILE])


def _evaluated(agent, shops):
    played = repair_gym.evaluate(shops, [agent], episodes=2, seed=3, progress=False).episodes
    return {key: digest(played[key]) for key in ("seed", "decisions", "coverage", "ready")}


def model_digest(model):
    """Play a Stable-Baselines3 model in its own environment, and then as an agent."""
    env = gymnasium.make("RepairShopDispatch-v0", scenario=FILE)
    (observation, info), actions, terminated = env.reset(seed=0), [], False
    while not terminated:
        action, _ = model.predict(observation, action_masks=info["action_mask"], deterministic=True)
        observation, _, terminated, _, info = env.step(int(action))
        actions.append(action)
    weights = [tensor.numpy() for tensor in model.policy.state_dict().values()]
    agent = repair_gym.agents.from_sb3(model)
    return {"actions": digest(actions), "weights": digest(weights), **agent_digest(agent)}


def scenario_digest():
    """Hash the fingerprints of the suites, the example shops, and each generator's draws."""
    sources = {name: name for name in ("paper-dynamic", "paper-static", "squadron", "toy")}
    sources["paper_dynamic"] = [repair_gym.paper_dynamic(n, 5, 8, seed=n) for n in (5, 20, 40)]
    sources["paper_static"] = [repair_gym.paper_static(n, 3, 4, seed=n) for n in (5, 20, 40)]
    for kind in ("paper-dynamic", "shifts", "parts", "ordered", "reliable", "large", "tiny"):
        sources[f"draw_shop {kind}"] = [repair_gym.draw_shop(kind, seed=n) for n in range(3)]
    sources["draw_shop packages"] = [repair_gym.draw_shop("packages", seed=n) for n in range(3)]
    changes = {"aircraft": 14, "failure_factor": 1.2, "load_factor": 0.8}
    sources["draw_shop changed"] = [repair_gym.draw_shop("parts", seed=0, **changes)]
    return {
        name: hashlib.sha256(
            " ".join(shop.fingerprint() for shop in repair_gym.load_scenarios(source)).encode()
        ).hexdigest()[:12]
        for name, source in sources.items()
    }


# For each section of a release's expected.json: its cases, and what gives one's digest.
SECTIONS = {
    "environments": (CASES, lambda case: environment_digest(*CASES[case])),
    "agents": (AGENTS, agent_digest),
    "working agents": (WORKING_AGENTS, working_agent_digest),
    "package agents": (WORKING_AGENTS, package_agent_digest),
    "teachers": (TEACHERS, teacher_digest),
    "policies": (POLICIES, policy_digest),
}
