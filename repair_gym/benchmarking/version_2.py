"""Version 2 of the benchmark: thousands of drawn shops, of which our agents' scores are stored."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from ..agent import Agent
from ..errors import InputError, check_choice
from ..evaluation.agent_set import AgentSet
from ..evaluation.agent_specs import AgentSpec, enter, identify_agents
from ..evaluation.play import in_batches, play_scenarios
from ..evaluation.results import REPORT_FILE, SUMMARY_FILE
from ..model import Scenario
from ..registry import agent_factory
from ..runs import REFUSAL, Record, Run, Task
from ..suites import draw_shop
from .playing import Played, enter_beside, label_is_taken
from .protocol import GROUPS, ONE, PROTOCOL_2, QUICK_AGENTS, ZERO, ShopSet, episode_seeds
from .stored import FIELDS, REMEDY, Columns, StoredScores, load_scores
from .suite_scores import SuiteScores

Held = dict[str, StoredScores]  # What is stored of a suite, by agent.
_SHOPS, _SHOPS_IN_BATCH = 10, 500  # For one task. Only shops of one size may share a batch.


def play(
    lineup: AgentSet, suites: list[str], against: str | None, run: Run, shop_set: ShopSet
) -> tuple[dict[str, SuiteScores], str, Played]:
    """Play the agents where they are not stored. Return the suites, `against`, and what was new."""
    ours = {suite: load_scores(shop_set, suite) for suite in suites}
    needed = (ZERO, ONE) if shop_set.seed is None else QUICK_AGENTS
    known = dict.fromkeys(needed) | {a: held[a] for held in ours.values() for a in held}
    lineup = _with_our_groups(lineup)
    groups = {name: list(group) for name, group in GROUPS.items() if set(group) <= known.keys()}
    hidden = {member for group in groups.values() for member in group}
    rows = list(dict.fromkeys([*lineup.rows, *(a for a in known if a not in hidden), *groups]))
    against = ONE if against is None else against
    check_choice("agent to compare against", against, rows)
    entrants = enter_beside(lineup, known, must_pickle=run.must_pickle)
    played = play_drawn(enter(list(needed), must_pickle=False) | entrants, ours, shop_set, run)
    groups |= lineup.groups
    tables = {s: _suite_scores(shop_set, s, ours[s], played, rows, groups) for s in suites}
    return tables, against, played


def play_drawn(
    entrants: dict[str, AgentSpec], ours: dict[str, Held], shop_set: ShopSet, run: Run
) -> Played:
    """Play the shops of some suites that neither the store nor the run's folder holds."""
    tasks: list[Task] = []
    for suite, held in ours.items():
        missing = list(_tasks(entrants, suite, shop_set.shop_seeds(suite), held))
        if missing and ZERO in held:
            _check_same_episodes(shop_set, held[ZERO])
        tasks += sorted(missing, key=lambda task: task.key["first"])
    playing = {task.key["agent"] for task in tasks}
    with run.finish(
        tasks,
        "Sets of shops",
        lambda: {"agent": identify_agents({a: e for a, e in entrants.items() if a in playing})},
        file="scores.jsonl",
        settings={"split": shop_set.split, "seed": shop_set.seed},
        request={suite: shop_set.size(suite) for suite in ours},
        outputs=(SUMMARY_FILE, REPORT_FILE),
    ) as records:
        return Played(ours, records)


def play_shops(suite: str, shop_seeds: range, build_agent: Callable[[], Agent]) -> Record:
    """Return each field's values, rounded as they are stored so that equal play ties exactly."""
    pairs = [
        (_shop(suite, shop), seed) for shop in shop_seeds for seed in episode_seeds(suite, shop)
    ]
    played: dict[int, Record] = {}
    try:
        for places in in_batches(build_agent(), [shop for shop, _ in pairs]):
            batch = play_scenarios(build_agent, [pairs[place] for place in places])
            played |= zip(places, batch, strict=True)
    except InputError as error:
        return {REFUSAL: f"{suite}: {error}"}
    waves, records = PROTOCOL_2[suite].first_waves, [played[p] for p in range(len(pairs))]
    return {
        "score": [round(float(np.mean(record["coverage"][:waves])), 6) for record in records],
        "decisions": [record["decisions"] for record in records],
        "decision_seconds": [float(f"{record['decision_seconds']:.2g}") for record in records],
        "fallbacks": [record["fallbacks"] for record in records],
        "counts": dict(sum((Counter(record["counts"]) for record in records), Counter())),
    }


def joined(parts: list[Record]) -> Columns:
    """Return the episodes of some sets of shops, one after the other."""
    return {field: [value for part in parts for value in part[field]] for field in FIELDS}


def _tasks(entrants: dict[str, AgentSpec], suite: str, seeds: range, held: Held) -> Iterator[Task]:
    """A task draws its own shops, and returns only their scores."""
    for label, entrant in entrants.items():
        step = _SHOPS_IN_BATCH if getattr(entrant.build(), "batched", False) is True else _SHOPS
        for first in range(held[label].shops if label in held else 0, len(seeds), step):
            part = seeds[first : first + step]
            key = {"suite": suite, "agent": label, "first": first, "shops": len(part)}
            yield Task(key, partial(play_shops, suite, part, entrant.build))


@lru_cache(maxsize=_SHOPS)  # The next agent's task has the same shops.
def _shop(suite: str, seed: int) -> Scenario:
    return draw_shop(suite, seed=seed)


def _with_our_groups(lineup: AgentSet) -> AgentSet:
    """The name of one of our groups stands for its members."""
    players, groups = dict(lineup.players), dict(lineup.groups)
    for label in GROUPS.keys() & lineup.rows:
        if players.pop(label, None) != label:
            raise label_is_taken(label)
        groups[label] = list(GROUPS[label])
        players = {member: member for member in GROUPS[label]} | players
    return AgentSet(players, lineup.rows, groups)


def _check_same_episodes(shop_set: ShopSet, yardstick: StoredScores) -> None:
    suite, shops = yardstick.suite, min(yardstick.shops, shop_set.size(yardstick.suite), 3)
    now = play_shops(suite, shop_set.shop_seeds(suite)[:shops], agent_factory(yardstick.agent))
    if now.get("score") != yardstick.first(shops)["score"]:
        raise InputError(
            f"The stored episodes of {suite} cannot be compared with: the first ones of "
            f"{yardstick.agent} now come out differently. {REMEDY}"
        )


def _suite_scores(
    shop_set: ShopSet,
    suite: str,
    held: Held,
    played: Played,
    rows: list[str],
    groups: dict[str, list[str]],
) -> SuiteScores:
    columns = {label: entry.first(shop_set.size(suite)) for label, entry in held.items()}
    for label, parts in played.records[suite].items():
        columns[label] = joined([columns[label], *parts] if label in columns else parts)
    keys = [(s, seed) for s in shop_set.shop_seeds(suite) for seed in episode_seeds(suite, s)]
    index = pd.MultiIndex.from_tuples(keys, names=["shop", "seed"])
    tables = {
        field: pd.DataFrame({a: pd.Series(c[field], dtype=float) for a, c in columns.items()})
        .reindex(range(len(index)))
        .set_axis(index)
        for field in FIELDS
    }
    groups = {label: group for label, group in groups.items() if set(group) <= columns.keys()}
    agents = [row for row in rows if row in columns or row in groups]
    return SuiteScores(agents, groups, tables, are_drawn=True)
