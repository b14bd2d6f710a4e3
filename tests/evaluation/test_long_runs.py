import json
import shutil

import numpy as np
import pytest

from repair_gym import InputError, __version__, evaluate, paper_dynamic
from repair_gym.agents.network.storage import SHIPPED
from repair_gym.errors import RunError
from repair_gym.evaluation import Results
from repair_gym.folders import locked_folder
from repair_gym.registry import AGENTS

SHOPS = [paper_dynamic(fleet, waves=6, seed=0) for fleet in (6, 9)]


@pytest.fixture(autouse=True)
def _no_report(monkeypatch):
    monkeypatch.setattr("repair_gym.evaluation.report.render_report", lambda results: "")


def run(out, agents=("random",), scenarios=SHOPS, **settings):
    return evaluate(scenarios, list(agents), out=out, progress=False, **{"episodes": 2, **settings})


def lines(out):
    return (out / "episodes.jsonl").read_text().splitlines()


def outcomes(out):
    return [json.loads(line) | {"decision_seconds": 0} for line in lines(out)]


def test_a_torn_last_line_is_played_again_and_the_rest_is_not(tmp_path):
    run(tmp_path)
    whole, expected = lines(tmp_path), outcomes(tmp_path)
    (tmp_path / "episodes.jsonl").write_text("\n".join(whole[:3])[:-20])
    assert not Results.load(tmp_path).is_complete
    run(tmp_path)
    assert lines(tmp_path)[:2] == whole[:2]
    assert outcomes(tmp_path) == expected


def test_more_agents_and_episodes_run_only_what_is_missing(tmp_path):
    run(grown := tmp_path / "grown")
    earlier = lines(grown)
    for out in (grown, tmp_path / "whole"):
        run(out, ["fifo", "random"], episodes=3)
    assert set(earlier) < set(lines(grown))
    assert outcomes(grown) == outcomes(tmp_path / "whole")
    assert run(grown, ["least-work"], episodes=1).agents == ["least-work"]
    assert len(lines(grown)) == 14
    assert Results.load(grown).agents == ["least-work", "fifo", "random"]


@pytest.mark.parametrize(
    ("trouble", "jobs", "error", "cause"),
    [
        ("raise", 1, RunError, "KeyError: 'no such hangar' .in act, .*mine.py"),
        ("raise", 2, RunError, "KeyError: 'no such hangar'"),
        ("nonsense", 1, InputError, "An action must be an array of numbers"),
        ("die", 2, RunError, "the worker died"),
        ("interrupt", 1, KeyboardInterrupt, None),
    ],
)
def test_after_a_failure_the_same_call_ends_like_an_unbroken_one(
    users_folder, trouble, jobs, error, cause
):
    agents, broken, whole = ["fifo", "crew.mine:Moody"], users_folder / "a", users_folder / "b"
    (users_folder / "trouble").write_text(trouble)
    place = rf"scenario '{SHOPS[1].name}', agent 'crew.mine:Moody', seed \d+: .*"
    with pytest.raises(error, match=cause and place + cause):
        run(broken, agents, jobs=jobs)
    kept = lines(broken)
    assert kept
    (users_folder / "trouble").unlink()
    run(broken, agents)
    run(whole, agents)
    assert set(kept) < set(lines(broken))
    assert outcomes(broken) == outcomes(whole)


def test_results_that_do_not_belong_together_are_refused(users_folder):
    out, trained = (
        users_folder / "out",
        shutil.copytree(SHIPPED / "imitation", users_folder / "trained"),
    )
    run(out, ["trained", "crew.mine:Mine"])
    before = {file.name: file.read_bytes() for file in out.glob("[!.]*")}

    def check_refused(cause, **changes):
        with pytest.raises(InputError, match=f"{cause}.*Choose another folder"):
            run(out, **changes)
        assert {file.name: file.read_bytes() for file in out.glob("[!.]*")} == before

    check_refused("seed was 0 and is now 1", seed=1)
    check_refused(
        "scenario .* has changed", scenarios=SHOPS[1].model_copy(update={"name": SHOPS[0].name})
    )
    with np.load(trained / "weights.npz") as arrays:
        doubled = {name: 2 * array for name, array in arrays.items()}
    np.savez(trained / "weights.npz", **doubled)
    check_refused("agent 'trained' has changed", agents=["trained"])
    with (users_folder / "crew" / "mine.py").open("a") as file:
        file.write("Mine.speed = 2\n")
    check_refused("agent 'crew.mine:Mine' has changed", agents=["crew.mine:Mine"])
    before["run.json"] = before["run.json"].replace(b'"ortools": "', b'"ortools": "0.')
    (out / "run.json").write_bytes(before["run.json"])
    check_refused("ortools was 0.")


def set_version(out, version):
    manifest = json.loads((out / "run.json").read_text())
    manifest["versions"]["repair-gym"] = version
    del manifest["revisions"]
    (out / "run.json").write_text(json.dumps(manifest))


def test_an_older_releases_folder_resumes_and_a_newer_ones_is_refused(tmp_path):
    run(tmp_path)
    earlier = lines(tmp_path)
    set_version(tmp_path, "0.1.0")
    run(tmp_path, episodes=3)
    assert set(earlier) < set(lines(tmp_path))
    assert Results.load(tmp_path).versions["repair-gym"] == f"0.1.0, {__version__}"
    set_version(tmp_path, "10.0.0")
    with pytest.raises(InputError, match=r"repair-gym was 10\.0\.0"):
        run(tmp_path)


def test_a_revised_agents_episodes_are_kept_apart_and_can_be_extended(tmp_path, monkeypatch):
    before = run(tmp_path, ["random", "fifo"]).paired("decision_seconds")
    monkeypatch.setitem(AGENTS, "fifo-v0", AGENTS["fifo"])
    monkeypatch.setitem(AGENTS, "fifo", AGENTS["least-work"]._replace(revision=1))
    run(tmp_path, ["random"])
    assert Results.load(tmp_path).agents == ["random", "fifo"]
    with pytest.warns(UserWarning, match="kept there as 'fifo-v0'"):
        run(tmp_path, ["random", "fifo"])
    results = run(tmp_path, ["fifo-v0", "fifo", "least-work"], episodes=3)
    kept = results.paired("decision_seconds")["fifo-v0"]
    assert kept[before.index].equals(before["fifo"])
    assert results.paired()["fifo"].equals(results.paired()["least-work"])
    assert not results.paired()["fifo"].equals(results.paired()["fifo-v0"])


@pytest.mark.parametrize(
    ("file", "change", "cause"),
    [
        ("run.json", lambda text: text.replace('"format": 1', '"format": 2'), "newer"),
        ("run.json", lambda text: text[:30], "damaged"),
        ("episodes.jsonl", lambda text: "?" + text, "line 1 is damaged"),
    ],
)
def test_a_damaged_or_newer_folder_is_refused(tmp_path, file, change, cause):
    run(tmp_path)
    (tmp_path / file).write_text(change((tmp_path / file).read_text()))
    with pytest.raises(InputError, match=cause):
        run(tmp_path)


def test_a_users_own_file_is_not_overwritten(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match="left as it is"):
        run(tmp_path)
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_two_runs_cannot_write_to_one_folder(tmp_path):
    with locked_folder(tmp_path), pytest.raises(InputError, match="Another run is writing"):
        run(tmp_path)
