from collections import Counter
from datetime import datetime, timedelta
from html.parser import HTMLParser

import openpyxl
import pytest
from working_shops import random_working_shop

from repair_gym import InputError
from repair_gym.planning import plan
from repair_gym.planning.output.shift_board import shift_board

QUICK = {"tolerance": 0.2, "progress": False}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = Counter(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags[tag + " open" * ("open" in dict(attributes))] += 1
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data.strip())


@pytest.fixture(scope="module")
def result(dated):
    return plan(dated, "fifo", what_if=True, **QUICK)


def test_the_workbook_has_real_dates_and_keeps_text_as_text(result, tmp_path):
    result.save(tmp_path / "board.xlsx")
    book = openpyxl.load_workbook(tmp_path / "board.xlsx")
    assert book.sheetnames == ["Shifts", "Orders", "Why", "Aircraft", "Waves", "What if", "Notes"]
    assert not [c for sheet in book for row in sheet for c in row if c.data_type == "f"]
    lines = [(row[2], row[6], row[4], row[5]) for row in list(book["Shifts"].values)[1:]]
    assert lines == [
        ("hull", "=1+1", datetime(2027, 3, 5, 12), datetime(2027, 3, 5, 16)),
        ("wiring", "W-4", datetime(2027, 3, 5, 22), datetime(2027, 3, 6)),
        ("wiring", "W-4", datetime(2027, 3, 6), datetime(2027, 3, 6, 1)),
        ("wiring", "W-3", datetime(2027, 3, 8, 11), datetime(2027, 3, 8, 13)),
        ("hull", "=1+1", datetime(2027, 3, 8, 8), datetime(2027, 3, 8, 10)),
        ("hull", "007", datetime(2027, 3, 8, 10), datetime(2027, 3, 8, 11)),
    ]
    assert book["Orders"].row_dimensions[2].height >= 30  # The first description wraps.
    for sheet in book:  # A page holds about 145 letters, so none prints below nine tenths.
        assert sum(column.width for column in sheet.column_dimensions.values()) <= 160
    assert book["Orders"]["I2"].value == timedelta(hours=6)
    assert list(book["Aircraft"].values)[2][4::3] == (
        datetime(2027, 3, 8, 13),
        datetime(2027, 3, 9, 9),
    )
    assert [row[-2:] for row in book["Waves"].values] == [
        ("short: jet", "short: prop"),
        (1, 0),
        (0, 0),
    ]


def test_the_page_stands_alone_and_keeps_text_as_text(result, tmp_path):
    result.save(tmp_path / "board.html")
    page = Page(tmp_path / "board.html")
    assert not page.tags["script"] + page.tags["b"]
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert {
        *("<script>alert(1)</script> & $x^$", "<b>line</b>: shift board", "Monday 8 March 2027"),
        *("Mon 8 Mar 08:00 to 16:00, 1 on duty", "begin, ends Mon 8 Mar 10:00", "hull work"),
    } <= set(page.texts)


def test_the_later_days_of_a_long_plan_are_folded(dated, tmp_path):
    repairs = [{"aircraft": "A", "trade": "hull", "duration": 2, "crew": 1}] * 162
    long = dated.model_copy(update={"repairs": repairs, "unit": "hours", "shifts": []})
    plan(long, "fifo", **QUICK).save(tmp_path / "board.html")
    tags = Page(tmp_path / "board.html").tags
    # 324 hours from Friday noon touch 14 days. The open table of readings comes before them.
    assert (tags["details open"], tags["details"]) == (1 + 7, 7)


def test_a_board_that_stops_short_says_what_it_leaves_out(shop, tmp_path):
    shifts = [{"trade": "hull", "start": 0, "end": 8, "every": 24}]
    long = plan(shop({"A": 0}, [(1, 1)], [("A", "hull", 4800, 1)], shifts=shifts), "fifo", **QUICK)
    long.save(tmp_path / "board.xlsx")
    long.save(tmp_path / "board.html")
    last = list(openpyxl.load_workbook(tmp_path / "board.xlsx")["Shifts"].values)[-1][0]
    assert last.endswith("It leaves out A's hull work from 11984 until it ends at 14384.")
    assert last in Page(tmp_path / "board.html").texts


@pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
def test_changes_pins_and_the_files_warnings_are_text_on_both_boards(dated, result, tmp_path):
    repairs = [vars(dated.repairs[0]) | {"id": "<b>=x", "pin": 90}, *dated.repairs[1:]]
    today = dated.model_copy(update={"repairs": repairs})
    later = plan(today, "fifo", previous=result, now="2027-03-05 13:00", **QUICK)
    later.save(tmp_path / "board.html")
    later.save(tmp_path / "board.xlsx")
    page, book = Page(tmp_path / "board.html"), openpyxl.load_workbook(tmp_path / "board.xlsx")
    assert not page.tags["b"] and not [c for s in book for r in s for c in r if c.data_type == "f"]
    assert "Its own now is" in later.warnings[0]
    assert {*later.warnings, "Changes since the previous plan", "Pins"} <= set(page.texts)
    assert {*later.warnings} <= {row[0] for row in book["Notes"].values}
    assert {"<b>=x", "=1+1"} <= {row[0] for row in book["Changes"].values}
    assert book["Pins"]["A2"].value == "<b>=x"


def test_a_shop_with_nothing_to_repair_has_a_board(shop, tmp_path):
    empty = plan(shop({"A": 0}, [(1, 0)]), "fifo", what_if=True, **QUICK)
    empty.save(tmp_path / "board.xlsx")
    empty.save(tmp_path / "board.html")
    assert "There is nothing to repair." in Page(tmp_path / "board.html").texts
    with pytest.raises(InputError, match="exists"):
        empty.save(tmp_path / "board.xlsx")


@pytest.mark.parametrize("seed", range(20))
def test_the_shifts_hold_all_the_work_once_and_within_their_crew(seed):
    result = plan(random_working_shop(seed), "least-work", **QUICK)
    worked = Counter()
    for shift in shift_board(result.scenario, result.schedule):
        for line in shift.lines:
            assert shift.start <= line.start < line.end <= shift.end
            busy = (o.order["crew"] for o in shift.lines if o.start <= line.start < o.end)
            assert sum(busy) <= shift.crew
            worked[id(line.order)] += line.end - line.start
    assert worked == {id(order): order["duration"] for order in result.schedule}
    assert all(s["earliest"] <= s["ready"] <= s["latest"] for s in result.aircraft)
    assert "Forecast" in str(result)
