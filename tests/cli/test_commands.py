import csv
import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from shops import CASES, command

from repair_gym import load_scenario
from repair_gym.cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run the command line in this process. Return the exit code and both outputs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("warnings.showwarning", None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["repair-gym", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_evaluate_prints_a_table_and_writes_its_files(tmp_path):
    agents = ["--agent", "dispatch:P11", "--agent", "fifo"]
    result = command(
        "evaluate",
        CASES / "dynamic-10-1.json",
        *agents,
        "--episodes=5",
        "--jobs=1",
        "--out",
        tmp_path,
    )
    assert result.returncode == 0
    assert "vs dispatch:P11" in result.stdout
    assert "Warning: dynamic-10-1 leaves the durations" in result.stderr
    records = [json.loads(line) for line in (tmp_path / "episodes.jsonl").read_text().splitlines()]
    fields = {
        "scenario",
        "agent",
        "seed",
        "coverage",
        "ready",
        "decisions",
        "decision_seconds",
        "fallbacks",
    }
    assert len(records) == 10
    assert all(record.keys() >= fields and len(record["ready"]) == 30 for record in records)
    rows = list(csv.DictReader((tmp_path / "summary.csv").read_text().splitlines()))
    assert f"{float(rows[1]['coverage']):.3f} [" in result.stdout
    assert (tmp_path / "report.html").is_file()


def test_json_output_is_strict(cli):
    code, out, _ = cli("evaluate", "toy", "--agent=fifo", "--episodes=1", "--json")
    assert code == 0
    assert json.loads(out, parse_constant=pytest.fail)[0]["coverage_low"] is None


def test_generate_writes_a_suite_and_overwrites_nothing_unasked(cli, tmp_path):
    assert cli("generate", "paper-dynamic", "--out=suite")[0] == 0
    assert len(list((tmp_path / "suite").iterdir())) == 25
    assert load_scenario("suite/paper-dynamic-20-3.json") == load_scenario("paper-dynamic-20-3")
    assert cli("generate", "paper-dynamic", "--out=suite")[0] == 2
    assert cli("generate", "paper-dynamic", "--out=suite", "--force")[0] == 0


def test_list_names_what_can_be_typed(cli):
    listed = json.loads(cli("list", "--json")[1])
    assert {"lbbd", "ppo", "relaxed"} <= listed["agents"].keys()
    assert {"demo", "paper-static"} <= listed["experiments"].keys()
    assert all(name in cli("list")[1] for name in ("paper-dynamic", "squadron", "plain-ppo"))


def test_train_writes_a_folder_that_evaluate_takes(cli, tmp_path):
    (tmp_path / "tiny.yaml").write_text(
        "{environments: 4, rollout_steps: 16, batch_size: 64, validation_episodes: 2}"
    )
    code, out, _ = cli("train", "tiny.yaml", "--steps=64", "--scenario=toy", "--out=mine", "--json")
    assert (code, json.loads(out)["steps"]) == (0, 64)
    code, out, _ = cli("evaluate", "squadron", "--agent=mine", "--episodes=1", "--json")
    assert (code, json.loads(out)[0]["agent"]) == (0, "mine")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("evaluate absent.json", "absent.json: there is no such file"),
        ("evaluate bad.yaml", "bad.yaml"),
        ("evaluate toy --agent lbdd", "Did you mean 'lbbd'"),
        ("evaluate toy --agent fifo lbbd", "lbbd is an agent"),
        ("evaluate toy --agent lbbd:horizon=0", "horizon"),
        ("evaluate toy --episodes 0", "--episodes"),
        ("evaluate toy --agent fifo --out bad.yaml", "it is a file"),
        ("evaluate toy --agent fifo --scheduler nonsense://x", "Cannot reach a Dask scheduler"),
        ("generate paper --out x", "Unknown suite"),
        ("train bad.yaml", "trades"),
        ("train absent.yaml", "no such file"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(cli, tmp_path, arguments, cause):
    (tmp_path / "bad.yaml").write_text("trades: 3")
    code, out, err = cli(*arguments.split())
    assert (code, out) == (2, "")
    assert cause in err


@pytest.mark.skipif(os.name != "posix", reason="It sends POSIX signals.")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_run_that_is_stopped_keeps_its_episodes_and_leaves_no_worker(tmp_path, how):
    arguments = ["evaluate", "toy", "--agent=fifo", "--jobs=2", "--out", str(tmp_path)]
    process = subprocess.Popen(
        [sys.executable, "-m", "repair_gym", *arguments, "--episodes=50000"],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    file = tmp_path / "episodes.jsonl"
    while process.poll() is None and not (file.exists() and file.stat().st_size > 3000):
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT) if how == "SIGINT" else process.kill()
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == (130 if how == "SIGINT" else -9)
    assert "Traceback" not in errors
    alive = psutil.wait_procs(workers, timeout=3)[1]
    assert [worker for worker in alive if worker.status() != psutil.STATUS_ZOMBIE] == []
    kept = file.read_text().splitlines()[:-1]
    assert command(*arguments, "--episodes=5").returncode == 0
    assert set(kept) <= set(file.read_text().splitlines())
