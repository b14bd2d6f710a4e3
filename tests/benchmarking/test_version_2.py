"""Version 2, on a small store of its own: the first shops of two suites."""

import json
import runpy
import shutil

import numpy as np
import pytest
from release.interface import command
from shops import ROOT

from repair_gym import InputError, benchmark, draw_shop, from_policy, make_agent
from repair_gym.benchmarking import stored, version_2
from repair_gym.benchmarking.protocol import ShopSet
from repair_gym.evaluation.play import play_scenario
from repair_gym.runs import Task

SUITES, SHOPS = ["reliable", "tiny"], 20
store_agents = runpy.run_path(str(ROOT / "benchmarks" / "store_episodes.py"))["main"]


def place(agents=None, suites="reliable", **more):
    return benchmark(agents, suites=suites, progress=False, **{"version": 2, "shops": SHOPS} | more)


def keep(folder, *words, shops=SHOPS, suites=SUITES):
    places = [f"--store={folder}", f"--work={folder.parent / 'work'}", f"--shops={shops}"]
    store_agents([*words, *places, *(f"--suite={suite}" for suite in suites)])


@pytest.fixture(scope="module")
def small_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("version-2") / "store"
    keep(folder, "fifo", "search")
    keep(folder, "index", shops=7)
    return folder


@pytest.fixture(autouse=True)
def store(small_store, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "FOLDER", shutil.copytree(small_store, tmp_path / "store"))
    return stored.FOLDER


@pytest.fixture
def played(monkeypatch):
    """The seed of each shop that a task plays."""
    seeds = []

    def counted(key, play):
        return Task(key, lambda: seeds.extend(play.args[1]) or play())

    monkeypatch.setattr(version_2, "Task", counted)
    return seeds


def test_a_copy_of_a_stored_agent_ties_with_it_and_only_the_copy_plays(played):
    results = place({"mine": make_agent("search")}, SUITES)
    assert len(played) == len(set(played)) == 2 * SHOPS
    row = results.scores.loc["mine"]
    assert [row["score"], row["gain"]] == pytest.approx([1, 0])
    # Episodes that all tie do not rule out a rare difference.
    assert row["gain_low"] < 0 < row["gain_high"]
    assert results.scores.loc["mine", "episodes"] == SHOPS + 20 * SHOPS


def test_a_rows_seeds_give_its_episode():
    (shop, seed), row = next(place().suites["reliable"].paired().iloc[5:].iterrows())
    record = play_scenario(draw_shop("reliable", seed=shop), lambda: make_agent("fifo"), seed)
    assert sum(record["coverage"]) / 30 == pytest.approx(row["fifo"], abs=1e-6)


def test_an_agent_that_is_stored_for_a_part_is_compared_on_that_part():
    results = place()
    means = results.suites["reliable"].paired().iloc[:7].mean()
    row = results.scores.loc["index"]
    assert row["gain"] == pytest.approx(means["index"] / means["search"] - 1)
    assert row["score"] == pytest.approx(
        (means["index"] - means["fifo"]) / (means["search"] - means["fifo"])
    )
    assert results.gains("fifo", over="index")["gain"].iloc[0] == pytest.approx(
        means["fifo"] / means["index"] - 1
    )
    assert (row["episodes"], results.scores.loc["fifo", "episodes"]) == (7, SHOPS)
    assert "index (7 shops)" in str(results)


def test_naming_it_plays_the_rest(played):
    paired = place({"index": "index", "copy": "index"}).suites["reliable"].paired()
    assert len(played) == SHOPS - 7 + SHOPS
    assert paired["index"].tolist() == paired["copy"].tolist()


def test_each_split_and_seed_has_shops_of_its_own_and_quick_plays_the_first_tenth():
    sets = [ShopSet(), ShopSet("validation"), ShopSet(seed=0), ShopSet(seed=1)]
    seeds = [seed for each in sets for seed in each.shop_seeds("parts")]
    assert len(set(seeds)) == len(seeds)
    assert min(seeds) >= 2**48  # Training derives its seeds below that.
    whole = ShopSet().shop_seeds("parts")
    assert ShopSet(is_quick=True).shop_seeds("parts") == whole[: len(whole) // 10]


def test_on_other_shops_our_agents_play_too(played, monkeypatch):
    monkeypatch.setattr(version_2, "QUICK_AGENTS", ("fifo", "search", "index"))
    published = place().suites["reliable"].paired()
    tuning, fresh = place(split="validation"), place(seed=3)
    assert (tuning.agents, fresh.agents) == (["fifo", "search"], ["fifo", "search", "index"])
    assert len(played) == 5 * SHOPS
    assert not set(played) & set(published.index.get_level_values("shop"))
    assert "validation shops" in tuning.notes[0]
    assert "the seed 3" in fresh.notes[0]


def test_workers_change_nothing():
    here, there = (place("random", jobs=jobs).suites["reliable"].paired() for jobs in (1, 2))
    assert here.equals(there)


def test_a_batched_policy_scores_as_it_does_alone_and_its_illegal_picks_are_named():
    def policy(observation, info):
        return np.zeros(len(info["action_mask"]), int) if info["action_mask"].ndim > 1 else 0

    results = place({"alone": from_policy(policy), "many": from_policy(policy, batched=True)})
    paired = results.suites["reliable"].paired()
    assert paired["alone"].tolist() == paired["many"].tolist()
    assert sum("were illegal" in note for note in results.notes) == 2


def test_a_folder_grows_and_refuses_other_shops(tmp_path, played):
    out, label = tmp_path / "out", "=<i>mine</i>"
    place({label: "random"}, out=out, shops=10)
    whole = place({label: "random"}, out=out)
    assert len(played) == SHOPS
    assert whole.scores["score"].equals(place({label: "random"}).scores["score"])
    assert "<i>" not in (out / "report.html").read_text(encoding="utf-8")
    before = (out / "scores.jsonl").read_bytes()
    with pytest.raises(InputError, match="split was test and is now validation"):
        place({label: "random"}, out=out, split="validation")
    with pytest.raises(InputError, match="has changed"):
        place({label: "least-work"}, out=out)
    assert (out / "scores.jsonl").read_bytes() == before


def test_the_unlike_shops_are_no_part_of_the_score():
    results = place(suites=["reliable", "unlike"], shops=6)
    assert set(results.scores["suite"]) == {"reliable"}
    assert "unlike vs search" in str(results)
    assert "On unlike" in str(place(suites="unlike", shops=6))


def test_a_stored_group_is_one_row_which_its_name_completes(store, played, monkeypatch):
    monkeypatch.setattr(version_2, "GROUPS", {"rules": ("index", "least-work")})
    keep(store, "least-work")
    played.clear()
    assert place().agents == ["fifo", "search", "rules"]
    assert place("rules").scores.loc["rules", "episodes"] == SHOPS
    assert len(played) == SHOPS - 7
    with pytest.raises(InputError, match="label 'rules' belongs"):
        place({"rules": "random"})


def test_an_agent_that_refuses_a_suite_has_no_score():
    small = from_policy(lambda observation, info: info["action_mask"].argmax(), pad_to=4)
    results = place({"small": small}, SUITES, shops=2)
    assert "small" in results.suites["tiny"].agents
    assert "small" not in results.scores.index
    assert "small could not play reliable" in str(results)


@pytest.mark.parametrize(
    ("agents", "more", "message"),
    [
        (None, {"version": 3}, "version must be"),
        (None, {"version": 1}, "Only version 2 takes"),
        (None, {"version": 1, "shops": None, "suites": "packages"}, "only in version 2"),
        (None, {"split": "valid"}, "Did you mean 'validation'"),
        (None, {"seed": -1}, "seed must be"),
        (None, {"quick": "no"}, "quick must be"),
        (None, {"against": "lbbd:P31"}, "Unknown agent to compare against"),
        ({"index": "random"}, {}, "label 'index' belongs"),
        ({"search": "random"}, {"seed": 1}, "label 'search' belongs"),
    ],
)
def test_what_cannot_be_honoured_is_refused(agents, more, message):
    with pytest.raises(InputError, match=message):
        place(agents, **more)


def test_a_changed_simulator_or_a_damaged_file_is_refused():
    entry = stored.load_scores(ShopSet(), "reliable")["fifo"]
    entry.columns["score"][1] += 0.001
    stored.save(entry)
    with pytest.raises(InputError, match="now come out differently"):
        place("random")
    entry.columns["score"].pop()
    stored.save(entry)
    with pytest.raises(InputError, match=r"fifo\.json\.gz is damaged"):
        place()


def test_the_command_takes_the_same_options():
    words = "benchmark --version 2 --split validation --quick --suite reliable --jobs 1 --json"
    rows = json.loads(command(*words.split()))
    assert {row["episodes"] for row in rows} == {ShopSet().size("reliable") // 10}


def test_storing_does_not_resume_from_an_agent_that_has_changed(store, monkeypatch):
    with pytest.raises(InputError, match="not built in"):
        keep(store, "mine:Mine")
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "rmtree", lambda folder: None)
        keep(store, "random", suites=["reliable"])
    file = next((store.parent / "work").rglob("scores.jsonl"))
    file.write_text(file.read_text().replace('"score": [0.', '"score": [0.0', 1))
    with pytest.raises(InputError, match="random has changed since it played"):
        keep(store, "random", suites=["reliable"])
