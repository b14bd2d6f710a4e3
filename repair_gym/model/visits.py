"""Which of an aircraft's repairs come into the shop together, and by when.

Repairs that name a `visit` come in with the aircraft's others of that name, by the earliest `due`
among them. Repairs that name none come in with the aircraft's others that have the same `due`.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from .entities import Aircraft, Repair
from .errors import Mistake
from .validation.working_shop import CheckedRows, is_left_empty


class Visit(NamedTuple):
    """What the repairs that come in together share: a name, or else a due time."""

    aircraft: str
    name: str | None
    due: int | None


def visit_of(repair: Repair) -> Visit:
    """Return the visit that a repair belongs to."""
    return Visit(repair.aircraft, repair.visit, None if repair.visit else repair.due)


def begun_visits(repairs: Iterable[Repair], fleet: Iterable[Aircraft]) -> set[Visit]:
    """Return the visits that have come in, since some of their work is started or done."""
    flying = {plane.name for plane in fleet if plane.lands_at is not None}
    begun = (repair for repair in repairs if repair.started or repair.done)
    return {visit_of(repair) for repair in begun if repair.aircraft not in flying}


def due_times(repairs: Iterable[Repair]) -> dict[Visit, int]:
    """Return when each visit is due. Work that is done counts only if no other gives a time."""
    dated: defaultdict[Visit, list[tuple[bool, int]]] = defaultdict(list)
    for repair in repairs:
        if repair.due is not None:
            dated[visit_of(repair)].append((repair.done, repair.due))
    # False sorts before True, so the least pair is that of open work if there is any.
    return {visit: min(times)[1] for visit, times in dated.items()}


def visit_mistakes(repairs: CheckedRows) -> Iterator[Mistake]:
    """Yield each repair that names a visit, and also has a fixed time of arrival."""
    for index, repair in enumerate(repairs):
        if repair.get("visit") and repair.get("arrives") is not None:
            yield Mistake(
                ("repairs", index, "visit"),
                "Cannot go with arrives. Repairs with the same arrives come in together without "
                "it. If they may come in sooner, give due in place of arrives.",
            )


def dated_visits(repairs: CheckedRows) -> set[tuple[str | None, str | None]]:
    """Return the aircraft and the name of each visit that some repair gives a due time.

    As in `consistency`, each row is a dictionary of its valid values only. A due time that is
    missing from one was mistyped, and is reported as such.
    """
    return {
        (repair.get("aircraft"), repair["visit"])
        for repair in repairs
        if repair.get("visit") and not is_left_empty(repair, "due")
    }


def undated_visits(repairs: Sequence[Repair], fleet: Iterable[Aircraft]) -> Iterator[Visit]:
    """Yield each named visit that has not begun, and that none of its repairs gives a due time."""
    known = begun_visits(repairs, fleet) | due_times(repairs).keys()
    return (visit for visit in map(visit_of, repairs) if visit.name and visit not in known)


def brought_in_by_chance(
    repairs: Sequence[Repair], fleet: Iterable[Aircraft]
) -> Iterator[tuple[Repair, Repair]]:
    """Yield each repair that counts as arrived early, perhaps by mistake, with the begun one.

    Unrelated defects often share a due date, and a visit's name may be used again for the next
    visit. A repair clearly belongs with the begun work if a chain of links joins them, or if they
    have both the same name of a visit and the same due time.
    """
    visits = begun_visits(repairs, fleet)
    begun: defaultdict[Visit, list[Repair]] = defaultdict(list)
    waiting: defaultdict[Visit, list[Repair]] = defaultdict(list)
    for repair in repairs:
        if (visit := visit_of(repair)) not in visits:
            continue
        if repair.started or repair.done:
            begun[visit].append(repair)
        elif repair.due:  # Work that is due by now has arrived in any case.
            waiting[visit].append(repair)
    for visit, own in waiting.items():
        dues = {repair.due for repair in begun[visit]}
        linked = _linked_to(begun[visit], own)
        for repair in own:
            is_named_alike = visit.name is not None and (repair.due in dues or dues == {None})
            if not is_named_alike and linked.isdisjoint(_ids(repair)):
                yield repair, begun[visit][0]


def _linked_to(begun: list[Repair], others: list[Repair]) -> set[str]:
    """Return the IDs that a chain of links, in either direction, joins to some begun repairs."""
    neighbours: defaultdict[str, list[str]] = defaultdict(list)
    for repair in others:
        for one, other in pairwise(_ids(repair)):
            neighbours[one].append(other)
            neighbours[other].append(one)
    linked: set[str] = set()
    reached = [name for repair in begun for name in _ids(repair)]
    while reached:
        if (name := reached.pop()) not in linked:
            linked.add(name)
            reached += neighbours[name]
    return linked


def _ids(repair: Repair) -> tuple[str, ...]:
    """Return a repair's own ID, if it has one, and those that it comes after."""
    return (repair.id, *repair.after) if repair.id else repair.after
