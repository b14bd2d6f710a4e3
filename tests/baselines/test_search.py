"""`search` and `index`. The tests set their weights, so tuning them changes nothing here."""

import math
from itertools import permutations

import gymnasium
import numpy as np
import pytest
from shops import play, random_shop, small_shop
from working_shops import random_working_shop

from repair_gym import Scenario, make_agent
from repair_gym.baselines.search.job_values import ValueWeights, wave_values

# With these, and aircraft that never fail, a plan's value is its coverage, halved for each wave.
PLAIN = {"discount": 0.5, "floor": 1.0, "margin": 0.5, "width": 0.8, "haste": 0.0}


def agent_with(name, weights, **options):
    agent = make_agent(name, **options)
    agent.weights = dict(weights)
    return agent


def history_of(scenario, agent):
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True)
    play(env, agent.act)
    return env.unwrapped.history


def jobs_shop(capacities, jobs, take_offs, **changes):
    """Each job has a (duration, crew) or None for each trade. Every wave wants the whole fleet."""
    trades = [
        {"name": f"trade{n}", "capacity": capacity, "min_duration": 1, "max_duration": 1}
        for n, capacity in enumerate(capacities)
    ]
    repairs = [
        {"aircraft": f"A{n}", "trade": trade["name"], "duration": task[0], "crew": task[1]}
        for n, job in enumerate(jobs)
        for trade, task in zip(trades, job, strict=True)
        if task
    ]
    aircraft = [{"name": f"A{n}", "type": "jet", "failure_rate": 0} for n in range(len(jobs))]
    waves = [{"start": t, "end": t + 1, "needs": {"jet": len(jobs)}} for t in take_offs]
    parts = {"trades": trades, "aircraft": aircraft, "repairs": repairs, "waves": waves}
    return Scenario(**parts | changes)


def on_off_shop(seed):
    shop = random_working_shop(seed, ["parts", "order", "orders", "visits"]).model_dump()
    shop["shifts"] = [
        {"trade": trade["name"], "start": n + seed % 5, "end": n + seed % 5 + 4, "every": 6 + n}
        for n, trade in enumerate(shop["trades"])
    ]
    return Scenario.model_validate(shop)


@pytest.mark.parametrize("shop", [random_shop, on_off_shop])
def test_repairs_start_and_end_when_the_search_planned(shop):
    agent, kept = agent_with("search", PLAIN | {"floor": 0.2, "haste": 0.05}), 0
    for seed in range(60):
        env = gymnasium.make("RepairShop-v0", scenario=shop(seed), keep_history=True).unwrapped
        (observation, _), is_over, planned = env.reset(seed=seed), False, set()
        fleet, trades = env.scenario.aircraft, env.scenario.trades
        fields = ["trade", "start", "end", "start_rank"]
        agent.reset()
        while not is_over:
            now = int(observation["time"][0])
            observation, _, is_over, _, _ = env.step(agent.act(observation))
            work = agent._kept[1].state.work
            planned |= {
                (plane.name, trades[trade].name, now + start, now + end)
                for plane, job in zip(fleet, work.jobs, strict=True)
                for trade, start, end, is_started in work.tasks[fields].tolist()[
                    job["first"] : job["last"]
                ]
                if now + start < observation["time"][0] and not is_started
            }
        last = env.history.time  # The plan knows no shifts beyond the last take-off.
        under_way = {(r.aircraft, r.trade, 0) for r in env.scenario.repairs if r.started}
        done = {
            (r.aircraft, r.trade, r.start, r.end or last + 1)
            for r in env.history.repairs
            if r.start is not None and (r.aircraft, r.trade, r.start) not in under_way
        }
        assert done == {(*task, min(end, last + 1)) for *task, end in planned}, seed
        kept += len(done)
    assert kept > 200


def test_an_insertion_move_finds_the_order_that_value_for_work_misses():
    """One crew. A0 takes 1 and may wait; A1 takes 10, and only first does it make its one wave."""
    aircraft = [{"name": f"A{n}", "type": kind, "failure_rate": 0} for n, kind in enumerate("xy")]
    waves = [
        {"start": 10, "end": 11, "needs": {"y": 1}},
        {"start": 20, "end": 21, "needs": {"x": 1}},
    ]
    scenario = jobs_shop([1], [[(1, 1)], [(10, 1)]], [], aircraft=aircraft, waves=waves)
    unmoved, moved = (history_of(scenario, agent_with("search", PLAIN, passes=n)) for n in (0, 1))
    assert [wave.coverage for wave in unmoved.waves] == [0, 1]
    assert [wave.coverage for wave in moved.waves] == [1, 1]
    assert [repair.start for repair in moved.repairs] == [10, 0]


def value_of_order(capacities, jobs, take_offs):
    """Place the jobs one by one, hour by hour, and return their discounted flights."""
    free, value = [[capacity] * 99 for capacity in capacities], 0
    for job in jobs:
        ready = 0
        for hours, (duration, crew) in zip(free, job, strict=True):
            start = next(t for t in range(99) if min(hours[t : t + duration]) >= crew)
            hours[start : start + duration] = [n - crew for n in hours[start : start + duration]]
            ready = max(ready, start + duration)
        value += sum(0.5**wave for wave, time in enumerate(take_offs) if ready <= time)
    return value


def test_the_search_nearly_always_finds_the_best_of_all_orders():
    """It is a local search, so it may miss. Without its moves it must miss far more often."""
    capacities, take_offs, misses = (3, 2), (6, 10, 15, 21), {0: 0, 3: 0}
    for seed in range(40):
        draw = np.random.default_rng(seed).integers
        jobs = [[(int(draw(1, 8)), int(draw(1, c + 1))) for c in capacities] for _ in range(5)]
        best = max(value_of_order(capacities, order, take_offs) for order in permutations(jobs))
        for passes in misses:
            agent = agent_with("search", PLAIN, passes=passes)
            waves = history_of(jobs_shop(capacities, jobs, take_offs), agent).waves
            misses[passes] += sum(0.5**n * len(wave.flown) for n, wave in enumerate(waves)) < best
    assert misses[3] <= 4
    assert misses[0] >= 12


def test_wave_values_by_hand():
    """A waits for a repair, and passes its checks with 0.8 and 0.64. B supplies 0.5 of a jet."""
    scenario = small_shop(
        aircraft=[
            {"name": "A", "type": "jet", "failure_rate": -math.log(0.8)},
            {"name": "B", "type": "jet", "failure_rate": -math.log(0.5)},
            {"name": "C", "type": "tanker", "failure_rate": 0},
        ],
        repairs=[{"aircraft": "A", "trade": "engine", "duration": 3, "crew": 1}],
        waves=[
            {"start": 10, "end": 12, "needs": {"jet": 2, "tanker": 2}},
            {"start": 20, "end": 22, "needs": {"jet": 1}},
        ],
        checks={"post_flight_factor": 2},
    )
    w = ValueWeights()

    def shortage(needs, supply):
        return w.floor + (1 - w.floor) / (1 + math.exp((supply + w.margin - needs) / w.width))

    first, second = shortage(2, 0.5) / 4, w.discount * shortage(1, 0.5) / 1
    expected = [
        [max(0.8 * (first + 0.64 * 0.8 * second), 0.8 * second), 0.8 * second, 0],
        [max(0.5 * (first + 0.25 * 0.5 * second), 0.5 * second), 0.5 * second, 0],
        [shortage(2, 1) / 4, 0, 0],
    ]
    observation, _ = gymnasium.make("RepairShop-v0", scenario=scenario, pad_to=5).reset(seed=0)
    assert wave_values(observation) == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("weights", "first"),
    [
        # The durations 10, 30 and 2 show as 1/2, 3/4 and 1/6, and the crews as 1, 3/4 and 3/4.
        ({"duration": -1}, 2),
        ({"duration": 1, "crew": 0.9}, 1),  # 1.4, 1.425 and 0.84
        ({"duration": 1, "crew": 1.1}, 0),  # 1.6, 1.575 and 0.99
        ({"crew": -1}, 1),  # A tie goes to the first aircraft.
        # Priority goes as 1 ÷ (40, 90 or 6, plus 0.31), so its logarithms are −1.85, −2.66 and 0.
        ({"priority": 1, "crew": 7.3}, 2),  # 5.45, 2.81 and 5.475
        ({"priority": 1, "crew": 7.5}, 0),  # 5.65, 2.96 and 5.625
    ],
)
def test_index_starts_the_repair_with_the_highest_weighted_sum(weights, first):
    scenario = jobs_shop([4], [[(10, 4)], [(30, 3)], [(2, 3)]], (50, 60))
    starts = [r.start for r in history_of(scenario, agent_with("index", weights)).repairs]
    assert starts.index(0) == first
    assert starts.count(0) == 1


@pytest.mark.parametrize(("weight", "starts"), [(1, [0, 26]), (-1, [3, 0])])
def test_index_weighs_the_working_features(weight, starts):
    """The shift ends at 8, so a repair of 10 would pause and one of 3 would not."""
    shifts = [{"trade": "trade0", "start": 0, "end": 8, "every": 24}]
    scenario = jobs_shop([1], [[(10, 1)], [(3, 1)]], (50, 60), shifts=shifts)
    history = history_of(scenario, agent_with("index", {"pauses": weight}))
    assert [repair.start for repair in history.repairs] == starts
