"""What a planner takes for granted about shifts, absences, repeating waves and stale rows."""

import json
import random
import re
from datetime import datetime, timedelta

import pytest

from repair_gym import Scenario, load_scenario
from repair_gym.model.roster import effects
from repair_gym.model.validation.working_shop import regular_peaks
from repair_gym.planning import plan
from repair_gym.simulator.history.duty import Duty

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
NOW = datetime(2027, 3, 1, 8)  # A Monday.
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKDAYS = {"days": "Mon-Fri", "start": "08:00", "end": "16:00", "crew": 2}


def shop(*shifts, now=NOW, repairs=({},), **more):
    repair = {"aircraft": "A", "trade": "mech", "duration": 20, "crew": 1}
    content = {
        "trades": [{"name": "mech", "capacity": 9, "min_duration": 1, "max_duration": 3}],
        "shifts": [{"trade": "mech"} | row for row in shifts],
        "aircraft": [{"name": "A", "type": "jet", "failure_rate": 0}],
        "waves": [{"start": 300, "end": 302, "needs": {"jet": 1}}],
        "repairs": [repair | row for row in repairs],
    }
    return Scenario(now=now, **content | more)


def duty(scenario, until):
    spans = Duty(scenario).spans("mech", 0, until)
    return [crew for start, end, crew in spans for _ in range(start, end)]


def work(scenario):
    schedule = plan(scenario, "fifo", tolerance=0.2, progress=False).schedule
    return [(row["start"], row["end"]) for row in schedule]


def random_rows(draw):
    """Return shifts, breaks, absences and one-offs, all of which repeat or end within 48."""
    rows = []
    for number in range(draw.randint(1, 4)):
        start, every = draw.randrange(24), draw.choice([None, 8, 12, 24])
        start = start if every else 10 * number + draw.randrange(3)
        people = draw.choice([{"crew": 0}, {"crew": 1}, {"crew": 2}, {"absent": 1}])
        rows.append({"start": start, "end": start + draw.randint(1, 2), "every": every} | people)
    return rows


def random_shops(count):
    for seed in range(count):
        draw = random.Random(seed)
        rows = [{"start": 3, "end": 15, "every": 24, "crew": 1}] * (seed % 2) + random_rows(draw)
        try:
            yield draw, rows, shop(*rows, now=None)
        except ValueError as error:
            assert "never have a crew of 1" in str(error)


def test_an_absence_takes_just_its_people_and_never_adds_any():
    for draw, rows, before in random_shops(60):
        start, length, every = draw.randrange(20), draw.randint(1, 3), draw.choice([None, 24])
        absence = {"start": start, "end": start + length, "every": every, "absent": 1}
        try:
            after = duty(shop(*rows, absence, now=None), 72)
        except ValueError:
            continue  # It took the only person, every time.
        away = [0 <= (t % 24 if every else t) - start < length for t in range(72)]
        assert after == [max(0, n - gone) for n, gone in zip(duty(before, 72), away, strict=True)]


def test_validation_and_warnings_see_the_simulators_calendar():
    for _, rows, scenario in random_shops(60):
        crews = duty(scenario, 96)
        peaks = regular_peaks({"mech": {"capacity": 9}}, list(map(vars, scenario.shifts)))
        assert peaks.get("mech", 9) == max(crews[48:])
        for index, effect in enumerate(effects(scenario.shifts, 9)):
            if not (rows[index]["every"] and rows[index].get("crew")):
                without = duty(shop(*rows[:index], *rows[index + 1 :], now=None), 96)
                assert any(effect) == (crews != without)


def spellings(days, start, end):
    """Yield lists of rows that all put two people on duty between two hours on some days."""
    clocks = {"start": f"{start:02}:00", "end": f"{end:02}:00"}
    names, midnight = [DAYS[day] for day in days], NOW.replace(hour=0)
    row = {"days": ", ".join(names), "crew": 2} | clocks
    yield [row]
    yield [row | {"days": name.upper()} for name in reversed(names)]
    yield [row | {"crew": 1, "days": names}] * 2
    yield [row | {"start": f"{start} am", "end": f"{end - 12}:00 PM"}]
    yield [row | {"end": "12:00"}, row | {"start": "12:00"}]
    yield [row | {"crew": 3}, {"absent": 1} | clocks]
    yield [
        row | {"start": "00:00", "end": "24:00"},
        {"start": clocks["end"], "end": clocks["start"], "crew": 0},
    ]
    yield [{"crew": 2} | clocks, {"days": sorted(set(DAYS) - set(names)), "absent": 2} | clocks]
    starts = [midnight + timedelta(days=day - 14, hours=start) for day in days]
    yield [{"start": first, "end": clocks["end"], "every": "1 week", "crew": 2} for first in starts]


@pytest.mark.parametrize("seed", range(3))
def test_every_spelling_of_a_calendar_gives_one_plan(seed):
    draw = random.Random(seed)
    days, start, end = draw.sample(range(7), 4), draw.randint(5, 11), draw.randint(13, 20)
    first, *others = (shop(*rows) for rows in spellings(days, start, end))
    assert all(duty(other, 20_000) == duty(first, 20_000) for other in others)
    assert all(work(other) == work(first) for other in others)
    assert not any(other.warnings for other in others)


def test_leave_and_lunch():
    leave = {"start": "2027-03-01", "end": "2027-03-06 00:00"}
    assert work(shop(WEEKDAYS, leave | {"absent": 1})) == [(0, 52 * 60)]  # Wednesday at noon.
    assert "give absent in place of crew" in shop(WEEKDAYS, leave | {"crew": 1}).warnings[0]
    lunch = WEEKDAYS | {"start": "12:00", "end": "13:00", "crew": 0}
    assert work(shop(WEEKDAYS, lunch, repairs=[{"duration": 6}])) == [(0, 7 * 60)]


@pytest.mark.parametrize(("start", "end"), [("8h00", "16h30"), ("7.00", "15.30"), ("7h30", "16h")])
def test_a_shift_that_may_be_clock_times_is_refused(start, end):
    with pytest.raises(ValueError, match=f"{start} may be a clock time"):
        shop({"start": start, "end": end})


@pytest.mark.parametrize(
    ("start", "end"), [(7, 15.3), ("8h", "16h"), ("8", "16"), ("2027-03-01 09:00", "16.30")]
)
def test_a_shift_in_bare_hours_gets_a_warning(start, end):
    assert "from now, which is" in shop({"start": start, "end": end, "crew": 1}).warnings[0]


def repeating(**changes):
    wave = {"days": "Fri-Mon", "start": "07:00", "end": "06:00", "until": "2027-03-08"}
    return [wave | {"needs": {"jet": 1}} | changes]


def take_offs(scenario):
    return [f"{scenario.at(wave.start):%d %H}" for wave in scenario.waves]


def test_a_repeating_wave_stands_for_each_take_off_from_now_to_the_end_of_its_last_day():
    weekends = shop(waves=repeating())
    assert (take_offs(weekends), weekends.warnings) == (["05 07", "06 07", "07 07", "08 07"], ())
    assert {wave.end - wave.start for wave in weekends.waves} == {23 * 60}
    assert take_offs(load_scenario(weekends, now="2027-03-07 07:00")) == ["07 07", "08 07"]
    assert take_offs(load_scenario(weekends, now="2027-03-01 07:00"))[0] == "01 07"
    assert take_offs(shop(waves=repeating(days=None, until="2027-03-04 06:00"))) == [
        "02 07",
        "03 07",
    ]
    assert take_offs(shop(waves=repeating(days="Fri", start="24:00"))) == ["06 00"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"until": None}, "waves.0.until\n  Is missing"),
        ({"until": "4000-01-01"}, "past their limit of 10,000"),
        ({"until": "2027-02-01"}, "Every wave took off"),
        ({"days": "Moonday"}, "Must be days such as"),
        ({"start": "2027-03-02"}, "Must be a clock time"),
        ({"since": "2027-03-09"}, "Is before the wave's first day"),
        ({"end": None}, "waves.0.end\n  Is missing"),
        ({"needs": {"jets": 1}}, "Did you mean 'jet'?"),
    ],
)
def test_a_bad_repeating_wave_is_one_mistake(changes, cause):
    with pytest.raises(ValueError, match=re.escape(cause)) as raised:
        shop(waves=repeating(**changes))
    assert raised.value.error_count() == 1


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        ([{"id": "W", "pin": "5 h"}], "pinned before now, and is not marked as started or done: W"),
        ([{"due": 5}], "should have come in before now"),
        ([{"started": True, "duration": 3}], "may have ended"),
        ([{"started": True, "not_before": 5}], "counts as under way again"),
        ([{"id": "a"}, {"id": "b", "after": "a", "done": True}], "done before the work"),
        ([{"not_before": "27-03-02"}], "is read as 2002-03-27"),
        ([{"pin": "5 h", "due": 5, "started": True}, {"due": 5}], None),
        ([{"pin": "5 h", "arrives": 5, "started": True, "done": True, "duration": 0}], None),
    ],
)
def test_rows_that_look_stale_get_a_warning(tmp_path, rows, warning):
    content = {"now": NOW, "waves": [{"start": 30, "end": 31, "needs": {}}]}
    content["trades"] = [{"name": "mech", "capacity": 1}]
    content["aircraft"] = [{"name": "A", "type": "jet", "failure_rate": 0}]
    content["repairs"] = [
        {"aircraft": "A", "trade": "mech", "duration": 20, "crew": 1} | r for r in rows
    ]
    (tmp_path / "shop.json").write_text(json.dumps(content, default=str))
    told = load_scenario(tmp_path / "shop.json", now=NOW + timedelta(hours=10)).warnings
    told = [text for text in told if "Its own now is" not in text]
    assert [warning in text for text in told] == ([True] if warning else [])
