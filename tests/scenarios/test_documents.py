import json
import locale
from typing import Any, Literal

import pytest
from pydantic import BaseModel, ConfigDict

from repair_gym import InputError
from repair_gym.scenarios import InputWarning
from repair_gym.scenarios.documents import read_document
from repair_gym.scenarios.files import read_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")

YAML = """\
trades:
  - {name: airframe, capacity: 6.0, probability: 25e-2, min_duration: 04, max_duration: 1200}
aircraft:
  - &first {name: 007, type: fighter, failure_rate: 0.125}
  - {<<: *first, name: NA, failure_rate: "0,3", lands_at: null}
  - {name: no, type: tanker, failure_rate: 0.2, lands_at: 3}
waves:
  - {start: 2000, end: 2004, needs: {fighter: 2, tanker: 0}}
  - {start: 20, end: 24, needs: {fighter: 2, tanker: 1}}
repairs:
  - {aircraft: 007, trade: airframe, duration: 5, crew: 3, started: no}
  - {aircraft: NA, trade: airframe, duration: 2, crew: 4, started: TRUE}
checks: {pre_flight_factor: 2, wear_percent: 7%}
"""


@pytest.fixture
def write(tmp_path):
    def write(text, name="shop.yaml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_json_and_yaml_are_read_in_any_unicode_encoding(write, content, shop, encoding, line_end):
    for name, text in (("shop.YML", YAML), ("shop.json", json.dumps(content, indent="\t"))):
        assert read_scenario(write(text.replace("\n", line_end), name, encoding)) == shop


@pytest.mark.parametrize("name", ["1.10", "1e3", "0x1F", "12:30", "2026-01-02", "true", "1_000"])
def test_a_yaml_name_stays_as_it_is_written(write, name):
    path = write(YAML.replace("name: no,", f"name: {name} ,"))
    assert read_scenario(path).aircraft[2].name == name


def test_the_western_code_page_is_read_with_a_warning(write, monkeypatch):
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")
    with pytest.warns(InputWarning, match="line 1.*cp1252"):
        assert read_scenario(write(f"name: Aviação\n{YAML}", encoding="cp1252")).name == "Aviação"


@pytest.mark.parametrize(("name", "page"), [("Сокол", "cp1251"), ("ハヤブサ", "cp932")])
def test_another_code_page_is_read_only_where_it_is_the_computers(
    write, refusal, monkeypatch, name, page
):
    path = write(f"name: {name}\n{YAML}", encoding=page)
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")
    assert "Save the file as UTF-8" in refusal(path)
    monkeypatch.setattr(locale, "getencoding", lambda: page)
    with pytest.warns(InputWarning):
        assert read_scenario(path).name == name


def test_all_mistakes_are_listed_with_their_lines(write, refusal):
    text = YAML.replace("capacity", "capcity").replace("crew: 3", "crew: 3, crew: 2")
    path = write(text.replace("start: 20,", "start: 2.5,").replace("name: no", "name: NA"))
    assert refusal(path).replace(f"{path}", "F").splitlines() == [
        "F has 4 mistakes:",
        "  F, line 2, trades, item 1, capcity: Unknown key 'capcity'. Did you mean 'capacity'?",
        "  F, line 6, aircraft, item 3, name: Duplicate name 'NA'. Rename or delete one.",
        "  F, line 9, waves, item 2, start: 2.5 is a fraction. "
        "Round it, or give all times in a smaller unit, such as minutes.",
        "  F, line 11, repairs, item 1, crew: Duplicate key 'crew'. Keep one.",
    ]


def test_a_duplicate_json_key_is_a_mistake(write, content, refusal):
    text = json.dumps(content).replace('"crew": 4', '\n"crew": 4, "crew": 1')
    assert "line 2, repairs, item 2, crew: Duplicate key" in refusal(write(text, "shop.json"))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.yaml", "", "Is empty"),
        ("a.json", " ", "Is empty"),
        ("a.json", "[1]", "It needs keys"),
        ("a.json", '{"a": 1,\n}', "Remove the comma"),
        ("a.json", '{"a": 0,5}', "decimal point"),
        ("a.json", "// note\n{}", "no comments"),
        ("a.yaml", "a:\n\t- 1", "not tabs"),
        ("a.yaml", "a: 1\nb: \x00", "line 2"),
        ("a.yaml", f"{YAML}---\n{YAML}", "second document"),
        ("a.yaml", "a: !custom 1", "is not allowed"),
        ("a.yaml", "a: &a [*a]", "alias"),
        ("a.yaml", YAML.replace("0.125", "0,125"), "write numbers with a point"),
        ("a.yaml", YAML.replace("2004", '"2,004"'), "may mean 2004 or 2.004"),
        ("a.csv", "name,capacity", "Give the folder"),
        ("a.xls", "", "Save it as .xlsx"),
        ("a.ods", "", "Save it as .xlsx"),
        ("a.xlsx", "name,capacity", "Is not an .xlsx workbook"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_file_that_cannot_be_read_gets_its_cause(write, refusal, name, text, cause):
    assert cause in refusal(write(text, name))


@pytest.mark.parametrize("name", ["none.json", "none.xlsx"])
def test_a_missing_file_is_an_input_error(tmp_path, refusal, name):
    assert "Check the path" in refusal(tmp_path / name)


def test_a_newer_format_is_the_only_complaint(write, refusal):
    message = refusal(write("format: 5\nhangars: []"))
    assert "cannot read format 5" in message
    assert "hangars" not in message


class Stage(BaseModel):
    model_config = ConfigDict(extra="forbid")
    steps: int


class Config(BaseModel):
    model_config = ConfigDict(extra="forbid")
    format: Literal[1] = 1
    stages: list[Stage] | None = None
    options: dict[str, Any] = {}


def test_other_documents_get_typed_values_without_yamls_surprises(write):
    path = write("options: {rate: 3e-4, steps: 1_000, on: true, a: no, b: 007, c: '1', d: ~}")
    expected = {"rate": 0.0003, "steps": 1000, "on": True, "a": "no", "b": "007", "c": "1"}
    assert read_document(path, Config).options == expected | {"d": None}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            "stages:\n- step: 1",
            "line 2, stages, item 1, step: Unknown key 'step'. Did you mean 'st",
        ),
        ("stages:\n- steps: many", "steps: Must be a valid integer.*not 'many'"),
        ("format: 2\nnew: 1", "line 1, format: This repair-gym cannot read format 2"),
    ],
)
def test_other_documents_get_the_same_messages(write, text, cause):
    with pytest.raises(InputError, match=cause):
        read_document(write(text), Config)
