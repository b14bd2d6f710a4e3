"""A policy behind `from_policy` sees and scores what it would in its own environment."""

import copy
import functools
import random
import threading

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces, wrappers
from gymnasium.utils.env_checker import data_equivalence
from shops import play, random_shop, small_shop
from working_shops import random_working_shop, worked_example

from repair_gym import InputError, Teacher, evaluate, from_policy, paper_dynamic
from repair_gym.seeds import derive_agent_seed

DISPATCH, SCHEDULE = "RepairShopDispatch-v0", "RepairShop-v0"
SHOPS = [paper_dynamic(8, waves=6, seed=1), paper_dynamic(6, 3, 5, seed=2)]
PADDING = {"aircraft": 12, "trades": 5, "types": 4, "waves": 9}
WORKING_PADDING = PADDING | {"orders": 120, "shifts": 16}
SHOW_ALL = {"mask_in_observation": True, "state_in_observation": True}


class Recorder(gymnasium.Wrapper):
    def __init__(self, env, calls):
        super().__init__(env)
        self.calls = calls

    def reset(self, **arguments):
        self.calls.append((self.env.reset(**arguments), self.unwrapped.state()))
        return self.calls[-1][0]

    def step(self, action):
        self.calls.append((self.env.step(action), self.unwrapped.state()))
        return self.calls[-1][0]


class Restless:
    """Samples any action, illegal ones too, from its own generator."""

    def __init__(self, space):
        self.space = copy.deepcopy(space)

    def reset(self, seed):
        self.space.seed(seed)

    def __call__(self, observation, info):
        if "action_mask" in info and self.space.np_random.random() < 0.7:
            return self.space.sample(info["action_mask"].astype(np.int8))
        return self.space.sample()


def own_score(env, policy, seed):
    """The loop that a user would write."""
    if hasattr(policy, "reset"):
        policy.reset(derive_agent_seed(seed))
    observation, info = env.reset(seed=seed)
    is_over = False
    while not is_over:
        observation, _, is_over, _, info = env.step(policy(observation, info))
    return info["score"]


def hides_first_flights(shop):
    """An aircraft that begins in the air looks like one that a wave at 0 has just sent."""
    ends = {wave.end for wave in shop.waves if wave.start == 0}
    return any(plane.lands_at in ends for plane in shop.aircraft)


@pytest.mark.parametrize(
    ("make_shop", "env_id", "options"),
    [
        (random_shop, DISPATCH, {}),
        (random_shop, DISPATCH, {"pad_to": PADDING, **SHOW_ALL}),
        (random_shop, DISPATCH, {"pad_to": 10, "ignore_capacity": True}),
        (random_shop, SCHEDULE, {}),
        (random_shop, SCHEDULE, {"pad_to": PADDING, "epochs": "failures"}),
        (random_shop, DISPATCH, {"pad_to": WORKING_PADDING, **SHOW_ALL}),
        (random_shop, SCHEDULE, {"pad_to": WORKING_PADDING, "epochs": "failures"}),
        (random_working_shop, DISPATCH, {}),
        (random_working_shop, DISPATCH, {"pad_to": WORKING_PADDING, **SHOW_ALL}),
        (random_working_shop, DISPATCH, {"pad_to": 10, "ignore_capacity": True}),
        (random_working_shop, SCHEDULE, {"pad_to": 10}),
        (random_working_shop, SCHEDULE, {"pad_to": WORKING_PADDING}),
    ],
)
def test_wrappers_see_all_that_they_would_in_their_own_environment(make_shop, env_id, options):
    shops = [shop for shop in map(make_shop, range(16)) if not hides_first_flights(shop)]
    steps = 0
    for seed, shop in enumerate([*shops, *SHOPS]):
        own, seen = [], []
        env = Recorder(gymnasium.make(env_id, scenario=shop, **options), own)
        policy = Restless(env.action_space)
        score = own_score(env, policy, seed)

        agent = from_policy(policy, lambda env: Recorder(env, seen), env_id=env_id, **options)  # noqa: B023
        agent.reset(derive_agent_seed(seed))
        real = gymnasium.make(
            SCHEDULE, scenario=shop, pad_to=11, ignore_capacity=agent.ignore_capacity
        )
        assert play(real, agent.act, seed)[2]["score"] == score
        if len(own) > 2:  # Otherwise the episode may have had no decision at all.
            assert data_equivalence(seen, own[:-1], exact=True), shop.name
            steps += len(seen)
    assert steps > 25


class LastReward(gymnasium.Wrapper):
    def __init__(self, env, read=float):
        super().__init__(env)
        self.read = read
        self.observation_space = spaces.Box(-np.inf, np.inf, (env.observation_space.shape[0] + 1,))

    def reset(self, **arguments):
        observation, info = self.env.reset(**arguments)
        return np.append(observation, 0).astype(np.float32), info

    def step(self, action):
        observation, reward, *rest = self.env.step(action)
        return np.append(observation, self.read(reward)).astype(np.float32), reward, *rest


class ChoiceOfRules(gymnasium.ActionWrapper):
    def __init__(self, env):
        super().__init__(env)
        self.rules = [Teacher(name) for name in ("fifo", "least-work", "lowest-failure-rate")]
        self.action_space = spaces.Discrete(len(self.rules))

    def action(self, action):
        return self.rules[action].pick(self.env)


def many_wrappers(env):
    env = LastReward(wrappers.FlattenObservation(env))
    env = wrappers.NormalizeObservation(env)
    env.obs_rms.mean += 0.25
    env.update_running_mean = False
    return ChoiceOfRules(wrappers.FrameStackObservation(env, 3))


class Remembering:
    """Every number that it has seen in the episode affects its choice."""

    def reset(self, seed):
        self.memory = 0.0

    def __call__(self, observation, info):
        self.memory += observation.sum(dtype=np.float64)
        return int(self.memory * 1e4) % 3


@pytest.mark.parametrize("jobs", [1, 2])
def test_evaluate_records_the_policys_own_score_in_every_episode(jobs):
    agent = from_policy(Remembering(), many_wrappers, pad_to=10)
    episodes = evaluate(SHOPS, {"mine": agent}, episodes=4, jobs=jobs, progress=False).episodes
    shops = {shop.name: shop for shop in SHOPS}
    for episode in episodes.itertuples():
        env = many_wrappers(gymnasium.make(DISPATCH, scenario=shops[episode.scenario], pad_to=10))
        assert np.mean(episode.coverage) == pytest.approx(
            own_score(env, Remembering(), episode.seed)
        )
    assert episodes["coverage"].map(np.mean).nunique() > 4


def first_legal(observation, info):
    return info["action_mask"].argmax()


def run(agent, shop=SHOPS[0], seed=0, **options):
    agent.reset(seed)
    return play(gymnasium.make(SCHEDULE, scenario=shop, **options), agent.act)[2]["score"]


def test_global_generators_are_seeded_for_each_episode_and_the_callers_are_kept():
    import torch

    def draw():
        return random.random(), np.random.random(), torch.rand(1).item()  # noqa: NPY002

    def seed_all(seed):
        random.seed(seed), np.random.seed(seed), torch.manual_seed(seed)  # noqa: NPY002

    def sampling(observation, info):
        draws.append(draw())
        return first_legal(observation, info)

    draws = []
    seed_all(99)
    run(from_policy(sampling), seed=5)
    after = draw()
    seed_all(5)
    assert len(draws) > 5
    assert draws == [draw() for _ in draws]
    seed_all(99)
    assert after == draw()


def test_the_object_behind_a_method_is_reset_and_runs_in_the_callers_thread():
    class Network:
        resets = 0

        def reset(self):
            self.resets += 1

        def act(self, observation, info):
            self.thread = threading.current_thread()
            return first_legal(observation, info)

    network = Network()
    run(from_policy(network.act))
    assert (network.resets, network.thread) == (1, threading.current_thread())


def test_wrappers_may_reset_while_they_are_made_and_are_closed_afterwards():
    closed = []

    class Probing(gymnasium.Wrapper):
        def __init__(self, env):
            super().__init__(env)
            env.reset()

        def close(self):
            closed.append(True)

    agent = from_policy(first_legal, Probing)
    assert run(agent) == run(agent) == run(from_policy(first_legal))
    assert len(closed) == 2
    agent.act(gymnasium.make(SCHEDULE, scenario=SHOPS[0]).reset(seed=0)[0])
    del agent
    assert len(closed) == 3


def test_an_agent_that_is_not_reset_begins_anew_with_another_episode():
    agent = from_policy(first_legal, wrappers.RecordEpisodeStatistics)
    for shop in (*SHOPS, SHOPS[1]):
        score = play(gymnasium.make(SCHEDULE, scenario=shop), agent.act)[2]["score"]
        assert score == run(from_policy(first_legal), shop)


def test_the_expected_reward_is_accepted_if_no_wrapper_reads_it():
    agent = from_policy(first_legal, wrappers.FlattenObservation, reward="expected")
    assert run(agent) == run(from_policy(first_legal))


def doing(misdeed):
    def wrap(env):
        return wrappers.TransformAction(env, lambda action: (misdeed(env), action)[1], None)

    return wrap


def reading_reward(read):
    return lambda env: LastReward(wrappers.FlattenObservation(env), read)


@pytest.mark.parametrize(
    ("wrap", "options", "message"),
    [
        (None, {"pad_to": 5}, "at most 5 aircraft, and this shop has 8"),
        (lambda env: wrappers.TimeLimit(env, 2), {}, "ended the episode before its last wave"),
        (lambda env: None, {}, "wrap must return the environment"),
        (lambda env: gymnasium.make(DISPATCH), {}, "wrap must return the environment"),
        (
            lambda env: wrappers.NormalizeObservation(wrappers.FlattenObservation(env)),
            {},
            "NormalizeObservation in wrap is still updating",
        ),
        (doing(lambda env: env.reset()), {}, "in the middle of an episode"),
        (doing(lambda env: copy.deepcopy(env).step(0)), {}, "use repair_gym.Simulator"),
        (doing(lambda env: env.unwrapped.reseed(0)), {}, "use repair_gym.Simulator"),
        (doing(lambda env: env.unwrapped.scenario), {}, "cannot read the scenario"),
        (reading_reward(float), {"reward": "expected"}, "read the reward"),
        (reading_reward(lambda reward: reward > 0.5), {"reward": "expected"}, "read the reward"),
    ],
)
def test_what_cannot_be_reproduced_is_refused(wrap, options, message):
    with pytest.raises(InputError, match=message):
        run(from_policy(first_legal, wrap, **options))


def test_asking_only_at_failures_is_refused_in_a_working_shop():
    agent = from_policy(lambda *_: None, env_id=SCHEDULE, epochs="failures")
    with pytest.raises(InputError, match='train with epochs="checks"'):
        run(agent, worked_example())


def test_a_folder_notices_a_change_in_what_a_policy_refers_to(tmp_path, monkeypatch):
    monkeypatch.setattr("repair_gym.evaluation.report.render_report", lambda results: "")
    weights = np.arange(9.0)

    def policy(observation, info):
        return np.where(info["action_mask"], weights, -np.inf).argmax()

    def play_into_folder():
        return evaluate(SHOPS[0], from_policy(policy), episodes=1, out=tmp_path, progress=False)

    assert play_into_folder().episodes.equals(play_into_folder().episodes)
    weights *= -1
    with pytest.raises(InputError, match="has changed"):
        play_into_folder()


def test_wrappers_that_would_miss_checks_are_refused():
    waves = [{"start": 10 * n, "end": 10 * n + 2, "needs": {"jet": 1}} for n in range(1, 9)]
    aircraft = [{"name": name, "type": "jet", "failure_rate": 0.05} for name in "AB"]
    agent = from_policy(first_legal, wrappers.FlattenObservation)
    with pytest.raises(InputError, match="not asked at the check"):
        run(agent, small_shop(waves=waves, aircraft=aircraft), epochs="failures")


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((3,), {}, r"must be a function policy\(observation, info\)"),
        ((lambda observation: 0,), {}, r"cannot be called as policy\(observation, info\)"),
        ((first_legal, wrappers.TimeLimit), {}, r"cannot be called as wrap\(env\)"),
        ((first_legal,), {"padto": 3}, "Did you mean 'pad_to'"),
        ((first_legal,), {"pad_to": {"planes": 3}}, "pad_to has no size 'planes'"),
        ((first_legal,), {"aircraft": 3}, "The evaluation chooses the shops"),
        ((first_legal,), {"epochs": "failures"}, "takes no option 'epochs'"),
        ((first_legal,), {"reward": "sparse"}, "Unknown reward"),
        ((first_legal,), {"env_id": "RepairShop"}, "Did you mean 'RepairShop-v0'"),
    ],
)
def test_a_bad_argument_is_refused_at_once(arguments, options, message):
    with pytest.raises(InputError, match=message):
        from_policy(*arguments, **options)


def test_the_object_behind_a_partial_is_reset():
    class Counting:
        resets = 0

        def reset(self):
            self.resets += 1

        def act(self, observation, info):
            return info["action_mask"].argmax()

    policy = Counting()
    agent = from_policy(functools.partial(policy.act))
    agent.reset(0)
    play(gymnasium.make(SCHEDULE, scenario=SHOPS[0]), agent.act, 0)
    assert policy.resets == 1


def test_a_function_in_the_wrong_place_is_told_where_it_belongs():
    with pytest.raises(InputError, match="from_policy"):
        Teacher(lambda observation, info: 0)
    with pytest.raises(InputError, match=r"scenario\(generator\)"):
        gymnasium.make(DISPATCH, scenario=lambda: SHOPS[0])
