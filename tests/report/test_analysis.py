import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binomtest

from repair_gym.evaluation.report import analysis


def test_the_probability_of_improvement_is_paired_and_counts_ties_half(results_of):
    results = results_of(
        {
            "a": {"x": [[0.1], [0.5], [0.9], [0.3]], "y": [[0.2]]},
            "b": {"x": [[0.2], [0.6], [0.9], [0.0]], "y": [[0.3]]},
        }
    )
    # b takes 2.5 of 4 in x, and 1 of 1 in y. Each scenario counts the same.
    assert_allclose(analysis.improvement(results).value, [[0.5, 0.1875], [0.8125, 0.5]])
    assert np.isnan(analysis.improvement(results).low).all()
    assert_allclose(analysis.differences(results).value, [[0, -0.0375], [0.0375, 0]], atol=1e-12)


@pytest.mark.parametrize("wins", [7, 10])
def test_its_interval_is_wilsons_even_for_an_agent_that_always_wins(results_of, wins):
    results = results_of({"a": {"x": [[0.5]] * 10}, "b": {"x": [[1]] * wins + [[0]] * (10 - wins)}})
    _, low, high = analysis.improvement(results)
    assert_allclose((low[1, 0], high[1, 0]), binomtest(wins, 10).proportion_ci(method="wilson"))


def test_its_interval_holds_the_true_probability_95_times_in_100(results_of):
    random, chances = np.random.default_rng(0), {"x": 0.6, "y": 0.8}
    played = {"even": {name: [[0.5]] * 12 for name in chances}}
    for trial in map(str, range(200)):
        played[trial] = {
            n: (1.0 * (random.random((12, 1)) < p)).tolist() for n, p in chances.items()
        }
    _, low, high = analysis.improvement(results_of(played))
    assert 0.92 <= np.mean((low[1:, 0] <= 0.7) & (high[1:, 0] >= 0.7)) <= 0.995


def test_a_wave_is_averaged_over_the_scenarios_that_have_it(results_of):
    results = results_of({"a": {"x": [[1, 0.5, 0.2], [1, 0.5, 0.4]], "y": [[0, 0.1]]}})
    waves, coverage = analysis.by_wave(results)
    assert waves.tolist() == [1, 2, 3]
    assert_allclose(coverage.value[:, 0], [0.5, 0.3, 0.3])


def test_many_waves_are_averaged_in_groups(results_of):
    waves, coverage = analysis.by_wave(results_of({"a": {"x": [np.arange(1, 302) / 301] * 5}}))
    assert len(waves) <= 60
    assert_allclose(coverage.value[:, 0], waves / 301)
    assert ((coverage.low >= 0) & (coverage.low < coverage.value) & (coverage.high <= 1)).all()


def test_scenarios_of_one_size_are_averaged(results_of):
    results = results_of({"a": {"x": [[0.2]], "y": [[0.9]], "z": [[0.4]]}}, fleets={"y": 3})
    sizes, coverage = analysis.by_fleet(results)
    assert sizes.tolist() == [3, 5]
    assert_allclose(coverage.value[:, 0], [0.9, 0.3])


def test_the_distributions_count_only_the_scored_waves(results_of):
    results = results_of({"a": {"x": [[1, 0.5, 0], [0.5, 0, 0]]}}, first_waves=2)
    for field, shares in (
        ("coverage", [1, 0.75, 0.75, 0.25, 0.25]),
        ("score", [1, 1, 0.5, 0.5, 0]),
    ):
        levels, reached = analysis.share_reaching(results, field)
        assert_allclose(np.interp([0, 0.25, 0.5, 0.75, 1], levels, reached.value[:, 0]), shares)
