"""An episode that is played in compiled code is the one that the environment gives."""

from collections import Counter

import numpy as np
import pytest
from shops import random_shop, small_shop
from working_shops import PACKAGE_RULES, RULES, random_working_shop

from repair_gym import make_agent, paper_dynamic
from repair_gym.baselines.heuristics.priority_rules import Fifo, Relaxed
from repair_gym.environments.observations.public_state import block_from_observation
from repair_gym.environments.source import begin_episode
from repair_gym.evaluation.play import make_env, play, play_episodes, play_scenario
from repair_gym.model.facts import FACTS, HIDDEN
from repair_gym.playing.compiled_agents import _PLAY, can_play_compiled
from repair_gym.simulator.copies import public_bits
from repair_gym.simulator.state.layout import open_shop

AGENTS = ["imitation", "ppo", "index", "search", "learned-search"]
PRIORITY_RULES = ["random", "fifo", "least-work", "lowest-failure-rate", "relaxed"]
AT_0 = small_shop(waves=[{"start": 0, "end": 3, "needs": {"jet": 1}}])
SHOPS = {
    "paper": [*map(random_shop, range(25)), paper_dynamic(25, seed=1, waves=10), AT_0],
    "working": [
        *map(random_working_shop, range(20)),
        *(random_working_shop(seed, [rule]) for seed, rule in enumerate(RULES)),
    ],
    "packages": [random_working_shop(seed, (*RULES, *PACKAGE_RULES)) for seed in range(12)],
}
each_kind = pytest.mark.parametrize("kind", SHOPS)


@each_kind
@pytest.mark.parametrize("name", AGENTS + PRIORITY_RULES)
def test_a_compiled_episode_is_the_one_played_through_the_environment(name, kind):
    compiled, ordinary = make_agent(name), make_agent(name)  # Each is used for every episode.
    assert can_play_compiled(compiled)
    for seed, scenario in enumerate(SHOPS[kind]):
        fast = play_scenario(scenario, lambda: compiled, seed)
        slow = play(make_env(scenario, ordinary), ordinary, seed)
        del fast["decision_seconds"], slow["decision_seconds"]
        assert fast == slow, scenario.name


def played(scenario, agent, seed, waves=None):
    return open_shop(play_episodes(agent, [(scenario, seed)], waves)[0][0])


def releases(history, aircraft):
    """The times at which an aircraft's last open repair ended."""
    own = [repair for repair in history.repairs if repair.aircraft == aircraft]
    ends = [repair.end for repair in own if repair.end is not None]
    return [t for t in ends if not any(r.arrived < t < (r.end or np.inf) for r in own)]


@pytest.mark.parametrize("kind", ["paper", "working"])
@pytest.mark.parametrize("name", ["index", "fifo"])
def test_the_outcomes_agree_with_the_history(name, kind):
    agent = make_agent(name)
    for seed, scenario in enumerate(SHOPS[kind]):
        env = make_env(scenario, agent, keep_history=True)
        record, history = play(env, agent, seed), env.history
        shop = played(scenario, agent, seed)
        assert shop.waves["coverage"].tolist() == record["coverage"]
        assert (shop.waves["ready"] / len(scenario.aircraft)).tolist() == record["ready"]
        types = {plane.name: plane.type for plane in scenario.aircraft}
        flown = [Counter(map(types.get, wave.flown)) for wave in history.waves]
        assert shop.flights.tolist() == [[n[t] for t in scenario.types] for n in flown]
        failures = {(repair.aircraft, repair.arrived) for repair in history.failures}
        starts = np.array([wave.start for wave in scenario.waves])
        for start in starts:  # Waves that take off together cannot be told apart in a history.
            so_far = sum(time <= start for _, time in failures)
            assert shop.waves["failures"][starts <= start].sum() == so_far
        first = [min(releases(history, plane), default=0) for plane in types]
        assert shop.aircraft["first_released"].tolist() == first


@pytest.mark.parametrize("durations", [(9, 5), (5, 9)])
def test_an_aircraft_is_released_by_its_later_repair(durations):
    trades = [{"name": name, "capacity": 1} for name in ("engine", "paint")]
    repairs = [
        {"aircraft": "A", "trade": trade["name"], "duration": duration, "crew": 1}
        for trade, duration in zip(trades, durations, strict=True)
    ]
    shop = played(small_shop(trades=trades, repairs=repairs), make_agent("fifo"), 0)
    assert shop.aircraft["first_released"].tolist() == [9, 0]


def test_playing_fewer_waves_gives_the_start_of_the_episode():
    scenario, agent = paper_dynamic(10, seed=0), make_agent("fifo")
    whole, start = (played(scenario, agent, 1, waves).waves["coverage"] for waves in (None, 4))
    assert start.tolist() == [*whole[:4], *[0] * (len(whole) - 4)]


def test_a_schedulers_copy_is_built_from_the_observation_alone():
    trades = [{"name": "engine", "capacity": 2, "duration_spread": 0.3}]
    repair = {"trade": "engine", "duration": 500, "crew": 1}
    repairs = [{"aircraft": "A", "started": True, **repair}, {"aircraft": "B", **repair}]
    scenario, agent, real_ends = small_shop(trades=trades, repairs=repairs), Fifo(), set()
    for seed in range(3):
        block = begin_episode(scenario, seed)
        real = open_shop(block)
        real_ends.add(int(real.orders["end"][0]))
        public, action = public_bits(real.sizes), np.empty((2, 1), np.float32)
        copy = np.full_like(public, -1)
        assert Fifo._loop(block, agent._memory(real), _PLAY, 1, public, copy, action) == 1
        observation, _ = make_env(scenario, agent).reset(seed=seed)
        assert copy.tobytes() == block_from_observation(observation).tobytes()
        assert open_shop(copy).orders["end"][0] == 500
    assert len(real_ends) == 3


@each_kind
def test_no_bit_of_a_hidden_fact_is_copied_for_a_scheduler(kind):
    bits = open_shop(public_bits(open_shop(begin_episode(SHOPS[kind][0], 0)).sizes))
    hidden = [fact for fact in FACTS if fact.key is HIDDEN]
    assert not any(np.any(getattr(bits, fact.table)[fact.field]) for fact in hidden)
    assert not bits.aircraft["lot"].any()
    assert not bits.trades["next_end"].any()


class Idle(Fifo):
    def act(self, observation):
        return np.ones_like(super().act(observation))


def patched():
    agent = Fifo()
    agent.act = Idle().act
    return agent


@pytest.mark.parametrize("build", [Idle, patched])
def test_a_users_own_act_is_called(build):
    scenario = small_shop(repairs=[{"aircraft": "A", "trade": "engine", "duration": 1, "crew": 1}])
    assert not can_play_compiled(build())
    assert play_scenario(scenario, build, 0)["coverage"] == [0.5]
    assert play_scenario(scenario, Fifo, 0)["coverage"] == [1]


def test_a_helper_that_only_act_calls_is_called_too():
    class LastInFirstOut(Fifo):
        def _keys(self, observation):
            return -super()._keys(observation)

    scenario, agent = paper_dynamic(25, seed=1, waves=10), LastInFirstOut()
    coverage = play_scenario(scenario, LastInFirstOut, 0)["coverage"]
    assert coverage == play(make_env(scenario, agent), agent, 0)["coverage"]
    assert coverage != play_scenario(scenario, Fifo, 0)["coverage"]


def test_an_override_counts_wherever_it_stands_among_the_parents():
    class Seeding:
        def reset(self, seed=None):
            super().reset(0)

    class Mixed(Seeding, Fifo): ...

    class Behind(Relaxed, Idle): ...  # Relaxed's act calls Idle's.

    assert not can_play_compiled(Mixed())
    assert not can_play_compiled(Behind())


@pytest.mark.parametrize("name", ["fifo", "random", "index", "search"])
def test_a_subclass_that_overrides_nothing_plays_the_same_in_compiled_code(name):
    class Mine(type(make_agent(name))):
        def __init__(self):
            super().__init__()
            self.weights = {key: value / 2 for key, value in getattr(self, "weights", {}).items()}

        def describe(self):
            return "With every weight halved"

    scenario, agent = paper_dynamic(10, seed=1, waves=10), Mine()
    assert can_play_compiled(agent)
    slow = play(make_env(scenario, agent), agent, 0)
    assert play_scenario(scenario, Mine, 0)["coverage"] == slow["coverage"]
