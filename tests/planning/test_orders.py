import numpy as np
import pytest
from working_shops import random_working_shop, worked_example

from repair_gym import InputError, action_from_starts, load_scenario, make_agent
from repair_gym.evaluation.play import make_env, play
from repair_gym.model.facts import Layout
from repair_gym.planning import plan
from repair_gym.planning.schedule.agent_schedule import ask_agent
from repair_gym.planning.schedule.gaps import use_idle_crew
from repair_gym.planning.schedule.work_orders import in_turn, work_orders
from repair_gym.simulator.history.duty import Duty

RATES = dict.fromkeys("ABCD", 1000)  # Every check would fail.
QUEUE = [("A", "hull", 4, 1, True), ("B", "hull", 9, 2), ("C", "hull", 3, 2), ("D", "hull", 1, 1)]


class Constant:
    def __init__(self, value):
        self.value, self.seen = value, []

    def reset(self, seed=None):
        pass

    def act(self, observation):
        self.seen.append(observation)
        return np.full(observation["duration"].shape, self.value)


class AtTimes:
    """Starts each aircraft's repairs at a given time."""

    def __init__(self, *times):
        self.times = np.array(times)[:, None]

    def reset(self, seed=None):
        pass

    def act(self, observation):
        times = np.broadcast_to(self.times, observation["duration"].shape)
        return action_from_starts(observation, times)


def asked(scenario, agent, seed=0):
    return ask_agent(scenario, "agent", agent, seed, Layout.COMPACT)


def orders_of(scenario, agent, seed=0):
    return in_turn(scenario, work_orders(use_idle_crew(asked(scenario, agent, seed))))


def starts(scenario, agent):
    return {order["aircraft"]: order["start"] for order in orders_of(scenario, agent)}


def test_the_orders_are_what_the_agent_does_if_nothing_fails(shop):
    # D would fail the check at 2, and its new job would delay the others.
    scenario = shop(RATES, [(2, 4), (30, 4)], QUEUE)
    assert starts(scenario, make_agent("least-work")) == {"A": 0, "D": 0, "C": 4, "B": 7}


def test_the_agent_sees_the_true_risks(shop):
    agent = Constant(0)
    orders_of(shop(RATES | {"E": 1000}, [(0, 1), (30, 4), (40, 4), (50, 4)], QUEUE), agent)
    assert [seen["time"][0] for seen in agent.seen[:2]] == [0, 1]
    for seen in agent.seen:
        assert seen["checks"].tolist() == [1, 3, 5]
        assert seen["failure_rate"].min() >= 1000
        assert not seen["repair_status"][4].any()


def test_what_is_never_started_starts_when_crew_is_free_with_the_least_work_first(shop):
    scenario = shop(RATES, [(2, 4)], QUEUE)
    assert starts(scenario, Constant(1)) == {"A": 0, "D": 0, "C": 4, "B": 7}


def test_a_shop_whose_only_wave_is_now_still_gets_all_its_orders(shop):
    scenario = shop(RATES, [(0, 4)], QUEUE)
    assert starts(scenario, make_agent("fifo")) == {"A": 0, "D": 0, "C": 4, "B": 7}


@pytest.mark.parametrize("agent", ["random", "dispatch:P11"])
@pytest.mark.parametrize("name", ["squadron", "paper-static-20-4-3-1", "paper-dynamic-30-1"])
def test_every_repair_is_ordered_once_and_within_capacity(name, agent):
    scenario = load_scenario(name)
    orders = orders_of(scenario, make_agent(agent))
    assert sorted(
        (o["aircraft"], o["trade"], o["end"] - o["start"], o["crew"], o["started"]) for o in orders
    ) == sorted((r.aircraft, r.trade, r.duration, r.crew, r.started) for r in scenario.repairs)
    assert all(order["start"] == 0 for order in orders if order["started"])
    for trade in scenario.trades:
        own = [order for order in orders if order["trade"] == trade.name]
        for time in {order["start"] for order in own}:
            assert sum(o["crew"] for o in own if o["start"] <= time < o["end"]) <= trade.capacity


def test_no_crew_idles_because_no_flight_depends_on_the_work(shop):
    repairs = [("A", "hull", 30, 2), ("A", "paint", 4, 2), ("B", "paint", 20, 1)]
    scenario = shop({"A": 0.02, "B": 0.02}, [(8, 2)], repairs, {"hull": 2, "paint": 2})
    orders = orders_of(scenario, Constant(1))
    assert [(o["start"], o["waits_for"]) for o in orders] == [(0, ""), (0, ""), (4, "free crew")]


def test_such_work_is_held_back_where_it_would_cost_a_flight_and_says_so(shop):
    repairs = [("A", "hull", 2, 1, True), ("B", "hull", 3, 2), ("C", "hull", 50, 1)]
    *_, late = orders_of(shop(dict.fromkeys("ABC", 0), [(6, 3)], repairs), AtTimes(0, 2, 99))
    assert (late["aircraft"], late["start"]) == ("C", 5)
    assert late["waits_for"] == "held back to keep crew free for B; free crew"


def test_a_hold_that_a_flight_depends_on_is_the_agents_to_decide(shop):
    [order] = orders_of(shop({"A": 0.1}, [(10, 1)], [("A", "hull", 2, 1)]), AtTimes(5))
    assert (order["start"], order["waits_for"]) == (
        5,
        "held back to keep crew free for new failures",
    )


def test_the_worked_example_has_its_pieces():
    p, q = orders_of(worked_example(), make_agent("fifo"))
    assert (p["id"], p["pieces"], p["waits_for"]) == ("P", [[0, 8], [24, 26]], "")
    assert (q["id"], q["pieces"], q["waits_for"]) == ("Q", [[8, 16], [26, 30]], "free crew")


def test_each_order_says_what_it_waits_for(dated):
    assert {o["id"]: o["waits_for"] for o in orders_of(dated, make_agent("fifo"))} == {
        "=1+1": "",
        "007": "=1+1",
        "W-3": "hull work",
        "W-4": "parts, until Fri 5 Mar 22:00",
    }


def test_a_visit_waits_for_its_aircraft_to_land():
    visit = {"aircraft": "A", "trade": "engine", "duration": 1, "crew": 1, "arrives": 41}
    [order] = orders_of(worked_example(repairs=[visit], shifts=[]), make_agent("fifo"))
    assert (order["arrived"], order["start"], order["waits_for"]) == (42, 42, "its visit, from 42")


def test_orders_rest_on_estimates_while_the_agent_sees_the_spread(shop):
    certain, agent = shop(RATES, [(30, 4)], QUEUE), Constant(0)
    trades = [vars(trade) | {"duration_spread": 2} for trade in certain.trades]
    uncertain = certain.model_copy(update={"trades": trades})
    for seed in range(5):
        assert starts(uncertain, agent) == {"A": 0, "D": 0, "B": 4, "C": 13}
        assert orders_of(uncertain, agent, seed) == orders_of(uncertain, agent)
    assert all(seen["duration_spread"].tolist() == [2] for seen in agent.seen)


def test_work_past_the_largest_time_is_refused(shop):
    with pytest.raises(InputError, match="would not be done"):
        starts(shop(RATES, [(1, 1)], [(name, "hull", 10**9, 2) for name in "AB"]), Constant(0))


@pytest.mark.parametrize("duration", [10**9, 10**6])
def test_work_past_the_limit_of_shifts_is_refused(shop, duration):
    shifts = [{"trade": "hull", "start": 0, "end": 8, "every": 24}]
    scenario = shop(RATES, [(1, 1)], [("A", "hull", duration, 1)], shifts=shifts)
    with pytest.raises(InputError, match=r"A's hull work .* limit of 50,000 shifts"):
        plan(scenario, "fifo")


@pytest.mark.parametrize("seed", range(40))
def test_a_worklist_gives_the_agents_own_episode(seed):
    scenario = random_working_shop(seed, ("shifts", "parts", "order", "orders", "visits"))
    # Every ready aircraft flies and none fails, so nothing is left to chance.
    waves = [vars(wave) | {"needs": dict.fromkeys(scenario.types, 99)} for wave in scenario.waves]
    checks = {"pre_flight_factor": 0, "post_flight_factor": 0}
    scenario = scenario.model_copy(update={"waves": waves, "checks": checks})
    env = make_env(scenario, Constant(0.3), keep_history=True)
    play(env, Constant(0.3), 0)
    orders = work_orders(asked(scenario, Constant(0.3)))
    planned = [(o["aircraft"], o["trade"], o["arrived"], o["pieces"]) for o in orders]
    for repair in (repair for repair in env.history.repairs if repair.end is not None):
        assert (repair.aircraft, repair.trade, repair.arrived, repair.pieces) in planned


@pytest.mark.parametrize("seed", range(60))
def test_orders_keep_every_rule_and_starting_spare_work_costs_no_flight(seed):
    scenario = random_working_shop(seed)
    agent = [make_agent("random"), Constant(0.5), Constant(1)][seed % 3]
    before = asked(scenario, agent)
    work = use_idle_crew(before)
    types = {plane.name: plane.type for plane in scenario.aircraft}
    for stay in before.absences:
        for wave in (wave for wave in scenario.waves if types[stay.aircraft] in wave.needs):
            assert work.table.ends[stay.repairs].max() <= wave.start or stay.ready > wave.start

    orders, duty = work_orders(work), Duty(scenario)
    assert len(orders) == len(scenario.repairs)
    for order in orders:
        assert sum(end - start for start, end in order["pieces"]) == order["duration"]
        assert order["start"] >= max(order["arrived"], order["not_before"])
        assert bool(order["waits_for"]) == (order["start"] > 0)
        own = [other for other in orders if other["trade"] == order["trade"]]
        for time in (time for piece in order["pieces"] for time in range(*piece)):
            busy = [o for o in own if any(start <= time < end for start, end in o["pieces"])]
            assert sum(o["crew"] for o in busy) <= duty.spans(order["trade"], time, time + 1)[0][2]
            assert len({o["aircraft"] for o in busy}) == len(busy)


@pytest.mark.parametrize(("orders", "agent"), [(200, "search"), (201, "index")])
def test_the_default_agent_goes_by_the_size_of_the_shop(shop, orders, agent):
    scenario = shop({"A": 0}, [(3, 1)], [("A", "hull", 1, 1)] * orders)
    assert plan(scenario, tolerance=0.2, progress=False).agent == agent
