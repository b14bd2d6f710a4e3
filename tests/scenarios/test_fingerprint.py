"""Each key of a scenario either changes its fingerprint or is known to change no episode."""

import pytest

from repair_gym.model.entities import ROW_TYPES, Checks
from repair_gym.scenarios import Scenario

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
    },
    "shifts": {
        "trade": ("a", "b"),
        "start": (1, 2),
        "end": (8, 9),
        "crew": (2, 1),
        "every": (24, 25),
    },
    "checks": {
        "pre_flight_factor": (1, 2),
        "post_flight_factor": (1, 2),
        "wear_percent": (1, 2),
        "parked": (True, False),
    },
}
LABELS = {
    "aircraft": {"flights_per_day": 2},
    "repairs": {"id": "W1", "description": "Leak"},
    "": {"format": 2, "name": "other", "now": "2027-03-01", "unit": "min", "notes": "Mine"},
}


def fingerprint(table="", **changed):
    rows = {name: {key: pair[0] for key, pair in keys.items()} for name, keys in RULES.items()}
    rows[""] = {"unit": "minutes"}
    rows[table] |= changed
    content = rows.pop("") | {name: [row] for name, row in rows.items()}
    content["checks"] = rows["checks"]
    content["trades"] += [{"name": n, "capacity": 2, "max_duration": 30} for n in "ab"]
    content["aircraft"] += [{"name": n, "type": "jet", "failure_rate": 0.1} for n in "AB"]
    return Scenario(**content).fingerprint()


def test_no_key_is_missed():
    for table, entity in (ROW_TYPES | {"checks": Checks}).items():
        assert {*RULES[table], *LABELS.get(table, ())} == set(entity.model_fields)
    assert {*RULES, *LABELS[""]} == set(Scenario.model_fields)


@pytest.mark.parametrize("table", RULES)
def test_each_rule_changes_the_fingerprint(table):
    changed = {key: fingerprint(table, **{key: pair[1]}) for key, pair in RULES[table].items()}
    assert [key for key in changed if changed[key] == fingerprint()] == []


@pytest.mark.parametrize("table", LABELS)
def test_no_label_changes_it(table):
    assert fingerprint(table, **LABELS[table]) == fingerprint()
