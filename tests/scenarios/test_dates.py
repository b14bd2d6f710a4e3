"""Single dates, clock times, durations and days, in the forms in which people write them."""

from datetime import UTC, date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repair_gym.model.parsing.dates import DateReader, format_weekdays, read_clock, read_weekdays
from repair_gym.model.parsing.durations import format_minutes, read_minutes

quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)
LAYOUTS = (
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S", "%Y/%m/%d %H:%M:%S.000", "%d.%m.%Y %H:%M"),
    *("%d/%m/%y %H.%M", "%m/%d/%Y %I:%M:%S %p", "%m-%d-%y %I:%M%p", "%d-%b-%y %H:%M"),
    *("%a %d %b %Y %H:%M", "%A, %B %d, %Y at %I:%M %p", "%b %d %Y, %H:%M", "%d. %m. %Y %H:%M"),
)


@quick
@given(st.datetimes(datetime(1970, 1, 1), datetime(2068, 1, 1)), st.sampled_from(LAYOUTS))
def test_a_date_is_read_in_any_layout_that_another_date_settles(moment, layout):
    moment = moment.replace(second=0, microsecond=0)
    reader = DateReader([datetime(2027, 3, 25).strftime(layout), "no date", 7])
    assert reader.read(moment.strftime(layout)) == moment


@pytest.mark.parametrize(
    ("value", "moment"),
    [
        ("2027-03-01", datetime(2027, 3, 1)),
        (date(2027, 3, 1), datetime(2027, 3, 1)),
        ("2027-03-01 24:00", datetime(2027, 3, 2)),
        ("3/3/2027 12 am", datetime(2027, 3, 3)),
        ("1st March 2027 12:15 p.m.", datetime(2027, 3, 1, 12, 15)),
        (datetime(2027, 3, 1, 5, 59, 59, 999_000), datetime(2027, 3, 1, 6)),
    ],
)
def test_a_date_at_the_edge_of_its_form(value, moment):
    assert DateReader().read(value) == moment


@pytest.mark.parametrize(
    ("value", "others", "cause"),
    [
        ("01/02/2027", ["2027-03-25"], "1 February or 2 January, and no other date settles it"),
        ("01/02/2027", ["13/01/2027", "01/13/2027"], "the other dates disagree"),
        ("2027-02-29", [], "not in the calendar"),
        ("2027-03-01 25:00", [], "not in the calendar"),
        ("2027-03-01 06:00Z", [], "time zone"),
        ("2027-03-01T06:00:00+01:00", [], "time zone"),
        (datetime(2027, 3, 1, tzinfo=UTC), [], "time zone"),
        ("1 March", [], "Must be a date"),
    ],
)
def test_a_doubtful_date_is_refused(value, others, cause):
    with pytest.raises(ValueError, match=cause):
        DateReader(others).read(value)


@pytest.mark.parametrize(
    "value", ["18:00", "6 PM", "6:00pm", "18:00:00", time(18), timedelta(hours=18)]
)
def test_six_in_the_evening(value):
    assert read_clock(value) == 18 * 60


@pytest.mark.parametrize(
    "value",
    [
        *("90 min", "90m", "1.5 h", "1,5 Hours", "1:30", "01:30:00", "1h30", "1 h 30 min"),
        *("0.0625 d", 1.5, "1.5", 1.499, time(1, 30), timedelta(minutes=90)),
    ],
)
def test_an_hour_and_a_half(value):
    assert read_minutes(value) == 90


@pytest.mark.parametrize("value", ["1:75", "2 months", "h", "1,200 min", "2027-03-01", True, 1e400])
def test_what_is_no_duration_is_refused(value):
    with pytest.raises(ValueError, match=r"duration|ambiguous"):
        read_minutes(value)


@quick
@given(st.integers(0, 10**9) | st.integers(0, 500).map(lambda quarters: 15 * quarters))
def test_a_written_duration_comes_back_in_any_unit(minutes):
    assert read_minutes(format_minutes(minutes), "days") == minutes


@pytest.mark.parametrize(
    ("value", "days"),
    [
        ("Mon-Fri", [0, 1, 2, 3, 4]),
        ("friday – MONDAY", [0, 4, 5, 6]),
        ("Tues, Thurs and Sat.", [1, 3, 5]),
        (["Mo", "weekends"], [0, 5, 6]),
    ],
)
def test_days_of_the_week(value, days):
    assert read_weekdays(value) == days == read_weekdays(format_weekdays(days))


@pytest.mark.parametrize("value", ["", "S", "Mon-", "Mon-Wed-Fri", "Mo-Do", 5, []])
def test_what_are_no_days_is_refused(value):
    with pytest.raises(ValueError, match="Must be days"):
        read_weekdays(value)
