"""The intervals agree with closed forms, and hold the truth as often as they say."""

import numpy as np
import pytest
from scipy import stats

from repair_gym.evaluation.statistics import estimate


def test_one_scenario_gives_students_interval_and_a_function_of_it_follows():
    values = np.array([0.1, 0.4, 0.2, 0.9, 0.5])
    ends = stats.ttest_1samp(values, 0).confidence_interval()
    assert estimate(values, [0] * 5)[1:] == pytest.approx(ends)
    assert estimate(values, [0] * 5, np.exp)[1:] == pytest.approx(np.exp(ends))


def test_two_scenarios_give_welchs_interval():
    first, second = np.array([0.1, 0.4, 0.2]), np.array([3.0, 9.0, 4.0, 1.0])
    ends = stats.ttest_ind(first / 2, -second / 2, equal_var=False).confidence_interval()
    assert estimate([*first, *second], [0] * 3 + [1] * 4)[1:] == pytest.approx(ends)


def test_a_ratio_whose_divisor_may_be_zero_still_lies_between_its_ends():
    pairs = [[1, 0.001], [1, 0.002], [1, 0.001], [1, 0.001], [1, 5]]
    value, low, high = estimate(pairs, [0] * 5, lambda means: means[..., 0] / means[..., 1])
    assert low < value < high


@pytest.mark.parametrize(
    ("spreads", "episodes"),
    [([1], 6), ([1] * 10, 2), ([1, 5], 3), ([0, 1], 3), ([1, 2, 3, 6], 2)],
)
def test_intervals_hold_the_truth_whatever_the_scenarios_levels_and_spreads(spreads, episodes):
    generator, strata = np.random.default_rng(0), np.repeat(np.arange(len(spreads)), episodes)
    noise = generator.normal(size=(len(strata), 2000)) * np.array(spreads)[strata, None]
    _, low, high = estimate(100 * strata[:, None] + noise, strata)
    truth = 100 * strata.mean()
    assert 0.93 <= np.mean((low < truth) & (truth < high)) < 0.985


@pytest.mark.parametrize(("between_members", "between_episodes"), [(1, 0.1), (1, 3), (0, 1)])
def test_a_groups_interval_covers_both_members_and_episodes(between_members, between_episodes):
    generator, trials = np.random.default_rng(0), 2000
    scores = between_members * generator.normal(size=(1, trials, 4))
    scores = scores + between_episodes * generator.normal(size=(10, trials, 1))
    scores += 0.1 * generator.normal(size=scores.shape)
    _, low, high = estimate(scores, [0] * 10, groups=[range(4)])
    assert 0.93 <= np.mean((low < 0) & (high > 0)) < 0.97
