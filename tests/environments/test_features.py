"""Every feature of the dispatch view, calculated by hand. In both shops, waves are 10 apart."""

import math
import re

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shops import ROOT
from working_shops import RULES, random_working_shop

from repair_gym import Scenario
from repair_gym.environments.observations.feature_names import (
    AIRCRAFT_FEATURES,
    AIRCRAFT_WORKING_FEATURES,
    SHOP_FEATURES,
    SHOP_WORKING_FEATURES,
)
from repair_gym.environments.steps import observe_working, step_dispatch
from repair_gym.simulator.copies import public_copy

NAMES = {
    "aircraft": AIRCRAFT_FEATURES,
    "shop": SHOP_FEATURES,
    "aircraft_working": AIRCRAFT_WORKING_FEATURES,
    "shop_working": SHOP_WORKING_FEATURES,
}
WAVES = [
    {"start": start, "end": start + 3, "needs": {"jet": jets, "tanker": 1}}
    for start, jets in zip((10, 20, 30, 40, 50), (2, 3, 1, 2, 2), strict=True)
]  # They want 3, 4, 2, 3 and 3 aircraft: on average 2 jets and 1 tanker.


def squash(value):
    return value / (1 + value)


def time(length):
    return squash(length / 10)


def trade(name, capacity, probability, durations, crews, **more):
    keys = "min_duration", "max_duration", "min_crew", "max_crew"
    ranges = dict(zip(keys, (*durations, *crews), strict=True))
    return {"name": name, "capacity": capacity, "probability": probability, **ranges, **more}


def plane(name, kind="jet", passes=0.8, **more):
    return {"name": name, "type": kind, "failure_rate": -math.log(passes), **more}


def repair(aircraft, trade, duration, crew, **more):
    return {"aircraft": aircraft, "trade": trade, "duration": duration, "crew": crew, **more}


def features(scenario):
    """The first observation by name. An aircraft's feature is a list over the fleet."""
    observation, _ = gymnasium.make("RepairShopDispatch-v0", scenario=scenario).reset(seed=0)
    return {
        key: dict(zip(NAMES[key], array.T.tolist(), strict=True)) if key in NAMES else array
        for key, array in observation.items()
    }


def assert_values(found, expected):
    assert found == {name: pytest.approx(value, rel=1e-4) for name, value in expected.items()}


def paper_shop(lands_at=7):
    """Engines are full until 5, so paint asks. It has 3 free, which is enough for A but not B.

    A mean job brings engines 4 ÷ (2 × 10) = 0.2 waves of work, and paint 0.5 × 4 ÷ (5 × 10) = 0.04.
    So the loads are 1 and 0.2, and a unit of duration × crew weighs 1/20 and 0.2/50 = 1/250.
    """
    return Scenario(
        trades=[trade("paint", 5, 0.5, (1, 3), (1, 3)), trade("engine", 2, 1, (2, 6), (1, 1))],
        aircraft=[
            *(plane("A", passes=0.5), plane("B"), plane("C"), plane("D")),
            *(plane("E", "tanker", lands_at=lands_at), plane("F", "tanker")),
        ],
        repairs=[
            repair("A", "paint", 8, 2),
            repair("A", "engine", 10, 1),
            repair("B", "paint", 1, 5),
            repair("C", "engine", 5, 2, started=True),
            repair("C", "paint", 6, 1, started=True),
            repair("D", "paint", 12, 1, started=True),
        ],
        waves=WAVES,
        checks={"pre_flight_factor": 1, "post_flight_factor": 2},
    )


LIFE_OF_A, LIFE = 0.5 / (1 - 0.85 * 0.5 * 0.25), 0.8 / (1 - 0.85 * 0.8 * 0.64)
# C and D each bring 0.8 of a jet. E brings 0.64 × 0.8 of a tanker, and F 0.8.
JETS, TANKERS = 1.61 / (1.61 + 2), 1.322 / (1.322 + 1)
WORK_OF_A, WORK_OF_B = 10 / 20 + 16 / 250, 5 / 250
PRIORITY_OF_A = LIFE_OF_A * (1 - JETS) / (WORK_OF_A + 0.2 / 4)
PRIORITY_OF_B = LIFE * (1 - JETS) / (WORK_OF_B + 0.2 / 4)


def test_each_aircraft_feature_of_the_papers_shop():
    of_a_alone = {  # Its paint would end at 8, and its engine at 5 + 10, before the wave at 20.
        "legal": 1,
        "duration": time(8),
        "crew": 2 / 5,
        "crew_left": 1 / 5,
        "repair_work": squash(2 * 16 / 250),
        "other_repairs": squash(1),
        "overrun": time(15 - 8),
        "waves_missed": squash(1),
        "slack": time(20 - 15),
        "first_shortage": 0.5 + 0.5 * squash(3 - 1.6),
        "first_worth": 3 / (3 + 4),
        "second_shortage": 0.5 - 0.5 * squash(1.6 - 1),
        "priority": PRIORITY_OF_A / PRIORITY_OF_B,
    }
    expected = {
        "real": [1] * 6,
        "ready": [0, 0, 0, 0, 0, 1],
        "flying": [0, 0, 0, 0, 1, 0],
        "passes_pre": [0.5, *[0.8] * 5],
        "passes_post": [0.25, *[0.64] * 5],
        "life": [LIFE_OF_A / 8, *[LIFE / 8] * 5],
        "work": [squash(WORK_OF_A), squash(WORK_OF_B), 0, 0, 0, 0],
        "type_supply": [*[JETS] * 4, *[TANKERS] * 2],
        **{name: [value, 0, 0, 0, 0, 0] for name, value in of_a_alone.items()},
    }
    assert_values(features(paper_shop())["aircraft"], expected)


def test_each_shop_feature_of_the_papers_shop():
    found, life = features(paper_shop()), (1 + 1 + 0.64 + 1) * LIFE
    expected = {
        "waves_left": squash(5 / 16),
        "few_waves_left": squash(5 / 2),
        "time_to_check": time(7),
        "time_to_wave": time(10),
        "time_to_second_wave": time(20),
        "time_to_fourth_wave": time(40 / 4),
        "fleet_size": squash(6 / 20),
        "fleet_life": life / (life + 3.01),
        "first_coverage": (0.8 + 1) / 3,  # D is too late for it.
        "second_coverage": (1.6 + 1) / 4,
        "later_worth": (3 / (3 + 2) + 3 / (3 + 3)) / 2,
        "failures_at_check": squash(0.36 / 2),
        "job_work": squash(4 * 0.2),
        "load": 0.2,
        "free": 3 / 5,
        "queue_work": squash((16 + 5) / (5 * 10) / 2),
        "queued": squash(2 / 8),
        "legal": squash(1 / 4),
        "time_to_end": time(6),
        "time_to_any_end": time(5),
        "best_priority": squash(PRIORITY_OF_B / 4),
        "best_crew": 5 / 5,
        "best_wait": time(12),
    }
    assert_values(found["shop"], expected)
    assert found["trade"].tolist() == [1, 0]


def test_the_failures_at_a_take_off_are_those_of_the_ready_aircraft():
    found = features(paper_shop(lands_at=11))["shop"]
    assert found["failures_at_check"] == pytest.approx(squash(0.2 / 2))


def working_shop():
    """Engines ask. They have 3 in [0, 8), 1 in [8, 16) and 4 in [16, 20): 2 on average.

    A's first order works in [0, 8) and [16, 18). Its two orders together, taken to need the crew of
    the first, end at 25, and its paint then at 29. A unit of work in paint weighs 0.25 ÷ 20.
    """
    return Scenario(
        trades=[
            trade("engine", 4, 1, (2, 6), (1, 1), duration_spread=0.25),
            trade("paint", 2, 0.5, (1, 3), (1, 1), after=["engine"]),
        ],
        shifts=[
            {"trade": "engine", "start": start, "end": end, "crew": crew, "every": 24}
            for start, end, crew in ((0, 8, 3), (8, 16, 1), (16, 20, 4))
        ],
        aircraft=[plane("A"), plane("B"), plane("C"), plane("D", "tanker")],
        repairs=[
            repair("A", "engine", 10, 2),
            repair("A", "engine", 3, 1),
            repair("A", "paint", 4, 2, not_before=5),
            repair("B", "engine", 1, 1, not_before=6),
            repair("C", "engine", 2, 4, started=True),  # It is paused until 16.
            repair("D", "paint", 1, 1, arrives=15),
        ],
        waves=WAVES,
    )


def test_each_working_feature():
    found = features(working_shop())
    of_a_alone = {
        "time_to_end": time(18),
        "pauses": 1,
        "holds_up": squash(2 * 8 * 0.25 / 20),
        "later_orders": squash(1),
        "parts_wait": time(5),
        "time_to_ready": time(29),
    }
    of_aircraft = {
        "visit_soon": [0, 0, 0, 1 - time(15)],
        "held": [0, 1, 0, 0],
        **{name: [value, 0, 0, 0] for name, value in of_a_alone.items()},
    }
    of_shop = {
        "on_duty": 3 / 4,
        "next_crew": 1 / 4,
        "mean_crew": 2 / 4,
        "time_to_shift_end": time(8),
        "paused": squash(1),
        "held": squash(1 / 4),
        "time_to_parts": time(6),
        "spread": squash(2 * 0.25),
    }
    assert_values(found["aircraft_working"], of_aircraft)
    assert_values(found["shop_working"], of_shop)


def test_the_usual_features_allow_for_the_working_rules():
    found = features(working_shop())
    of_a = {"overrun": time(29 - 18), "waves_missed": squash(2), "slack": time(30 - 29)}
    assert_values({name: found["aircraft"][name][0] for name in of_a}, of_a)
    assert found["aircraft"]["legal"] == [1, 0, 0, 0]
    of_shop = {"free": 3 / 4, "time_to_end": time(18), "queue_work": squash(24 / (2 * 10) / 2)}
    assert_values({name: found["shop"][name] for name in of_shop}, of_shop)


@pytest.mark.parametrize("key", NAMES)
def test_the_manual_lists_the_features_in_their_order(key):
    page = (ROOT / "docs" / "repair-shop-dispatch.md").read_text(encoding="utf-8")
    table = page.split(f"| `{key}` | Meaning")[1].split("\n\n")[0]
    cells = [row.split("|")[1] for row in table.splitlines()[1:]]
    assert tuple(re.findall(r"`(\w+)`", "".join(cells))) == NAMES[key]


@settings(max_examples=80)
@given(st.integers(0, 2**32), st.sets(st.sampled_from(RULES)) | st.just(RULES), st.booleans())
def test_a_shop_that_is_rebuilt_from_the_public_state_has_the_same_features(seed, rules, relaxed):
    scenario, generator = random_working_shop(seed, rules), np.random.default_rng(seed)
    env = gymnasium.make("RepairShopDispatch-v0", scenario=scenario, ignore_capacity=relaxed)
    (live, info), is_over = env.reset(seed=seed), False
    while not is_over:
        rebuilt = {key: np.empty_like(array) for key, array in live.items()}
        block, mask = public_copy(env.unwrapped._block), ~info["action_mask"]
        features = rebuilt["aircraft"], rebuilt["shop"], rebuilt["trade"]
        step_dispatch(block, 0, False, *features, mask)
        if "shop_working" in rebuilt:
            observe_working(block, rebuilt["aircraft_working"], rebuilt["shop_working"])
        assert mask.tolist() == info["action_mask"].tolist()
        for key in live:
            np.testing.assert_array_equal(rebuilt[key], live[key], key)
        live, _, is_over, _, info = env.step(generator.choice(np.flatnonzero(mask)))
