"""What an evaluation was asked for, as its folder keeps it."""

from pydantic import BaseModel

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

    def episode_keys(self) -> list[tuple[str, int]]:
        """Return the scenario and seed of each episode."""
        return [
            (name, derive_episode_seed(self.seed, facts.fingerprint, episode))
            for name, facts in self.scenarios.items()
            for episode in range(self.episodes)
        ]
