import datetime
import subprocess
import sys

import pytest
from openpyxl.styles import Font

from repair_gym.scenarios.files import read_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")
WAVES = "xl/worksheets/sheet3.xml"


def test_sheets_may_have_any_case_titles_and_company(book, saved, shop):
    book["trades"].title = " TRADES "
    book["waves"].insert_rows(1, 3)
    book["waves"]["A1"] = "Flying programme"
    book["waves"].merge_cells("A1:D1")
    book["aircraft"].insert_cols(1)
    book.create_sheet("Notes", 0).append(["name", "=1/0"])
    assert read_scenario(saved(book)) == shop


def test_cells_are_read_as_they_are_shown(book, saved, shop):
    for sheet, at, value, shown_as in [
        ("aircraft", "A2", 7, "000"),
        ("aircraft", "C2", 0.125, "0.0%"),
        ("aircraft", "C3", "0,3", "@"),
        ("checks", "B2", 0.07, "0%"),
        ("checks", "A2", 2, '0"%"'),
        ("repairs", "E3", True, "General"),
        ("waves", "A2", 20.000000000000004, "General"),
    ]:
        book[sheet][at], book[sheet][at].number_format = value, shown_as
    assert read_scenario(saved(book)) == shop


def test_a_type_may_be_a_number(book, saved):
    book["aircraft"]["B4"] = book["waves"]["D1"] = 737
    assert read_scenario(saved(book)).waves[0].needs == {"fighter": 2, "737": 1}


def test_a_cell_merged_downwards_counts_in_each_row(book, saved, shop):
    book["aircraft"].merge_cells("B2:B3")
    book["waves"].merge_cells("C2:C3")
    assert read_scenario(saved(book)) == shop


def test_types_may_stand_below_a_merged_heading(book, saved, shop):
    waves = book["waves"]
    waves.insert_rows(1)
    waves["A1"], waves["B1"], waves["C1"] = "start", "end", "needs"
    for cells in ("A1:A2", "B1:B2", "C1:D1"):
        waves.merge_cells(cells)
    assert read_scenario(saved(book)) == shop


def test_one_number_merged_across_two_types_is_a_mistake(book, saved, refusal):
    book["waves"].merge_cells("C2:D2")
    assert "row 2, column D (tanker): Is merged" in refusal(saved(book))


def test_a_formula_gives_its_saved_result(book, saved, shop):
    book["waves"]["B2"] = "=A2+4"
    path = saved(book, WAVES, "<f>A2+4</f><v />", "<f>A2+4</f><v>24</v>")
    assert read_scenario(path) == shop


def test_a_formula_whose_result_is_no_text_is_an_empty_cell(book, saved, shop):
    book["waves"]["D3"] = '=""'
    assert read_scenario(saved(book, WAVES, '<c r="D3"', '<c r="D3" t="str"')) == shop


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("=1+1", "formula with no saved result"),
        ("#REF!", "Holds the error '#REF!'"),
        (datetime.datetime(2026, 3, 1, 8), "2026-03-01 08:00:00 is a date"),
        (datetime.time(8, 30), "clock time"),
        (datetime.timedelta(hours=30), "clock time"),
        (2.5, "2.5 is a fraction"),
        (True, "not True"),
        ("1,200", "ambiguous"),
    ],
)
def test_a_bad_time_is_named_with_its_cell(book, saved, refusal, value, cause):
    book["aircraft"]["D4"] = value
    message = refusal(saved(book))
    assert "shop.xlsx, sheet 'aircraft', row 4, column D (lands_at): " in message
    assert cause in message


def test_a_name_that_became_a_date_is_a_mistake(book, saved, refusal):
    book["aircraft"]["A4"] = datetime.date(2026, 1, 2)
    assert "Format the cell as text" in refusal(saved(book))


def test_a_sheets_declared_size_and_far_formats_do_not_matter(book, saved, shop):
    assert read_scenario(saved(book, WAVES, 'ref="A1:D3"', 'ref="A1"')) == shop
    book["waves"]["XFD1048576"].font = Font(bold=True)
    assert read_scenario(saved(book)) == shop


def test_a_damaged_sheet_is_an_input_error(book, saved, refusal):
    assert "damaged" in refusal(saved(book, WAVES, "</sheetData>", ""))


def test_openpyxl_is_not_imported_for_other_formats(folder):
    code = "import sys, repair_gym; repair_gym.load_scenario(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, folder()], text=True).split()
    assert "yaml" in modules
    assert "openpyxl" not in modules


@pytest.mark.parametrize(
    ("shown_as", "minutes"),
    [('0 "min"', 5), ('0.0" d"', 7200), (r"0\ \m\i\n", 5), ('0 "men"', 300), ("0.00", 300)],
)
def test_a_unit_that_a_cell_shows_counts_in_a_dated_shop(book, saved, shop, shown_as, minutes):
    book["repairs"]["C2"].number_format = shown_as
    assert read_scenario(saved(book)) == shop
    about = book.create_sheet("repair-gym")
    about.append(["now"])
    about.append([datetime.datetime(2027, 3, 1)])
    assert read_scenario(saved(book)).repairs[0].duration == minutes
