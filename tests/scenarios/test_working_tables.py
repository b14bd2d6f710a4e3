"""A working shop's keys and dates in tables, and in all formats both ways."""

import tempfile
import warnings
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from repair_gym import InputError, load_scenario
from repair_gym.cli.app import app
from repair_gym.scenarios import InputWarning, Scenario, save_scenario
from repair_gym.scenarios.tables.labels import COLUMNS

NAMES = ["a, b", 'c;"d"', "=e", "-", "007", "_x0041_", "None", "f: 2"]
TEXTS = st.text("aé1 ,;'\"=#:\n", min_size=1, max_size=8)


@pytest.fixture(autouse=True)
def no_warnings(request):
    with warnings.catch_warnings():
        if not request.node.get_closest_marker("filterwarnings"):
            warnings.simplefilter("error", InputWarning)
        yield


@st.composite
def working_shops(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True))
    times, lengths = st.integers(0, 30_000), st.integers(1, 1440)
    uses = st.dictionaries(st.sampled_from(names), st.integers(1, 2))
    package_keys = {"parallel": st.booleans(), "needs_bay": st.booleans(), "uses": uses}
    trades, shifts = [], []
    for rank, name in enumerate(names):
        trade = {"name": name, "capacity": 9, "after": names[: draw(st.integers(0, rank))]}
        if draw(st.booleans()):
            median = draw(st.floats(1, 2000))
            trade |= {"median_duration": median, "mean_duration": 2 * median}
            trade |= {"duration_spread": draw(st.floats(0, 2)), "parts_probability": 0.125}
            trade |= {"max_lead_time": draw(lengths)}
        trades.append(trade | draw(st.fixed_dictionaries({}, optional=package_keys)))
        start, length = draw(times), draw(lengths)
        for every in draw(st.lists(st.sampled_from([1440, 10_080, 10_080, 5000]), max_size=4)):
            start += 1440
            row = {"trade": name, "start": start, "end": start + length, "every": every}
            shifts += [row | {"crew": 2}] + [row | {"absent": 1}] * draw(st.booleans())
        shifts += [{"trade": name, "start": start, "end": start + length}] * draw(st.booleans())
    optional = {"description": TEXTS, "not_before": times, "pin": times, "uses": uses}
    optional |= {draw(st.sampled_from(["arrives", "due"])): times, "done": st.booleans()}
    required = {"trade": st.sampled_from(names), "duration": lengths}
    repairs = draw(st.lists(st.fixed_dictionaries(required, optional=optional), max_size=3))
    for rank, repair in enumerate(repairs):
        repair |= {"after": NAMES[:rank]} if draw(st.booleans()) else {}
    if any("after" in repair for repair in repairs):
        repairs = [repair | {"trade": names[0]} for repair in repairs]
    return Scenario(
        bays=draw(st.none() | st.integers(1, 3)),
        equipment=[{"name": name, "count": 2} for name in names],
        now=draw(st.none() | st.datetimes(datetime(2020, 1, 1), datetime(2040, 1, 1))),
        unit="minutes",
        notes=draw(st.none() | TEXTS),
        trades=trades,
        shifts=shifts,
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0.1, "in_service": "2019-02-01"}],
        waves=[{"start": draw(times), "end": 30_001, "needs": {"jet": 1}}],
        repairs=[r | {"aircraft": "A", "crew": 1, "id": NAMES[n]} for n, r in enumerate(repairs)],
        checks={"parked": draw(st.booleans())},
    )


@pytest.mark.filterwarnings("ignore:.*(no effect|one-off shift replaces|is done before)")
@pytest.mark.parametrize("name", ["copy.json", "copy.yaml", "copy.xlsx", "copy"])
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(scenario=working_shops())
def test_any_working_shop_comes_back_exactly(name, scenario):
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, Path(folder, name))
        found = load_scenario(Path(folder, name))
    assert (found, found._written) == (scenario, scenario._written)


@pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(data=st.data())
def test_any_value_in_any_cell_is_read_or_refused_and_never_a_crash(data):
    content = {
        "now": "2027-03-01 06:00",
        "trades": [{"name": "t", "capacity": 2}],
        "aircraft": [{"name": "A", "type": "jet", "failure_rate": 0.1}],
        "waves": [{"start": 1, "end": "09:00", "needs": {}}],
        "repairs": [{"aircraft": "A", "trade": "t", "duration": 1, "crew": 1}],
        "shifts": [
            {"trade": "t", "start": "06:00", "end": "14:00"},
            {"trade": "t", "start": 1, "end": 2},
        ],
    }
    odd = [None, True, -1, 0, 1e300, float("nan"), [], {}, ["Mon"], "24:00", "99:99", "1 d", "t"]
    odd += ["0001-01-01", "4999-12-31 24:00", "00/00/00", time(0), timedelta(-1), datetime.max]
    for _ in range(2):
        table = data.draw(st.sampled_from(["trades", "aircraft", "waves", "repairs", "shifts"]))
        row, key = (
            data.draw(st.sampled_from(content[table])),
            data.draw(st.sampled_from(COLUMNS[table])),
        )
        row[key] = data.draw(st.sampled_from(odd) | st.text("012:.-/ hd", max_size=10))
    try:
        scenario = Scenario(**content)
    except ValueError as error:
        assert all(
            len(mistake["loc"]) > 2 or "Every" in mistake["msg"] for mistake in error.errors()
        )
    else:
        assert scenario.model_copy() == scenario


@pytest.fixture
def dated(book):
    book.create_sheet("repair-gym").append(["Now", datetime(2027, 3, 1, 6)])
    return book


def test_real_date_and_time_cells(dated, saved):
    dated["waves"].delete_rows(3)
    dated["waves"]["A2"], dated["waves"]["B2"] = datetime(2027, 3, 1, 22), time(1, 30)
    dated["repairs"]["C2"], dated["repairs"]["C3"] = timedelta(hours=30), time(0, 45)
    dated["aircraft"]["D4"] = datetime(2027, 3, 1, 7)
    dated["aircraft"]["D4"].number_format = "hh:mm"
    shifts = dated.create_sheet("Shifts")
    shifts.append(["Trade", "Days", "Start", "End"])
    shifts.append(["airframe", "Tue", time(16), 1])
    shifts["D2"].number_format = "h:mm"
    for epoch in (datetime(1899, 12, 30), datetime(1904, 1, 1)):
        dated.epoch = epoch
        shop = load_scenario(saved(dated))
        assert (shop.now, shop.aircraft[2].lands_at) == (datetime(2027, 3, 1, 6), 60)
        assert (shop.waves[0].start, shop.waves[0].end) == (960, 1170)
        assert [repair.duration for repair in shop.repairs] == [1800, 45]
        assert (shop.shifts[0].start, shop.shifts[0].end) == (34 * 60, 42 * 60)


def test_a_mistake_is_traced_to_its_cell_past_rows_that_were_left_out(dated, saved, refusal):
    dated["waves"]["A2"], dated["waves"]["C3"] = -5, "x"
    assert "sheet 'waves', row 3, column C (fighter): Must be" in refusal(saved(dated))


@pytest.mark.parametrize(
    "about",
    [
        "now,unit\n1 Mar 2027,min\n",
        "now,1 Mar 2027\nunit,min\n",
        "key;value\nunit;min\nnow;2027-03-01\n",
    ],
)
def test_now_may_be_a_column_or_a_row(folder, about):
    shop = load_scenario(folder(**{"repair-gym": about}))
    assert (shop.now, shop.waves[0].start) == (datetime(2027, 3, 1), 20)


def test_parked_may_be_the_only_check(folder):
    for checks in ("parked\nFALSE\n", "parked,no\n"):
        assert not load_scenario(folder(checks=checks)).checks.parked


def test_vehicles_and_columns_of_notes(folder, tables, shop):
    repairs = tables["repairs"].replace("aircraft", "Vehicle")
    waves = "start,end,fighter,tanker,Remarks\n20,24,2,1,7\n2000,2004,2,,late\n"
    path = folder(aircraft=None, Vehicles=tables["aircraft"], repairs=repairs, waves=waves)
    assert load_scenario(path) == shop


def test_a_list_that_lost_its_quotes_is_a_mistake(folder, refusal):
    trades = "name,capacity,after\nairframe,6,\nb,1,\nc,1,airframe,b\n"
    with pytest.warns(InputWarning, match="without a header"):
        assert "row 4: Has more cells than the header" in refusal(folder(trades=trades))


def test_the_users_own_lists_are_neither_read_nor_deleted(folder, shop):
    path = folder(shifts="person,start,end\nAda,6,14\n", vehicles="van,plate\n")
    save_scenario(shop, path, overwrite=True)
    with pytest.warns(InputWarning, match="ignored") as notes:
        assert load_scenario(path) == shop
    assert len(notes) == 2


def test_saving_over_a_folder_removes_shifts_that_are_gone(folder, shop):
    path = folder(shifts="trade,start,end,crew\nairframe,6,14,5\n")
    assert load_scenario(path).shifts
    save_scenario(shop, path, overwrite=True)
    assert load_scenario(path) == shop


def test_inits_workbook_has_and_explains_every_column(tmp_path):
    CliRunner().invoke(app, ["init", str(tmp_path / "shop.xlsx")])
    book = openpyxl.load_workbook(tmp_path / "shop.xlsx")
    guide = {(table, key): text for table, key, text in book["guide"].values}
    for table, keys in COLUMNS.items():
        assert [cell.value for cell in book[table][1]][: len(keys)] == keys
        assert all(cell.comment.text == guide[table, cell.value] for cell in book[table][1])
    assert book["waves"]["A4"].value == datetime(2027, 3, 10, 22, 30)


def test_init_still_offers_the_squadron(tmp_path):
    CliRunner().invoke(app, ["init", str(tmp_path / "squadron.xlsx"), "--example", "squadron"])
    assert load_scenario(tmp_path / "squadron.xlsx") == load_scenario("squadron")
    result = CliRunner().invoke(app, ["init", str(tmp_path / "a.yaml"), "--example", "squadon"])
    assert isinstance(result.exception, InputError)
