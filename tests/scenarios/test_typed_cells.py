"""IDs, dates, links and ticks as people type them, and as their programs save them."""

import warnings
from datetime import datetime

import openpyxl
import pytest

from repair_gym import Scenario, load_scenario, save_scenario
from repair_gym.scenarios import InputWarning, Repair, Trade
from repair_gym.scenarios.tables.cells import shown_text

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")
SHOP = {
    "repair-gym": [["format", "now"], [3, datetime(2027, 1, 1, 6)]],
    "trades": [["name", "capacity"], ["mech", 2]],
    "aircraft": [["name", "type", "failure_rate"], ["A", "jet", 0.1]],
    "waves": [["start", "end", "jet"], [datetime(2027, 6, 19, 15), datetime(2027, 6, 19, 17), 1]],
}


def repairs(columns, *rows):
    """Return a table of repairs of the aircraft A, with some more columns."""
    header = [*columns.split(","), "aircraft", "trade", "duration", "crew"]
    return [header, *([*row, "A", "mech", 1, 1] for row in rows)]


@pytest.fixture
def workbook(saved):
    """Save the shop with some tables replaced. A pair is a number and its format."""

    def write(merged=None, **tables):
        book = openpyxl.Workbook()
        for name, rows in (SHOP | tables).items():
            sheet = book.create_sheet(name)
            for number, row in enumerate(rows, 1):
                for column, value in enumerate(row, 1):
                    if isinstance(value, tuple):
                        sheet.cell(number, column, value[0]).number_format = value[1]
                    else:
                        sheet.cell(number, column, value)
        if merged:
            book["repairs"].merge_cells(merged)
        return saved(book)

    return write


def read_with_warnings(path):
    with warnings.catch_warnings(record=True, action="always") as told:
        scenario = load_scenario(path)
    return scenario, [str(warning.message) for warning in told]


@pytest.mark.parametrize(
    ("number", "code", "text"),
    [
        (1.1, "0.00", "1.10"),
        (1.1 + 0.1, "0.00", "1.20"),
        (2, "0.0", "2.0"),
        (7.0, "000", "007"),
        (1234, "000", "1234"),
        (1.5, "00.0#", "01.5"),
        (0.5, "#.00", ".50"),
        (3, "0.##", "3"),
        (12, '"WO-"0000', "WO-0012"),
        (12, r"\A\-000;[Red]\-0", "A-012"),
        (1234567, "00-000", "1234-567"),
        (12, '"Bus "General', "Bus 12"),
        (1200.5, "_(* #,##0.00_)", "1200.50"),
        (1.25, "0.0", None),
        (1.5, "0", None),
        (-1, "0.0", None),
        (12, "0.00E+00", None),
        (12, "[<10]00;0000", None),
        (1.5, "# ?/?", None),
        (12, "@", None),
        (float("nan"), "0.0", None),
    ],
)
def test_a_number_is_shown_through_its_format_unless_that_hides_digits(number, code, text):
    assert shown_text(number, code) == text


def test_an_id_and_a_link_are_what_their_cells_show(workbook):
    rows = repairs("id,after", ["1.1", None], [(1.1, "0.00"), None], [2, (1.1, "0.00")])
    shop = load_scenario(workbook(repairs=rows))
    assert [(row.id, row.after) for row in shop.repairs] == [
        ("1.1", ()),
        ("1.10", ()),
        ("2", ("1.10",)),
    ]


def test_names_are_what_their_cells_show_and_amounts_stay_numbers(workbook):
    bus = (7, '"Bus "000')
    path = workbook(
        aircraft=[["name", "type", "failure_rate"], [bus, (7.1, "0.00"), (0.125, "0.0")]],
        waves=[["start", "end", (7.1, "0.00")], [20, 22, (1, '"x"0')]],
        repairs=[
            ["aircraft", "trade", "duration", "crew"],
            [bus, "mech", 1, 1],
            [None, "mech", 2, 1],
        ],
        merged="A2:A3",
    )
    shop = load_scenario(path)
    assert [row.aircraft for row in shop.repairs] == ["Bus 007", "Bus 007"]
    assert (shop.aircraft[0].failure_rate, shop.waves[0].needs) == (0.125, {"7.10": 1})


def test_names_that_match_only_as_bare_numbers_are_read_so_with_a_warning(workbook):
    rows = repairs("id,after", [(1, "0.00"), None], [(2, "0.00"), None], [(3, "0.00"), "1, 2"])
    shop, [warning] = read_with_warnings(workbook(repairs=rows))
    assert (shop.repairs[2].id, shop.repairs[2].after) == ("3", ("1", "2"))
    assert "read as bare numbers" in warning
    assert "row 4, column B (after)" in warning


def test_an_outline_number_that_lost_its_zero_gets_a_warning(workbook):
    rows = [*repairs("id", [1.1], [1.9]), [1.1, "A", "paint", 1, 1]]
    with pytest.warns(InputWarning, match=r"row 4, column A \(id\).* row 2.* takes 1.10 for 1.1"):
        load_scenario(workbook(repairs=rows, trades=[*SHOP["trades"], ["paint", 1]]))


@pytest.mark.parametrize("column", ["not_before", "arrives", "due", "pin"])
@pytest.mark.parametrize("text", ["15/03/2027", "3/15/27 8:00", "15.03.2027"])
def test_dates_among_texts_that_the_spreadsheet_rejected_get_a_warning(workbook, column, text):
    rows = repairs(column, [datetime(2027, 2, 3)], [text])
    _, told = read_with_warnings(workbook(repairs=rows))
    [warning] = [each for each in told if "swapped" in each]
    assert f"sheet 'repairs', column A ({column}): " in warning
    assert "read as 3 February 2027, and may mean 2 March 2027" in warning


def test_a_column_is_suspect_if_only_its_neighbour_has_the_text(workbook):
    waves = [["start", "end", "jet"], [datetime(2027, 2, 3, 8), "13/03/2027 10:00", 1]]
    _, told = read_with_warnings(workbook(waves=waves))
    assert any("column A (start): The spreadsheet may have swapped" in each for each in told)


@pytest.mark.parametrize(
    "cells",
    [
        [datetime(2027, 2, 3), datetime(2027, 4, 3)],
        [datetime(2027, 3, 3), datetime(2027, 3, 20), "15/03/2027"],
        [datetime(2027, 2, 3), "2027-03-15", "15 March 2027"],
        [datetime(2027, 2, 3), "02/03/2027", "15/03/2027"],
        ["2027-02-03", "2027-02-20", "15/03/2027"],
    ],
)
def test_dates_with_no_trace_of_a_swap_get_no_warning(workbook, cells):
    rows = repairs("not_before", *([cell] for cell in cells))
    assert read_with_warnings(workbook(repairs=rows))[1] == []


def test_swapped_dates_are_noticed_after_saving_as_csv(folder):
    rows = "aircraft,trade,duration,crew,not_before\n"
    rows += "007,airframe,5,3,2027-02-03\nNA,airframe,2,4,15/03/2027\n"
    path = folder(repairs=rows, **{"repair-gym": "now\n2027-01-01 06:00\n"})
    assert any("(not_before): The spreadsheet may" in each for each in read_with_warnings(path)[1])


@pytest.mark.parametrize(
    "links", ["1FS;2FS", "1fs, 2", "1 FS; 2FS+0d", "1: FS, 2: FS 0", "1EA;2EA+0 Tage", "1;1FS;2"]
)
def test_finish_to_start_links_are_read(workbook, tmp_path, links):
    shop = load_scenario(workbook(repairs=repairs("id,after", [1, None], [2, None], [3, links])))
    assert shop.repairs[2].after == ("1", "2")
    save_scenario(shop, tmp_path / "copy.yaml")
    assert load_scenario(tmp_path / "copy.yaml").repairs == shop.repairs


def test_an_id_that_looks_like_a_link_stays_an_id(workbook):
    rows = repairs("id,after", [1, None], ["1FS", None], ["1SS", None], [3, "1FS;1SSFS"])
    assert load_scenario(workbook(repairs=rows)).repairs[3].after == ("1FS", "1SS")


def test_an_exported_link_to_done_work_is_met(workbook):
    rows = repairs("id,after,done", [1, None, "100%"], [2, "1SS+2d", "100%"], [3, "2FS", "0%"])
    assert [(row.id, row.after) for row in load_scenario(workbook(repairs=rows)).repairs] == [
        ("3", ())
    ]


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        *((lag, "with a lag") for lag in ("1FS+2d", "1FS -1 day", "1FS+50%", "1+2d", "1: FS 3")),
        ("1FS+0.5 days?", "with a lag"),
        ("1SS", "start-to-start"),
        ("1FF+1d", "finish-to-finish"),
        ("1SF", "start-to-finish"),
        ("9FS", "has the id '9FS'"),
        ("1-0", "has the id '1-0'"),
        ("2FS", "circle"),
    ],
)
def test_other_links_are_refused_as_what_they_are(workbook, refusal, link, cause):
    message = refusal(workbook(repairs=repairs("id,after", [1, None], [2, link])))
    assert "row 3, column B (after)" in message
    assert cause in message


@pytest.mark.parametrize(
    ("label", "version", "advice"),
    [
        ("Predecessors", 3, "head it 'after'."),
        ("Depends on", 3, "head it 'after'."),
        ("% Complete", 3, "head it 'done'."),
        ("Predecessors", 2, "head it 'after', and state format 3"),
    ],
)
def test_a_project_tools_column_stays_ignored_with_advice(workbook, label, version, advice):
    about = {"repair-gym": [["format", "now"], [version, datetime(2027, 1, 1)]]}
    path = workbook(repairs=repairs(f"id,{label}", [1, None], [2, 1]), **about)
    shop, [warning] = read_with_warnings(path)
    assert [row.after for row in shop.repairs] == [(), ()]
    assert advice in warning


@pytest.mark.parametrize(
    ("texts", "meaning"),
    [
        (
            ["☑", "☑\ufe0f", "✔\ufe0f", "✅", "[x]", "Done", "complete", "100%", "100,0 %", "ja"],
            True,
        ),
        (["☐", "[ ]", "0%", "Not  started", "open", "nein"], False),
    ],
)
def test_ticks_are_read_in_every_yes_or_no_column(content, texts, meaning):
    for text in texts:
        repair = Repair(aircraft="A", trade="t", duration=1, crew=1, started=text, done=text)
        trade = Trade(name="t", capacity=1, parallel=text, needs_bay=text)
        checks = Scenario(**content | {"checks": {"parked": text}}).checks
        flags = repair.started, repair.done, trade.parallel, trade.needs_bay, checks.parked
        assert set(flags) == {meaning}, text


def test_percentage_cells_are_ticks_and_empty_boxes_may_run_on_below_the_rows(workbook):
    rows = [*repairs("done,id", [(1, "0%"), "a"], [(0, "0%"), "b"], ["☐", "c"]), ["☐"], ["☐"]]
    assert [row.id for row in load_scenario(workbook(repairs=rows)).repairs] == ["b", "c"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [((0.5, "0%"), "under way"), ("in progress", "under way"), ("✗", "others mean no")],
)
def test_what_is_neither_yes_nor_no_is_refused_with_the_reason(workbook, refusal, cell, cause):
    assert cause in refusal(workbook(repairs=repairs("done", [cell])))
