"""What both versions share: who may stand among our agents, and which suites they refused."""

from collections.abc import Iterable, Mapping

from ..errors import InputError
from ..evaluation.agent_set import AgentSet
from ..evaluation.agent_specs import AgentSpec, enter
from ..runs import REFUSAL, Record
from .stored import Entry


class Played:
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


def enter_beside(
    lineup: AgentSet, ours: Mapping[str, Entry | None], *, must_pickle: bool
) -> dict[str, AgentSpec]:
    """Check the agents. One with the label of ours must be ours, as stored or as it is now."""
    entrants = enter(lineup.players, must_pickle=must_pickle) if lineup.players else {}
    for label in (*lineup.groups, *entrants):
        if label in ours and (label in lineup.groups or not _is_ours(label, entrants, ours[label])):
            raise label_is_taken(label)
    for label, entrant in entrants.items():
        if getattr(entrant.build(), "ignore_capacity", False) is True:
            raise InputError(
                f"Agent {label!r} plays with unlimited crew, so it cannot be placed among the "
                "others. Use evaluate."
            )
    return entrants


def label_is_taken(label: str) -> InputError:
    """Return the error for another agent under one of our labels."""
    return InputError(
        f"The label {label!r} belongs to one of the stored agents, and this is another agent. "
        f"Give it another label; for a folder, write ./{label}."
    )


def _is_ours(label: str, entrants: dict[str, AgentSpec], stored: Entry | None) -> bool:
    identity = entrants[label].identify()[:2]
    if stored is not None and identity == (stored.fingerprint, stored.revision):
        return True
    return identity == enter(label, must_pickle=False)[label].identify()[:2]
