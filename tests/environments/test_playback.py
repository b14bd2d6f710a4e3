"""Who will be on duty, and where a list of priorities leads."""

import gymnasium
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_shop import PlainShop
from shops import small_shop
from working_shops import RULES, random_working_shop, worked_example

from repair_gym import Scenario
from repair_gym.environments.observations.playback import duty, follow, observe
from repair_gym.simulator.history.duty import Duty
from repair_gym.simulator.state.loading import order_rows

seeds = st.integers(0, 2**32)


def test_duty_joins_equal_shifts_and_a_one_off_replaces_the_crew():
    holiday = {"trade": "engine", "start": 20, "end": 28, "crew": 0}
    scenario = worked_example(shifts=[*worked_example().shifts, holiday])
    spans = [(3, 8, 4), (8, 16, 2), (16, 28, 0), (28, 32, 4), (32, 35, 2)]
    assert duty(observe(scenario), 0, 3, 35) == Duty(scenario).spans("engine", 3, 35) == spans
    assert duty(observe(scenario), 0, 5, 5) == []
    assert duty(observe(small_shop()), 0, 3, 35) == [(3, 35, 2)]


@settings(max_examples=40)
@given(seeds, st.sampled_from([0, 7, 999_999_900]))
def test_duty_is_the_plain_shops_crew_at_every_time(seed, start):
    scenario = random_working_shop(seed, ["shifts"])
    plain, observation = PlainShop(scenario, seed), observe(scenario)
    for trade in range(len(scenario.trades)):
        spans = duty(observation, trade, start, start + 70)
        crews = [crew for since, until, crew in spans for _ in range(since, until)]
        assert crews == [plain.on_duty(trade, start + hour) for hour in range(70)]


@pytest.mark.parametrize(
    ("priority", "release", "p", "q"),
    [
        ([0, 0, 1, 0], 0, [[0, 8], [24, 26]], [[8, 16], [26, 30]]),
        ([1, 0, 0, 0], 0, [[24, 32], [48, 50]], [[0, 12]]),
        (0, [3, 0, 9, 0], [[3, 8], [24, 29]], [[9, 16], [29, 34]]),
    ],
)
def test_following_the_worked_example(priority, release, p, q):
    table = follow(observe(worked_example()), priority, release)
    assert table.pieces == [p, [], q, []]
    assert table.starts.tolist() == [p[0][0], -1, q[0][0], -1]
    assert table.ends.tolist() == [p[-1][1], -1, q[-1][1], -1]


def test_following_from_the_middle_of_a_padded_episode_counts_the_work_that_is_done():
    env = gymnasium.make("RepairShop-v0", scenario=worked_example(), pad_to=5)
    env.reset(seed=0)
    at_8 = env.step(np.zeros(env.action_space.shape))[0]
    table = follow(at_8, 0)
    assert table.pieces == [[[24, 26]], [], [[8, 16], [26, 30]], []]
    assert table.starts.tolist() == [8, -1, 8, -1]


def test_a_planned_repair_of_an_aircraft_in_the_air_waits_for_its_landing():
    scenario = small_shop(
        aircraft=[{"name": "A", "type": "jet", "failure_rate": 0, "lands_at": 6}],
        repairs=[{"aircraft": "A", "trade": "engine", "duration": 3, "crew": 1, "arrives": 2}],
    )
    assert follow(observe(scenario), 0).pieces == [[[6, 9]], []]


@settings(max_examples=60)
@given(seeds, st.sets(st.sampled_from(RULES)) | st.just(RULES))
def test_following_a_list_is_what_the_plain_shop_does_without_flights(seed, rules):
    content = random_working_shop(seed, set(rules) - {"spread"}).model_dump()
    content["aircraft"] = [plane | {"lands_at": None} for plane in content["aircraft"]]
    content["waves"] = [{"start": 10**6, "end": 10**6 + 1, "needs": {}}]
    scenario, generator = Scenario.model_validate(content), np.random.default_rng(seed)
    rows, plain = order_rows(scenario), PlainShop(scenario, seed)
    priority, release = generator.random(len(rows)), generator.integers(-9, 9, len(rows))
    row_of = {
        order: next(row for row, other in enumerate(rows) if other is repair)
        for order, repair in zip(plain.orders, scenario.repairs, strict=True)
    }
    while any(len(order.ticks) < order.actual for order in plain.orders):
        for trade in range(len(scenario.trades)):
            while due := [o for o in plain.startable(trade) if release[row_of[o]] <= plain.time]:
                min(due, key=lambda order: priority[row_of[order]]).start = plain.time
        plain.tick()
    table = follow(observe(scenario), priority, release)
    assert [table.pieces[row] for row in row_of.values()] == [order.pieces for order in row_of]
