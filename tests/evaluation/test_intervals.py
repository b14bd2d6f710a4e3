"""The intervals agree with closed forms, and hold the truth as often as they say."""

import numpy as np
import pytest
from scipy import stats

from repair_gym import Scenario, evaluate
from repair_gym.evaluation.statistics import (
    DIFFERENCE_LIMITS,
    GAIN_LIMITS,
    SHARE_LIMITS,
    estimate,
    gain,
)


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


TRIALS = 1000
LEAST_HELD = 0.93  # 95%, less three standard errors of so many trials.
SAMPLES = [(1, 5), (1, 20), (1, 100), (1, 1000), (10, 2), (5, 10)]  # Scenarios, episodes of each.


def rare_losses(generator, episodes, chance, sizes=(0.25, 0.5, 0.75, 1)):
    """Return scores (episodes, trials) that are 1 but for a loss of one of the sizes."""
    shape = episodes, TRIALS
    return 1 - (generator.random(shape) < chance) * generator.choice(sizes, shape)


def estimates(values, strata, *arguments, **keywords):
    """Return the ends of each trial. They go in parts, as the cost grows with a part's square."""
    parts = np.split(values, 20, axis=1)
    found = [estimate(part, strata, *arguments, highest=1, **keywords) for part in parts]
    return np.concatenate(found, axis=1)[1:]


@pytest.mark.parametrize(("scenarios", "episodes"), SAMPLES)
def test_the_interval_of_a_level_holds_it_however_rare_the_losses(scenarios, episodes):
    generator, strata = np.random.default_rng(0), np.repeat(np.arange(scenarios), episodes)
    for chance in (0.002, 0.01, 0.04, 0.1, 0.3):
        scores = rare_losses(generator, len(strata), chance)
        low, high = estimates(scores, strata, limits=SHARE_LIMITS)
        truth = 1 - chance * 0.625
        assert np.mean((low <= truth) & (truth <= high)) >= LEAST_HELD, chance
        assert 0 <= low.min() <= high.max() <= 1


@pytest.mark.parametrize(("scenarios", "episodes"), SAMPLES)
def test_the_intervals_of_a_paired_difference_and_a_gain_hold_them_too(scenarios, episodes):
    generator, strata = np.random.default_rng(0), np.repeat(np.arange(scenarios), episodes)
    for chance in (0.005, 0.04, 0.2):
        first = generator.choice([0.5, 1], (len(strata), TRIALS))
        second = first - 1 + rare_losses(generator, len(strata), chance, sizes=(0.1, 0.5))
        difference = -chance * 0.3
        for statistic, limits, truth in (
            (lambda means: means[..., 1] - means[..., 0], DIFFERENCE_LIMITS, difference),
            (lambda means: gain(means, over=0)[..., 1], GAIN_LIMITS, difference / 0.75),
        ):
            low, high = estimates(np.stack([first, second], -1), strata, statistic, limits=limits)
            assert np.mean((low <= truth) & (truth <= high)) >= LEAST_HELD, chance


@pytest.mark.parametrize(("losses", "episodes"), [(0, 50), (1, 50), (3, 100), (20, 1000)])
def test_scores_of_0_or_1_come_close_to_clopper_and_pearsons_interval(losses, episodes):
    scores = np.arange(episodes) >= losses
    exact = stats.binomtest(episodes - losses, episodes).proportion_ci()
    _, low, high = estimate(scores, [0] * episodes, highest=1, limits=SHARE_LIMITS)
    assert 1 - low == pytest.approx(1 - exact.low, rel=0.05)
    assert exact.high - 0.001 <= high <= 1


def test_scores_that_vary_keep_welchs_interval():
    scores, strata = np.random.default_rng(0).uniform(0.4, 0.8, 20), np.arange(20) % 4
    assert estimate(scores, strata, highest=1) == estimate(scores, strata)


def test_many_ties_among_small_differences_still_tell_two_agents_apart():
    first = np.random.default_rng(0).uniform(0.4, 0.8, 100)
    pairs = np.column_stack([first, first + 0.02 * (np.arange(100) < 30)])
    found = estimate(pairs, [0] * 100, lambda means: means[..., 1] - means[..., 0], highest=1)
    assert 0.003 < found.low < 0.006 < found.high < 0.01


def test_an_evaluation_that_met_no_failure_still_allows_for_one():
    shop = Scenario(
        trades=[{"name": "engine", "capacity": 1, "min_duration": 20, "max_duration": 40}],
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0.004}],
        waves=[{"start": 5, "end": 7, "needs": {"jet": 1}}],
    )
    summary = evaluate(shop, ["fifo", "least-work"], episodes=10, progress=False).summary
    assert summary["coverage"].tolist() == summary["coverage_high"].tolist() == [1, 1]
    assert summary["coverage_low"].tolist() == pytest.approx([1 + np.log(0.025) / 11] * 2)
    assert summary["difference_low"][1] < 0 < summary["difference_high"][1]
    # An agent cannot differ from itself.
    assert summary["difference_low"][0] == summary["difference_high"][0] == 0
