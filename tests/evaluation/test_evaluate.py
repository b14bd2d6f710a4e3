import gymnasium
import numpy as np
import pytest
from shops import play, small_shop

from repair_gym import InputError, evaluate, make_agent, paper_dynamic

SHOPS = [paper_dynamic(fleet, waves=6, seed=0) for fleet in (6, 9)]


class Spy:
    def __init__(self):
        self.seeds = []

    def reset(self, seed=None):
        self.seeds.append(seed)
        self.counts = {"fallbacks": 2}

    def act(self, observation):
        return np.zeros(observation["duration"].shape)


def test_all_agents_meet_the_same_seeds_which_differ_by_scenario_and_are_kept_from_them():
    spy, twin = Spy(), SHOPS[0].model_copy(update={"name": "twin"})
    results = evaluate([*SHOPS, twin], ["fifo", spy], episodes=3, progress=False)
    seeds = results.episodes.groupby("agent")["seed"].apply(list)
    assert seeds["fifo"] == seeds["Spy"]
    assert len(set(seeds["Spy"])) == len(set(spy.seeds)) == 9
    assert not {seed % 2**32 for seed in seeds["Spy"]} & set(spy.seeds)
    assert results.summary["fallbacks"].tolist() == [0, 18]


def test_a_records_seed_reproduces_its_episode_and_the_summary_follows_from_the_records():
    results = evaluate(SHOPS[1], ["least-work", "fifo"], episodes=6, first_waves=4, progress=False)
    env, means = gymnasium.make("RepairShop-v0", scenario=SHOPS[1]), []
    for name, records in results.episodes.groupby("agent", sort=False):
        replayed = [
            play(env, make_agent(name).act, seed)[2]["coverage"] for seed in records["seed"]
        ]
        assert np.array_equal(replayed, records["coverage"].tolist())
        means.append(np.mean(np.array(replayed)[:, :4]))
    assert results.summary["coverage"].tolist() == pytest.approx(means)
    assert results.summary["difference"].tolist() == pytest.approx([0, means[1] - means[0]])


def test_jobs_change_no_result(users_folder):
    agents = ["random", "lbbd", "ppo", "crew.mine:Mine", Spy()]
    one, two = (
        evaluate(SHOPS, agents, episodes=2, jobs=jobs, progress=False).episodes for jobs in (1, 2)
    )
    assert one.drop(columns="decision_seconds").equals(two.drop(columns="decision_seconds"))


@pytest.mark.parametrize(("episodes", "has_intervals"), [(1, False), (2, False), (3, True)])
def test_intervals_are_left_out_where_episodes_are_too_few(episodes, has_intervals):
    results = evaluate(SHOPS, ["fifo", "random"], episodes=episodes, progress=False)
    assert results.summary["difference_low"].notna().all() == has_intervals
    assert ("[" in str(results)) == has_intervals


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"agents": ["fifo", "fifo"]}, "given twice"),
        ({"agents": []}, "at least one"),
        ({"agents": [Spy]}, r"such as Spy\(\)"),
        ({"agents": [lambda observation, info: 0]}, r"from_policy\(policy\)"),
        ({"agents": [["fifo", "random"]]}, "A group needs a label"),
        ({"agents": {"mine": ["fifo"]}}, "at least two members"),
        ({"agents": {"mine": ["fifo", "fifo"]}}, "given twice"),
        ({"agents": {"mine": ["nowhere/*"]}}, "no folder matches"),
        ({"agents": {"fifo": ["fifo", "random"]}}, "stands for two things"),
        ({"agents": {"fifo": "ppo", "mine": ["fifo", "random"]}}, "stands for two things"),
        ({"scenarios": [small_shop(), small_shop()]}, "Two scenarios are named 'small'"),
        ({"episodes": 0}, "episodes must be"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_request_gets_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(**{"scenarios": SHOPS, "agents": "fifo", **arguments})
