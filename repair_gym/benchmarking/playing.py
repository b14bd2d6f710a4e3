"""What both versions share: who may stand among our agents, and which suites they refused."""

from collections.abc import Iterable, Mapping

from ..agent import asks_for_unlimited_crew
from ..errors import InputError
from ..evaluation.agent_set import AgentSet
from ..evaluation.agent_specs import AgentSpec, agent_specs_of
from ..runs import REFUSAL, Record
from .stored import StoredAgent


class PlayedRecords:
    """A run's `records` and its first `refusals`, each by suite and then by agent.

    One refused episode voids the suite, since the agent would have chosen the rest.
    """

    def __init__(self, suites: Iterable[str], records: list[Record]) -> None:
        self.refusals: dict[str, dict[str, str]] = {suite: {} for suite in suites}
        self.records: dict[str, dict[str, list[Record]]] = {suite: {} for suite in self.refusals}
        for record in records:
            if REFUSAL in record:
                self.refusals[record["suite"]].setdefault(record["agent"], record[REFUSAL])
        for record in records:
            if record["agent"] not in self.refusals[record["suite"]]:
                self.records[record["suite"]].setdefault(record["agent"], []).append(record)


def specs_beside_stored(
    agent_set: AgentSet, ours: Mapping[str, StoredAgent | None], *, must_pickle: bool
) -> dict[str, AgentSpec]:
    """Check the agents. One that has a stored agent's label must be that agent, then or now."""
    specs = agent_specs_of(agent_set.players, must_pickle=must_pickle) if agent_set.players else {}
    for label in (*agent_set.groups, *specs):
        if label in ours and (label in agent_set.groups or not _is_ours(label, specs, ours[label])):
            raise label_is_taken(label)
    for label, spec in specs.items():
        if asks_for_unlimited_crew(spec.build()):
            raise InputError(
                f"Agent {label!r} plays with unlimited crew, so it cannot be placed among the "
                "others. Use evaluate."
            )
    return specs


def label_is_taken(label: str) -> InputError:
    """Return the error for another agent under one of our labels."""
    return InputError(
        f"The label {label!r} belongs to one of the stored agents, and this is another agent. "
        f"Give it another label; for a folder, write ./{label}."
    )


def _is_ours(label: str, specs: dict[str, AgentSpec], stored: StoredAgent | None) -> bool:
    identity = specs[label].identify()[:2]  # The fingerprint and the revision.
    if stored is not None and identity == (stored.fingerprint, stored.revision):
        return True
    return identity == agent_specs_of(label, must_pickle=False)[label].identify()[:2]
