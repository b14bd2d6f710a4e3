import shlex

import pytest
from typer.testing import CliRunner

from repair_gym import InputError, evaluate
from repair_gym.cli.app import app
from repair_gym.evaluation import Results
from repair_gym.evaluation.report.page import reproducing_command


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    evaluate("squadron", "random", episodes=3, seed=5, first_waves=20, out=folder, progress=False)
    return folder


def test_the_reports_command_gives_the_same_table(folder):
    results = Results.load(folder)
    again = run(*shlex.split(reproducing_command(results.request, windows=False))[1:], "--jobs", 1)
    assert f"{results.summary['coverage'][0]:.3f}" in again
    assert "first 20 waves; 3 episodes" in again


def test_a_killed_run_gets_a_report_and_figures_that_replace_nothing(folder, tmp_path):
    (tmp_path / "run.json").write_bytes((folder / "run.json").read_bytes())
    (tmp_path / "episodes.jsonl").write_bytes((folder / "episodes.jsonl").read_bytes()[:-20])
    figures = tmp_path / "figures"
    figures.mkdir()
    (figures / "deciding-time.png").write_bytes(b"mine")
    with pytest.raises(InputError, match="--force"):
        run("report", tmp_path, "--figures", figures)
    assert [path.read_bytes() for path in figures.iterdir()] == [b"mine"]

    assert "(unfinished)" in run("report", tmp_path, "--figures", figures, "--force")
    assert "holds 2 of" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [path.read_bytes()[:4] for path in figures.glob("*.pdf")] == [b"%PDF"] * 6
    assert [path.read_bytes()[:4] for path in figures.glob("*.png")] == [b"\x89PNG"] * 6


def test_a_folder_that_holds_no_run_is_left_alone(tmp_path):
    with pytest.raises(InputError, match=r"no run\.json"):
        run("report", tmp_path)
    assert not list(tmp_path.iterdir())
