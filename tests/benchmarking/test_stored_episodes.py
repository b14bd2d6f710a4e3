"""The episodes that ship for version 1 are those that today's agents play."""

import gzip
import json

import pytest

from repair_gym import InputError, benchmark
from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import PROTOCOL, shop_facts
from repair_gym.evaluation.agent_specs import agent_specs_of

SHIPPED = {suite: stored.load(suite) for suite in PROTOCOL}
AGENTS = sorted({agent for held in SHIPPED.values() for agent in held})
# These have since been corrected in working shops, which their revision and the tables say.
CORRECTED, WORKING = ("lbbd", "dispatch"), ("shifts", "parts", "ordered")
SECONDS = 0.6  # Of stored deciding time for each agent, beyond its first replay.


def sample(agent):
    """The quickest episode of each suite, as far as time allows, and ten of tiny's short ones."""
    suites = [s for s in SHIPPED if s not in WORKING or not agent.startswith(CORRECTED)]
    entries = [SHIPPED[suite][agent] for suite in suites if agent in SHIPPED[suite]]
    quickest = [
        min((episode.decision_seconds, entry.suite, n) for n, episode in enumerate(entry.episodes))
        for entry in entries
        if entry.suite != "tiny"
    ]
    chosen, spent = [], 0
    for seconds, suite, place in sorted(quickest):
        if not chosen or (spent := spent + seconds) < SECONDS:
            chosen.append((suite, place))
    return chosen + [("tiny", place) for place in range(10) if agent in SHIPPED["tiny"]]


@pytest.mark.parametrize("agent", AGENTS)
def test_a_stored_agent_still_plays_its_episodes(agent):
    entry = SHIPPED["tiny"][agent]
    today = agent_specs_of(entry.name_today, must_pickle=False)[entry.name_today].identify()
    assert entry.fingerprint == today.fingerprint
    if entry.name_today == agent:
        assert today.revision == entry.revision + agent.startswith(CORRECTED)
    assert [(s, n) for s, n in sample(agent) if not SHIPPED[s][agent].replays(n)] == []


@pytest.mark.parametrize("suite", PROTOCOL)
def test_the_stored_shops_are_the_suites(suite):
    assert SHIPPED[suite]["fifo"].shops == shop_facts(suite)


def test_the_agents_that_the_score_and_the_gains_rest_on_are_stored_for_every_suite():
    assert all({"fifo", "search", "lbbd:P31"} <= held.keys() for held in SHIPPED.values())
    assert "optimal" in SHIPPED["tiny"]


def test_the_protocol_is_fixed_for_good():
    sizes = {suite: len(held["fifo"].episodes) for suite, held in SHIPPED.items()}
    middle = dict.fromkeys(("shifts", "parts", "ordered", "reliable"), 100)
    assert sizes == {"paper-dynamic": 200, **middle, "large": 30, "tiny": 1000}
    assert {s: t.first_waves for s, t in PROTOCOL.items() if t.first_waves} == {"paper-dynamic": 28}


def test_a_replay_notices_one_flight():
    entry = SHIPPED["reliable"]["fifo"].model_copy(deep=True)
    entry.episodes[3].flights[-1] -= 1
    assert (entry.replays(2), entry.replays(3)) == (True, False)


def rewrite(path, change):
    content = json.loads(gzip.decompress(path.read_bytes()))
    change(content)
    path.write_bytes(gzip.compress(json.dumps(content).encode()))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:200]), "fifo.json.gz is damaged"),
        (lambda path: rewrite(path, lambda c: c["episodes"].pop()), "is damaged"),
        (lambda path: rewrite(path, lambda c: c["episodes"][0].update(seed=1)), "is damaged"),
        (lambda path: rewrite(path, lambda c: c["episodes"][0]["flights"].pop()), "is damaged"),
        (lambda path: rewrite(path, lambda c: c.update(format=2)), "has format 2, and not 1"),
        (
            lambda path: rewrite(path, lambda c: c["shops"]["large-1"].update(waves=1)),
            "other shops",
        ),
        (lambda path: path.unlink(), "episodes of fifo on large are missing"),
    ],
)
def test_a_damaged_store_is_refused(store, damage, message):
    damage(store / "large" / "fifo.json.gz")
    with pytest.raises(InputError, match=message):
        benchmark(suites="large")


def test_version_1_says_that_its_ppo_is_imitation_and_points_to_version_2():
    results = benchmark(["ppo", "imitation"], suites="reliable", progress=False)
    paired = results.suites["reliable"].paired()
    assert paired["ppo"].tolist() == paired["imitation"].tolist()
    assert "ppo * (imitation)" in str(results)
    assert "use --version 2" in str(results)
