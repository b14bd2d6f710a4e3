"""The serial SGS, `search`, `index` and the scheduler of `plan`, in shops with work packages."""

from itertools import permutations

import gymnasium
import numpy as np
import pytest
from shops import play
from working_shops import PACKAGE_RULES, RULES, WITH_NAMED_VISITS, random_working_shop

from repair_gym import Scenario, make_agent
from repair_gym.baselines.static.observed import problem_from_observation
from repair_gym.baselines.static.schedules import earliest_starts, place_jobs
from repair_gym.baselines.static.timetable import real_starts
from repair_gym.baselines.timetabling import order_work
from repair_gym.interface import follow, observe, order_rows

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.model.InputWarning")


def order(name, duration, trade="work", **keys):
    """Its aircraft is the first letter of its name."""
    return {"id": name, "aircraft": name[0], "trade": trade, "duration": duration, "crew": 1} | keys


def hangar(orders, take_offs=(100,), capacity=1, trade=None, **keys):
    """No aircraft fails, and every wave wants them all."""
    fleet = sorted({each["aircraft"] for each in orders})
    sizes = {"capacity": capacity, "min_duration": 1, "max_duration": 1, "parallel": True}
    return Scenario(
        trades=[
            {"name": name} | sizes | (trade or {}) for name in sorted({o["trade"] for o in orders})
        ],
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in fleet],
        repairs=orders,
        waves=[{"start": t, "end": t + 2, "needs": {"jet": len(fleet)}} for t in take_offs],
        **keys,
    )


def played(scenario, agent):
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True).unwrapped
    play(env, make_agent(agent).act)
    return {repair.id: repair.start for repair in env.history.repairs}


def planned(scenario):
    starts = order_work(observe(scenario))
    return {row.id: start for row, start in zip(order_rows(scenario), starts, strict=True) if row}


def starts_of(scenario, who):
    return planned(scenario) if who == "plan" else played(scenario, who)


every_planner = pytest.mark.parametrize("who", ["search", "index", "plan"])


@every_planner
def test_the_longest_chain_of_a_job_goes_first(who):
    """In the file's order the job ends at 11, and only by 8 does it make the wave."""
    orders = [order("A1", 3), order("A2", 3), order("A3", 2), order("A4", 6, after=["A3"])]
    starts = starts_of(hangar(orders, (8, 30), capacity=2), who)
    assert (starts["A3"], starts["A4"], max(starts["A1"], starts["A2"])) == (0, 2, 3)


@every_planner
@pytest.mark.parametrize(
    ("uses", "shop"),
    [
        ({}, {}),
        ({"uses": {"crane": 1}}, {"capacity": 2, "equipment": [{"name": "crane", "count": 1}]}),
        ({}, {"capacity": 2, "bays": 1, "trade": {"needs_bay": True}}),
    ],
    ids=["crew", "equipment", "bay"],
)
def test_capacity_is_reserved_for_a_pin_and_the_gap_before_it_is_used(who, uses, shop):
    orders = [order("A1", 6, **uses), order("B1", 3, pin=4, **uses), order("C1", 4, **uses)]
    assert starts_of(hangar(orders, **shop), who) == {"A1": 7, "B1": 4, "C1": 0}


@every_planner
def test_what_leads_up_to_a_pin_goes_before_a_shorter_job(who):
    orders = [order("A1", 1), order("B1", 5), order("B2", 2, pin=5, after=["B1"])]
    assert starts_of(hangar(orders), who) == {"A1": 7, "B1": 0, "B2": 5}


@every_planner
def test_a_pin_is_kept_in_a_backlog_that_runs_one_order_at_a_time(who):
    orders = [order("A1", 6), order("A2", 3, pin=4)]
    shop = hangar(orders, capacity=2, trade={"parallel": False})
    assert starts_of(shop, who) == {"A1": 7, "A2": 4}


@every_planner
def test_work_is_brought_forward_into_the_night_and_not_for_nothing(who):
    """A's check would cost the wave at 22. B's would cost one now, and is due after the last."""
    orders = [order("A1", 8, due=21), order("B1", 15, due=90)]
    starts = starts_of(hangar(orders, (10, 22, 26), capacity=2), who)
    assert starts["A1"] + 8 <= 10 or 12 <= starts["A1"] <= 14
    assert (starts.get("B1") or 28) >= 28


@every_planner
def test_work_is_brought_forward_if_present_work_is_linked_after_it(who):
    orders = [order("A1", 2, due=90), order("A2", 3, after=["A1"])]
    assert starts_of(hangar(orders, (10,)), who) == {"A1": 0, "A2": 2}


def test_among_plans_with_the_same_flights_the_aircraft_are_ready_soonest():
    orders = [order("A1", 9), order("B1", 2), order("C1", 5)]
    assert planned(hangar(orders)) == {"A1": 7, "B1": 0, "C1": 2}


def test_a_flight_counts_for_more_than_being_ready_soon():
    shop = hangar([order("A1", 9), order("B1", 2)], (9, 20)).model_dump()
    shop["aircraft"][1]["type"], shop["waves"][0]["needs"] = "tanker", {"jet": 1}
    shop["waves"][1]["needs"] = {"jet": 1, "tanker": 1}
    assert planned(Scenario.model_validate(shop)) == {"A1": 0, "B1": 9}


def least_sum_of_ready_times(orders, counts):
    """Place the orders hour by hour, in every order that keeps to the links."""
    best = np.inf
    for queue in permutations(orders):
        free, ends, ready = {name: [count] * 60 for name, count in counts.items()}, {}, {}
        for each in queue:
            if not ends.keys() >= {*each["after"]}:
                break
            needs, length = {each["trade"]: 1, **each["uses"]}, each["duration"]
            start = max((ends[name] for name in each["after"]), default=0)
            while any(min(free[k][start : start + length]) < n for k, n in needs.items()):
                start += 1
            for kind, amount in needs.items():
                free[kind][start : start + length] = [
                    left - amount for left in free[kind][start : start + length]
                ]
            ends[each["id"]] = start + length
            ready[each["aircraft"]] = max(ready.get(each["aircraft"], 0), start + length)
        else:
            best = min(best, sum(ready.values()))
    return best


@pytest.mark.parametrize("fleet", ["AAAAAA", "AAABBB", "AABBCC"])
def test_the_scheduler_finds_the_best_plan_of_a_small_shop(fleet):
    for seed in range(12):
        draw = np.random.default_rng(seed).integers
        orders = [
            order(f"{plane}{n}", int(draw(1, 8)), "xy"[n % 2], uses={"crane": int(draw(1, 4))})
            | {"after": [f"{plane}{k}" for k in range(n) if fleet[k] == plane and not draw(3)]}
            for n, plane in enumerate(fleet)
        ]
        starts = planned(hangar(orders, capacity=2, equipment=[{"name": "crane", "count": 4}]))
        ends = [(each["aircraft"], starts[each["id"]] + each["duration"]) for each in orders]
        total = sum(dict(sorted(ends)).values())
        assert total == least_sum_of_ready_times(orders, {"x": 2, "y": 2, "crane": 4}), seed


@pytest.mark.parametrize("rules", [(), RULES, (*RULES, *PACKAGE_RULES), WITH_NAMED_VISITS], ids=len)
def test_the_scheduler_gives_every_order_a_start_that_the_shop_keeps(rules):
    for seed in range(40):
        scenario = random_working_shop(seed, rules)
        observation = observe(scenario)
        given = None if seed % 2 else follow(observation, 0).starts
        starts = order_work(observation, given, effort=0.01)
        assert (starts >= 0).tolist() == [row is not None for row in order_rows(scenario)], seed
        assert follow(observation, starts, starts).starts.tolist() == starts.tolist(), seed


def test_the_shop_carries_out_what_the_serial_sgs_plans():
    """With parallel trades that are on or off, and no pins, the table leaves nothing to guess."""
    compared = 0
    for seed in range(60):
        rules = "parts", "order", "links", "equipment", "bays", "aside"
        shop = random_working_shop(seed, rules).model_dump()
        shop["trades"] = [trade | {"parallel": True} for trade in shop["trades"]]
        shop["shifts"] = [
            {"trade": trade["name"], "start": n, "end": n + 4, "every": 6 + n}
            for n, trade in enumerate(shop["trades"][: seed % 4])
        ]
        observation = observe(Scenario.model_validate(shop))
        problem = problem_from_observation(observation, until=5000)
        on_clocks = place_jobs(problem, np.random.default_rng(seed).permutation(problem.jobs))
        starts = np.zeros(len(observation["order_mask"]), int)
        starts[problem.row] = real_starts(problem, on_clocks)
        waiting = problem.row[~problem.running]
        assert (follow(observation, starts, starts).starts == starts)[waiting].all(), seed
        assert (earliest_starts(problem) <= on_clocks).all(), seed
        compared += len(waiting)
    assert compared > 200


@pytest.mark.parametrize("agent", ["search", "index", "dispatch:P1f"])
def test_an_agent_ends_all_the_work_that_has_time_to_end(agent):
    for seed in range(40):
        shop = random_working_shop(
            seed, WITH_NAMED_VISITS if seed % 2 else (*RULES, *PACKAGE_RULES)
        ).model_dump()
        shop["waves"] = [shop["waves"][0] | {"start": 5000, "end": 5001}]
        shop["aircraft"] = [plane | {"failure_rate": 0} for plane in shop["aircraft"]]
        env = gymnasium.make("RepairShop-v0", scenario=Scenario.model_validate(shop)).unwrapped
        play(env, make_agent(agent).act)
        assert not env.state()["order_status"].any(), seed
