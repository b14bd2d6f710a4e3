"""Properties of random episodes, and their agreement with the plain-Python shop."""

import copy
from collections import Counter
from contextlib import suppress
from dataclasses import astuple
from itertools import pairwise

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from hypothesis import given, settings
from hypothesis import strategies as st
from plain_shop import PlainShop
from shops import play
from working_shops import PACKAGE_RULES, RULES, WITH_NAMED_VISITS, random_working_shop

from repair_gym import Scenario, action_from_starts
from repair_gym.environments.observations.buffer import ObservationBuffer
from repair_gym.environments.observations.public_state import block_from_observation
from repair_gym.environments.steps import step_schedule
from repair_gym.jit.decorators import IS_PLAIN_PYTHON
from repair_gym.simulator.state.layout import open_shop
from repair_gym.simulator.state.loading import order_rows

seeds = st.integers(0, 2**32)
some_rules = st.sets(st.sampled_from(RULES)) | st.just(RULES)
EVERY_RULE = RULES + PACKAGE_RULES
any_rules = st.sets(st.sampled_from(EVERY_RULE)) | st.sampled_from([EVERY_RULE, WITH_NAMED_VISITS])


def examples(count):
    """Plain Python, as in `make coverage`, is slow, and so gets fewer examples."""
    return settings(max_examples=count // 5 if IS_PLAIN_PYTHON else count)


def random_actions(env, seed):
    """Values with ties, holds and delays, as well as plain priorities."""
    generator = np.random.default_rng(seed)

    def act(_):
        values = generator.uniform(-1.5, 1.2, env.action_space.shape).clip(-1, 1)
        return values.round(generator.choice([0, 1, 6])).astype(np.float32)

    return act


def make(name, seed, rules=(), **settings):
    scenario = random_working_shop(seed, rules)
    return gymnasium.make(name, scenario=scenario, keep_history=True, **settings).unwrapped


def assert_same_episode(history, info, plain):
    assert plain.is_over
    assert info["coverage"].tolist() == plain.coverage
    assert info["ready"].tolist() == plain.ready
    fleet, trades = plain.scenario.aircraft, plain.scenario.trades
    assert [sorted(wave.flown) for wave in history.waves] == [
        sorted(fleet[aircraft].name for aircraft in flown) for flown in plain.flown
    ]
    assert Counter(repr(astuple(repair)[:-1]) for repair in history.repairs) == Counter(
        repr(
            (
                *(fleet[order.aircraft].name, trades[order.trade].name, order.arrived),
                *(order.duration, order.crew, order.start and max(order.start, 0)),
                *(order.id, order.not_before),
                *((None, None) if order.is_open else (order.actual, order.ticks[-1] + 1)),
                order.pieces,
            )
        )
        for order in plain.orders
        if order.arrived is not None
    )


@pytest.mark.parametrize(
    "rules",
    [(), *zip(EVERY_RULE), RULES, PACKAGE_RULES, EVERY_RULE, ("due", "named"), WITH_NAMED_VISITS],
    ids="+".join,
)
@examples(30)
@given(seeds, st.sampled_from(["entries", "orders"]))
def test_a_plain_python_shop_gives_the_same_episode(rules, seed, actions):
    env = make("RepairShop-v0", seed, rules, actions=actions)
    plain, draw = PlainShop(random_working_shop(seed, rules), seed), random_actions(env, seed)

    def act(observation):
        assert observation in env.observation_space
        assert observation["time"][0] == plain.time
        assert observation["failure_rate"].tolist() == plain.rates
        plain.step(action := draw(observation))
        return action

    _, rewards, info = play(env, act, seed)
    assert np.isclose(sum(rewards), sum(plain.coverage))
    assert_same_episode(env.history, info, plain)


@examples(120)
@given(seeds, any_rules)
def test_the_dispatch_view_offers_the_picks_that_the_plain_shop_allows(seed, rules):
    env, generator = make("RepairShopDispatch-v0", seed, rules), np.random.default_rng(seed)
    plain, asked = PlainShop(random_working_shop(seed, rules), seed), set()

    def run_plain_until(time):
        while plain.time < time:
            unasked = set(range(len(plain.trades))) - asked
            assert not any(map(plain.startable, unasked))
            if plain.tick():
                asked.clear()

    def act(observation):
        assert observation in env.observation_space
        run_plain_until(env.history.time)
        trade = observation["trade"].argmax()
        in_turn = sorted(plain.startable(trade), key=lambda order: (order.not_before, order.row))
        orders = {order.aircraft: order for order in reversed(in_turn)}
        assert orders
        assert trade not in asked
        assert np.flatnonzero(env.action_masks()[:-1]).tolist() == sorted(orders)
        action = generator.choice(np.flatnonzero(env.action_masks()))
        if action in orders:
            if plain.claims() - {"a bay"}:
                asked.clear()
            plain.start(orders[action])
        else:
            asked.add(trade)
        return action

    if not env.reset(seed=seed)[0]["trade"].any():  # The episode has no pick at all.
        return
    _, _, info = play(env, act, seed)
    run_plain_until(env.history.time)
    assert_same_episode(env.history, info, plain)


def check_history(history):
    started = [repair for repair in history.repairs if repair.start is not None]
    for trade in history.scenario.trades:
        own = [repair for repair in started if repair.trade == trade.name]
        for time in {repair.start for repair in own}:
            assert (
                sum(r.crew for r in own if r.start <= time < r.start + r.duration) <= trade.capacity
            )
    assert all(repair.start >= repair.arrived for repair in started)
    for plane in history.scenario.aircraft:
        flights = [wave for wave in history.waves if plane.name in wave.flown]
        landed = plane.lands_at or 0
        for wave in flights:
            assert wave.start >= landed
            landed = wave.end
            for repair in history.repairs:
                if repair.aircraft == plane.name and repair.arrived <= wave.start:
                    assert repair.start + repair.duration <= wave.start


@examples(100)
@given(seeds)
def test_capacity_holds_no_repair_is_interrupted_and_no_aircraft_is_lost(seed):
    env = make("RepairShop-v0", seed)
    observations, _, _ = play(env, random_actions(env, seed), seed)
    check_history(env.history)
    for before, after in pairwise(observations):
        assert after in env.observation_space
        assert set(after["status"]) <= {1, 2, 3}
        assert ((after["status"] == 3) == after["repair_status"].any(1)).all()
        left = before["duration"] - (after["time"] - before["time"])
        going_on = (before["repair_status"] == 2) & (left > 0)
        assert (after["repair_status"][going_on] == 2).all()
        assert (after["duration"][going_on] == left[going_on]).all()


@examples(150)
@given(seeds, some_rules)
def test_the_same_decisions_give_the_same_episode_in_both_views(seed, rules):
    dispatch, generator = make("RepairShopDispatch-v0", seed, rules), np.random.default_rng(seed)
    _, rewards, info = play(
        dispatch, lambda _: generator.choice(np.flatnonzero(dispatch.action_masks())), seed
    )
    env = make("RepairShop-v0", seed, rules)
    env.reset(seed=seed)
    aircraft = [plane.name for plane in env.scenario.aircraft]
    trades = [trade.name for trade in env.scenario.trades]

    def act(observation):
        starts, now = np.full(env.action_space.shape, np.nan), observation["time"][0]
        for repair in dispatch.history.repairs:
            if repair.start is not None and repair.start >= now:
                entry = aircraft.index(repair.aircraft), trades.index(repair.trade)
                starts[entry] = np.fmin(starts[entry], repair.start)
        return action_from_starts(observation, starts)

    _, same_rewards, same_info = play(env, act, seed)
    assert env.history.repairs == dispatch.history.repairs
    assert env.history.waves == dispatch.history.waves
    assert np.isclose(sum(rewards), sum(same_rewards))
    assert info["score"] == same_info["score"]


@examples(60)
@given(seeds, any_rules)
def test_values_for_orders_can_express_any_schedule(seed, rules):
    """With due times or pins, the order of the starts within an instant would have to be given."""
    rules = set(rules) - {"due", "pins"}
    first, env = (make("RepairShop-v0", seed, rules, actions="orders") for _ in range(2))
    play(first, random_actions(first, seed), seed)
    env.reset(seed=seed)
    rows = {id(repair): row for row, repair in enumerate(order_rows(first.scenario))}
    plain = PlainShop(first.scenario, seed)
    aircraft = [plane.name for plane in env.scenario.aircraft]
    trades = [trade.name for trade in env.scenario.trades]

    def act(observation):
        now, action = observation["time"][0], np.ones(env.action_space.shape, np.float32)
        for repair in reversed(first.history.repairs):
            if repair.start is not None and repair.start >= now:
                pair = aircraft.index(repair.aircraft), trades.index(repair.trade) + 1
                row = rows[id(repair.repair)] if repair.repair else plain.first_row(*pair) - 1
                # The gap is 0 in an episode whose only wave has taken off at time 0.
                gap = max(observation["next_check"][0] - now, 1)
                action[row] = min((repair.start - now) / gap, 1)
        return action

    play(env, act, seed)
    assert env.history.repairs == first.history.repairs


@examples(60)
@given(seeds, any_rules)
def test_an_observation_holds_all_that_decides_the_rest_of_an_episode(seed, rules):
    env = make("RepairShop-v0", seed, set(rules) - {"spread"}, actions="orders")
    draw, (observation, _), is_over = random_actions(env, seed), env.reset(seed=seed), False
    buffer = ObservationBuffer(env._source.sizes, 1)
    while not is_over:
        own, action = block_from_observation(observation), draw(observation)
        open_shop(own).head["key"] = open_shop(env._block).head["key"]
        open_shop(own).aircraft["wave"] = open_shop(env._block).aircraft["wave"]
        step_schedule(own, action, False, buffer.words, buffer.changing, 0)
        buffer.write_all(own, 0)
        observation, _, is_over, _, _ = env.step(action)
        assert data_equivalence(buffer.copy_first(), observation, exact=True)


@examples(150)
@given(seeds, st.sampled_from(["entries", "orders"]))
def test_no_valid_scenario_can_deadlock(seed, actions):
    shop, generator = (
        random_working_shop(seed, EVERY_RULE).model_dump(),
        np.random.default_rng(seed),
    )
    for _ in range(12):  # Links in any direction, as far as they are accepted.
        other = copy.deepcopy(shop)
        for repair in generator.permutation(other["repairs"])[:1]:
            own = [r["id"] for r in other["repairs"] if r["aircraft"] == repair["aircraft"]]
            repair["after"] = [*repair.get("after", ()), str(generator.choice(own))]
        with suppress(ValueError):
            shop = Scenario.model_validate(other).model_dump()
    shop["waves"] = [*shop["waves"], {"start": 10**6, "end": 10**6 + 1, "needs": {}}]
    env = gymnasium.make("RepairShop-v0", scenario=Scenario(**shop), actions=actions)
    observations, _, _ = play(env, lambda _: -generator.random(env.action_space.shape), seed)
    is_known = observations[-1]["order_arrives"] < 10**6
    assert not observations[-1]["order_status"][is_known].any()


@examples(50)
@given(seeds)
def test_asking_only_at_failures_repeats_the_last_action(seed):
    rarely = make("RepairShop-v0", seed, epochs="failures")
    action = random_actions(rarely, seed)(None)
    observations, _, _ = play(rarely, lambda _: action, seed)
    always = make("RepairShop-v0", seed)
    play(always, lambda _: action, seed)
    assert rarely.history.repairs == always.history.repairs
    failures = {repair.arrived for repair in always.history.repairs} - {always.history.time}
    assert [int(o["time"][0]) for o in observations[:-1]] == sorted(failures | {0})
