"""How a scenario's parts must fit together.

The rules see each row as a dictionary of its valid values only. So they also run on a scenario
that has bad values, and all its mistakes can be listed at once.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from unicodedata import normalize

from ..errors import suggest
from .limits import MAX_TYPES
from .mistakes import Mistake

Rows = Sequence[Mapping[str, Any]]


def broken_rules(trades: Rows, aircraft: Rows, waves: Rows, repairs: Rows) -> Iterator[Mistake]:
    """Yield each mistake that lies between values, not in one."""
    yield from _repeated_names("trades", trades)
    yield from _trade_ranges(trades)
    yield from _repeated_names("aircraft", aircraft)
    yield from _types(aircraft)
    yield from _waves(waves, aircraft)
    yield from _repaired_aircraft(repairs, aircraft)
    yield from _repair_crews(repairs, trades)


def _repeated_names(table: str, rows: Rows) -> Iterator[Mistake]:
    seen = set()
    for index, row in enumerate(rows):
        if (name := row.get("name")) and name in seen:
            yield Mistake((table, index, "name"), f"Duplicate name {name!r}. Rename or delete one.")
        seen.add(name)


def _trade_ranges(trades: Rows) -> Iterator[Mistake]:
    for index, trade in enumerate(trades):
        for low, high in (
            ("min_duration", "max_duration"),
            ("min_crew", "max_crew" if trade.get("max_crew") else "capacity"),
            ("max_crew", "capacity"),
        ):
            if trade.get(low) and trade.get(high) and trade[low] > trade[high]:
                yield Mistake(
                    ("trades", index, low),
                    f"{trade[low]} is above the {high} of {trade[high]}. "
                    f"Lower it, or raise {high}.",
                )
    if trades and all(trade.get("probability") == 0 for trade in trades):
        yield Mistake(
            ("trades", 0, "probability"),
            "Every trade's probability is 0, so no failure could be repaired. Raise at least one.",
        )


def _types(aircraft: Rows) -> Iterator[Mistake]:
    spellings: dict[str, str] = {}
    for index, plane in enumerate(aircraft):
        if not (name := plane.get("type")):
            continue
        # A slip would otherwise make a second type, which no wave wants.
        first = spellings.setdefault(normalize("NFKC", name).casefold().rstrip(".,; "), name)
        if first != name:
            yield Mistake(
                ("aircraft", index, "type"),
                f"{name!r} is nearly the type {first!r}. Spell them alike, or clearly apart.",
            )
    if len(spellings) > MAX_TYPES:
        yield Mistake(("aircraft",), f"Has {len(spellings):,} types. The limit is {MAX_TYPES:,}.")


def _waves(waves: Rows, aircraft: Rows) -> Iterator[Mistake]:
    types = _by("type", aircraft)
    for index, wave in enumerate(waves):
        if "start" in wave and "end" in wave and wave["end"] <= wave["start"]:
            yield Mistake(
                ("waves", index, "end"),
                f"{wave['end']} is not after the start, {wave['start']}. Give a later end.",
            )
        for name in wave.get("needs", ()):
            if types and name not in types:
                yield Mistake(
                    ("waves", index, "needs", name),
                    f"No aircraft has the type {name!r}. {suggest(name, types)}",
                )


def _repaired_aircraft(repairs: Rows, aircraft: Rows) -> Iterator[Mistake]:
    fleet = _by("name", aircraft)
    seen = set()
    for index, repair in enumerate(repairs):
        if not (name := repair.get("aircraft")):
            continue
        place = ("repairs", index, "aircraft")
        if fleet and name not in fleet:
            yield Mistake(place, f"Unknown aircraft {name!r}. {suggest(name, fleet)}")
        elif fleet and fleet[name].get("lands_at") is not None:
            yield Mistake(
                place,
                f"{name!r} is in the air, so it cannot be in the shop. "
                "Remove this repair, or the aircraft's lands_at.",
            )
        if (trade := repair.get("trade")) and (name, trade) in seen:
            yield Mistake(
                ("repairs", index, "trade"),
                f"Duplicate repair: {name!r} already has one in {trade!r}. Merge the two.",
            )
        seen.add((name, trade))


def _repair_crews(repairs: Rows, trades: Rows) -> Iterator[Mistake]:
    pools = _by("name", trades)
    busy: Counter[str] = Counter()
    for index, repair in enumerate(repairs):
        if not pools or not (name := repair.get("trade")):
            continue
        if name not in pools:
            message = f"Unknown trade {name!r}. {suggest(name, pools)}"
            yield Mistake(("repairs", index, "trade"), message)
        elif (crew := repair.get("crew")) and (capacity := pools[name].get("capacity")):
            if crew > capacity:
                yield Mistake(
                    ("repairs", index, "crew"),
                    f"A crew of {crew} is above the capacity of {name!r}, {capacity}. "
                    "Lower the crew, or raise the capacity.",
                )
            elif repair.get("started"):
                busy[name] += crew
                if busy[name] > capacity:
                    yield Mistake(
                        ("repairs", index, "started"),
                        f"With this one, the started repairs in {name!r} hold {busy[name]} crew, "
                        f"above its capacity of {capacity}. "
                        "Mark one as not started, or raise the capacity.",
                    )


def _by(key: str, rows: Rows) -> dict[str, Mapping[str, Any]]:
    """Index rows by a value. The first of each wins, as later ones are reported as duplicates."""
    index: dict[str, Mapping[str, Any]] = {}
    for row in rows:
        if key in row:
            index.setdefault(row[key], row)
    return index
