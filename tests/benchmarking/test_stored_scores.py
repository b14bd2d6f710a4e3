"""The scores that ship for version 2 are those of today's agents, and can tell them apart."""

import hashlib

import pytest

from repair_gym import benchmark, draw_shop
from repair_gym.benchmarking import stored
from repair_gym.benchmarking.protocol import GROUPS, PROTOCOL_2, QUICK_AGENTS, ShopSet
from repair_gym.benchmarking.version_2 import play_shops
from repair_gym.evaluation.agent_specs import agent_specs_of

SETS = {"test": ShopSet(), "validation": ShopSet("validation")}
SHIPPED = [
    entry
    for shop_set in SETS.values()
    for suite in PROTOCOL_2
    for entry in stored.load_scores(shop_set, suite).values()
]
SECONDS = 0.5  # Of stored deciding time for each agent, beyond its first replay.


@pytest.mark.parametrize("agent", sorted({entry.agent for entry in SHIPPED}))
def test_a_stored_agent_still_plays_its_episodes(agent):
    """It replays the quickest of each suite's first five shops, as far as time allows."""
    remedy = f"Run: python benchmarks/store_episodes.py {agent}"
    entrant, spent = agent_specs_of(agent, must_pickle=False)[agent], 0
    entries = [entry for entry in SHIPPED if entry.agent == agent]
    assert {(e.fingerprint, e.revision) for e in entries} == {entrant.identify()[:2]}, remedy

    def column(entry, field, shop):
        return entry.first(shop + 1)[field][-PROTOCOL_2[entry.suite].episodes :]

    quickest = [
        min((sum(column(e, "decision_seconds", n)), place, n) for n in range(min(e.shops, 5)))
        for place, e in enumerate(entries)
    ]
    for seconds, place, shop in sorted(quickest):
        if spent and spent + seconds > SECONDS:
            break
        entry, spent = entries[place], spent + seconds
        seeds = SETS[entry.split].shop_seeds(entry.suite)[shop : shop + 1]
        found = play_shops(entry.suite, seeds, entrant.build)
        assert found["score"] == column(entry, "score", shop), f"{entry.suite}: {remedy}"


def test_the_shops_are_fixed_for_good():
    shops = [
        draw_shop(suite, seed=shop_set.shop_seeds(suite)[place])
        for shop_set in SETS.values()
        for suite in PROTOCOL_2
        for place in (0, 1, -1)
    ]
    words = " ".join(shop.fingerprint() for shop in shops)
    assert hashlib.sha256(words.encode()).hexdigest()[:16] == "0339b0941dbc3138"


def test_the_gains_of_the_agents_that_play_every_shop_are_known_closely():
    summary = benchmark(version=2).summary
    whole = summary[summary["episodes"] == summary.groupby("suite")["episodes"].transform("max")]
    assert set(whole["agent"][whole["suite"] == "all"]) >= {*QUICK_AGENTS, *GROUPS}
    alone = whole[~whole["agent"].isin(GROUPS)]  # A group's interval also covers its members.
    reach = ((alone["gain_high"] - alone["gain_low"]) / 2).groupby(alone["suite"]).max()
    assert reach.max() <= 0.0035
    assert reach["all"] <= 0.0015


def test_all_that_is_stored_stays_under_10_mb():
    assert sum(path.stat().st_size for path in stored.FOLDER.rglob("*.gz")) < 10_000_000
