"""The keys of work packages: what they may hold, and what is settled while they are read."""

import pickle
import random
import re

import gymnasium
import pytest

from repair_gym import Scenario, make_agent

pytestmark = pytest.mark.filterwarnings("ignore::repair_gym.scenarios.InputWarning")
SEEDS = 200


def order(name, trade="mech", aircraft="A", **more):
    return {"id": name, "aircraft": aircraft, "trade": trade, "duration": 2, "crew": 1} | more


def hangar(*repairs, **more):
    content = {
        "trades": [
            {"name": "mech", "capacity": 4, "parallel": True, "needs_bay": True},
            {"name": "engines", "capacity": 2, "uses": "crane"},
            {"name": "paint", "capacity": 2, "after": ["engines"]},
        ],
        "equipment": [{"name": "crane", "count": 1}, {"name": "tester", "count": 2}],
        "bays": 1,
        "aircraft": [{"name": name, "type": "jet", "failure_rate": 0.1} for name in "AB"],
        "waves": [{"start": 20, "end": 22, "needs": {"jet": 2}}],
        "repairs": repairs,
    }
    return Scenario(**content | more)


def shift(start, end, every=None, **more):
    return {"trade": "mech", "start": start, "end": end, "every": every} | more


@pytest.mark.parametrize(
    ("repairs", "cause"),
    [
        ([order("W1"), order("W2", after="W11")], "has the id 'W11'. Did you mean 'W1'?"),
        ([order("W1", aircraft="B"), order("W2", after="W1")], "No repair of 'A' has the id 'W1'"),
        ([order("W1", after="W1")], "circle: 'W1' after 'W1'"),
        ([order("a", after="b"), order("b", after="c"), order("c", after="a")], "circle: '"),
        (
            [order("p", "paint"), order("e", "engines", after="p", arrives=9)],
            "with the trades' own order: 'e' after 'p' after 'e'",
        ),
        ([order("a"), order("b", after="a", started=True)], "Has started, but comes after 'a'"),
        ([order("a", uses="crane: 2")], "Needs 2 of 'crane', and the shop has 1"),
        ([order("a", uses="crain")], "Did you mean 'crane'?"),
        ([order("a", uses="crane, crane")], "one kind twice"),
        ([order("a", uses="crane: many")], "not 'many'"),
        ([order("a", uses="crane:")], "Must be a whole number"),
        (
            [order("a", "engines", started=True), order("b", uses="crane", started=True)],
            "hold 2 of 'crane', and there are 1",
        ),
        ([order("a", started=True), order("b", aircraft="B", started=True)], "needs a bay"),
        ([order("a", "paint", started=True), order("b", "paint", started=True)], "one at a time"),
        ([order("a", due=5, arrives=5)], "Cannot go with arrives"),
        ([order("a", started=True, pin=5)], "Lies ahead, but the repair has started"),
    ],
)
def test_work_that_could_never_be_done_is_refused(repairs, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        hangar(*repairs)


@pytest.mark.parametrize(
    ("shifts", "cause"),
    [
        ([shift(0, 8, crew=2, absent=1)], "Cannot go with a crew"),
        ([shift(0, 8, absent=0)], "Takes nobody"),
        ([shift(0, 8, absent=5)], "above the capacity"),
        ([shift(0, 24, 24, absent=2)], "never have a crew of 3 on duty, only 2"),
        ([shift(0, 8, 24, crew=4), shift(0, 8, 24, crew=0)], "only 0"),
        ([shift(0, 8, 24), shift(4, 12, 24, crew=1), shift(0, 24, 24, absent=1)], "put 5 on duty"),
    ],
)
def test_absences_and_breaks_must_leave_room_for_the_work(shifts, cause):
    with pytest.raises(ValueError, match=re.escape(cause)):
        hangar(order("a", crew=3), shifts=shifts)


def test_absences_may_overlap_and_a_break_needs_no_other_shift():
    rows = [
        shift(0, 8, absent=1),
        shift(4, 9, absent=2),
        shift(5, 6, crew=1),
        shift(12, 13, 24, crew=0),
    ]
    shop = hangar(shifts=rows)
    assert [(row.crew, row.absent) for row in shop.shifts] == [(0, 1), (0, 2), (1, None), (0, None)]
    assert shop.trades[0].max_crew == 4


def test_done_repairs_are_left_out_and_links_to_them_are_met():
    done = order("a", done="yes", started=True), order("b", "paint", done=True)
    shop = hangar(*done, order("b"), order("c", after="a, b"))
    assert [(row.id, row.after) for row in shop.repairs] == [("b", ()), ("c", ("b",))]


def test_a_started_repair_has_brought_in_all_with_its_due_and_met_its_pin():
    shop = hangar(order("a", due=9, pin=0, started=True), order("b", due=9), order("c", due=8))
    assert [(row.due, row.pin) for row in shop.repairs] == [(None, None), (None, None), (8, None)]


def test_a_repair_that_is_set_aside_holds_nothing():
    aside = order("a", "engines", started=True, not_before=5, crew=2)
    shop = hangar(aside, order("b", "engines", started=True, crew=2))
    assert [row.is_under_way for row in shop.repairs] == [False, True]


def test_a_started_repair_is_past_the_order_of_the_trades():
    hangar(order("p", "paint", started=True), order("e", "engines", after="p"))


@pytest.mark.parametrize(
    "uses",
    ["crane, tester: 2", " tester : 2;crane ", '"crane", "tester":2', {"crane": None, "tester": 2}],
)
def test_the_spellings_of_uses(uses):
    assert hangar(order("a", uses=uses)).repairs[0].uses == {"crane": 1, "tester": 2}


def test_links_are_limited_in_all(monkeypatch):
    many = [f"W{n}" for n in range(10_000)]
    with pytest.raises(ValueError, match="limit of 1,000,000 links"):
        hangar(*[order("a", after=many)] * 101)
    monkeypatch.setattr(
        "repair_gym.model.validation.packages.MAX_LINKS", 1
    )  # An ID may stand for several.
    with pytest.raises(ValueError, match="links"):
        hangar(order("a"), order("a", "engines"), order("b", after="a"))


def test_a_visit_of_which_some_is_done_has_come_in():
    assert hangar(order("a", due=9, done=True), order("b", due=9)).repairs[0].due is None


def test_a_package_survives_a_dump_a_copy_and_a_pickle():
    repairs = order("a", "engines", uses="none", due=9), order("b", after="a", pin=3)
    shop = hangar(*repairs, shifts=[shift(0, 8, absent=1)])
    assert (shop.format, shop.has_packages, shop.repairs[0].uses) == (3, True, {})
    copies = [shop.model_copy(), pickle.loads(pickle.dumps(shop)), Scenario(**shop.model_dump())]
    assert {shop, *copies, Scenario.model_validate_json(shop.model_dump_json())} == {shop}


def test_a_shop_without_packages_dumps_none_of_their_keys(content):
    dump = Scenario(**content).model_dump()
    assert not {"equipment", "bays"} & dump.keys()
    assert not {"after", "uses", "due", "pin", "done"} & dump["repairs"][0].keys()
    assert not {"parallel", "needs_bay", "uses"} & dump["trades"][0].keys()


def any_keys(draw):
    """Return repairs, trades and shifts that are drawn with no care for the rules."""

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if draw.random() < chance}

    names, ids = ["mech", "engines", "paint"], list("abcde")
    trades = [
        {"name": name, "capacity": 2}
        | some(
            0.4, parallel=True, needs_bay=True, uses="crane", after=draw.sample(names[:n], n > 0)
        )
        for n, name in enumerate(names)
    ]
    repairs = [
        order(name, draw.choice(names), plane, crew=draw.randint(1, 2))
        | some(0.25, after=draw.choice([other for other in ids if other != name]), uses="crane")
        | some(0.2, not_before=draw.randrange(9), pin=draw.randrange(9), due=draw.choice([3, 9]))
        | some(0.08, started=True, done=True, arrives=draw.randrange(9))
        for plane in "AB"
        for name in ids
    ]
    shifts = [shift(0, 3, 5, absent=1), shift(2, 4, 6, crew=0), shift(0, 4, 7, crew=2)]
    return repairs, {"trades": trades, "shifts": draw.sample(shifts, draw.randint(0, 3))}


def test_whatever_is_accepted_gets_done():
    accepted, waves = 0, [{"start": 2000, "end": 2001, "needs": {"jet": 2}}]
    agent, checks = make_agent("fifo"), {"pre_flight_factor": 0}
    for seed in range(SEEDS):
        repairs, more = any_keys(random.Random(seed))
        try:
            shop = hangar(*repairs, **more, waves=waves, checks=checks)
        except ValueError:
            continue
        env, is_over = gymnasium.make("RepairShop-v0", scenario=shop), False
        observation, accepted = env.reset(seed=0)[0], accepted + 1
        agent.reset(seed=0)
        while not is_over:
            observation, coverage, is_over, _, _ = env.step(agent.act(observation))
        assert coverage == 1, seed
    assert SEEDS / 5 < accepted < SEEDS
