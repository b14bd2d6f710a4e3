"""A real scheduler and two workers on the loopback address, which cannot see the user's files."""

import json
import os
import shutil
import subprocess
import sys
import time

import distributed
import pytest
from shops import CASES, command

from repair_gym import evaluate, paper_dynamic, save_scenario
from repair_gym.agents.network.storage import SHIPPED
from repair_gym.errors import RunError

SHOPS = [paper_dynamic(fleet, waves=6, seed=0) for fleet in (6, 9)]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    file, env = folder / "scheduler.json", os.environ | {"TROUBLE": str(folder / "trouble")}
    env |= {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    shared = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

    def start(role, *options):
        arguments = [sys.executable, "-m", f"distributed.cli.dask_{role}", *shared, *options]
        return subprocess.Popen(arguments, cwd=folder, env=env, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port=0", f"--scheduler-file={file}")]
    try:
        for _ in range(600):
            if file.exists() and file.read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        processes += [start("worker", address, "--nthreads=1", "--no-nanny") for _ in range(2)]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, folder / "trouble"
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_episodes_without_a_shared_disk(cluster, users_folder):
    shutil.copytree(SHIPPED / "imitation", users_folder / "trained")
    save_scenario(SHOPS[0], "shop.json")
    agents = ["random", "lbbd", "trained", "crew.mine:Mine"]
    here, there = (
        evaluate(
            ["shop.json", SHOPS[1]], agents, episodes=3, scheduler=address, progress=False
        ).episodes
        for address in (None, cluster[0])
    )
    assert here.drop(columns="decision_seconds").equals(there.drop(columns="decision_seconds"))


def test_a_static_study_runs_on_a_cluster(cluster, tmp_path):
    shutil.copy(CASES / "static-10-3-3-1.json", tmp_path / "shop.json")
    study = "{kind: static, scenarios: [shop.json], methods: [cp, lbbd], time_limit: 60}"
    (tmp_path / "study.yaml").write_text(study)
    result = command(
        "evaluate", "--config=study.yaml", "--out=out", "--scheduler", cluster[0], cwd=tmp_path
    )
    assert result.returncode == 0, result.stderr
    records = map(json.loads, (tmp_path / "out" / "solves.jsonl").read_text().splitlines())
    assert [(record["status"], record["objective"]) for record in records] == [("optimal", 7)] * 2


def test_an_error_on_a_worker_names_the_episode(cluster, users_folder):
    address, trouble = cluster
    trouble.write_text("raise")
    with pytest.raises(RunError, match=r"agent 'crew.mine:Moody', seed \d+: KeyError"):
        evaluate(SHOPS, "crew.mine:Moody", episodes=1, scheduler=address, progress=False)


def test_a_dead_worker_is_laid_to_the_agent_that_it_was_playing(cluster, users_folder):
    """This comes last, since it kills the workers."""
    address, trouble = cluster
    with distributed.Client(address) as client:  # An earlier test's episodes must not kill them.
        while any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            time.sleep(0.05)
    trouble.write_text("die")
    agents = ["fifo", "least-work", "crew.mine:Moody", "random"]
    with pytest.raises(RunError, match=r"agent 'crew.mine:Moody', seed \d+: the worker died"):
        evaluate(SHOPS, agents, episodes=4, scheduler=address, progress=False)
