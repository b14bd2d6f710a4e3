"""A user's agents in the benchmark, from Python and from the command line."""

import csv
import json
import sys

import numpy as np
import pytest
from distributed import LocalCluster

from repair_gym import InputError, RunError, benchmark, evaluate, make_agent
from repair_gym.benchmarking import BenchmarkResults, stored, version_1
from repair_gym.cli import main
from repair_gym.runs import Run, Task

pytestmark = pytest.mark.usefixtures("store")


def place(agents, suites="large", **more):
    return benchmark(agents, suites=suites, progress=False, **more)


class Idle:
    """It repairs nothing, and refuses fleets beyond a size."""

    def __init__(self, most=1000, error=InputError):
        self.most, self.error = most, error

    def reset(self, seed=None):
        pass

    def act(self, observation):
        if len(observation["duration"]) > self.most:
            raise self.error("Too <b>many</b> aircraft.")
        return np.ones(observation["duration"].shape)


@pytest.fixture
def played(monkeypatch):
    """The seed of each episode that is played."""
    seeds, play = [], version_1.play_scenarios

    def counted(build_agent, episodes):
        seeds.extend(seed for _, seed in episodes)
        return play(build_agent, episodes)

    monkeypatch.setattr(version_1, "play_scenarios", counted)
    return seeds


def test_a_copy_of_a_stored_agent_is_paired_with_it_in_every_episode():
    results = place({"mine": make_agent("lowest-failure-rate")}, suites=["paper-dynamic", "large"])
    for suite in results.suites.values():
        assert suite.paired()["mine"].tolist() == suite.paired()["lowest-failure-rate"].tolist()
    score, low, high = results.scores.loc["mine", ["score", "score_low", "score_high"]]
    assert score == pytest.approx(1)
    assert low < 1 < high  # Episodes that all tie do not rule out a rare difference.
    assert "mine *" in str(results)


def test_evaluate_plays_the_same_episodes():
    alone = evaluate("large", ["fifo", "least-work"], episodes=3, progress=False).summary.iloc[1]
    row = place("least-work").scores.loc["least-work"]
    assert row[["coverage", "gain", "gain_low", "gain_high"]].tolist() == pytest.approx(
        alone[["coverage", "relative", "relative_low", "relative_high"]].tolist()
    )


def test_workers_change_nothing():
    here, there = (place("random", jobs=jobs).suites["large"].paired() for jobs in (1, 2))
    assert here.equals(there)


def test_a_cluster_changes_nothing():
    settings = {"n_workers": 1, "threads_per_worker": 1, "processes": False}
    with LocalCluster(**settings, dashboard_address=None) as cluster:
        there = place("random", scheduler=cluster.scheduler_address).suites["large"].paired()
    assert place("random").suites["large"].paired().equals(there)


def test_a_group_is_one_row_and_stored_members_are_not_played(played):
    results = place({"rules": ["least-work", "lowest-failure-rate"], "least-work": "least-work"})
    assert len(played) == 30
    rows = results.scores
    assert rows.loc["rules", "score"] == pytest.approx((rows.loc["least-work", "score"] + 1) / 2)
    assert rows.loc["rules", "score_low"] < rows.loc["least-work", "score_low"]
    assert "rules is the mean of 2 members" in str(results)


def test_one_of_our_agents_plays_only_the_suites_that_are_not_stored(store, played):
    (store / "large" / "lowest-failure-rate.json.gz").unlink()
    results = place("lowest-failure-rate", suites=["shifts", "large"])
    assert (len(played), results.scores.loc["lowest-failure-rate", "score"]) == (30, 1)


def test_an_agent_that_refuses_one_shop_loses_the_suite_and_the_score(tmp_path):
    fleets = sorted(shop.aircraft for shop in stored.load("large")["fifo"].shops.values())
    label = "=<i>mine</i>"
    agents = {label: Idle(fleets[-1] - 1), "both": ["fifo", Idle(fleets[0] - 1)]}
    results = place(agents, suites=["reliable", "large"], out=tmp_path / "out")
    assert (
        results.summary["suite"][results.summary["agent"].isin(agents)].tolist() == ["reliable"] * 2
    )
    assert f"{label} could not play large, so it has no score" in str(results)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Too &lt;b&gt;many" in page
    assert "<i>" not in page
    assert all(f'href="{suite}.html"' in page for suite in results.suites)
    assert "lowest-failure-rate" in (tmp_path / "out" / "large.html").read_text(encoding="utf-8")
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8") as file:
        assert f"'{label}" in [row["agent"] for row in csv.DictReader(file)]
    assert "refusal" not in (tmp_path / "out" / "benchmark.jsonl").read_text(encoding="utf-8")


def test_a_folder_resumes_and_loses_nothing(tmp_path, played, monkeypatch):
    monkeypatch.setattr(BenchmarkResults, "write", lambda self, folder: None)
    file = tmp_path / "out" / "benchmark.jsonl"
    whole = place({"mine": "least-work"}, out=file.parent).scores["score"]
    file.write_text("".join(file.read_text().splitlines(keepends=True)[:20]) + '{"torn')
    assert place({"mine": "least-work"}, out=file.parent).scores["score"].equals(whole)
    assert len(played) == 40
    place(None, out=file.parent)
    with pytest.raises(InputError, match="agent 'mine' has changed"):
        place({"mine": "random"}, out=file.parent)
    assert len(file.read_text().splitlines()) == 30


def test_a_refusal_is_not_in_the_folder_while_a_kill_could_leave_it_there(tmp_path):
    file, seen = tmp_path / "out" / "benchmark.jsonl", []
    tasks = [
        Task({"n": 0}, lambda: {"refusal": "Too many aircraft."}),
        Task({"n": 1}, lambda: seen.append(file.read_text()) or {}),
    ]
    store = {"file": file.name, "settings": {}, "request": {}}
    with Run(out=file.parent).finish(tasks, "Tasks", dict, **store) as records:
        assert "refusal" in records[0]
    assert (seen, file.read_text()) == ([""], '{"n": 1}\n')


def test_someone_elses_files_are_left_alone(tmp_path):
    (tmp_path / "large.html").write_text("mine")
    with pytest.raises(InputError, match=r"holds a large\.html"):
        place(None, out=tmp_path)
    assert (tmp_path / "large.html").read_text() == "mine"


@pytest.mark.parametrize(
    ("agents", "more", "message"),
    [
        ({"search": Idle()}, {}, "label 'search' belongs to one of the stored agents"),
        ({"fifo": "random"}, {}, "label 'fifo' belongs"),
        ({"search": ["random", "least-work"]}, {}, "label 'search' belongs"),
        ("relaxed", {}, "unlimited crew"),
        (Idle(0), {}, "Agent 'Idle' could not play large-1: Too"),
        ([], {}, "at least one agent"),
        ("random", {"suites": "shift"}, "Did you mean 'shifts'"),
        ("random", {"suites": []}, "empty"),
        ("random", {"against": "serch"}, "Did you mean 'search'"),
        ("random", {"jobs": 0}, "jobs must be"),
    ],
)
def test_what_cannot_be_compared_is_refused(agents, more, message):
    with pytest.raises(InputError, match=message):
        place(agents, **more)


def test_an_agents_own_error_is_no_refusal():
    with pytest.raises(RunError, match=r"scenario 'large-1', agent 'Idle'.*KeyError"):
        place(Idle(0, KeyError))


def test_changed_shops_are_refused(monkeypatch, played):
    shops = version_1.shop_facts("large")
    shops["large-10"].fingerprint = "0" * 16
    monkeypatch.setattr(version_1, "shop_facts", lambda suite: shops)
    with pytest.raises(InputError, match="its shops have changed"):
        place("random")
    assert played == []


def test_a_changed_simulator_is_refused(store):
    entry = stored.load("large")["fifo"]
    entry.episodes[0].flights[5] += 1
    stored.save(entry, store)
    with pytest.raises(InputError, match="first episode of fifo now comes out differently"):
        place("random")


@pytest.fixture
def cli(monkeypatch, capsys):
    monkeypatch.setattr("warnings.showwarning", None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["repair-gym", "benchmark", "--jobs=1", *arguments])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_the_command_shows_our_agents_without_playing(cli, played):
    code, output, _ = cli()
    assert (code, played) == (0, [])
    assert "paper-dynamic: 25 shops, 8 episodes of each, the first 28 waves" in output
    assert "Over all 7 suites" in output


def test_the_command_places_agents_and_groups(cli):
    agents = ["--agent=least-work", "--group=both=least-work", "--group=both=random"]
    code, output, errors = cli(*agents, "--suite=large", "--against=least-work", "--json")
    rows = {row["agent"]: row for row in json.loads(output)}
    assert code == 0
    assert rows["fifo"]["gain"] < rows["least-work"]["gain"] == 0 < rows["search"]["gain"]
    assert rows["both"]["against"] == "least-work"
    assert "Note: The score is partial" in errors
