"""A tree search over picks, on `Simulator`, compared with the rule that it builds on.

From this folder, `repair-gym benchmark --version 2 --agent tree_search:agent` works too.
"""

import sys

import numpy as np

import repair_gym

FUTURES, WAVES = 32, 5  # Each leaf is played on by `index`, in so many futures of so many waves.
DEPTH = 2  # The most picks in a branch. It ends sooner when time moves on.
MARGIN = 1.0  # A pick must beat that of `index` by so many standard errors.


class TreeSearch:
    """A policy that tries the picks of this moment, all under common random numbers."""

    def __init__(self) -> None:
        self.rule = repair_gym.make_agent("index")
        self.teacher = repair_gym.Teacher("index")

    def wrap(self, env):
        self.env = env
        return env

    def reset(self, seed: int | None = None) -> None:
        self.generator = np.random.default_rng(seed)

    def __call__(self, observation, info) -> int:
        seed = self.generator.integers(2**32)
        self.simulator = repair_gym.Simulator(self.env, FUTURES, seed, reward="expected")
        self.root = self.env.unwrapped.state()
        branches = self.branches(DEPTH)
        usual = self.teacher.pick(self.env)
        gains = {pick: coverage - branches[usual] for pick, coverage in branches.items()}
        lower_bounds = {
            pick: gain.mean() - MARGIN * gain.std() / FUTURES**0.5 for pick, gain in gains.items()
        }
        return max([usual, *lower_bounds], key=lower_bounds.get)  # A tie goes to the usual pick.

    def branches(self, depth: int) -> dict[int, np.ndarray]:
        """Return the mean coverage in each future, for the best branch below each legal pick."""
        simulator = self.simulator
        found = {}
        node = simulator.save()
        for pick in np.flatnonzero(simulator.action_masks()[0]).tolist():
            simulator.restore(node)
            _, earned, is_over, *_ = simulator.step(np.full(FUTURES, pick))
            state = simulator.state()
            if depth > 1 and (state["time"] == self.root["time"]).all() and not is_over.any():
                found[pick] = max(self.branches(depth - 1).values(), key=np.mean)
                continue
            flown = state["next_wave"][:, 0] - self.root["next_wave"]
            waves_left = len(state["needs"][0]) - self.root["next_wave"][0]
            waves = np.maximum(flown, min(WAVES, waves_left))
            found[pick] = (earned + simulator.play(self.rule, waves - flown)) / np.maximum(waves, 1)
        return found


def agent() -> repair_gym.Agent:
    search = TreeSearch()
    return repair_gym.from_policy(search, search.wrap)


if __name__ == "__main__":
    episodes = int(sys.argv[1]) if len(sys.argv) > 1 else 100
    print(repair_gym.evaluate("toy", {"index": "index", "tree": agent()}, episodes=episodes))
