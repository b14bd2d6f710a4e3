"""How work packages must fit together, so that every repair can be done in the end.

As in `consistency`, each row is a dictionary of its valid values only.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

from ...errors import suggest
from ..errors import Mistake
from ..limits import MAX_LINKS
from ..parsing.links import linked_id
from .working_shop import CheckedRows, Row, is_left_empty, is_under_way

Named = Mapping[str, Row]
TOO_MANY_LINKS = Mistake(("repairs",), f"Has more than the limit of {MAX_LINKS:,} links.")
_MOST_COMPARED = 2_000  # IDs, with one that is unknown.
_LONGEST_CIRCLE = 12  # In a message.


def equipment_mistakes(table: str, rows: CheckedRows, equipment: Named) -> Iterator[Mistake]:
    """Yield each use of equipment that the shop does not have."""
    for index, row in enumerate(rows):
        for name, amount in (row.get("uses") or {}).items():
            if name not in equipment:
                hint = suggest(name, equipment) if equipment else "Add it to the table equipment."
                yield Mistake((table, index, "uses"), f"Unknown equipment {name!r}. {hint}")
            elif (count := equipment[name].get("count")) is not None and amount > count:
                message = f"Needs {amount} of {name!r}, and the shop has {count}."
                yield Mistake((table, index, "uses"), f"{message} Lower it, or raise the count.")


def holding_mistakes(
    repairs: CheckedRows, trades_by_name: Named, equipment: Named, bays: int | None
) -> Iterator[Mistake]:
    """Yield each repair under way for which the earlier ones leave no equipment or bay."""
    held: Counter[str] = Counter()
    docked = set()
    for index, repair in enumerate(repairs):
        if not is_under_way(repair):
            continue
        keys = ("repairs", index, "started")
        trade = trades_by_name.get(repair.get("trade", ""), {})
        uses = trade.get("uses") if is_left_empty(repair, "uses") else repair.get("uses")
        for name, amount in (uses or {}).items():
            held[name] += amount
            count = equipment.get(name, {}).get("count", 0)
            # A repair that needs too much by itself is reported by `equipment_mistakes`.
            if amount <= count and held[name] > count:
                cause = f"the started repairs hold {held[name]} of {name!r}, and there are {count}"
                remedy = "Mark one as done or as not started, or raise the count."
                yield Mistake(keys, f"With this one, {cause}. {remedy}")
        if bays and trade.get("needs_bay") and repair.get("aircraft") not in docked:
            docked.add(repair.get("aircraft"))
            if len(docked) > bays:
                cause = f"{len(docked)} aircraft have started work that needs a bay, and bays is"
                remedy = "Mark the work of one as done or as not started, or raise bays."
                yield Mistake(keys, f"With this one, {cause} {bays}. {remedy}")


def link_mistakes(repairs: CheckedRows, trades_by_name: Named) -> Iterator[Mistake]:
    """Yield the links that name no repair, that a started repair has not met, or that circle."""
    linked = {repair.get("aircraft") for repair in repairs if repair.get("after")}
    if not linked:
        return
    jobs: defaultdict[str, dict[int, Row]] = defaultdict(dict)  # Each aircraft's rows, by index.
    for index, repair in enumerate(repairs):
        if repair.get("aircraft", "") in linked:
            jobs[repair["aircraft"]][index] = repair
    earlier = _earlier_trades(trades_by_name)
    link_count = 0
    for job in jobs.values():
        left = {index: repair for index, repair in job.items() if not repair.get("done")}
        by_id: dict[str, list[int]] = {row["id"]: [] for row in job.values() if row.get("id")}
        for index, repair in left.items():
            if repair.get("id"):
                by_id[repair["id"]].append(index)
        links: dict[int, list[int]] = {}
        for index, repair in left.items():
            links[index] = []
            for link in repair.get("after", ()):
                try:
                    links[index] += _awaited(link, repair, by_id)
                except ValueError as error:
                    yield Mistake(("repairs", index, "after"), str(error))
            link_count += len(links[index])
            if link_count > MAX_LINKS:
                yield TOO_MANY_LINKS
                return
        yield from _circle(left, links, earlier)


def _awaited(link: str, repair: Row, by_id: Mapping[str, list[int]]) -> list[int]:
    """Return the rows that one of a repair's links waits for, or raise what is wrong with it."""
    name = linked_id(link, by_id)
    if name not in by_id:
        hint = suggest(name, by_id) if 0 < len(by_id) <= _MOST_COMPARED else "Check the ids."
        raise ValueError(f"No repair of {repair['aircraft']!r} has the id {name!r}. {hint}")
    if by_id[name] and is_under_way(repair):
        remedy = f"Mark {name!r} as done or this one as not started, or remove the link."
        raise ValueError(f"Has started, but comes after {name!r}. {remedy}")
    return by_id[name]


def _earlier_trades(trades_by_name: Named) -> dict[str, set[str]]:
    """Return the transitive closure of the trades' precedence, or nothing if it has a cycle."""
    earlier: dict[str, set[str]] = {}
    direct = {name: trade.get("after", ()) for name, trade in trades_by_name.items()}
    try:
        for name in TopologicalSorter(direct).static_order():
            earlier[name] = {t for first in direct.get(name, ()) for t in (first, *earlier[first])}
    except CycleError:
        return {}
    return earlier


def _circle(
    job: Mapping[int, Row], links: Mapping[int, list[int]], earlier: Mapping[str, set[str]]
) -> Iterator[Mistake]:
    """Yield a cycle in the precedence graph of one aircraft's repairs.

    A node is a repair's index or a trade's name. A trade comes after all its repairs, so that the
    precedence among trades needs no edge for each pair of repairs.
    """
    graph: defaultdict[Hashable, list[Hashable]] = defaultdict(list)
    trades = {repair.get("trade") for repair in job.values()}
    for index, repair in job.items():
        graph[repair.get("trade")].append(index)
        if not is_under_way(repair):
            graph[index] += [*links[index], *earlier.get(repair.get("trade", ""), set()) & trades]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        # The error lists predecessors first, and repeats its first node at the end.
        nodes = list(reversed(error.args[1][1:]))
        circle = [node for node in nodes if node in job]
        # The message begins and ends at a repair with a link of its own that the user can remove.
        predecessors = [*circle[1:], circle[0]]
        first = next(n for n, row in enumerate(circle) if predecessors[n] in links[row])
        circle = circle[first:] + circle[: first + 1]
        names = [repr(job[row].get("id") or job[row].get("trade")) for row in circle]
        if len(names) > _LONGEST_CIRCLE + 1:
            names = [*names[:_LONGEST_CIRCLE], "…", names[-1]]
        passes_a_trade = any(node not in job for node in nodes)
        through = ", with the trades' own order" if passes_a_trade else ""
        yield Mistake(
            ("repairs", circle[0], "after"),
            f"The links make a circle{through}: {' after '.join(names)}. Remove one of these.",
        )
