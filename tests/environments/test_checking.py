"""An observation that was edited is used as it stands, or refused with its key and the cause."""

import json
import os
import re
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from edited_observations import WIDE_PADDING, every_agent, every_way_in, first_legal_policy
from shops import ROOT, play, random_shop, small_shop
from working_shops import WITH_NAMED_VISITS, random_working_shop, worked_example

from repair_gym import InputError, Simulator, action_from_starts, make_agent
from repair_gym.environments.observations.checking import checked_observation
from repair_gym.simulator.invariants import RULES


def first_observation(shop, **settings):
    return gymnasium.make("RepairShop-v0", scenario=shop, **settings).reset(seed=0)[0]


def through_json(observation):
    return json.loads(json.dumps(observation, default=np.ndarray.tolist))


def repair(aircraft, trade="engine", **keys):
    return {"aircraft": aircraft, "trade": trade, "duration": 4, "crew": 1, **keys}


def paper_shop():
    """A's repair has started, B's waits, and C is in the air. The next check is C's landing."""
    planes = [{"name": name, "type": "jet", "failure_rate": 0} for name in "ABC"]
    planes[2]["lands_at"] = 5
    return small_shop(
        aircraft=planes,
        repairs=[repair("A", started=True), repair("B", crew=2)],
        waves=[{"start": start, "end": start + 2, "needs": {"jet": 2}} for start in (10, 20)],
    )


def package_shop():
    """The rows of the orders are as follows, where a dash is a row that is kept for failures.

    A: engine 0 (started), 1 (linked after 0), 2 (linked after 1), 3 -; paint 4, 5 -; wash 6 -
    B: engine 7 (due at 30), 8 -; paint 9 -; wash 10 -
    """
    sizes = {"capacity": 2, "min_duration": 1, "max_duration": 5}
    return small_shop(
        bays=1,
        equipment=[{"name": "crane", "count": 1}],
        trades=[
            {"name": "engine", "needs_bay": True, "uses": {"crane": 1}, **sizes},
            {"name": "paint", "after": ["engine"], **sizes},
            {"name": "wash", "after": ["paint"], **sizes},
        ],
        repairs=[
            repair("A", id="first", started=True),
            repair("A", id="second", after=["first"]),
            repair("A", id="third", after=["second"]),
            repair("A", "paint"),
            repair("B", due=30),
        ],
    )


SHOPS = {
    "paper": lambda: first_observation(paper_shop()),
    "padded": lambda: first_observation(paper_shop(), pad_to=WIDE_PADDING),
    "shifts": lambda: first_observation(worked_example()),
    "packages": lambda: first_observation(package_shop()),
}


def edited(shop, changes):
    """Return an observation after changes such as ``"time[0]=3 crew[1,0]=2"``."""
    observation = {key: array.astype(float) for key, array in SHOPS[shop]().items()}
    for key, index, value in re.findall(r"(\w+)\[([\d,]+)\]=(\S+)", changes):
        observation[key][tuple(map(int, index.split(",")))] = float(value)
    return observation


BOUNDS = [
    ("paper", "failure_rate[1]=nan", "failure_rate[1] is nan, but it must be a number from 0 to"),
    ("paper", "failure_rate[2]=-1", "failure_rate[2] is -1.0, but it must be a number from 0 to"),
    ("paper", "checks[2]=inf", "checks[2] is inf"),
    ("paper", "duration[1,0]=2.5", "duration[1, 0] is 2.5, but it must be a whole number"),
    ("paper", "status[0]=4294967299", "status[0] is 4294967299.0, but it must be a whole number"),
    ("paper", "aircraft_mask[1]=0", "aircraft_mask[1] is 0.0, but a mask must hold ones, and then"),
    ("paper", "trade_mask[0]=0", "trade_mask is all 0"),
    ("packages", "has_packages[0]=0", "has_packages[0] is 0, but its link_mask is not all 0"),
    ("shifts", "shift_trade[1]=1", "shift_trade[1] is 1, which is not one of the trades"),
    ("shifts", "shift_end[0]=0", "shift_end[0] is 0, which is not after its shift_start"),
    ("shifts", "shift_every[0]=7", "shift_every[0] is 7, which is shorter than the shift"),
    ("shifts", "shift_crew[0]=5", "shift_crew[0] is 5, which is more than the trade's capacity"),
    ("shifts", "shift_start[1]=7", "capacity[0] is 4, but the trade's shifts add up to more"),
]
RELATIONS = [
    ("paper", "next_wave[0]=3", "next_wave[0] is 3, which is more than the number of waves"),
    ("paper", "time[0]=600", "time[0] is 600, which is after next_check"),
    ("paper", "next_wave[0]=2", "next_check[0] is 5, but it must equal time"),
    ("paper", "wave_start[0]=4", "wave_start[0] is 4, which is before next_check"),
    ("paper", "wave_start[1]=9", "wave_start[1] is 9, which is before the start of the wave ahead"),
    ("paper", "wave_end[1]=20", "wave_end[1] is 20, which is not after"),
    ("paper", "aircraft_type[1]=1", "aircraft_type[1] is 1, which is not one of the types"),
    ("paper", "status[2]=0", "status[2] is 0, which is only for padding"),
    ("paper", "status[0]=2", "lands_at[0] is 0, which is before next_check"),
    ("paper", "status[2]=1", "lands_at[2] is 5, but the aircraft's status is not 2"),
    ("paper", "capacity[0]=0", "capacity[0] is 0, but"),
    ("paper", "probability[0]=0", "probability[0] is 0.0, as in every trade"),
    ("paper", "min_duration[0]=6", "min_duration[0] is 6, but"),
    ("paper", "min_crew[0]=0", "min_crew[0] is 0, but"),
    ("paper", "capacity[0]=1", "max_crew[0] is 2, which is more than the trade's capacity"),
    ("paper", "duration[1,0]=0", "duration[1, 0] is 0, but"),
    ("paper", "crew[1,0]=0", "crew[1, 0] is 0, but"),
    ("paper", "crew[1,0]=3", "crew[1, 0] is 3, which is more"),
    ("paper", "repair_status[1,0]=2", "repair_status[1, 0] is 2, but the trade's started repairs"),
    ("paper", "status[1]=1", "status[1] is 1, but an aircraft with a waiting or started repair"),
    ("paper", "repair_status[1,0]=0", "status[1] is 3, but the aircraft has no waiting"),
    ("padded", "repair_status[1,0]=0", "order_status[1] is 1, but in a paper shop"),
    ("shifts", "min_lead_time[0]=1", "min_lead_time[0] is 1, which is above"),
    ("shifts", "mean_duration[0]=3", "median_duration[0] is 0.0, but"),
    ("shifts", "median_duration[0]=3", "mean_duration[0] is 0.0, which is below"),
    ("shifts", "duration_spread[0]=6", "duration_spread[0] is 6.0, but"),
    ("shifts", "asks_at_events[0]=0", "asks_at_events[0] is 0, but"),
    ("shifts", "shift_crew[0]=2 max_crew[0]=2", "order_crew[0] is 3, which is more than"),
    ("packages", "after[0,1]=1", "after[0, 1] is 1, which makes a circle"),
    ("packages", "after[2,0]=0", "after[2, 0] is 0, but the first trade comes after the second"),
    ("packages", "order_aircraft[0]=1", "order_aircraft[0] is 1, but the orders must be sorted"),
    ("packages", "order_trade[0]=2", "order_trade[0] is 2, but the orders must be sorted"),
    ("packages", "order_mask[10]=0", "order_mask[9] is 1, and it is the last"),
    ("packages", "next_order[1,2]=11", "next_order[1, 2] is 11, which is not one of the rows"),
    ("packages", "order_duration[1]=0", "order_duration[1] is 0, but"),
    ("packages", "order_crew[1]=0", "order_crew[1] is 0, but"),
    ("packages", "order_worked[1]=1", "order_worked[1] is 1, but"),
    ("packages", "order_status[3]=3 order_duration[3]=1 order_crew[3]=1", "order_status[3] is 3"),
    ("packages", "time[0]=5 order_arrives[7]=4", "order_arrives[7] is 4, which has passed"),
    ("packages", "order_status[1]=2", "order_status[1] is 2, but the aircraft has another started"),
    ("packages", "order_status[7]=2 order_crew[7]=2", "order_status[7] is 2, but the trade's"),
    ("packages", "equipment_count[0]=0", "equipment_count[0] is 0, but"),
    ("packages", "order_uses[8,0]=2", "order_uses[8, 0] is 2, which is more than"),
    ("packages", "order_status[7]=2 status[1]=3", "order_uses[7, 0] is 1, but the started orders"),
    ("packages", "order_due[3]=9", "order_due[3] is 9, but the last row"),
    ("packages", "order_pin[3]=9", "order_pin[3] is 9, but the last row"),
    ("packages", "order_due[7]=31", "order_due[7] is 31, but"),
    ("packages", "has_bay[1]=1", "has_bay[1] is 1, but"),
    ("packages", "order_status[7]=1 status[1]=3 has_bay[1]=1", "bays[0] is 1, but more aircraft"),
    ("packages", "link_before[1]=11", "link_before[1] is 11, which is not a row"),
    ("packages", "link_after[1]=3", "link_after[1] is 3, which is not a row"),
    ("packages", "link_before[0]=2", "link_before[1] is 1, but the links must be sorted"),
    ("packages", "link_after[1]=7", "link_after[1] is 7, which belongs to another aircraft"),
    ("packages", "link_after[1]=0", "link_after[1] is 0, an order that has started"),
    ("packages", "link_after[1]=1", "link_after[1] is 1, an order that could never start"),
    ("packages", "link_before[1]=4", "link_after[1] is 2, an order that could never start"),
]


@pytest.mark.parametrize(("shop", "changes", "message"), BOUNDS + RELATIONS)
def test_a_bad_entry_is_named_with_its_cause(shop, changes, message):
    with pytest.raises(InputError, match=re.escape(f"The observation's {message}")):
        checked_observation(edited(shop, changes))


def test_each_rule_has_an_example_above():
    messages = []
    for shop, changes, _ in RELATIONS:
        with pytest.raises(InputError) as error:
            checked_observation(edited(shop, changes))
        messages.append(str(error.value))
    for key, cause in RULES:
        assert any(f" {key}[" in message and cause in message for message in messages), cause


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time": 0}, r"time has the shape \(\), but it must have \(1,\)"),
        ({"time": [[0], [0]]}, "not of a batch"),
        ({"status": [3, 3]}, r"status has the shape \(2,\), .* \(3,\), to match aircraft_mask"),
        ({"trade_mask": [1] * 51}, "trade_mask .* at most 50 entries"),
        ({"crew": [[1], [2, 2], [0]]}, "crew must be an array, or a list with rows of equal"),
        ({"failure_rate": [0, None, 0]}, r"failure_rate\[1\] is None, which is not a number"),
        ({"failure_rate": [0, 0, "1"]}, r"failure_rate\[2\] is '1', which is not a number"),
        ({"time": [10**400]}, "time holds a number that is far too large"),
        ({"order_mask": [1, 1, 1]}, "has no key 'shift_mask'"),
    ],
)
def test_a_value_of_the_wrong_form_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        make_agent("fifo").act(SHOPS["paper"]() | changes)


def test_what_is_no_observation_is_refused():
    with pytest.raises(InputError, match="a dictionary of arrays, not a tuple"):
        make_agent("search").act(gymnasium.make("RepairShop-v0").reset(seed=0))


@pytest.mark.parametrize("seed", range(40))
def test_all_that_the_environments_give_is_accepted_unchanged(seed):
    rules = np.random.default_rng(seed).permutation(WITH_NAMED_VISITS)[: seed % 20].tolist()
    shop = random_working_shop(seed, rules) if rules else random_shop(seed)
    settings = {"scenario": shop, "ignore_capacity": seed % 3 == 0}
    if seed % 4 == 0:
        settings["pad_to"] = {"aircraft": 10, "links": 200, "named_visits": 1}
    for env_id in ("RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0"):
        options = {} if env_id == "RepairShop-v0" else {"state_in_observation": True}
        env = gymnasium.make(env_id, **settings, **options)
        env.action_space.seed(seed)
        for shown in play(env, lambda _, env=env: env.action_space.sample(), seed)[0]:
            state = shown.get("state", shown)
            assert all(array is state[key] for key, array in checked_observation(state).items())


def test_sensible_edits_take_effect():
    """B's repair needs both crew, so it runs from 4 to 8. Two of three aircraft fill each wave."""

    def earned(changes):
        return Simulator(edited("paper", changes), seed=0).play("fifo")[0]

    assert earned("") == 2
    assert earned("failure_rate[0]=1e6 failure_rate[1]=1e6 failure_rate[2]=1e6") == 0
    assert earned("duration[0,0]=11") == 1.5  # Only C makes the first wave.
    assert earned("duration[0,0]=11 capacity[0]=3") == 2  # B no longer waits for A.
    assert earned("needs[1,0]=4") == 1.75
    assert earned("wave_mask[1]=0") == 1  # The rest of that wave has become padding.
    assert earned("duration[1,0]=7 aircraft_mask[2]=0") == 1.5


@pytest.mark.parametrize("shop", ["paper", "packages"])
def test_every_agent_acts_alike_on_an_observation_that_went_through_json(shop):
    observation = SHOPS[shop]()
    acted = 0
    for name, agent in every_agent().items():
        try:
            agent.reset(seed=0)
            expected = agent.act(observation)
        except InputError:  # It does not know one of the shop's rules.
            continue
        agent.reset(seed=0)
        assert np.array_equal(agent.act(through_json(observation)), expected), name
        acted += 1
    assert acted > 15
    starts = np.full(observation["duration"].shape, 2)
    expected = action_from_starts(observation, starts)
    assert np.array_equal(action_from_starts(through_json(observation), starts), expected)


@pytest.mark.parametrize("env_id", ["RepairShop-v0", "RepairShopDispatch-v0", "RepairShopGraph-v0"])
def test_a_simulator_takes_lists_from_one_environment_or_a_vector(env_id):
    settings = {"scenario": random_working_shop(1, WITH_NAMED_VISITS)}
    if env_id != "RepairShop-v0":
        settings["state_in_observation"] = True
    for env in (gymnasium.make(env_id, **settings), gymnasium.make_vec(env_id, 2, **settings)):
        observation, _ = env.reset(seed=0)
        expected = Simulator(env, seed=0).observe()[0]
        shown = Simulator(through_json(observation), seed=0).observe()[0]
        assert through_json(shown) == through_json(expected)


@pytest.mark.parametrize("has_packages", [False, True])
def test_every_way_in_takes_a_shop_whose_only_wave_has_left_at_time_0(has_packages):
    trade = {"name": "engine", "capacity": 2, "min_duration": 1, "max_duration": 5}
    shop = small_shop(
        bays=1 if has_packages else None,
        trades=[trade | {"needs_bay": has_packages}],
        repairs=[repair("A")],
        waves=[{"start": 0, "end": 2, "needs": {"jet": 1}}],
    )
    observation, refused = first_observation(shop), set()
    for name, way in every_way_in().items():
        try:
            way(observation)
        except InputError as error:
            assert "observation" not in str(error)
            refused.add(name)
    assert not refused & {"index", "search", "ppo", "rollout", "lbbd", "dispatch"}


@pytest.mark.parametrize("name", ["lbbd", "cp", "benders-mip-t", "mip", "dispatch"])
def test_a_solver_plans_where_unlimited_crew_has_started_more_than_the_capacity(name):
    shop = small_shop(
        aircraft=[{"name": name, "type": "jet", "failure_rate": 0} for name in "ABCDE"],
        repairs=[repair(name, crew=2) for name in "ABCDE"],
        waves=[{"start": 30, "end": 32, "needs": {"jet": 5}}],
    )
    observation = first_observation(shop, ignore_capacity=True)
    observation["repair_status"][:4] = 2
    assert make_agent(name).act(observation)[4, 0] < 1


@pytest.mark.parametrize("env_id", ["RepairShopDispatch-v0", "RepairShopGraph-v0"])
def test_a_policy_gives_a_finite_action_when_the_next_check_is_now(env_id):
    observation = edited("paper", "next_check[0]=0 crew[1,0]=1")
    assert np.isfinite(first_legal_policy(env_id).act(observation)).all()


def test_no_edit_makes_an_agent_or_a_simulator_hang_or_crash():
    """The program stops itself if a call hangs, and its last lines then name the edit."""
    result = subprocess.run(
        [sys.executable, ROOT / "tests" / "edited_observations.py"],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1", "PYTHONIOENCODING": "utf-8"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    assert result.returncode == 0, result.stdout
