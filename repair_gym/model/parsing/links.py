"""Links between repairs as project tools export them, such as 12FS or 12SS+2d.

After the ID come the kind of link and its lag. The model has one kind, finish to start, and no lag.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from ..entities import Repair

# The tools write the kinds in the language of their menus: English, German, French or Spanish.
_FINISH_TO_START = ("FS", "EA", "FD", "FC")
_OTHER_KINDS = {
    **dict.fromkeys(("SS", "AA", "DD", "CC"), "start-to-start"),
    **dict.fromkeys(("FF", "EE"), "finish-to-finish"),
    **dict.fromkeys(("SF", "AE", "DF", "CF"), "start-to-finish"),
}
_KINDS = "|".join((*_FINISH_TO_START, *_OTHER_KINDS))
_AMOUNT = r"(?P<lag>\d+(?:\.\d+)?)"
_UNIT = r" ?(?:[^\W\d]+\.?\??|%)"
# Without a kind, only a plus sign or a unit tells a lag from the end of an ID such as 12-3.
_ENDINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf" ?:? ?(?P<kind>{_KINDS})(?: ?[-+ ] ?{_AMOUNT}(?:{_UNIT})?)?$",
        rf" ?\+ ?{_AMOUNT}(?:{_UNIT})?$",
        rf" ?- ?{_AMOUNT} ?(?:[dhw]|days?|hrs?|wks?)$",
    )
]


def linked_id(link: str, ids: Container[str]) -> str:
    """Return the ID that a link names. A text that is itself an ID, or names none, is unchanged.

    Raises `ValueError` for a link with a lag, or of another kind than finish to start.
    """
    if link in ids:
        return link
    for ending in _endings(link):
        if (name := link[: ending.start()]) not in ids:
            continue
        kind = ending.groupdict().get("kind", "FS").upper()
        if kind in _OTHER_KINDS:
            raise ValueError(
                f"{link!r} is a {_OTHER_KINDS[kind]} link, and only finish-to-start links can be "
                f"planned. To wait until that repair has ended, write {name!r}. If not, remove it."
            )
        if ending["lag"] is not None and float(ending["lag"]) > 0:
            raise ValueError(
                f"{link!r} is a link with a lag, which cannot be planned. Write {name!r} to start "
                "once that repair has ended, and give a not_before if the work must wait longer."
            )
        return name
    return link


def _endings(link: str) -> Iterator[re.Match[str]]:
    return filter(None, (pattern.search(link) for pattern in _ENDINGS))


def reduce_links_to_ids(repairs: Sequence[Repair]) -> None:
    """Rewrite the links of a new and valid scenario's repairs, so that each is a plain ID."""
    linked = [repair for repair in repairs if repair.after]
    if not linked:
        return
    ids: defaultdict[str, set[str]] = defaultdict(set)
    for repair in repairs:
        if repair.id:
            ids[repair.aircraft].add(repair.id)
    for repair in linked:
        own = ids[repair.aircraft]
        if not own.issuperset(repair.after):
            names = (_id_if_plain(link, own) for link in repair.after)
            vars(repair)["after"] = tuple(dict.fromkeys(names))


def _id_if_plain(link: str, ids: Container[str]) -> str:
    try:
        return linked_id(link, ids)
    except ValueError:  # Only work that is done can have such a link, and there it has no effect.
        return link
