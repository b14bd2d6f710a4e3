import json

import pytest

from repair_gym.scenarios import Scenario, save_scenario
from repair_gym.scenarios.files import read_scenario

WAVES, END = "xl/worksheets/sheet3.xml", "</sheetData>"


def aliases(template):
    levels = (f"a{n}: &a{n} {template % ', '.join([f'*a{n - 1}'] * 9)}" for n in range(1, 30))
    return "\n".join(["a0: &a0 {x: 1}", *levels])


DOCUMENTS = {
    "deep.json": (lambda: "[" * 100_000, "32 levels"),
    "nested.json": (lambda: '{"a":' * 40 + "1" + "}" * 40, "32 levels"),
    "deep.yaml": (lambda: "- " * 100_000, "32 levels"),
    "brackets.yaml": (lambda: "[" * 100_000, "nesting"),
    "aliases.yaml": (lambda: aliases("[%s]"), "aliases expanded"),
    "merges.yaml": (lambda: aliases("{<<: [%s]}"), "aliases expanded"),
    "lists.json": (lambda: "[" + "[]," * 400_000 + "[]]", "300,000 lists"),
    "values.json": (lambda: "[" + "1," * 3_000_001 + "1]", "3,000,000 values"),
    "keys.json": (lambda: json.dumps(dict.fromkeys(range(2001))), "2,000 keys"),
    "key.yaml": (lambda: "? " + "k" * 2000 + "\n: 1", "1,000 characters"),
    "fleet.json": (lambda: json.dumps({"aircraft": [{}] * 5001}), "limit of 5,000 aircraft"),
    "waves.yaml": (lambda: "waves:\n" + "- {}\n" * 10_001, "limit of 10,000 waves"),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_past_a_limit_is_refused_by_that_limit(tmp_path, refusal, name):
    text, limit = DOCUMENTS[name]
    (tmp_path / name).write_text(text(), encoding="utf-8")
    assert limit in refusal(tmp_path / name)


@pytest.mark.parametrize("name", ["large.json", "large.xlsx"])
def test_a_file_is_refused_by_its_size(tmp_path, refusal, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(50_000_001)
    assert "limit of 50 MB" in refusal(tmp_path / name)


@pytest.mark.parametrize(
    ("piece", "times", "limit"),
    [
        (" ", 50_000_000, "inflates past"),
        (" ", 2_000_000, "text past the limit"),
        ("<a>", 100, "32 levels"),
        ("<row/>", 450_000, "400,000 rows"),
        ("<row><c><v>1</v></c></row>", 10_300, "limit of 10,000 waves"),
    ],
)
def test_a_workbook_past_a_limit_is_refused(book, saved, refusal, piece, times, limit):
    assert limit in refusal(saved(book, WAVES, END, piece * times + END))


def test_the_elements_of_all_parts_count_together(book, saved, refusal, monkeypatch):
    monkeypatch.setattr("repair_gym.scenarios.tables.archive.MAX_ELEMENTS", 5000)
    assert "number of cells" in refusal(saved(book, WAVES, END, "<a/>" * 4900 + END))


def test_a_workbook_may_not_declare_entities(book, saved, refusal):
    declared = '<!DOCTYPE w [<!ENTITY a "aaaa">]><worksheet'
    assert "entities" in refusal(saved(book, WAVES, "<worksheet", declared))


def test_a_sheet_that_is_no_table_is_never_opened(book, saved, shop):
    book.create_sheet("log")
    path = saved(book, "xl/worksheets/sheet6.xml", "<worksheet", "<a>" * 100)
    assert read_scenario(path) == shop


def test_a_csv_file_past_a_limit_is_refused(folder, tables, refusal):
    assert "limit of 50 trades" in refusal(folder(trades=tables["trades"] + "a,1\n" * 1000))
    assert "2,000 columns" in refusal(folder(trades=tables["trades"] + "a," * 2001))


def test_the_list_of_mistakes_has_an_end(folder, tables, refusal):
    lines = refusal(folder(waves=tables["waves"] + "x,1,1,1\n" * 500)).splitlines()
    assert "at least 500 mistakes" in lines[0]
    assert len(lines) == 201


@pytest.mark.parametrize("name", ["large.json", "large.yaml", "large.xlsx", "large"])
def test_2000_aircraft_and_5000_waves_fit_every_format(tmp_path, name):
    large = Scenario(
        trades=[{"name": "airframe", "capacity": 5}],
        aircraft=[{"name": n, "type": "a", "failure_rate": 0.1} for n in range(2000)],
        waves=[{"start": n, "end": n + 1, "needs": {"a": 9}} for n in range(5000)],
    )
    save_scenario(large, tmp_path / name)
    assert read_scenario(tmp_path / name) == large
