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
from .working_shop import Row, Rows, is_under_way

Named = Mapping[str, Row]
TOO_MANY_LINKS = Mistake(("repairs",), f"Has more than the limit of {MAX_LINKS:,} links.")
_MOST_COMPARED = 2_000  # IDs, with one that is unknown.
_LONGEST_CIRCLE = 12  # In a message.


def equipment_mistakes(table: str, rows: Rows, equipment: Named) -> Iterator[Mistake]:
    """Yield each use of equipment that the shop does not have."""
    for index, row in enumerate(rows):
        for name, amount in (row.get("uses") or {}).items():
            if name not in equipment:
                hint = suggest(name, equipment) if equipment else "Add it to the table equipment."
                yield Mistake((table, index, "uses"), f"Unknown equipment {name!r}. {hint}")
            elif amount > (count := equipment[name].get("count", amount)):
                message = f"Needs {amount} of {name!r}, and the shop has {count}."
                yield Mistake((table, index, "uses"), f"{message} Lower it, or raise the count.")


def holding_mistakes(
    repairs: Rows, pools: Named, equipment: Named, bays: int | None
) -> Iterator[Mistake]:
    """Yield each repair under way for which the earlier ones leave no equipment or bay."""
    held, docked = Counter[str](), set()
    for index, repair in enumerate(repairs):
        if not is_under_way(repair):
            continue
        place, trade = ("repairs", index, "started"), pools.get(repair.get("trade", ""), {})
        uses = trade.get("uses") if repair.get("uses", {}) is None else repair.get("uses")
        for name, amount in (uses or {}).items():
            held[name] += amount
            if amount <= (count := equipment.get(name, {}).get("count", 0)) < held[name]:
                cause = f"the started repairs hold {held[name]} of {name!r}, and there are {count}"
                remedy = "Mark one as done or as not started, or raise the count."
                yield Mistake(place, f"With this one, {cause}. {remedy}")
        if bays and trade.get("needs_bay") and repair.get("aircraft") not in docked:
            docked.add(repair.get("aircraft"))
            if len(docked) > bays:
                cause = f"{len(docked)} aircraft have started work that needs a bay, and bays is"
                remedy = "Mark the work of one as done or as not started, or raise bays."
                yield Mistake(place, f"With this one, {cause} {bays}. {remedy}")


def link_mistakes(repairs: Rows, pools: Named) -> Iterator[Mistake]:
    """Yield the links that name no repair, that a started repair has not met, or that circle."""
    linked = {repair.get("aircraft") for repair in repairs if repair.get("after")}
    jobs: defaultdict[str, dict[int, Row]] = defaultdict(dict)
    for index, repair in enumerate(repairs if linked else ()):
        if repair.get("aircraft", "") in linked:
            jobs[repair["aircraft"]][index] = repair
    earlier, count = _earlier_trades(pools), 0
    for job in jobs.values():
        left = {index: repair for index, repair in job.items() if not repair.get("done")}
        by_id: dict[str, list[int]] = {row["id"]: [] for row in job.values() if row.get("id")}
        for index, repair in left.items():
            by_id.get(repair.get("id", ""), []).append(index)
        links: dict[int, list[int]] = {}
        for index, repair in left.items():
            links[index] = []
            for link in repair.get("after", ()):
                try:
                    links[index] += _awaited(link, repair, by_id)
                except ValueError as error:
                    yield Mistake(("repairs", index, "after"), str(error))
            if (count := count + len(links[index])) > MAX_LINKS:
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


def _earlier_trades(pools: Named) -> dict[str, set[str]]:
    """Return the trades that each comes after, through chains too. In a circle it is none."""
    earlier: dict[str, set[str]] = {}
    direct = {name: trade.get("after", ()) for name, trade in pools.items()}
    try:
        for name in TopologicalSorter(direct).static_order():
            earlier[name] = {t for first in direct.get(name, ()) for t in (first, *earlier[first])}
    except CycleError:
        return {}
    return earlier


def _circle(
    job: Mapping[int, Row], links: Mapping[int, list[int]], earlier: Mapping[str, set[str]]
) -> Iterator[Mistake]:
    """Yield a circle among one aircraft's repairs. A trade's name stands for all its repairs."""
    graph: defaultdict[Hashable, list[Hashable]] = defaultdict(list)
    trades = {repair.get("trade") for repair in job.values()}
    for index, repair in job.items():
        graph[repair.get("trade")].append(index)
        if not is_under_way(repair):
            graph[index] += [*links[index], *earlier.get(repair.get("trade", ""), set()) & trades]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        nodes = error.args[1][:0:-1]
        circle = [node for node in nodes if node in job]
        first = next(n for n, row in enumerate(circle) if circle[n - len(circle) + 1] in links[row])
        circle = circle[first:] + circle[: first + 1]
        names = [repr(job[row].get("id") or job[row].get("trade")) for row in circle]
        names[_LONGEST_CIRCLE:-1] = ["…"] * (len(names) > _LONGEST_CIRCLE + 1)
        through = ", with the trades' own order" * any(node not in job for node in nodes)
        yield Mistake(
            ("repairs", circle[0], "after"),
            f"The links make a circle{through}: {' after '.join(names)}. Remove one of these.",
        )
