"""Edits entries of valid observations at random, and hands each result to all that takes one.

Compiled code that hangs ignores Ctrl-C, and code that crashes takes Python with it. So this is a
program, which a test runs in a process of its own. It prints each case before it tries it, and ends
with an error if anything neither returns nor raises `InputError`. For a longer search, run

    NUMBA_BOUNDSCHECK=1 python tests/edited_observations.py --rounds 50 --edits 3 --without optimal

which leaves out the exact optimum, since that can take minutes even in a valid shop.
"""

import argparse
import faulthandler
import sys
import traceback
from collections import Counter
from functools import partial

import gymnasium
import numpy as np
from shops import play, random_shop
from working_shops import WITH_NAMED_VISITS, random_working_shop

from repair_gym import InputError, Simulator, action_from_starts, from_policy, make_agent
from repair_gym.environments.observations.checking import checked_observation
from repair_gym.registry import AGENTS

ENVIRONMENTS = ("RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0")
WIDE_PADDING = {"aircraft": 10, "waves": 9, "links": 2}


def first_legal_policy(env_id):
    return from_policy(lambda _, info: info["action_mask"].argmax(), env_id=env_id)


def every_agent():
    """Return all built-in agents with small budgets, and a policy for each environment of picks."""
    names = {name: f"{name}:budget=0.01" if e.is_method else name for name, e in AGENTS.items()}
    names["rollout"] = "rollout:budget=24"
    agents = {name: make_agent(spec) for name, spec in names.items()}
    for env_id in ENVIRONMENTS[1:]:
        agents[env_id] = first_legal_policy(env_id)
    return agents


def act(agent, observation):
    agent.reset(seed=0)
    assert np.isfinite(agent.act(observation)).all()


def start_everything(observation):
    action_from_starts(observation, np.zeros(np.shape(observation["duration"])))


def simulate(env_id, observation):
    simulator = Simulator(observation, copies=2, seed=0, env_id=env_id)
    simulator.action_space.seed(0)
    shown, *_ = simulator.step(simulator.action_space.sample())
    assert all(np.isfinite(array).all() for array in shown.values())
    assert np.isfinite(simulator.play("index")).all()


def every_way_in():
    """Return functions of an observation, by name."""
    ways = {name: partial(act, agent) for name, agent in every_agent().items()}
    ways |= {f"Simulator of {env_id}": partial(simulate, env_id) for env_id in ENVIRONMENTS}
    return ways | {"action_from_starts": start_everything}


def valid_observations(seed):
    """Yield the name, the space and the observations of an episode, for each kind of shop."""
    kinds = {
        "paper": {"scenario": random_shop(seed)},
        "padded paper": {"scenario": random_shop(seed + 1), "pad_to": WIDE_PADDING},
        "working": {"scenario": random_working_shop(seed)},
        "packages": {"scenario": random_working_shop(seed, WITH_NAMED_VISITS)},
    }
    for kind, settings in kinds.items():
        env = gymnasium.make("RepairShop-v0", ignore_capacity=seed % 5 == 4, **settings)
        env.action_space.seed(seed)
        observations, *_ = play(env, lambda _, env=env: env.action_space.sample(), seed)
        yield kind, env.observation_space, observations


def edit(observation, space, key, generator):
    """Change one entry under a key, and return a description of the change."""
    array = observation[key] = observation[key].astype(np.float64)
    # Most entries of most keys are 0 and belong to nothing, so the others are preferred.
    in_use = np.argwhere(array)
    if len(in_use) and generator.random() < 0.6:
        index = tuple(generator.choice(in_use).tolist())
    else:
        index = tuple(generator.integers(array.shape).tolist())
    old, high = array[index], space[key].high.max()
    near = [0, 1, 2, 3, old - 1, old + 1, 2 * old, old + 30, generator.choice(array.ravel())]
    far = [-1, -2, old + 0.5, 1e-300, high, high + 1, 2**32 + old, np.nan, np.inf]
    values = near if generator.random() < 0.7 else far
    array[index] = generator.choice([value for value in values if value != old])
    return f"{key}{list(index)} from {old} to {array[index]}"


def is_refused(way, observation):
    try:
        way(observation)
    except InputError:
        return True
    return False


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=1, help="Each edits each key of four shops.")
    parser.add_argument("--edits", type=int, default=1, help="The most entries changed at once.")
    parser.add_argument("--patience", type=float, default=600, help="Seconds, with compiling.")
    parser.add_argument("--without", nargs="*", default=[], help="Agents to leave out.")
    options = parser.parse_args()
    faulthandler.enable()
    ways = {name: way for name, way in every_way_in().items() if name not in options.without}
    counts = Counter()
    for seed in range(options.seed, options.seed + options.rounds):
        generator = np.random.default_rng(seed)
        for kind, space, observations in valid_observations(seed):
            for key in space:
                step = generator.integers(len(observations))
                observation = dict(observations[step])
                others = generator.choice(list(space), generator.integers(options.edits))
                changes = [edit(observation, space, each, generator) for each in (key, *others)]
                print(f"Seed {seed}, {kind}, step {step}: {'; '.join(changes)}", flush=True)
                is_invalid = is_refused(checked_observation, observation)
                counts["refused" if is_invalid else "accepted"] += 1
                for name, way in ways.items():
                    faulthandler.dump_traceback_later(options.patience, exit=True)
                    try:
                        was_refused = is_refused(way, observation)
                        assert was_refused or not is_invalid, "It skips the check."
                    except Exception:
                        counts["failed"] += 1
                        print(f"FAILED: {name}\n{traceback.format_exc(-2)}", flush=True)
    print(dict(counts))
    if counts["failed"] or not (counts["refused"] and counts["accepted"]):
        sys.exit(1)


if __name__ == "__main__":
    main()
