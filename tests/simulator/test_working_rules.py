"""What must hold in working shops, in both environments."""

import copy
from collections import Counter

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_shop import PlainShop
from shops import first_legal, play, small_shop
from working_shops import RULES, random_working_shop, worked_example

from repair_gym import action_from_starts
from repair_gym.simulator.history.records import log_size
from repair_gym.simulator.state.loading import sizes_of

both = pytest.mark.parametrize("name", ["RepairShop-v0", "RepairShopDispatch-v0"])


def make(name, scenario, **settings):
    return gymnasium.make(name, scenario=scenario, keep_history=True, **settings).unwrapped


def eager(observation):
    """Start all that can start, in the order of the aircraft, in either environment."""
    if "duration" in observation:
        return np.zeros(observation["duration"].shape, np.float32)
    return first_legal(observation)


def uncertain_shop():
    """A's repair is under way and will take about 20. B's waits, and the shifts bring epochs."""
    return small_shop(
        trades=[{"name": "engine", "capacity": 2, "duration_spread": 0.4}],
        shifts=[{"trade": "engine", "start": 0, "end": 3, "every": 4}],
        repairs=[
            {"aircraft": "A", "trade": "engine", "duration": 20, "crew": 1, "started": True},
            {"aircraft": "B", "trade": "engine", "duration": 5, "crew": 1},
        ],
        waves=[{"start": start, "end": start + 2, "needs": {"jet": 1}} for start in (13, 27, 200)],
    )


def idle(env):
    """The action that starts nothing."""
    return env.action_space.high if env.action_space.shape else env.action_space.n - 1


@both
def test_the_worked_example_comes_out(name):
    env = make(name, worked_example())
    assert play(env, eager)[2]["score"] == 1
    assert {r.id: (r.start, r.pieces, r.end, r.actual) for r in env.history.repairs} == {
        "P": (0, [[0, 8], [24, 26]], 26, 10),
        "Q": (8, [[8, 16], [26, 30]], 30, 12),
    }


def test_the_observation_shows_a_paused_repair():
    env = make("RepairShop-v0", worked_example())
    at_8, _, _, _, _ = env.step(eager(env.reset(seed=0)[0]))
    expected = {
        "time": [8],
        "next_check": [40],
        "on_duty": [2],
        "repair_status": [[2], [1]],
        "duration": [[2], [12]],
        "next_order": [[0], [2]],
        "order_aircraft": [0, 0, 1, 1],  # Each aircraft's second row is for a failure.
        "order_status": [2, 0, 1, 0],
        "order_duration": [10, 0, 12, 0],
        "order_worked": [8, 0, 0, 0],
        "order_paused": [1, 0, 0, 0],
    }
    assert {key: at_8[key].tolist() for key in expected} == expected


@both
def test_episodes_that_differ_in_a_hidden_duration_look_the_same_until_it_ends(name):
    extras = {"state_in_observation": True} if "Dispatch" in name else {}
    env, episodes = make(name, uncertain_shop(), **extras), {}
    for seed in range(12):
        steps = [env.reset(seed=seed)]
        while env.history.repairs[0].end is None:
            steps.append(env.step(idle(env)))
        episodes[env.history.repairs[0].end] = steps
    longest = episodes.pop(max(episodes))
    assert min(episodes) < 26 < max(episodes)  # By its estimate it ends at 26.
    for steps in episodes.values():
        assert len(steps) > 2
        assert data_equivalence(steps[:-1], longest[: len(steps) - 1], exact=True)
        assert not data_equivalence(steps[-1], longest[len(steps) - 1], exact=True)


@both
def test_reseeding_draws_a_real_duration_anew_that_is_longer_than_the_work_done(name):
    env = make(name, uncertain_shop())
    env.reset(
        seed=next(s for s in range(99) if PlainShop(uncertain_shop(), s).orders[0].actual > 22)
    )
    while env.history.time < 28:  # By then it has had 21 hours of work.
        env.step(idle(env))
    actuals = []
    for seed in [0, *range(60)]:
        twin = copy.deepcopy(env)
        twin.reseed(seed)
        assert data_equivalence(twin.state(), env.state(), exact=True)
        while twin.history.repairs[0].end is None:
            twin.step(idle(twin))
        actuals.append(twin.history.repairs[0].actual)
    assert actuals[0] == actuals[1]
    assert min(actuals) == 22
    # 57% of the durations over 21.5 lie below 28.5: z runs from 0.18 to 0.885 there.
    assert np.mean(np.array(actuals) <= 28) == pytest.approx(0.57, abs=0.2)


@settings(max_examples=120)
@given(st.integers(0, 2**32), st.sets(st.sampled_from(RULES)) | st.just(RULES))
def test_every_legal_schedule_can_be_expressed(seed, rules):
    """The plain shop starts repairs at any legal moment, also where nothing else happens."""
    scenario, generator = random_working_shop(seed, rules), np.random.default_rng(seed)
    plain = PlainShop(scenario, seed)
    while not plain.is_over:
        for trade in range(len(scenario.trades)):
            while (orders := plain.startable(trade)) and generator.random() < 0.3:
                orders[generator.integers(len(orders))].start = plain.time
        plain.tick()
    started = [order for order in plain.orders if order.start is not None]

    def act(observation):
        starts = np.full(observation["duration"].shape, np.nan)
        for order in (order for order in started if order.start >= observation["time"][0]):
            entry = order.aircraft, order.trade
            starts[entry] = np.fmin(starts[entry], order.start)
        return action_from_starts(observation, starts)

    env = make("RepairShop-v0", scenario)
    assert play(env, act, seed)[2]["coverage"].tolist() == plain.coverage
    assert Counter(
        (r.aircraft, r.trade, r.start, str(r.pieces))
        for r in env.history.repairs
        if r.start is not None
    ) == Counter(
        (
            scenario.aircraft[o.aircraft].name,
            scenario.trades[o.trade].name,
            max(o.start, 0),
            str(o.pieces),
        )
        for o in started
    )


@both
def test_the_history_is_whole_when_one_step_has_more_pauses_than_the_log_holds(name):
    scenario = small_shop(
        shifts=[{"trade": "engine", "start": 0, "end": 1, "every": 2}],
        repairs=[{"aircraft": "A", "trade": "engine", "duration": 300, "crew": 1}],
        waves=[{"start": 1000, "end": 1001, "needs": {"jet": 2}}],
    )
    assert log_size(sizes_of(scenario)) < 300
    env = make(name, scenario)
    for _ in range(2):  # The second episode begins in the block that has grown.
        assert play(env, eager)[1] == [1]
        assert env.history.repairs[0].pieces == [[hour, hour + 1] for hour in range(0, 600, 2)]


def in_finer_unit(scenario, factor):
    shop = scenario.model_dump()
    keys = {"start", "end", "every", "lands_at", "not_before", "arrives", "duration"}
    for trade in shop["trades"]:  # A finer unit would otherwise bring more lengths to draw from.
        trade["min_duration"] = trade["max_duration"] = trade["max_duration"] * factor
        trade["min_lead_time"] = trade["max_lead_time"] = trade["max_lead_time"] * factor
    for table in ("aircraft", "waves", "repairs", "shifts"):
        for row in shop[table]:
            row |= {key: row[key] * factor for key in keys & row.keys() if row[key] is not None}
    return type(scenario).model_validate(shop)


@both
@pytest.mark.parametrize("seed", range(15))
def test_the_unit_of_time_changes_neither_the_steps_nor_the_features(name, seed):
    scenario = random_working_shop(seed, set(RULES) - {"durations", "spread"})
    coarse, fine = (make(name, in_finer_unit(scenario, factor)) for factor in (1, 100_000))
    seen, rewards, _ = play(coarse, eager, seed)
    fine_seen, fine_rewards, _ = play(fine, eager, seed)
    assert fine_rewards == rewards
    assert [r.pieces for r in fine.history.repairs] == [
        (np.array(r.pieces, int) * 100_000).tolist() for r in coarse.history.repairs
    ]
    if "Dispatch" in name and scenario.waves[-1].start:
        for one, other in zip(seen, fine_seen, strict=True):
            # Beyond the shifts that it looks ahead to, an estimate is rounded to a whole unit.
            assert all(np.allclose(one[key], other[key], atol=0.01) for key in one)


def test_asking_only_at_failures_asks_at_every_event_of_a_working_shop():
    waves = [{"start": start, "end": start + 1, "needs": {}} for start in (3, 40)]
    times = {}
    for epochs in ("checks", "failures"):
        env = make("RepairShop-v0", worked_example(waves=waves), epochs=epochs)
        times[epochs] = [observation["time"][0] for observation in play(env, eager)[0]]
    assert times == {"checks": [0, 3, 4, 8, 40], "failures": [0, 8, 40]}
