"""Logs as people keep them: their forms, their bad rows, and what counts as one failure."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from repair_gym import InputError
from repair_gym.fitting import fit
from repair_gym.model.parsing.dates import DateReader
from repair_gym.scenarios import InputWarning

OPENED = [datetime(2027, 1, day, 14, 30) for day in (4, 9, 13, 20, 23)]
HOURS = [1.5, 2, 2.5, 1.25, 9]
HEADER = "aircraft,opened,trade,duration\n"
DAY_AND_TIME = {"columns": {"opened": "d+t"}}


def log(header=HEADER, row="007,{0:%Y-%m-%d %H:%M},body,{1}\n"):
    return header + "".join(row.format(*values) for values in zip(OPENED, HOURS, strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (log("Depot log\n\nVehicle,Opened,Trade,Duration\n-----,---,--,--\n"), {}),
        (log(row="7,{0:%m/%d/%Y %I:%M:%S %p},BODY,{1} h\n"), {}),
        (log(row="007,{0:%y-%m-%d %H:%M %p},body,{1}\n"), {}),
        (log(row="007,{0:%d.%m.%y %H:%M},body,{1}\n"), {}),
        (log(row="007,{0:%y-%b-%d %H:%M},body,{1}\n"), {}),
        (log(row="007,{0:%Y%m%d%H%M},body,{1}\n"), {}),
        (log(row="007,{0:%d}. Jänner 2027 14:30,body,{1}\n"), {}),
        (log(HEADER[:-1] + ",note\n", '007,{0},body,{1},"LOW OIL" light came on\n'), {}),
        (log("aircraft,d,t,trade,duration\n", "007,{0:%Y%m%d,%H%M},body,{1}\n"), DAY_AND_TIME),
        (log(row="007,{0:%Y-%m-%dT%H:%M:%S.000+01:00},body,{1}\n"), {}),
        (
            log(HEADER.replace(",", "\t"), "007\t{0:%d/%m/%Y %H:%M}\tbody\t{1}\r\n"),
            {"encoding": "utf-16"},
        ),
        (
            log("AC;Day;At;trade;Work\n", "007;{0:%d %b %Y;%H:%M};body;{1}\n").replace(".", ","),
            {"columns": {"aircraft": "ac", "opened": "Day + At", "duration": "Work"}},
        ),
    ],
)
def test_each_form_gives_the_same_fit(fitted, text, options):
    expected = fitted(log())
    result = fitted(text, **options)
    assert (result.scenario, result.skipped, result.ignored) == (expected.scenario, {}, {})
    assert (result.log["days"], result.scenario.trades[0].mean_duration) == (20, 195)


def test_dates_may_have_lost_their_format_but_other_numbers_are_no_dates(fitted):
    result = fitted("aircraft,opened\nB2,46388.25\nB2,46390")
    assert (result.log["since"], result.log["until"]) == ("2027-01-01", "2027-01-03")
    with pytest.raises(InputError, match="Must be a date"):
        fitted("aircraft,opened\nB2,12\nB2,46390")


@pytest.mark.parametrize(
    "names",
    [
        "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev março abr maio jun jul ago set out nov dez",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "led úno bře dub kvě červen červenec srp zář říj lis pro",
    ],
)
def test_months_have_their_european_names(names):
    months = [DateReader().read(f"4 {name} 2026").month for name in names.split()]
    assert months == list(range(1, 13))


def test_a_header_may_name_the_unit(fitted):
    text = log("aircraft,opened,trade,Duration (days)\n")
    assert fitted(text).scenario.trades[0].mean_duration == 195 * 24


def test_a_workbook_with_real_cells_and_other_sheets(fitted, depot, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "log.xlsx"
    book.active.append(["A summary"])
    sheet = book.create_sheet("2027")
    sheet.append(["aircraft", "date", "time", "trade", "duration"])
    for opened, hours in zip(OPENED, HOURS, strict=True):
        sheet.append([7, opened.date(), time(14, 30), "body", timedelta(hours=hours)])
    book.copy_worksheet(sheet)
    book.save(path)
    columns = {"opened": "date+time"}
    assert fit(path, depot, columns=columns, sheet="2027").scenario == fitted(log()).scenario
    with pytest.raises(InputError, match="'2027', '2027 Copy' is a log"):
        fit(path, depot, columns=columns)


def test_each_row_that_is_not_used_is_listed_with_its_reason(fitted):
    rows = [
        *("007,2027-01-04 14:30,body,1.5", "SEE ABOVE,,,", "007,31/31/2027,,", ",2027-01-05,,"),
        *("X9,2027-01-06,,", "B2,2072-01-07,,", HEADER.strip(), "B2,2027-01-08,wings,1"),
        *("B2,2027-01-09,body,soon", "B2,2027-01-10,body,1,5"),
    ]
    result = fitted(log() + "\n".join(rows))
    assert result.skipped == {
        "the same as an earlier row": [7],
        "opened is empty": [8],
        "opened cannot be read": [9],
        "aircraft is empty": [10],
        "the scenario has no such aircraft": [11],
        "far from all the other dates": [12],
    }
    assert sorted(result.ignored.values()) == [[14], [15], [16]]
    assert [result.log[key] for key in ("rows", "rows_used", "failures", "days")] == [14, 8, 8, 20]
    assert "Row 11: the scenario has no such aircraft. It names 'X9'." in str(result)


@pytest.mark.parametrize(
    ("rows", "failures"),
    [
        (["1,B2,2027-01-04 08:00,body", "2,B2,2027-01-04 08:20,engine"], 1),
        (["1,B2,2027-01-04 08:00,body", "2,B2,2027-01-04 11:00,engine"], 2),
        (["1,B2,2027-01-04 08:00,body", "1,B2,2027-01-06 08:00,body"], 1),
        (["1,B2,2027-01-04 08:00,body", "1,B2,2027-03-06 08:00,body"], 2),
        (["1,B2,2027-01-04 08:00,body", "1,T1,2027-01-04 08:00,body"], 2),
        (["1,B2,2027-01-04,body", "2,B2,2027-01-04,engine", "3,B2,2027-01-04,body"], 2),
    ],
)
def test_rows_of_one_visit_are_one_failure(fitted, rows, failures):
    assert fitted("\n".join(["id,aircraft,opened,trade", *rows])).log["failures"] == failures


def test_the_last_quarter_is_foreseen_from_the_rest_alone(fitted):
    days = [*range(1, 22), 28]
    result = fitted("aircraft,opened\n" + "".join(f"B2,2027-02-{day:02}\n" for day in days))
    fleet = result.check["groups"][0]
    assert (result.check["since"], fleet["seen"]) == ("2027-02-22", 1)
    assert fleet["foreseen"] == pytest.approx(7)
    assert "lies outside its range" in str(result)


def test_planned_visits_and_long_silences_are_remarked_on(fitted):
    days = [f"2027-{month:02}-{day:02}" for month in (1, 11) for day in range(1, 16)]
    rows = [f"B2,{day} {hour}:00" for day in days for hour in (8, 10, 12)]
    remarks = " ".join(fitted("\n".join(["aircraft,opened", *rows])).remarks)
    assert "planned visit" in remarks and "nothing between 2027-01-15 and 2027-11-01" in remarks


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "Is empty"),
        (HEADER, {}, "nothing below its header"),
        ("tail,opened\nB2,2027-01-01", {}, "row 1: Has no column 'aircraft'. Name its header"),
        ("aircraft,opened,Opened,opened\n", {}, "Duplicate column 'opened'"),
        ("aircraft,opened\nB2,01/02/2027", {}, r"row 2, column B \(opened\): .* is ambiguous"),
        (
            "aircraft,opened\nX,2027-01-01",
            {},
            "no row that can be used. Row 2: the scenario has no",
        ),
        ("aircraft,opened\nB2,26-01-25\nB2,25-02-26", {}, "its year may be first or last"),
        (log() + "B2,5 ledna,,\nB2,,,\n,2027-01-05,,", {}, "3 of 8 rows .* up to 38% too low"),
        (log() + 'B2,2027-01-05,"body,1\nB2,2027-01-06,body,1', {}, "opening quote"),
        (log(), {"columns": {"crew": "people"}}, "Has no column 'people' for crew"),
        (log(), {"columns": {"traed": "trade"}}, "Did you mean 'trade'"),
        (log(), {"since": "2028-01-01"}, "outside the period"),
        (log(), {"flights_per_day": 0}, "flights_per_day must be"),
        (log(), {"flights_per_day": float("nan")}, "flights_per_day must be"),
        (log(), {"unit": "years"}, "unit: Must be hours"),
    ],
)
def test_a_log_or_an_option_that_cannot_be_used_is_refused(fitted, text, options, message):
    with pytest.raises(InputError, match=message):
        fitted(text, **options)


def test_a_misspelt_column_is_not_passed_over_in_silence(fitted):
    with pytest.warns(InputWarning, match="'durration' is ignored. Is it 'duration'"):
        fitted(log(HEADER.replace("duration", "durration")))


ODD = ["", "-", "0", "-1", "1e-9", "1e30", "nan", "2 h", "B2", "T1", "body", "engine", "3", "\x1b["]
ODD += ["1901-01-01", "4999-12-31 24:00", "2027-01-05 08:00", "2027-01-06", "1,200", "08:00"]


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 7), st.sampled_from(ODD)), max_size=9))
def test_whatever_the_cells_hold_each_row_is_used_or_listed(fitted, changes):
    rows = [["B2", f"2027-01-1{n} 08:00", str(n), "body", "2", "", "3", "1"] for n in range(6)]
    for row, column, value in changes[:5]:
        rows[row][column] = value
    for _, column, value in changes[5:]:
        for row in rows if column > 1 else ():
            row[column] = value
    header = "aircraft;opened;id;trade;duration;closed;estimate;crew"
    assume(len({row for row, column, _ in changes[:5] if column < 2}) < 3)  # Or it is refused.
    result = fitted("\n".join([header, *map(";".join, rows)]))
    assert result.log["rows_used"] + sum(map(len, result.skipped.values())) == 6
    assert "\x1b" not in str(result)


def test_a_skipped_row_is_not_also_said_to_count_as_a_failure(fitted):
    rows = [f"B2,2027-01-{day:02},2" for day in range(1, 11)]
    bad = ["B2,2027-01-11,soon", "B9,2027-01-12,soon", "B2,2072-01-13,soon"]
    result = fitted("\n".join(["aircraft,opened,duration", *rows, *bad]))
    assert sorted(result.skipped.values()) == [[13], [14]]
    assert result.ignored == {"duration cannot be used": [12]}


@pytest.mark.parametrize(("unit", "minutes"), [("weeks", 10_080), ("s", 1 / 60), ("secs", 1 / 60)])
def test_a_header_may_count_weeks_or_seconds(fitted, unit, minutes):
    rows = [f"007,{at},body,{60 * h / minutes}\n" for at, h in zip(OPENED, HOURS, strict=True)]
    result = fitted(HEADER.replace("duration", f"Duration ({unit})") + "".join(rows))
    assert result.scenario.trades[0].mean_duration == 195


@pytest.mark.parametrize("placeholder", ["TBD", "0", "?"])
def test_a_placeholder_for_an_id_joins_no_failures(fitted, placeholder):
    rows = [f"{placeholder},{name},{at}" for at in OPENED for name in ("007", "B2")]
    result = fitted("\n".join(["id,aircraft,opened", *rows]))
    assert result.log["failures"] == 10
    assert len(result.ignored["id is only a placeholder"]) == 10


def test_dates_alone_do_not_make_the_overnight_jobs_stand_for_all(fitted, depot):
    rows = [f"007,2027-01-{d:02},2027-01-{d + (d % 3 == 0):02},body" for d in range(1, 25)]
    result = fitted("\n".join(["aircraft,opened,closed,trade", *rows]))
    assert len(result.ignored["closed is too coarse to give durations"]) == 24
    assert result.scenario.trades[0].max_duration == depot.trades[0].max_duration
