"""Tune the weights of `index`, `search` or `learned-search` by an evolution strategy.

    python benchmarks/tune.py AGENT FILE [PAIRS]

The weights that count only with work packages are `index-packages` and `search-packages`.
It starts from the agent's present weights, or from those in FILE, and keeps the latest in FILE.

The gradient is estimated from antithetic pairs. A pair plays one episode twice, with common random
numbers, and with the weights perturbed at random in two opposite directions. The shops are drawn
from the suites' generators, and belong to no suite.
"""

import json
import sys
from pathlib import Path

import numpy as np

from repair_gym import draw_shop, make_agent
from repair_gym.baselines.heuristics.order_index import OrderIndex
from repair_gym.baselines.search.agent import Search
from repair_gym.baselines.search.state import ForwardWeights
from repair_gym.environments.source import begin_episode
from repair_gym.interface import open_shop

# How many shops of each kind are drawn. There are fewer of the costly kinds.
SHOPS = {
    "paper-dynamic": 600,
    "reliable": 160,
    "shifts": 100,
    "parts": 60,
    "ordered": 60,
    "tiny": 100,
    "large": 6,
}
# The size of each weight's perturbation, by the longest prefix of its name that is listed.
DEFAULT_SPREAD = 0.35
SPREADS = {
    "index": {"priority": 0.2, "life": 0.25, "": 0.6},
    "search": {"discount": 0.05, "floor": 0.06, "margin": 0.4, "width": 0.15, "haste": 0.1},
    "index-packages": {"forward": 0.5, "forward_s": 0.25, "spare": 0.2},
    "search-packages": {
        "": 0.15,
        "crew": 0.06,
        "floor": 0.08,
        "failure_absence": 0.7,
        "margin": 0.4,
    },
    "learned-search": {
        "discount": 0.25,
        "scale_": 0.12,
        "discount_life": 0.15,
        "discount_work": 0.15,
        "pay_": 0.2,
        "haste": 0.7,
        "floor": 0.6,
        "supply": 0.6,
    },
}
FIRST_RATE = 0.6  # The learning rate, which falls linearly to 0.
BATCH = 100  # The pairs in one update.


class ForwardTunedSearch(Search):
    """Its weights are the constants by which it brings work forward."""

    def _new_memory(self, shop):
        memory = Search(passes=1)._new_memory(shop)
        weights = ForwardWeights(**{name: abs(value) for name, value in self.weights.items()})
        return memory._replace(state=memory.state._replace(forward_weights=weights))


def agent_and_shops(name):
    if name == "index-packages":
        return OrderIndex(), {"packages": 1000}
    if name == "search-packages":
        agent = ForwardTunedSearch()
        agent.weights = ForwardWeights()._asdict()
        return agent, {"packages": 1000}
    if name == "index":
        return make_agent(name), SHOPS
    return make_agent(name, passes=1), SHOPS


def score(agent, weights, shop, seed):
    """Return the expected coverage of an episode's waves, which is less noisy than the real one."""
    agent.weights = weights
    agent.reset()
    block = begin_episode(shop, seed, pay_expected=True)
    agent.play(block, len(shop.waves))
    return open_shop(block).head["unpaid"] / max(len(shop.waves), 15)


def spread_of(name, weight):
    prefixes = [prefix for prefix in SPREADS[name] if weight.startswith(prefix)]
    return SPREADS[name][max(prefixes, key=len)] if prefixes else DEFAULT_SPREAD


def tune(name, file, pairs):
    agent, kinds = agent_and_shops(name)
    start = agent.weights | (json.loads(file.read_text()) if file.exists() else {})
    names = list(start)
    mean = np.array(list(start.values()))
    spreads = np.array([spread_of(name, weight) for weight in names])
    shops = [draw_shop(kind, seed=seed) for kind, count in kinds.items() for seed in range(count)]
    generator = np.random.default_rng([pairs, *np.abs(mean * 1000).astype(int)])
    for done in range(0, pairs, BATCH):
        step = np.zeros(len(names))
        for _ in range(BATCH):
            shop = shops[generator.integers(len(shops))]
            seed = int(generator.integers(2**32))
            direction = generator.choice([-1.0, 1.0], len(names))
            up, down = (
                score(agent, dict(zip(names, mean + way * spreads, strict=True)), shop, seed)
                for way in (direction, -direction)
            )
            step += (up - down) / 2 * direction
        mean += FIRST_RATE * (1 - done / pairs) * spreads * step
        file.write_text(json.dumps(dict(zip(names, mean.round(3), strict=True)), indent=1) + "\n")


if __name__ == "__main__":
    tune(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]) if len(sys.argv) > 3 else 40_000)
