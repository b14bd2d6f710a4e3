import csv
import json
import tempfile
from pathlib import Path

import openpyxl
import pytest
import yaml
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from repair_gym import InputError, load_scenario
from repair_gym.cli.app import app
from repair_gym.scenarios import Scenario, save_scenario
from repair_gym.scenarios.csv_text import csv_safe
from repair_gym.scenarios.files import read_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")
FORMATS = pytest.mark.parametrize("name", ["copy.json", "copy.yaml", "copy.xlsx", "copy"])
AWKWARD = [
    *("=1+1", "'=1", "''-1", "+A", "-", "@x", '="007"', "'", '"', "#N/A", "```", "<<", "~", "*a"),
    *("007", "1.10", "1e3", "1,200", "5%", "NA", "no", "null", "TRUE", "2026-01-02", "a: b"),
    *("start", "End", "needs.start", "name", "Total", "sep=;", "a;b|c", "[red]$x$", "Жук ✈️ 🚁"),
]


def shop_named(names, rate=0.1):
    return Scenario(
        name=names[0],
        trades=[{"name": name, "capacity": 3} for name in names],
        aircraft=[{"name": name, "type": name, "failure_rate": rate} for name in names],
        waves=[
            {"start": 0, "end": 1, "needs": {name: n + 1 for n, name in enumerate(names)}},
            {"start": 0, "end": 10**9, "needs": {}},
        ],
        repairs=[{"aircraft": n, "trade": n, "duration": 1, "crew": 1} for n in names],
        checks={"wear_percent": rate},
    )


@FORMATS
def test_awkward_names_and_long_fractions_come_back_exactly(tmp_path, name):
    scenario = shop_named(AWKWARD, rate=0.1 + 0.2)
    save_scenario(scenario, tmp_path / name)
    assert read_scenario(tmp_path / name) == scenario
    assert read_scenario(tmp_path / name).default_durations == ()


@FORMATS
@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(
    names=st.lists(
        st.sampled_from(AWKWARD) | st.text("aZ09é'\"=-,;:#%{}\\_", min_size=1, max_size=5),
        min_size=1,
        max_size=4,
        unique_by=lambda name: name.casefold().rstrip(".,;"),
    ),
    rate=st.floats(0, 1e6) | st.just(1.125),
)
def test_any_scenario_comes_back_exactly(name, names, rate):
    assume(names[1:] != ["Total"])  # Its capacity is the sum, so it is refused as a row of totals.
    scenario = shop_named(names, rate)
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, Path(folder, name))
        assert read_scenario(Path(folder, name)) == scenario


def test_other_programs_read_saved_json_and_yaml_alike(tmp_path):
    for name in ("a.json", "a.yaml"):
        save_scenario(shop_named(AWKWARD), tmp_path / name)
    content = json.loads((tmp_path / "a.json").read_bytes())
    assert content == yaml.safe_load((tmp_path / "a.yaml").read_bytes())
    assert (content["format"], content["trades"][1]["max_duration"]) == (1, 20)


def test_no_saved_cell_is_a_formula(tmp_path):
    save_scenario(shop_named(AWKWARD), tmp_path / "a.xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n", "b"}
    save_scenario(shop_named(AWKWARD), tmp_path / "a")
    texts = [path.read_text(encoding="utf-8-sig") for path in (tmp_path / "a").iterdir()]
    cells = [cell for text in texts for row in csv.reader(text.splitlines()) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_csv_safe_marks_only_what_a_spreadsheet_would_run():
    texts = ["=1", " =1", "\tx", "F-16", "'a"]
    assert [csv_safe(text) for text in texts] == ["'=1", "' =1", "'\tx", "F-16", "'a"]


@FORMATS
def test_nothing_is_overwritten_unasked(tmp_path, shop, name):
    other = shop.model_copy(update={"repairs": []})
    save_scenario(shop, tmp_path / name)
    with pytest.raises(InputError, match="Already exists"):
        save_scenario(other, tmp_path / name)
    assert read_scenario(tmp_path / name) == shop
    save_scenario(other, tmp_path / name, overwrite=True)
    assert read_scenario(tmp_path / name) == other


def test_overwriting_a_folder_replaces_its_tables_and_nothing_else(folder, shop):
    path = folder(notes="mine")
    (path / "trades.csv").rename(path / "Trades.tsv")
    save_scenario(shop, path, overwrite=True)
    assert read_scenario(path) == shop
    assert (path / "notes.csv").read_bytes() == b"mine"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("a.csv", "no extension for a folder"), ("file/a.json", "Cannot be written")],
)
def test_a_path_that_cannot_be_written_is_an_input_error(tmp_path, shop, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=cause):
        save_scenario(shop, tmp_path / name)


def test_what_could_not_be_read_again_is_not_written(tmp_path):
    wide = Scenario(
        trades=[{"name": "airframe", "capacity": 5}],
        aircraft=[{"name": n, "type": n, "failure_rate": 0.1} for n in range(1000)],
        waves=[{"start": 0, "end": 1, "needs": {}}] * 1000,
    )
    with pytest.raises(InputError, match=r"Save it as \.json"):
        save_scenario(wide, tmp_path / "wide")


def test_init_writes_empty_tables_that_state_the_newest_format(tmp_path):
    assert CliRunner().invoke(app, ["init", str(tmp_path / "shop"), "--empty"]).exit_code == 0
    lines = {
        table.stem: table.read_text(encoding="utf-8-sig").splitlines()
        for table in (tmp_path / "shop").iterdir()
    }
    assert lines["repair-gym"][1].startswith("4,")
    assert [len(lines[table]) for table in ("trades", "aircraft", "waves", "repairs")] == [1] * 4
    assert "visit" in lines["repairs"][0]
    with pytest.raises(InputError, match="trades"):
        read_scenario(tmp_path / "shop")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [("shop.yaml", [], "Only tables"), ("shop.xlsx", ["--example", "toy"], "either --empty or")],
)
def test_init_refuses_what_cannot_be_empty(tmp_path, name, options, message):
    result = CliRunner().invoke(app, ["init", str(tmp_path / name), "--empty", *options])
    assert message in str(result.exception)
    assert list(tmp_path.iterdir()) == []


@FORMATS
def test_init_writes_the_example_and_replaces_it_only_by_force(tmp_path, name):
    command = ["init", str(tmp_path / name)]
    assert "invented" in CliRunner().invoke(app, command).stderr
    assert "Already exists" in str(CliRunner().invoke(app, command).exception)
    assert CliRunner().invoke(app, [*command, "--force"]).exit_code == 0
    written = read_scenario(tmp_path / name)
    assert written == load_scenario("hangar").model_copy(update={"name": "copy"})
    assert written.default_durations == ()
