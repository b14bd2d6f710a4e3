"""The dynamic study."""

import json

import numpy as np
import pytest
from shops import small_shop

from repair_gym import InputError, paper_dynamic, save_scenario
from repair_gym.studies import run_experiment

AGENTS = ["lbbd:P31", "dispatch:P31", "dispatch:P33", "benders-mip-t:P31", "relaxed"]


def episodes(folder, agent):
    lines = (folder / "episodes.jsonl").read_text(encoding="utf-8").splitlines()
    return [record for record in map(json.loads, lines) if record["agent"] == agent]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    save_scenario(paper_dynamic(10, waves=5), folder / "shop.json")
    options = {"agents": AGENTS, "episodes": 6, "first_waves": 4, "budget": 1e-9}
    options |= {"scenarios": folder / "shop.json", "out": folder / "out", "progress": False}
    return run_experiment("paper-dynamic", **options), folder / "out", options


def test_table_3_follows_from_the_episodes(run):
    study, folder, _ = run
    table = study.summary.set_index(["rates_raised_by", "agent"])
    for agent, first_waves in (("dispatch:P31", range(5)), ("dispatch:P33", [0, 3])):
        played = episodes(folder, agent)
        scores = [np.mean(record["coverage"][:4]) for record in played]
        ready = [record["ready"][wave] for record in played for wave in first_waves]
        row = table.loc[(0, agent), ["coverage", "variance", "rho"]]
        assert row.tolist() == pytest.approx([np.mean(scores), np.var(scores), np.mean(ready)])


def test_the_findings_are_differences_within_table_3(run):
    table = run[0].summary.set_index(["rates_raised_by", "agent"])
    findings = run[0].findings.set_index("finding")["value"]
    gain = table.loc[0.0, "dispatch:P31"] - table.loc[0.0, "dispatch:P33"]
    assert findings["coverage of dispatch:P31 − dispatch:P33"] == pytest.approx(gain["coverage"])
    change = table.loc[0.1, "lbbd:P31"] - table.loc[0.0, "lbbd:P31"]
    for column in ("coverage", "variance"):
        name = f"{column} of lbbd:P31, rates + 0.1 − as they are"
        assert findings[name] == pytest.approx(change[column])
    planners = table.loc[0.0].drop("relaxed")
    correlation = findings["correlation of ρ and coverage, over agents"]
    assert correlation == pytest.approx(planners["rho"].corr(planners["coverage"]))


def test_the_budget_binds_the_published_methods_and_not_lbbd(run):
    table = run[0].summary.set_index(["rates_raised_by", "agent"]).loc[0.0]
    assert table.loc["benders-mip-t:P31", "fell_back"] == 1
    assert table.loc["lbbd:P31", "proved"] == 1


def test_a_study_resumes_and_refuses_another_budget(run):
    study, folder, options = run
    assert {"table-3.csv", "figures-8-10.png", "figure-11.png", "report.html", "rates+0.05"} <= {
        path.name for path in folder.iterdir()
    }
    with pytest.raises(InputError, match="'benders-mip-t:P31' has changed"):
        run_experiment("paper-dynamic", **options | {"budget": 1})
    assert run_experiment("paper-dynamic", **options).summary.equals(study.summary)  # Times too


def test_raising_the_rates_adds_to_each(tmp_path):
    save_scenario(small_shop(), tmp_path / "shop.yaml")
    (tmp_path / "study.yaml").write_text(
        "{kind: dynamic, scenarios: [shop.yaml], agents: [fifo], episodes: 300,"
        " raised_rates: [0.7], raised_agents: [fifo]}",
        encoding="utf-8",
    )
    coverage = run_experiment(tmp_path / "study.yaml", progress=False).summary["coverage"]
    assert coverage.tolist() == pytest.approx([1, np.exp(-0.7)], abs=0.06)


def test_a_strangers_table_is_not_overwritten(tmp_path):
    (tmp_path / "table-3.csv").write_text("mine", encoding="utf-8")
    with pytest.raises(InputError, match=r"table-3\.csv from elsewhere"):
        run_experiment("paper-dynamic", out=tmp_path)
