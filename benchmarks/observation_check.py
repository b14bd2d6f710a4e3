"""What the check of an observation costs `search` through `act`, in processor time.

The check copies the observation into the agent's own shop as it goes. So it is compared with an
`act` that makes that copy with NumPy and checks nothing. The target is a ratio of at most 1.1. The
last column gives the time of the check with its copy, as a share of `act`.
"""

import gymnasium
import numpy as np
from looking_ahead import microseconds

import repair_gym
from repair_gym.agent import Observation
from repair_gym.baselines.search.agent import Search
from repair_gym.environments.observations.checking import read_observation
from repair_gym.environments.observations.public_state import observed_facts
from repair_gym.simulator.setup import prepare
from repair_gym.simulator.state.layout import open_shop
from repair_gym.simulator.state.loading import block_from_facts
from repair_gym.terminal import format_table

SHOPS = ("paper-dynamic-10-1", "paper-dynamic-30-1", "parts-1", "hangar", "large-1")


class UncheckedSearch(Search):
    def act(self, observation: Observation) -> np.ndarray:
        block = block_from_facts(*observed_facts(observation))
        prepare(block)
        real = self.new_action(open_shop(block))
        self.decide(block, real)
        action = np.ones(observation["order_mask" if real.ndim == 1 else "duration"].shape, "f4")
        action[tuple(map(slice, real.shape))] = real
        return action


def first_observations(shop: str, most: int = 200) -> list[Observation]:
    """Return the observations that `search` meets in an episode."""
    env, agent = gymnasium.make("RepairShop-v0", scenario=shop), repair_gym.make_agent("search")
    observations, is_over = [env.reset(seed=0)[0]], False
    while not is_over and len(observations) <= most:
        observation, _, is_over, _, _ = env.step(agent.act(observations[-1]))
        observations.append(observation)
    return observations[:-1]


def measure(shop: str) -> list[str]:
    observations = first_observations(shop)
    ways = UncheckedSearch().act, Search().act, read_observation
    works = [lambda way=way: list(map(way, observations)) for way in ways]
    unchecked, checked, check = (time / len(observations) for time in microseconds(works, 3))
    times = f"{unchecked:,.0f}", f"{checked:,.0f}"
    return [shop, *times, f"{checked / unchecked:.2f}", f"{check / checked:.0%}"]


if __name__ == "__main__":
    header = ["µs an act", "unchecked", "checked", "ratio", "check and copy"]
    print(format_table(header, [measure(shop) for shop in SHOPS]))
