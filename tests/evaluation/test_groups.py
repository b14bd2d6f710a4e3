"""Several agents, such as the runs of several training seeds, make one row."""

import json
import shlex
import shutil

import numpy as np
import pytest
from release.interface import command
from scipy import stats

from repair_gym import evaluate
from repair_gym.agents.network.storage import SHIPPED
from repair_gym.evaluation import Results
from repair_gym.evaluation.report import analysis
from repair_gym.evaluation.report.page import reproducing_command
from repair_gym.evaluation.request import Request, ScenarioFacts


def constant_members(reference, members, episodes=6):
    """Results in which each agent scores the same in all episodes."""
    scores = {"reference": reference} | {f"m{n}": score for n, score in enumerate(members)}
    request = Request(
        sources=None,
        scenarios={"x": ScenarioFacts(fingerprint="x", aircraft=5, waves=2)},
        agents=["reference", "mine"],
        groups={"mine": list(scores)[1:]},
        episodes=episodes,
        seed=0,
        first_waves=None,
    )
    costs = {"ready": [], "decisions": 2, "decision_seconds": 1.0, "fallbacks": 1}
    records = [
        {"agent": agent, "scenario": "x", "seed": seed, "coverage": [score] * 2, **costs}
        for agent, score in scores.items()
        for _, seed in request.episode_keys()
    ]
    return Results(request, records, {})


def test_where_only_the_members_differ_the_interval_is_students_over_them():
    members = [0.35, 0.5, 0.65]
    results = constant_members(0.4, members, episodes=60)
    row, ends = results.summary.iloc[1], stats.ttest_1samp(members, 0).confidence_interval()
    assert row[["coverage", "coverage_low", "coverage_high"]].tolist() == pytest.approx(
        [0.5, *ends]
    )
    assert row["difference_low"] == pytest.approx(ends.low - 0.4)
    assert row[["members", "fallbacks", "seconds_per_decision"]].tolist() == [3, 180, 0.5]
    assert analysis.by_wave(results).coverage.low[:, 1] == pytest.approx([ends.low] * 2)
    assert analysis.by_fleet(results).coverage.high[0, 1] == pytest.approx(ends.high)
    assert analysis.differences(results).high[1, 0] == pytest.approx(ends.high - 0.4)
    assert results.paired("coverage")["mine"].iloc[0] == pytest.approx([0.5, 0.5])
    assert "mine is the mean of 3 members" in str(results)


def test_shares_and_chances_are_those_of_a_member_and_not_of_the_mean():
    results = constant_members(0.4, [0.2, 0.6, 0.7])
    value, low, _ = analysis.improvement(results)
    assert value[1, 0] == pytest.approx(2 / 3)
    assert low[1, 0] < stats.binomtest(4, 6).proportion_ci(method="wilson").low / 2
    levels, reached = analysis.share_reaching(results, "score")
    assert np.interp(0.65, levels, reached.value[:, 1]) == pytest.approx(1 / 3)


def test_folders_that_played_alone_are_grouped_without_playing_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs = [str(shutil.copytree(SHIPPED / "imitation", f"seed-{seed}")) for seed in range(2)]
    with monkeypatch.context() as quick:
        quick.setattr("repair_gym.evaluation.report.render_report", lambda results: "")
        evaluate("toy", ["fifo", *runs], episodes=5, out="out", progress=False)
    played = (tmp_path / "out" / "episodes.jsonl").read_text()
    options = "toy --agent fifo --group mine=seed-* --episodes 5 --jobs 1 --out out --json"
    rows = json.loads(command("evaluate", *options.split()))
    assert [(row["agent"], row["members"]) for row in rows] == [("fifo", 1), ("mine", 2)]
    assert (tmp_path / "out" / "episodes.jsonl").read_text() == played
    assert "mine is the mean of 2 members" in (tmp_path / "out" / "report.html").read_text()
    again = shlex.split(reproducing_command(Results.load("out").request, windows=False))[1:]
    repeated = json.loads(command(*again, "--jobs", "1", "--json"))
    assert [row["coverage_low"] for row in repeated] == [row["coverage_low"] for row in rows]
