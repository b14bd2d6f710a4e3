"""What a spreadsheet does to the names and dates in a log."""

from datetime import datetime

import openpyxl
import pytest

from repair_gym.fitting import fit
from repair_gym.scenarios import InputWarning

pytestmark = pytest.mark.usefixtures("brief")


def saved_log(path, rows, aircraft_format="General"):
    book = openpyxl.Workbook()
    for row in [("aircraft", "opened"), *rows]:
        book.active.append(row)
    for cell in book.active["A"]:
        cell.number_format = aircraft_format
    book.save(path / "log.xlsx")
    return path / "log.xlsx"


def test_swapped_days_and_months_get_a_warning(depot, tmp_path):
    rows = [("B2", datetime(2027, 2, 1)), ("B2", "15/01/2027"), ("B2", datetime(2027, 4, 1))]
    with pytest.warns(InputWarning, match=r"column B \(opened\): .* swapped .* 2 January 2027"):
        fit(saved_log(tmp_path, rows), depot)


@pytest.mark.parametrize(("number", "code"), [(2, '"B"0'), (7, "0.00"), (7, '"Bus "0')])
def test_an_aircraft_is_found_by_what_its_cell_shows_or_else_holds(depot, tmp_path, number, code):
    rows = [(number, datetime(2027, 1, day)) for day in (4, 14, 24)]
    result = fit(saved_log(tmp_path, rows, code), depot)
    assert (result.types[0]["failures"], result.skipped) == (3, {})
