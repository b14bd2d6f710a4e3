import pytest
from shops import small_shop
from working_shops import random_working_shop

from repair_gym import make_agent
from repair_gym.evaluation.play import make_env, play
from repair_gym.figures.text import describe
from repair_gym.simulator.history.duty import Duty
from repair_gym.simulator.history.records import scheduled_records
from repair_gym.simulator.history.waits import find_waits


class Late:
    def reset(self, seed=None):
        pass

    def act(self, observation):
        return 0.4 + 0 * observation["duration"]


def reason_at(time, repair, repairs, scenario, duty):
    """Apply the shop's rules to one repair at one instant."""

    def is_worked_on(other):
        return any(start <= time < end for start, end in other.pieces)

    def is_open(other):
        return other.arrived <= time and (other.end is None or time < other.end)

    def turn(other):
        return (other.start is None or other.start > time, other.not_before, other.start is None)

    def comes_first(name):
        [trade] = [trade for trade in scenario.trades if trade.name == name]
        return {*trade.after, *(first for other in trade.after for first in comes_first(other))}

    if not is_open(repair) or is_worked_on(repair):
        return {None}
    if repair.start is not None and repair.start <= time:
        return {"paused"}
    if time < repair.not_before:
        return {"parts"}
    own = [r for r in repairs if r.aircraft == repair.aircraft and is_open(r) and r is not repair]
    if any(other.trade in comes_first(repair.trade) for other in own):
        return {"trade"}
    turns = [turn(other) for other in own if other.trade == repair.trade]
    if any(other < turn(repair) for other in turns):
        return {"work order"}
    tie = {"work order"} if turn(repair) in turns else set()  # The file's order decides.
    [(_, _, on_duty)] = duty.spans(repair.trade, time, time + 1)
    busy = sum(r.crew for r in repairs if r.trade == repair.trade and is_worked_on(r))
    if on_duty < repair.crew:
        return tie | {"shift"}
    return tie | {"crew" if on_duty - busy < repair.crew else "held"}


@pytest.mark.parametrize("seed", range(40))
def test_the_waits_are_those_that_the_rules_give_instant_by_instant(seed):
    scenario, agent = random_working_shop(seed), make_agent("random") if seed % 2 else Late()
    env, duty = make_env(scenario, agent, keep_history=True), Duty(scenario)
    play(env, agent, seed)
    repairs = env.history.repairs
    for now in (env.history.time, env.history.time // 2):
        for repair, waits in zip(repairs, find_waits(scenario, repairs, now), strict=True):
            found = {time: wait.reason for wait in waits for time in range(wait.start, wait.end)}
            assert len(found) == sum(wait.end - wait.start for wait in waits)
            assert max(found, default=-1) < now
            for time in range(now):
                assert found.get(time) in reason_at(time, repair, repairs, scenario, duty)
    assert all(trade.name in describe(env.history) for trade in scenario.trades)


def test_a_visit_that_was_brought_forward_keeps_its_place_in_the_queue():
    """The visit has no date for parts, so it goes before the order whose parts came at 1."""
    work = {"aircraft": "A", "trade": "engine", "duration": 2, "crew": 1}
    shop = small_shop(repairs=[work | {"id": "late", "not_before": 1}, work | {"due": 9}])
    records = scheduled_records(shop.repairs, [5, 3], [7, 5], [[[5, 7]], [[3, 5]]])
    late, visit = find_waits(shop, records, 7)
    assert [wait[:3] for wait in late] == [(0, 1, "parts"), (1, 3, "held"), (3, 5, "work order")]
    assert visit == []
