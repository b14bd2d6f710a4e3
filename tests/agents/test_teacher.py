"""Any agent says what it would pick in the current state of a dispatch environment."""

import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.wrappers import FlattenObservation
from shops import play, random_shop, small_shop
from working_shops import random_working_shop

from repair_gym import InputError, Teacher, from_policy, make_agent, paper_dynamic

DISPATCH = "RepairShopDispatch-v0"


def two_jobs(needs):
    """One crew, and time for one of two repairs. B's is longer, and only B is a tanker."""
    return small_shop(
        trades=[{"name": "engine", "capacity": 1, "min_duration": 1, "max_duration": 5}],
        aircraft=[
            {"name": "A", "type": "jet", "failure_rate": 0},
            {"name": "B", "type": "tanker", "failure_rate": 0},
        ],
        repairs=[
            {"aircraft": "A", "trade": "engine", "duration": 6, "crew": 1},
            {"aircraft": "B", "trade": "engine", "duration": 8, "crew": 1},
        ],
        waves=[{"start": 10, "end": 12, "needs": needs}],
    )


def started(shop, **options):
    env = gymnasium.make(DISPATCH, scenario=shop, **options)
    env.reset(seed=0)
    return env


class Starting:
    def __init__(self, values):
        self.values = values

    def reset(self, seed=None):
        pass

    def act(self, observation):
        return np.array(self.values, np.float32)[:, None]


@pytest.mark.parametrize(
    ("agent", "needs", "pick"),
    [
        ("lbbd", {"tanker": 1}, 1),
        ("lbbd", {"jet": 1}, 0),
        ("least-work", {"tanker": 1}, 0),
        (Starting([-0.1, -0.2]), {"jet": 1}, 1),
        (Starting([0.3, 1]), {"jet": 1}, 2),  # It starts A later, so now it waits.
    ],
)
def test_the_pick_is_the_first_repair_that_the_agent_starts_at_once(agent, needs, pick):
    assert Teacher(agent).pick(started(two_jobs(needs))) == pick


def test_waiting_is_the_last_action_of_a_padded_and_wrapped_environment():
    env = FlattenObservation(started(two_jobs({"jet": 1}), pad_to=5))
    assert Teacher(Starting([1] * 5)).pick(env) == 5


def last_legal(observation, info):
    return np.flatnonzero(info["action_mask"])[-2]


@pytest.mark.parametrize("agent", ["index", from_policy(last_legal)], ids=["index", "policy"])
def test_following_a_dispatch_policys_picks_plays_its_own_episode(agent):
    teacher = Teacher(agent)
    for shop in (paper_dynamic(12, waves=8, seed=4), *map(random_working_shop, range(6))):
        taught = gymnasium.make(DISPATCH, scenario=shop, pad_to=15, keep_history=True)
        play(taught, lambda _: teacher.pick(taught))  # noqa: B023
        own = gymnasium.make("RepairShop-v0", scenario=shop, keep_history=True)
        play(own, (make_agent(agent) if agent == "index" else agent).act)
        assert taught.unwrapped.history.repairs == own.unwrapped.history.repairs


@pytest.mark.parametrize("name", ["lbbd", "fifo", "ppo"])
def test_labels_of_random_play_are_legal_and_depend_on_the_public_state_alone(name):
    generator, starts = np.random.default_rng(0), 0
    for seed in range(4):
        env = gymnasium.make(DISPATCH, scenario=(random_shop, random_working_shop)[seed % 2](seed))
        _, info = env.reset(seed=seed)
        unasked = copy.deepcopy(env)
        teacher, twin, is_over = Teacher(name, seed=0), Teacher(name, seed=0), False
        while not is_over:
            reseeded = copy.deepcopy(env)
            reseeded.unwrapped.reseed(1)
            label = teacher.pick(env)
            assert info["action_mask"][label]
            assert label == twin.pick(reseeded)
            starts += label < env.action_space.n - 1
            action = generator.choice(np.flatnonzero(info["action_mask"]))
            step = env.step(action)
            assert data_equivalence(step, unasked.step(action), exact=True)
            _, _, is_over, _, info = step
    assert starts > 5


def test_another_kind_of_environment_is_refused():
    teacher = Teacher("fifo")
    for env in (gymnasium.make("RepairShop-v0"), gymnasium.make_vec("RepairShop-v0", 2)):
        with pytest.raises(InputError, match="labels RepairShopDispatch-v0 or"):
            teacher.pick(env)
    with pytest.raises(ResetNeeded):
        teacher.pick(gymnasium.make(DISPATCH))


def first_legal(observation, info):
    return info["action_mask"].argmax(axis=-1)


@pytest.mark.parametrize(
    "agent", ["index", "fifo", "dispatch", from_policy(first_legal, batched=True)]
)
def test_a_vector_is_labelled_as_each_of_its_shops_is(agent):
    shops = [random_shop(1), random_working_shop(1), paper_dynamic(8, waves=4, seed=0)]
    native = gymnasium.make_vec(DISPATCH, 4, scenario=shops)
    single = gymnasium.make_vec(DISPATCH, 4, scenario=shops, vectorization_mode="sync")
    native.reset(seed=0), single.reset(seed=0)
    teacher = Teacher(agent)
    for _ in range(15):
        labels = teacher.pick(native)
        assert labels.tolist() == [teacher.pick(env) for env in single.envs]
        assert labels.tolist() == teacher.pick(single).tolist()
        native.step(labels), single.step(labels)
