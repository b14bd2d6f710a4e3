"""What an evaluation was asked for, as its folder keeps it."""

from collections import Counter
from collections.abc import Iterable, Mapping

from pydantic import BaseModel

from ..errors import InputError
from ..model import Scenario
from ..runs import Identity
from ..seeds import derive_episode_seed


class ScenarioFacts(BaseModel):
    """What a folder keeps of a scenario."""

    fingerprint: str
    aircraft: int
    waves: int


class Request(BaseModel):
    """The arguments of `evaluate`, with labels in place of the agents."""

    sources: list[str] | None  # As typed; None if some scenario was built in Python.
    scenarios: dict[str, ScenarioFacts]
    agents: list[str]  # The rows of the table: single agents, and groups.
    groups: dict[str, list[str]] = {}  # The labels of each group's members.
    episodes: int
    seed: int
    first_waves: int | None

    def members(self, agent: str) -> list[str]:
        """Return the labels under which a row's episodes are recorded."""
        return self.groups.get(agent, [agent])

    def seed_of(self, scenario: str, episode: int) -> int:
        """Return the seed of a scenario's episode with this number."""
        return derive_episode_seed(self.seed, self.scenarios[scenario].fingerprint, episode)

    def episode_keys(self) -> list[tuple[str, int]]:
        """Return the scenario and seed of each episode."""
        return [(s, self.seed_of(s, n)) for s in self.scenarios for n in range(self.episodes)]


def facts_of(scenarios: Iterable[Scenario]) -> dict[str, ScenarioFacts]:
    """Return the facts by name.

    Seeds are derived from a fingerprint. Copies of one shop have theirs numbered, so that they get
    independent random numbers.
    """
    facts: dict[str, ScenarioFacts] = {}
    copies: Counter[str] = Counter()
    for shop in scenarios:
        if shop.name in facts:
            raise InputError(
                f"Two scenarios are named {shop.name!r}, so their results could not be told "
                "apart. Give each once, or give one another name."
            )
        fingerprint = shop.fingerprint()
        suffix = f"+{copies[fingerprint]}" if copies[fingerprint] else ""
        copies[fingerprint] += 1
        facts[shop.name] = ScenarioFacts(
            fingerprint=fingerprint + suffix, aircraft=len(shop.aircraft), waves=len(shop.waves)
        )
    return facts


def identify_shops(facts: Mapping[str, ScenarioFacts]) -> dict[str, Identity]:
    """Return what each scenario's name stands for in a folder."""
    return {name: Identity(each.fingerprint) for name, each in facts.items()}
