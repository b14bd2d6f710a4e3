"""Playing the benchmark's episodes, where an agent may refuse some of the suites."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..agent import Agent
from ..errors import InputError
from ..evaluation.entrants import Entrant
from ..evaluation.play import play_scenario
from ..model import Scenario
from ..runs import Identity, Record, Store, Task, run_tasks
from ..suites.catalogue import suite_shops
from .protocol import SEED, shop_facts, suite_request

EPISODES_FILE = "benchmark.jsonl"


class Played(NamedTuple):
    """Both are by suite, and then by agent. An agent is in just one of them for each suite."""

    records: dict[str, dict[str, list[Record]]]
    refusals: dict[str, dict[str, str]]


def play_suites(
    wanted: Mapping[str, Mapping[str, Entrant]],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    out: str | Path | None = None,
    outputs: Sequence[str] = (),
    progress: str | None = None,
) -> Played:
    """Play each suite with its agents, but not the episodes that the folder `out` holds."""
    tasks = [task for suite, entrants in wanted.items() for task in _tasks(suite, entrants)]
    run = partial(run_tasks, tasks, jobs=jobs, scheduler=scheduler, progress=progress)
    if out is None:
        return _sorted_out(wanted, run())
    everyone = {label: e for entrants in wanted.values() for label, e in entrants.items()}
    shops = {name: facts for s in wanted if wanted[s] for name, facts in shop_facts(s).items()}
    with Store(
        out,
        EPISODES_FILE,
        settings={"seed": SEED},
        identities={
            "scenario": {name: Identity(facts.fingerprint) for name, facts in shops.items()},
            "agent": {label: entrant.identify() for label, entrant in everyone.items()},
        },
        request={suite: list(entrants) for suite, entrants in wanted.items()},
        outputs=outputs,
    ) as store:
        try:
            return _sorted_out(wanted, run(store) if tasks else [])
        finally:  # The next run asks again.
            store.rewrite([record for record in store.records if "refusal" not in record])


def _tasks(suite: str, entrants: Mapping[str, Entrant]) -> list[Task]:
    """Shop by shop, since `optimal` keeps its solution of only one."""
    if not entrants:
        return []
    shops = {shop.name: shop for shop in suite_shops(suite)}
    return [
        Task(
            {"suite": suite, "scenario": name, "agent": label, "seed": seed},
            partial(_play, shops[name], entrant.build, seed),
        )
        for name, seed in suite_request(suite, shop_facts(suite)).episode_keys()
        for label, entrant in entrants.items()
    ]


def _play(shop: Scenario, build_agent: Callable[[], Agent], seed: int) -> Record:
    try:
        return play_scenario(shop, build_agent, seed)
    except InputError as error:
        return {"refusal": f"{shop.name}: {error}"}


def _sorted_out(wanted: Mapping[str, object], records: list[Record]) -> Played:
    """One refused episode voids the suite, since the agent would have chosen the rest."""
    played = Played({suite: {} for suite in wanted}, {suite: {} for suite in wanted})
    for record in records:
        if "refusal" in record:
            played.refusals[record["suite"]].setdefault(record["agent"], record["refusal"])
    for record in records:
        if record["agent"] not in played.refusals[record["suite"]]:
            played.records[record["suite"]].setdefault(record["agent"], []).append(record)
    return played
