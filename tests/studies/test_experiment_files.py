"""Experiment files, and the commands `evaluate --config` and `solve`."""

import json
import sys

import pytest
from shops import ANSWERS, CASES

from repair_gym import InputError, evaluate, load_scenarios
from repair_gym.baselines import METHODS
from repair_gym.cli import main
from repair_gym.registry import agent_factory
from repair_gym.shipped import shipped_files
from repair_gym.studies import run_experiment
from repair_gym.studies.schema import load_experiment


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["repair-gym", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("name", shipped_files("experiments"))
def test_a_shipped_experiment_names_only_what_exists(name):
    experiment = load_experiment(name, {})
    assert load_scenarios(experiment.scenarios)
    assert set(experiment.methods or ()) <= set(METHODS)
    assert all(callable(agent_factory(agent)) for agent in experiment.agents or ())


def test_the_studies_default_to_the_papers_sizes():
    static, dynamic = (load_experiment(name, {}) for name in ("paper-static", "paper-dynamic"))
    assert (len(load_scenarios(static.scenarios)), static.time_limit) == (420, 7200)
    assert set(static.methods) == set(METHODS)
    assert (len(load_scenarios(dynamic.scenarios)), dynamic.episodes) == (25, 20)
    assert (dynamic.first_waves, dynamic.raised_rates) == (28, [0.05, 0.1])


def test_a_plain_experiment_is_an_evaluation_whose_options_override_the_file(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(
        "{scenarios: [paper-dynamic], agents: [fifo], episodes: 9, seed: 4}", encoding="utf-8"
    )
    ran = run_experiment(path, episodes=2, stride=20, seed=None, progress=False)
    names = ["paper-dynamic-10-1", "paper-dynamic-30-1"]
    expected = evaluate(names, "fifo", episodes=2, seed=4, progress=False)
    assert ran.paired().equals(expected.paired())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{scenarios: [x], agents: [fifo], episode: 3}", "episodes"),
        ("{scenarios: [x]}", "needs a list of agents"),
        ("{kind: static, scenarios: [x], methods: [cp], seed: 1}", "takes no seed"),
        ("{kind: static, scenarios: [paper-static], methods: [lbdd]}", "Did you mean 'lbbd'"),
        ("{kind: static, scenarios: [paper-static], methods: [cp, cp]}", "given twice"),
        ("{kind: dynamic, scenarios: [paper-dynamic], agents: [a], raised_agents: [b]}", "Add it"),
        ("{format: 2, scenarios: [x], agents: [fifo]}", "newer"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, message):
    (tmp_path / "bad.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        run_experiment(tmp_path / "bad.yaml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("evaluate --config paper-statik", "Did you mean 'paper-static'"),
        ("evaluate --config paper-static --episodes 2", "takes no episodes"),
        ("evaluate --config paper-static --time-limit -1", "time_limit"),
        ("evaluate --stride 2", "needs --config"),
        ("solve paper-static --method ppo", "Unknown method 'ppo'"),
        ("solve paper-static --time-limit 0", "above 0"),
        ("solve nowhere.json", "no such file"),
    ],
)
def test_a_bad_command_exits_with_2(command, arguments, message):
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "")
    assert message in err


def test_options_make_a_study_smaller(command):
    options = "--stride 400 --method cp --method dispatch --jobs 1 --json"
    code, out, _ = command("evaluate", "--config", "paper-static", *options.split())
    table = json.loads(out)
    assert (code, {row["method"] for row in table}) == (0, {"cp", "dispatch"})
    assert table[0]["optimal"] == 1


def test_solve_prints_a_line_of_json_for_each_scenario(command):
    names = ["static-10-3-3-1", "underway-10-1"]
    code, out, _ = command("solve", *(CASES / f"{name}.json" for name in names), "--json")
    lines = [json.loads(line) for line in out.splitlines()]
    assert code == 0
    for name, line in zip(names, lines, strict=True):
        assert (line["scenario"], line["method"], line["status"]) == (name, "lbbd", "optimal")
        assert line["objective"] == line["bound"] == ANSWERS[name]["static_optimum"]
        assert line["schedule"][0].keys() == {"aircraft", "trade", "id", "start", "end", "pieces"}


def test_solve_shows_the_schedule_or_says_why_there_is_none(command):
    _, out, _ = command("solve", CASES / "underway-10-1.json", "--method", "dispatch")
    assert "feasible" in out
    assert out.count("hydraulics") == 4
    limited = "paper-static-30-4-4-1 --method benders-mip --time-limit 1e-9"
    code, out, err = command("solve", *limited.split())
    assert (code, "unknown" in out, "--method lbbd" in err) == (0, True, True)
