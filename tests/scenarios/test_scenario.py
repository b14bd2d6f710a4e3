import copy
import hashlib
import pickle
import re

import numpy as np
import pytest

from repair_gym.model import limits
from repair_gym.scenarios import Aircraft, Scenario, Trade, Wave


def change(content, path, value):
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
    for key in parents:
        content = content[key]
    content[last] = value


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        ("trades", [], "Is empty"),
        ("aircraft", [], "Is empty"),
        ("waves", [], "Is empty"),
        ("waves", "none", "Must be a list"),
        ("waves.0", 7, "Must be a mapping"),
        ("format", 5, "upgrade repair-gym"),
        ("format", True, "Must be 1"),
        ("trades.0.capacity", 0, "from 1 to 100,000"),
        ("trades.0.capacity", True, "not True"),
        ("trades.0.capacity", np.True_, "Must be a whole number"),
        ("trades.0.capacity", 10**400, "huge number"),
        ("trades.0.probability", 1.01, "from 0 to 1,"),
        ("trades.0.probability", 0, "Raise at least one"),
        ("trades.0.min_duration", 1201, "above the max_duration of 1200"),
        ("trades.0.min_duration", 0, "from 1 to"),
        ("trades.0.min_crew", 7, "above the capacity of 6"),
        ("trades.0.max_crew", 7, "above the capacity of 6"),
        ("trades.0.capcity", 7, "Did you mean 'capacity'?"),
        ("aircraft.2.name", " NA ", "Duplicate name 'NA'"),
        ("aircraft.2.name", " ", "Is empty"),
        ("aircraft.2.name", "a\x1b[31m", "control character"),
        ("aircraft.2.name", "\ud800", "control character"),
        ("aircraft.2.name", "a" * 256, "longer than 255"),
        ("aircraft.1.type", "Fighter", "nearly the type 'fighter'"),
        ("aircraft.1.type", "fighter.", "nearly the type 'fighter'"),
        ("aircraft.0.failure_rate", float("nan"), "not nan"),
        ("aircraft.0.failure_rate", float("inf"), "not inf"),
        ("aircraft.0.failure_rate", -0.1, "not -0.1"),
        ("aircraft.0.failure_rate", False, "not False"),
        ("aircraft.0.failure_rate", None, "Is missing"),
        ("aircraft.2.lands_at", -1, "from 0 to"),
        ("waves.0.start", -1, "from 0 to"),
        ("waves.0.start", 2.5, "2.5 is a fraction"),
        ("waves.0.start", "2026-03-01", "is a date"),
        ("waves.0.end", 20, "not after the start"),
        ("waves.0.end", limits.MAX_TIME + 1, "to 1,000,000,000"),
        ("waves.0.needs.fighter", -1, "from 0 to"),
        ("waves.0.needs.figther", 1, "Did you mean 'fighter'?"),
        ("waves.0.needs", {"fighter": 1, "fighter ": 2}, "one type twice"),
        ("repairs.0.aircraft", "008", "Unknown aircraft '008'"),
        ("repairs.0.aircraft", "no", "is in the air"),
        ("repairs.0.trade", "airfame", "Did you mean 'airframe'?"),
        ("repairs.0.duration", 0, "from 1 to"),
        ("repairs.0.crew", 7, "above the capacity"),
        ("repairs.0.started", True, "hold 7 crew"),
        ("repairs.0.started", "maybe", "yes or no"),
        ("checks.wear_percent", -1, "from 0 to"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(content, path, value, cause):
    change(content, path, value)
    with pytest.raises(ValueError, match=re.escape(cause)):
        Scenario(**content)


def test_bad_values_and_broken_rules_are_listed_together_even_in_one_row(content):
    content["repairs"][0] |= {"duration": 0.5, "crew": 9}
    content["aircraft"][0]["failure_rate"] = "high"
    content["waves"][1] |= {"end": 1, "needs": {"fighter": -1, "glider": 1}}
    with pytest.raises(ValueError) as raised:
        Scenario(**content)
    assert {error["loc"] for error in raised.value.errors()} == {
        ("repairs", 0, "duration"),
        ("repairs", 0, "crew"),
        ("aircraft", 0, "failure_rate"),
        ("waves", 1, "end"),
        ("waves", 1, "needs", "fighter"),
        ("waves", 1, "needs", "glider"),
    }


@pytest.mark.parametrize(
    ("given", "durations"),
    [
        ({}, (2, 20)),
        ({"min_duration": 5}, (5, 20)),
        ({"min_duration": 50}, (50, 50)),
        ({"max_duration": 9}, (2, 9)),
        ({"max_duration": 1}, (1, 1)),
    ],
)
@pytest.mark.parametrize("make", [dict, Trade])
def test_the_second_trade_gets_the_papers_defaults_where_it_has_none(
    content, make, given, durations
):
    content["trades"].append(make(name="engine", capacity=4, **given))
    scenario = Scenario(**content)
    engine = scenario.trades[1]
    assert (engine.min_duration, engine.max_duration) == durations
    assert (engine.probability, engine.min_crew, engine.max_crew) == (0.5, 1, 4)
    assert pickle.loads(pickle.dumps(scenario)).default_durations == ("engine",)


def test_spelling_out_the_defaults_changes_nothing_but_default_durations(content):
    content["trades"] = [{"name": "airframe", "capacity": 6}]
    short = Scenario(**content)
    full = Scenario(**short.model_dump())
    assert (short.default_durations, full.default_durations) == (("airframe",), ())
    assert (short, hash(short), short.fingerprint()) == (full, hash(full), full.fingerprint())


def test_a_trade_can_serve_in_two_scenarios_at_different_ranks(content):
    engine = Trade(name="engine", capacity=4)
    first = Scenario(**content | {"trades": [engine, *content["trades"]]})
    second = Scenario(**content | {"trades": [*content["trades"], engine]})
    assert (first.trades[0].max_duration, second.trades[1].max_duration) == (10, 20)


def test_raising_a_capacity_leaves_the_range_of_crew(shop):
    larger = shop.model_copy(update={"trades": [shop.trades[0].model_copy(update={"capacity": 7})]})
    assert (larger.trades[0].capacity, larger.trades[0].max_crew) == (7, 6)


def test_a_changed_copy_is_validated_again(shop):
    with pytest.raises(ValueError, match="from 1 to"):
        shop.model_copy(update={"trades": [shop.trades[0].model_copy(update={"capacity": -1})]})


def test_a_scenario_is_frozen_down_to_its_needs_also_after_pickling(shop):
    for scenario in (shop, pickle.loads(pickle.dumps(shop)), copy.deepcopy(shop)):
        assert scenario == shop
        with pytest.raises(ValueError, match="frozen"):
            scenario.trades[0].capacity = 0
        with pytest.raises(TypeError, match="cannot be changed"):
            scenario.waves[0].needs["glider"] = 1


def test_numpy_numbers_and_generators_are_accepted_as_are_needs_beyond_the_fleet():
    scenario = Scenario(
        trades=[Trade(name="t", capacity=np.int32(2))],
        aircraft=(Aircraft(name=n, type="a", failure_rate=np.float32(0.5)) for n in (1, 2)),
        waves=[Wave(start=0, end=5.0, needs={"a": np.int64(9)})],
    )
    assert [plane.name for plane in scenario.aircraft] == ["1", "2"]
    assert (type(scenario.waves[0].end), scenario.waves[0].needs) == (int, {"a": 9})


def test_waves_are_sorted_by_start_and_ties_keep_their_order(content):
    content["waves"] = [{"start": s, "end": e, "needs": {}} for s, e in [(5, 9), (5, 6), (0, 7)]]
    assert [wave.end for wave in Scenario(**content).waves] == [7, 9, 6]


def test_the_fingerprint_is_the_hash_of_a_layout_that_never_changes(shop):
    layout = (
        '[[["airframe", 6, "0x1.0000000000000p-2", 4, 1200, 1, 6]], '
        '[["007", "fighter", "0x1.0000000000000p-3", null], '
        '["NA", "fighter", "0x1.3333333333333p-2", null], '
        '["no", "tanker", "0x1.999999999999ap-3", 3]], '
        '[[20, 24, [["fighter", 2], ["tanker", 1]]], [2000, 2004, [["fighter", 2]]]], '
        '[["007", "airframe", 5, 3, false], ["NA", "airframe", 2, 4, true]], '
        '"0x1.0000000000000p+1", "0x1.8000000000000p+1", "0x1.c000000000000p+2"]'
    )
    assert shop.fingerprint() == hashlib.sha256(layout.encode()).hexdigest()[:16]


def test_the_fingerprint_ignores_what_does_not_change_the_shop(content, shop):
    content["name"] = "other"
    content["waves"][0]["needs"] = {"tanker": 1, "fighter": 2.0}
    content["waves"][1]["needs"]["tanker"] = 0
    content["waves"].reverse()
    content["repairs"].reverse()
    assert Scenario(**content).fingerprint() == shop.fingerprint()
