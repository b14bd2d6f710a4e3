"""The rules of work packages, in cases that are worked out by hand."""

import gymnasium
import numpy as np
import pytest
from shops import play, small_shop

from repair_gym import InputError
from repair_gym.simulator.history.waits import find_waits

ENGINE = {"name": "engine", "capacity": 2, "min_duration": 1, "max_duration": 5}
PAINT = ENGINE | {"name": "paint"}
LATE = [{"start": 100, "end": 102, "needs": {"jet": 2}}]


def order(name, duration, aircraft="A", trade="engine", crew=1, **keys):
    row = {"aircraft": aircraft, "trade": trade, "duration": duration, "crew": crew}
    return row | {"id": name} | keys


def episode(*repairs, actions="entries", **tables):
    """Start all as soon as it may. Return the history, and each order's start and waits."""
    scenario = small_shop(**{"repairs": repairs, "waves": LATE} | tables)
    env = gymnasium.make("RepairShop-v0", scenario=scenario, keep_history=True, actions=actions)
    play(env, lambda _: np.zeros(env.action_space.shape))
    history = env.unwrapped.history
    waits = find_waits(scenario, history.repairs, history.time)
    found = {r.id: (r.start, own) for r, own in zip(history.repairs, waits, strict=True)}
    return history, found


def test_a_linked_order_waits_for_a_late_part_and_lets_a_free_one_pass():
    _, found = episode(
        order("pump", 3, not_before=10), order("run", 1, after=["pump"]), order("tyre", 2)
    )
    assert found["tyre"] == (0, [])
    assert found["pump"] == (10, [(0, 10, "parts", None)])
    assert found["run"] == (13, [(0, 13, "link", "pump")])


def test_a_parallel_trade_works_as_many_orders_as_it_has_crew():
    orders = order("a", 4), order("b", 2), order("c", 1)
    _, found = episode(*orders, trades=[ENGINE | {"parallel": True}])
    assert found == {"a": (0, []), "b": (0, []), "c": (2, [(0, 2, "crew", None)])}


def test_equipment_is_held_through_a_pause():
    _, found = episode(
        order("a", 10, uses={"crane": 1}),
        order("b", 1, "B", "paint", uses={"crane": 1}),
        trades=[ENGINE, PAINT],
        equipment=[{"name": "crane", "count": 1}],
        shifts=[{"trade": "engine", "start": 0, "end": 8, "every": 24}],
    )
    assert found["b"] == (26, [(0, 26, "equipment", "crane")])


def test_an_aircraft_keeps_its_bay_while_it_waits_for_parts():
    _, found = episode(
        *(order("a", 2), order("later", 1, not_before=9), order("b", 1, "B")),
        trades=[ENGINE | {"needs_bay": True}],
        bays=1,
    )
    assert found["b"] == (10, [(0, 10, "bay", None)])


@pytest.mark.parametrize(("actions", "arrival"), [("entries", 20), ("orders", 5)])
def test_only_values_for_orders_bring_a_whole_group_forward(actions, arrival):
    orders = order("a", 2, due=20, not_before=5), order("b", 1, due=20, not_before=30)
    history, found = episode(*orders, actions=actions)
    assert [repair.arrived for repair in history.repairs] == [arrival, arrival]
    assert (found["a"][0], found["b"][0]) == (arrival, 30)


@pytest.mark.parametrize(("due", "flown"), [(11, ["B"]), (12, ["A", "B"])])
@pytest.mark.parametrize("parked", [True, False])
def test_no_aircraft_is_sent_on_a_wave_that_lands_after_its_work_is_due(due, flown, parked):
    waves = [{"start": 10, "end": 12, "needs": {"jet": 2}}]
    history, _ = episode(order("a", 2, due=due), waves=waves, checks={"parked": parked})
    assert sorted(history.waves[0].flown) == flown


def test_a_pin_claims_the_crew_that_it_lacks():
    _, found = episode(
        *(order("long", 6), order("small", 1, not_before=3)),
        order("pinned", 2, "B", crew=2, pin=2),
        trades=[ENGINE | {"parallel": True}],
    )
    assert found["pinned"] == (6, [(0, 2, "pin", None), (2, 6, "crew", None)])
    assert found["small"] == (
        8,
        [(0, 3, "parts", None), (3, 6, "pin", "pinned"), (6, 8, "crew", None)],
    )


def test_a_repair_that_is_set_aside_frees_its_crew():
    _, found = episode(order("a", 5, crew=2, started=True, not_before=4), order("b", 1, "B"))
    assert (found["a"][0], found["b"][0]) == (4, 0)


def test_a_break_and_an_absence_take_people_off_duty():
    day = {"trade": "engine", "start": 0, "end": 8, "every": 24}
    shifts = [day, day | {"start": 4, "end": 5, "crew": 0}]
    shifts.append({"trade": "engine", "start": 20, "end": 26, "absent": 1})
    history, _ = episode(order("a", 9, crew=2), shifts=shifts)
    assert history.repairs[0].pieces == [[0, 4], [5, 8], [26, 28]]


def test_a_shop_without_orders_refuses_values_for_them():
    env = gymnasium.make("RepairShop-v0", scenario="toy")
    env.reset(seed=0)
    with pytest.raises(InputError, match=r"shape \(4, 1\)"):
        env.step(np.zeros(4))
