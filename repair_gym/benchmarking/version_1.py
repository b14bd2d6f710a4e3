"""Version 1 of the benchmark: a few fixed shops in each suite, played as `evaluate` would."""

from collections.abc import Callable

from ..agent import Agent
from ..errors import InputError, check_choice
from ..evaluation import Results
from ..evaluation.agent_set import AgentSet
from ..evaluation.agent_specs import AgentSpec, identify_agents
from ..evaluation.play import episode_tasks, play_scenarios
from ..evaluation.request import identify_shops
from ..evaluation.results import REPORT_FILE, SUMMARY_FILE
from ..model import Scenario
from ..runs import REFUSAL, Record, Run, Task, versions
from ..suites.catalogue import suite_shops
from . import stored
from .playing import PlayedRecords, specs_beside_stored
from .protocol import PROTOCOL, REFERENCE, SEED, ZERO, shop_facts, suite_request
from .stored import REMEDY, StoredEpisodes


def play(
    agent_set: AgentSet, suites: list[str], against: str | None, run: Run
) -> tuple[dict[str, Results], str, PlayedRecords]:
    """Play the agents where they are not stored. Return the suites, `against`, and what was new."""
    ours = {suite: _stored_agents(suite) for suite in suites}
    known = {agent: entry for held in ours.values() for agent, entry in held.items()}
    labels = [*agent_set.rows, *known]
    if against is None:
        against = REFERENCE if REFERENCE in labels else ZERO
    check_choice("agent to compare against", against, dict.fromkeys(labels))
    specs = specs_beside_stored(agent_set, known, must_pickle=run.must_pickle)
    wanted = {s: {a: e for a, e in specs.items() if a not in held} for s, held in ours.items()}
    # This agent's stored episodes say what is to be played, and show that the shops are the same.
    references = [ours[suite][ZERO] for suite in suites if wanted[suite]]
    for reference in references:
        _check_same_shops(reference)
    shops = {name: facts for reference in references for name, facts in reference.shops.items()}
    playing = {label: spec for some in wanted.values() for label, spec in some.items()}
    with run.finish(
        [task for reference in references for task in _tasks(reference, wanted[reference.suite])],
        "Episodes",
        lambda: {"scenario": identify_shops(shops), "agent": identify_agents(playing)},
        file="benchmark.jsonl",
        settings={"seed": SEED},
        request={suite: list(some) for suite, some in wanted.items()},
        outputs=(SUMMARY_FILE, REPORT_FILE, *(f"{suite}.html" for suite in PROTOCOL)),
    ) as records:
        played = PlayedRecords(suites, records)
    tables = {s: _suite_results(ours[s], played.records[s], agent_set, against) for s in suites}
    return tables, against, played


def _stored_agents(suite: str) -> dict[str, StoredEpisodes]:
    held = stored.load(suite)
    if ZERO not in held:
        raise InputError(f"The stored episodes of {ZERO} on {suite} are missing. {REMEDY}")
    return held


def _check_same_shops(reference: StoredEpisodes) -> None:
    """Refuse a suite whose shops or episodes are no longer those that are stored."""
    suite = reference.suite
    if shop_facts(suite) != reference.shops:
        cause = "its shops have changed"
    elif not reference.replays():
        cause = f"the first episode of {reference.agent} now comes out differently"
    else:
        return
    raise InputError(f"The stored episodes of {suite} cannot be compared with: {cause}. {REMEDY}")


def _tasks(reference: StoredEpisodes, specs: dict[str, AgentSpec]) -> list[Task]:
    """Return the tasks shop by shop, since `optimal` keeps its solution of only one shop."""
    shops = {shop.name: shop for shop in suite_shops(reference.suite)}
    episodes = [(shops[episode.scenario], episode.seed) for episode in reference.episodes]
    return episode_tasks(specs, episodes, _play_or_refuse, suite=reference.suite)


def _play_or_refuse(
    build: Callable[[], Agent], episodes: list[tuple[Scenario, int]]
) -> list[Record]:
    try:
        return play_scenarios(build, episodes)
    except InputError as error:
        others = " or a shop in its batch" if len({shop.name for shop, _ in episodes}) > 1 else ""
        return [{REFUSAL: f"{shop.name}{others}: {error}"} for shop, _ in episodes]


def _suite_results(
    held: dict[str, StoredEpisodes],
    played: dict[str, list[Record]],
    agent_set: AgentSet,
    against: str,
) -> Results:
    records = {label: entry.records() for label, entry in held.items()} | played
    request = suite_request(held[ZERO].suite, held[ZERO].shops)
    groups = {label: g for label, g in agent_set.groups.items() if set(g) <= records.keys()}
    rows = [row for row in (*agent_set.rows, *held) if row in records or row in groups]
    request.agents = list(dict.fromkeys([against if against in rows else ZERO, *rows]))
    request.groups = groups
    used = [entry.versions for entry in held.values()]
    if played:
        used.append(versions())
    joined = {name: ", ".join(sorted({each[name] for each in used})) for name in used[0]}
    return Results(request, [record for some in records.values() for record in some], joined)
