"""Each key of a scenario either changes its fingerprint or is known to change no episode."""

import pytest

from repair_gym.model.entities import ROW_TYPES, Checks
from repair_gym.scenarios import Scenario

pytestmark = pytest.mark.filterwarnings("ignore:.*no effect")
# For each key, a valid value and another.
RULES = {
    "trades": {
        "name": ("paint", "wash"),
        "capacity": (5, 6),
        "probability": (0.5, 0.6),
        "min_duration": (1, 2),
        "max_duration": (20, 21),
        "min_crew": (1, 2),
        "max_crew": (3, 4),
        "parts_probability": (0.1, 0.2),
        "min_lead_time": (1, 2),
        "max_lead_time": (5, 6),
        "after": (["a"], ["b"]),
        "median_duration": (3, 4),
        "mean_duration": (5, 6),
        "duration_spread": (0.1, 0.2),
        "parallel": (False, True),
        "needs_bay": (True, False),
        "uses": ({"crane": 1}, {"crane": 2}),
    },
    "aircraft": {
        "name": ("C", "D"),
        "type": ("jet", "bus"),
        "failure_rate": (0.1, 0.2),
        "lands_at": (None, 0),
    },
    "waves": {"start": (1, 2), "end": (5, 6), "needs": ({"jet": 1}, {"jet": 2})},
    "repairs": {
        "aircraft": ("A", "B"),
        "trade": ("a", "b"),
        "duration": (1, 2),
        "crew": (1, 2),
        "started": (False, True),
        "not_before": (None, 2),
        "arrives": (None, 2),
        "after": ([], ["first"]),
        "uses": (None, {"crane": 1}),
        "due": (None, 2),
        "pin": (None, 2),
        "visit": (None, "service"),
    },
    "shifts": {
        "trade": ("a", "b"),
        "start": (1, 2),
        "end": (8, 9),
        "crew": (2, 1),
        "every": (24, 25),
        "absent": (1, 2),
        "since": (None, 30),
    },
    "equipment": {"name": ("jack", "ramp"), "count": (1, 2)},
    "": {"bays": (1, 2)},
    "checks": {
        "pre_flight_factor": (1, 2),
        "post_flight_factor": (1, 2),
        "wear_percent": (1, 2),
        "parked": (True, False),
    },
}
LABELS = {
    "aircraft": {"flights_per_day": 2, "in_service": "2020-01-01"},
    "repairs": {"id": "W1", "description": "Leak", "done": False},
    "": {"format": 2, "name": "other", "now": "2027-03-01", "unit": "min", "notes": "Mine"},
}


def shop(table="", **changed):
    """A shop that uses every key, with other values for some."""
    rows = {name: {key: pair[0] for key, pair in keys.items()} for name, keys in RULES.items()}
    rows[""]["unit"] = "minutes"
    rows[table] |= changed
    if "visit" in changed:  # A visit needs a due time.
        rows[table]["due"] = 2
    content = rows.pop("") | {name: [row] for name, row in rows.items()}
    content["checks"] = rows["checks"]
    content["trades"] += [{"name": n, "capacity": 2, "max_duration": 30} for n in "ab"]
    content["aircraft"] += [{"name": n, "type": "jet", "failure_rate": 0.1} for n in "AB"]
    content["repairs"] += [{"id": "first", "aircraft": "A", "trade": "b", "duration": 1, "crew": 1}]
    content["shifts"] += [
        {"trade": "a", "start": 1, "end": 2, "absent": rows["shifts"].pop("absent")}
    ]
    content["equipment"] += [{"name": "crane", "count": 2}]
    return Scenario(**content)


def fingerprint(table="", **changed):
    return shop(table, **changed).fingerprint()


def test_no_key_is_missed():
    for table, entity in (ROW_TYPES | {"checks": Checks}).items():
        assert {*RULES[table], *LABELS.get(table, ())} == set(entity.model_fields)
    assert {*RULES, *RULES[""], *LABELS[""]} - {""} == set(Scenario.model_fields)


@pytest.mark.parametrize("table", RULES)
def test_each_rule_changes_the_fingerprint(table):
    changed = {key: fingerprint(table, **{key: pair[1]}) for key, pair in RULES[table].items()}
    assert [key for key in changed if changed[key] == fingerprint()] == []


@pytest.mark.parametrize("table", LABELS)
def test_no_label_changes_it(table):
    assert fingerprint(table, **LABELS[table]) == fingerprint()
