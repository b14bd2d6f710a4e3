"""No accepted key or row is without effect: another value gives other episodes, or is remarked."""

import copy

import gymnasium
import pytest

from repair_gym import Scenario, make_agent
from repair_gym.model.facts import LABELS
from repair_gym.scenarios.tables.labels import ABOUT, COLUMNS

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")


def order(name, aircraft, trade, **more):
    return {"id": name, "aircraft": aircraft, "trade": trade, "duration": 3, "crew": 1} | more


SHOP = {
    "now": "2027-03-01 06:00",
    "unit": "hours",
    "bays": 1,
    "trades": [
        {"name": "mech", "capacity": 3, "parallel": True, "needs_bay": True, "probability": 0.5}
        | {"min_duration": 1, "max_duration": 6, "min_crew": 1, "max_crew": 3},
        {"name": "radio", "capacity": 3, "after": ["mech"], "uses": {"tester": 1}}
        | {"median_duration": 2, "mean_duration": 3, "duration_spread": 0.2, "max_crew": 2}
        | {"parts_probability": 0.5, "min_lead_time": 1, "max_lead_time": 5},
    ],
    "equipment": [{"name": "tester", "count": 1}, {"name": "crane", "count": 1}],
    "shifts": [
        {"trade": "mech", "days": "Mon-Fri", "start": "06:00", "end": "18:00", "crew": 3},
        {"trade": "mech", "start": "08:00", "end": "08:30", "crew": 0},
        {"trade": "mech", "start": "2027-03-01 07:00", "end": "2027-03-05 00:00", "absent": 1},
        {
            "trade": "radio",
            "start": "2027-03-01 09:30",
            "end": "11:00",
            "every": "2 d",
            "absent": 3,
        },
        {"trade": "radio", "start": "2027-03-02 09:00", "end": "20:00", "crew": 0},
    ],
    "aircraft": [
        *({"name": name, "type": "jet", "failure_rate": 0.25} for name in "ABCD"),
        {"name": "E", "type": "bus", "failure_rate": 0.15, "lands_at": "2 h"},
    ],
    "waves": [
        {"days": "Mon-Fri", "start": "12:00", "end": "13:00", "until": "2027-03-09"}
        | {"needs": {"jet": 2, "bus": 1}},
        {"start": "2027-03-02 19:00", "end": "21:00", "needs": {"jet": 1}},
    ],
    "repairs": [
        order("a", "B", "mech", started=True),
        order("b", "B", "mech", uses={"crane": 1}, duration=6),
        order("c", "B", "mech", after="a", duration=2),
        order("d", "D", "radio", not_before="2 h"),
        order("e", "C", "radio", arrives="3 h"),
        order("f", "D", "mech", due=28, uses="crane", visit="service"),
        order("h", "D", "radio", visit="service"),
        order("g", "A", "mech", pin="9 h"),
    ],
    "checks": {"pre_flight_factor": 1, "post_flight_factor": 3, "wear_percent": 5, "parked": False},
}
# For each key, the row that is changed and its new value. None takes the key out.
CHANGES = {
    ABOUT: {"bays": (0, 2), "now": (0, "2027-03-01 07:00"), "unit": (0, "minutes")},
    "trades": {
        **{"name": (0, "other"), "capacity": (1, 2), "probability": (0, 0.9)},
        **{"min_duration": (0, 2), "max_duration": (0, 7), "min_crew": (0, 3), "max_crew": (0, 1)},
        **{"parts_probability": (1, 0.9), "min_lead_time": (1, 2), "max_lead_time": (1, 6)},
        **{"median_duration": (1, 1), "mean_duration": (1, 4), "duration_spread": (1, 0.3)},
        **{"after": (1, None), "parallel": (0, None), "needs_bay": (1, True), "uses": (1, "none")},
    },
    "equipment": {"name": (0, "other"), "count": (0, 2)},
    "shifts": {
        **{"trade": (2, "radio"), "days": (0, "Mon-Wed"), "start": (1, "08:10")},
        **{"end": (1, "08:40"), "crew": (4, 1), "every": (3, "1 d"), "absent": (2, 2)},
        "since": (0, "2027-03-02"),
    },
    "aircraft": {
        **{"name": (0, "Z"), "type": (0, "bus"), "failure_rate": (0, 0.9), "lands_at": (4, "3 h")},
    },
    "waves": {
        **{"start": (1, "2027-03-02 20:00"), "end": (1, "22:00")},
        "needs": (0, {"jet": 3, "bus": 1}),
        **{"days": (0, "Mon-Sat"), "since": (0, "2027-03-02"), "until": (0, "2027-03-10")},
    },
    "repairs": {
        **{"aircraft": (4, "D"), "trade": (4, "mech"), "duration": (1, 7), "crew": (1, 2)},
        **{"started": (7, True), "id": (0, "z"), "not_before": (3, "3 h"), "arrives": (4, "4 h")},
        **{"after": (2, "a, b"), "uses": (1, "tester"), "due": (5, 29), "pin": (7, 30)},
        **{"done": (5, True), "visit": (6, None)},
    },
    "checks": {
        **{"pre_flight_factor": (0, 4), "post_flight_factor": (0, 1), "wear_percent": (0, 50)},
        "parked": (0, True),
    },
}
ROWS = [
    (table, index)
    for table in CHANGES
    if type(SHOP.get(table)) is list
    for index in range(len(SHOP[table]))
]


def outcome(content):
    """Return when aircraft and repairs changed state in some episodes, or what the user is told."""
    try:
        shop = Scenario(**content)
    except ValueError:
        return "refused"
    if shop.warnings:
        return "warned"
    env, agent, seen = gymnasium.make("RepairShop-v0", scenario=shop), make_agent("fifo"), []
    for seed in range(3):
        observation, is_over = env.reset(seed=seed)[0], False
        agent.reset(seed=seed)
        while not is_over:
            observation, _, is_over, _, _ = env.step(agent.act(observation))
            states = observation["status"].tolist(), observation["repair_status"].tolist()
            if not seen or seen[-1][1] != states:
                seen.append((observation["time"].item(), states))
    return seen


@pytest.fixture(scope="module")
def usual():
    seen = outcome(SHOP)
    assert isinstance(seen, list)
    assert seen == outcome(SHOP | {"notes": "A label changes nothing."})
    return seen


def test_every_key_is_changed_or_is_a_label():
    for table, keys in COLUMNS.items():
        labels = {key for key in keys if (key if table == ABOUT else f"{table}.{key}") in LABELS}
        assert set(keys) <= CHANGES[table].keys() | labels


@pytest.mark.parametrize(("table", "key"), [(t, key) for t in CHANGES for key in CHANGES[t]])
def test_each_key_matters(usual, table, key):
    content, (index, value) = copy.deepcopy(SHOP), CHANGES[table][key]
    rows = {ABOUT: [content], "checks": [content["checks"]]}.get(table) or content[table]
    rows[index][key] = value
    assert outcome(content) != usual


@pytest.mark.parametrize(("table", "index"), ROWS)
def test_each_row_matters(usual, table, index):
    assert outcome(SHOP | {table: SHOP[table][:index] + SHOP[table][index + 1 :]}) != usual


def changed(table, index, **values):
    return {table: [row | values if n == index else row for n, row in enumerate(SHOP[table])]}


def added(table, **row):
    return {table: [*SHOP[table], row]}


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        ({"bays": None}, "needs_bay has no effect in mech"),
        (changed("trades", 0, needs_bay=False), "bays has no effect"),
        (changed("trades", 1, parts_probability=0), "lead times have no effect in radio"),
        (added("equipment", name="jack", count=1), "names it under uses: jack"),
        (added("shifts", trade="mech", start="2027-03-06", end="2027-03-08 00:00", crew=0), "Sat"),
        (added("shifts", trade="mech", start="19:00", end="20:00", absent=1), "no effect"),
        (
            added("shifts", trade="mech", days="Sun", start="12:00", end="13:00", crew=0),
            "no effect",
        ),
        (added("shifts", trade="radio", start="2027-03-04 09:00", end="10:00"), "no effect"),
        (added("waves", start="09:00", end="10:00", until="2027-02-01", needs={}), "no take-off"),
    ],
)
def test_what_can_have_no_effect_gets_a_warning(change, warning):
    (told,) = Scenario(**SHOP | change).warnings
    assert warning in told


def test_a_unit_without_dates_gets_a_warning(content):
    assert "unit has no effect" in Scenario(**content, unit="days").warnings[0]
