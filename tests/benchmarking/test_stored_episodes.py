"""The episodes that ship are those that today's agents play, and the script that stores them."""

import gzip
import json
import runpy

import pytest
from shops import ROOT

from repair_gym import InputError, benchmark
from repair_gym.benchmarking import stored
from repair_gym.benchmarking.playing import play_suites
from repair_gym.benchmarking.protocol import PROTOCOL, shop_facts
from repair_gym.evaluation.entrants import enter

SHIPPED = {suite: stored.load(suite) for suite in PROTOCOL}
AGENTS = sorted({agent for held in SHIPPED.values() for agent in held})
SECONDS = 0.6  # Of stored deciding time for each agent, beyond its first replay.


def sample(agent):
    """The quickest episode of each suite, as far as time allows, and ten of tiny's short ones."""
    entries = [held[agent] for held in SHIPPED.values() if agent in held]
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
    remedy = f"Run: python benchmarks/store_episodes.py {agent}"
    identity = enter(agent, must_pickle=False)[agent].identify()[:2]
    entries = [held[agent] for held in SHIPPED.values() if agent in held]
    assert {(entry.fingerprint, entry.revision) for entry in entries} == {identity}, remedy
    assert [(s, n) for s, n in sample(agent) if not SHIPPED[s][agent].replays(n)] == [], remedy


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


@pytest.fixture
def script(store, tmp_path):
    main = runpy.run_path(str(ROOT / "benchmarks" / "store_episodes.py"))["main"]
    return lambda *words: main([*words, f"--store={store}", f"--work={tmp_path / 'work'}"])


def test_storing_adds_only_the_given_agents_where_they_play(script, store, tmp_path, capsys):
    before = {path: path.read_bytes() for path in store.rglob("*.gz")}
    script("least-work", "optimal", "--suite=reliable")
    after = {path: path.read_bytes() for path in store.rglob("*.gz")}
    assert after.pop(store / "reliable" / "least-work.json.gz")
    assert after == before
    assert stored.load("reliable")["least-work"].replays(-1)
    assert "optimal on reliable: not stored, since it refuses" in capsys.readouterr().out
    assert list((tmp_path / "work").iterdir()) == []
    with pytest.raises(InputError, match="not built in"):
        script("mine:Mine")


def test_storing_does_not_resume_from_an_agent_that_has_changed(script, store, tmp_path):
    earlier = enter("fifo", must_pickle=False)["fifo"]
    play_suites({"reliable": {"random": earlier}}, out=tmp_path / "work" / "random-on-reliable")
    with pytest.raises(InputError, match="random has changed since it played"):
        script("random", "--suite=reliable")
    assert "random" not in stored.load("reliable")
