"""The score, the gains, and their intervals."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from repair_gym import InputError, benchmark
from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import PROTOCOL, ShopSet
from repair_gym.benchmarking.standings import Standings
from repair_gym.benchmarking.suite_scores import Sample, SuiteScores, mean_over_suites, normalised
from repair_gym.evaluation.statistics import gain

score = partial(normalised, zero=0, one=1)


def test_each_suite_weighs_the_same_whatever_its_size():
    small = Sample(np.tile([0.4, 0.6, 0.5], (6, 1)), np.repeat([0, 1], 3))
    large = Sample(np.tile([0.2, 0.3, 0.4], (50, 1)), np.repeat(np.arange(10), 5))
    assert mean_over_suites([small, large], score).value == pytest.approx([0, 1, (0.5 + 2) / 2])
    gains = mean_over_suites([small, large], partial(gain, over=0)).value
    assert gains == pytest.approx([0, 0.5, (0.25 + 1) / 2])


def test_two_suites_of_one_shop_give_welchs_interval():
    random = np.random.default_rng(0)
    first, second = random.normal(0.5, 0.1, (7, 1)), random.normal(0.3, 0.02, (12, 1))
    samples = [Sample(scores, np.zeros(len(scores), int)) for scores in (first, second)]
    found = mean_over_suites(samples, lambda means: means)
    of_sum = stats.ttest_ind(first[:, 0], -second[:, 0], equal_var=False).confidence_interval()
    assert (2 * found.low[0], 2 * found.high[0]) == pytest.approx(tuple(of_sum))


def test_a_scale_with_no_length_gives_no_score():
    assert np.isnan(score(np.array([0.5, 0.5, 0.7]))).all()


@pytest.mark.parametrize("members", [1, 5])
def test_the_interval_holds_the_true_score_19_times_in_20(members):
    """The agents share most of their noise, and a member is as good or bad on every suite."""
    random, trials, held = np.random.default_rng(members), 400, 0
    suites = [(4, 8, [0.48, 0.56, 0.55]), (5, 5, [0.74, 0.79, 0.76]), (3, 20, [0.55, 0.61, 0.63])]
    truth = np.mean([score(np.array(means))[2] for *_, means in suites])
    for _ in range(trials):
        talents, samples = random.normal(0, 0.01 if members > 1 else 0, members), []
        for shops, episodes, (zero, one, mine) in suites:
            rows = np.repeat(np.arange(shops), episodes)
            shared = np.linspace(-0.2, 0.2, shops)[rows] + random.normal(0, 0.05, len(rows))
            own = random.normal([zero, one, *(mine + talents)], 0.02, (len(rows), 2 + members))
            samples.append(Sample(shared[:, None] + own, rows))
        found = mean_over_suites(samples, score, [[0], [1], range(2, 2 + members)])
        held += found.low[2] <= truth <= found.high[2]
    assert 0.92 <= held / trials <= 0.98


def test_the_figures_are_those_of_the_stored_episodes(store, two_agents):
    def mean(entry):
        waves = 28 if entry.suite == "paper-dynamic" else None
        return np.mean([record["coverage"][:waves] for record in entry.records()])

    expected = {
        suite: mean(better) / mean(fifo) - 1 for suite, (fifo, better) in two_agents.items()
    }
    each = list(expected.values())
    expected |= {"beyond-paper": np.mean(each[1:]), "all": np.mean(each)}
    results = benchmark()
    gains = results.gains("lowest-failure-rate", over="fifo")
    assert gains["gain"].to_dict() == pytest.approx(expected)
    assert ((gains["gain_low"] < gains["gain"]) & (gains["gain"] < gains["gain_high"])).all()
    alone = results.suites["shifts"].summary.set_index("agent").loc["lowest-failure-rate"]
    assert gains.loc["shifts"].tolist() == pytest.approx(
        alone[["relative", "relative_low", "relative_high"]].tolist()
    )
    assert results.scores["score"].to_dict() == {"lowest-failure-rate": 1, "search": 1, "fifo": 0}
    assert (results.is_full, results.notes) == (True, [])


def test_an_agent_that_is_stored_for_some_suites_has_no_score(store, two_agents):
    for suite, agent in (("tiny", "optimal"), ("parts", "rollout"), ("large", "rollout")):
        stored.save(two_agents[suite][1].model_copy(update={"agent": agent}), store)
    results = benchmark(against="rollout")
    assert results.notes == ["rollout has episodes only for parts, large, so it has no score."]
    assert not {"rollout", "optimal"} & set(results.scores.index)
    assert results.gains("fifo", over="rollout").index.tolist() == ["parts", "large"]
    against = results.summary.groupby("suite")["against"].first()
    assert (against["parts"], against["shifts"], against["all"]) == ("rollout", "fifo", "fifo")
    gap = results.gains("fifo", over="optimal").loc["tiny", "gain"]
    assert f"{gap:+.1%}" in str(results).partition("tiny vs optimal")[2]
    with pytest.raises(InputError, match="no suite in common"):
        results.gains("rollout", over="optimal")
    with pytest.raises(InputError, match="Did you mean 'rollout'"):
        results.gains("rolout", over="fifo")


@pytest.mark.parametrize(
    ("suites", "name"),
    [
        ("large", "large"),
        (["large", "parts", "large"], "parts+large"),
        (list(PROTOCOL)[1:], "beyond-paper"),
    ],
)
def test_a_score_on_some_suites_is_marked(store, suites, name):
    results = benchmark(suites=suites)
    assert not results.is_full
    assert set(results.scores["suite"]) == {name}
    assert "all" not in set(results.summary["suite"])
    assert "partial score" in str(results)
    assert "Do not compare it with a score on all 7 suites" in results.notes[0]


def test_there_is_no_score_without_its_scale(store):
    (store / "large" / "search.json.gz").unlink()
    results = benchmark(suites=["parts", "large"])
    assert results.scores["score"].isna().all()
    assert "There is no score, since search is not stored for large." in str(results)


@pytest.mark.parametrize(("members", "shops"), [(1, 8), (1, 60), (5, 60)])
def test_version_2s_interval_covers_the_draw_of_shops(members, shops):
    """Shops differ more in the agent's gain than episodes do, which version 1 would leave out."""
    random, trials, held = np.random.default_rng(shops + members), 400, 0
    group = [f"mine[{n}]" for n in range(members)]
    index = pd.MultiIndex.from_product([range(shops), range(3)])
    for _ in range(trials):
        talents = random.normal(0, 0.005 if members > 1 else 0, members)
        level, lead = np.repeat(random.normal([0.5, 0.05], [0.1, 0.03], (shops, 2)), 3, axis=0).T
        table = np.column_stack([level, (level + lead)[:, None] + talents])
        table = pd.DataFrame(table + random.normal(0, 0.01, table.shape), index, ["fifo", *group])
        suite = SuiteScores(["fifo", "mine"], {"mine": group}, {"score": table}, are_drawn=True)
        found = Standings({"tiny": suite}, [], "fifo", [], ShopSet()).gain_on(
            "tiny", "mine", "fifo"
        )
        held += found["gain_low"] <= 0.05 / 0.5 <= found["gain_high"]
    assert 0.92 <= held / trials <= 0.98


@pytest.mark.parametrize("lead", [0, 1])
def test_a_score_clearly_above_the_optimum_gets_a_note(store, two_agents, lead):
    worse, better = two_agents["tiny"]
    stored.save((worse if lead else better).model_copy(update={"agent": "optimal"}), store)
    notes = [note for note in benchmark().notes if "above the exact optimum" in note]
    assert len(notes) == 2 * lead  # For lowest-failure-rate, and for the search that it stands for.
