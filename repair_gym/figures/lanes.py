"""Stacking one trade's repairs. A lane is one member of its crew."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple


class Span(NamedTuple):
    """A repair's claim on its trade."""

    start: int
    end: int
    crew: int


class _Held(NamedTuple):
    """The lanes from `low` up to `high`, until `end`."""

    low: int
    high: int
    end: float


def stack(spans: Sequence[Span], capacity: int) -> list[list[range]]:
    """Return each repair's lanes, in as few runs as we can find.

    No two repairs share a lane at one time. Lanes beyond the capacity are used only when the
    repairs exceed it. A repair's lanes never depend on later ones, so a film does not flicker.
    """
    lanes: list[list[range]] = [[] for _ in spans]
    held: list[_Held] = []
    for index in sorted(range(len(spans)), key=lambda i: (spans[i].start, -spans[i].end)):
        start, end, crew = spans[index]
        held = sorted(run for run in held if run.end > start)
        lanes[index] = list(_take(held, crew, capacity))
        held += [_Held(run.start, run.stop, end) for run in lanes[index]]
    return lanes


def _take(held: list[_Held], crew: int, capacity: int) -> Iterator[range]:
    needed = crew + sum(run.high - run.low for run in held)
    top = max(capacity, needed, held[-1].high if held else 0)
    walled = [_Held(0, 0, math.inf), *held, _Held(top, top, math.inf)]
    gaps = [(above.low - below.high, below, above) for below, above in pairwise(walled)]
    while crew:
        fitting = [gap for gap in gaps if gap[0] >= crew]
        gap = min(fitting) if fitting else max(gaps)
        gaps.remove(gap)
        room, below, above = gap
        taken = min(room, crew)
        # Leaning on the neighbour that stays longer keeps the free lanes together.
        low = below.high if below.end >= above.end else above.low - taken
        yield range(low, low + taken)
        crew -= taken
