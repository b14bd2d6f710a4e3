"""Which repairs come in together, and the warnings where a file may not mean that."""

import pickle

import gymnasium
import numpy as np
import pytest

from repair_gym import Scenario, load_scenario, save_scenario

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")


def order(name, **more):
    return {"id": name, "aircraft": "A", "trade": "mech", "duration": 2, "crew": 1} | more


def depot(*repairs, lands_at=None):
    return Scenario(
        trades=[{"name": "mech", "capacity": 2, "min_duration": 1, "max_duration": 2}],
        aircraft=[{"name": "A", "type": "bus", "failure_rate": 0, "lands_at": lands_at}],
        waves=[{"start": start, "end": start + 2, "needs": {"bus": 1}} for start in (5, 15, 25)],
        repairs=repairs,
    )


def test_a_visit_is_due_when_its_first_repair_is():
    shop = depot(
        order("oil", visit="service", due=20),
        order("brakes", visit="service", due=12),
        order("wash", visit="service"),
        order("sign", due=20),
        lands_at=3,
    )
    assert [repair.due for repair in shop.repairs] == [12, 12, 12, 20]
    assert (shop.format, shop.warnings) == (4, ())


def test_a_tick_brings_in_only_the_rest_of_its_own_visit():
    shop = depot(
        order("seat", visit="inside", due=30, done=True),
        order("floor", visit="inside", due=30),
        order("sign", visit="outside", due=30),
        order("horn", due=30),
    )
    assert [repair.due for repair in shop.repairs] == [None, 30, 30]


def test_work_that_is_done_does_not_set_the_due_time_of_an_aircraft_in_the_air():
    done = order("seat", visit="inside", due=10, done=True)
    for own, expected in ((30, 30), (None, 10)):
        shop = depot(done, order("floor", visit="inside", due=own), lands_at=3)
        assert shop.repairs[0].due == expected


@pytest.mark.parametrize(("visit", "flown"), [(None, [0, 0, 0]), ("seat", [1, 1, 1])])
def test_starting_a_repair_brings_forward_only_its_own_visit(visit, flown):
    shop = depot(order("seat", due=30, visit=visit), order("sign", due=30, not_before=28))
    env = gymnasium.make("RepairShop-v0", scenario=shop, actions="orders")
    env.reset(seed=0)
    is_over = False
    while not is_over:
        _, _, is_over, _, info = env.step(np.array([-1, 1, 1], np.float32))
    assert info["coverage"].tolist() == flown


def test_only_a_source_that_names_a_visit_observes_it():
    plain = depot(order("seat", due=30), order("sign", due=30))
    named = depot(order("a", due=30, visit="y"), order("b", due=30), order("c", due=9, visit="x"))
    assert "order_visit" not in gymnasium.make("RepairShop-v0", scenario=plain).reset()[0]
    padded = gymnasium.make("RepairShop-v0", scenario=plain, pad_to={"named_visits": 1})
    assert padded.reset()[0]["order_visit"].tolist() == [0, 0, 0]
    observation, _ = gymnasium.make("RepairShop-v0", scenario=named).reset()
    assert observation["order_visit"].tolist() == [1, 0, 2, 0]


@pytest.mark.parametrize("name", ["shop.yaml", "shop.json", "shop.xlsx", "shop"])
def test_each_file_format_keeps_the_visits_as_they_were_written(tmp_path, name):
    shop = depot(
        order("oil", visit="007", due=20),
        order("brakes", visit="007", due=12),
        order("sign", visit="1.10", due=12),
    )
    save_scenario(shop, tmp_path / name)
    for found in (load_scenario(tmp_path / name), pickle.loads(pickle.dumps(shop))):
        assert (found.repairs, found.format) == (shop.repairs, 4)
        without_brakes = found._written["repairs"][::2]
        assert found.model_copy(update={"repairs": without_brakes}).repairs[0].due == 20


@pytest.mark.parametrize("version", [None, 1, 2, 3])
def test_a_column_visit_is_ignored_in_earlier_formats(folder, shop, version):
    repairs = (
        "aircraft,trade,duration,crew,started,visit\n007,airframe,5,3,,x\nNA,airframe,2,4,yes,\n"
    )
    found = load_scenario(
        folder(**{"repair-gym": version and f"format\n{version}\n"}, repairs=repairs)
    )
    assert found == shop
    assert "is ignored. To have it read, state format 4" in found.warnings[0]


def test_a_visit_cannot_go_with_a_fixed_arrival():
    with pytest.raises(ValueError, match=r"visit\s+.*Cannot go with arrives"):
        depot(order("oil", visit="service", arrives=9))


def test_a_visit_without_a_due_time_is_in_the_shop_with_a_warning():
    repairs = order("oil", visit="service", due=9), order("wash", visit="servise")
    [warning] = depot(*repairs).warnings
    assert "'servise' of A" in warning
    with pytest.raises(ValueError, match="is in the air"):
        depot(*repairs, lands_at=3)


@pytest.mark.parametrize(
    ("begun", "other", "is_doubtful"),
    [
        ({"done": True}, {}, True),
        ({"started": True}, {}, True),
        ({"done": True}, {"due": 29}, False),
        ({"done": True, "due": 0}, {"due": 0}, False),
        ({"done": True}, {"after": "seat"}, False),
        ({"done": True}, {"visit": "sign"}, False),
        ({"done": True, "visit": "check"}, {"visit": "check"}, False),
        ({"done": True, "visit": "check"}, {"visit": "check", "due": None}, False),
        ({"done": True, "visit": "check", "due": 1}, {"visit": "check"}, True),
    ],
)
def test_work_that_a_tick_may_bring_in_by_chance_gets_a_warning(begun, other, is_doubtful):
    shop = depot(order("seat", due=30) | begun, order("sign", due=30) | other)
    assert len(shop.warnings) == is_doubtful
    assert all("sign (with seat)" in warning for warning in shop.warnings)


def test_a_chain_of_links_in_either_direction_shows_that_work_belongs_together():
    shop = depot(
        order("gear", due=30, done=True),
        order("pump", due=30),
        order("shut", due=30, after=["gear", "pump"]),
    )
    assert shop.warnings == ()
