"""How often the 95% intervals of the benchmark's score hold the true figure.

python benchmarks/score_intervals.py [STORE]

Each shop's stored episodes stand for all that it could have, so the true figures are known. A trial
draws as many episodes from them, with replacement. In a group, each member is `index` plus a gain
of its own, which is the same on every suite and has a standard deviation of 0.5% of the coverage.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import ONE, PROTOCOL, ZERO
from repair_gym.benchmarking.statistics import Sample, mean_over_suites, normalised

TRIALS, AGENTS = 2000, (ZERO, ONE, "index")
score = partial(normalised, zero=0, one=1)
random = np.random.default_rng(0)


def population(suite: str) -> np.ndarray:
    """Return the scores, of shape (shops, episodes, agents)."""
    held, terms = stored.load(suite, *map(Path, sys.argv[1:2])), PROTOCOL[suite]
    waves = np.array([[record["coverage"] for record in held[a].records()] for a in AGENTS])
    return waves[..., : terms.first_waves].mean(axis=-1).T.reshape(-1, terms.episodes, len(AGENTS))


def draw(scores: np.ndarray, factors: np.ndarray) -> Sample:
    """Return new episodes of a suite, with a column for each member."""
    shops = np.repeat(np.arange(len(scores)), scores.shape[1])
    rows = scores[shops, random.integers(scores.shape[1], size=len(shops))]
    return Sample(np.hstack([rows[:, :2], rows[:, 2:] * factors]), shops)


def share_held(suites: list[np.ndarray], members: int = 1) -> float:
    """Return the share of trials whose interval holds the true score."""
    truth, held = np.mean([score(scores.mean(axis=(0, 1)))[2] for scores in suites]), 0
    groups = [[0], [1], list(range(2, 2 + members))]
    for _ in range(TRIALS):
        factors = random.normal(1, 0.005 if members > 1 else 0, members)
        found = mean_over_suites([draw(scores, factors) for scores in suites], score, groups)
        held += found.low[2] <= truth <= found.high[2]
    return held / TRIALS


populations = {suite: population(suite) for suite in PROTOCOL}
for suite, scores in populations.items():
    print(f"{suite:28} {share_held([scores]):.1%}")
for members in (1, 3, 5):
    name = f"all suites, {members} in the row"
    print(f"{name:28} {share_held([*populations.values()], members):.1%}")
