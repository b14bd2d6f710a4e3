import numpy as np
import pytest

from repair_gym import load_scenario, make_agent
from repair_gym.planning.orders import work_orders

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


def starts(scenario, agent):
    return {order["aircraft"]: order["start"] for order in work_orders(scenario, agent, 0)}


def test_the_orders_are_what_the_agent_does_if_nothing_fails(shop):
    # D would fail the check at 2, and its new job would delay the others.
    scenario = shop(RATES, [(2, 4), (30, 4)], QUEUE)
    assert starts(scenario, make_agent("least-work")) == {"A": 0, "D": 0, "C": 4, "B": 7}


def test_the_agent_sees_the_true_risks_and_is_asked_only_until_all_has_started(shop):
    agent = Constant(0)
    work_orders(shop(RATES | {"E": 1000}, [(0, 1), (30, 4), (40, 4), (50, 4)], QUEUE), agent, 0)
    assert [seen["time"][0] for seen in agent.seen] == [0, 1]
    for seen in agent.seen:
        assert seen["checks"].tolist() == [1, 3, 5]
        assert seen["failure_rate"].min() == 1000
        assert not seen["repair_status"][4].any()


def test_what_is_never_started_comes_last_with_the_least_work_first(shop):
    scenario = shop(RATES, [(2, 4)], QUEUE)
    assert starts(scenario, Constant(1)) == {"A": 0, "D": 2, "C": 4, "B": 7}


def test_a_shop_whose_only_wave_is_now_still_gets_all_its_orders(shop):
    scenario = shop(RATES, [(0, 4)], QUEUE)
    assert starts(scenario, make_agent("fifo")) == {"A": 0, "D": 0, "C": 4, "B": 7}


@pytest.mark.parametrize("agent", ["random", "dispatch:P11"])
@pytest.mark.parametrize("name", ["squadron", "paper-static-20-4-3-1", "paper-dynamic-30-1"])
def test_every_repair_is_ordered_once_and_within_capacity(name, agent):
    scenario = load_scenario(name)
    orders = work_orders(scenario, make_agent(agent), 0)
    assert sorted(
        (o["aircraft"], o["trade"], o["end"] - o["start"], o["crew"], o["started"]) for o in orders
    ) == sorted((r.aircraft, r.trade, r.duration, r.crew, r.started) for r in scenario.repairs)
    assert all(order["start"] == 0 for order in orders if order["started"])
    for trade in scenario.trades:
        own = [order for order in orders if order["trade"] == trade.name]
        for time in {order["start"] for order in own}:
            assert sum(o["crew"] for o in own if o["start"] <= time < o["end"]) <= trade.capacity
