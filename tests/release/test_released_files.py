"""What users stored with a release opens whole, and goes on from where it stopped."""

import json
import re
from importlib.metadata import version
from pathlib import Path

import gymnasium
import minari
import numpy as np
import pandas as pd
import pytest
from release import digests
from release.interface import command
from sb3_contrib import MaskablePPO

import repair_gym
from repair_gym.agents import from_sb3, train
from repair_gym.evaluation import Results
from repair_gym.registry import revision_of
from repair_gym.studies import run_experiment

pytestmark = pytest.mark.usefixtures("in_a_copy")


def holds(found, stored):
    """Say whether all that was stored is there. Later versions may add keys."""
    if isinstance(stored, dict):
        return all(key in found and holds(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds, found, stored))
    return found == stored


def lines(path):
    return [json.loads(line) for line in Path(path).read_text(encoding="utf-8").splitlines()]


def keeps(path, stored):
    found = lines(path)
    return all(any(holds(line, record) for line in found) for record in stored)


@pytest.fixture
def as_kept(expected):
    """Gives a record under its name today. Those of a revised method are kept apart."""

    def label(name):
        revision = expected.get("revisions", {}).get(name[0], 0)
        return name[0] if revision == revision_of(name[0]) else f"{name[0]}-v{revision}"

    return lambda record: (
        record
        | {
            key: re.sub("^(lbbd|dispatch)", label, record[key])
            for key in {"agent", "method"} & {*record}
        }
    )


def needs(path):
    if not Path(path).exists():
        pytest.skip("The release has no such sample of its own.")


def use_the_installed_libraries(folder):
    """Other versions of these libraries are refused on purpose, which is not tested here."""
    path = Path(folder, "run.json")
    manifest = json.loads(path.read_text(encoding="utf-8"))
    manifest["versions"] |= {name: version(name) for name in ("numba", "numpy", "ortools")}
    path.write_text(json.dumps(manifest), encoding="utf-8")


@pytest.mark.parametrize(("kind", "folder"), digests.SCENARIO_FOLDERS.items())
def test_a_scenario_is_the_same_in_every_format(kind, folder, expected):
    needs(folder)
    first, *others = repair_gym.load_scenarios(sorted(Path(folder).iterdir()))
    assert len(others) >= 4  # A file that was written by hand, and the four formats.
    assert others == [first] * len(others)
    assert holds(first.model_dump(mode="json"), expected[kind]["fields"])
    assert first.fingerprint() == expected[kind]["fingerprint"]


def test_dates_keep_their_meaning_on_later_days(expected):
    needs("dated-packages")
    for file in Path("dated-packages").iterdir():
        assert digests.later_digest(file) == expected["later"], file


def test_dates_keep_their_meaning_in_a_file_that_states_no_format(expected):
    needs("dated-packages")
    text = Path("dated-packages/handwritten.yaml").read_text(encoding="utf-8")
    unstated, removed = re.subn(r"(?m)^format: \d+$", "", text)
    assert removed == 1
    Path("unstated.yaml").write_text(unstated, encoding="utf-8")
    shop = repair_gym.load_scenario("unstated.yaml")
    assert shop.fingerprint() == expected["dated packages"]["fingerprint"]


def times_of_orders(plan):
    return {order["id"]: (order["start"], order["end"]) for order in plan["schedule"]}


@pytest.mark.parametrize(("file", "shop"), digests.PLANS.items())
def test_a_saved_plan_is_kept_if_there_is_no_news(file, shop):
    needs(file)
    stored = json.loads(Path(file).read_text(encoding="utf-8"))
    again = json.loads(command(*digests.PLAN_RUN, shop, f"--previous={file}", "--json"))
    assert again["changes"] == []
    assert times_of_orders(again) == times_of_orders(stored)


def test_another_agent_keeps_to_a_saved_plan_that_it_would_not_have_made():
    needs("plan.json")
    stored = times_of_orders(json.loads(Path("plan.json").read_text(encoding="utf-8")))
    line = [*digests.PLAN_RUN, digests.PACKAGES, "--agent=search", "--json"]
    assert times_of_orders(json.loads(command(*line))) != stored
    kept = json.loads(command(*line, "--previous=plan.json", "--threshold=100"))
    assert times_of_orders(kept) == stored


def test_a_later_plan_tells_what_changed_since_a_saved_one():
    needs("plan-dated.json")
    stored = json.loads(Path("plan-dated.json").read_text(encoding="utf-8"))
    text = Path("dated-packages/handwritten.yaml").read_text(encoding="utf-8")
    parts_are_late = text.replace("not_before: 2027-03-02", "not_before: 2027-03-08 06:00")
    Path("later.yaml").write_text(parts_are_late, encoding="utf-8")
    options = ["--now=2027-03-01 07:30", "--previous=plan-dated.json", "--json"]
    later = json.loads(command(*digests.PLAN_RUN, "later.yaml", *options))
    (change,) = (change for change in later["changes"] if change["id"] == "WO-4")
    assert change["change"] == "starts later"
    assert change["previous_start"] == times_of_orders(stored)["WO-4"][0] - 30


def test_a_results_folder_loads_and_reports():
    stored, summary = lines("results/episodes.jsonl"), pd.read_csv("results/summary.csv")
    episodes = Results.load("results").episodes.to_dict("records")
    assert all(any(holds(episode, record) for episode in episodes) for record in stored)
    rows = pd.DataFrame(json.loads(command("report", "results", "--json")))
    columns = ["agent", "episodes", "coverage", "difference", "relative", "seconds_per_episode"]
    pd.testing.assert_frame_equal(rows[columns], summary[columns])
    assert "stored_rule:Shortest" in Path("results/report.html").read_text(encoding="utf-8")


def test_a_results_folder_resumes_and_extends(as_kept):
    use_the_installed_libraries("results")
    path = Path("results/episodes.jsonl")
    stored = lines(path)
    lost = next(record for record in stored if record["agent"] == "training/dispatch")
    stored.remove(lost)
    path.write_text("".join(json.dumps(record) + "\n" for record in stored), encoding="utf-8")
    # The name ppo may stand for other weights by now. Its episodes must stay all the same.
    agents = [*dict.fromkeys(r["agent"] for r in stored if r["agent"] != "ppo"), "fifo"]
    results = run_experiment(
        "configs/evaluation.yaml", out="results", agents=agents, episodes=4, progress=False
    )
    assert results.paired().shape == (8, 6)
    del lost["decision_seconds"]  # The others keep even their timings, so none was played again.
    assert keeps(path, [*map(as_kept, stored), lost])


def test_a_results_folder_of_a_model_extends():
    use_the_installed_libraries("results-of-objects")
    stored = lines("results-of-objects/episodes.jsonl")
    agents = {"rule": "least-work", "model": from_sb3(MaskablePPO.load("agents/model.zip"))}
    repair_gym.evaluate(digests.FILE, agents, episodes=3, out="results-of-objects", progress=False)
    assert len(lines("results-of-objects/episodes.jsonl")) == 6
    assert keeps("results-of-objects/episodes.jsonl", stored)


@pytest.mark.parametrize(
    ("kind", "more"),
    [("static", {"stride": 1}), ("dynamic", {"episodes": 3})],
    ids=["static", "dynamic"],
)
def test_a_study_folder_extends(kind, more, as_kept):
    folder = Path("studies", kind)
    for manifest in folder.rglob("run.json"):
        use_the_installed_libraries(manifest.parent)
    stored = {path: lines(path) for path in folder.rglob("*.jsonl")}
    assert stored
    run_experiment(f"configs/{kind}.yaml", out=folder, progress=False, **more)
    for path, records in stored.items():
        set_aside = sum(as_kept(record) != record for record in records)
        assert len(lines(path)) == len(records) * 3 / 2 + set_aside
        assert keeps(path, map(as_kept, records))


def test_a_results_folder_with_a_group_in_working_shops_extends():
    needs("results-of-groups")
    use_the_installed_libraries("results-of-groups")
    stored = lines("results-of-groups/episodes.jsonl")
    command(*digests.GROUP_RUN, "--episodes=3")
    assert len(lines("results-of-groups/episodes.jsonl")) == len(stored) * 3 / 2
    assert keeps("results-of-groups/episodes.jsonl", stored)


def test_a_benchmark_folder_resumes_and_gives_the_same_figures():
    needs("benchmark")
    use_the_installed_libraries("benchmark")
    path, summary = Path("benchmark/benchmark.jsonl"), pd.read_csv("benchmark/summary.csv")
    lost, *stored = lines(path)
    path.write_text("".join(json.dumps(record) + "\n" for record in stored), encoding="utf-8")
    command(*digests.BENCHMARK_RUN)
    del lost["decision_seconds"]
    assert keeps(path, [*stored, lost])
    columns = summary.columns.drop("seconds_per_episode")
    pd.testing.assert_frame_equal(pd.read_csv("benchmark/summary.csv")[columns], summary[columns])


def test_a_version_2_benchmark_folder_resumes_and_gives_the_same_scores():
    needs("benchmark-2")
    use_the_installed_libraries("benchmark-2")
    path, summary = Path("benchmark-2/scores.jsonl"), pd.read_csv("benchmark-2/summary.csv")
    _lost, *stored = lines(path)
    path.write_text("".join(json.dumps(record) + "\n" for record in stored), encoding="utf-8")
    command(*digests.BENCHMARK_2_RUN)
    assert len(lines(path)) == len(stored) + 1
    assert keeps(path, stored)  # They keep their timings, so none was played again.
    columns, agents = ["suite", "score", "coverage", "gain"], ["training/graph", "least-work"]
    found = pd.read_csv("benchmark-2/summary.csv").set_index("agent").loc[agents, columns]
    pd.testing.assert_frame_equal(found, summary.set_index("agent").loc[agents, columns])


@pytest.mark.parametrize(
    ("shop", "seed", "file"),
    [(digests.FILE, 5, "replay.json"), (digests.WORKING, 0, "replay-working.json")],
)
def test_a_replay_is_written_the_same(shop, seed, file):
    needs(file)
    command("replay", shop, "--agent=fifo", f"--seed={seed}", "--out=again.json")
    again, stored = (json.loads(Path(n).read_text("utf-8")) for n in ("again.json", file))
    assert holds(again, stored)


@pytest.mark.parametrize("name", digests.TRAINING_RUNS)
def test_a_training_run_resumes_and_extends(name):
    folder = Path("training", name)
    needs(folder)
    curve = pd.read_csv(folder / "progress.csv")
    with np.load(folder / "weights.npz") as arrays:
        best = dict(arrays)
    (folder / "weights.npz").unlink()
    train(f"configs/train-{name}.yaml", out=folder, progress=False)
    with np.load(folder / "weights.npz") as arrays:
        np.testing.assert_equal(dict(arrays), best)

    train(folder / "config.yaml", out=folder, steps=96, progress=False)
    longer = pd.read_csv(folder / "progress.csv")
    pd.testing.assert_frame_equal(longer.loc[curve.index, curve.columns], curve)
    assert longer["steps"].tolist() == [0, 32, 64, 96]
    with np.load(
        folder / "checkpoint.npz"
    ) as arrays:  # Two updates a rollout, four of them stored.
        assert arrays["optimiser/0/step"] == 6


def test_a_stable_baselines_model_loads_acts_the_same_and_trains_on(expected):
    envs = repair_gym.make_sb3_vec_env("RepairShopDispatch-v0", 2, scenario=digests.FILE)
    model = MaskablePPO.load("agents/model.zip", envs)
    assert model.policy_class is repair_gym.agents.ShopPolicy
    assert digests.differences(digests.model_digest(model), expected["model"]) == {}
    assert model.learn(32, reset_num_timesteps=False).num_timesteps == 96


@pytest.mark.parametrize("name", digests.DATASETS)
def test_a_dataset_recovers_its_environment_and_its_episode(name, monkeypatch):
    needs("datasets")
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(Path("datasets").resolve()))
    dataset = minari.load_dataset(name)
    env, (episode,) = dataset.recover_environment(), dataset
    assert type(env.unwrapped) is type(gymnasium.make(digests.DATASETS[name]).unwrapped)
    assert env.observation_space == dataset.observation_space
    env.reset(seed=2)
    observations, rewards, *_ = zip(*map(env.step, episode.actions), strict=True)
    np.testing.assert_allclose(rewards, episode.rewards)
    for key, stored in episode.observations.items():
        np.testing.assert_allclose([seen[key] for seen in observations], stored[1:], atol=1e-6)
