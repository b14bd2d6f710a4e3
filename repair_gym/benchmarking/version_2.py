"""Version 2 of the benchmark: thousands of drawn shops, of which our agents' scores are stored."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from ..agent import Agent
from ..errors import InputError, check_choice
from ..evaluation.agent_set import AgentSet
from ..evaluation.agent_specs import AgentSpec, agent_specs_of, identify_agents
from ..evaluation.play import in_batches, play_scenarios
from ..evaluation.results import REPORT_FILE, SUMMARY_FILE
from ..model import Scenario
from ..registry import agent_factory
from ..runs import REFUSAL, Record, Run, Task
from ..suites import draw_shop
from .playing import PlayedRecords, label_is_taken, specs_beside_stored
from .protocol import GROUPS, ONE, PROTOCOL_2, QUICK_AGENTS, ZERO, ShopSet, episode_seeds
from .stored import FIELDS, REMEDY, Columns, StoredScores, load_scores
from .suite_scores import SuiteScores

StoredByAgent = dict[str, StoredScores]  # What is stored of a suite, by agent.
_SHOPS = 10  # In one task.
_SHOPS_IN_BATCH = 500  # In one task of a batched policy. Only shops of one size may share a batch.
_SHOPS_TO_CHECK = 3  # These are played again, to see that stored episodes still come out the same.


def play(
    agent_set: AgentSet, suites: list[str], against: str | None, run: Run, shop_set: ShopSet
) -> tuple[dict[str, SuiteScores], str, PlayedRecords]:
    """Play the agents where they are not stored. Return the suites, `against`, and what was new."""
    ours = {suite: load_scores(shop_set, suite) for suite in suites}
    needed = (ZERO, ONE) if shop_set.seed is None else QUICK_AGENTS
    known = dict.fromkeys(needed) | {a: held[a] for held in ours.values() for a in held}
    agent_set = _with_our_groups(agent_set)
    groups = {name: list(group) for name, group in GROUPS.items() if set(group) <= known.keys()}
    hidden = {member for group in groups.values() for member in group}
    rows = list(dict.fromkeys([*agent_set.rows, *(a for a in known if a not in hidden), *groups]))
    against = ONE if against is None else against
    check_choice("agent to compare against", against, rows)
    specs = specs_beside_stored(agent_set, known, must_pickle=run.must_pickle)
    played = play_drawn(
        agent_specs_of(list(needed), must_pickle=False) | specs, ours, shop_set, run
    )
    groups |= agent_set.groups
    tables = {s: _suite_scores(shop_set, s, ours[s], played, rows, groups) for s in suites}
    return tables, against, played


def play_drawn(
    specs: dict[str, AgentSpec], ours: dict[str, StoredByAgent], shop_set: ShopSet, run: Run
) -> PlayedRecords:
    """Play the shops of some suites that neither the store nor the run's folder holds."""
    tasks: list[Task] = []
    for suite, held in ours.items():
        missing = list(_tasks(specs, suite, shop_set.shop_seeds(suite), held))
        if missing and ZERO in held:
            _check_same_episodes(shop_set, held[ZERO])
        tasks += sorted(missing, key=lambda task: task.key["first"])
    playing = {task.key["agent"] for task in tasks}
    with run.finish(
        tasks,
        "Sets of shops",
        lambda: {"agent": identify_agents({a: e for a, e in specs.items() if a in playing})},
        file="scores.jsonl",
        settings={"split": shop_set.split, "seed": shop_set.seed},
        request={suite: shop_set.size(suite) for suite in ours},
        outputs=(SUMMARY_FILE, REPORT_FILE),
    ) as records:
        return PlayedRecords(ours, records)


def play_shops(suite: str, shop_seeds: range, build_agent: Callable[[], Agent]) -> Record:
    """Return each field's values, rounded as they are stored so that equal play ties exactly."""
    pairs = [
        (_shop(suite, shop), seed) for shop in shop_seeds for seed in episode_seeds(suite, shop)
    ]
    played: dict[int, Record] = {}
    try:
        for indices in in_batches(build_agent(), [shop for shop, _ in pairs]):
            batch = play_scenarios(build_agent, [pairs[index] for index in indices])
            played |= zip(indices, batch, strict=True)
    except InputError as error:
        return {REFUSAL: f"{suite}: {error}"}
    waves = PROTOCOL_2[suite].first_waves
    records = [played[index] for index in range(len(pairs))]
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


def _tasks(
    specs: dict[str, AgentSpec], suite: str, seeds: range, held: StoredByAgent
) -> Iterator[Task]:
    """Yield tasks for the shops that are not stored. Each draws its shops, and returns scores."""
    for label, spec in specs.items():
        is_batched = getattr(spec.build(), "batched", False) is True
        step = _SHOPS_IN_BATCH if is_batched else _SHOPS
        stored_shops = held[label].shops if label in held else 0
        for first in range(stored_shops, len(seeds), step):
            part = seeds[first : first + step]
            key = {"suite": suite, "agent": label, "first": first, "shops": len(part)}
            yield Task(key, partial(play_shops, suite, part, spec.build))


@lru_cache(maxsize=_SHOPS)  # The next agent's task has the same shops.
def _shop(suite: str, seed: int) -> Scenario:
    return draw_shop(suite, seed=seed)


def _with_our_groups(agent_set: AgentSet) -> AgentSet:
    """Return the agents with the name of each of our groups replaced by its members."""
    players, groups = dict(agent_set.players), dict(agent_set.groups)
    for label in GROUPS.keys() & agent_set.rows:
        if players.pop(label, None) != label:
            raise label_is_taken(label)
        groups[label] = list(GROUPS[label])
        players = {member: member for member in GROUPS[label]} | players
    return AgentSet(players, agent_set.rows, groups)


def _check_same_episodes(shop_set: ShopSet, reference: StoredScores) -> None:
    """Refuse a suite whose first episodes no longer come out as they are stored."""
    suite = reference.suite
    shops = min(reference.shops, shop_set.size(suite), _SHOPS_TO_CHECK)
    now = play_shops(suite, shop_set.shop_seeds(suite)[:shops], agent_factory(reference.agent))
    if now.get("score") != reference.first(shops)["score"]:
        raise InputError(
            f"The stored episodes of {suite} cannot be compared with: the first ones of "
            f"{reference.agent} now come out differently. {REMEDY}"
        )


def _suite_scores(
    shop_set: ShopSet,
    suite: str,
    held: StoredByAgent,
    played: PlayedRecords,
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
