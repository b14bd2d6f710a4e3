"""A `Simulator` has the public state of its source, and futures of its own."""

import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from gymnasium.utils.env_checker import data_equivalence
from shops import small_shop
from working_shops import random_working_shop

from repair_gym import (
    InputError,
    Simulator,
    draw_shop,
    evaluate,
    from_policy,
    make_agent,
    paper_dynamic,
)
from repair_gym.environments.views import VIEWS

DISPATCH, SCHEDULE = "RepairShopDispatch-v0", "RepairShop-v0"
PAPER = paper_dynamic(10, waves=8, seed=3)
OVERRUNNING = small_shop(
    trades=[{"name": "engine", "capacity": 2, "duration_spread": 0.6, "max_duration": 9}],
    aircraft=[{"name": name, "type": "jet", "failure_rate": 0.3} for name in "AB"],
    repairs=[
        {"aircraft": "A", "trade": "engine", "duration": 9, "crew": 1, "started": True},
        {"aircraft": "B", "trade": "engine", "duration": 4, "crew": 1},
    ],
    waves=[{"start": t, "end": t + 2, "needs": {"jet": 2}} for t in range(5, 45, 5)],
)
each_shop = pytest.mark.parametrize("shop", [PAPER, OVERRUNNING], ids=["paper", "working"])


def eager(observation, info):
    """The first legal pick, or everything at once; for one shop or a batch."""
    if "action_mask" in info:
        return info["action_mask"].argmax(axis=-1)
    return np.zeros(observation["duration"].shape, np.float32)


def after_steps(env_id, shop, steps, seed=0, **options):
    env = gymnasium.make(env_id, scenario=shop, **options)
    shown = env.reset(seed=seed)
    for _ in range(steps):
        shown = env.step(eager(*shown))[::4]
    return env, shown


@each_shop
@pytest.mark.parametrize("env_id", [DISPATCH, SCHEDULE])
def test_its_mean_is_that_of_real_episodes_from_the_same_state(shop, env_id):
    env, first = after_steps(env_id, shop, 1 if shop is OVERRUNNING else 3)
    real = np.zeros(400)
    for seed in range(len(real)):
        other, shown, is_over = copy.deepcopy(env.unwrapped), first, False
        other.reseed(seed)
        while not is_over:
            observation, reward, is_over, _, info = other.step(eager(*shown))
            real[seed], shown = real[seed] + reward, (observation, info)
    for reward in ("coverage", "expected"):
        simulated = Simulator(env, 4000, seed=0, reward=reward).play(eager)
        error = np.hypot(real.std() / 20, simulated.std() / 4000**0.5)
        assert abs(simulated.mean() - real.mean()) < 3.5 * error < 0.1 * real.mean()


@each_shop
@pytest.mark.parametrize("env_id", VIEWS)
def test_episodes_that_differ_only_in_their_random_numbers_give_the_same_simulator(shop, env_id):
    env, _ = after_steps(env_id, shop, 1)
    other = copy.deepcopy(env)
    other.unwrapped.reseed(5)
    first, second = (Simulator(source, 3, seed=1).save() for source in (env, other))
    assert first._blocks.tobytes() == second._blocks.tobytes()


def test_no_seed_brings_back_the_real_future():
    env, (observation, _) = after_steps(SCHEDULE, paper_dynamic(20, seed=1), 0)
    simulator, same = Simulator(observation, seed=0), []
    for _ in range(20):
        action = eager(observation, {})
        observation = env.step(action)[0]
        same.append((simulator.step([action])[0]["status"][0] == observation["status"]).all())
    assert not all(same)


@pytest.mark.parametrize("env_id", VIEWS)
@pytest.mark.parametrize("shop", [PAPER, draw_shop("parts", seed=1)], ids=["paper", "working"])
def test_it_shows_what_its_source_shows_even_in_the_middle_of_the_picks(shop, env_id):
    env = gymnasium.make(env_id, scenario=shop, pad_to=40)
    observation, info = env.reset(seed=0)
    for _ in range(12):
        simulator = Simulator(env, 2)
        shown, batch_info = simulator.observe()
        assert shown in simulator.observation_space
        for key, array in observation.items():
            assert shown[key][1] == pytest.approx(array, abs=1e-6), key
        if "action_mask" in info:
            assert (batch_info["action_mask"] == info["action_mask"]).all()
        observation, *_, info = env.step(eager(observation, info))


@pytest.mark.parametrize("env_id", [DISPATCH, "RepairShopGraph-v0"])
def test_an_observation_with_the_state_knows_which_trade_asks(env_id):
    options = {"state_in_observation": True, "mask_in_observation": True}
    env, _ = after_steps(env_id, PAPER, 0, **options)
    observation = env.step(env.action_space.n - 1)[0]
    assert data_equivalence(Simulator(observation).observe(), Simulator(env).observe())


@pytest.mark.parametrize("mode", ["vector_entry_point", "sync"])
def test_a_vector_gives_the_copies_of_each_shop_in_turn(mode):
    envs = gymnasium.make_vec(DISPATCH, 3, vectorization_mode=mode)
    observation, _ = envs.reset(seed=0)
    simulator = Simulator(envs, 2, seed=[7, 7, 8, 8, 9, 9])
    assert simulator.observe()[0]["shop"] == pytest.approx(observation["shop"].repeat(2, axis=0))
    earned = simulator.play("index")
    assert earned[::2].tolist() == earned[1::2].tolist()
    assert len(set(earned)) == 3


@each_shop
@pytest.mark.parametrize("env_id", VIEWS)
def test_steps_and_every_way_of_playing_earn_the_same(shop, env_id):
    simulator = Simulator(after_steps(SCHEDULE, shop, 0)[0], 5, seed=2, env_id=env_id)
    start, total, is_over = simulator.save(), 0, np.zeros(5, bool)
    observation, info = simulator.observe()
    while not is_over.all():
        observation, rewards, is_over, truncated, info = simulator.step(eager(observation, info))
        total += rewards
    _, rewards, is_over, truncated, _ = simulator.step(eager(observation, info))
    assert is_over.all()
    assert not rewards.any() | truncated.any()
    assert len(set(total)) > 1

    padded = from_policy(eager, env_id=env_id, batched=True, pad_to={"aircraft": 12, "shifts": 1})
    for agent in (eager, from_policy(eager, env_id=env_id), padded):
        simulator.restore(start)
        parts = [simulator.play(agent, waves) for waves in (0, 1, 2, None, None)]
        assert sum(parts) == pytest.approx(total)
        assert parts[1].max() <= 1
        assert not parts[0].any() | parts[4].any()


class Acting:
    def __init__(self, name):
        agent = make_agent(name)
        self.reset, self.act = agent.reset, agent.act


@pytest.mark.parametrize("name", ["index", "search", "random"])
def test_a_compiled_agent_plays_as_it_does_through_act(name):
    for shop in (PAPER, random_working_shop(2), OVERRUNNING):
        observation = after_steps(SCHEDULE, shop, 0)[1][0]
        fast, slow = (Simulator(observation, 3, seed=4) for _ in range(2))
        assert fast.play(name, 3) == pytest.approx(slow.play(Acting(name), 3))
        assert data_equivalence(fast.state(), slow.state())


def test_the_expected_reward_of_two_plans_is_their_closed_form():
    shop = small_shop(
        aircraft=[
            {"name": n, "type": "jet", "failure_rate": r} for n, r in (("A", 0.1), ("B", 0.7))
        ],
        repairs=[{"aircraft": n, "trade": "engine", "duration": 8, "crew": 2} for n in "AB"],
    )
    simulator = Simulator(after_steps(SCHEDULE, shop, 0)[0], 2, reward="expected")
    rewards = simulator.step([[[0], [1]], [[0.8], [0]]])[1]
    assert rewards == pytest.approx(np.exp([-0.1, -0.7]) / 2)


def test_chosen_copies_are_saved_restored_and_reseeded():
    simulator = Simulator(after_steps(DISPATCH, paper_dynamic(20, seed=0), 2)[0], 4, seed=0)
    start, second = simulator.save(), simulator.save(1)
    earned = simulator.play("fifo")
    assert len(set(earned)) == 4
    simulator.restore(second, [0, 3])
    assert simulator.play("fifo").tolist() == [earned[1], 0, 0, earned[1]]
    simulator.restore(start[::-1])
    simulator.reseed([0], np.array([True, False, False, False]))
    assert copy.deepcopy(simulator).play("fifo").tolist() == earned[[0, 2, 1, 0]].tolist()


def test_a_policy_looks_ahead_from_inside_from_policy_as_it_does_in_its_own_environment():
    class Greedy:
        def wrap(self, env):
            self.env = env
            return env

        def __call__(self, observation, info):
            legal = np.flatnonzero(info["action_mask"])
            simulator = Simulator(self.env, len(legal), seed=[0] * len(legal))
            return legal[np.argmax(simulator.step(legal)[1] + simulator.play("index", 2))]

    policy = Greedy()
    results = evaluate(PAPER, from_policy(policy, policy.wrap), episodes=1, progress=False)
    env, is_over = policy.wrap(gymnasium.make(DISPATCH, scenario=PAPER)), False
    observation, info = env.reset(seed=int(results.episodes["seed"][0]))
    while not is_over:
        observation, _, is_over, _, info = env.step(policy(observation, info))
    assert info["coverage"].tolist() == results.episodes["coverage"][0]


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda env: Simulator("toy"), "must be an observation of RepairShop-v0, or one of"),
        (lambda env: Simulator(env.reset(seed=0)[0]), "state_in_observation=True"),
        (lambda env: Simulator(env, 0), "copies must be a whole number"),
        (lambda env: Simulator(env, 2, [1]), "Give one seed, or 2"),
        (lambda env: Simulator(env, 2, [1, -1]), "seed must be a whole number"),
        (lambda env: Simulator(env, env_id="RepairShop"), "Did you mean 'RepairShop-v0'"),
        (lambda env: Simulator(env, epochs="checks"), "takes no option 'epochs'"),
        (lambda env: Simulator(env, pad_to=3), "pad_to's aircraft"),
        (lambda env: Simulator(env, 2).step([0]), r"must have shape \(2,\)"),
        (lambda env: Simulator(env).save([4]), "copies must be indices below 1"),
        (lambda env: Simulator(env, 3).restore(Simulator(env, 2).save()), "one saved state, or 3"),
        (lambda env: Simulator(env).restore(Simulator(env, pad_to=11).save()), "the same kind"),
        (lambda env: Simulator(env).play("relaxed"), "ignore_capacity=True"),
        (lambda env: Simulator(env).play("fifo", -1), "waves must be a whole number"),
        (lambda env: Simulator(env).play(lambda observation: 0), "cannot be called as policy"),
        (
            lambda env: Simulator(env, reward="expected").play(from_policy(eager, lambda e: e)),
            "paid reward='coverage'",
        ),
    ],
)
def test_what_cannot_be_used_is_refused(use, message):
    with pytest.raises(InputError, match=message):
        use(after_steps(DISPATCH, PAPER, 0)[0])


def test_an_environment_must_have_begun():
    for env in gymnasium.make(SCHEDULE), gymnasium.make_vec(SCHEDULE, 2):
        with pytest.raises(ResetNeeded):
            Simulator(env)
