"""Dates, clock times and days of work as people type them, in every kind of file."""

import csv
import json
import random
import re
from datetime import date, datetime, time, timedelta

import gymnasium
import openpyxl
import pytest
import yaml

from repair_gym import InputError, Scenario, load_scenario, make_agent, save_scenario
from repair_gym.planning import plan
from repair_gym.scenarios.editing.copies import save_edited
from repair_gym.simulator.history.duty import Duty

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
NOW = datetime(2027, 3, 1, 6)  # A Monday.
HOUR, DAY = 60, 1440
FILES = ("shop.yaml", "shop.json", "shop.xlsx", "shop")
WAYS = (*FILES, "python")
DAYS = {"trade": "mech", "days": "Mon-Fri", "start": "06:00", "end": "14:00", "crew": 2}
ORDER = {"id": "W1", "aircraft": "A", "trade": "mech", "crew": 2, "duration": "4 h"}
WAVE = {"start": "2027-03-26 15:00", "end": "17:00", "needs": {"jet": 1}}


def content(version=4, *, shifts=(), order=None, wave=None, plane=None, trade=None):
    mech = {"name": "mech", "capacity": 4, "min_duration": "2 h", "max_duration": "4 h"}
    return {
        "format": version,
        "now": NOW,
        "trades": [mech | (trade or {})],
        "aircraft": [
            {"name": "A", "type": "jet", "failure_rate": 0},
            {"name": "B", "type": "jet", "failure_rate": 0} | (plane or {}),
        ],
        "shifts": [DAYS, *({"trade": "mech"} | row for row in shifts)],
        "waves": [WAVE | (wave or {})],
        "repairs": [ORDER | (order or {})],
    }


def tables(shop):
    """Return a shop's tables as rows of cells, without the project's own writer."""
    records = {key: rows for key, rows in shop.items() if isinstance(rows, list)}
    records["repair-gym"] = [{key: shop[key] for key in shop.keys() - records.keys()}]
    records["waves"] = [
        {key: row[key] for key in row if key != "needs"} | row["needs"] for row in shop["waves"]
    ]
    headers = {
        name: list({key: 0 for row in rows for key in row}) for name, rows in records.items()
    }
    return {
        name: [header, *([row.get(key) for key in header] for row in records[name])]
        for name, header in headers.items()
    }


@pytest.fixture
def write(tmp_path_factory):
    """Write a shop as a user would. Date objects become a workbook's date cells, or else text."""

    def write(shop, way):
        path = tmp_path_factory.mktemp("typed") / way
        plain = json.loads(json.dumps(shop, default=str))
        if way == "shop.xlsx":
            book = openpyxl.Workbook()
            for name, rows in tables(shop).items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        elif way == "shop":
            path.mkdir()
            for name, rows in tables(plain).items():
                with (path / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                    csv.writer(file).writerows(rows)
        else:
            text = json.dumps(plain) if way == "shop.json" else yaml.safe_dump(plain)
            path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def read(write):
    def read(shop, way, now=None):
        return load_scenario(Scenario(**shop) if way == "python" else write(shop, way), now=now)

    return read


def quick_plan(shop):
    return plan(shop, "fifo", tolerance=0.2, progress=False)


def crew_by_hour(shop, start, hours):
    """Return the crew on duty in each hour from a moment on, by the simulator."""
    first = (start - shop.now) // timedelta(minutes=1)
    spans = Duty(shop).spans("mech", first, first + hours * HOUR)
    return [crew for begin, end, crew in spans for _ in range(begin, end, HOUR)]


@pytest.mark.parametrize(("version", "day"), [(4, 4), (3, 3)])
def test_work_waits_for_the_last_day_of_leave(version, day):
    leave = {"start": "2027-03-01", "end": "2027-03-03", "absent": 1}
    shop = Scenario(**content(version, shifts=[leave]))
    assert shop.at(quick_plan(shop).schedule[0]["start"]) == datetime(2027, 3, day, 6)


def test_a_holiday_may_last_one_day():
    holiday = {"start": "2027-03-02", "end": "2027-03-02", "crew": 0}
    shop = Scenario(**content(shifts=[holiday]))
    assert (shop.shifts[-1].start, shop.shifts[-1].end) == (18 * HOUR, 42 * HOUR)
    with pytest.raises(ValueError, match="To include that day, state format 4"):
        Scenario(**content(3, shifts=[holiday]))


@pytest.mark.parametrize("way", ["shop.yaml", "python"])
def test_work_that_is_due_today_is_not_overdue(read, way):
    shop = read(content(order={"due": "2027-03-03"}), way, now="2027-03-03 08:00")
    assert shop.repairs[0].due == 16 * HOUR
    assert not any("should have come in" in warning for warning in shop.warnings)


def test_a_workbook_cell_that_shows_midnight_means_it_and_says_so(read):
    shop = read(content(order={"due": datetime(2027, 3, 3)}), "shop.xlsx")
    assert shop.at(shop.repairs[0].due) == datetime(2027, 3, 3)
    (warning,) = shop.warnings
    assert "first minute of Wed 3 Mar 2027" in warning
    assert "format the cell as a date alone" in warning


SPELLINGS = (lambda day: day, "{:%Y-%m-%d}".format, "{:%d %b %Y}".format, "{:%B %d, %Y}".format)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(4))
def test_a_date_alone_includes_its_day_only_at_an_end_and_in_format_4(read, tmp_path, seed, way):
    draw = random.Random(f"{seed} {way}")
    version = 3 + seed % 2
    first = NOW.date() + timedelta(days=draw.randint(2, 9))
    last = first + timedelta(days=draw.randint(1, 5))

    def typed(day):
        return draw.choice(SPELLINGS)(day)

    given = content(
        version,
        shifts=[{"start": typed(first), "end": typed(last), "absent": 1}],
        order={"not_before": typed(first), "pin": typed(first), "due": typed(last)},
        wave={"start": typed(first), "end": typed(last)},
        plane={"lands_at": typed(last)},
    )
    if version == 4 and seed == 3:  # Then the saved file needs format 4 too.
        given["shifts"][0] = DAYS | {"since": typed(last - timedelta(days=1))}
        given["shifts"].insert(0, DAYS | {"days": "Mon-Sun"})
    shop = read(given, way, now=draw.choice([None, NOW + timedelta(hours=draw.randint(1, 30))]))
    (repair,), (wave,), leave = shop.repairs, shop.waves, shop.shifts[-1]
    starts = {shop.at(t) for t in (leave.start, repair.not_before, repair.pin, wave.start)}
    ends = {shop.at(t) for t in (leave.end, repair.due, wave.end, shop.aircraft[1].lands_at)}
    assert starts == {datetime.combine(first, time())}
    assert ends == {datetime.combine(last, time()) + timedelta(days=1 if version == 4 else 0)}
    told = [text for text in read(given, way).warnings if "that day is left out" in text]
    assert len(told) == (0 if version == 4 else 4)
    assert all(f"state format 4, or type {last} 24:00" in text for text in told)

    saved = tmp_path / draw.choice(FILES)
    save_scenario(shop, saved)
    again = load_scenario(saved)
    assert again == shop
    assert not any("left out" in text for text in again.warnings)


def random_roster(draw):
    """Return rows that happen once or repeat, as (first start, hours, period, people)."""
    rows = []
    for number in range(draw.randint(1, 4)):
        period = draw.choice([24, 24, 48, 168, None])
        people = draw.choice([{"crew": 1}, {"crew": 0}, {"absent": 1}, {"absent": 2}])
        people = {"absent": 1} if number > 1 and people == {"crew": 1} else people
        start = draw.randint(-30, 200) if period else 60 * number + draw.randint(0, 30)
        rows.append((NOW + timedelta(hours=start), draw.randint(1, 20), period, people))
    return rows


def crew_at(moment, rows, version):
    """Return the crew on duty by the manual's rules, with the weekday shift."""
    regular, one_off, absent, is_break = 0, None, 0, False
    if moment.weekday() < 5 and 6 <= moment.hour < 14:
        regular = 2
    for first, length, period, people in rows:
        hours = (moment - first) // timedelta(hours=1)
        if period and (hours >= 0 or version < 4):
            hours %= period
        if not 0 <= hours < length:
            continue
        if "absent" in people:
            absent += people["absent"]
        elif period is None:
            one_off = people["crew"]
        else:
            regular, is_break = regular + people["crew"], is_break or people["crew"] == 0
    staffed = one_off if one_off is not None else 0 if is_break else regular
    return max(staffed - absent, 0)


@pytest.mark.parametrize("seed", range(60))
def test_a_repeating_row_begins_at_its_start_in_format_4(read, tmp_path, seed):
    draw = random.Random(seed)
    rows, version = random_roster(draw), draw.choice([3, 4, 4, 4])
    shifts = [
        {"start": first, "end": f"{first + timedelta(hours=length):%H:%M}"}
        | people
        | ({"every": f"{period} h"} if period else {})
        for first, length, period, people in rows
    ]
    given = content(version, shifts=shifts) | {"repairs": []}
    if not any(crew_at(NOW + timedelta(hours=hour), rows, version) for hour in range(400, 736)):
        with pytest.raises(ValueError, match="never have a crew of 1"):
            Scenario(**given)
        return
    now = NOW + timedelta(hours=draw.choice([0, draw.randint(1, 120)]))
    shop = read(given, WAYS[seed % len(WAYS)], now=now)
    expected = [crew_at(now + timedelta(hours=hour), rows, version) for hour in range(600)]
    assert crew_by_hour(shop, now, 600) == expected

    saved = tmp_path / draw.choice(FILES)
    save_scenario(shop, saved)
    assert load_scenario(saved) == shop
    assert not any("before their start" in text for text in load_scenario(saved).warnings)
    assert Scenario(**shop.model_dump()) == shop == shop.model_copy()
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    assert observation["shift_crew"].max() <= 4


APRIL = {"start": "2027-04-05 14:00", "end": "22:00", "every": "1 d", "crew": 2}


def test_aprils_shift_is_not_worked_today():
    shop = Scenario(**content(shifts=[APRIL], order={"duration": "12 h"}))
    result = plan(shop, "fifo", tolerance=0.2, what_if=True, progress=False)
    assert result.schedule[0]["pieces"] == [[0, 8 * HOUR], [DAY, DAY + 4 * HOUR]]
    assert "the 14:00 to 22:00 shift of 2 only from Mon 5 Apr 14:00" in result.calendar["mech"]
    assert (shop.format, shop.warnings) == (4, ())


def test_an_earlier_format_repeats_before_the_start_and_warns():
    shop = Scenario(**content(3, shifts=[APRIL]))
    assert crew_by_hour(shop, NOW, 17) == [2] * 16 + [0]
    (warning,) = shop.warnings
    assert "before their start: mech from Mon 2027-04-05 14:00" in warning
    assert "state format 4" in warning


@pytest.mark.parametrize("way", WAYS)
def test_since_begins_a_shift_that_goes_by_the_clock(read, way):
    nights = {"days": "Mon-Fri", "start": "22:00", "end": "02:00", "since": date(2027, 3, 3)}
    shop = read(content(shifts=[nights | {"crew": 1}]), way)
    crews = crew_by_hour(shop, NOW, 72)
    assert [hour for hour, crew in enumerate(crews) if crew == 1] == [64, 65, 66, 67]


def test_agents_play_a_shop_with_a_later_absence():
    course = {"start": "2027-03-08 06:00", "end": "14:00", "every": "1 d", "absent": 1}
    shop = Scenario(**content(shifts=[course], order={"crew": 1}, trade={"capacity": 2}))
    env, agent = gymnasium.make("RepairShop-v0", scenario=shop), make_agent("fifo")
    observation, _ = env.reset(seed=0)
    agent.reset(seed=0)
    assert observation["on_duty"][0] == 2
    assert env.step(agent.act(observation))[0]["time"][0] > 0


@pytest.mark.parametrize(("version", "early"), [(4, 0), (3, 1)])
def test_without_dates_a_start_after_the_first_period_is_a_later_one(version, early):
    shop = Scenario(
        format=version,
        trades=[{"name": "mech", "capacity": 1}],
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0}],
        waves=[{"start": 90, "end": 91, "needs": {"jet": 1}}],
        shifts=[{"trade": "mech", "start": 50, "end": 54, "every": 24}],
    )
    assert [Duty(shop).crew_at("mech", t) for t in (2, 26, 50, 74)] == [early, early, 1, 1]
    assert len(shop.warnings) == early
    # A copy that needs format 4 for another reason is still the same shop when it is read again.
    visit = {"aircraft": "A", "trade": "mech", "duration": 1, "crew": 1, "due": 9, "visit": "x"}
    again = Scenario(**shop.model_copy(update={"repairs": [visit]}).model_dump())
    assert (again.format, Duty(again).crew_at("mech", 2)) == (4, early)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (APRIL | {"start": "2047-04-05 14:00"}, "Begins too far ahead"),
        (
            APRIL | {"every": None, "since": "2027-04-01"},
            "Has no effect on a row that happens once",
        ),
        (APRIL | {"every": None, "days": "Mon-Fri"}, "give its first day under since"),
    ],
)
def test_a_later_start_that_cannot_be_honoured_is_refused(write, row, cause):
    with pytest.raises(InputError, match=f"shifts, item 2.*{cause}"):
        load_scenario(write(content(shifts=[row]), "shop.yaml"))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    "begins", [{"start": "2027-03-05 09:00"}, {"start": "09:00", "since": date(2027, 3, 5)}]
)
def test_a_repeating_wave_may_begin_later(read, tmp_path, way, begins):
    wave = {"days": "Mon-Fri", "end": "11:00", "until": "2027-03-09"} | begins
    shop = read(content(wave=wave), way)
    assert [f"{shop.at(w.start):%d %H}" for w in shop.waves] == ["05 09", "08 09", "09 09"]
    assert len(load_scenario(shop, now="2027-03-06 00:00").waves) == 2
    saved = tmp_path / (way if way in FILES else "shop.yaml")
    save_scenario(shop, saved)
    assert (load_scenario(saved), shop.format) == (shop, 4)


def test_a_column_named_since_stays_the_users_own_before_format_4(read):
    shop = read(content(3, shifts=[DAYS | {"crew": 1, "since": "2027-04-01"}]), "shop")
    assert crew_by_hour(shop, NOW, 1) == [3]
    assert "To have it read, state format 4" in shop.warnings[0]


@pytest.mark.parametrize("version", [3, 4])
@pytest.mark.parametrize("way", FILES)
def test_an_edited_copy_keeps_the_format_and_so_the_meaning(write, tmp_path, way, version):
    source = write(content(version, shifts=[APRIL], order={"due": date(2027, 3, 3)}), way)
    shop = load_scenario(source)
    fleet = [plane.model_copy(update={"failure_rate": 0.25}) for plane in shop.aircraft]
    fitted = shop.model_copy(update={"aircraft": fleet})
    save_edited(fitted, source, tmp_path / way, overwrite=False, keep={})
    copy = load_scenario(tmp_path / way)
    assert copy == fitted
    assert copy._readings == shop._readings  # So it is the user's file, and not a new one.


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("typed", "hours", "shifts"), [("2 days", 48, 6), ("1 wk", 168, 21), ("0,5 d", 12, 1.5)]
)
def test_days_of_work_are_told_in_shifts(read, way, typed, hours, shifts):
    shop = read(content(order={"duration": typed}), way)
    assert shop.repairs[0].duration == hours * HOUR
    (warning,) = shop.warnings
    assert f"{typed} of W1 is read as {hours} h of work, which is {shifts} shifts of 8 h" in warning


def test_days_of_work_are_doubtful_only_where_a_trade_has_time_off(tmp_path):
    assert "max_duration 2 d" in Scenario(**content(trade={"max_duration": "2 d"})).warnings[0]
    in_days = content(order={"duration": 2}) | {"unit": "days"}
    assert "6 shifts" in Scenario(**in_days).warnings[0]
    halves = [{"trade": "mech", "start": a, "end": b} for a, b in [("6am", "6pm"), ("6pm", "6am")]]
    assert Scenario(**in_days | {"shifts": halves}).warnings == ()
    assert Scenario(**in_days | {"shifts": []}).warnings == ()
    save_scenario(Scenario(**in_days), tmp_path / "shop.yaml")
    assert load_scenario(tmp_path / "shop.yaml").warnings == ()


def with_time(column, value):
    """Return a shop that has a value in one column of times."""
    table, key = column.split(".")
    if table == "shifts":
        leave = {"start": "2027-03-01 06:00", "end": "2027-09-01 06:00", "absent": 1}
        return content(shifts=[leave | {key: value} if key != "since" else DAYS | {key: value}])
    if table == "waves":
        return content(wave={"start": "2027-03-01 06:00", key: value})
    return content(**{"plane" if table == "aircraft" else "order": {key: value}})


COLUMNS = ["aircraft.lands_at", "waves.start", "waves.end"]
COLUMNS += [f"shifts.{key}" for key in ("start", "end", "since")]
COLUMNS += [f"repairs.{key}" for key in ("not_before", "arrives", "due", "pin")]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("column", COLUMNS)
def test_a_clock_time_without_its_colon_never_passes_in_silence(read, column, way):
    draw = random.Random(f"{column} {way}")
    for _ in range(3):
        hour, minute = draw.randint(1, 23), draw.randrange(0, 60, 5)
        digits, dotted = f"{hour:02}{minute:02}", f"{hour}.{minute:02}"
        lost_format = (60 * hour + minute) / DAY
        forms = [digits, int(digits), dotted, float(dotted), f"{hour}h{minute:02}", lost_format]
        typed = draw.choice([*forms, f"{digits} hrs"])
        told = "\n".join(read(with_time(column, typed), way).warnings)
        table, key = column.split(".")
        assert re.search(f"In {table}, the {key} .* as in .*{hour:02}:{minute:02}", told), typed
    assert "clock time" not in "".join(read(with_time(column, "14 h"), way).warnings)


@pytest.mark.parametrize("way", WAYS)
def test_a_pin_is_not_a_tick(read, way):
    (warning,) = read(content(order={"pin": 1}), way).warnings
    assert "Mon 1 Mar 2027 07:00. A pin is a time, and not a tick" in warning


def test_a_column_gets_one_warning_and_done_work_none():
    orders = [ORDER | {"id": f"W{n}", "pin": 1400, "done": n == 0} for n in range(300)]
    (warning,) = Scenario(**content() | {"repairs": orders}).warnings
    assert "the pin 1400 of W1 is read as 1,400 hours from now, which is Wed 28 Apr" in warning
    assert warning.endswith("The column has 298 more like it.")


def test_a_plan_repeats_what_it_had_to_interpret(tmp_path):
    orders = [
        ORDER | {"id": "<b>1", "duration": "1 d", "pin": 26},
        ORDER | {"id": "W2", "not_before": "02/03/2027 08:00", "due": "25/03/2027"},
        ORDER | {"id": "W3", "not_before": "2027-03-02 08:00", "due": "25/03/2027"},
    ]
    shop = load_scenario(Scenario(**content() | {"repairs": orders}), now="2027-03-01 07:00")
    result = quick_plan(shop)
    assert [(r["key"], r["written"], r["meaning"], r["rows"]) for r in result.readings] == [
        ("pin", "26", "Tue 2 Mar 2027 08:00", ["<b>1"]),
        ("duration", "1 d", "24 h of work", ["<b>1"]),
        ("not_before", "02/03/2027 08:00", "Tue 2 Mar 2027 08:00", ["W2"]),
        ("due", "25/03/2027", "the end of Thu 25 Mar 2027", ["W2", "W3"]),
    ]
    assert re.search(r"repairs: due +25/03/2027 +the end of Thu 25 Mar 2027 +W2, W3", str(result))
    for name in ("board.html", "board.xlsx", "plan.json"):
        result.save(tmp_path / name)
    page = (tmp_path / "board.html").read_text(encoding="utf-8")
    assert "the end of Thu 25 Mar 2027" in page
    assert "<b>1" not in page
    assert openpyxl.load_workbook(tmp_path / "board.xlsx")["Readings"]["C3"].value == "24 h of work"
    assert json.loads((tmp_path / "plan.json").read_text())["readings"] == result.readings


def test_the_terminal_shows_only_the_first_of_many_readings():
    days = [NOW.date() + timedelta(days=n) for n in range(1, 24)]
    orders = [ORDER | {"id": f"W{day}", "duration": 1, "not_before": day} for day in days]
    text = str(quick_plan(Scenario(**content() | {"repairs": orders})))
    assert text.count("the start of") == 20
    assert "And 3 more. --out and --json give them all." in text
