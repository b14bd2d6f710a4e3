import csv
import json

import pytest
from typer.testing import CliRunner

from repair_gym import InputError, save_scenario
from repair_gym.cli.app import app


@pytest.fixture
def run(shop, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    repairs = [("=1+1", "[red]$é$", 4, 1, True), ("B", "[red]$é$", 3, 1)]
    save_scenario(shop({"=1+1": 0, "B": 0}, [(5, 2)], repairs, {"[red]$é$": 1}), "shop.json")

    def invoke(*more):
        arguments = ["plan", "shop.json", "--agent", "fifo", "--tolerance", "0.2", *more]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).stdout

    return invoke


def test_json_holds_the_schedule_and_the_forecast(run):
    result = json.loads(run("--json"))
    assert result["schedule"] == [
        {"aircraft": "=1+1", "trade": "[red]$é$", "start": 0, "end": 4, "crew": 1, "started": True},
        {"aircraft": "B", "trade": "[red]$é$", "start": 4, "end": 7, "crew": 1, "started": False},
    ]
    assert result["forecast"] == [
        {"start": 5, "wanted": 2, "coverage": 0.5, "low": 0.5, "high": 0.5}
    ]


def test_names_stay_text_in_the_tables_the_csv_and_the_chart(run, tmp_path):
    text = run("--what-if", "--csv", "orders.csv", "--gantt", "new/orders.svg")
    assert "[red]$é$ (1 crew)" in text
    assert "1 to 2  +0.500" in text
    with (tmp_path / "orders.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file))[1:] == [
            ["[red]$é$", "'=1+1", "0", "4", "1", "under way"],
            ["[red]$é$", "B", "4", "7", "1", "later"],
        ]
    assert ">[red]$é$<" in (tmp_path / "new/orders.svg").read_text(encoding="utf-8")


def test_one_file_in_the_way_stops_all_writing_unless_forced(run, tmp_path):
    (tmp_path / "orders.png").write_bytes(b"mine")
    with pytest.raises(InputError, match="--force"):
        run("--csv", "orders.csv", "--gantt", "orders.png")
    assert (tmp_path / "orders.png").read_bytes() == b"mine"
    assert not (tmp_path / "orders.csv").exists()
    run("--gantt", "orders.png", "--force")
    assert (tmp_path / "orders.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("option", ["--csv", "--gantt"])
def test_a_name_that_promises_another_format_is_refused(run, option):
    with pytest.raises(InputError, match=r"orders\.xlsx: .* end"):
        run(option, "orders.xlsx")
