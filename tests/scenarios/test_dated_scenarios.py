"""Scenarios with a `now`: how their times are read, and what planning them later changes."""

import json
import re
import warnings
from datetime import datetime

import pytest
from typer.testing import CliRunner

from repair_gym import InputError, load_scenario
from repair_gym.cli.app import app
from repair_gym.scenarios import InputWarning, Scenario, Wave, save_scenario

pytestmark = pytest.mark.filterwarnings("error::repair_gym.scenarios.InputWarning")
HOUR, DAY, WEEK = 60, 1440, 10_080
SHOP = """\
now: 2027-03-03 06:00  # A Wednesday.
trades:
  - {name: engines, capacity: 3, min_duration: 0.5, max_duration: 2880 min}
aircraft:
  - {name: A, type: jet, failure_rate: 0.1, lands_at: 2027-03-03 07:15}
  - {name: B, type: jet, failure_rate: 0.1}
waves:
  - {start: 2027-03-03 22:00, end: "01:30", needs: {jet: 1}}
  - {start: 48, end: 50.5, needs: {jet: 2}}
repairs:
  - {aircraft: B, trade: engines, duration: "1:30", crew: 1, started: true}
  - {aircraft: B, trade: engines, duration: 4, crew: 1, not_before: 2027-03-04}
shifts:
  - {trade: engines, days: "Tue, Fri", start: "22:00", end: "08:00", crew: 2}
  - {trade: engines, start: "12:00", end: "14:00", crew: 3}
  - {trade: engines, start: 2027-03-03 12:00, end: "13:00", crew: 0}
  - {trade: engines, start: 2027-03-04, end: 2027-03-05 00:00, crew: 3}
"""


@pytest.fixture
def file(tmp_path):
    """Write the shop, with one piece of its text replaced."""

    def write(old="", new=""):
        assert old in SHOP
        (tmp_path / "shop.yaml").write_text(SHOP.replace(old, new, 1), encoding="utf-8")
        return tmp_path / "shop.yaml"

    return write


def spans(rows):
    return [(row.start, row.end) for row in rows]


def test_every_time_becomes_minutes_from_now(file):
    shop = load_scenario(file())
    assert (shop.now, shop.at(DAY + 5)) == (datetime(2027, 3, 3, 6), datetime(2027, 3, 4, 6, 5))
    assert (shop.trades[0].min_duration, shop.trades[0].max_duration) == (30, 2 * DAY)
    assert shop.aircraft[0].lands_at == 75
    assert spans(shop.waves) == [(960, 1170), (2880, 3030)]
    assert [(r.duration, r.not_before) for r in shop.repairs] == [(90, None), (240, 18 * HOUR)]
    # Tuesday night's shift is still on at time 0, as the one that starts 8 hours before a week.
    assert spans(shop.shifts[:2]) == [(160 * HOUR, 170 * HOUR), (64 * HOUR, 74 * HOUR)]
    assert spans(shop.shifts[2:]) == [(360, 480), (360, 420), (18 * HOUR, 42 * HOUR)]
    assert [shift.every for shift in shop.shifts] == [WEEK, WEEK, DAY, None, None]


@pytest.mark.parametrize(("unit", "minutes"), [("minutes", 1), ("hours", 60), ("Days", DAY)])
def test_bare_numbers_and_default_durations_are_in_the_unit(file, unit, minutes):
    path = file(", min_duration: 0.5, max_duration: 2880 min}", f"}}\nunit: {unit}")
    with warnings.catch_warnings(action="ignore"):  # Work in days gets one.
        shop = load_scenario(path)
    assert (shop.repairs[1].duration, shop.trades[0].max_duration) == (4 * minutes, 10 * minutes)


def test_a_later_now_keeps_each_date_and_the_work_that_is_left(file):
    path = file()
    with pytest.warns(InputWarning) as notes:
        later = load_scenario(path, now="2027-03-04 06:00")
        assert load_scenario(load_scenario(path), now=datetime(2027, 3, 4, 6)) == later
    assert "shop.yaml: 1 wave took off before now, 2027-03-04 06:00" in str(notes[0].message)
    assert "taken as written" in str(notes[1].message)
    assert spans(later.waves) == [(DAY, DAY + 150)]
    assert later.aircraft[0].lands_at == 0
    assert [(r.duration, r.not_before) for r in later.repairs] == [(90, None), (240, 0)]
    starts = [136 * HOUR, 40 * HOUR, 6 * HOUR, 0]
    assert ([shift.start for shift in later.shifts], later.shifts[-1].end) == (starts, 18 * HOUR)


def test_a_repair_after_a_landing_that_is_past_asks_to_clear_the_landing(file):
    path = file("repairs:", "repairs:\n  - {aircraft: A, trade: engines, duration: 1, crew: 1}")
    with pytest.raises(InputError, match="if it has landed, clear its lands_at"):
        load_scenario(path, now="2027-03-04 06:00")


@pytest.mark.parametrize("name", ["copy.json", "copy.yaml", "copy.xlsx", "copy"])
def test_a_saved_file_is_replanned_like_the_original(file, tmp_path, name):
    save_scenario(load_scenario(file()), tmp_path / name)
    for now in (None, "2027-03-04 06:07", "2027-02-20 23:00"):
        with warnings.catch_warnings(action="ignore"):
            assert load_scenario(tmp_path / name, now=now) == load_scenario(file(), now=now)


def test_a_saved_file_speaks_in_dates_and_days(file, tmp_path):
    save_scenario(load_scenario(file()), tmp_path / "a.json")
    saved = json.loads((tmp_path / "a.json").read_bytes())
    assert (saved["format"], saved["waves"][1]["start"]) == (2, "2027-03-05 06:00")
    nights = {"trade": "engines", "days": "Tue, Fri", "start": "22:00", "end": "08:00", "crew": 2}
    assert (saved["shifts"][0], saved["repairs"][0]["duration"]) == (nights, "1.5 h")


def test_one_date_anywhere_settles_the_order_of_day_and_month(file, refusal):
    ambiguous = file("2027-03-03 07:15", "04/03/2027 07:15")
    assert "line 5, aircraft, item 1, lands_at: '04/03/2027 07:15' is ambig" in refusal(ambiguous)
    text = ambiguous.read_text(encoding="utf-8")
    for other, month in [("25/03/2027", 3), ("03/25/2027", 4)]:
        ambiguous.write_text(text.replace("2027-03-05", other), encoding="utf-8")
        shop = load_scenario(ambiguous)
        assert shop.at(shop.aircraft[0].lands_at).month == month


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2027-03-03 06:00", "Monday", "line 1, now: Must be a date and time"),
        ("trades:", "unit: years\ntrades:", "line 2, unit: Must be hours, minutes or days"),
        ("2027-03-03 22:00", '"22:00"', "item 1, start: '22:00' is a clock time without a date"),
        ("50.5", "2027-03-01", "line 9, waves, item 2, end: The end is not after the start"),
        ("2027-03-03 07:15", "46449.302", "lands_at: 46449.302 looks like a date that has lost"),
        ("duration: 4", "duration: 0.001", "duration: Must be at least 1 min"),
        ("duration: 4", "duration: 1e30", "duration: Is past the limit"),
        ("Tue, Fri", "Tue, Fry", "line 14, shifts, item 1, days: Must be days"),
        ('"22:00", end', "22, end", "shifts, item 1, start: Must be a clock time"),
        ("crew: 2}", "crew: 4}", "line 14, shifts, item 1, crew: A crew of 4 is above"),
        ("crew: 3}", "every: 2 d}", "line 15, shifts, item 2, every: Clock times repeat daily"),
        ("2027-03-04, end", "2027-03-03, end", "line 16, shifts, item 3, start: Overlaps"),
    ],
)
def test_a_mistake_is_named_once_in_the_row_that_the_user_wrote(file, refusal, old, new, message):
    assert re.fullmatch(f".*{re.escape(message)}.*", refusal(file(old, new)))


def test_a_now_that_cannot_be_honoured_is_refused(file):
    for source, now, cause in [
        (file(), "2027-04-01 06:00", "Every wave took off before now"),
        (file(), "04/03/2027", "ambiguous"),
        ("paper-dynamic-10-1", "2027-03-01", "has no dates"),
    ]:
        with pytest.raises(InputError, match=cause):
            load_scenario(source, now=now)


def test_a_file_may_leave_its_now_to_the_caller(file, refusal):
    expected, path = load_scenario(file()), file("now: 2027-03-03 06:00", "unit: hours")
    assert load_scenario(path, now="2027-03-03 06:00") == expected
    assert "Give the scenario a `now`" in refusal(path)


def test_a_dated_scenario_is_not_converted_twice(file):
    shop = load_scenario(file())
    rebuilt = Scenario(**{key: value for key, value in shop if key != "unit"})
    assert shop == rebuilt == Scenario.model_validate_json(shop.model_dump_json())
    assert (
        shop.model_copy(update={"waves": [{"start": 1, "end": 2, "needs": {}}]}).waves[0].end == 2
    )


def test_a_unit_that_is_given_holds_for_objects_too(content):
    content |= {"now": "2027-03-01", "waves": [Wave(start=1, end=2, needs={})]}
    assert [Scenario(**content, unit=unit).waves[0].end for unit in (None, "hours")] == [2, 120]


def test_commands_take_now(file):
    result = CliRunner().invoke(app, ["solve", str(file()), "--now", "2027-04-01 06:00"])
    assert "Every wave took off before now, 2027-04-01 06:00" in str(result.exception)


@pytest.mark.parametrize(
    ("old", "new", "remark"),
    [
        ('end: "01:30"', "end: 2330", "the end 2330 is read as 2,330 hours.*as in 23:30"),
        (
            "not_before: 2027-03-04",
            "not_before: 0800",
            "0800 of B in engines is read as 800 h",
        ),
        ('start: "12:00", end: "14:00"', "start: 600, end: 1400", "In shifts, the start 600"),
    ],
)
def test_a_clock_time_without_its_colon_gets_a_warning(file, old, new, remark):
    with warnings.catch_warnings(action="ignore"):
        assert re.search(remark, load_scenario(file(old, new)).warnings[0])


def test_a_late_wave_in_hours_that_no_clock_shows_gets_none(file):
    shop = load_scenario(file("start: 48, end: 50.5", "start: 1660, end: 1690"))
    assert spans(shop.waves)[1] == (1660 * HOUR, 1690 * HOUR)


def test_orders_that_change_places_as_their_dates_pass_get_a_warning(file):
    second = "\n  - {aircraft: B, trade: engines, duration: 1, crew: 1, not_before: 3 h}\nshifts:"
    path = file("\nshifts:", second)
    load_scenario(path)
    with pytest.warns(InputWarning) as caught:
        load_scenario(path, now="2027-03-04 01:00")
    assert any("'B' in 'engines' run in the order of the file" in str(w.message) for w in caught)
