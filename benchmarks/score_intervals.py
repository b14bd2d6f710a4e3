"""How often the 95% intervals of version 2's score hold the true figure.

python benchmarks/score_intervals.py

The stored shops stand for all that a generator could draw, so the true figures are known. A trial
draws a tenth as many of them, with replacement, as `--quick` would. In a group, each member is
`index` plus a gain of its own, the same on every suite, with a standard deviation of 0.5%.
"""

from functools import partial

import numpy as np

import repair_gym
from repair_gym.benchmarking.protocol import ONE, ZERO, scored_suites
from repair_gym.benchmarking.suite_scores import Sample, mean_over_suites, normalised

TRIALS = 2000
score = partial(normalised, zero=0, one=1)
random = np.random.default_rng(0)


def draw(scores: np.ndarray, factors: np.ndarray) -> Sample:
    """Return new shops of a suite, with a column for each member."""
    rows = scores[random.integers(len(scores), size=len(scores) // 10)]
    return Sample(np.hstack([rows[:, :2], rows[:, 2:] * factors]), np.zeros(len(rows), np.intp))


def share_held(suites: list[np.ndarray], members: int = 1) -> float:
    """Return the share of trials whose interval holds the true score."""
    truth, held = np.mean([score(scores.mean(axis=0))[2] for scores in suites]), 0
    groups = [[0], [1], list(range(2, 2 + members))]
    for _ in range(TRIALS):
        factors = random.normal(1, 0.005 if members > 1 else 0, members)
        found = mean_over_suites([draw(scores, factors) for scores in suites], score, groups)
        held += found.low[2] <= truth <= found.high[2]
    return held / TRIALS


episodes = repair_gym.benchmark(version=2).episodes
shops = {suite: episodes[suite].sample([ZERO, ONE, "index"]).scores for suite in scored_suites(2)}
for suite, scores in shops.items():
    print(f"{suite:28} {share_held([scores]):.1%}")
for members in (1, 3, 5):
    name = f"all suites, {members} in the row"
    print(f"{name:28} {share_held([*shops.values()], members):.1%}")
