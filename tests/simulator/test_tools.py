"""The simulator's copies, drivers, profiles and histories, in cases that are worked out by hand."""

import math

import gymnasium
import numpy as np
import pytest
from shops import play, small_shop

from repair_gym import InputError, Simulator, evaluate, make_agent, paper_dynamic
from repair_gym.environments.observations.playback import follow
from repair_gym.environments.source import begin_episode
from repair_gym.jit import compiled
from repair_gym.model.facts import Layout
from repair_gym.simulator import copies
from repair_gym.simulator.drivers.list_scheduling import follow_waves
from repair_gym.simulator.drivers.scheduling import run_to_next_epoch
from repair_gym.simulator.history import records
from repair_gym.simulator.history.duty import Duty
from repair_gym.simulator.history.holdings import certain_trades, resources_held
from repair_gym.simulator.resource_profiles import (
    FOREVER,
    STEP,
    blocked_until,
    copy_profile,
    fit,
    hold,
    next_gap,
    open_profile,
)
from repair_gym.simulator.state.layout import open_shop

ENGINE = {"name": "engine", "capacity": 2, "min_duration": 1, "max_duration": 5}
PAINT = ENGINE | {"name": "paint"}
DAY_SHIFT = [{"trade": "engine", "start": 0, "end": 8, "every": 24}]


def order(aircraft, duration, crew=2, trade="engine", **keys):
    return {"aircraft": aircraft, "trade": trade, "duration": duration, "crew": crew} | keys


def waves(*starts):
    return [{"start": start, "end": start + 1, "needs": {"jet": 2}} for start in starts]


def fleet(*failure_rates):
    named = zip("ABC", failure_rates, strict=False)
    return [{"name": name, "type": "jet", "failure_rate": rate} for name, rate in named]


def test_a_public_copy_has_the_facts_and_no_random_numbers():
    shop = small_shop(trades=[ENGINE | {"duration_spread": 0.5}], repairs=[order("A", 7)])
    block = begin_episode(shop, seed=1)
    copy = copies.public_copy(block)
    real, public = open_shop(block), open_shop(copy)
    assert real.head["key"] != 0 and real.orders["rng_key"].any()
    assert public.head["key"] == 0 and not public.orders["rng_key"].any()
    assert public.orders["duration"].tolist() == [7, 0, 0]
    assert copies.own_sizes(copy) == real.sizes


def test_an_aircraft_with_an_open_order_cannot_be_observed_as_ready():
    shop = small_shop(repairs=[order("A", 4)], shifts=DAY_SHIFT)
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    observation["status"][0] = 1
    with pytest.raises(InputError, match=r"status\[0\] is 1"):
        Simulator(observation, seed=0)


def test_a_paper_shop_plays_on_alike_in_the_other_layout():
    block = begin_episode(paper_dynamic(5, waves=6, seed=1), seed=1)
    agent = make_agent("fifo")
    agent.play(block, 2)
    other = copies.with_order_table_for(block, Layout.ORDER_TABLE)
    assert open_shop(other).has_order_table
    assert copies.converted_to(other, Layout.ORDER_TABLE) is other
    assert copies.own_sizes(other) == open_shop(block).sizes
    for each in (block, other):
        agent.play(each, 6)
    assert (
        open_shop(other).waves["coverage"].tolist() == open_shop(block).waves["coverage"].tolist()
    )


def test_a_batch_holds_each_block_and_its_head():
    small, large = (begin_episode(paper_dynamic(size, seed=1), seed=size) for size in (5, 10))
    batch = copies.stacked([small, copies.with_log(large, 3)])
    assert [open_shop(row).sizes.aircraft for row in batch] == [5, 10]
    assert len(open_shop(batch[1]).log) == 3
    assert copies.heads(batch)["key"].tolist() == [copies.heads(b)["key"] for b in (small, large)]


def test_list_scheduling_goes_through_the_waves_in_the_order_of_its_priorities():
    """B's repair runs from 0 to 3, and A's from 3 to 7. So only B makes the wave at 5."""
    repairs = [order("A", 4), order("B", 3)]
    shop = small_shop(repairs=repairs, waves=waves(5, 10), checks={"parked": False})
    block = begin_episode(shop, seed=0)
    rows = np.array([0, 2])  # Each aircraft also has a row for failures.
    follow_waves(block, np.array([2.0, 0, 1, 0]), np.zeros(4, np.int64), 2, until_failure=False)
    assert open_shop(block).waves["coverage"].tolist() == [0.5, 1]
    assert copies.release_times(block, rows, np.array([0, 1])).tolist() == [7, 3]


def test_list_scheduling_can_stop_at_the_first_failure():
    shop = small_shop(aircraft=fleet(1000, 0), waves=waves(5, 10, 15), checks={"parked": False})
    block = begin_episode(shop, seed=0)
    follow_waves(block, np.zeros(2), np.zeros(2, np.int64), 3, until_failure=True)
    assert open_shop(block).head["next_wave"] == 1


def test_the_compact_layout_knows_when_each_aircraft_first_left():
    block = begin_episode(small_shop(repairs=[order("A", 4), order("B", 3)]), seed=0)
    make_agent("least-work").play(block, 1)
    assert copies.release_times(block, np.arange(2), np.arange(2)).tolist() == [7, 3]


def test_a_shop_whose_last_wave_has_left_stays_as_it_is():
    block = begin_episode(small_shop(repairs=[order("A", 4)], waves=waves(0)), seed=0)
    before = block.copy()
    run_one_step(block, np.zeros((2, 1), np.float32))
    assert (block == before).all()


@compiled
def run_one_step(block, values):
    run_to_next_epoch(open_shop(block), values)


@pytest.mark.parametrize(("parked", "row_of_b", "wait"), [(True, 1, 2), (False, 2, 4)])
def test_a_pick_among_orders_starts_that_order_and_waiting_starts_none(parked, row_of_b, wait):
    """A working shop has a further row for each aircraft's failures."""
    repairs = [order("A", 4), order("B", 3)]
    shop = small_shop(repairs=repairs, waves=waves(20), checks={"parked": parked})
    env = gymnasium.make("RepairShopGraph-v0", scenario=shop, keep_history=True)
    env.reset(seed=0)
    env.step(row_of_b)
    assert env.step(wait)[1:3] == (0.5, True)
    assert [repair.start for repair in env.unwrapped.history.repairs] == [None, 0]


def test_a_compiled_dispatcher_goes_on_from_one_epoch_to_the_next():
    """Whichever goes first, the second repair pauses for the night, and ends at 26."""
    repairs = [order("A", 5), order("B", 5)]
    shop = small_shop(repairs=repairs, shifts=DAY_SHIFT, waves=waves(20, 26))
    assert evaluate(shop, "index", episodes=1, progress=False).episodes.coverage[0] == [0.5, 1]


def test_the_expected_reward_is_the_mean_coverage_before_the_check():
    """One aircraft is wanted, two each pass with a chance of 1/2, and C is in the shop."""
    wave = {"start": 5, "end": 6, "needs": {"jet": 1}}
    shop = small_shop(
        aircraft=fleet(math.log(2), math.log(2), 0), repairs=[order("C", 9)], waves=[wave]
    )
    env = gymnasium.make("RepairShop-v0", scenario=shop, reward="expected")
    env.reset(seed=0)
    assert env.step(env.action_space.sample())[1] == pytest.approx(0.75)


def test_a_repair_that_has_run_far_past_its_estimate_ends_after_one_more_unit():
    """No draw is long enough, so the rejection sampling gives up."""
    trade = ENGINE | {"duration_spread": 0.01}
    shop = small_shop(trades=[trade], repairs=[order("A", 2, started=True)], waves=waves(1))
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    observation["order_worked"][0] = 100
    assert Simulator(observation, seed=0).play("fifo").tolist() == [1]


def test_the_crew_on_duty_follows_the_shifts_and_is_otherwise_the_capacity():
    late = {"trade": "engine", "start": 8, "end": 12, "every": 24}
    shop = small_shop(trades=[ENGINE, PAINT], shifts=[*DAY_SHIFT, late])
    duty = Duty(shop)
    assert duty.spans("engine", 4, 30) == [(4, 12, 2), (12, 24, 0), (24, 30, 2)]
    assert (duty.crew_at("engine", 13), duty.crew_at("paint", 13)) == (0, 2)
    assert certain_trades(shop) == {"paint"}


def test_a_bay_is_held_until_the_last_order_ends_and_equipment_only_by_its_own():
    shop = small_shop(
        bays=1,
        equipment=[{"name": "crane", "count": 1}],
        trades=[ENGINE | {"needs_bay": True}],
        repairs=[order("A", 2, uses={"crane": 1}), order("A", 3), order("B", 4)],
        waves=waves(20),
    )
    env = gymnasium.make("RepairShop-v0", scenario=shop, keep_history=True)
    play(env, lambda _: np.zeros(env.action_space.shape))
    held = resources_held(shop, env.unwrapped.history.repairs, now=7)
    spans = {each.name: [holding[1:] for holding in each.holdings] for each in held}
    assert spans == {"bays": [(0, 5, 1), (5, 7, 1)], "crane": [(0, 2, 1)]}
    earlier = resources_held(shop, env.unwrapped.history.repairs, now=4)
    assert [holding[1:] for holding in earlier[0].holdings] == [(0, 4, 1)]


def test_a_visit_arrives_with_the_first_of_its_orders_to_start():
    repairs = [order("A", 1, due=50), order("A", 1, due=50), order("B", 1, arrives=9)]
    shop = small_shop(repairs=repairs, waves=waves(60))
    assert records.arrival_times(shop.repairs, [12, 7, 10]) == [7, 7, 9]


def test_a_log_grows_with_the_pauses_up_to_a_limit(monkeypatch):
    shop = small_shop(repairs=[order("A", 8 * 300)], shifts=DAY_SHIFT, waves=waves(10_000))
    observation, _ = gymnasium.make("RepairShop-v0", scenario=shop).reset(seed=0)
    assert follow(observation, 0).pieces[0] == [[24 * day, 24 * day + 8] for day in range(300)]
    monkeypatch.setattr(records, "_MOST_EVENTS", 10)
    monkeypatch.setattr(records, "_MOST_GROWTH", 0)
    with pytest.raises(InputError, match="pause more than the limit"):
        follow(observation, 0)


@compiled
def probe_profiles(block, profile, copy):
    open_profile(open_shop(block), profile, 100, 8)
    hold(profile[1], 3, 10, 1)
    copy_profile(copy, profile)
    start, end, _ = fit(copy[0], 6, 5, 2)
    blocked = blocked_until(copy[1], 0, 5, 1), blocked_until(copy[1], 11, 15, 1)
    return (start, end), blocked, next_gap(copy[1], 0), next_gap(copy[1], 4)


def test_a_profile_lets_work_pause_overnight_and_knows_when_equipment_is_free():
    shop = small_shop(
        equipment=[{"name": "crane", "count": 1}],
        repairs=[order("A", 1, uses={"crane": 1})],
        shifts=DAY_SHIFT,
    )
    profile, copy = np.zeros((2, 3, 20), STEP)  # The trade, the crane and the bays.
    found = probe_profiles(begin_episode(shop, seed=0), profile, copy)
    assert found == ((6, 27), (10, 0), (0, 3), (10, FOREVER))
