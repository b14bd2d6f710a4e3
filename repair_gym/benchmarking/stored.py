"""Our agents' results that ship with the package: a file for each suite and agent."""

import gzip
import json
import re
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Self, TypeVar

from pydantic import BaseModel, model_validator

from ..errors import InputError
from ..evaluation.play import play_scenario
from ..evaluation.request import ScenarioFacts
from ..folders import replace_file
from ..registry import agent_factory
from ..runs import Record
from ..suites.catalogue import suite_shops
from .protocol import PROTOCOL_2, ShopSet, suite_request

FORMAT = 1
FOLDER = Path(__file__).with_name("episodes")
REMEDY = "Install repair-gym again; or, in a clone, run benchmarks/store_episodes.py."
# What now plays as an agent did when it was stored, by its name and revision then.
RENAMED = {("ppo", 1): "imitation", ("rollout", 1): "rollout:policy=imitation"}
FIELDS = ("score", "decisions", "decision_seconds", "fallbacks")
Columns = dict[str, list[float]]  # For each of the fields, a value for each episode in order.


class StoredAgent(BaseModel):
    """What every file says of its agent."""

    format: int = FORMAT
    suite: str
    agent: str  # A name for `make_agent`.
    fingerprint: str | None  # Of its weights, if it has any.
    revision: int
    versions: dict[str, str]

    @property
    def folder(self) -> str:
        """The folder of its file, within the store."""
        return self.suite


StoredType = TypeVar("StoredType", bound=StoredAgent)


class StoredEpisode(BaseModel):
    """One episode. A wave's coverage is its flights divided by those that it wanted."""

    scenario: str
    seed: int
    flights: list[int]
    decisions: int
    decision_seconds: float
    fallbacks: int


class StoredEpisodes(StoredAgent):
    """Version 1: all episodes of one agent on one suite."""

    shops: dict[str, ScenarioFacts]
    wanted: dict[str, list[int]]  # The flights that each wave of each shop wants.
    episodes: list[StoredEpisode]

    @model_validator(mode="after")
    def _check_episodes(self) -> Self:
        keys = [(episode.scenario, episode.seed) for episode in self.episodes]
        if keys != suite_request(self.suite, self.shops).episode_keys():
            raise ValueError("These are not the benchmark's episodes.")
        if any(len(e.flights) != len(self.wanted[e.scenario]) for e in self.episodes):
            raise ValueError("An episode has the wrong number of waves.")
        return self

    @property
    def name_today(self) -> str:
        """The name that gives this agent now."""
        return RENAMED.get((self.agent, self.revision), self.agent)

    def coverage(self, episode: StoredEpisode) -> list[float]:
        """Return the coverage of each wave, exactly as the simulator gave it."""
        waves = zip(episode.flights, self.wanted[episode.scenario], strict=True)
        return [flights / wanted for flights, wanted in waves]

    def records(self) -> list[Record]:
        """Return the episodes as an evaluation records them."""
        return [
            episode.model_dump(exclude={"flights"})
            | {"agent": self.agent, "coverage": self.coverage(episode)}
            for episode in self.episodes
        ]

    def replays(self, index: int = 0) -> bool:
        """Play one of the episodes now, and tell whether every wave comes out as it is stored."""
        episode = self.episodes[index]
        shop = next(shop for shop in suite_shops(self.suite) if shop.name == episode.scenario)
        record = play_scenario(shop, agent_factory(self.name_today), episode.seed)
        return bool(record["coverage"] == self.coverage(episode))


class StoredScores(StoredAgent):
    """Version 2: one agent's episodes on the first shops of one suite, or on all of them."""

    split: str
    shops: int
    columns: Columns

    @property
    def folder(self) -> str:
        return f"version-2/{self.split}/{self.suite}"

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        terms = PROTOCOL_2[self.suite]
        lengths = {len(self.columns[field]) for field in FIELDS}
        if lengths != {self.shops * terms.episodes} or not 0 < self.shops <= terms.shops:
            raise ValueError("These are not the benchmark's episodes.")
        return self

    def first(self, shops: int) -> Columns:
        """Return the episodes of at most this many shops."""
        episodes = shops * PROTOCOL_2[self.suite].episodes
        return {field: self.columns[field][:episodes] for field in FIELDS}


def file_stem(agent: str) -> str:
    """Return an agent's name in letters that every file system takes."""
    return re.sub(r"[^\w.=-]", "_", agent)


def save(entry: StoredAgent, store: Path | None = None) -> Path:
    """Add or replace one agent's file for one suite. The same content gives the same bytes."""
    path = (FOLDER if store is None else store) / entry.folder / f"{file_stem(entry.agent)}.json.gz"
    replace_file(path, gzip.compress(entry.model_dump_json().encode(), mtime=0))
    return path


def load(suite: str, store: Path | None = None) -> dict[str, StoredEpisodes]:
    """Return the agents of version 1 on a suite, by name."""
    store = FOLDER if store is None else store
    return _load(StoredEpisodes, suite, store, lambda one, other: one.shops == other.shops)


def load_scores(shop_set: ShopSet, suite: str) -> dict[str, StoredScores]:
    """Return the agents of version 2 on a suite, by name. A set with a seed of its own has none."""
    if shop_set.seed is not None:
        return {}
    return _load(StoredScores, f"version-2/{shop_set.split}/{suite}", FOLDER)


def _load(
    kind: type[StoredType],
    folder: str,
    store: Path,
    agree: Callable[[StoredType, StoredType], bool] | None = None,
) -> dict[str, StoredType]:
    found = {path: _read(path, kind) for path in sorted(store.glob(f"{folder}/*.json.gz"))}
    for path, entry in found.items():
        first = next(iter(found.values()))
        if entry.folder != folder or (agree is not None and not agree(entry, first)):
            raise InputError(f"{path} is of other shops than the files beside it. {REMEDY}")
    return {entry.agent: entry for entry in found.values()}


def _read(path: Path, kind: type[StoredType]) -> StoredType:
    try:
        content = json.loads(gzip.decompress(path.read_bytes()))
        if content["format"] == FORMAT:
            return kind.model_validate(content)
    except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged. {REMEDY}") from error
    raise InputError(f"{path} has format {content['format']}, and not {FORMAT}. {REMEDY}")
