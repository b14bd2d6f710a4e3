"""The static study."""

import json

import pytest

from repair_gym import InputError
from repair_gym.studies import run_experiment, solves
from repair_gym.studies.static import static_study

SMALL = {"scenarios": ["paper-static-10-3-3-1", "paper-static-10-3-3-2"], "progress": False}


def record(scenario, method, status, objective, seconds, **more):
    blank = dict.fromkeys(["iterations", "master_seconds", "subproblem_seconds"])
    bound = None if method == "dispatch" else 10
    known = {"status": status, "objective": objective, "bound": bound, "seconds": seconds}
    return {"scenario": scenario, "method": method, **known, **blank, **more}


def test_table_2_and_the_ratios_follow_from_the_records():
    records = []
    for index in range(6):
        name, is_easy = f"s{index}", index < 2
        loop = {"iterations": 1 if is_easy else 4, "master_seconds": 3, "subproblem_seconds": 1}
        papers = {"papers_objective": 9 if is_easy else 6}
        records += [
            record(name, "dispatch", "feasible", 10 if is_easy else 7, 0.001, **papers),
            record(name, "mip", "optimal" if is_easy else "unknown", 10 if is_easy else None, 8),
            record(name, "benders-mip", "optimal", 10, 1 if index % 2 else 4, **loop),
        ]
    study = static_study(records)
    table = study.summary.set_index("method")
    assert list(table.index) == ["benders-mip", "dispatch", "mip"]
    assert table["optimal"].tolist() == pytest.approx([1, 1 / 3, 1 / 3])
    assert table["gap"].tolist() == pytest.approx([0, 0.2, 0])
    loop = table.loc["benders-mip", ["seconds", "iterations", "iterations_median", "master_share"]]
    assert loop.tolist() == [2.5, 3, 4, 0.75]
    findings = study.findings
    assert findings["value"].tolist() == pytest.approx([8 / 2.5, 4, 20, 30])
    assert (findings["value_low"] < findings["value"]).all()
    assert (findings["value"] < findings["value_high"]).all()


def test_a_study_writes_its_files_and_resumes_with_only_what_is_missing(tmp_path, monkeypatch):
    first = run_experiment("paper-static", methods=["cp", "dispatch"], out=tmp_path, **SMALL)
    assert all((tmp_path / name).stat().st_size > 50 for name in solves.OUTPUTS)
    solved, solve = [], solves._solve
    monkeypatch.setattr(solves, "_solve", lambda *task: solved.append(task[1]) or solve(*task))
    more = run_experiment("paper-static", methods=["cp", "lbbd"], out=tmp_path, **SMALL)
    assert solved == ["lbbd", "lbbd"]
    seconds = [study.summary.set_index("method").loc["cp", "seconds"] for study in (first, more)]
    assert seconds[0] == seconds[1]
    with pytest.raises(InputError, match="time_limit was 7200"):
        run_experiment("paper-static", methods="cp", time_limit=1, out=tmp_path, **SMALL)


def test_jobs_change_no_solution(tmp_path):
    for jobs in (1, 2):
        folder = tmp_path / str(jobs)
        run_experiment("paper-static", methods="dispatch", jobs=jobs, out=folder, **SMALL)
    one, two = (
        [json.loads(line) | {"seconds": 0} for line in path.read_text("utf-8").splitlines()]
        for path in sorted(tmp_path.glob("*/solves.jsonl"))
    )
    assert len(one) == 2
    assert one == two
