import json
import warnings
from datetime import timedelta

import pytest
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import InputError, Scenario, load_scenario
from repair_gym.planning import plan

QUICK = {"tolerance": 0.2, "progress": False}
pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")


def line(repairs, now="06:00", needs=4, crew=1, **more):
    """One mechanic, four jets that never fail, and waves on Monday at 13:00 and on Friday."""
    keys = "id", "aircraft", "duration"
    return Scenario(
        now=f"2027-03-01 {now}",
        trades=[{"name": "mech", "capacity": crew, "min_duration": 1, "max_duration": 2}],
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in "ABCD"],
        waves=[
            {"start": f"2027-03-0{day} 13:00", "end": "14:00", "needs": {"jet": needs}}
            for day in (1, 5)
        ],
        repairs=[
            dict(zip(keys, row, strict=False), trade="mech", crew=1, **dict(*row[3:]))
            for row in repairs
        ],
        **more,
    )


A, B, C = ("a", "A", 2), ("b", "B", 4), ("c", "C", 5)


@pytest.fixture(scope="module")
def monday():
    result = plan(line([A, B, C]), **QUICK)
    assert hours(result) == {"a": 6, "b": 8, "c": 12}
    return result


def hours(result):
    first = result.scenario.now.hour
    return {order["id"]: first + order["start"] / 60 for order in result.schedule}


def changes(result):
    return {row["id"]: (row["change"], row["cause"]) for row in result.changes}


def as_planned(result, elapsed):
    """Return the scenario some minutes later, with each row updated as the plan foresaw."""
    shop, orders, repairs = result.scenario, {o["id"]: o for o in result.schedule}, []
    for repair in shop.repairs:
        order = orders[repair.id]
        left = sum(end - max(start, elapsed) for start, end in order["pieces"] if end > elapsed)
        row = {"done": True} if not left else {"duration": left}
        if order["start"] < elapsed:
            row |= {"started": True, "not_before": None, "arrives": None, "pin": None}
        else:  # Work that is still set aside would count as under way once its date has passed.
            row |= {"started": False}
        if order["arrived"] < elapsed:
            row |= {"due": None}
        repairs.append(vars(repair) | row)
    fleet = [
        vars(plane) | {"lands_at": None} if (plane.lands_at or 0) <= elapsed else plane
        for plane in shop.aircraft
    ]
    content = vars(shop) | {"repairs": repairs, "aircraft": fleet}
    return Scenario.model_validate(content, context={"now": shop.now + timedelta(minutes=elapsed)})


@pytest.mark.parametrize("name", ["hangar", "flight-line"])
def test_after_days_that_went_to_plan_nothing_moves(name, tmp_path):
    result = plan(name, **QUICK)
    for day in range(4):
        result.save(tmp_path / "plan.json", overwrite=True)
        result = plan(as_planned(result, 1440), previous=tmp_path / "plan.json", seed=day, **QUICK)
        assert result.changes == []
        assert not [text for text in result.warnings if "previous plan" in text]
    assert "Nothing has moved." in str(result)


@pytest.mark.parametrize("seed", [6, 9, 19, 22, 44, 71])
def test_a_random_shop_keeps_its_plan_as_its_dates_pass(seed):
    shop = random_working_shop(seed, RULES + PACKAGE_RULES * (seed % 2))
    rows = [r.model_copy(update={"id": r.id or f"R{n}"}) for n, r in enumerate(shop.repairs)]
    dated = vars(shop) | {"now": "2027-03-01 06:00", "unit": "minutes", "repairs": rows}
    result = plan(Scenario.model_validate(dated), **QUICK)
    for _ in range(2):
        result = plan(as_planned(result, 5), previous=result, **QUICK)
        assert result.changes == []
        assert all(pin["kept"] or pin["obstacle"] for pin in result.pins)


def test_an_order_whose_parts_have_come_keeps_its_turn_until_the_rows_change_places():
    late, second = ("late", "A", 1, {"not_before": "2027-03-01 07:00"}), ("second", "A", 1)
    result = plan(line([late, ("first", "A", 3), second]), **QUICK)
    assert hours(result) == {"first": 6, "second": 9, "late": 10}

    def later(now, hours_left, *rows):
        under_way = ("first", "A", hours_left, {"started": True})
        return plan(line([rows[0], under_way, *rows[1:]], now), previous=result, **QUICK)

    result = later("07:00", 3, late, second)  # It overruns, and the others follow it in turn.
    assert hours(result) == {"first": 7, "second": 10, "late": 11}
    result = later("08:00", 2, late[:3], second)  # The date has been cleared.
    assert result.changes == []
    assert [repair.id for repair in result.scenario.repairs] == ["late", "first", "second"]
    rows = [("first", "A", 1, {"started": True}), late[:3], second]
    moved = hours(plan(line(rows, "09:00"), previous=result, **QUICK))
    assert moved["late"] < moved["second"]


@pytest.mark.parametrize("seed", range(12))
def test_the_same_shop_keeps_its_plan_whatever_the_seed(seed):
    scenario = random_working_shop(seed, RULES + PACKAGE_RULES * (seed % 2))
    first = plan(scenario, "random", **QUICK)
    assert plan(scenario, "random", previous=first, seed=1, **QUICK).changes == []


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 23])
def test_after_any_news_the_changes_list_every_order_that_differs(seed):
    scenario = random_working_shop(seed, RULES + PACKAGE_RULES)
    longer = [
        vars(r) | {"duration": r.duration + (n % 4 == 0)} for n, r in enumerate(scenario.repairs)
    ]
    first = plan(scenario, "random", **QUICK)
    later = plan(scenario.model_copy(update={"repairs": longer}), previous=first, **QUICK)
    old, new = (
        {(o["aircraft"], o["id"], o["start"], o["end"]) for o in p.schedule} for p in (first, later)
    )
    listed = {(row["aircraft"], row["id"], row["start"], row["end"]) for row in later.changes}
    assert {row for row in listed if row[1]} >= {row for row in new - old if row[1]}
    assert listed <= new | {(*row[:2], None, None) for row in old}
    assert all(row["cause"] for row in later.changes)


def test_started_work_keeps_its_turn_for_a_thin_shift_from_day_to_day():
    # B began first, so it goes on in the afternoons, although A comes first in the file.
    rows = [("a", "A", 30, {"not_before": "2027-03-01 07:00"}), ("b", "B", 50)]
    shifts = [
        {"trade": "mech", "start": "06:00", "end": end, "crew": 1} for end in ("12:00", "18:00")
    ]
    result = plan(line(rows, crew=2, shifts=shifts), **QUICK)
    for _ in range(3):
        result = plan(as_planned(result, 1440), previous=result, **QUICK)
        assert result.changes == []


def test_an_overrun_moves_what_follows_it_and_names_it(monday):
    late = plan(line([("a", "A", 1.5, {"started": True}), B, C], "07:00"), previous=monday, **QUICK)
    assert hours(late) == {"a": 7, "b": 8.5, "c": 12.5}
    assert changes(late) == {
        "a": ("ends later", "it has 30 min more work left than was planned"),
        "b": ("starts later", "its crew is on a (ends later)"),
        "c": ("starts later", "its crew is on b (starts later)"),
    }


def test_a_late_part_moves_its_own_order_alone(monday):
    slipped = (*B, {"not_before": "2027-03-01 11:00"})
    result = plan(line([A, slipped, C], needs=1), previous=monday, **QUICK)
    assert hours(result) == {"a": 6, "c": 12, "b": 17}
    assert changes(result) == {"b": ("starts later", "its parts now come Mon 1 Mar 11:00")}
    assert result.schedule[1]["waits_for"].endswith("its time in the previous plan")


def test_a_new_pin_is_kept_and_moves_only_what_is_in_its_way(monday):
    pinned = ("d", "D", 1, {"pin": "2027-03-01 14:00"})
    result = plan(line([A, B, C, pinned]), previous=monday, **QUICK)
    assert hours(result) == {"a": 6, "b": 8, "d": 14, "c": 15}
    assert changes(result)["c"] == ("starts later", "it would be in the way of d (pinned)")


def test_an_absence_is_named_as_the_cause(monday):
    away = {"trade": "mech", "start": "2027-03-01 12:00", "end": "15:00", "absent": 1}
    result = plan(line([A, B, C], shifts=[away]), previous=monday, **QUICK)
    assert changes(result) == {"c": ("starts later", "too few are on duty Mon 1 Mar 12:00")}
    away["start"] = "2027-03-01 14:00"
    result = plan(line([A, B, C], shifts=[away]), previous=monday, **QUICK)
    assert changes(result) == {"c": ("ends later", "too few are on duty Mon 1 Mar 14:00")}


def test_new_work_moves_the_rest_only_for_a_gain_above_the_threshold(monday):
    today = line([A, B, C, ("d", "D", 1)])  # Before c, it saves one flight at 13:00.
    moved = plan(today, previous=monday, **QUICK)
    assert hours(moved)["d"] <= 12 and hours(moved)["b"] <= 9
    assert changes(moved)["c"] == ("starts later", "it makes room for D, which gains 1.0 flights")
    kept = plan(today, previous=monday, threshold=1, **QUICK)
    assert hours(kept) == {"a": 6, "b": 8, "c": 12, "d": 17}
    assert changes(kept) == {"d": ("new", "it is new in the file")}
    assert [wave["coverage"] for wave in kept.forecast] == [0.5, 1]


def test_work_that_has_gone_early_is_listed_and_its_time_used_if_that_gains(monday):
    result = plan(line([A, C]), previous=monday, **QUICK)
    assert hours(result)["c"] <= 8
    assert changes(result)["b"][0] == "gone" and "change `now`" in result.warnings[0]
    assert changes(result)["c"] == ("starts earlier", "C is ready sooner, which gains 1.0 flights")


def test_rows_that_nobody_updated_are_warned_of(monday):
    with warnings.catch_warnings(record=True, action="always"):
        result = plan(line([A, B, C], "09:00"), previous=monday, **QUICK)
    ended, begun = result.warnings
    assert "should have ended by now: a (Mon 1 Mar 08:00)" in ended
    assert "should have started by now: b (Mon 1 Mar 08:00)" in begun
    ticked = plan(line([(*B, {"started": True}), C], "09:00"), previous=monday, **QUICK)
    assert "should have got on: b." in ticked.warnings[0]


def test_orders_without_ids_are_told_apart_by_their_work(shop):
    repairs = [("A", "hull", 5, 2), ("B", "hull", 2, 2), ("A", "hull", 3, 2)]
    first = plan(shop(dict.fromkeys("AB", 0), [(50, 2)], repairs), "fifo", **QUICK)
    again = shop(dict.fromkeys("AB", 0), [(50, 2)], repairs[1:])
    [gone] = plan(again, "fifo", previous=first, **QUICK).changes
    assert (gone["change"], gone["previous_end"] - gone["previous_start"]) == ("gone", 5)


def test_the_json_of_a_release_without_a_version_is_a_previous_plan(tmp_path):
    keys = "aircraft", "trade", "start", "end", "crew", "started"
    first = plan("toy", "fifo", **QUICK)
    schedule = [{key: order[key] for key in keys} for order in first.schedule]
    path = tmp_path / "old.json"
    path.write_text(json.dumps({"agent": "fifo", "schedule": schedule, "forecast": []}))
    assert plan("toy", "fifo", previous=path, **QUICK).changes == []


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"format": 2}, "cannot read format 2"),
        ({"now": "2027-03-02T06:00:00"}, "after the scenario's now"),
        ({"now": None}, "has dates"),
        ({"schedule": [{"aircraft": "A"}]}, r"schedule.*trade"),
    ],
)
def test_a_previous_plan_that_cannot_be_used_is_refused(monday, tmp_path, edit, message):
    monday.save(path := tmp_path / "plan.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    with pytest.raises(InputError, match=message):
        plan(monday.scenario, previous=path, **QUICK)


def test_other_files_and_a_threshold_alone_are_refused(tmp_path):
    (path := tmp_path / "shop.json").write_text(load_scenario("toy").model_dump_json())
    for options, message in [
        ({"previous": path}, "Is not a plan"),
        ({"previous": "board.html"}, r"\.json"),
        ({"threshold": 1}, "previous plan"),
        ({"previous": path, "threshold": -1}, "0 or more"),
    ]:
        with pytest.raises(InputError, match=message):
            plan("toy", **options, **QUICK)
